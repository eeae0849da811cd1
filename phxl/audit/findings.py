"""What an audit has to say about a cell."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from phxl.audit.wording import plural, shown_apart
from phxl.headless.workbook.address import Cell
from phxl.headless.workbook.book import Value


class Kind(NamedTuple):
    severity: str
    heading: str
    # Each cell is a fact of its own, where otherwise the copies of a formula make one finding.
    is_by_cell: bool = False


# The most serious come first.
KINDS = {
    "call-fails": Kind("error", "A call fails", True),
    "stored-value-differs": Kind("error", "The stored value is not what the formula gives", True),
    "methods-disagree": Kind("error", "The two methods disagree", True),
    "absurd-price": Kind("warning", "A price is absurd for its layer"),
    "check-fails": Kind("warning", "The workbook's own check fails"),
    "doubtful-input": Kind("warning", "A call may not read its input as meant"),
    "typed-over": Kind("warning", "A formula is typed over", True),
    "inconsistent-formula": Kind("warning", "A formula differs from its neighbours", True),
    "formula-changed": Kind("warning", "A formula has changed"),
    "short-range": Kind("warning", "A range stops short of its data"),
    "number-as-text": Kind("warning", "A number is stored as text", True),
    "stored-error": Kind("warning", "A cell holds an error"),
    "buried-factor": Kind("warning", "A number is buried in a formula"),
    "not-checked": Kind("warning", "Not checked"),
    "external-link": Kind("warning", "A formula reads another file"),
    "hidden-input": Kind("warning", "Hidden cells feed a result"),
    "ilf-table": Kind("warning", "An ILF table is inconsistent", True),
    "manual-calculation": Kind("warning", "Calculation is manual"),
    "add-in-link": Kind("warning", "A formula is tied to an add-in's path"),
    "typed-r": Kind("warning", "r is typed into a formula"),
    "input-changed": Kind("warning", "An input has changed", True),
}


class Rewritten(NamedTuple):
    """A formula, without its `=`."""

    text: str


# What cells would hold if a fault were put right.
Correction = Mapping[Cell, Value | Rewritten]


@dataclass(frozen=True, slots=True)
class Finding:
    """`where` is a cell or a defined name. Findings of one kind with the same `group` are shown as one."""

    where: Cell | str
    kind: str
    message: str
    group: object = None
    correction: Correction | None = field(default=None, compare=False)

    @property
    def severity(self) -> str:
        return KINDS[self.kind].severity

    @property
    def heading(self) -> str:
        return KINDS[self.kind].heading


class Move(NamedTuple):
    """A result as it is, and as it would be."""

    cell: Cell
    label: str
    before: Value
    after: Value

    @property
    def change(self) -> float | None:
        """Relative, where that has a meaning."""
        if isinstance(self.before, float) and isinstance(self.after, float) and self.before:
            return (self.after - self.before) / abs(self.before)
        return None

    @property
    def size(self) -> float:
        return 1.0 if self.change is None else abs(self.change)

    @property
    def by(self) -> str:
        change = self.change
        if not change:
            return ""
        if abs(change) >= 100:
            return f"{change + 1:,.0f} times"
        return f"{change:+,.1%}" if abs(change) >= 0.001 else f"{100 * change:+.2g}%"

    def __str__(self) -> str:
        named = f"{self.cell} ({self.label})" if self.label else str(self.cell)
        before, after = shown_apart(self.before, self.after)
        return f"{named} from {before} to {after}" + (f" ({self.by})" if self.by else "")


@dataclass(eq=False)
class Fault:
    """Findings that have one cause, and what it does to the results."""

    findings: list[Finding]
    # The results that move when it is put right, the chief first. None if that was not worked out.
    moves: list[Move] | None = None
    # How many results move in all.
    moved: int = 0
    # The chief result that rests on it.
    feeds: Cell | None = None
    # Larger for a greater effect.
    weight: tuple[float, ...] = ()

    @property
    def first(self) -> Finding:
        return self.findings[0]

    @property
    def places(self) -> list[Cell | str]:
        return [finding.where for finding in self.findings]

    @property
    def cells(self) -> list[Cell]:
        return [place for place in self.places if isinstance(place, Cell)]

    @property
    def remedy(self) -> str:
        return _REMEDIES.get(self.first.kind, "Putting it right")

    @property
    def effect(self) -> str:
        if self.moves:
            others = self.moved - len(self.moves[:_MOVES_IN_A_SENTENCE])
            more = f", and {plural(others, 'other result')}" if others else ""
            return f"{self.remedy} moves {'; '.join(map(str, self.moves[:_MOVES_IN_A_SENTENCE]))}{more}."
        if self.moves is not None:
            return f"{self.remedy} moves no result with the present inputs."
        return f"{self.feeds} rests on it." if self.feeds else ""


_MOVES_IN_A_SENTENCE = 3
_REMEDIES = {
    "stored-value-differs": "Recalculating",
    "buried-factor": "Taking it out",
    "input-changed": "Undoing the change",
    "formula-changed": "Undoing the change",
}


def grouped(findings: Iterable[Finding]) -> list[Fault]:
    groups: dict[object, list[Finding]] = {}
    for index, finding in enumerate(findings):
        key = (finding.kind, index) if finding.group is None else (finding.kind, None, finding.group)
        groups.setdefault(key, []).append(finding)
    return [Fault(group) for group in groups.values()]
