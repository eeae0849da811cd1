"""What shows that a column of amounts is not a plain list of losses."""

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.tables import labels
from phxl.cells.tables.amounts import Amounts
from phxl.cells.tables.bands import refuse_bands
from phxl.cells.tables.column import Column
from phxl.cells.tables.headings import NAMES, PREMIUM, Role
from phxl.cells.tables.rows import refuse_other_rows
from phxl.cells.tables.table import Table, claims_formula, names
from phxl.cells.values import quoted

_SCALES = (Role.LIMIT, Role.THRESHOLD, Role.EXPOSURE)
_USUAL_PERIODS = [unit * 10**power for unit in (1, 1.5, 2, 2.5, 3, 4, 5, 7.5) for power in range(7)]
# Simulated years such as 2, 5 and 40 are too few and too early to be return periods.
_LEAST_PERIODS_TIMES_LONGEST = 150


def refuse_unless_list(table: Table, amounts: Amounts, years: Column | None = None) -> None:
    """Beside a plain list, any other numbers might be its weights."""
    column, parts = amounts
    refuse_bands(table, column)
    refuse_curve(table, column)
    refuse_other_rows(table, column, years)
    doubtful = [one for one in table.having(Role.UNKNOWN, Role.PERCENTILE) if one not in (column, *parts)]
    for other in doubtful:
        if not other.has_numbers:
            table.values(other)
        if other.role is Role.PERCENTILE:
            cure = 'give the chance of exceeding each loss, headed "EP"'
            raise CellError(VALUE, f"{other.name} marks points of a curve: {cure}")
    if doubtful:
        raise CellError(
            VALUE,
            f'{names(doubtful)} may say how likely each row is: if so, head it "probability", "count",'
            ' "rate", "return period" or "year"; if not, leave it out, or give'
            f" {claims_formula(column, None, years or 'none')}",
        )


def refuse_curve(table: Table, amounts: Column) -> None:
    """The points of a curve are not equally likely losses."""
    for column in table.having(*NAMES):
        hints = list(filter(labels.hints_at_curve, column.labels))
        # Each point of a curve has a label of its own.
        if len(hints) > max(1, table.rows.size / 2) and not column.heading.says(labels.POLICY_TERM):
            raise CellError(
                VALUE,
                f"labels such as {quoted(hints[0])} mark points of a curve, which are not equally likely:"
                ' give the years as numbers under "return period", or leave the labels out if the rows are'
                " a list",
            )
    for column in table.columns:
        if column is not amounts and column.has_numbers and _is_axis(column, amounts):
            as_list = claims_formula(amounts, "none", column if column.role is Role.YEAR else "none")
            raise CellError(
                VALUE,
                f"{names([column, amounts])} look like a curve or a profile, not a list of losses: head a"
                ' curve "limit" and "ILF" or "LEV", or "return period" and "loss"; give a profile a risk text'
                f" for each band; for a list, give {as_list}",
            )


def _is_axis(column: Column, amounts: Column) -> bool:
    """It has one row for each limit or return period, and the amounts move with it or are not losses."""
    is_scale = amounts.role in _SCALES and not amounts.heading.says("loss")
    if (is_scale and column.role not in NAMES) or (
        column.role is Role.LIMIT and amounts.heading.says(PREMIUM)
    ):
        return True
    size, is_periods = column.numbers.size, _are_usual_periods(column)
    if not (is_periods or column.role in _SCALES) or size < 3 or not column.is_unique:
        return False
    changes = np.diff(amounts.numbers[np.argsort(column.numbers)])
    if is_periods:
        return bool((changes > 0).all())
    # Losses often rise with their sums insured, so it takes more rows to make a curve of those.
    is_long = size > (2 if column.role is Role.LIMIT else 4)
    is_curve = is_long and ((changes > 0).all() or ((changes < 0).all() and size > 3))
    return bool(is_curve or (amounts.role is not Role.AMOUNT and (np.diff(column.numbers) > 0).all()))


def _are_usual_periods(column: Column) -> bool:
    numbers = column.numbers
    if column.role is not Role.YEAR or numbers.size > len(_USUAL_PERIODS):
        return False
    return bool(
        np.isin(numbers, _USUAL_PERIODS).all()
        and numbers.max() * numbers.size >= _LEAST_PERIODS_TIMES_LONGEST
    )
