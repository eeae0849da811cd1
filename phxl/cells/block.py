"""A range sorted into its numbers and everything else, quickly enough for a whole column."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from types import NoneType

import numpy as np

from phxl.cell_error import CellError
from phxl.cells.numbers import parse_column, read_number
from phxl.cells.values import COM_ERROR_RANGE, COM_OMITTED, Cell, as_rows, is_blank, is_range
from phxl.engine.numerics import Floats

Place = tuple[int, int]
_NUMERIC = {float, int, np.float64}


@dataclass(frozen=True)
class Block:
    numbers: Floats
    """Two-dimensional, and NaN wherever a cell is not a number."""
    others: dict[Place, Cell]
    """The cells that are neither numbers nor blank, in reading order."""
    decimal: str | None = None
    """The decimal mark that the range's numbers typed as text agree on."""
    transposed: bool = False

    def transpose(self) -> Block:
        others = dict(sorted(((column, row), cell) for (row, column), cell in self.others.items()))
        return Block(self.numbers.T, others, self.decimal, not self.transposed)

    def name(self, row: int, column: int) -> str:
        """A place, as the user sees it."""
        rows, columns = self.numbers.shape[:: -1 if self.transposed else 1]
        if self.transposed:
            row, column = column, row
        if columns == 1 or rows == 1:
            return f"row {row + 1} of the range" if columns == 1 else f"column {column + 1} of the range"
        return f"row {row + 1}, column {column + 1} of the range"

    def refusal(self, place: Place) -> CellError:
        """Why the cell at this place is not a number."""
        try:
            read_number(self.others.get(place), self.decimal)
        except CellError as error:
            return type(error)(error.code, f"at {self.name(*place)}, {error.message}")
        raise AssertionError("the cell is a number")


def read_block(value: Cell) -> Block:
    cells, width = _flattened(value)
    kinds = set(map(type, cells))
    odd = [] if kinds <= _NUMERIC | {NoneType} else _odd_places(cells)
    set_aside = {index: cells[index] for index in odd}
    for index in odd:
        cells[index] = None
    try:
        numbers = np.fromiter(cells, float, len(cells)) if kinds <= _NUMERIC else np.array(cells, float)
    except OverflowError:
        numbers = np.array(
            [np.inf if cell is not None and abs(cell) > 1e308 else cell for cell in cells], float
        )
    if not (numbers.min() > COM_ERROR_RANGE[1] and numbers.max() < np.inf):
        suspect = ~np.isfinite(numbers) | ((numbers >= COM_OMITTED) & (numbers <= COM_ERROR_RANGE[1]))
        set_aside |= {i: cells[i] for i in np.flatnonzero(suspect).tolist() if cells[i] is not None}
        numbers[suspect] = np.nan

    parsed, decimal = parse_column({cell for cell in set_aside.values() if isinstance(cell, str)})
    others = {}
    for index in sorted(set_aside):
        cell = set_aside[index]
        number = parsed.get(cell) if isinstance(cell, str) else _number_or_none(cell)
        if number is not None:
            numbers[index] = number
        elif not is_blank(cell):
            others[divmod(index, width)] = cell
    return Block(numbers.reshape(-1, width), others, decimal)


def _flattened(value: Cell) -> tuple[list[Cell], int]:
    """The cells in reading order, and the width. A long column, the usual case, takes one pass."""
    if isinstance(value, list | tuple) and value and is_range(value[0]):
        with suppress(TypeError, ValueError):
            return [cell for [cell] in value], 1
    rows = as_rows(value)
    return list(chain.from_iterable(rows)), len(rows[0])


def _odd_places(cells: list[Cell]) -> list[int]:
    return [index for index, cell in enumerate(cells) if cell is not None and type(cell) not in _NUMERIC]


def _number_or_none(cell: Cell) -> float | None:
    try:
        return read_number(cell)
    except CellError:
        return None
