"""The kinds of argument that a worksheet function can declare, and how each is read."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from phxl.cell_error import VALUE, CellError
from phxl.cells.block import Block
from phxl.cells.notation import canonical_name
from phxl.cells.numbers import read_limit, read_number
from phxl.cells.reading import understand_distortion, understand_risk
from phxl.cells.synonyms import WORDS
from phxl.cells.understood import Understood
from phxl.cells.values import Cell, is_blank, nearest, pass_on_error, quoted
from phxl.engine.distortions import Distortion
from phxl.engine.numerics import Floats, Real
from phxl.engine.risks import Risk
from phxl.functions.cautions import on_one_loss

Kind = Literal["risk", "distortion", "number", "word", "range"]


@dataclass(frozen=True)
class Argument:
    """Annotates a parameter of a worksheet function. `read` gives a float or an Understood.

    A "range" is read whole. Every other kind is read a cell at a time, and broadcasts.
    """

    kind: Kind
    read: Callable[[Cell], Any]
    help: str
    name: str = ""
    optional: bool = False
    default: Any = None
    repeats: bool = False
    spreads: Callable[[Block], bool] | None = None
    """Tells the ranges that a "range" broadcasts over after all."""
    cautions: Callable[[Any], Iterable[str]] | None = None
    """Notes on the value that was read."""

    def saying(self, help: str) -> "Argument":
        return replace(self, help=help)

    def understand(self, value: Cell) -> Any:
        """What `read` gives, the default for a blank, or the CellError that names this argument."""
        try:
            if self.optional and is_blank(value):
                return (
                    self.default if isinstance(self.default, float) else Understood(self.default, "omitted")
                )
            return self.read(value)
        except CellError as error:
            return self.blamed(error)

    def blamed(self, error: CellError) -> CellError:
        return type(error)(error.code, f"{self.name}: {error.message}")


def number(help: str) -> Argument:
    return Argument("number", read_number, help)


def limit(help: str) -> Argument:
    return Argument("number", read_limit, help)


def whole_range(read: Callable[[Cell], Understood[Any]], help: str) -> Argument:
    return Argument("range", read, help)


def word(what: str, known: list[str], help: str) -> Argument:
    def read(cell: Cell) -> Understood[str]:
        pass_on_error(cell)
        if is_blank(cell):
            raise CellError(VALUE, f"it is blank: use one of {', '.join(known)}")
        name = canonical_name(str(cell))
        if WORDS.get(name) in known:
            name = WORDS[name]
        if name not in known:
            raise CellError(VALUE, f"{quoted(cell)} is not {what}: {nearest(name, known)}")
        return Understood(name, name)

    return Argument("word", read, help)


def _read_r(cell: Cell) -> float | Understood[Distortion]:
    """A plain r stays a number, so that many of them are priced in one pass."""
    if isinstance(cell, str) and any(map(str.isalpha, cell.lstrip()[:2])):
        return understand_distortion(cell)
    return read_number(cell)


RISK = Argument(
    "risk",
    understand_risk,
    'A range of losses, a table of outcome and chance, or text such as "pareto(alpha=1.2, lambda=2000)".',
    cautions=on_one_loss,
)
DISTORTION = Argument(
    "distortion",
    _read_r,
    'From 0 to 1: 1 gives the expected loss, and lower is dearer. Or a distortion, such as "wang(0.3)".',
)

RiskArg = Annotated[Risk, RISK]
DistortionArg = Annotated[Distortion, DISTORTION]
AttachmentArg = Annotated[Floats, number("The loss at which the layer starts to pay.")]
LimitArg = Annotated[Floats, limit('The most that the layer pays, or "unlimited".')]
PremiumArg = Annotated[Floats, number("The premium to be matched, net of expenses.")]
OptionalAttachmentArg = Annotated[Real, number("Where the layer starts. Omit it for the whole risk.")]
OptionalLimitArg = Annotated[Real, limit("The most that the layer pays. Omit it for no limit.")]
