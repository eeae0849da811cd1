"""Whether the rows of one claim are its valuations, of which the latest counts, or parts, which add up."""

from typing import NamedTuple

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.tables.column import Column, distinct, paired
from phxl.cells.tables.headings import INCURRED, NAMES, OUTSTANDING, PART, TRANSACTION, VALUATION, Role
from phxl.cells.tables.patterns import Changes, are_period_ends, is_time, runs_to_the_last
from phxl.cells.tables.table import Table
from phxl.engine.numerics import Indices

_CHANGE = r"movements?|changes?|increment\w*|transactions?|delta"
_IN_PERIOD = "payments?|paid (?:in|during|this)"
_SO_FAR = r"cum\w*|to date|itd"
# A claim's parts are seldom equal, where its valuations often are.
_FEWEST_UNCHANGED, _SHARE_UNCHANGED = 5, 0.1


class Timing(NamedTuple):
    column: Column | None
    is_valuation: bool


def is_level(amounts: Column) -> bool:
    """Its heading says that each figure is a claim's amount so far."""
    return amounts.heading.says(f"{INCURRED}|{OUTSTANDING}|{_SO_FAR}|reported") and not amounts.heading.says(
        _CHANGE
    )


def is_movement(amounts: Column) -> bool:
    heading = amounts.heading
    return heading.says(_CHANGE) or (heading.says(_IN_PERIOD) and not heading.says(f"{_SO_FAR}|total"))


def found_timing(
    table: Table, claims: Indices, amounts: Column, years: Column | None, is_added: bool
) -> Timing:
    """`table` holds the columns that have no other part. With `is_added`, the user has said that rows add."""
    others = table.having(*NAMES, Role.UNKNOWN)
    varying = [one for one in others if one.varies_within(claims)]
    timed = sorted((one for one in others if _may_date_figures(one, years)), key=lambda one: not one.dates)
    stated = [one for one in timed if one.heading.says(VALUATION)]
    paid = [one for one in timed if one.heading.says(TRANSACTION) and one not in stated]
    steady = stated or ([] if is_level(amounts) else paid)
    column = next(iter([one for one in stated + paid + timed if one in varying] or steady), None)
    if is_added or distinct(claims) == claims.size:
        # Nothing is left to choose, so the column serves only for a triangle.
        return (
            Timing(column, column in stated and not is_added)
            if column and column.is_full
            else Timing(None, False)
        )
    if column is None or column not in varying:
        _refuse_undated(varying, claims, amounts)
        return Timing(column, column in stated)
    changes = Changes.of(claims, column.keys, amounts.numbers)
    if column in stated or (column not in paid and _is_regular(claims, column, changes)):
        is_shown = changes.surely_accumulate or (
            changes.mostly_rise and runs_to_the_last(claims, column.keys)
        )
        if is_level(amounts) or (
            (column in stated or is_shown) and not (is_movement(amounts) or changes.often_collapse)
        ):
            return Timing(column, True)
    else:
        may_be_level = is_level(amounts) or (amounts.heading.says("total") and changes.mostly_rise)
        if not (may_be_level or changes.surely_accumulate) or (is_movement(amounts) and column in paid):
            return Timing(column, False)
    raise in_doubt(column, amounts)


def _may_date_figures(column: Column, years: Column | None) -> bool:
    """A claimant is reported or closed on any day, and a whole run at the end of a period."""
    return is_time(column, years) and (
        not column.heading.describes or (column.is_full and are_period_ends(column))
    )


def _is_regular(claims: Indices, column: Column, changes: Changes) -> bool:
    """Claims are valued together, at the ends of periods, and paid on any day or in some years."""
    if runs_to_the_last(claims, column.keys) and distinct(claims) > 1:
        return True
    is_few = distinct(column.keys) <= np.bincount(claims).max() and distinct(claims) > 1
    is_shared = is_few or not column.dates or are_period_ends(column)
    return is_shared and not changes.surely_do_not_accumulate


def _refuse_undated(varying: list[Column], claims: Indices, amounts: Column) -> None:
    """Valuations may be merely numbered, or have nothing to mark them."""
    most = np.bincount(claims).max()
    for steps in [one for one in varying if one.has_numbers and not one.heading.describes]:
        changes = Changes.of(claims, steps.keys, amounts.numbers)
        if distinct(steps.keys) <= most and (is_level(amounts) or changes.surely_accumulate):
            raise in_doubt(steps, amounts)
    if any(one.heading.says(PART) for one in varying):
        return
    rows, unchanged = np.arange(claims.size), claims.size - distinct(paired(claims, amounts.keys))
    is_ordered = any(
        Changes.of(claims, order, amounts.numbers).surely_accumulate for order in (rows, rows[::-1])
    )
    is_steady = unchanged >= max(_FEWEST_UNCHANGED, _SHARE_UNCHANGED * claims.size)
    if is_ordered or (is_steady and not Changes.of(claims, rows, amounts.numbers).are_instalments):
        raise in_doubt(None, amounts)


def in_doubt(column: Column | None, amounts: Column) -> CellError:
    latest = f"give {column.name} as valuation" if column else "add a column of dates of valuation"
    return CellError(
        VALUE,
        f"valuation: a claim has several rows, and {amounts.name} may be its whole amount so far or only a"
        f' part: to keep the latest row, {latest}; to add the rows up, give "none"',
    )
