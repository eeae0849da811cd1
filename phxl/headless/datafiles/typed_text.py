"""Turns a file's text into numbers and dates, settling from the whole file what `1,234` means."""

import re
from collections.abc import Iterable
from datetime import datetime

from phxl.cell_error import ERROR_NUMBERS, CellError
from phxl.cells.numbers import AmbiguousNumber, decimal_mark, parse_number
from phxl.headless.workbook.book import Value, day_zero

# By far the commonest form, and one that leaves no doubt unless it looks like 1.234.
_PLAIN = re.compile(r"-?(?![1-9][0-9]{0,2}\.[0-9]{3}$)[0-9]{1,100}(?:\.[0-9]+)?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[ T]00:00(?::00)?)?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})")


class AmbiguousDate(CellError):
    def __init__(self, text: str, place: str = "") -> None:
        fault = f"{text} may have its day or its month first: write dates as 2024-01-31"
        super().__init__("#VALUE!", f"{place}: {fault}" if place else fault)
        self.text = text


def number_in(value: Value, decimal: str = ".") -> float | None:
    """The number that a cell is or spells. `decimal` settles only what the text leaves open."""
    if not isinstance(value, str):
        return value if isinstance(value, float) else None
    try:
        return float(value) if _PLAIN.fullmatch(value) else parse_number(value, decimal)
    except CellError:
        return None


def is_number(value: Value) -> bool:
    return number_in(value) is not None


def code_of(value: Value) -> str:
    """The same for -1 and -1.0, and for GR and gr."""
    number = number_in(value)
    return str(value or "").strip().casefold() if number is None else f"{number:.15g}"


def decimal_marks(values: Iterable[Value]) -> set[str]:
    """The marks that some value can only be read with."""
    texts = (value for value in set(values) if isinstance(value, str) and ("." in value or "," in value))
    return {mark for text in texts if (mark := "." if _PLAIN.fullmatch(text) else decimal_mark(text))}


def day_comes_first(values: Iterable[Value]) -> bool | None:
    """The order of a column's dates, if one of them shows it."""
    orders = set()
    for value in set(values):
        if isinstance(value, str) and (parts := _YEAR_LAST.fullmatch(value)):
            if parts[2] == "." or int(parts[1]) > 12:
                orders.add(True)
            elif int(parts[3]) > 12:
                orders.add(False)
    return orders.pop() if len(orders) == 1 else None


def _date(text: str, day_first: bool | None, from_1904: bool) -> Value:
    if parts := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, parts.groups())
    elif parts := _YEAR_LAST.fullmatch(text):
        day, month, year = int(parts[1]), int(parts[3]), int(parts[4])
        if day_first is None and day != month:
            return AmbiguousDate(text)
        if not day_first:
            day, month = month, day
    else:
        return text
    try:
        return float((datetime(year, month, day) - day_zero(from_1904)).days)
    except ValueError:
        return text


def typed(text: str, decimal: str | None, day_first: bool | None = None, from_1904: bool = False) -> Value:
    """What Excel would make of the text. Raises AmbiguousNumber if that depends on an unknown `decimal`."""
    try:
        return float(text) if _PLAIN.fullmatch(text) else parse_number(text, decimal)
    except AmbiguousNumber:
        raise
    except CellError:
        pass
    if text.upper() in ERROR_NUMBERS:
        return CellError(text.upper())
    if text.upper() in ("TRUE", "FALSE"):
        return text.upper() == "TRUE"
    return _date(text, day_first, from_1904)
