"""One declaration of a worksheet function, from which every host takes what it needs."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from phxl.cell_error import NUM, VALUE, CellError
from phxl.cells.numbers import number_text
from phxl.cells.understood import Caveat, Understood
from phxl.cells.values import Cell, is_blank
from phxl.engine.errors import NoAnswer
from phxl.engine.numerics import Floats
from phxl.engine.pricing import quietly
from phxl.engine.single import Single
from phxl.functions.arguments import Argument
from phxl.functions.broadcasting import (
    Answer,
    Body,
    Grid,
    Spread,
    code_for,
    engine_value,
    first_error,
    read_argument,
)
from phxl.functions.cautions import Given

FUNCTIONS: dict[str, WorksheetFunction] = {}

Shortcut = Callable[[Sequence[Cell]], Single | None]
"""Answers a function's commonest call without the machinery for ranges, or else gives None."""

Cautions = Callable[[Given], Iterable[str]]
"""Notes that depend on several of the arguments."""


@dataclass
class Working:
    """A call with its reasons."""

    result: Any
    """What the cell shows."""
    method: str = ""
    errors: Floats | float | None = None
    """The relative error estimate, or one for each cell of a grid (NaN where a cell has none)."""
    formula: str = ""
    inputs: list[tuple[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        """The notes on what could change the price."""
        return [note for note in self.notes if isinstance(note, Caveat)]

    @property
    def error(self) -> float | None:
        """The largest relative error estimate."""
        known = np.array(np.nan if self.errors is None else self.errors)
        return None if np.isnan(known).all() else float(np.nanmax(known))


@dataclass(frozen=True)
class WorksheetFunction:
    """Takes cell values and returns what the cell shows. It does not raise."""

    name: str
    summary: str
    group: str
    example: str
    formula: str
    arguments: tuple[Argument, ...]
    body: Body
    returns_table: bool = False
    shortcut: Shortcut | None = None
    cautions: Cautions | None = None

    @quietly
    def __call__(self, *cells: Cell, **named: Cell) -> Any:
        if named:
            cells = self._in_order(cells, named)
        if self.shortcut and (single := self.shortcut(cells)):
            return single.value
        return self._calculate(self._read(cells)).result

    @quietly
    def work(self, *cells: Cell, described: bool = True) -> Working:
        """Unless `described`, the inputs are not put into words."""
        things = self._read(cells)
        single = self.shortcut(cells) if self.shortcut else None
        working = Working(single.value, single.method, single.error) if single else self._calculate(things)
        working.formula = self.formula
        for argument, thing in zip(self.arguments, things, strict=False):
            if described:
                working.inputs.append((argument.name, _described(thing)))
            for note in () if type(thing) is float else dict.fromkeys(_notes(argument, thing)):
                working.notes.append(type(note)(f"{argument.name}: {note}"))
        if self.cautions and not first_error(things):
            given = {
                argument.name: _value(thing) for argument, thing in zip(self.arguments, things, strict=True)
            }
            working.notes += self.cautions(given)
        return working

    def _in_order(self, cells: tuple[Cell, ...], named: dict[str, Cell]) -> tuple[Cell, ...]:
        names = [argument.name for argument in self.arguments[len(cells) :]]
        if unknown := named.keys() - set(names):
            raise TypeError(f"{self.name} cannot take {', '.join(sorted(unknown))} here")
        return (*cells, *map(named.get, names))

    def _read(self, cells: Sequence[Cell]) -> list[Any]:
        arguments = self.arguments
        if arguments and arguments[-1].repeats:
            fixed = len(arguments) - 1
            return [
                *map(read_argument, arguments[:fixed], (*cells, None)),
                Understood(cells[fixed:], "as given"),
            ]
        things = list(map(read_argument, arguments, (*cells, *[None] * (len(arguments) - len(cells)))))
        if len(cells) > len(arguments) and not all(map(is_blank, cells[len(arguments) :])):
            names = ", ".join(argument.name for argument in arguments)
            things.append(CellError(VALUE, f"there are too many arguments: write {self.name}({names})"))
        return things

    def _calculate(self, things: list[Any]) -> Working:
        try:
            if any(type(thing) is Spread for thing in things) and len(things) == len(self.arguments):
                return self._over_ranges(things)
            if error := first_error(things):
                raise error
            answer = self.body(*map(engine_value, self.arguments, things, [1] * len(things)))
        except CellError as error:
            return Working(_plain(error))
        except NoAnswer as failure:
            return Working(CellError(code_for(failure), str(failure)))
        except MemoryError:
            return Working(CellError(NUM, "there is not enough memory for this call: use smaller ranges"))
        if isinstance(answer, Answer):
            return Working(answer.cells, answer.method, answer.error, notes=list(answer.notes))
        return Working(answer.value.item(), answer.method, np.asarray(answer.error).item())

    def _over_ranges(self, things: list[Any]) -> Working:
        if self.returns_table:
            name = next(
                a.name for a, thing in zip(self.arguments, things, strict=True) if type(thing) is Spread
            )
            raise CellError(
                VALUE, f"{name}: it is several cells, but {self.name} gives a table: give one cell"
            )
        grid = Grid.over(self.body, self.arguments, things)
        return Working(grid.rows(), "; ".join(filter(None, grid.methods)), grid.errors.reshape(grid.shape))


def _plain(error: CellError) -> CellError:
    """Without the traceback, which would keep the arguments alive."""
    return CellError(error.code, error.message)


def _described(thing: Any) -> str:
    if isinstance(thing, Understood):
        formula = getattr(thing.value, "formula", "")
        return f"{thing.text}, where {formula}" if formula else thing.text
    if isinstance(thing, Spread):
        return "a range of {:,} x {:,} cells, taken one by one".format(*thing.numbers.shape)
    if isinstance(thing, CellError):
        return "cannot be used"
    return "omitted" if thing != thing or thing == -np.inf else number_text(thing)


def _value(thing: Any) -> Any:
    if isinstance(thing, Spread):
        return thing.numbers
    return thing.value if isinstance(thing, Understood) else thing


def _notes(argument: Argument, thing: Any) -> Iterator[str]:
    for each in thing.things if isinstance(thing, Spread) else [thing]:
        if isinstance(each, Understood):
            yield from each.notes
            yield from argument.cautions(each.value) if argument.cautions else ()


def worksheet_function(
    *,
    group: str,
    example: str,
    formula: str = "",
    returns_table: bool = False,
    shortcut: Shortcut | None = None,
    cautions: Cautions | None = None,
) -> Callable[[Body], WorksheetFunction]:
    """Declares a function. Its docstring is its help, and each parameter is Annotated with an Argument."""

    def declare(body: Body) -> WorksheetFunction:
        arguments = tuple(
            replace(
                parameter.annotation.__metadata__[0],
                name=name,
                optional=parameter.default is not parameter.empty,
                default=parameter.default,
            )
            for name, parameter in inspect.signature(body).parameters.items()
        )
        summary = " ".join((body.__doc__ or "").split())
        function = WorksheetFunction(
            body.__name__,
            summary,
            group,
            example,
            formula,
            arguments,
            body,
            returns_table,
            shortcut,
            cautions,
        )
        FUNCTIONS[function.name] = function
        return function

    return declare
