"""Workbooks opened, changed, recalculated and saved in a real LibreOffice Calc."""

import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils import get_column_letter
from pytest import approx

from phxl.cell_error import CellError
from phxl.headless import Calculator
from phxl.headless.calculation import agrees
from phxl.headless.workbook.address import quote_sheet
from phxl.template import WORKBOOKS, build
from tests.template.rated import ON_RUN, RUN

EARLIER = Path(__file__).parents[1] / "data" / "format-1"
TEMPLATE = {"qs_premium": 0.68, "try_r": 0.73, "ilf_alpha": 1.23, "xol_count": 7.5, "layers_prob": 0.13}
RATING = {"claims_trend": 0.055, "exposure_loss_ratio": 0.66, "programme_own_r": 0.83}
CHANGES = {
    "template": TEMPLATE,
    "rating": RATING | {"programme_brokerage": 0.1},
    "quota-share": {"ratio_source": "Parts", "a_commission": 0.3, "b_cap": "", "history_loss_trend": 0.05},
    "cat": {"model_years": 1250, "cat_own_r": 0.77, "layer_period": 100, "cat_brokerage": ""},
    "format-1/template": TEMPLATE,
    "format-1/rating": RATING,
}


def workbook(name):
    if name in WORKBOOKS:
        return build(name, False)
    return (EARLIER / f"phxl-{name.partition('/')[2]}.xlsx").read_bytes()


def whole(sheet, rows):
    return f"{quote_sheet(sheet)}!A1:{get_column_letter(len(rows[0]))}{len(rows)}"


def differences(sheets, theirs):
    """Calc has no TRUE but 1, and reports a blank as empty text."""
    return [
        f"{sheet}!{get_column_letter(column)}{row}: {value!r} in Calc, {other!r} in phxl"
        for sheet, rows in sheets.items()
        for row, pair in enumerate(zip(rows, theirs(whole(sheet, rows)), strict=False), 1)
        for column, (value, other) in enumerate(zip(*pair, strict=False), 1)
        if not agrees(value, "" if other is None else float(other) if type(other) in (bool, int) else other)
    ]


def formulas(path):
    """Each formula with the cells of its array, and each name, but for what Calc spells differently."""

    def plain(text):
        return re.sub(r"(TRUE|FALSE)\(\)|'", r"\1", text or "")

    found = {}
    with zipfile.ZipFile(path) as package:
        for part in filter(re.compile(r"xl/(workbook|worksheets/\w+)\.xml").fullmatch, package.namelist()):
            root = ElementTree.fromstring(package.read(part))
            for cell in root.iterfind(".//{*}c[{*}f]"):
                formula = cell.find("{*}f")
                array = re.sub(r"^(\w+):\1$", r"\1", formula.get("ref", ""))
                found[part, cell.get("r")] = (plain(formula.text), array)
            for name in root.iterfind(".//{*}definedName"):
                if not name.get("name").startswith("_xlnm."):
                    found[name.get("name"), name.get("localSheetId")] = (plain(name.text), "")
    return found


@pytest.mark.parametrize("name", dict.fromkeys([*WORKBOOKS, *CHANGES]))
def test_every_cell_agrees_with_phxl_calc_and_excel_gets_its_formulas_back(office, tmp_path, name):
    original, saved = tmp_path / "original.xlsx", tmp_path / "saved.xlsx"
    original.write_bytes(workbook(name))
    calculator = Calculator(original)
    office.open(original)
    unchanged = office.sheets()
    for reference, value in CHANGES[name].items():
        office.type(reference, str(value))
        calculator.set(reference, None if value == "" else value)
    sheets = office.sheets()
    assert differences(sheets, calculator.get) == []
    assert len(differences(unchanged, calculator.get)) > 50
    office.recalculate()
    assert differences(office.sheets(), calculator.get) == []

    office.save(saved)
    before, after = formulas(original), formulas(saved)
    assert after.keys() == before.keys()
    assert [(before[key], after[key]) for key in before if before[key] != after[key]][:5] == []


def test_a_pasted_loss_run_is_priced_as_by_phxl_calc(office, tmp_path):
    path = tmp_path / "rating.xlsx"
    path.write_bytes(workbook("rating"))
    calculator = Calculator(path)
    office.open(path)
    inputs = {name: value for name, value in ON_RUN.items() if isinstance(value, int | float)}
    inputs |= {
        "claims_last_year": 2024,
        "development_choice": "Shares and growth",
        "loss_run_state": "Status",
    }
    for reference, value in inputs.items():
        office.type(reference, str(value))
        calculator.set(reference, value)
    office.paste("loss_run", RUN)
    calculator.set("loss_run", RUN)
    assert differences(office.sheets(), calculator.get) == []
    assert office.values("loss_run_claims") == [[6]]
    assert office.values("all_checks") == [["OK"]]


def test_an_array_of_ph_explain_gets_a_later_range_whole(office, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "explained.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", [10, 20, 60])
        sheet.write_array_formula("C1:D12", '{=PH_EXPLAIN("PH_FREQ_SEV","poisson(mean=2)",A1:A3,1,1)}')
    office.open(tmp_path / "explained.xlsx")
    assert ["Result", approx(60)] in office.values("C1:D12")


@pytest.fixture
def users_book(tmp_path):
    """As another program writes one: with bare names, and no results."""
    path = tmp_path / "mine.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Bob's <1> deal")
        sheet.add_table("A1:A3", {"name": "Claims", "columns": [{"header": "Loss"}], "data": [[10], [30]]})
        sheet.write_column("B1", [0.5, None, True], book.add_format({"num_format": "0%"}))
        book.define_name("price", "=PH_MEAN('Bob''s <1> deal'!$A$2:$A$3,1)")
        book.define_name("own_r", "='Bob''s <1> deal'!$B$2")
        calls = ["PH_MEAN(Claims[Loss],B1)", "price", "PH_MEAN(A2:A3,own_r)", "PH_MEAN(A2:A3,B3)"]
        calls += ["PH_MEAN(A2:A3,TRUE)", "PH_MEAN(B1:B3,1)", '"ph_mean(<&>"&PH_MEAN(A2:A3,1)']
        sheet.write_column("C1", [f"={call}" for call in calls])
        sheet.write_array_formula("D1:E1", "{=PH_LAYER(A2:A3,{0,10},10,1)}")
        sheet.write("F1", "ORG.PHXL.FUNCTIONS.PH_MEAN(")
    return path


USERS_RESULTS = [approx(10 + 20 * 0.5**0.5), 20, *[CellError("#VALUE!")] * 4, "ph_mean(<&>20"]


def check_results(office):
    assert [value for (value,) in office.values("C1:C7")] == USERS_RESULTS
    assert office.values("D1:E1") == [[10, 5]]


@pytest.mark.parametrize("options", [{}, {"ReadOnly": True}, {"Hidden": True}])
def test_any_workbook_calculates_on_opening_and_is_saved_for_excel(office, users_book, tmp_path, options):
    office.open(users_book, options)
    assert not office.is_modified()
    check_results(office)
    office.save(tmp_path / "copy.xlsx", True)
    typed_true = ("xl/worksheets/sheet1.xml", "B3")
    assert formulas(tmp_path / "copy.xlsx") == formulas(users_book) | {typed_true: ("TRUE", "")}
    stored = openpyxl.load_workbook(tmp_path / "copy.xlsx", data_only=True).active
    assert [stored[cell].value for cell in ("C2", "C3", "E1")] == [20, "#VALUE!", 5]
    assert stored["F1"].value == "ORG.PHXL.FUNCTIONS.PH_MEAN("


def test_a_workbook_goes_through_ods_and_phxl_calc_reads_the_result(office, users_book, tmp_path):
    office.open(users_book)
    office.save(tmp_path / "mine.ods")
    office.open(tmp_path / "mine.ods")
    check_results(office)
    office.type("own_r", "1")
    office.save(tmp_path / "back.xlsx")
    command = ["calc", tmp_path / "back.xlsx", "--set", "own_r=0.5", "--get", "C3", "--json"]
    printed = subprocess.run([sys.executable, "-m", "phxl", *command], capture_output=True, check=True).stdout
    assert json.loads(printed) == {"C3": USERS_RESULTS[0]}


def test_an_array_on_a_protected_sheet_waits_with_a_warning(office, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "locked.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", '=PH_MEAN("exponential(mean=1)",0.5)')
        sheet.write_array_formula("B1:C1", '{=PH_MEAN("exponential(mean=1)",{0.5,1})}')
        book.define_name("price", '=PH_MEAN("exponential(mean=1)",1)')
        sheet.protect()
    office.open(tmp_path / "locked.xlsx")
    assert office.values("A1") == [[approx(2)]]
    assert office.shows_warning()
    office.unprotect()
    office.save(tmp_path / "saved.xlsx")
    assert office.values("B1:C1") == [[approx(2), approx(1)]]
    assert not office.shows_warning()
    assert formulas(tmp_path / "saved.xlsx") == formulas(tmp_path / "locked.xlsx")


def test_a_large_workbook_without_phxl_takes_its_first_formula(office, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "large.xlsx") as book:
        book.add_worksheet().write_column("B1", ["=ROW()"] * 2000)
    office.open(tmp_path / "large.xlsx")
    assert isinstance(office.result('=PH_LAYER("exponential(mean=1)",0,5,A1)'), CellError)
    office.type("C1", '=PH_LAYER("exponential(mean=1)",0,"unlimited",1)')
    office.settle()
    assert office.values("Z1") + office.values("C1") == [[CellError("#VALUE!")], [approx(1)]]


def test_a_workbook_with_macros_calculates_without_them_and_keeps_them(office, tmp_path):
    (tmp_path / "old.xlsm").write_bytes((EARLIER / "phxl-template.xlsm").read_bytes())
    office.open(tmp_path / "old.xlsm")
    office.type("try_r", "0.73")
    calculator = Calculator(tmp_path / "old.xlsm")
    calculator.set("try_r", 0.73)
    assert differences(office.sheets(), calculator.get) == []
    office.save(tmp_path / "new.xlsm")
    assert formulas(tmp_path / "new.xlsm") == formulas(tmp_path / "old.xlsm")
    with zipfile.ZipFile(tmp_path / "new.xlsm") as package:
        assert "xl/vbaProject.bin" in package.namelist()
