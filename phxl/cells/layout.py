"""Finds the data in a range as people keep it: titles, headers, labels, blank rows and totals."""

import re
from typing import NamedTuple

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.block import Block, Place
from phxl.cells.values import Cell, error_code, quoted, tidy
from phxl.engine.errors import shown
from phxl.engine.numerics import Floats, Indices

TOTAL = re.compile(r"\b(?:(?:sub-?|grand)?totals?|sum|summe|gesamt\w*|totaal|totale|somme)\b|^[σ∑]$")
_STATISTIC = re.compile(r"(?:average|avg|mean|median|count|max|maximum|min|minimum|st\.? ?dev|sd)\W*")
_MISSING = re.compile(
    r"n/?a|n\.a\.?|nan|nil|none|null|tb[acd]|unknown|missing|unlimited|inf|true|false|[-–—?.]+"
)
_NUMERAL = re.compile(r"[-+(<>~$€£. ]*[0-9]")
_WORD = re.compile(r"[^\W\d]{4}")
_MOST_HEADER_ROWS = 12


class Layout(NamedTuple):
    data: Floats
    """The rows and columns that hold numbers. NaN is a blank."""
    rows: Indices
    columns: Indices
    headers: list[str]
    """The words above each column, or ""."""
    has_labels: bool
    notes: list[str]
    block: Block

    def name(self, row: int, column: int) -> str:
        return self.block.name(int(self.rows[row]), int(self.columns[column]))

    def complete(self) -> Floats:
        """The data, where a blank beside a number would lose that number's meaning."""
        blanks = np.argwhere(np.isnan(self.data))
        if blanks.size:
            raise CellError(
                VALUE, f"{self.name(*blanks[0])} is blank beside a number: fill it in, or clear the other"
            )
        return self.data


def is_label(cell: Cell) -> bool:
    """Words, as against a mistyped number or a stand-in for a missing one."""
    if not isinstance(cell, str) or error_code(cell):
        return False
    text = tidy(cell).lower()
    if _MISSING.fullmatch(text):
        return False
    return not _NUMERAL.match(text) or bool(_WORD.search(text))


def extent(block: Block) -> tuple[Indices, Indices]:
    """The rows and the columns that hold a number."""
    filled = ~np.isnan(block.numbers)
    return np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))


def read_layout(block: Block) -> Layout:
    """For data that run down the columns."""
    for place, cell in block.others.items():
        if error_code(cell):
            raise block.refusal(place)
    rows, columns = extent(block)
    if not rows.size:
        if block.others:
            raise block.refusal(next(reversed(block.others)))
        raise CellError(VALUE, "the range is blank: point at the cells that hold the data")
    top, left = int(rows[0]), int(columns[0])
    above: dict[Place, str] = {}
    totals: dict[int, Place] = {}
    has_labels = False
    filled = set(rows.tolist()) if len(block.others) > _MOST_HEADER_ROWS else rows
    for place, cell in block.others.items():
        row, column = place
        if not is_label(cell):
            raise block.refusal(place)
        text = tidy(cell)
        if row < top:
            above[place] = text
        elif TOTAL.search(text.lower()) and row in filled:
            totals[row] = place
        elif column >= left or _STATISTIC.fullmatch(text.lower()) or row not in filled:
            raise block.refusal(place)
        else:
            has_labels = True

    notes = _notes_on_words(block, above, has_labels)
    if totals:
        kept = rows[~np.isin(rows, list(totals))]
        notes += _checked_totals(block, totals, kept)
        rows = kept
    data = block.numbers if rows.size == len(block.numbers) else block.numbers[rows]
    return Layout(data[:, columns], rows, columns, _headers(above, columns), has_labels, notes, block)


def _notes_on_words(block: Block, above: dict[Place, str], has_labels: bool) -> list[str]:
    header_rows = sorted({row for row, _ in above})
    if len(header_rows) > _MOST_HEADER_ROWS:
        raise block.refusal(next(place for place in above if place[0] == header_rows[_MOST_HEADER_ROWS]))
    notes = [f"Taken as headings: {', '.join(map(quoted, list(above.values())[:8]))}."] if above else []
    return [*notes, "The words beside the numbers are taken as their labels."] if has_labels else notes


def _headers(above: dict[Place, str], columns: Indices) -> list[str]:
    """The last row of words, joined to any rows above it that also cover every column."""
    header_rows = sorted({row for row, _ in above})
    places = columns.tolist()
    used = header_rows[-1:]
    for row in reversed(header_rows[:-1]):
        if len(places) == 1 or any((row, column) not in above for column in places):
            break
        used.insert(0, row)
    return [" ".join(above.get((row, column), "") for row in used).strip() for column in places]


def _checked_totals(block: Block, totals: dict[int, Place], kept: Indices) -> list[str]:
    """A total is plain when it is the sum of every row, or of the rows since the total before it."""
    whole = np.nansum(block.numbers[kept], axis=0)
    previous = 0
    for row, place in totals.items():
        section = kept[kept.searchsorted(previous) : kept.searchsorted(row)]
        stated = block.numbers[row]
        filled = ~np.isnan(stated)
        sums = (whole, np.nansum(block.numbers[section], axis=0))
        if not (kept.size and any(np.allclose(stated[filled], total[filled], 1e-9, 0) for total in sums)):
            wrong = int(np.argmax(filled & ~np.isclose(stated, whole, 1e-9, 0)))
            raise CellError(
                VALUE,
                f"{block.name(*place)} is labelled {quoted(block.others[place])}, but {shown(stated[wrong])}"
                f" is not the sum of the others, {shown(whole[wrong])}: leave it out of the range",
            )
        previous = row
    return [
        f"Left out the total labelled at {block.name(*place)}, which is the sum of the others."
        for place in list(totals.values())[:8]
    ]
