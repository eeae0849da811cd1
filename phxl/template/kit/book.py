"""Building a workbook: write it, calculate it, and write it again with the results stored."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from functools import cache
from io import BytesIO
from typing import Any

import xlsxwriter

from phxl.headless import Calculator
from phxl.headless.workbook.book import as_rows
from phxl.template.kit.links import resolve_links
from phxl.template.kit.sheet import Sheet
from phxl.template.kit.styles import Style
from phxl.template.kit.worksheet import Results, set_print_area, write_sheet

# A fixed date, so that the same source gives the same bytes.
_CREATED = datetime(2026, 1, 1, tzinfo=UTC)


class Book:
    """Calculated once, and written as often as wanted."""

    def __init__(self, title: str, sheets: Sequence[Sheet]) -> None:
        names = Counter(name.casefold() for sheet in sheets for name in sheet.names)
        if repeated := [name for name, uses in names.items() if uses > 1]:
            raise ValueError(f"Excel will not open a file that defines a name twice: {repeated}")
        resolve_links(sheets)
        self.title, self.sheets = title, sheets
        self._results: Mapping[str, Results] = {}
        calculator = Calculator(self.write(macros=False))
        self._results = {sheet.name: _results(sheet, calculator) for sheet in sheets}

    def write(self, macros: bool) -> bytes:
        stream = BytesIO()
        workbook = xlsxwriter.Workbook(stream, {"in_memory": True})
        workbook.set_properties({"title": self.title, "author": "phxl", "created": _CREATED})
        workbook.set_size(1800, 1200)
        workbook.set_tab_ratio(85)

        @cache
        def format_of(style: Style) -> Any:
            return workbook.add_format(style.properties())

        code_names = [f"Sheet{number}" for number in range(1, len(self.sheets) + 1)]
        for sheet, code_name in zip(self.sheets, code_names, strict=True):
            page = write_sheet(workbook, sheet, self._results.get(sheet.name, {}), format_of)
            set_print_area(workbook, page, sheet, follow_rows=macros)
            if macros:
                page.set_vba_name(code_name)
        for sheet in self.sheets:
            for name, area in sheet.names.items():
                workbook.define_name(name, f"={area}")
            for name, formula in sheet.formula_names.items():
                workbook.define_name(name, formula)
        if macros:
            from phxl.excel.forwarding import vba_project

            workbook.set_vba_name("ThisWorkbook")
            workbook.add_vba_project(BytesIO(vba_project(code_names)), is_stream=True)
        workbook.close()
        return stream.getvalue()


def _results(sheet: Sheet, calculator: Calculator) -> Results:
    values = as_rows(calculator.get(str(sheet.area(0, 0, sheet.row, len(sheet.widths)))))
    calculated = [
        place
        for place, (content, _) in sheet.cells.items()
        if isinstance(content, str) and content.startswith("=")
    ]
    calculated += [place for area in sheet.arrays for place in area.cells()]
    return {
        (row, column): "" if values[row][column] is None else values[row][column]
        for row, column in calculated
    }
