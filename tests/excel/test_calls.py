"""From a formula through the built VBA and xlwings' CallUDF to the engine, and back."""

import math

import pytest

from phxl.cell_error import CellError
from phxl.functions import FUNCTIONS
from phxl.headless import evaluate
from tests.excel.fake_excel import bare

# Under the PH transform an exponential's mean becomes mean / r.
RISK = '"exponential(mean=1000)"'
VALUE, NUM, NA, NAME = map(CellError, ("#VALUE!", "#NUM!", "#N/A", "#NAME?"))


def exact(value):
    return pytest.approx(value, rel=1e-12)


def sent(excel):
    return excel.windows.calls[-1][2]


def test_a_scalar(excel):
    assert excel.calculate(f"=PH_LAYER({RISK},0,500,0.8)") == exact(1250 * -math.expm1(-0.4))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_example_shows_what_the_function_returns(excel, name):
    expected = bare(evaluate(FUNCTIONS[name].example, {}))
    assert not isinstance(expected, CellError)
    if isinstance(expected, list):
        area = f"A1:{chr(64 + len(expected[0]))}{len(expected)}"
        assert excel.calculate(FUNCTIONS[name].example, area) == expected
    else:
        assert excel.calculate(FUNCTIONS[name].example) == expected


def test_a_row_stays_a_row_and_a_column_a_column(excel):
    assert excel.calculate(f"=PH_MEAN({RISK},{{1,0.5}})", "A1:B1") == [[exact(1000), exact(2000)]]
    assert excel.calculate(f"=PH_MEAN({RISK},{{1;0.5}})", "A1:A2") == [[exact(1000)], [exact(2000)]]


def test_errors_in_a_grid_a_row_and_a_column_are_true_errors(excel):
    excel["A1:A2"] = [["unlimited"], [-1.0]]
    excel["B1:C1"] = [[0.5, "half"]]
    grid = excel.calculate(f"=PH_LAYER({RISK},0,A1:A2,B1:C1)", "E1:F2")
    assert grid[0] == [exact(2000), VALUE]
    assert grid[1][0] == NUM
    assert excel.calculate(f"=PH_MEAN({RISK},B1:C1)", "E1:F1") == [[exact(2000), VALUE]]
    assert excel.calculate(f"=PH_LAYER({RISK},0,A1:A2,0.5)", "E1:E2") == [[exact(2000)], [NUM]]


def test_iferror_catches_an_infinite_price(excel):
    call = 'PH_MEAN("pareto(alpha=1.5, lambda=1)",0.5)'
    assert excel.calculate(f"={call}") == NUM
    assert excel.calculate(f'=IFERROR({call},"caught")') == "caught"


@pytest.mark.parametrize("r", ["", "A1"])
def test_a_blank_or_omitted_r_is_not_zero(excel, r):
    assert excel.calculate(f"=PH_LAYER({RISK},0,500,{r})") == VALUE


@pytest.mark.parametrize("rest", ["", ",,", ",A1,A2", ',,"unlimited"'])
def test_blank_and_omitted_optional_arguments_take_their_defaults(excel, rest):
    assert excel.calculate(f"=PH_IMPLIED_R({RISK},1250{rest})") == pytest.approx(0.8, rel=1e-9)


def test_an_omitted_first_argument_reaches_python_as_a_blank(excel):
    excel.calculate("=PH_MEAN(,0.5)")
    assert sent(excel) == (None, 0.5)


def test_blanks_among_claims_are_skipped(excel):
    excel["A1:A3"] = [[100.0], [None], [200.0]]
    assert excel.calculate("=PH_MEAN(A1:A3,0.5)") == exact(100 + 100 * math.sqrt(0.5))


@pytest.mark.parametrize(("formula", "code"), [("=NA()", "#N/A"), ("=1/0", "#DIV/0!")])
def test_an_error_cell_is_passed_on_and_not_taken_for_a_blank(excel, formula, code):
    excel["A1:A3"] = [[100.0], [None], [200.0]]
    excel["A2"] = formula
    assert excel.calculate("=PH_MEAN(A1:A3,0.5)") == CellError(code)
    assert excel.calculate(f"=PH_IMPLIED_R({RISK},1250,A2)") == CellError(code)


def test_a_spill_error_is_passed_on(excel):
    excel["A2"] = 1.0
    excel.sheet.Range("A1").Formula2 = "=SEQUENCE(3)"
    assert excel.calculate(f"=PH_IMPLIED_R({RISK},1250,A1)") == CellError("#SPILL!")


def test_a_currency_cell_keeps_every_digit(excel):
    excel["A1"] = 0.58912345
    excel.sheet.Range("A1").NumberFormat = "$#,##0.00"
    assert float(excel.sheet.Range("A1").Value) == 0.5891
    assert excel.calculate(f"=PH_MEAN({RISK},A1)") == exact(1000 / 0.58912345)


def test_a_boolean_is_not_a_number(excel):
    assert excel.calculate(f"=PH_MEAN({RISK},TRUE)") == VALUE


def test_repeating_arguments_take_cells_ranges_and_any_letters(excel):
    excel["A1:B2"] = [["α", 2.0], ["λ", 1000.0]]
    for risk in ('PH_RISK("pareto",A1,B1,A2,B2)', 'PH_RISK("pareto",A1:B2)'):
        assert excel.calculate(f"=PH_MEAN({risk},1)") == exact(1000)


def test_an_error_is_explained_in_words(excel):
    formula = f'=PH_EXPLAIN("PH_MEAN",{RISK},2)'
    expected = bare(evaluate(formula, {}))
    assert excel.calculate(formula, f"A1:B{len(expected)}") == expected


def test_whole_columns_are_cut_alike_even_across_sheets(excel):
    other = excel.book.Worksheets.Add()
    other.Name = "Other"
    other.Range("A3:A7").Value2 = [[0.5]] * 5
    excel["A1:A4"] = [["unlimited"]] * 4
    prices = excel.calculate(f"=PH_LAYER({RISK},0,A:A,Other!A:A)", "C1:C4")
    assert [len(column) for column in sent(excel)[2:]] == [7, 7]
    assert prices == [[VALUE], [VALUE], [exact(2000)], [exact(2000)]]


def test_a_range_that_runs_to_the_foot_of_the_sheet_keeps_its_last_claim(excel):
    excel["A5:A9"] = [[1e6], [1.0], [2.0], [3.0], [10.0]]
    assert excel.calculate("=PH_MEAN(A6:A1048576,1)") == exact(4)
    assert len(sent(excel)[0]) == 4


def test_whole_rows_are_cut_too(excel):
    excel["A5:D5"] = [[1.0, 2.0, 3.0, 10.0]]
    assert excel.calculate("=PH_MEAN(5:5,1)", "A1") == exact(4)
    assert sent(excel)[0] == ((1, 2, 3, 10),)


def test_a_one_row_table_in_whole_columns_is_not_read_as_a_row_of_claims(excel):
    excel["A1:B1"] = [[500.0, 1.0]]
    excel.calculate("=PH_MEAN(A:B,1)")
    assert sent(excel)[0] == ((500, 1), (None, None), (None, None))


def test_an_ordinary_range_is_not_cut(excel):
    excel["A1"] = 1.0
    excel.calculate("=PH_MEAN(A1:A50,1)")
    assert len(sent(excel)[0]) == 50


def test_several_areas_are_refused_and_explained(excel):
    excel["A1:C2"] = [[1.0, None, 100.0], [2.0, None, 200.0]]
    assert excel.calculate("=PH_MEAN((A1:A2,C1:C2),1)") == VALUE
    assert "separate areas" in str(excel.calculate('=PH_EXPLAIN("PH_MEAN",(A1:A2,C1:C2),1)', "E1:F9"))


@pytest.mark.parametrize("name", ["xw", "__builtins__", "write_template", "ph_layer", "PH_MEAN "])
def test_a_cell_can_run_nothing_but_a_worksheet_function(excel, name):
    assert excel.calculate(f'=PhxlCall("{name}",{{1,2}},{{3,4}})') == NAME
    assert excel.windows.calls == []


def test_no_workbook_goes_with_a_call(excel):
    excel.book.Worksheets.Add().Name = "xlwings.conf"
    excel.book.Worksheets("xlwings.conf").Range("A1:B1").Value2 = [["INTERPRETER_WIN", "other.exe"]]
    excel.calculate(f"=PH_MEAN({RISK},1)")
    assert excel.windows.calls == [["phxl.excel.udfs", "PH_MEAN", ("exponential(mean=1000)", 1)]]
    assert "other.exe" not in str(excel.windows.starts)
