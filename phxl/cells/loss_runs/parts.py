"""Rows of one claim that are about to be added up must be parts of it, and not versions of one figure."""

import re

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.loss_runs.valuations import in_doubt, is_level
from phxl.cells.tables import labels
from phxl.cells.tables.amounts import SUM_ROUNDING
from phxl.cells.tables.column import Column, distinct, paired
from phxl.cells.tables.headings import NAMES, PART, Role
from phxl.cells.tables.patterns import is_time
from phxl.cells.tables.roles import codes_in, several_tables
from phxl.cells.tables.table import Table, names
from phxl.cells.understood import Caveat
from phxl.cells.values import quoted
from phxl.engine.numerics import Indices

_RECOVERY = re.compile(r"(?:\w+ )?(?:recover\w+|salvage|subro\w*|regress|recours|refund)")


def check_parts(table: Table, cells: Indices, amounts: Column, is_named: bool, is_valued: bool) -> list[str]:
    """`cells` has the same number for the rows of one claim, or with `is_valued` of one of its valuations."""
    if distinct(cells) == cells.size:
        return []
    varying = [one for one in table.columns if one.varies_within(cells)]
    _refuse_recoveries(varying, amounts)
    steps = _steps(varying, cells, amounts, is_named)
    alike = paired(cells, amounts.keys)
    for column in varying:
        alike = paired(alike, column.keys)
    twins = f"{table.two_alike(alike, amounts)} and all else" if distinct(alike) < alike.size else ""
    if twins and is_valued:
        raise CellError(VALUE, f"{twins}: delete the duplicates, or add a column that tells the rows apart")
    parts = [one for one in varying if one.heading.says(PART)]
    is_dated = any(is_time(one, None) for one in varying)
    if is_level(amounts) and not (is_dated or is_named or parts):
        if not is_valued:
            raise in_doubt(None, amounts)
        raise CellError(
            VALUE, "claim: some have several rows at one valuation: name the column to add them up"
        )
    # The user who names the claims has already said that the parts of one belong together.
    if not is_dated and (steps or (not is_named if parts else is_level(amounts))):
        over = f" over {names(steps or parts)}" if steps or parts else ""
        return [Caveat(f"A claim's rows are added up{over}: check that each is a part of it.")]
    return [Caveat(f"Check for duplicates: {twins}, and are added.")] if twins else []


def _refuse_recoveries(varying: list[Column], amounts: Column) -> None:
    for column in varying:
        for code, word in zip(column.distinct_codes, column.labels, strict=False):
            if (
                _RECOVERY.fullmatch(labels.plain(word))
                and np.nansum(amounts.numbers[column.codes == code]) > 0
            ):
                raise CellError(
                    VALUE,
                    f"the rows with {quoted(word)} under {column.name} would add to their claims: make their"
                    " amounts negative, or leave those rows out",
                )


def _steps(varying: list[Column], cells: Indices, amounts: Column, is_named: bool) -> list[Column]:
    """The columns that tell every claim's rows apart by one short list, if that may be a list of parts."""
    steps = [
        column
        for column in varying
        if column.role in NAMES | {Role.UNKNOWN, Role.PERCENTILE}
        if not (column.heading.describes or is_time(column, None))
        if distinct(column.keys) <= np.bincount(cells).max()
        and distinct(paired(cells, column.keys)) == cells.size
    ]
    for column in steps:
        sums = np.bincount(column.keys, np.nan_to_num(amounts.numbers))
        has_total = sums.size > 2 and np.isclose(2 * sums.max(), sums.sum(), SUM_ROUNDING, 0)
        is_quantile = column.role is Role.PERCENTILE or not column.is_whole
        if has_total or is_quantile or not (is_named or column.has_numbers):
            raise several_tables(column, codes_in(column))
    return steps
