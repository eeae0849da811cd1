"""Calls functions, and remembers the results that copies of a formula would work out again and again."""

from collections.abc import Callable
from typing import Any

from phxl.functions import FUNCTIONS
from phxl.headless.calculation.whole_columns import call_on_whole_columns, is_short
from phxl.headless.formulas.syntax import Call
from phxl.headless.trusted.declaration import Trusted
from phxl.headless.trusted.values import Cells
from phxl.headless.workbook.book import Result

# Makes a call of phxl, given the number of the formula, the call as written, and its arguments.
Pricer = Callable[[int, Call, tuple[Result, ...]], Result]

# With fewer rows than this, calculating again is as quick as remembering.
_LONG = 200


def call_trusted(function: Trusted, _: int, *arguments: Any) -> Result:
    arrays = [given for given in arguments if isinstance(given, Cells)]
    if not arrays:
        return function(*arguments)
    if function.gives != "value" or not all(cells.area and len(cells) >= _LONG for cells in arrays):
        return _call(function, arguments, arrays)
    key = (function, *(id(item) if isinstance(item, Cells) else (type(item), item) for item in arguments))
    if remembered := arrays[0].remembered.get(key):
        return remembered[0]
    result = _call(function, arguments, arrays)
    if not isinstance(result, list):
        # Holding the other ranges keeps their ids from being used again.
        arrays[0].remembered[key] = (result, arrays[1:])
    return result


def _call(function: Trusted, arguments: tuple[Any, ...], arrays: list[Cells]) -> Result:
    return call_on_whole_columns(function, arguments) if any(map(is_short, arrays)) else function(*arguments)


def price_call(_: int, call: Call, arguments: tuple[Result, ...]) -> Result:
    return FUNCTIONS[call.name](*arguments)


def price_and_warn(warn: Callable[[str], None], _: int, call: Call, arguments: tuple[Result, ...]) -> Result:
    working = FUNCTIONS[call.name].work(*arguments, described=False)
    for warning in working.warnings:
        warn(f"Warning from {call.name}: {warning}")
    return working.result


class RememberedPrices:
    """Makes each distinct call of phxl once, even across recalculations."""

    def __init__(self, price: Pricer | None = None) -> None:
        self._price = price or price_call
        self._latest: dict[object, Result] = {}
        self._earlier: dict[object, Result] = {}

    def forget_unused(self) -> None:
        """Keeps only the calls that were made since the last time."""
        self._earlier, self._latest = self._latest, {}

    def __call__(self, number: int, call: Call, arguments: tuple[Result, ...]) -> Result:
        # The types are part of the key because TRUE equals 1 in Python.
        key = (
            call.name,
            *(item.digest if isinstance(item, Cells) else (type(item), item) for item in arguments),
        )
        if key not in self._latest:
            self._latest[key] = (
                self._earlier[key] if key in self._earlier else self._price(number, call, arguments)
            )
        return self._latest[key]
