"""What the rest of a table shows about the columns taken from it, in a file or on a sheet."""

from collections.abc import Collection
from contextlib import suppress

from phxl.cell_error import CellError
from phxl.cells.tables.headings import WEIGHTS, Role
from phxl.cells.tables.lists import refuse_curve
from phxl.cells.tables.money import refuse_currencies
from phxl.cells.tables.roles import codes_in, dividers, year_column
from phxl.cells.tables.rows import Doubt, doubt_about_rows
from phxl.cells.tables.table import Table
from phxl.cells.values import listed


def doubt_hidden(table: Table, taken: Collection[int]) -> Doubt | None:
    """One that a reader of only the columns `taken` could not see."""
    figures = [one for one in table.columns if one.index in taken and one.has_numbers]
    amounts = [one for role in (Role.AMOUNT, Role.UNKNOWN) for one in figures if one.role is role]
    amounts.sort(key=lambda one: one.as_years.holds_years and one.role is Role.UNKNOWN)
    if not amounts:
        return None
    for column in dividers(table):
        if column.index not in taken:
            fault = f"there are several tables, since {column.name} holds {listed(codes_in(column))}"
            return Doubt(fault, "take the rows of one of them", None, column)
    left = [one for one in table.columns if one.index not in taken]
    for column in left if amounts[0].role is Role.AMOUNT else ():
        pair = table.without(*(one for one in table.columns if one not in (column, amounts[0])))
        try:
            refuse_currencies(pair, amounts[0])
            if not table.having(*WEIGHTS):
                refuse_curve(pair, amounts[0])
        except CellError as error:
            fault, _, cure = error.message.partition(": ")
            return Doubt(fault, cure, None, column)
    by = next(iter(table.having(Role.RATE, Role.RETURN_PERIOD, Role.EXCEEDANCE)), None)
    with suppress(CellError):
        by = by or year_column(table)
    by = by or next((one for one in figures if one.as_years.holds_years and one is not amounts[0]), None)
    doubt = doubt_about_rows(table, amounts[0], by)
    is_hidden = doubt and any(one and one.index not in taken for one in (doubt.claim, doubt.steps))
    return doubt if is_hidden else None
