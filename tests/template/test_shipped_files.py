"""The files in workbook/ are what the source builds, and are fit to open."""

import json
import math
import re
import subprocess
import sys
from functools import cache
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl.formula import Tokenizer
from openpyxl.worksheet.cell_range import MultiCellRange

from phxl.functions import FUNCTIONS
from tests.template.books import BUILDERS, built, opened

SHIPPED = Path(__file__).parents[2] / "workbook"
NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)")
TEXT_RESULT = re.compile(r'(t="str">(?:<f[^>]*>[^<]*</f>)?<v>[^<]+</v>)')
# Every one is in Excel 2007, so none needs a prefix or spills.
OLD_FUNCTIONS = """
    ABS AND AVERAGE CHIINV CHOOSE COLUMN COLUMNS COUNT COUNTA COUNTBLANK COUNTIF COUNTIFS EXP FIND GAMMADIST
    GAMMALN IF IFERROR INDEX INT ISBLANK ISERROR ISLOGICAL ISNA ISNUMBER ISTEXT LARGE LEFT LN MATCH MAX MEDIAN
    MID MIN MOD MONTH N NA NORMSDIST NOT NPV OR PI POISSON PRODUCT RANK ROUND ROW ROWS SEARCH SMALL SQRT STDEV
    SUBSTITUTE SUM SUMIF SUMIFS SUMPRODUCT TODAY TRIM VLOOKUP YEAR
"""

each_book = pytest.mark.parametrize("name", BUILDERS)


def parts(content):
    with ZipFile(BytesIO(content)) as package:
        return {name: package.read(name) for name in package.namelist()}


def same_but_for_rounding(old, new):
    """Another machine's last digits differ, most of all in the fitted parameters inside text."""
    old_pieces, new_pieces = TEXT_RESULT.split(old), TEXT_RESULT.split(new)
    if len(old_pieces) != len(new_pieces):
        return False
    for index, (before, after) in enumerate(zip(old_pieces, new_pieces, strict=True)):
        if before == after:
            continue
        was, now = NUMBER.split(before), NUMBER.split(after)
        if was[::2] != now[::2]:
            return False
        tolerance = 1e-4 if index % 2 else 1e-6
        pairs = zip(was[1::2], now[1::2], strict=True)
        if not all(math.isclose(float(a), float(b), rel_tol=tolerance, abs_tol=1e-12) for a, b in pairs):
            return False
    return True


def stale_parts(old, new):
    old, new = parts(old), parts(new)
    changed = [name for name in old.keys() & new.keys() if old[name] != new[name]]
    return sorted(old.keys() ^ new.keys()) + [
        name
        for name in changed
        if name.endswith(".bin") or not same_but_for_rounding(old[name].decode(), new[name].decode())
    ]


@cache
def formulas(name):
    cells = (cell for sheet in opened(name) for row in sheet.iter_rows() for cell in row)
    return [getattr(cell.value, "text", cell.value) for cell in cells if cell.data_type == "f"]


def shape(formula):
    """The same for a formula and its copies down a column."""
    return re.sub(r"(?<=[A-Z$])\d+", "1", formula)


@each_book
@pytest.mark.parametrize("suffix", [".xlsm", ".xlsx"])
def test_shipped_file_is_fresh(name, suffix):
    shipped = (SHIPPED / f"phxl-{name}{suffix}").read_bytes()
    stale = stale_parts(shipped, built(name, suffix == ".xlsm"))
    assert not stale, "rebuild with: phxl template --all workbook --force"


@pytest.mark.parametrize(
    ("before", "after", "same"),
    [
        ("<v>0.5890295233795998</v>", "<v>0.5890295233796001</v>", True),
        ("<v>3</v>", "<v>2.9999999999999996</v>", True),
        ('t="str"><v>gamma(shape=1.2345678)</v>', 't="str"><v>gamma(shape=1.2345699)</v>', True),
        ("<v>0.589029</v>", "<v>0.589039</v>", False),
        ("<f>SUM(B5:B5020)</f>", "<f>SUM(B5:B5021)</f>", False),
        ("<t>Limit</t>", "<t>Limits</t>", False),
    ],
)
def test_staleness_ignores_rounding_and_nothing_else(before, after, same):
    assert same_but_for_rounding(before, after) is same


def test_another_process_builds_the_same_bytes():
    script = "import sys, phxl.template as t; sys.stdout.buffer.write(t.build_template(True))"
    rebuilt = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert rebuilt == built("template", True)


@each_book
def test_only_the_xlsm_has_macros(name):
    assert "xl/vbaProject.bin" in parts(built(name, True))
    assert "xl/vbaProject.bin" not in parts(built(name, False))


@each_book
def test_every_formula_has_a_stored_value_and_none_is_an_error(name):
    for part, xml in parts(built(name)).items():
        if part.startswith("xl/worksheets/sheet"):
            assert b't="e"' not in xml
            assert not re.search(rb'<c r="\w+" s="\d+"><f[^>]*>[^<]*</f><v></v>', xml)
    sheet, address = next(opened(name).defined_names["all_checks"].destinations)
    assert opened(name, values=True)[sheet][address].value == "OK"


@each_book
def test_formulas_suit_excel_2016_and_hide_no_error(name):
    shapes = set(map(shape, formulas(name)))
    called = {
        token.value[:-1]
        for text in shapes
        for token in Tokenizer(text).items
        if token.type == "FUNC" and token.subtype == "OPEN"
    }
    assert called - FUNCTIONS.keys() <= set(OLD_FUNCTIONS.split())
    # It marks the return periods beyond the ends of a curve, and blanks the cells beyond a table's end.
    others = [text for text in shapes if text.count("IFERROR") > text.count("IFERROR(IF(ROW($A$1:")]
    assert all(text.startswith("=IF(model_is_curve,") for text in others)
    assert "xl/metadata.xml" not in parts(built(name))


@each_book
def test_formulas_are_short_enough_to_read(name):
    assert [text for text in formulas(name) if len(text) > 255] == []
    # Counted both ways, so that a long column of one short formula cannot hide the others.
    distinct = {shape(text): text for text in formulas(name)}.values()
    for texts in (formulas(name), distinct):
        assert sum(len(text) < 100 for text in texts) >= 0.9 * len(texts)


@each_book
def test_start_asks_the_add_in_afresh_and_explains_the_at_sign(name):
    sheet, address = next(opened(name).defined_names["phxl_version"].destinations)
    start = opened(name)[sheet]
    # TODAY makes a cell volatile, and one such cell is enough.
    assert [text for text in formulas(name) if "TODAY()" in text] == [start[address].value]
    assert opened(name, values=True)[sheet][address].value == FUNCTIONS["PH_VERSION"]()
    assert any("=@PH_LAYER(" in str(value) for row in start.values for value in row)


@each_book
def test_every_input_is_validated_and_named(name):
    book = opened(name)
    named = [place for defined in book.defined_names.values() for place in defined.destinations]
    for sheet in book:
        inputs = {
            cell.coordinate
            for row in sheet.iter_rows(max_row=260)
            for cell in row
            if cell.fill.fgColor.rgb == "FFFFF9E5" and cell.value != "Input"
        }
        ranges = [rule.sqref for rule in sheet.data_validations.dataValidation]
        assert not [cell for cell in inputs if not any(cell in cells for cells in ranges)]
        areas = MultiCellRange([area.replace("$", "") for title, area in named if title == sheet.title])
        assert not [cell for cell in inputs if cell not in areas]
        assert sheet.print_area
        assert sheet.sheet_properties.pageSetUpPr.fitToPage


@each_book
def test_audit_finds_nothing(name):
    command = [sys.executable, "-m", "phxl", "audit", str(SHIPPED / f"phxl-{name}.xlsm"), "--json"]
    report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert report["findings"] == []
    assert report["checked"] > 50


@each_book
def test_every_name_in_the_manual_is_defined(name):
    page = {"template": "template.md", "cat": "catastrophe-workbook.md"}.get(name, f"{name}-workbook.md")
    text = (SHIPPED.parent / "docs" / page).read_text(encoding="utf-8")
    mentioned = set(re.findall(r"\b[a-z]+(?:_[a-z]+)+\b", text))
    assert len(mentioned) > 20
    assert mentioned <= set(opened(name).defined_names)
