"""Whether the rows of one claim are its valuations, of which the latest counts, or parts, which add up."""

from typing import NamedTuple

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.tables.amounts import SUM_ROUNDING
from phxl.cells.tables.column import Column, distinct, paired
from phxl.cells.tables.headings import INCURRED, NAMES, OUTSTANDING, PART, TRANSACTION, VALUATION, Role
from phxl.cells.tables.patterns import Changes, are_period_ends, is_time, runs_to_the_last
from phxl.cells.tables.roles import codes_in, several_tables
from phxl.cells.tables.table import Table, names
from phxl.cells.understood import Caveat
from phxl.engine.numerics import Indices

_CHANGE = r"movements?|changes?|increment\w*|transactions?|delta"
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
    return heading.says(_CHANGE) or (heading.says("payments?") and not heading.says(f"{_SO_FAR}|total"))


def found_timing(
    table: Table, claims: Indices, amounts: Column, years: Column | None, is_added: bool
) -> Timing:
    """`table` holds the columns that have no other part. With `is_added`, the user has said that rows add."""
    others = table.having(*NAMES, Role.UNKNOWN)
    varying = _varying(others, claims)
    timed = sorted((one for one in others if is_time(one, years)), key=lambda one: not one.dates)
    stated = [one for one in timed if one.heading.says(VALUATION) and one.is_full]
    paid = [one for one in timed if one.heading.says(TRANSACTION) and one not in stated]
    steady = stated or ([] if is_level(amounts) else paid)
    column = next(iter([one for one in stated + paid + timed if one in varying] or steady), None)
    if column in varying and is_level(amounts) and is_movement(amounts):
        cure = "a reserve counts once, so give the amount paid to date beside it, or its change in each row"
        raise CellError(VALUE, f"amount: {amounts.name} adds a payment to a balance: {cure}")
    if is_added or distinct(claims) == claims.size:
        return Timing(column, column in stated and not is_added)
    if column is None or column not in varying:
        _refuse_undated(varying, claims, amounts)
        return Timing(column, column in stated)
    changes = Changes.of(claims, column.keys, amounts.numbers)
    if column in stated or (column not in paid and _is_regular(claims, column)):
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
    raise _in_doubt(column, amounts)


def _varying(columns: list[Column], cells: Indices) -> list[Column]:
    return [one for one in columns if one.varies and distinct(paired(cells, one.keys)) > distinct(cells)]


def _is_regular(claims: Indices, column: Column) -> bool:
    """Claims are valued together, at the ends of periods, and paid on any day."""
    is_shared = distinct(column.keys) <= np.bincount(claims).max() and distinct(claims) > 1
    return not column.dates or is_shared or are_period_ends(column)


def _refuse_undated(varying: list[Column], claims: Indices, amounts: Column) -> None:
    """Valuations may be merely numbered, or have nothing to mark them."""
    most = np.bincount(claims).max()
    for steps in [one for one in varying if one.has_numbers and not one.heading.describes]:
        changes = Changes.of(claims, steps.keys, amounts.numbers)
        if distinct(steps.keys) <= most and (is_level(amounts) or changes.surely_accumulate):
            raise _in_doubt(steps, amounts)
    if any(one.heading.says(PART) for one in varying):
        return
    rows, unchanged = np.arange(claims.size), claims.size - distinct(paired(claims, amounts.keys))
    is_ordered = any(
        Changes.of(claims, order, amounts.numbers).surely_accumulate for order in (rows, rows[::-1])
    )
    if is_ordered or unchanged >= max(_FEWEST_UNCHANGED, _SHARE_UNCHANGED * claims.size):
        raise _in_doubt(None, amounts)


def _in_doubt(column: Column | None, amounts: Column) -> CellError:
    latest = f"give {column.name} as valuation" if column else "add a column of dates of valuation"
    return CellError(
        VALUE,
        f"valuation: a claim has several rows, and {amounts.name} may be its whole amount so far or only a"
        f' part: to keep the latest row, {latest}; to add the rows up, give "none"',
    )


def check_parts(table: Table, cells: Indices, amounts: Column, is_named: bool) -> list[str]:
    """Rows of one of the `cells` are about to be added, so they must not be versions of one figure."""
    if distinct(cells) == cells.size:
        return []
    varying, most = _varying(list(table.columns), cells), np.bincount(cells).max()
    steps = [
        column
        for column in varying
        if column.role in NAMES | {Role.UNKNOWN, Role.PERCENTILE}
        if not (column.heading.describes or is_time(column, None))
        if distinct(column.keys) <= most and distinct(paired(cells, column.keys)) == cells.size
    ]
    for column in steps:
        sums = np.bincount(column.keys, np.nan_to_num(amounts.numbers))
        has_total = sums.size > 2 and np.isclose(2 * sums.max(), sums.sum(), SUM_ROUNDING, 0)
        is_quantile = column.role is Role.PERCENTILE or not column.is_whole
        if has_total or is_quantile or not (is_named or column.has_numbers):
            raise several_tables(column, codes_in(column))
    parts = [one for one in varying if one.heading.says(PART)]
    is_dated = any(is_time(one, None) for one in varying)
    if is_level(amounts) and not (is_dated or is_named or parts):
        raise _in_doubt(None, amounts)
    # The user who names the claims has already said that the parts of one belong together.
    if not is_dated and (steps or (not is_named if parts else is_level(amounts))):
        over = f" over {names(steps or parts)}" if steps or parts else ""
        return [Caveat(f"A claim's rows are added up{over}: check that each is a part of it.")]
    alike = paired(cells, amounts.keys)
    for column in varying:
        alike = paired(alike, column.keys)
    if distinct(alike) < alike.size:
        return [
            Caveat(f"Check for duplicates: {table.two_alike(alike, amounts)} and all else, and are added.")
        ]
    return []
