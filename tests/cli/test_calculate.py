import json
import math
from pathlib import Path

import pytest

from tests.audit.books import layer
from tests.headless.workbooks import EXPONENTIAL, build

BOOK = {
    "A1": EXPONENTIAL,
    "A2": 500,
    "A3": 0.8,
    "A4": ("=[1]!PH_LAYER(A1,0,limit,A3)", 999),
    "Net price!A1": ("=S!A4*0.9", 999),
    "C1": "Size",
    "C2": 10,
    "C3": 20,
    "C4": 30,
    "C5": 40,
    "D1": ("=ph_mean(claims,1)", 999),
    "E1:E2": ("{=PH_LAYER(A1,0,C2:C3,A3)}", 999),
}
NAMES = {"limit": "=S!$A$2", "claims": "=S!$C$2:$C$6", "headed": "=S!$C$1:$C$6", "gross": "=S!$A$4*2"}


@pytest.fixture
def calc(phxl):
    content = build(BOOK, NAMES)
    Path("book.xlsx").write_bytes(content)
    Path("claims.csv").write_text("year;size\n2020;1,5\n2021;2,5\n")
    yield lambda *arguments: phxl("calc", "book.xlsx", *arguments)
    assert Path("book.xlsx").read_bytes() == content


def test_eval_prints_a_number_from_a_file(phxl):
    Path("a.csv").write_text("Date,Loss\n2020-01-01,10\n2020-01-02,30\n")
    status, out, _ = phxl("eval", "=PH_LAYER(losses,5,20,0.5)", "--range", "losses=a.csv:Loss")
    assert (status, float(out)) == (0, pytest.approx(5 + 15 * math.sqrt(0.5), rel=1e-14))


def test_eval_keeps_the_headers_of_two_columns(phxl):
    Path("a.csv").write_text("loss,note,exceedance\n10,a,0.25\n30,b,0\n")
    assert phxl("eval", "PH_MEAN(curve,1)", "--range", "curve=a.csv:loss,exceedance")[:2] == (0, "15\n")


@pytest.mark.parametrize(
    ("formula", "start"),
    [
        (f'=PH_LAYER("{EXPONENTIAL}",0,5,)', "#VALUE! r: it is blank"),
        (f'=2*ROUND(PH_LAYER("{EXPONENTIAL}",0,5,1.25),1)', "#NUM! r is 1.25"),
        ("=PH_LAYR(1)", "#NAME? The function PH_LAYR is not known without Excel (did you mean PH_LAYER?)"),
        ("=PH_MEAN(losses,1)", "#NAME? The name losses is not defined"),
        ("=1/0", "#DIV/0!"),
    ],
)
def test_eval_prints_an_error_with_its_cause(phxl, formula, start):
    status, out, _ = phxl("eval", formula)
    assert status == 1
    assert out.startswith(start)


def test_an_omitted_optional_argument_takes_its_default(phxl):
    status, out, _ = phxl("eval", f'=PH_IMPLIED_R("{EXPONENTIAL}",1250,,)')
    assert (status, float(out)) == (0, pytest.approx(0.8, rel=1e-12))


def test_eval_prints_a_grid_and_explains_its_bad_cell(phxl):
    status, out, messages = phxl("eval", "=PH_LAYER(7,0,{1,2;3,-4},1)")
    assert (status, out) == (1, "1\t2\n3\t#NUM!\n")
    assert "row 2, column 2: #NUM! limit is -4" in messages


def test_text_cannot_steer_the_terminal(phxl):
    assert phxl("eval", '=CHAR(27)&"[2J"')[1] == "\\x1b[2J\n"


def test_calc_uses_the_formulas_and_never_the_stored_values(calc):
    wanted = ["S!A4", "'Net price'!A1", "net price!a1", "gross", "S!E1:E2"]
    status, out, _ = calc(
        "--set", "limit=2k", "--set", "S!A3=50%", "--json", *(f"--get={item}" for item in wanted)
    )
    price = layer(0, 2000, 0.5)
    results = json.loads(out)
    assert (status, list(results)) == (0, wanted)
    assert results.pop("S!E1:E2") == [[pytest.approx(layer(0, limit, 0.5), rel=1e-12)] for limit in (10, 20)]
    assert list(results.values()) == pytest.approx([price, 0.9 * price, 0.9 * price, 2 * price], rel=1e-12)


@pytest.mark.parametrize("value", ["@claims.csv:size", "claims.csv:size", "{1.5,2.5}", "{1.5;2.5}"])
@pytest.mark.parametrize("name", ["claims", "headed"])
def test_a_range_is_filled_and_the_rest_cleared(calc, name, value):
    if (name, value[0]) == ("headed", "{"):
        value = value.replace("{", '{"Size"' + value[4])
    _, out, _ = calc("--set", f"{name}={value}", "--get", "headed", "--get", "S!D1", "--json")
    assert json.loads(out) == {"headed": [["Size"], [1.5], [2.5], [None], [None], [None]], "S!D1": 2}


def test_an_error_is_traced_to_the_call_where_it_starts(calc):
    status, out, _ = calc("--set", "S!A3=", "--get", "Net price!A1")
    assert status == 1
    assert out.startswith("Net price!A1 = #VALUE! From S!A4: r: it is blank")
    status, out, messages = calc("--set", "S!A3=", "--get", "Net price!A1", "--json")
    assert (status, json.loads(out)) == (1, {"Net price!A1": "#VALUE!"})
    assert "it is blank" in messages


def test_without_get_every_phxl_formula_is_printed(calc):
    assert set(json.loads(calc("--json")[1])) == {"S!A4", "S!D1", "S!E1:E2"}


def test_replacing_a_formula_is_allowed_and_noted(calc):
    status, out, err = calc("--set", "S!A4=10", "--get", "gross")
    assert (status, out) == (0, "gross = 20\n")
    assert err.endswith("The value replaces the formula in S!A4.\n")


def test_results_that_differ_from_the_stored_ones_are_warned_of_before_any_change(phxl):
    cells = {"A1": 0.1, "B1": ("=1+A1", 1.04), "C1": ("=100*B1", 104), "D1": ("=2*A1", 0.2)}
    Path("stale.xlsx").write_bytes(build(cells))
    status, out, err = phxl("calc", "stale.xlsx", "--set", "A1=0.5", "--get", "C1", "--json")
    assert (status, json.loads(out)) == (0, {"C1": 150})
    assert err.splitlines()[:3] == [
        "Warning: before any change, 2 cells differ from the results stored in the file.",
        "  S!C1: stored 104, calculated 110",
        "  S!B1: stored 1.04, calculated 1.1",
    ]


def test_rounding_refusals_and_the_date_are_no_cause_for_a_warning(phxl):
    cells = {
        "A1": 0.1,
        "B1": ("=SUM(1E6,A1,-1E6,-0.1)", 0),
        "B2": ("=10^-252", 0),
        "B3": ("=TODAY()", 45000),
        "B4": ("=B3+1", 45001),
        "B5": ("=IFERROR(MYSTERY(),1)", 7),
        "B6": ("=2*A1", 0.2),
    }
    Path("sound.xlsx").write_bytes(build(cells))
    assert phxl("calc", "sound.xlsx", "--set", "A1=2", "--get", "B6") == (0, "B6 = 4\n", "")


@pytest.mark.parametrize("formula", ["=SUMSQ(2E+154)", "=1E+308*10", "=EXP({1,710})", "=GAMMA(172)"])
def test_json_never_holds_an_infinity(phxl, formula):
    status, out, _ = phxl("eval", formula, "--json")
    assert status == 1
    assert "#NUM!" in str(json.loads(out, parse_constant=pytest.fail))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--get", "limt"], "did you mean limit"),
        (["--get", "Net prices!A1"], "did you mean Net price"),
        (["--get", "A1"], "needs its sheet"),
        (["--set", "limit"], "needs a name and a value"),
        (["--set", "limit=1,500"], "ambiguous"),
        (["--set", "limit==1+1"], "not a formula"),
        (["--set", "gross=1"], "stands for a formula"),
        (["--set", "claims={1,2,3,4,5,6}"], "do not fit"),
        (["--set", "claims=@claims.csv"], "do not fit"),
        (["--set", "claims=@missing.csv:size"], "missing.csv does not exist"),
    ],
)
def test_bad_usage(calc, arguments, cause):
    status, out, messages = calc(*arguments)
    assert (status, out) == (2, "")
    assert cause in messages


def test_eval_warns_of_what_is_left_out_and_refuses_to_hide_valuations(phxl):
    Path("run.csv").write_text(
        "Claim no,As at,Paid,Incurred\nA,2022,100,300\nA,2023,200,500\nB,2023,50,400\n"
    )
    status, out, err = phxl("eval", '=PH_MEAN(PH_CLAIMS(run,"Paid"),1)', "--range", "run=run.csv")
    assert (status, float(out)) == (0, 125)
    assert 'Warning from PH_CLAIMS: The numbers under "Incurred"' in err
    status, _, err = phxl("eval", "=PH_MEAN(losses,1)", "--range", "losses=run.csv:Incurred")
    assert status == 2
    assert '"As at"' in err
