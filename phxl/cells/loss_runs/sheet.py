"""A range with its cells as they were typed, since "001" and "1" may be different claims."""

from dataclasses import dataclass

from phxl.cells.block import Block, read_block
from phxl.cells.numbers import number_text
from phxl.cells.tables.column import Column
from phxl.cells.tables.table import Table
from phxl.cells.understood import Understood
from phxl.cells.values import Cell, Rows, as_rows, tidy


@dataclass(frozen=True)
class Sheet:
    block: Block
    rows: Rows

    def cells(self, table: Table, column: Column) -> list[Cell]:
        return [self.rows[place][column.index] for place in table.rows.tolist()]


def read_sheet(value: Cell) -> Understood[Sheet]:
    block = read_block(value)
    block.pass_on_errors()
    return Understood(Sheet(block, as_rows(value)), "{:,} rows of {:,} columns".format(*block.numbers.shape))


def id_text(cell: Cell) -> str:
    return number_text(cell) if isinstance(cell, int | float) else tidy(str(cell))
