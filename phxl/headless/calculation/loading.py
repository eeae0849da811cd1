"""Puts values and formulas into formualizer, in batches, since each call costs as much as a column."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

import formualizer

from phxl.headless.calculation.ranges import Ranges
from phxl.headless.trusted.conversion import CIRCULAR, to_engine
from phxl.headless.trusted.values import CALC, Refusal
from phxl.headless.workbook.address import Cell

T = TypeVar("T")

# A batch takes longer the more columns its sheet has, so wide and shallow data goes in by rows.
_MANY_COLUMNS = 200


def _runs(line: Mapping[int, T]) -> Iterator[tuple[int, list[T]]]:
    """Each stretch of neighbouring cells: where it starts, and its contents."""
    start, run = 0, list[T]()
    for at in sorted(line):
        if run and at != start + len(run):
            yield start, run
            run = []
        if not run:
            start = at
        run.append(line[at])
    if run:
        yield start, run


def put_values(workbook: formualizer.Workbook, ranges: Ranges) -> None:
    """Only the columns that formualizer reads for itself."""
    wanted: dict[str, set[int]] = {}
    for sheet, left, right in ranges.shown:
        wanted.setdefault(sheet, set()).update(range(left, right + 1))
    for sheet, numbers in wanted.items():
        columns = {at: cells for at, cells in ranges.book.sheet(sheet).values.items() if at in numbers}
        alias = ranges.aliases[sheet]
        rows: dict[int, dict[int, Any]] = {}
        for column, values in columns.items():
            if len(values) < len(columns) > _MANY_COLUMNS:
                for row, value in values.items():
                    rows.setdefault(row, {})[column] = value
            else:
                for row, run in _runs(values):
                    workbook.set_values_batch(alias, row, column, [[to_engine(value)] for value in run])
        for row, values in rows.items():
            first, last = min(values), max(values)
            line = [columns.get(column, {}).get(row) for column in range(first, last + 1)]
            workbook.set_values_batch(alias, row, first, [list(map(to_engine, line))])


def put_formulas(workbook: formualizer.Workbook, formulas: Sequence[tuple[Cell, str]]) -> dict[Cell, Refusal]:
    """Returns those that formualizer rejected."""
    columns: dict[tuple[str, int], dict[int, str]] = {}
    for (sheet, row, column), text in formulas:
        columns.setdefault((sheet, column), {})[row] = text
    rejected: dict[Cell, Refusal] = {}
    # A batch can take as long as all the formulas before it, so the large ones go last.
    for (sheet, top, left), block in sorted(_blocks(columns), key=lambda each: sum(map(len, each[1]))):
        if _put_block(workbook, Cell(sheet, top, left), block):
            for column, run in enumerate(block, left):
                cells = [(Cell(sheet, row, column), text) for row, text in enumerate(run, top)]
                rejected |= {
                    cell: why for cell, text in cells if (why := _put_block(workbook, cell, [[text]]))
                }
    return rejected


def _blocks(columns: Mapping[tuple[str, int], Mapping[int, str]]) -> Iterator[tuple[Cell, list[list[str]]]]:
    """Each rectangle of formulas: its first cell, and its columns."""
    alike: dict[tuple[str, int, int], dict[int, list[str]]] = {}
    for (sheet, column), texts in columns.items():
        for top, run in _runs(texts):
            alike.setdefault((sheet, top, len(run)), {})[column] = run
    for (sheet, top, _), runs in alike.items():
        yield from ((Cell(sheet, top, left), block) for left, block in _runs(runs))


def _put_block(workbook: formualizer.Workbook, cell: Cell, block: list[list[str]]) -> Refusal | None:
    try:
        workbook.set_formulas_batch(*cell, list(map(list, zip(*block, strict=True))))
    except (RuntimeError, formualizer.ExcelEvaluationError) as error:
        if "#CIRC" in str(error):
            return CIRCULAR
        if "limit exceeded" in str(error) or "too deep" in str(error):
            return Refusal(CALC, "the formula is too long to calculate without Excel")
        return Refusal("#NAME?", "the formula cannot be read without Excel: check its operators and brackets")
    return None
