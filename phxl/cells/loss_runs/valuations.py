"""Whether the rows of one claim are its valuations, of which the latest counts, or parts, which add up."""

from typing import NamedTuple

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.dates import months_of
from phxl.cells.tables.amounts import SUM_ROUNDING
from phxl.cells.tables.column import Column, distinct, paired
from phxl.cells.tables.headings import INCURRED, NAMES, OUTSTANDING, TRANSACTION, VALUATION, Role
from phxl.cells.tables.roles import codes_in, several_tables
from phxl.cells.tables.rows import MOSTLY, describes, is_time
from phxl.cells.tables.table import Table, names
from phxl.cells.understood import Caveat
from phxl.engine.numerics import Floats, Indices

_MOVEMENT = "payments?|movements?|changes?|increment\\w*|transactions?|delta|amount of"
_LEVEL = f"{INCURRED}|{OUTSTANDING}|cum\\w*|to date|itd|reported"
# With fewer changes than this, payments may all rise, or valuations collapse, by chance.
_FEWEST_CHANGES = 10
# Payments halve from one to the next about a third of the time, and valuations hardly ever.
_RARELY = 0.15


class Changes(NamedTuple):
    """From each figure of a claim to its next."""

    before: Floats
    after: Floats

    @classmethod
    def of(cls, claims: Indices, steps: Indices, amounts: Floats) -> "Changes":
        cells = paired(claims, steps)
        sums, owners = np.bincount(cells, np.nan_to_num(amounts)), np.zeros(distinct(cells), np.intp)
        owners[cells] = claims
        again = (np.diff(owners) == 0) & (sums[:-1] != 0)
        return cls(sums[:-1][again], sums[1:][again])

    @property
    def often_collapse(self) -> bool:
        return self.before.size >= _FEWEST_CHANGES and np.mean(self.after < self.before / 2) > _RARELY

    @property
    def mostly_rise(self) -> bool:
        return bool(self.before.size and np.mean(self.after >= self.before) >= MOSTLY)

    @property
    def surely_accumulate(self) -> bool:
        is_steady = (
            self.before.size >= _FEWEST_CHANGES and np.mean(self.after < self.before / 2) < _RARELY / 3
        )
        return bool(is_steady and self.mostly_rise)


class Timing(NamedTuple):
    column: Column | None
    is_valuation: bool


def found_timing(table: Table, claims: Indices, amounts: Column, is_added: bool) -> Timing:
    """`table` holds only the columns that have no other part. With `is_added`, the user has said that rows add."""
    others = table.having(*NAMES, Role.UNKNOWN)
    varying = [one for one in others if distinct(paired(claims, one.keys)) > distinct(claims)]
    timed = sorted(filter(is_time, varying), key=lambda one: not one.dates)
    stated = [one for one in (*timed, *others) if one.heading.says(VALUATION) and one.is_full]
    paid = [one for one in (*timed, *others) if one.heading.says(TRANSACTION) and is_time(one)]
    column = next(iter([one for one in stated + paid if one in varying] or timed or stated or paid), None)
    if is_added or distinct(claims) == claims.size:
        return Timing(column, column in stated and not is_added)
    is_moving = amounts.heading.says(_MOVEMENT) and not amounts.heading.says("cum\\w*|to date|total")
    is_level = amounts.heading.says(_LEVEL) and not is_moving
    if column is None or column not in varying:
        for step in [one for one in varying if one.has_numbers and not describes(one)]:
            is_steps = distinct(step.keys) <= np.bincount(claims).max()
            if is_steps and (is_level or Changes.of(claims, step.keys, amounts.numbers).surely_accumulate):
                raise _in_doubt(step, amounts)
        if (
            not any(map(describes, varying))
            and Changes.of(claims, np.arange(claims.size), amounts.numbers).surely_accumulate
        ):
            raise _in_doubt(None, amounts)
        return Timing(column, column in stated)
    changes = Changes.of(claims, column.keys, amounts.numbers)
    if column in stated or (column not in paid and _is_regular(claims, column)):
        is_shown = (
            is_level or changes.surely_accumulate or (changes.mostly_rise and _is_complete(claims, column))
        )
        if (column in stated or is_shown) and not is_moving and (is_level or not changes.often_collapse):
            return Timing(column, True)
    elif not (is_level or changes.surely_accumulate) or (is_moving and column in paid):
        return Timing(column, False)
    raise _in_doubt(column, amounts)


def _is_regular(claims: Indices, column: Column) -> bool:
    """Claims are valued together, at the ends of periods, and paid on any day."""
    days = column.dates[0] if column.dates else None
    is_shared = distinct(column.keys) <= np.bincount(claims).max() and distinct(claims) > 1
    return days is None or is_shared or bool((months_of(days + 1) != months_of(days)).all())


def _is_complete(claims: Indices, column: Column) -> bool:
    """Each claim has a row at every step from its first to the last."""
    first = np.full(distinct(claims), column.keys.max())
    np.minimum.at(first, claims, column.keys)
    return distinct(paired(claims, column.keys)) == (distinct(column.keys) - first).sum()


def _in_doubt(column: Column | None, amounts: Column) -> CellError:
    latest = (
        f"give {column.name} as valuation" if column else "add a column of dates, and name it as valuation"
    )
    return CellError(
        VALUE,
        f"valuation: a claim has several rows, and {amounts.name} may be its whole amount so far or only a part:"
        f' to keep the latest row, {latest}; to add the rows up, give "none"',
    )


def check_parts(table: Table, cells: Indices, amounts: Column, is_named: bool) -> list[str]:
    """Rows of one of the `cells` are about to be added, so they must not be versions of one figure."""
    if distinct(cells) == cells.size:
        return []
    varying = [one for one in table.columns if distinct(paired(cells, one.keys)) > distinct(cells)]
    most = np.bincount(cells).max()
    steps = [
        column
        for column in varying
        if column.role in NAMES | {Role.UNKNOWN, Role.PERCENTILE}
        and not (describes(column) or is_time(column))
        if distinct(column.keys) <= most and distinct(paired(cells, column.keys)) == cells.size
    ]
    for column in steps:
        sums = np.bincount(column.keys, np.nan_to_num(amounts.numbers))
        has_total = sums.size > 2 and np.isclose(2 * sums.max(), sums.sum(), SUM_ROUNDING, 0)
        if (
            has_total
            or column.role is Role.PERCENTILE
            or not column.is_whole
            or not (is_named or column.has_numbers)
        ):
            raise several_tables(column, codes_in(column))
    if steps and not any(map(is_time, varying)):
        return [Caveat(f"A claim's rows are added up over {names(steps)}: check that each is a part of it.")]
    alike = paired(cells, amounts.keys)
    for column in varying:
        alike = paired(alike, column.keys)
    if distinct(alike) < alike.size:
        return [
            Caveat(f"{table.two_alike(alike, amounts)} and all else, and are added up: check for duplicates.")
        ]
    return []
