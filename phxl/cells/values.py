"""What a cell can hold, and how a range arrives."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from phxl.cell_error import COM_ERROR_BASE, ERROR_NUMBERS, VALUE, CellError

Cell = Any
Rows = Sequence[Sequence[Cell]]

_COM_ERRORS = {COM_ERROR_BASE + number: code for code, number in ERROR_NUMBERS.items()}
# Excel keeps adding errors, all numbered from 2000.
COM_ERROR_RANGE = (COM_ERROR_BASE + 2000, COM_ERROR_BASE + 2099)
MOST_LISTED = 8
COM_OMITTED = -2147352572
INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad"))


class PassedError(CellError):
    """An error that an argument already held. It outranks any fault found in another argument."""


def tidy(text: str) -> str:
    """Without invisible characters, and with every run of space, of any kind, as one plain space."""
    return " ".join((text if text.isascii() else text.translate(INVISIBLE)).split())


def is_blank(cell: Cell) -> bool:
    if isinstance(cell, str):
        return not tidy(cell)
    return cell is None or (type(cell) is int and cell == COM_OMITTED)


def error_code(cell: Cell) -> str | None:
    """The Excel error that a cell holds, in whichever form the host hands it over."""
    if isinstance(cell, CellError):
        return cell.code
    if isinstance(cell, str):
        code = cell.strip().upper()
        return code if code in ERROR_NUMBERS else None
    is_number = isinstance(cell, int | float | np.number)
    if is_number and COM_ERROR_RANGE[0] <= cell <= COM_ERROR_RANGE[1] and cell == int(cell):
        return _COM_ERRORS.get(int(cell), VALUE)
    return None


def pass_on_error(cell: Cell, place: str = "the cell") -> None:
    if code := error_code(cell):
        cause = f" ({cell.message})" if isinstance(cell, CellError) and cell.message else ""
        raise PassedError(code, f"{place} holds {code}{cause}: mend that cell first")


def is_range(value: Cell) -> bool:
    return isinstance(value, list | tuple | np.ndarray)


def as_rows(value: Cell) -> Rows:
    """Any argument as rows of one length. A flat list is a row."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not is_range(value):
        return [[value]]
    if not value:
        return [[None]]
    if not is_range(value[0]):
        return [value]
    if not set(map(type, value)) <= {list, tuple, np.ndarray} or len(set(map(len, value))) > 1:
        raise CellError(VALUE, "the rows of the range differ in length: give a rectangular range")
    return value if len(value[0]) else [[None]]


def is_one_cell(value: Cell) -> bool:
    if isinstance(value, np.ndarray):
        return value.size <= 1
    return not is_range(value) or not value or (len(value) == 1 and is_one_cell(value[0]))


def single_cell(value: Cell) -> Cell:
    rows = as_rows(value)
    if len(rows) > 1 or len(rows[0]) > 1:
        raise CellError(VALUE, f"it is a range of {len(rows)} x {len(rows[0])} cells: give one cell")
    return rows[0][0]


def quoted(cell: Cell) -> str:
    """A cell's content, short enough for a message."""
    if isinstance(cell, bool | np.bool_):
        return str(cell).upper()
    text = "".join(letter if letter.isprintable() else " " for letter in str(cell)[:61])
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'


def listed(items: Sequence[str], most: int = MOST_LISTED) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def nearest(word: str, known: Iterable[str]) -> str:
    """The cure for a misspelt name. One that only resembles another, as meanlog does mean, gets the list."""
    from difflib import get_close_matches

    names = list(known)
    completions = [name for name in names if len(word) > 2 and name.startswith(word)]
    slips = [name for name in names if _may_be_slip(word, name)]
    close = completions if len(completions) == 1 else get_close_matches(word[:60], slips, n=1, cutoff=0.7)
    return f"did you mean {close[0]}?" if close else f"use one of {', '.join(names)}"


def _may_be_slip(word: str, name: str) -> bool:
    """var is not tvar, and pareto2 is not pareto1."""
    same_digits = list(filter(str.isdigit, word)) == list(filter(str.isdigit, name))
    return word[:1] == name[:1] and same_digits and abs(len(word) - len(name)) <= 1 + len(name) // 12
