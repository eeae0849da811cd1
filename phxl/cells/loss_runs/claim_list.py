"""A loss run written out again, with one row a claim."""

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.loss_runs.amounts import named_figures
from phxl.cells.loss_runs.naming import column_named, is_blank_column, listed_names
from phxl.cells.loss_runs.reading import LossRun
from phxl.cells.loss_runs.sheet import Sheet, id_text
from phxl.cells.loss_runs.times import years_in
from phxl.cells.tables.column import distinct
from phxl.cells.tables.headings import CLAIM_YEAR, Role
from phxl.cells.tables.labels import possible_summaries
from phxl.cells.values import Cell, quoted
from phxl.engine.numerics import Indices, ranks


def claim_list(sheet: Sheet, run: LossRun, kept: Indices, also: str) -> list[list[Cell]]:
    """`kept` are the claims to show, and `also` the headings of further columns."""
    columns = [["Claim", *_ids(sheet, run, run.last_rows[kept])]]
    if run.years is not None:
        columns.append([CLAIM_YEAR, *run.years[kept].tolist()])
    columns.append(["Claim amount", *run.amounts[kept].tolist()])
    columns += [[name.lstrip("+ "), *_carried(run, name, kept)] for name in listed_names(run.table, also)]
    return list(map(list, zip(*columns, strict=True)))


def _ids(sheet: Sheet, run: LossRun, rows: Indices) -> list[Cell]:
    """When the list is read again, no two may be alike, and none may pass for a total."""
    places = [f"row {place + 1}" for place in run.table.rows[rows].tolist()]
    if run.claim_column is None:
        return places
    typed = sheet.cells(run.table, run.claim_column)
    cells = [typed[row] if isinstance(typed[row], int | float) else str(typed[row]) for row in rows.tolist()]
    if possible_summaries(cells):
        return places
    if distinct(ranks(run.claim_column.keys[rows])) == rows.size:
        return cells
    return [f"{id_text(cell)} ({place})" for cell, place in zip(cells, places, strict=True)]


def _carried(run: LossRun, name: str, kept: Indices) -> list[Cell]:
    if is_blank_column(run.table, name.lstrip("+ ")):
        return [""] * kept.size
    if name.startswith("+"):
        figures = named_figures(run.table, name[1:], "also")
        if figures.values.shape != run.figures.values.shape:
            raise CellError(VALUE, f"also: {quoted(name)} is not given at the same ages as the amount")
        given = run.latest(figures._replace(values=np.where(np.isnan(figures.values), np.nan, 1.0)))
        return np.where(given > 0, run.latest(figures).astype(object), "")[kept].tolist()
    if (column := column_named(run.table, "also", name)) is None:
        return [""] * kept.size
    rows = run.last_rows[kept]
    if len(column.dates) == 1 and (column.labels or column.role in (Role.DATE, Role.YEAR)):
        numbers = column.dates[0]
    else:
        numbers = (
            years_in(run.table, column) if column.role is Role.YEAR and not column.dates else column.numbers
        )
    pairs = zip(numbers[rows].tolist(), column.codes[rows].tolist(), strict=True)
    return [number if number == number else column.words[code] if code else "" for number, code in pairs]
