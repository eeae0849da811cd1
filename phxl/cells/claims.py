"""Claims for a fit: a list, with a threshold or a limit for each, or counts in bands of size."""

from dataclasses import dataclass, replace

import numpy as np

from phxl.cell_error import NUM, VALUE, CellError
from phxl.cells.block import read_block
from phxl.cells.risk_tables.outcomes import refuse_non_counts
from phxl.cells.tables.amounts import Amounts, find_amounts, no_amounts
from phxl.cells.tables.bands import band_ends, labelled_bands
from phxl.cells.tables.column import Column
from phxl.cells.tables.headings import WEIGHTS, Role
from phxl.cells.tables.lists import refuse_unless_list
from phxl.cells.tables.roles import read_roles, refuse_several_tables
from phxl.cells.tables.table import Table, span
from phxl.cells.understood import Understood
from phxl.cells.values import Cell
from phxl.engine.errors import shown
from phxl.engine.numerics import Floats
from phxl.engine.pricing import quietly


@dataclass(frozen=True)
class ClaimList:
    amounts: Floats
    table: Table

    def place(self, claim: int) -> str:
        """Such as "row 7 of the range"."""
        return self.table.place(claim)

    def thresholds(self, given: Floats | None) -> Floats:
        """One for each claim, from one number or a column. With none given, 0."""
        thresholds = self._for_each(given, "threshold")
        blank = np.isnan(thresholds)
        if blank.any() and not blank.all():
            raise CellError(
                VALUE,
                f"threshold: the claim at {self.place(int(np.argmax(blank)))} has none:"
                " give every claim its threshold, or 0 if it has none",
            )
        return np.where(blank, 0.0, thresholds)

    def limits(self, given: Floats | None) -> Floats:
        """One for each claim, from one number or a column. A blank is no limit."""
        limits = self._for_each(given, "policy_limit")
        if given is not None and given.size > 1 and self._are_flags(limits):
            raise CellError(
                VALUE,
                "policy_limit: it holds only 0 and 1, which look like flags, not amounts:"
                " give each capped claim's own amount as its limit, and leave the others blank",
            )
        return np.where(np.isnan(limits), np.inf, limits)

    def _for_each(self, given: Floats | None, name: str) -> Floats:
        if given is None or np.isnan(given).all():
            return np.full(self.amounts.size, np.nan)
        if given.size == 1:
            return np.full(self.amounts.size, given[0])
        return self.table.beside(given, name)

    def _are_flags(self, limits: Floats) -> bool:
        """A true limit of 1, with claims in millions, has some claim at or below it."""
        stated = limits[np.isfinite(limits)]
        if not stated.size or not np.isin(stated, (0, 1)).all():
            return False
        return bool((stated == 0).any() or (self.amounts[limits == 1] > 1).all())


@dataclass(frozen=True)
class ClaimGroups:
    """`counts` claims lie above `lower` and up to `upper`, which is infinite for an open band."""

    lower: Floats
    upper: Floats
    counts: Floats
    table: Table

    def place(self, group: int) -> str:
        return self.table.place(group)


@quietly
def read_claims(value: Cell) -> Understood[ClaimList | ClaimGroups]:
    table = read_roles(read_block(value))
    refuse_several_tables(table)
    is_banded = labelled_bands(table) or (table.having(Role.FROM, Role.TO) and len(table.columns) > 1)
    is_counted = table.having(Role.COUNT) or not table.having(Role.AMOUNT)
    if is_banded and is_counted and (counts := table.one(Role.COUNT) or table.one(Role.UNKNOWN)):
        groups = _groups(table, counts)
        account = f"{shown(groups.counts.sum())} claims in {groups.counts.size:,} bands"
        used = [counts, labelled_bands(table), *table.having(Role.FROM, Role.TO, Role.EXPOSURE)]
        return Understood(groups, account, table.notes_after(used))
    column, parts = _amounts(table)
    amounts = table.values(column)
    account = f"{amounts.size:,} claims, {span(amounts)}"
    return Understood(ClaimList(amounts, table), account, table.notes_after([column], parts))


def _amounts(table: Table) -> Amounts:
    if len(table.having(Role.UNKNOWN)) > 1 and not table.having(Role.AMOUNT):
        raise CellError(
            VALUE,
            'it has several columns of numbers: head the amounts of the claims "loss", or head grouped claims'
            ' "from", "to" and "count"',
        )
    amounts = find_amounts(table)
    if amounts is None:
        raise no_amounts(table)
    for column in table.columns:
        if column is not amounts.column and (cure := _cure(table, column)):
            raise CellError(
                VALUE, f"{column.name} holds {column.role.value}, which a fit must allow for: {cure}"
            )
    refuse_unless_list(table, amounts, next(iter(table.having(Role.YEAR)), None))
    return amounts


def _cure(table: Table, column: Column) -> str | None:
    """For a column whose meaning a list of amounts would lose."""
    if column.role is Role.LIMIT:
        return "select the amounts as losses, and that column as policy_limit"
    if column.role is Role.THRESHOLD:
        return "select the amounts, from the ground up, as losses, and that column as threshold"
    if column.role is Role.FLAG and column.heading.says("censored|capped") and not table.having(Role.LIMIT):
        return "select the amounts as losses, and give each capped claim's own amount as its policy_limit"
    if column.role in WEIGHTS or column is labelled_bands(table):
        return 'give one row for each claim, or bands under the headings "from", "to" and "count"'
    return None


def _groups(table: Table, column: Column) -> ClaimGroups:
    ends, counts = band_ends(table), table.values(column)
    assert ends is not None
    refuse_non_counts(table, column)
    order = np.lexsort(ends[::-1])
    lower, upper = ends[0][order], ends[1][order]
    for wrong, fault in (
        (~((lower >= 0) & (upper > lower)), "must start at 0 or more, and end above its start"),
        (np.append(False, lower[1:] < upper[:-1]), "overlaps another: each claim must lie in one band only"),
    ):
        if wrong.any():
            raise CellError(NUM, f"the band at {table.place(int(order[np.argmax(wrong)]))} {fault}")
    return ClaimGroups(lower, upper, counts[order], replace(table, rows=table.rows[order]))
