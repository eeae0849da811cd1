"""Bands of size, as columns headed from and to, or as labels such as "25k - 50k"."""

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.tables import labels
from phxl.cells.tables.column import Column
from phxl.cells.tables.headings import WEIGHTS, Role
from phxl.cells.tables.table import Table
from phxl.cells.values import quoted
from phxl.engine.numerics import Floats

# "0 - 1,000" and "1,001 - 2,000" meet: the gap is one unit of money, and small beside the bands.
_WIDEST_GAP = 1.0
_GAP_TO_WIDTH = 0.02


def labelled_bands(table: Table) -> Column | None:
    for column in table.having(Role.REMARK):
        words = column.labels
        is_other = column.heading.says("age|ages|term|insured|tiv|premium|limits?")
        if words and not is_other and 2 * sum(bool(labels.band(word)) for word in words) >= len(words):
            return column
    return None


def refuse_bands(table: Table, column: Column) -> None:
    ends = table.having(Role.FROM, Role.TO) if column.role is not Role.AMOUNT else []
    sizes = table.having(Role.REMARK, saying="size|amount") if column.role in WEIGHTS else []
    if bands := [one for one in (labelled_bands(table), *ends, *sizes) if one and one is not column]:
        raise CellError(
            VALUE,
            f"{column.name} goes with the bands of size in {bands[0].name}, and is not a list of losses:"
            ' fit a family to the bands and their "count" with PH_FIT, and price that',
        )


def band_ends(table: Table) -> tuple[Floats, Floats] | None:
    """Each row's lower and upper end, if the table has bands. An open band ends at infinity."""
    start, end = table.one(Role.FROM), table.one(Role.TO)
    if start and not end:
        end = next((column for column in table.columns if column.heading.is_just("max|maximum")), None)
    if start or end:
        unknown = np.full(table.rows.size, np.nan)
        lower = (
            np.nan_to_num(open_ended(table, start, np.nan), nan=np.nan, posinf=np.nan) if start else unknown
        )
        upper = open_ended(table, end, np.inf) if end else unknown
    elif column := labelled_bands(table):
        lower, upper = _from_labels(table, column)
    else:
        return None
    return _joined(lower, upper)


def open_ended(table: Table, column: Column, blank: float) -> Floats:
    """With a word such as "unlimited" as infinity."""
    for row in np.flatnonzero(column.codes).tolist():
        if not labels.is_open_end(column.words[column.codes[row]]):
            raise table.block.refusal((int(table.rows[row]), column.index))
    return np.where(column.codes > 0, np.inf, np.nan_to_num(column.numbers, nan=blank))


def _from_labels(table: Table, column: Column) -> tuple[Floats, Floats]:
    ends = []
    for row, code in enumerate(column.codes.tolist()):
        word = table.block.words[code]
        if not (found := labels.band(word)):
            raise CellError(
                VALUE,
                f"{table.place(row, column)} is {quoted(word) if code else 'blank'}, which is not a band of"
                ' size: write it as "25k - 50k", "up to 25k" or "over 50k"',
            )
        ends.append(found)
    lower, upper = np.array(ends).T
    return lower, upper


def _joined(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """An end that is not stated is that of the next band."""
    order = np.lexsort((np.nan_to_num(lower, nan=-np.inf), np.where(np.isnan(upper), lower, upper)))
    low, high = lower[order], upper[order]
    low = np.where(np.isnan(low), np.append(0.0, high[:-1]), low)
    high = np.where(np.isnan(high), np.append(low[1:], np.inf), high)
    with np.errstate(invalid="ignore"):
        gaps = low[1:] - high[:-1]
        meet = (gaps > 0) & (gaps <= np.minimum(_WIDEST_GAP, _GAP_TO_WIDTH * (high - low)[:-1]))
    # The round one of 999 and 1,000, or of 1,000 and 1,001.
    shared = np.where(low[1:] % 10 == 0, low[1:], high[:-1])
    low[1:], high[:-1] = np.where(meet, shared, low[1:]), np.where(meet, shared, high[:-1])
    back = np.argsort(order)
    return low[back], high[back]
