"""Whether what Excel shows is what the engine gives. Nothing here knows how Excel is driven."""

import math
import re
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from phxl.cell_error import COM_ERROR_BASE, ERROR_NUMBERS, CellError

_PARAMETER = re.compile(r"(?<==)(-?\d+\.?\d*(?:e[-+]?\d+)?)")
_ERROR_OF_COM_CODE = {COM_ERROR_BASE + number: code for code, number in ERROR_NUMBERS.items()}
_MOST_LISTED = 20


@dataclass(frozen=True)
class Tolerance:
    relative: float
    absolute: float = 0.0

    def allows(self, expected: float, shown: float) -> bool:
        return math.isclose(expected, shown, rel_tol=self.relative, abs_tol=self.absolute)


ONE_CALL = Tolerance(1e-9)
# A sheet's checks subtract one figure from another that is nearly equal.
SHEET = Tolerance(1e-9, absolute=1e-9)
# Excel's last digit of a trended claim can move a parameter of a flat likelihood in its seventh.
FITTED_SHEET = Tolerance(1e-5, absolute=1e-9)


@dataclass(frozen=True)
class Difference:
    row: int
    column: int
    expected: Any
    shown: Any

    def __str__(self) -> str:
        place = f"row {self.row}, column {self.column}"
        return f"{place}: the engine gives {_spelt(self.expected)}, Excel shows {_spelt(self.shown)}"


@dataclass(frozen=True)
class Result:
    label: str
    cells: int = 0
    differences: list[Difference] = field(default_factory=list)
    # Why the comparison could not be made.
    obstacle: str = ""

    @property
    def passed(self) -> bool:
        return self.cells > 0 and not self.differences and not self.obstacle


class _NoCell:
    def __repr__(self) -> str:
        return "no such cell"


def as_rows(value: Any) -> list[Any]:
    return list(value) if isinstance(value, (list, tuple)) else [[value]]


def compare(label: str, expected: Any, shown: Any, tolerance: Tolerance = ONE_CALL) -> Result:
    """`shown` is a Range's Value2."""
    differences, cells = [], 0
    for row, pair in enumerate(zip_longest(as_rows(expected), as_rows(shown), fillvalue=()), 1):
        for column, (wanted, value) in enumerate(zip_longest(*pair, fillvalue=_NoCell()), 1):
            got = read_com_value(value)
            cells += wanted is not None
            if not same(wanted, got, tolerance):
                differences.append(Difference(row, column, wanted, got))
    return Result(label, cells, differences)


def read_com_value(value: Any) -> Any:
    # Every number in a cell comes as a float, so an int is an error.
    return (
        CellError(_ERROR_OF_COM_CODE[value]) if type(value) is int and value in _ERROR_OF_COM_CODE else value
    )


def same(expected: Any, shown: Any, tolerance: Tolerance = ONE_CALL) -> bool:
    if isinstance(expected, CellError):
        return isinstance(shown, CellError) and shown.code == expected.code
    if _is_number(expected):
        return _is_number(shown) and tolerance.allows(expected, shown)
    if expected in (None, ""):
        return shown in (None, "")
    if isinstance(expected, str) and isinstance(shown, str):
        return expected == shown or _same_risk_text(expected, shown, tolerance)
    return type(expected) is type(shown) and expected == shown


def _same_risk_text(expected: str, shown: str, tolerance: Tolerance) -> bool:
    """The words must be equal, and each parameter is compared as a number."""
    ours, theirs = _PARAMETER.split(expected), _PARAMETER.split(shown)
    return ours[::2] == theirs[::2] and all(
        map(Tolerance(tolerance.relative).allows, map(float, ours[1::2]), map(float, theirs[1::2]))
    )


def _is_number(value: Any) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool)


def _spelt(value: Any) -> str:
    if isinstance(value, CellError):
        return f"the error {value.code}"
    return f"the text {value!r}" if isinstance(value, str) else "a blank" if value is None else repr(value)


def all_passed(results: list[Result]) -> bool:
    return bool(results) and all(result.passed for result in results)


def report_text(facts: dict[str, str], results: list[Result]) -> str:
    failed = [result for result in results if not result.passed]
    lines = [
        f"phxl self-test: {'PASSED' if all_passed(results) else 'FAILED'}",
        f"{len(results) - len(failed)} of {len(results)} checks passed, "
        f"over {sum(result.cells for result in results):,} cells.",
        "",
        *(f"{name}: {value}" for name, value in facts.items()),
        "",
    ]
    for result in failed:
        lines.append(f"FAILED  {result.label}")
        details = list(map(str, result.differences)) or [result.obstacle or "no cell was compared"]
        lines += [f"        {detail}" for detail in details[:_MOST_LISTED]]
        if len(details) > _MOST_LISTED:
            lines.append(f"        and {len(details) - _MOST_LISTED} more")
    lines += [f"ok      {result.label}" for result in results if result.passed]
    return "\n".join(lines) + "\n"
