"""Packing VBA modules into a vbaProject.bin, byte for byte the same each time."""

import io
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import xlsxwriter
from pyopenvba import ExcelFile, VBAModuleKind


def pack_project(
    sheet_code_names: Sequence[str],
    modules: Mapping[str, str],
    classes: Mapping[str, str] | None = None,
    workbook_code: str = "",
) -> bytes:
    """The project of a workbook whose code name is ThisWorkbook. Sources have no attribute header."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "carrier.xlsm")
        path.write_bytes(_carrier(sheet_code_names))
        with ExcelFile(path) as carrier:
            project = carrier.add_vba_project()
            for name, source in modules.items():
                project.add_module(name, _windows_lines(source))
            for name, source in (classes or {}).items():
                project.add_module(name, _windows_lines(source), kind=VBAModuleKind.other)
            if workbook_code:
                carrier.set_module("ThisWorkbook", _windows_lines(workbook_code))
            carrier.save()
        with zipfile.ZipFile(path) as package:
            return package.read("xl/vbaProject.bin")


def _carrier(sheet_code_names: Sequence[str]) -> bytes:
    """An empty workbook, from which pyOpenVBA takes the document modules that the project must have."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_vba_name("ThisWorkbook")
        for name in sheet_code_names:
            book.add_worksheet().set_vba_name(name)
    return stream.getvalue()


def _windows_lines(source: str) -> str:
    return "\r\n".join(source.splitlines()) + "\r\n"
