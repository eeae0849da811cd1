"""The figures of a loss run: one column, several added and subtracted, or a triangle of them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phxl.cell_error import NUM, VALUE, CellError
from phxl.cells.loss_runs.naming import (
    column_named,
    heading_key,
    is_blank_column,
    no_such_heading,
    signed_names,
)
from phxl.cells.loss_runs.times import Times, series_across, years_in
from phxl.cells.tables.amounts import SUM_ROUNDING, find_amounts, no_amounts
from phxl.cells.tables.column import Column
from phxl.cells.tables.headings import INCURRED, OUTSTANDING, PAID, Role, read_heading
from phxl.cells.tables.money import cannot_be_money, is_money, refuse_currencies, refuse_money_left_out
from phxl.cells.tables.table import Table
from phxl.cells.understood import Caveat
from phxl.cells.values import listed, quoted
from phxl.engine.errors import LARGEST_PARAMETER
from phxl.engine.numerics import Floats

_ROWS_FITTED = 2000
# Subtotals beside their own parts share a weight of 1 among them.
_LEAST_WEIGHT = 0.05


class Figures(NamedTuple):
    values: Floats
    """A row for each of the table's, and a column for each age across, or else one. NaN for a blank."""
    across: Times | None
    used: Sequence[Column]
    column: Column
    """The last of `values` in each row, under a heading that says how they were made."""
    notes: Sequence[str] = ()


def named_figures(table: Table, amount: str, argument: str = "amount") -> Figures:
    series = series_across(table)
    headings = {
        heading_key(one.text) for one in (*(column.heading for column in table.columns), *table.empty)
    }
    terms: list[tuple[int, Sequence[Column], Times | None]] = []
    names = signed_names(table, argument, amount, (headings | set(series)) - {""})
    for sign, name in names:
        if heading_key(name) not in headings:
            terms.append((sign, *series[heading_key(name)]))
        elif not is_blank_column(table, name) and (column := column_named(table, argument, name)):
            terms.append((sign, [column], None))
    if not terms:
        raise no_such_heading(table, argument, names[0][1])
    return _added(table, terms, amount)._replace(notes=list(_on_terms(terms)))


def _on_terms(terms: Sequence[tuple[int, Sequence[Column], Times | None]]) -> Iterator[str]:
    added = [columns[0] for sign, columns, _ in terms if sign > 0]
    wholes = [one for one in added if one.heading.says(INCURRED)]
    for part in [one for one in added if one.heading.says(f"{PAID}|{OUTSTANDING}")] if wholes else ():
        yield Caveat(f"{part.name} is added to {wholes[0].name}, which may include it already.")
    for sign, (column, *_), _ in terms:
        if sign < 0 and (column.numbers < 0).any() and not (column.numbers > 0).any():
            yield Caveat(f"{column.name} is negative, so subtracting it adds to the claims.")


def found_figures(table: Table, years: Column | None) -> Figures:
    if series := series_across(table):
        stems = [stem for stem in series if read_heading(stem).says(INCURRED)] or list(series)
        figures = _added(table, [(1, *series[stems[0]])], stems[0])
        rest = table.without(*(column for one in series.values() for column in one.columns))
        rivals = [f"the triangle {quoted(stem)}" for stem in stems[1:]] + [
            column.name
            for column in rest.having(Role.AMOUNT, Role.UNKNOWN)
            if is_money(column, figures.column, years) and (column.numbers != figures.column.numbers).any()
        ]
        if rivals:
            cure = "name the amount, or leave the rest out of the range"
            raise CellError(
                VALUE, f"amount: beside {series[stems[0]].times.name} there is also {listed(rivals)}: {cure}"
            )
        return figures
    timed = [one for one in table.having(Role.UNKNOWN) if one.holds_years or (years and one.follows(years))]
    table = (
        table.recast(timed, Role.DATE) if len(timed) < len(table.having(Role.UNKNOWN, Role.AMOUNT)) else table
    )
    if (amounts := find_amounts(table)) is None:
        raise no_amounts(table)
    refuse_money_left_out(table, *amounts, years)
    return _added(table, [(1, [amounts.column], None)], amounts.column.heading.text)


def _added(table: Table, terms: Sequence[tuple[int, Sequence[Column], Times | None]], text: str) -> Figures:
    """A blank term is 0, unless every term is blank."""
    _, (first, *_), across = terms[0]
    if len({times and times.values.tobytes() for _, _, times in terms}) > 1:
        raise CellError(VALUE, f"amount: the terms of {quoted(text)} are not given at the same ages")
    order = np.argsort(across.values) if across else [0]
    parts = np.array(
        [[sign * table.values(columns[at], may_be_blank=True) for at in order] for sign, columns, _ in terms]
    )
    values = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0)).T
    if (np.abs(values) > LARGEST_PARAMETER).any():
        raise CellError(NUM, f"amount: {quoted(text)} holds a number beyond 1e100: correct it")
    last = values[np.arange(len(values)), -1 - np.argmax(~np.isnan(values[:, ::-1]), axis=1)]
    column = replace(first, name=quoted(text), heading=read_heading(text)._replace(text=text), numbers=last)
    refuse_currencies(table, column)
    used = [column for _, columns, _ in terms for column in columns]
    return Figures(values, across and across._replace(values=across.values[order]), used, column)


def without_future(table: Table, figures: Figures, year: Column | None) -> Figures:
    """A triangle may show 0 for the ages that a claim has not reached."""
    values = figures.values
    if not figures.across or not (values[:, -1] == 0).any():
        return figures
    if year is None:
        raise CellError(
            VALUE, "year: a row that ends in 0 may be a closed claim or a young one: name the years"
        )
    years = years_in(table, year)
    times = figures.across._replace(values=np.tile(figures.across.values, len(values)))
    valued = times.calendar_years(np.repeat(years, values.shape[1])).reshape(values.shape)
    latest = valued[np.nan_to_num(values) != 0].max(initial=years.max())
    return figures._replace(values=np.where(valued > latest, np.nan, values))


def harmless_beside(table: Table, figures: Figures, years: Column | None) -> list[Column]:
    """The columns that are no part of a claim, or are already in its figure."""
    heading = figures.column.heading
    is_whole = heading.says(f"{INCURRED}|total") or (heading.says(PAID) and heading.says(OUTSTANDING))
    is_whole &= heading.says(OUTSTANDING) or not heading.says(PAID)
    amounts = replace(figures.column, heading=read_heading("incurred")) if is_whole else figures.column
    others = table.without(*figures.used).having(Role.AMOUNT, Role.UNKNOWN)
    return [one for one in others if cannot_be_money(one, amounts, years)] + _parts(figures.column, others)


def _parts(total: Column, others: list[Column]) -> list[Column]:
    """The smaller columns of which it is made in every row, whatever their signs."""
    whole = np.nan_to_num(total.numbers[:_ROWS_FITTED])
    smaller = [one for one in others if np.nansum(one.numbers[:_ROWS_FITTED]) <= whole.sum()]
    figures = np.nan_to_num([one.numbers[:_ROWS_FITTED] for one in smaller]).T
    if not 1 < len(smaller) < whole.size / 2 or np.abs(figures).max() > LARGEST_PARAMETER:
        return []
    weights = np.linalg.lstsq(figures, whole, rcond=1e-6)[0]
    is_made_up = np.allclose(figures @ weights, whole, SUM_ROUNDING, SUM_ROUNDING * np.abs(whole).mean())
    return [
        one
        for one, weight in zip(smaller, weights, strict=True)
        if is_made_up and abs(weight) > _LEAST_WEIGHT
    ]
