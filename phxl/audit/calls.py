"""The phxl calls of a workbook, each made once, and many at a time where a function broadcasts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from phxl.cells.understood import Understood
from phxl.functions import FUNCTIONS
from phxl.functions.arguments import Argument as Declared
from phxl.functions.broadcasting import Spread, read_argument
from phxl.headless.workbook.book import Result, Rows, Value, item_at

_NUMERIC = ("number", "distortion")
_BATCH = 20_000
_VARIES = object()


class Range:
    """The rows of a range, compared by identity so that a long one costs nothing as a key."""

    def __init__(self, rows: Rows, label: str) -> None:
        self.rows = rows
        self.label = label
        self._readings: dict[object, Any] = {}

    def read_as(self, declared: Declared) -> Any:
        if declared.read not in self._readings:
            with np.errstate(all="ignore"):
                self._readings[declared.read] = read_argument(declared, self.rows)
        return self._readings[declared.read]


Argument = Value | Range


class Verdict(NamedTuple):
    """`state` is confirmed, unconfirmed, disagrees or no price. `text` is the method, or else the reason."""

    state: str
    text: str = ""
    value: float | None = None
    difference: float = 0.0


@dataclass(slots=True, eq=False)
class PhxlCall:
    function: str
    arguments: tuple[Argument, ...]
    # None until the call is made.
    result: Result = None
    warnings: Sequence[str] = ()
    verdict: Verdict | None = None

    @property
    def cell_values(self) -> list[Result]:
        return [argument.rows if isinstance(argument, Range) else argument for argument in self.arguments]

    def understood(self, row: int = 0, column: int = 0) -> list[Any]:
        """Every declared argument as phxl reads it, for one element of the result."""
        declarations = FUNCTIONS[self.function].arguments
        values = []
        for declared, given in zip(declarations, self.arguments + (None,) * len(declarations), strict=False):
            if type(given) is float and declared.kind in _NUMERIC:
                thing = given
            elif not isinstance(given, Range):
                thing = declared.understand(given)
            elif isinstance(thing := given.read_as(declared), Spread):
                thing = declared.understand(item_at(given.rows, row, column))
            values.append(thing.value if isinstance(thing, Understood) else thing)
        return values


class Calls:
    def __init__(self) -> None:
        self._known: dict[object, PhxlCall] = {}
        self._arrays: dict[str, Range] = {}
        # By id, with the rows themselves so that the id stays theirs.
        self._seen: dict[int, tuple[Rows, Range]] = {}
        self._waiting: list[PhxlCall] = []
        self._numeric = {
            name: [declared.kind in _NUMERIC for declared in function.arguments]
            for name, function in FUNCTIONS.items()
            if not function.returns_table
        }

    def argument(self, value: Result) -> Argument:
        """Equal rows are one Range, so that a call is made once however often a sheet is recalculated."""
        if not isinstance(value, list):
            return value
        if id(value) in self._seen:
            return self._seen[id(value)][1]
        area = getattr(value, "area", None)
        key = f"{area}{list(value)!r}"
        if key not in self._arrays:
            self._arrays[key] = Range(value, str(area or "an array"))
        if area:
            self._seen[id(value)] = (value, self._arrays[key])
        return self._arrays[key]

    def request(self, function: str, arguments: tuple[Argument, ...]) -> PhxlCall:
        # The types are part of the key because TRUE equals 1 in Python.
        key = (function, arguments, bool in map(type, arguments) and tuple(map(type, arguments)))
        call = self._known.get(key)
        if call is None:
            call = self._known[key] = PhxlCall(function, arguments)
            self._waiting.append(call)
        return call

    def settle(self, advance: Callable[[int], None] = lambda _: None) -> None:
        """Make every call that has been requested."""
        batches: dict[object, list[PhxlCall]] = {}
        for call in self._waiting:
            numeric = self._numeric.get(call.function, ())
            key: object = call
            if len(numeric) >= len(call.arguments):
                pairs = zip(call.arguments, numeric, strict=False)
                alike = [_VARIES if varies and type(item) is float else item for item, varies in pairs]
                key = call if bool in map(type, alike) else (call.function, *alike)
            batches.setdefault(key, []).append(call)
        self._waiting = []
        for calls in batches.values():
            for start in range(0, len(calls), _BATCH):
                _make(batch := calls[start : start + _BATCH])
                advance(len(batch))


def _make(calls: list[PhxlCall]) -> None:
    """Calls that differ only in numbers become one call on columns."""
    function = FUNCTIONS[calls[0].function]
    if len(calls) > 1 and (columns := _as_columns(calls)):
        working = function.work(*columns, described=False)
        results, warnings = working.result, working.warnings
        # A function's own cautions look at its numbers, so they may hold for only some of the calls.
        if isinstance(results, list) and len(results) == len(calls) and not (warnings and function.cautions):
            for call, (result,) in zip(calls, results, strict=True):
                call.result, call.warnings = result, warnings
            return
    for call in calls:
        working = function.work(*call.cell_values, described=False)
        call.result, call.warnings = working.result, working.warnings or ()


def _as_columns(calls: list[PhxlCall]) -> list[Result] | None:
    first = calls[0]
    columns = first.cell_values
    for position, (value, declared) in enumerate(
        zip(first.arguments, FUNCTIONS[first.function].arguments, strict=False)
    ):
        if isinstance(value, Range) and isinstance(value.read_as(declared), Spread):
            return None
        values: list[Any] = [call.arguments[position] for call in calls]
        if values.count(value) < len(values):
            columns[position] = [[item] for item in values]
    return columns
