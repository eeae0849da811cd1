"""Driving an Excel of our own through xlwings. The user's open workbooks are not touched."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from phxl.excel.settings import ADDIN_NAME


class Excel:
    """`application` is Excel's Application object."""

    def __init__(self, application: Any) -> None:
        self.application = application

    def facts(self) -> dict[str, str]:
        application = self.application
        return {"Excel": f"{application.Version} build {application.Build}, {application.OperatingSystem}"}

    def load_addin(self, path: Path) -> None:
        """An Excel that a program starts does not look in XLSTART."""
        try:
            self.application.Workbooks(ADDIN_NAME)
        except Exception:
            self.application.Workbooks.Open(str(path))

    @contextlib.contextmanager
    def opened(self, path: Path) -> Iterator["Book"]:
        workbook = self.application.Workbooks.Open(str(path))
        try:
            yield Book(workbook)
        finally:
            workbook.Close(False)

    def recalculate(self) -> None:
        self.application.CalculateFull()


class Book:
    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook

    def enter(self, sheet: str, area: str, formula: str) -> None:
        """Over several cells, as the array formula that every version of Excel has."""
        cells = self.workbook.Worksheets(sheet).Range(area)
        if ":" in area:
            cells.FormulaArray = formula
        else:
            cells.Formula = formula

    def set_name(self, name: str, value: float) -> None:
        self.workbook.Names(name).RefersToRange.Value2 = value

    def values(self, sheet: str, area: str) -> Any:
        return self.workbook.Worksheets(sheet).Range(area).Value2


@contextlib.contextmanager
def new_excel() -> Iterator[Excel]:
    import xlwings

    from phxl.excel.server import spare_other_excels

    spare_other_excels()
    with xlwings.App(visible=False) as app:
        app.display_alerts = False
        yield Excel(app.api)
