"""The cells of one sheet, before they are written. Rows and columns count from 0."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from phxl.template.kit.rules import Rule
from phxl.template.kit.styles import Style

# Text that starts with "=" is a formula.
Content = str | float | date | None


@dataclass(frozen=True)
class Area:
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def corners(self) -> tuple[int, int, int, int]:
        return self.top, self.left, self.bottom, self.right

    @property
    def local(self) -> str:
        first = xl_rowcol_to_cell(self.top, self.left, True, True)
        last = xl_rowcol_to_cell(self.bottom, self.right, True, True)
        return first if first == last else f"{first}:{last}"

    @property
    def fixed_row(self) -> str:
        return xl_rowcol_to_cell(self.top, self.left, row_abs=True)

    @property
    def fixed_column(self) -> str:
        return xl_rowcol_to_cell(self.top, self.left, col_abs=True)

    def __str__(self) -> str:
        return f"{quote_sheetname(self.sheet)}!{self.local}"

    def to(self, other: "Area") -> "Area":
        return Area(self.sheet, self.top, self.left, other.bottom, other.right)

    def record(self, index: int, seen_from: str) -> str:
        """One cell of a row or column, fixed to that row or column."""
        across = self.top == self.bottom
        row, column = (self.top, self.left + index) if across else (self.top + index, self.left)
        if row > self.bottom or column > self.right:
            raise ValueError(f"{self} has no record {index + 1}")
        prefix = "" if seen_from == self.sheet else f"{quote_sheetname(self.sheet)}!"
        return f"{prefix}{xl_rowcol_to_cell(row, column, across, not across)}"

    def cells(self) -> list[tuple[int, int]]:
        columns = range(self.left, self.right + 1)
        return [(row, column) for row in range(self.top, self.bottom + 1) for column in columns]


class Fault(NamedTuple):
    """Something to look for. The message starts with "Fix: " or "Note: ", and `detail` adds to it."""

    condition: str
    message: str
    detail: str = ""


@dataclass
class Grid:
    name: str
    cells: dict[tuple[int, int], tuple[Content, Style]] = field(default_factory=dict)
    heights: dict[int, float] = field(default_factory=dict)
    names: dict[str, Area] = field(default_factory=dict)
    # Names that stand for a formula.
    formula_names: dict[str, str] = field(default_factory=dict)
    arrays: dict[Area, str] = field(default_factory=dict)
    rules: dict[Area, tuple[Rule, str]] = field(default_factory=dict)
    links: dict[tuple[int, int], str] = field(default_factory=dict)
    merges: list[Area] = field(default_factory=list)
    # Cells that give a verdict, and what each is a verdict on.
    checks: dict[Area, str] = field(default_factory=dict)
    # Verdicts that only repeat others: coloured like checks, and not counted with them.
    reports: list[Area] = field(default_factory=list)
    # For the Checks sheet: the faults behind each named status.
    checklists: dict[str, list[Fault]] = field(default_factory=dict)
    # Cells that are ruled only while a condition on their record holds, and the role that they then take.
    ruled: dict[Area, tuple[str, str]] = field(default_factory=dict)

    def area(self, row: int, column: int, rows: int = 1, columns: int = 1) -> Area:
        return Area(self.name, row, column, row + rows - 1, column + columns - 1)

    def put(self, row: int, column: int, content: Content, style: Style, span: int = 1) -> Area:
        """Fill a cell, and carry its style over the `span` columns that its text runs across."""
        for offset in range(span):
            if (row, column + offset) in self.cells:
                raise ValueError(f"{self.area(row, column + offset)} is laid out twice")
            self.cells[row, column + offset] = (None if offset else content, style)
        return self.area(row, column)
