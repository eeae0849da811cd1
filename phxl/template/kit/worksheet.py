"""Writing one laid-out sheet with XlsxWriter."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell
from xlsxwriter.worksheet import Worksheet

from phxl.cell_error import CellError
from phxl.template.kit import styles
from phxl.template.kit.sheet import ROW, Sheet
from phxl.template.kit.styles import Style

Results = Mapping[tuple[int, int], Any]

_A4 = 9
_GUTTER = 24
_VERDICTS = (("OK", styles.GOOD), ("CHECK", styles.BAD), ("Fix", styles.BAD), ("Note", styles.CAUTION))


class StoringWorksheet(Worksheet):  # type: ignore[misc]
    """Stores text results as Excel does.

    XlsxWriter takes a result of "" to mean "not calculated", and fills an array only with numbers.
    """

    results: Results

    def _write_cell(self, row: int, col: int, cell: Any) -> None:
        result = self.results.get((row, col))
        if not isinstance(result, str | CellError):
            super()._write_cell(row, col, cell)
            return
        kind, text = ("e", result.code) if isinstance(result, CellError) else ("str", result)
        place = [("r", xl_rowcol_to_cell(row, col)), ("s", cell.format._get_xf_index())]
        self._xml_start_tag("c", [*place, ("t", kind)])
        if hasattr(cell, "range"):
            self._write_cell_array_formula(cell.formula, cell.range)
        elif hasattr(cell, "formula"):
            self._xml_data_element("f", cell.formula)
        self._write_cell_value(text)
        self._xml_end_tag("c")


def write_sheet(workbook: Any, sheet: Sheet, results: Results, format_of: Callable[[Style], Any]) -> Any:
    page = workbook.add_worksheet(sheet.name, StoringWorksheet)
    page.results = results
    page.hide_gridlines(2)
    if sheet.tab_colour:
        page.set_tab_color(sheet.tab_colour)
    for column, width in enumerate(sheet.widths):
        page.set_column_pixels(column, column, width)
    for row, height in sheet.heights.items():
        page.set_row_pixels(row, height)
    _write_cells(page, sheet, results, format_of)
    for area, (rule, hint) in sheet.rules.items():
        page.data_validation(*area.corners, rule.validation(hint))
    for area in (*sheet.checks, *sheet.reports):
        for start, look in _VERDICTS:
            test = {"type": "text", "criteria": "begins with", "value": start}
            page.conditional_format(*area.corners, test | {"format": workbook.add_format(look)})
    for area, (condition, role) in sheet.ruled.items():
        look = workbook.add_format(styles.ruling(role))
        page.conditional_format(*area.corners, {"type": "formula", "criteria": condition, "format": look})
    for area, chart in sheet.charts.items():
        drawn = chart.draw(workbook)
        height = sum(sheet.heights.get(row, ROW) for row in range(area.top, area.bottom + 1))
        width = sheet.pixels(area.left, area.right - area.left + 1)
        drawn.set_size({"width": width - _GUTTER - 2, "height": height - 6})
        page.insert_chart(
            area.top, area.left, drawn, {"x_offset": _GUTTER, "y_offset": 4, "description": chart.title}
        )
    _set_up_printing(page, sheet)
    return page


def _write_cells(page: Any, sheet: Sheet, results: Results, format_of: Callable[[Style], Any]) -> None:
    def stored(row: int, column: int) -> Any:
        result = results.get((row, column), "")
        return result.code if isinstance(result, CellError) else result

    for area in sheet.merges:
        page.merge_range(*area.corners, "", format_of(sheet.cells[area.top, area.left][1]))
    for (row, column), (content, style) in sheet.cells.items():
        look = format_of(style)
        if content is None:
            page.write_blank(row, column, None, look)
        elif (row, column) in sheet.links:
            target = f"internal:{quote_sheetname(sheet.links[row, column])}!A1"
            page.write_url(row, column, target, look, content)
        elif isinstance(content, date):
            page.write_datetime(row, column, content, look)
        elif not isinstance(content, str):
            page.write_number(row, column, content, look)
        elif content.startswith("="):
            page.write_formula(row, column, content, look, stored(row, column))
        else:
            page.write_string(row, column, content, look)
    for area, formula in sheet.arrays.items():
        anchor, *members = area.cells()
        page.write_array_formula(*area.corners, formula, format_of(sheet.cells[anchor][1]), stored(*anchor))
        for member in members:
            number = stored(*member)
            page.write_number(
                *member, 0 if isinstance(number, str) else number, format_of(sheet.cells[member][1])
            )


def set_print_area(workbook: Any, page: Any, sheet: Sheet, follow_rows: bool) -> None:
    right = sheet.last_printed_column
    if follow_rows and sheet.last_used_row:
        last = f"INDEX({sheet.area(0, right, sheet.row)},{sheet.last_used_row})"
        workbook.define_name(f"{quote_sheetname(sheet.name)}!_xlnm.Print_Area", f"={sheet.area(0, 1)}:{last}")
    else:
        page.print_area(0, 1, sheet.last_printed_row or sheet.row - 1, right)


def _set_up_printing(page: Any, sheet: Sheet) -> None:
    page.set_paper(_A4)
    if not sheet.portrait:
        page.set_landscape()
    page.set_margins(left=0.5, right=0.5, top=0.5, bottom=0.7)
    page.center_horizontally()
    page.set_footer("&L&8&F: &A&R&8Page &P of &N")
    if sheet.repeated_row is None:
        page.fit_to_pages(1, 1)
    else:
        page.fit_to_pages(1, 0)
        page.repeat_rows(sheet.repeated_row)
