"""A sheet, laid out from the top down on a grid of equal columns."""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from phxl.template.kit import forms
from phxl.template.kit.charts import Chart
from phxl.template.kit.grid import Area, Content, Fault, Grid
from phxl.template.kit.rules import Rule
from phxl.template.kit.styles import Style
from phxl.template.kit.table import Field, Header, Result, Section, Table

# Sizes in pixels.
MARGIN = 14
COLUMN = 98
ROW = 20
_CHARACTER = 5.6
_LINE = 17

_SHEET_ROWS = 1_048_576
FIRST_ROW = 3
HOME = "Start"


class Sheet(Grid):
    """`row` is the next free row, and `left` and `right` bound the panel that is being filled."""

    def __init__(
        self, name: str, title: str, summary: str, columns: int = 11, widths: Mapping[int, int] | None = None
    ) -> None:
        super().__init__(name)
        self.title, self.summary = title, summary
        self.widths = [MARGIN] + [(widths or {}).get(column, COLUMN) for column in range(1, columns + 1)]
        self.row, self.left, self.right = FIRST_ROW, 1, columns
        self.charts: dict[Area, Chart] = {}
        self.tab_colour = ""
        self.portrait = False
        self.last_printed_row: int | None = None
        self.last_printed_column = columns
        self.repeated_row: int | None = None
        # A defined name that holds the number of the last row in use.
        self.last_used_row = ""
        self.heights |= {0: 44, 1: 26}
        self.put(0, 1, title, Style("title"), columns)
        self.put(1, 1, summary, Style("subtitle"), columns)
        if name != HOME:
            self.put(2, columns, "Contents", Style("home", forms.WORD))
            self.links[2, columns] = HOME

    @property
    def span(self) -> int:
        return self.right - self.left + 1

    def pixels(self, left: int, span: int) -> int:
        return sum(self.widths[left : left + span])

    def lines(self, text: str, left: int, span: int) -> int:
        return max(1, len(textwrap.wrap(text, int((self.pixels(left, span) - 6) / _CHARACTER))))

    @contextmanager
    def panel(self, left: int, right: int, top: int | None = None) -> Iterator[None]:
        """Fill only these columns, from `top`; then carry on beneath all that is laid out."""
        outer = self.row, self.left, self.right
        self.row, self.left, self.right = self.row if top is None else top, left, right
        yield
        self.row, self.left, self.right = max(self.row, outer[0]), outer[1], outer[2]

    def skip(self, rows: int = 1) -> None:
        self.row += rows

    def heading(self, text: str) -> None:
        if self.row > FIRST_ROW:
            self.skip()
        self.put(self.row, self.left, text, Style("heading"), self.span)
        self.skip()

    def note(self, text: str, role: str = "note") -> None:
        """A paragraph: one tall row, or several ordinary ones where a panel beside it must keep its shape."""
        lines = self.lines(text, self.left, self.span)
        if self.span == len(self.widths) - 1:
            rows = 1
            self.make_room(self.row, lines)
        else:
            rows = math.ceil((lines * _LINE + 3) / ROW)
        self.merges.append(self.area(self.row, self.left, rows, self.span))
        self.put(self.row, self.left, text, Style(role))
        self.skip(rows)

    def line(self, content: str, role: str, name: str = "") -> Area:
        """One line of text across the panel."""
        area = self.put(self.row, self.left, content, Style(role), self.span)
        if name:
            self.names[name] = area
        self.skip()
        return area

    def make_room(self, row: int, lines: int) -> None:
        self.heights[row] = max(self.heights.get(row, ROW), lines * _LINE + 4)

    def value(
        self, label: str, name: str, content: Content, form: str, role: str = "calc", span: int = 1
    ) -> Area:
        """A label, and a named cell that ends at the panel's right edge."""
        column = self.right - span + 1
        self.put(self.row, self.left, label, Style("label"), column - self.left)
        if role == "input" and span > 1:
            self.merges.append(self.area(self.row, column, 1, span))
        area = self.put(self.row, column, content, Style(role, form), span)
        if name:
            self.names[name] = area
        if role == "check":
            self.checks[area] = label
        self.skip()
        return area

    def input(
        self, label: str, name: str, value: Content, form: str, rule: Rule, hint: str = "", span: int = 1
    ) -> None:
        self.rules[self.value(label, name, value, form, "input", span)] = (rule, hint)

    def result(self, label: str, name: str, formula: str, form: str) -> Area:
        return self.value(label, name, formula, form, "result")

    def printed(self, label: str, figure: float, form: str) -> None:
        self.value(label, "", figure, form, "printed")

    def check(self, label: str, formula: str) -> None:
        self.value(label, "", formula, forms.WORD, "check")

    def status(self, name: str, formula: str, label: str = "Status", label_span: int = 1) -> None:
        """A check whose verdict may be a sentence."""
        self.value(label, name, formula, forms.TEXT, "check", self.span - label_span)

    def checklist(
        self, name: str, *faults: tuple[str, ...], label: str = "Status", label_span: int = 1
    ) -> None:
        """Faults that the Checks sheet looks for, one a row. Here goes the first Fix, else Note, else OK."""
        self.checklists[name] = [Fault(*fault) for fault in faults]
        worst = f"=INDEX({name}_results,MATCH(MAX({name}_levels),{name}_levels,0))"
        self.report(label, name, worst, label_span)

    def report(self, label: str, name: str, formula: str, label_span: int = 1) -> None:
        """A verdict that only repeats others."""
        self.reports.append(self.value(label, name, formula, forms.TEXT, span=self.span - label_span))

    def print_rows_in_use(self, table: Table, last_row: str, rows: int) -> None:
        """For a long table that ends the sheet. `last_row` names a cell with the last row number in use.

        Only Excel follows a print area that is a formula. So the .xlsm has that, and the .xlsx, which
        LibreOffice opens, prints the table's first `rows`.
        """
        self.repeated_row, self.last_used_row = table.title_line, last_row
        self.last_printed_row = table.at(table.fields[0].key, min(rows, table.size) - 1).top
        advice = (
            f"The .xlsm prints the rows in use. The .xlsx prints down to row {self.last_printed_row + 1}, "
            "until you set its print area."
        )
        self.put(2, 1, advice, Style("aside"), len(self.widths) - 2)

    def text(self, label: str, name: str, formula: str, lines: int = 1, label_span: int = 2) -> None:
        """A formula that gives text, such as a risk, with room to read it."""
        area = self.value(label, name, formula, forms.TEXT, span=self.span - label_span)
        if lines > 1:
            self.wrap(area, lines)

    def wrap(self, cell: Area, lines: int) -> None:
        """Give a text this many lines, from its cell to the panel's right edge."""
        content, style = self.cells[cell.top, cell.left]
        self.cells[cell.top, cell.left] = (content, replace(style, wrap=True))
        self.merges.append(replace(cell, right=self.right))
        self.make_room(cell.top, lines)

    def table(self, *fields: Field, size: int | None = None, in_use: str = "") -> Table:
        """Records down the page, under a row of titles and above any totals.

        `in_use` is a field that is blank in unused records. They then show and print no rules, and the
        totals go above the records, at index -1.
        """
        has_totals = any(field.total for field in fields)
        totals_first = has_totals and bool(in_use)
        top = self.row + 1 + totals_first
        table = Table(self, top, self.left, fields, size or _size(fields), across=False)
        table.title_line = self.row
        lines = 1
        for field in fields:
            row, column, *_ = table.title(field.key).corners
            style = Style("header", forms.TEXT if field.form == forms.TEXT else forms.WORD)
            self.put(row, column, field.title, style, field.span)
            if field.span > 1:
                self.merges.append(self.area(row, column, 1, field.span))
            # The dots stand for the indent and the bold type.
            lines = max(lines, self.lines(field.title + "..", column, field.span))
        self.make_room(self.row, lines)
        table.fill(in_use)
        self.skip(table.size + 1 + has_totals)
        if has_totals:
            index = -1 if totals_first else table.size
            for field in fields:
                content = table.resolve(field.total, index) or None
                self.put(*table.position(field.key, index), content, Style("total", field.form), field.span)
        return table

    def table_across(self, *fields: Field, label_span: int = 3, size: int | None = None) -> Table:
        """Records across the page, with the titles down the left."""
        table = Table(self, self.row, self.left + label_span, fields, size or _size(fields), across=True)
        table.title_line = self.left
        for row, field in enumerate(fields, self.row):
            role = field.role if isinstance(field, Header | Section | Result) else "label"
            self.put(row, self.left, field.title, Style(role), label_span)
            if isinstance(field, Header) and label_span > 1:
                self.merges.append(self.area(row, self.left, 1, label_span))
            if isinstance(field, Section):
                self.heights[row] = ROW + 8
            if field.wrap:
                self.make_room(row, lines=3)
        table.fill()
        self.skip(len(fields))
        return table

    def paste_area(
        self, name: str, rows: Sequence[Sequence[Content]], column_forms: Sequence[str], printed: int = 40
    ) -> Area:
        """Ends the sheet, and runs to its last row. The first row holds the user's headings."""
        top = self.row
        for index, row in enumerate(rows):
            for offset, form in enumerate(column_forms):
                content = row[offset] if offset < len(row) else None
                look = forms.WORD if index == 0 and form != forms.TEXT else form
                self.put(top + index, self.left + offset, content, Style("input", look))
        self.names[name] = self.area(top, self.left, _SHEET_ROWS - top, len(column_forms))
        self.skip(len(rows))
        self.last_printed_row = min(self.row - 1, top + printed)
        return self.names[name]

    def array(self, formula: str, rows: int, column_forms: Sequence[str], name: str) -> None:
        """A function that returns a table with a header row, entered as Ctrl+Shift+Enter would."""
        area = self.area(self.row, self.left, rows, len(column_forms))
        for row, column in area.cells():
            role = "header" if row == self.row else "calc"
            self.put(row, column, None, Style(role, column_forms[column - self.left]))
        self.arrays[area], self.names[name] = formula, area
        self.skip(rows)

    @contextmanager
    def beside_chart(self, span: int = 4, rows: int = 14) -> Iterator[Area]:
        """The usual top of a sheet: inputs on the left, and room for a chart on the right."""
        top, right = self.row, self.right
        with self.panel(self.left, self.left + span - 1):
            yield self.area(top, self.right + 1, rows, right - self.right)
        self.row = max(self.row, top + rows)


def _size(fields: Sequence[Field]) -> int:
    return max(len(field.content) for field in fields if not isinstance(field.content, str))
