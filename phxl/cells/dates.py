"""Dates as listings hold them: Excel's serial numbers, or text in any of the usual forms."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from phxl.cells.values import Cell, tidy
from phxl.engine.numerics import Floats

_DAY_ZERO = date(1899, 12, 30)
SERIALS = (10_000, 80_000)
"""From 1927 to 2119."""
CALENDAR_YEARS = (1900, 2100)
_MONTHS = (
    *("jan|ene|gen", "feb|f[eé]v", "m[aä]r|mrz", "a[pvb]r", "ma[yig]", "jun|juin|giu"),
    *("jul|juil|lug", "aug|ao[uû]|ago", "se[pt]", "o[ckt]t", "nov", "d[eéi][cz]"),
)
_MONTH_NAME = re.compile("|".join(f"({name})" for name in _MONTHS))
_MONTH = r"(?P<month>\d\d?|[^\W\d]{3,10})"
_NAMED_MONTH = r"(?P<month>[^\W\d]{3,10})"
_TIME = r"(?:[ t]\d\d?:\d.*)?"
_FORMS = [
    re.compile(form + _TIME)
    for form in (
        rf"(?P<year>\d{{4}})[-/. ]{_MONTH}[-/. ](?P<day>\d\d?)",
        rf"(?P<day>\d\d?)(?P<mark>[-/. ]) ?{_MONTH}(?:(?P=mark)|\.? )(?P<year>\d{{4}}|\d\d)",
        rf"(?P<day>\d\d?){_NAMED_MONTH}(?P<year>\d{{4}})",
        rf"{_NAMED_MONTH}\.? (?P<day>\d\d?),? (?P<year>\d{{4}})",
        rf"{_NAMED_MONTH}\.?[-/ ](?P<year>\d{{4}}|\d\d)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        r"(?P<year>\d{4})[- ]?q(?P<quarter>[1-4])",
        r"q(?P<quarter>[1-4])[-/ ]?(?P<year>\d{4})",
    )
]
# Excel's own rule is 30, but claims are older than that less often than they are later.
_CENTURY_TURNS = 50
_YEAR_IN_WORDS = re.compile(r"\D{0,12}((?:19|20)\d\d|(?<=\D)\d\d)(?: ?[-/–] ?\d\d(?:\d\d)?)?")


def read_dates(cells: Sequence[Cell]) -> list[Floats]:
    """Serial numbers: none if some cell is not a date, and two sets if the day or the month may be first."""
    pairs = []
    for cell in cells:
        if (pair := _both_ways(cell)) is None:
            return []
        pairs.append(pair)
    day_first, month_first = np.array(pairs, float).reshape(-1, 2).T
    orders = [day_first] if np.array_equal(day_first, month_first) else [day_first, month_first]
    return [days for days in orders if not np.isnan(days).any()]


def _both_ways(cell: Cell) -> tuple[float, float] | None:
    if isinstance(cell, date):
        return (_serial(cell.year, cell.month, cell.day),) * 2
    text = tidy(cell[:40]).lower() if isinstance(cell, str) else ""
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if found is None:
        return None
    parts = found.groupdict()
    name = parts.get("month") or str(3 * int(parts["quarter"]))
    named = _MONTH_NAME.match(name)
    if not (named or name.isdigit()):
        return None
    year, month = _full_year(parts["year"]), named.lastindex or 0 if named else int(name)
    if "day" not in parts:
        return (_month_end(year, month),) * 2
    day = int(parts["day"])
    may_swap = not named and parts.get("mark") in ("/", "-")
    return _serial(year, month, day), _serial(year, day, month) if may_swap else _serial(year, month, day)


def _full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < _CENTURY_TURNS else 1900)


def _serial(year: int, month: int, day: int) -> float:
    try:
        return float((date(year, month, day) - _DAY_ZERO).days)
    except ValueError:
        return np.nan


def _month_end(year: int, month: int) -> float:
    return _serial(year + month // 12, month % 12 + 1, 1) - 1 if 1 <= month <= 12 else np.nan


def as_serials(numbers: Floats) -> Floats | None:
    """Numbers that are all dates: serial numbers, or written as 20211231 or 202112."""
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    if SERIALS[0] <= low and high <= SERIALS[1]:
        return numbers
    for unit in (100, 10_000):
        if CALENDAR_YEARS[0] * unit <= low and high <= CALENDAR_YEARS[1] * unit:
            known = ~np.isnan(numbers)
            distinct, places = np.unique(numbers[known].astype(int), return_inverse=True)
            found = np.array([_run_together(number) for number in distinct.tolist()])
            serials = np.full(numbers.size, np.nan)
            serials[known] = found[places]
            return None if np.isnan(found).any() else serials
    return None


def _run_together(number: int) -> float:
    front, last = divmod(number, 100)
    return _month_end(front, last) if front <= CALENDAR_YEARS[1] else _serial(*divmod(front, 100), last)


def months_of(serials: Floats) -> Floats:
    """Counted from January of the year 0."""
    days = np.datetime64(_DAY_ZERO) + np.nan_to_num(serials).astype("timedelta64[D]")
    return np.where(np.isnan(serials), np.nan, days.astype("datetime64[M]").astype(float) + 12 * 1970)


def years_of(serials: Floats) -> Floats:
    return np.floor(months_of(serials) / 12)


def date_text(serial: float) -> str:
    return (_DAY_ZERO + timedelta(int(serial))).isoformat()


def year_in_words(cell: Cell) -> float | None:
    """The first year of "FY21", "UW 2021" or "2021/22"."""
    found = _YEAR_IN_WORDS.fullmatch(tidy(cell[:40])) if isinstance(cell, str) else None
    return float(_full_year(found[1])) if found else None
