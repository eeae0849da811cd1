"""When a figure was valued or paid: a date, a year or an age, in a column or across the headings."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells import dates
from phxl.cells.loss_runs.naming import heading_key
from phxl.cells.tables.column import Column
from phxl.cells.tables.headings import INCURRED, OUTSTANDING, VALUATION, Role, read_heading
from phxl.cells.tables.patterns import OLDEST_MONTHS
from phxl.cells.tables.table import Table
from phxl.cells.values import Cell, quoted
from phxl.engine.numerics import Floats, ranks

_FIGURE = re.compile(r"\d{1,4}[-/.](?:\d\d?|[^\W\d]{3,9})[-/.]\d{2,4}|\d+")
_AGE_WORDS = rf"{VALUATION}|{INCURRED}|{OUTSTANDING}|paid|age|lag|m|mths?|months?|y|yr|years?|dy|ye|fy"
_AGE_STEM = rf"(?:(?:{_AGE_WORDS}|total|gross|loss|amount|to date|at|after) ?)*"
_SHORT_DATE = re.compile(r"\d\d-\d\d-\d\d")
_AS_DATES = "write dates as 2024-01-31"
_MOST_SIMULATED_YEARS = 10**7
_AGE = re.compile(r"\D{0,12}(\d{1,3})\D{0,12}")


class Times(NamedTuple):
    values: Floats
    """Serial dates, calendar years or ages."""
    name: str
    """For a message."""
    unit: str
    """Words that may say what an age is counted in."""

    @property
    def are_dates(self) -> bool:
        return bool(self.values.min() >= dates.SERIALS[0])

    def calendar_years(self, years: Floats) -> Floats:
        """`years` are those of the claims, one for each value."""
        if self.values.min() >= dates.CALENDAR_YEARS[0]:
            return dates.years_of(self.values) if self.are_dates else self.values
        ages, words = self.values, read_heading(self.unit)
        is_monthly = words.says("m|mths?|months?") or (ages.max() > 3 and not (np.unique(ages) % 3).any())
        per_year = 12 if is_monthly else 4 if words.says("q|qtrs?|quarters?") else 1
        # A lag is counted from 0, and an age from 1.
        found = years + np.floor((ages - (ages.min() > 0)) / per_year)
        if found.max() - found[years == years.max()].max() > np.ptp(years) > 0:
            raise CellError(
                VALUE,
                f'valuation: the ages in {self.name} are not years: add "months" or "quarters" to the'
                " heading, or give dates",
            )
        return found


def times_in(table: Table, column: Column) -> Times:
    table.refuse_blanks(column)
    readings = _dates(column, "valuation") or [_figures(table, column, "valuation")]
    if not column.dates:
        is_year = (readings[0] >= dates.CALENDAR_YEARS[0]) & (readings[0] <= dates.CALENDAR_YEARS[1])
        is_age = (readings[0] >= 0) & (readings[0] <= OLDEST_MONTHS) & (readings[0] % 0.25 == 0)
        table.refuse(
            column, ~(is_year if is_year[0] else is_age), f"valuations are dates, years or ages: {_AS_DATES}"
        )
    if not np.array_equal(ranks(readings[0]), ranks(readings[-1])):
        raise CellError(
            VALUE,
            f"valuation: the dates in {column.name} may have their day or their month first, which changes"
            f" their order: {_AS_DATES}",
        )
    return Times(readings[0], column.name, " ".join([column.heading.text, *map(str, column.labels[:1])]))


def years_in(table: Table, column: Column) -> Floats:
    table.refuse_blanks(column)
    years = column.as_years.numbers if _dates(column, "year") else _figures(table, column, "year")
    most = dates.CALENDAR_YEARS[1] if column.heading.role is Role.DATE else _MOST_SIMULATED_YEARS
    table.refuse(
        column, (years % 1 != 0) | (abs(years) > most), f"a year is a whole number or a date: {_AS_DATES}"
    )
    return years


def _dates(column: Column, argument: str) -> list[Floats]:
    if short := [word for word in column.labels if isinstance(word, str) and _SHORT_DATE.fullmatch(word)]:
        raise CellError(VALUE, f"{argument}: {quoted(short[0])} may have its year first or last: {_AS_DATES}")
    return column.dates


def _figures(table: Table, column: Column, argument: str) -> Floats:
    words = [column.words[code] for code in column.distinct_codes]
    found = np.where(column.codes > 0, column.spread(list(map(_figure, words))), column.numbers)
    units = {re.sub(r"[\d\W]|s\b", "", str(word).lower()) for word in words}
    if (
        unread := np.isnan(found) | ((column.codes > 0) & (len(units) > 1 and argument == "valuation"))
    ).any():
        row = int(np.argmax(unread))
        if column.distinct_codes and dates.read_dates(words[:1]):
            odd = next((word for word in words if not dates.read_dates([word])), words[0])
            row = int(np.argmax(column.codes == column.words.index(odd)))
        raise CellError(
            VALUE,
            f"{argument}: {table.place(row, column)} is {quoted(column.words[column.codes[row]])}, but the"
            " column must hold years, ages or dates, all written in one way",
        )
    return found


def _figure(word: Cell) -> float:
    age = _AGE.fullmatch(word) if isinstance(word, str) else None
    is_age = age and not read_heading(word).says("fy|ay|uy|uw|uwy|py|cy|yoa")
    return float(age[1]) if age and is_age else dates.year_in_words(word) or np.nan


def _are_spaced_as_ages(figures: Floats) -> bool:
    """Years, or months a year apart."""
    step = 1 if figures.min() >= dates.CALENDAR_YEARS[0] else 12
    return bool((np.diff(np.sort(figures)) == step).all())


class Series(NamedTuple):
    """Columns that differ only in the age or date in their headings, such as 12, 24 and 36."""

    columns: Sequence[Column]
    times: Times


def series_across(table: Table) -> dict[str, Series]:
    """By the words that the headings share."""
    groups: dict[str, list[tuple[Column, str]]] = defaultdict(list)
    for column in table.columns:
        text = column.heading.text
        figures = [text] if dates.read_dates([text]) else _FIGURE.findall(text)
        if len(figures) == 1 and column.has_numbers:
            groups[heading_key(text.replace(figures[0], " "))].append((column, figures[0]))
    found = {}
    for stem, members in groups.items():
        columns, texts = zip(*members, strict=True)
        is_numbered = all(map(str.isdecimal, texts))
        readings = [np.array(texts, float)] if is_numbered else dates.read_dates(texts)
        is_aged = not is_numbered or read_heading(stem).is_just(_AGE_STEM) or _are_spaced_as_ages(readings[0])
        if len(columns) > 1 and readings and is_aged and np.unique(readings[0]).size == len(columns):
            name = f"the headings {columns[0].name} to {columns[-1].name}"
            found[stem] = Series(columns, Times(readings[0], name, stem))
    return found
