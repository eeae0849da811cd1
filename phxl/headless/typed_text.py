"""Turns a file's text into numbers and dates, settling from the whole file what `1,234` means."""

import re
from collections.abc import Iterable
from datetime import date

from phxl.cell_error import ERROR_NUMBERS, CellError
from phxl.cells.numbers import parse_number
from phxl.headless.book import Value

# A sign, currency or unit on either side of the digits.
_NUMBER = re.compile(
    r"([^\d.,]{0,6})([\d.,](?:[\d.,]|[ '’\xa0\u202f\u2009](?=\d{3}))*)((?:[eE][-+]?\d+)?\D{0,8})"
)
_PLAIN = re.compile(r"-?[0-9]{1,100}(?:\.[0-9]+)?")
_SPACING = re.compile(r"[ '’\xa0\u202f\u2009]")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WRITTEN_WITH = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d+)?"),
}
_YEAR_FIRST = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[ T]00:00(?::00)?)?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})")
_DAY_ZERO = date(1899, 12, 30)


def _number(text: str, decimal: str) -> float | None:
    if decimal == "." and _PLAIN.fullmatch(text):
        return float(text)
    parts = _NUMBER.fullmatch(text)
    if not parts or not _WRITTEN_WITH[decimal].fullmatch(digits := _SPACING.sub("", parts[2])):
        return None
    whole, _, fraction = digits.replace("," if decimal == "." else ".", "").partition(decimal)
    if not whole and not fraction:
        return None
    try:
        # Four decimals leave no doubt about which mark this is.
        return parse_number(f"{parts[1]}{whole or 0}.{fraction:0<4}{parts[3]}")
    except (CellError, ValueError):
        return None


def readings(text: str) -> dict[str, float]:
    """The number that the text is, under each decimal mark that makes it one."""
    return {mark: number for mark in ".," if (number := _number(text, mark)) is not None}


def is_number(value: Value) -> bool:
    if isinstance(value, str):
        return _number(value, ".") is not None or _number(value, ",") is not None
    return isinstance(value, float)


def decimal_marks(values: Iterable[Value]) -> set[str]:
    """The marks that some value can only be read with."""
    marks: set[str] = set()
    for value in values:
        if isinstance(value, str) and ("." in value or "," in value):
            if _PLAIN.fullmatch(value) and not _EITHER_WAY.fullmatch(value.removeprefix("-")):
                marks.add(".")
            elif len(possible := readings(value)) == 1:
                marks |= possible.keys()
    return marks


def day_comes_first(values: Iterable[Value]) -> bool | None:
    """The order of a column's dates, if one of them shows it."""
    orders = set()
    for value in values:
        if isinstance(value, str) and (parts := _YEAR_LAST.fullmatch(value)):
            if parts[2] == "." or int(parts[1]) > 12:
                orders.add(True)
            elif int(parts[3]) > 12:
                orders.add(False)
    return orders.pop() if len(orders) == 1 else None


def _date(text: str, day_first: bool | None) -> Value:
    if parts := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, parts.groups())
    elif parts := _YEAR_LAST.fullmatch(text):
        day, month, year = int(parts[1]), int(parts[3]), int(parts[4])
        if day_first is None and day != month:
            return CellError(
                "#VALUE!", f"{text} may have its day or its month first: write dates as 2024-01-31"
            )
        if not day_first:
            day, month = month, day
    else:
        return text
    try:
        return float((date(year, month, day) - _DAY_ZERO).days)
    except ValueError:
        return text


class AmbiguousNumberError(ValueError):
    """A number reads differently under the two decimal marks, and nothing says which is meant."""


def typed(text: str, decimal: str | None, day_first: bool | None = None) -> Value:
    """What Excel would make of the text, if it used the same decimal mark."""
    if decimal:
        if (number := _number(text, decimal)) is not None:
            return number
    elif possible := set(readings(text).values()):
        if len(possible) > 1:
            raise AmbiguousNumberError(f"{text} may be {min(possible):g} or {max(possible):g}")
        return possible.pop()
    if text.upper() in ERROR_NUMBERS:
        return CellError(text.upper())
    if text.upper() in ("TRUE", "FALSE"):
        return text.upper() == "TRUE"
    return _date(text, day_first)
