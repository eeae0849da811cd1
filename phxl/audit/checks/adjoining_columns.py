"""Calls on some columns of a table, whose other columns show that its rows are not claims."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count, takewhile

import numpy as np

from phxl.audit.calls import PhxlCall, Range
from phxl.audit.findings import Finding
from phxl.audit.structure.model import Model
from phxl.audit.values.subjects import Subject
from phxl.cell_error import CellError
from phxl.cells.block import read_block
from phxl.cells.tables.headings import INCURRED, OUTSTANDING, PAID, Role
from phxl.cells.tables.roles import read_roles
from phxl.cells.tables.selection import doubt_hidden
from phxl.cells.tables.table import names
from phxl.functions import FUNCTIONS
from phxl.headless.workbook.address import Area, Cell
from phxl.headless.workbook.book import Rows

_LOSSES = frozenset({"risk", "risk1", "risk2", "severity", "losses", "parameters"})
# The cells that may be read again, in all. A range that slides down a long list would have no end of them.
_BUDGET = 5_000_000
# A table costs as much as this many cells, however small it is.
_OVERHEAD = 20_000


def hidden_by_columns(model: Model, subjects: list[Subject]) -> Iterator[Finding]:
    doubts: dict[Area, str] = {}
    budget = _BUDGET
    for subject in subjects:
        for area in dict.fromkeys(_ranges_of_losses(subject)) if subject.calls else ():
            if area not in doubts and budget > 0:
                rows, taken = _whole_table(model, model.book.used_part(area))
                budget -= _OVERHEAD + sum(map(len, rows))
                doubts[area] = _doubt(rows, taken) if len(rows) > 2 else ""
            if doubt := doubts.get(area):
                message = f"The rows of {area} may not be one list of losses. In the whole table, {doubt}."
                yield Finding(subject.where, "doubtful-input", message, area)


def _ranges_of_losses(subject: Subject) -> Iterator[Area]:
    for call in subject.calls:
        for place, given in enumerate(call.arguments):
            area = isinstance(given, Range) and getattr(given.rows, "area", None)
            if area and area.height > 1 and _takes_losses(call, place):
                yield area


def _takes_losses(call: PhxlCall, place: int) -> bool:
    declared = FUNCTIONS[call.function].arguments
    return not isinstance(call.result, CellError) and declared[min(place, len(declared) - 1)].name in _LOSSES


def _whole_table(model: Model, area: Area) -> tuple[Rows, range]:
    """The headings and the rows taken, as wide as the headings run, and the places of the columns taken."""
    value, columns = model.book.sheet(area.sheet).value, range(area.left, area.right + 1)

    def has_number(row: int) -> bool:
        return any(isinstance(value(row, column), float) for column in columns)

    first = next(filter(has_number, range(area.top, area.bottom + 1)), area.top)
    top = next((row for row in range(first, 0, -1) if all(_is_text(value(row, at)) for at in columns)), 0)
    before, after = (
        len(list(takewhile(lambda column: _is_text(value(top, column)), count(start, step))))
        for start, step in ((area.left - 1, -1), (area.right + 1, 1))
    )
    if not before + after:
        return [], range(0)
    whole = Area(area.sheet, first, area.left - before, area.bottom, area.right + after)
    # A formula may already have picked one row of each claim, and left the others blank or 0.
    picking = [at - whole.left for at in columns if model.is_calculated(Cell(area.sheet, first, at))]
    rows = [row for row in model.book.rows(whole) if all(row[at] for at in picking)]
    return model.book.rows(whole._replace(top=top, bottom=top)) + rows, range(before, before + area.width)


def _is_text(value: object) -> bool:
    return isinstance(value, str) and bool(value)


def _doubt(rows: Rows, taken: range) -> str:
    # What is no table as a whole says nothing about the part that was taken.
    with suppress(CellError), np.errstate(all="ignore"):
        table = read_roles(read_block(rows))
        if not table.block.transposed and (doubt := doubt_hidden(table, taken)):
            return str(doubt)
        money = table.having(Role.AMOUNT)
        rest = [
            one for one in money if one.index not in taken and one.heading.says(f"{OUTSTANDING}|{INCURRED}")
        ]
        if rest and [one.heading.says(PAID) for one in money if one.index in taken] == [True]:
            return f"{names(rest)} shows that what is paid is not the whole claim: price the incurred amounts"
    return ""
