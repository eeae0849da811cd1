"""Which rows are one claim."""

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.loss_runs.finding import Fields
from phxl.cells.loss_runs.sheet import Sheet, id_text
from phxl.cells.loss_runs.times import years_in
from phxl.cells.tables.column import Column, distinct, paired
from phxl.cells.tables.headings import OCCURRENCE, VALUATION, Role
from phxl.cells.tables.patterns import is_revalued_yearly, restarts
from phxl.cells.tables.table import Table
from phxl.cells.understood import Caveat
from phxl.engine.numerics import Indices, ranks

# Excel keeps 15 digits of a number.
_LONGEST_ID = 1e15


def group_rows(sheet: Sheet, fields: Fields, is_year_named: bool) -> tuple[Indices, list[str]]:
    """Each row's claim, counted in order of first appearance.

    A number that comes again in another year is another claim, unless the valuations show a corrected year.
    """
    table, figures, claim, year, valued, _ = fields
    if claim is None:
        return np.arange(table.rows.size), []
    ids = _ids(sheet, table, claim)
    if year is None or distinct(in_year := paired(ids, ranks(years_in(table, year)))) == distinct(ids):
        return ids, []
    by_year = ranks(np.unique(in_year, return_index=True)[1])[in_year]
    is_expected = claim.heading.names_event or restarts(claim, year.as_years)
    for column in [valued] if valued else table.having(Role.DATE, saying=VALUATION):
        if not is_expected and column.as_years.holds_years and distinct(paired(ids, column.keys)) == ids.size:
            return ids, [
                Caveat(f"Some claims change their {year.name} between valuations. The latest is taken.")
            ]
    if not is_year_named and is_revalued_yearly(claim, year.as_years, figures.column):
        raise CellError(
            VALUE,
            f"year: the same {claim.name} comes again in each {year.name}: name that column as valuation if"
            " it dates the figures, or as year if they are different claims",
        )
    note = f"The same {claim.name} is in several years, and is taken as another claim in each."
    return by_year, [] if is_expected else [Caveat(note)]


def on_occurrences(fields: Fields, claims: Indices) -> list[str]:
    """Most treaties add up the claimants of one accident."""
    notes: list[str] = []
    for column in fields.rest.having(Role.ID, saying=OCCURRENCE):
        events = paired(fields.year.as_years.keys, column.keys) if fields.year else column.keys
        if column.is_full and distinct(paired(events, claims)) > distinct(events):
            cure = "for a cover by occurrence, name that column as claim"
            notes.append(
                Caveat(f"Several claims have the same {column.name}, and are layered apart: {cure}.")
            )
    return notes


def _ids(sheet: Sheet, table: Table, column: Column) -> Indices:
    table.refuse_blanks(column)
    cells = sheet.cells(table, column)
    if any(not isinstance(cells[row], str) for row in np.flatnonzero(column.numbers >= _LONGEST_ID).tolist()):
        raise CellError(
            VALUE, f"claim: the numbers in {column.name} have lost their last digits: paste them as text"
        )
    known: dict[str, int] = {}
    ids = {cell: known.setdefault(id_text(cell).casefold(), len(known)) for cell in dict.fromkeys(cells)}
    return np.fromiter(map(ids.__getitem__, cells), np.intp, len(cells))
