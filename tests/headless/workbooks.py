"""Small workbooks for tests, from more than one writer."""

import io
import shutil
import subprocess
import zipfile

import pytest
import xlsxwriter

EXPONENTIAL = "exponential(mean=1000)"

needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")


def build(cells, names=None, extra=None):
    """`cells` maps `A1` or `Sheet!A1` to a value, a formula, or a formula and its stored value.

    A formula in braces is a legacy array, and any other formula on a range spills.
    """
    stream = io.BytesIO()
    workbook = xlsxwriter.Workbook(stream, {"in_memory": True, "strings_to_urls": False})
    workbook.add_worksheet("S")
    for place, content in cells.items():
        name, _, address = place.rpartition("!")
        sheet = workbook.get_worksheet_by_name(name or "S") or workbook.add_worksheet(name)
        value, *stored = content if isinstance(content, tuple) else (content,)
        if not (isinstance(value, str) and value.startswith(("=", "{="))):
            sheet.write(address, value)
        elif value.startswith("{"):
            sheet.write_array_formula(address, value, None, *stored)
        elif ":" in address:
            sheet.write_dynamic_array_formula(address, value, None, *stored)
        else:
            sheet.write_formula(address, value, None, *stored)
    for name, definition in (names or {}).items():
        workbook.define_name(name, definition)
    if extra:
        extra(workbook)
    workbook.close()
    return stream.getvalue()


def edited(content, part, change):
    """The workbook with the text of one part passed through `change`."""
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            data = old.read(name)
            if name == part:
                data, before = change(data.decode()).encode(), data
                assert data != before
            new.writestr(name, data)
    return stream.getvalue()


def through_libreoffice(content, folder, suffix="xlsx"):
    (folder / "in.xlsx").write_bytes(content)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        suffix,
        "--outdir",
        folder / "out",
        folder / "in.xlsx",
    ]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    return (folder / "out" / f"in.{suffix}").read_bytes()
