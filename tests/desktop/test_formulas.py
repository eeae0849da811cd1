import pytest

from phxl.desktop.explanation import Place, expressions
from phxl.desktop.formulas import names_needing_phxl, needs_phxl, repaired
from phxl.files import UsageError


@pytest.mark.parametrize(
    "called",
    [
        "[1]!PH_MEAN",
        "phxl.xlam!ph_mean",
        r"'C:\Users\O''Neil (山田)\phxl.xlam'!PH_MEAN",
        "'https://firm.example/sites/a b/phxl.xlam'!PH_MEAN",
        "_xll.PH_MEAN",
        "_xldudf_PH_MEAN",
    ],
)
def test_repair_changes_the_name_and_nothing_else(called):
    formula = "=IF( 'a b'!A1#>0,\n@{}(T[@[x y]],{{1,2;3,4}}),\"x.xlam!PH_MEAN(\")+other.xlam!MY_PH_MEAN(1)"
    assert repaired(formula.format(called)) == formula.format("PH_MEAN")


@pytest.mark.parametrize(
    "formula", ['="PH_MEAN(1)"', "=PH_MEANS(1)", "=PH_MEAN_input", "PH_MEAN(1)", '="#"&#N/A']
)
def test_what_only_looks_like_a_call(formula):
    assert repaired(formula) == ""
    assert not needs_phxl(formula, frozenset())


@pytest.mark.parametrize(
    "formula", ["=SUM(A1#)", "=TABLE(,B1)", "=2*Price", "=Sheet1!price(3)", '=PH_MEAN("']
)
def test_what_cannot_stay_a_formula_in_a_copy(formula):
    assert needs_phxl(formula, frozenset({"price"}))


def test_names_that_need_phxl_through_others():
    names = {"c": "=b+1", "b": "=Sheet1!a", "Sheet1!a": "=PH_VERSION()", "plain": "=A1", "loop": "=loop"}
    assert names_needing_phxl(names) == ["Sheet1!a", "b", "c"]


def test_excel_evaluates_each_reference_once_and_no_constant():
    formula = f'=PH_LAYER("{"x" * 300}",A1, A1,-0.5%)+PH_MEAN(PH_RISK(B1:B2,),2*[1]!PH_MEAN(C1,1))'
    assert expressions(formula, Place(1, 1)) == ["A1", "2*PH_MEAN(C1,1)", "B1:B2", "C1"]


@pytest.mark.parametrize(
    ("argument", "meaning"),
    [
        ("[@r]", "INDEX(T[r],8-MIN(ROW(T)),0)"),
        ("U[[#This Row],[a]:[b]]", "INDEX(U[[a]:[b]],8-MIN(ROW(U)),0)"),
        ("[r]", "T[r]"),
        ("COLUMN()/ROW(A9)", "(3)/ROW(A9)"),
    ],
)
def test_arguments_that_depend_on_their_cell(argument, meaning):
    assert expressions(f"=PH_MEAN({argument},1)", Place(7, 3, table="T")) == [meaning]


@pytest.mark.parametrize(
    ("argument", "cause"), [("prog|'topic'!A1", "another program"), ("A1+" * 90 + "1", "too long")]
)
def test_arguments_that_are_not_given_to_excel(argument, cause):
    with pytest.raises(UsageError, match=cause):
        expressions(f"=PH_MEAN({argument},1)", Place(1, 1))
