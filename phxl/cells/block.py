"""A range sorted into its numbers and everything else, quickly enough for a whole sheet of model output."""

from __future__ import annotations

import struct
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import chain, count, pairwise
from operator import iadd
from types import NoneType

import numpy as np

from phxl.cell_error import CellError
from phxl.cells.numbers import number_text, parse_column, read_number
from phxl.cells.values import COM_ERROR_RANGE, Cell, Rows, as_rows, error_code, is_blank, is_range
from phxl.engine.numerics import Floats, Indices, Mask

Place = tuple[int, int]
_NUMBER_OR_BLANK = {float, int, np.float64, NoneType}
_BOOLEANS = {bool, np.bool_}
# Few enough cells to stay in the processor's cache.
_BATCH_CELLS = 16384
# Words slow the batch that they are in, so the headings have a short one.
_HEAD_ROWS = 16
# With fewer rows than this, a pass for each column costs more than it saves.
_TALL_BATCH = 64


@dataclass(frozen=True)
class Block:
    numbers: Floats
    """Two-dimensional, and NaN wherever a cell is not a number."""
    codes: Indices
    """Where this is above 0, the cell is neither a number nor blank, and holds `words[code]`."""
    words: list[Cell]
    """Texts, each once, and booleans, errors and the like."""
    per_cents: tuple[float, ...] = ()
    """The numbers that were typed as text with a per cent sign."""
    decimal: str | None = None
    """The decimal mark that the range's numbers typed as text agree on."""
    transposed: bool = False
    source: str = "the range"
    """For a message."""

    @cached_property
    def is_number(self) -> Mask:
        return ~np.isnan(self.numbers)

    @cached_property
    def is_filled(self) -> Mask:
        return self.is_number | (self.codes > 0) if len(self.words) > 1 else self.is_number

    @cached_property
    def others(self) -> dict[Place, Cell]:
        """The cells that are neither numbers nor blank, in reading order."""
        if len(self.words) == 1:
            return {}
        rows, columns = np.nonzero(self.codes)
        places = zip(rows.tolist(), columns.tolist(), strict=True)
        return dict(zip(places, map(self.words.__getitem__, self.codes[rows, columns].tolist()), strict=True))

    def words_in(self, row: int) -> dict[int, Cell]:
        """By column."""
        return {at: self.words[self.codes[row, at]] for at in np.flatnonzero(self.codes[row]).tolist()}

    def texts_in(self, row: int) -> dict[int, str]:
        """Its words and its numbers."""
        cells = {
            at: number_text(self.numbers[row, at]) for at in np.flatnonzero(self.is_number[row]).tolist()
        }
        return {at: str(cell) for at, cell in sorted((cells | self.words_in(row)).items())}

    @staticmethod
    def picker(rows: Indices) -> slice | Indices:
        """A slice copies nothing."""
        return slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] < rows.size else rows

    def pass_on_errors(self) -> None:
        suspects = (code for code, cell in enumerate(self.words) if type(cell) is not str or "#" in cell)
        if errors := [code for code in suspects if error_code(self.words[code])]:
            row, column = np.argwhere(np.isin(self.codes, errors))[0].tolist()
            raise self.refusal((row, column))

    def transpose(self) -> Block:
        return replace(self, numbers=self.numbers.T, codes=self.codes.T, transposed=not self.transposed)

    def name(self, row: int, column: int) -> str:
        """A place, as the user sees it."""
        rows, columns = self.numbers.shape[:: -1 if self.transposed else 1]
        if self.transposed:
            row, column = column, row
        if columns == 1 or rows == 1:
            return f"{f'row {row + 1}' if columns == 1 else f'column {column + 1}'} of {self.source}"
        return f"row {row + 1}, column {column + 1} of {self.source}"

    def row_name(self, row: int) -> str:
        return f"{'column' if self.transposed else 'row'} {row + 1} of {self.source}"

    def column_name(self, column: int) -> str:
        return f"{'row' if self.transposed else 'column'} {column + 1} of {self.source}"

    def refusal(self, place: Place) -> CellError:
        """Why the cell at this place is not a number."""
        try:
            read_number(self.words[self.codes[place]], self.decimal)
        except CellError as error:
            return type(error)(error.code, f"at {self.name(*place)}, {error.message}")
        raise AssertionError("the cell is a number")


def read_block(value: Cell) -> Block:
    is_rows = isinstance(value, list | tuple) and value and is_range(value[0]) and len(value[0])
    rows: Rows = value if is_rows else as_rows(value)
    width = len(rows[0])
    numbers = np.empty((len(rows), width), order="F")
    codes = np.zeros(numbers.shape, np.intp, order="F")
    sorter = _Sorter()
    step = max(_BATCH_CELLS // width, 1)
    first = min(_HEAD_ROWS, step)
    for start, end in pairwise([0, *range(first, len(rows), step), len(rows)]):
        batch = slice(start, end)
        sorter.sort(_flattened(rows, batch, width), numbers[batch], codes[batch])
    return sorter.block(numbers, codes)


def _flattened(rows: Rows, batch: slice, width: int) -> list[Cell]:
    some = rows[batch]
    with suppress(TypeError, ValueError):
        if width == 1:
            return [cell for [cell] in some]
        if set(map(type, some)) <= {list, tuple} and set(map(len, some)) == {width}:
            return reduce(iadd, some, [])
    return list(chain.from_iterable(as_rows([rows[0], *some])[1:]))


def _all_numbers(cells: list[Cell]) -> Floats | None:
    """The usual batch, which holds nothing but ordinary numbers."""
    try:
        numbers = np.frombuffer(struct.pack(f"{len(cells)}d", *cells))
    except (struct.error, OverflowError):
        return None
    low = numbers.min()
    if not (low > COM_ERROR_RANGE[1] and numbers.max() < np.inf):
        return None
    # TRUE and FALSE pass for 1 and 0.
    suspects = np.flatnonzero((numbers == 0) | (numbers == 1)).tolist() if low <= 1 else []
    few = [cells[index] for index in suspects] if 4 * len(suspects) < len(cells) else cells
    return numbers if _BOOLEANS.isdisjoint(map(type, few)) else None


class _Sorter:
    """Gives each distinct text a code, so that it is read once however many cells hold it."""

    def __init__(self) -> None:
        self._next_code = count(1).__next__
        self._texts: dict[str | None, int] = defaultdict(self._next_code, {None: 0})
        self._oddities: dict[int, Cell] = {}

    def sort(self, cells: list[Cell], numbers: Floats, codes: Indices) -> None:
        """Fills the two arrays, whose cells these are in reading order."""
        height, width = numbers.shape
        if cells[0] is None and cells[-1] is None and set(map(type, cells)) == {NoneType}:
            numbers[:] = np.nan
        elif (plain := _all_numbers(cells)) is not None:
            numbers[:] = plain.reshape(height, width)
        elif width > 1 and height >= _TALL_BATCH:
            for column in range(width):
                self.sort(cells[column::width], numbers[:, column, None], codes[:, column, None])
        else:
            numbers[:], codes[:] = (found.reshape(height, width) for found in self._mixed(cells))

    def _mixed(self, cells: list[Cell]) -> tuple[Floats, Indices]:
        kinds = set(map(type, cells))
        codes = np.zeros(len(cells), np.intp)
        if kinds <= {str, NoneType}:
            return np.full(len(cells), np.nan), self._coded(cells) if str in kinds else codes
        if str in kinds:
            codes = self._coded([cell if type(cell) is str else None for cell in cells])
            cells = [None if type(cell) is str else cell for cell in cells]
        numbers = np.full(len(cells), np.nan)
        if kinds - {str} <= _NUMBER_OR_BLANK:
            with suppress(OverflowError):
                numbers = np.array(cells, float)
        doubtful = np.flatnonzero(~((numbers > COM_ERROR_RANGE[1]) & (numbers < np.inf))).tolist()
        for index in [index for index in doubtful if cells[index] is not None]:
            numbers[index], codes[index] = self._one(cells[index])
        return numbers, codes

    def _coded(self, texts: list[str | None]) -> Indices:
        return np.fromiter(map(self._texts.__getitem__, texts), np.intp, len(texts))

    def _one(self, cell: Cell) -> tuple[float, int]:
        if isinstance(cell, str):
            return np.nan, self._texts[str(cell)]
        if is_blank(cell):
            return np.nan, 0
        try:
            return read_number(cell), 0
        except CellError:
            code = self._next_code()
            self._oddities[code] = cell
            return np.nan, code

    def block(self, numbers: Floats, codes: Indices) -> Block:
        """With the texts that are numbers or blank turned into those."""
        texts = [text for text in self._texts if text is not None]
        if not texts and not self._oddities:
            return Block(numbers, codes, [None])
        parsed, decimal = parse_column(texts)
        size = self._next_code()
        cells, values, kept = np.full(size, None), np.full(size, np.nan), np.ones(size, bool)
        cells[list(self._texts.values())] = np.array(list(self._texts), object)
        for code, cell in self._oddities.items():
            cells[code] = cell
        blanks = [text for text in texts if not text[:1].isalnum() and is_blank(text)]
        if parsed or blanks:
            values[[self._texts[text] for text in parsed]] = list(parsed.values())
            kept[[self._texts[text] for text in chain(parsed, blanks)]] = False
            renumbered = np.where(kept, np.cumsum(kept) - 1, 0)
            # Transposed, the arrays lie in the order that a mask is quickest in.
            worded = codes.T > 0
            found = codes.T[worded]
            numbers.T[worded], codes.T[worded] = values[found], renumbered[found]
        per_cents = tuple(number for text, number in parsed.items() if "%" in text)
        return Block(numbers, codes, cells[kept].tolist(), per_cents, decimal)
