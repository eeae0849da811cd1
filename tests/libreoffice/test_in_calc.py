"""Formulas typed into a real LibreOffice Calc. Every price here has a closed form."""

import os
import signal
import time

import pytest
from pytest import approx

from phxl import __version__
from phxl.cell_error import CellError
from phxl.functions import FUNCTIONS

VALUE, NUM, NA = CellError("#VALUE!"), CellError("#NUM!"), CellError("#N/A")
# Its PH mean is 100 / r.
RISK = '"exponential(mean=100)"'


@pytest.fixture
def calc(office):
    office.open()
    return office


def test_ranges_go_in_and_arrays_come_out_with_true_errors(calc):
    calc.paste("A1:B4", [[10, 0.5], [30, 2], ["", "much"], ["", 0.25]])
    assert calc.result("=PH_MEAN(A1:A4,B1)") == approx(10 + 20 * 0.5**0.5)
    calc.type_array("C1:C4", f"=PH_MEAN({RISK};B1:B4)")
    assert calc.values("C1:C4") == [[approx(200)], [NUM], [VALUE], [approx(400)]]
    assert calc.result(f"=ERROR.TYPE(PH_MEAN({RISK},2))") == 6
    assert calc.result(f"=PH_MEAN({RISK},NA())") == NA
    calc.type_array("D1:D2", f"=PH_MEAN({RISK};1/{{2|0}})")
    assert calc.values("D1:D2") == [[CellError("#DIV/0!")]] * 2
    assert calc.result('=PH_MEAN(PH_RISK("exponential","mean",A1),0.5)') == approx(20)
    assert calc.result("=PH_VERSION()") == f"phxl {__version__}"


def test_a_single_error_is_no_array_that_min_would_pass_over(calc):
    assert calc.result(f"=MIN(5,PH_MEAN({RISK},2))") == NUM


def test_the_text_of_a_table_can_be_looked_up(calc):
    calc.type_array("A1:B9", f'=PH_EXPLAIN("PH_MEAN";{RISK};0.5)')
    assert calc.result('=VLOOKUP("Result",A1:B9,2,0)') == approx(200)
    assert calc.result(f'=VLOOKUP("Result",PH_EXPLAIN("PH_MEAN",{RISK},0.5),2,0)') == approx(200)


def test_a_macro_can_call_a_function(calc):
    assert calc.call_as_a_macro("PH_MEAN", ["exponential(mean=100)", 0.5]) in (approx(200), [[approx(200)]])


def test_the_wizard_has_every_function_with_its_help(calc):
    wizard = calc.wizard()
    for name, function in FUNCTIONS.items():
        summary, arguments = wizard[name]
        assert summary.startswith(function.summary)
        # PH_EXPLAIN lists its repeated argument several times.
        listed = dict.fromkeys(map(tuple, arguments))
        for declared, (label, help) in zip(function.arguments, listed, strict=True):
            assert label == declared.name
            assert help == ("" if declared.optional else "Required. ") + declared.help


@pytest.mark.parametrize(
    "nothing",
    ["", "A1", "+$A$1", "(A1)", "INDEX(A1:A2,1)", "IF(1,A1,5)", "OFFSET(A2,-1,0)", 'INDIRECT("A1")'],
)
def test_what_is_omitted_or_blank_is_never_0(calc, nothing):
    assert calc.result(f"=PH_LAYER({RISK},0,50,{nothing})") == VALUE
    assert calc.result(f'=PH_MEASURE({RISK},"mean",0,{nothing})') == approx(100)


@pytest.mark.parametrize(
    "logical", ["A1", "A2", "A1:A3", "TRUE()", "2>1", "INDEX(A1:A3,1)", "IF(1,A1,0.5)", "IF(0,0.5)"]
)
def test_true_is_never_1(calc, logical):
    calc.type("A1", "TRUE")
    calc.type("A2", "=2>1")
    calc.type("A3", "0.5")
    assert calc.result(f"=PH_MEAN({RISK},{logical})") == VALUE
    assert calc.result(f"=PH_MEAN({RISK},IF(A1,A3,1))") == approx(200)


def test_a_guard_comes_and_goes_with_the_cell_and_stays_out_of_undo(calc):
    formula = f"=PH_LAYER({RISK},0,50,A1)"
    calc.type("A1", "0")
    assert calc.result(formula) == 50
    calc.command("ClearContents")
    assert calc.values("Z1") == [[VALUE]]
    calc.command("Undo")
    assert (calc.values("A1"), calc.values("Z1"), calc.formula("Z1")) == ([[0]], [[50]], formula)


def test_a_blank_is_no_0_with_automatic_calculation_off(calc):
    calc.calculate_by_hand()
    assert calc.result(f"=PH_LAYER({RISK},0,50,A1)") == VALUE
    calc.type("A1", "0")
    assert calc.values("Z1") == [[50]]


def test_a_broken_reference_does_not_stop_the_other_guards(calc):
    calc.type("B1", "=PH_MEAN(ZZZ1,$Nowhere.A1)")
    calc.type("B2", "=PH_MEAN(A9999999,#REF!)")
    assert calc.result(f"=PH_LAYER({RISK},0,50,A1)") == VALUE


def test_a_whole_column_follows_its_data(calc):
    calc.paste("A1:A2", [[10], [30]])
    assert calc.result("=PH_MEAN(A:A,1)") == approx(20)
    calc.type("A900", "50")
    assert calc.values("Z1") == [[approx(30)]]


def started(launcher):
    return [int(line) for line in launcher.with_suffix(".started").read_text().split()]


def test_one_process_serves_and_is_replaced_when_it_dies(calc, launcher):
    assert calc.result(f"=PH_MEAN({RISK},0.5)") == approx(200)
    before = started(launcher)
    assert calc.result(f"=PH_MEAN({RISK},0.4)") == approx(250)
    assert started(launcher) == before
    os.kill(before[-1], signal.SIGKILL)
    assert calc.result(f"=PH_MEAN({RISK},0.8)") == approx(125)
    assert len(started(launcher)) == len(before) + 1
    assert not calc.shows_warning()


def test_a_missing_python_is_named_and_forgiven(calc, launcher):
    assert calc.result(f"=PH_MEAN({RISK},0.5)") == approx(200)
    moved = launcher.rename(launcher.with_name("moved"))
    try:
        os.kill(started(launcher)[-1], signal.SIGKILL)
        assert calc.result(f"=PH_MEAN({RISK},0.8)") == NA
        assert calc.shows_warning()
        cause = calc.result('=INDEX(PH_EXPLAIN("PH_VERSION"),1,2)')
        assert cause.startswith(f"phxl cannot start in {launcher} (No such file or directory)")
    finally:
        moved.rename(launcher)
    for _ in range(60):
        if calc.result(f"=PH_MEAN({RISK},0.8)") != NA:
            break
        time.sleep(0.5)
    assert calc.values("Z1") == [[approx(125)]]
    assert not calc.shows_warning()
