"""Change a workbook's inputs and read its results, from its own formulas. The file is never changed."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from phxl.cell_error import NUM, CellError
from phxl.files import UsageError
from phxl.headless.calculation.discrepancies import Discrepancy, discrepancies
from phxl.headless.calculation.recalculation import Recalculation, recalculate
from phxl.headless.calculation.remembered import RememberedPrices, price_and_warn
from phxl.headless.formulas.locate import OUTSIDE, find_area, locate, qualify
from phxl.headless.formulas.resolve import resolve
from phxl.headless.formulas.shapes import Shapes
from phxl.headless.formulas.syntax import FormulaError, Reference, parse, walk
from phxl.headless.workbook.address import (
    LAST_COLUMN,
    LAST_ROW,
    Area,
    Cell,
    area_from,
    parse_edges,
    quote_sheet,
)
from phxl.headless.workbook.book import Book, Formula, Result, Rows, Value
from phxl.headless.workbook.bulk import in_bulk
from phxl.headless.workbook.xlsx import read_book

_ROW = (list, tuple)
_NAME = re.compile(r"[^\W\d][\w.]*")


class Calculator:
    """A reference is `Sheet!A1`, a range or a defined name. A result that needs Excel is a CellError."""

    def __init__(self, source: Path | bytes | Book, warn: Callable[[str], None] | None = None) -> None:
        self._stored = source if isinstance(source, Book) else read_book(source)
        self._book = self._stored.copy()
        self._book.forget_results(self._book.formulas())
        self._shapes = Shapes(self._book)
        self._latest: Recalculation | None = None
        self._prices = RememberedPrices(partial(price_and_warn, warn) if warn else None)

    @property
    def dates_from_1904(self) -> bool:
        return self._book.dates_from_1904

    def area(self, reference: str) -> Area:
        return locate(self._book, reference)

    def find_area(self, reference: str) -> Area | None:
        """None for a name that stands for a formula."""
        return find_area(self._book, reference)

    def typed_rows(self, reference: str, height: int = LAST_ROW) -> Rows:
        """What is typed in a range, or in its first rows, with a blank for each formula."""
        area = self._book.used_part(self.area(reference))
        return self._book.rows(area._replace(bottom=min(area.bottom, area.top + height - 1)))

    def phxl_formulas(self) -> list[Area]:
        self._calculated()
        return [
            formula.array or area_from(cell)
            for sheet in self._book.sheets.values()
            for cell, formula in sheet.formulas.items()
            if self._shapes.of(formula).phxl_calls
        ]

    @in_bulk()
    def set(self, reference: str, value: Any) -> list[Cell]:
        """Type a value into every cell, or paste rows and clear the rest. Returns the formulas replaced."""
        area = self.area(reference)
        sheet = self._book.sheet(area.sheet)
        rows = _fitted(value, area, reference) if isinstance(value, _ROW) else None
        replaced = [cell for cell in sheet.formulas if area.holds(cell)]
        for formula in sheet.formulas.values():
            array = formula.array
            if array and not formula.spills and array.overlaps(area):
                last = Cell(array.sheet, array.bottom, array.right)
                if not (area.holds(array.corner) and area.holds(last)):
                    raise UsageError(
                        f"{reference} is part of the array formula in {array}: set all of it or none."
                    )
        for cell, formula in sheet.formulas.items():
            if formula.spills and formula.array and formula.array.overlaps(area):
                sheet.formulas[cell] = formula._replace(array=area_from(cell))
        for cell in replaced:
            del sheet.formulas[cell]
        used = self._book.used_part(area)
        sheet.replace(used, [[_cell_value(value)] * used.width] * used.height if rows is None else rows)
        self._latest = None
        return replaced

    @in_bulk()
    def get(self, reference: str) -> Result:
        """One cell's value, or a range's as a list of rows."""
        area = find_area(self._book, reference)
        if area is None:
            return self.evaluate(qualify(self._book, reference))
        if not self._book.sheet(area.sheet).formulas:
            calculated: Book | Recalculation = self._book
        else:
            calculated = self._calculated()
            # A spill may have changed its size.
            area = self.area(reference)
        area = self._book.used_part(area)
        if area.size == 1:
            return calculated.value(area.corner)
        columns = range(area.left, area.right + 1)
        return [
            [calculated.value(Cell(area.sheet, row, column)) for column in columns]
            for row in range(area.top, area.bottom + 1)
        ]

    def evaluate(self, formula: str) -> Result:
        """The result of a formula, without its `=`, that stands outside every sheet."""
        self._book.add_sheet(OUTSIDE.sheet).formulas[OUTSIDE] = Formula(formula, OUTSIDE, area_from(OUTSIDE))
        self._latest = None
        try:
            rows = self._calculated().whole_array(OUTSIDE)
        finally:
            self._book.sheet(OUTSIDE.sheet).formulas.clear()
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows

    def discrepancies(self) -> list[Discrepancy]:
        """The cells whose results differ from those stored in the file. For use before `set`."""
        # Some writers store nothing for a formula, or always 0.
        if not any(self._stored.value(cell) for cell in self._stored.formulas()):
            return []
        return discrepancies(self._stored, self._shapes, self._calculated())

    def _calculated(self) -> Recalculation:
        if not self._latest:
            self._prices.forget_unused()
            self._latest = recalculate(self._book, self._shapes, price=self._prices)
            # A spill may have changed its size.
            for cell, formula in self._latest.book.formulas().items():
                if formula.spills:
                    self._book.sheet(cell.sheet).put_formula(cell, formula)
        return self._latest


def _cell_value(value: Any) -> Value:
    if value is None or type(value) in (str, bool) or isinstance(value, CellError):
        return value
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else CellError(NUM)
    if isinstance(value, str | np.bool_):
        return str(value) if isinstance(value, str) else bool(value)
    raise UsageError(f"A cell cannot hold {value!r}: give a number, text, True, False or None.")


def _fitted(values: Sequence[Any], area: Area, reference: str) -> Rows:
    rows = [list(map(_cell_value, row if isinstance(row, _ROW) else [row])) for row in values]
    width = max(map(len, rows), default=0)
    if width == 1 and area.height == 1:
        rows, width = [[item for row in rows for item in row]], len(rows)
    elif len(rows) == area.width == 1:
        rows, width = [[item] for item in rows[0]], 1
    if len(rows) > area.height or width > area.width:
        raise UsageError(
            f"{len(rows):,} x {width:,} values (rows x columns) do not fit in {reference}, which is "
            f"{area.height:,} x {area.width:,}."
        )
    return rows


@in_bulk()
def evaluate(
    formula: str, ranges: Mapping[str, Sequence[Any]] | None = None, warn: Callable[[str], None] | None = None
) -> Result:
    """The result of one formula, in which each key of `ranges` is the name of those rows."""
    book = Book()
    ranges = ranges or {}
    for index, (name, rows) in enumerate(ranges.items()):
        if not _NAME.fullmatch(name) or parse_edges(name) or name.upper() in ("TRUE", "FALSE"):
            raise UsageError(
                f"{name!r} cannot name a range: use a word that is not a cell address, such as losses."
            )
        width = max((len(row) if isinstance(row, _ROW) else 1 for row in rows), default=1)
        if len(rows) > LAST_ROW or width > LAST_COLUMN:
            raise UsageError(
                f"{name} is larger than a sheet, which has {LAST_ROW:,} rows and {LAST_COLUMN:,} columns."
            )
        area = area_from(Cell(book.add_sheet(f"range {index}").name, 1, 1), max(len(rows), 1), width)
        book.names[None, name.casefold()] = (name, f"{quote_sheet(area.sheet)}!{area.absolute}")
    text = formula.strip().removeprefix("=")
    try:
        if not parse(text):
            raise FormulaError("it is empty")
    except FormulaError as error:
        raise UsageError(f"The formula cannot be read: {error}.") from None
    for node in walk(resolve(book, text, OUTSIDE)):
        if isinstance(node, Reference) and node.sheet == OUTSIDE.sheet:
            raise UsageError(
                f"There are no cells for {node.at(OUTSIDE).a1} to refer to: name a file with --range."
            )
    calculator = Calculator(book, warn)
    for name, rows in ranges.items():
        calculator.set(name, list(rows))
    return calculator.evaluate(text)
