import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phxl import CellError
from phxl.cells.notation import parse
from phxl.cells.reading import understand_distortion, understand_risk
from phxl.cells.vocabulary import DISTORTIONS, RISKS
from phxl.functions import PH_LAYER, PH_MEAN, PH_RISK
from tests.expectations import assert_error, close

PARETO = "pareto(alpha=1.125, lambda=2000)"


@pytest.mark.parametrize(
    "text",
    [
        "PARETO(Alpha=1.125, LAMBDA=2000)",
        " pareto ( α = 1.125 ,\u00a0λ = 2k ) ",
        "pareto(Α=112.5%,Λ=0.002m)",
        "pareto(alpha=1,125; lambda=2000)",
        "pareto(alpha=1.125; lambda=2e3)",
        "pareto(alpha=1,125, lambda=2000,0)",
        "pareto(alpha=1.125, lambda=$2,000.00)",
        "pareto(\nalpha=1.125,\nlambda=2 000,\n)",
    ],
)
def test_spellings_of_one_risk(text):
    assert understand_risk(text).text == PARETO


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("mix(0.5:100,0.5:200)", "mix(0.5: 100, 0.5: 200)"),
        ("mix(0,5: 100,5; 50%: 200)", "mix(0.5: 100.5, 0.5: 200)"),
        ("piecewise_pareto(1m:1.2,5m:1.8)", "piecewise_pareto(1000000: 1.2, 5000000: 1.8)"),
        ("exponential(mean=1,500,000)", "exponential(mean=1500000)"),
        ("lognormal(µ=-1,5; σ=2)", "lognormal(mu=-1.5, sigma=2)"),
        ("2.5m", "2500000"),
    ],
)
def test_commas_and_colons(text, meaning):
    assert understand_risk(text).text == meaning


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("pareto(alpha=1.2, lambda=2,000)", "#VALUE!", "ambiguous"),
        ("pareto(alpha=1,2; lambda=2,000)", "#VALUE!", "ambiguous"),
        ("pareto(alpha=1,2; lambda=2.000)", "#VALUE!", "ambiguous"),
        ("exponential(mean=2,125)", "#VALUE!", "ambiguous"),
        ("mix(0,5:100,0,5:200)", "#VALUE!", "ambiguous"),
        ("paretto(alpha=2, lambda=1)", "#VALUE!", "did you mean pareto?"),
        ("pareto(alpha=2, lamda=1)", "#VALUE!", "did you mean lambda?"),
        ("pareto(2, 1000)", "#VALUE!", "needs its name"),
        ("pareto(alpha=2)", "#VALUE!", "needs lambda"),
        ("pareto", "#VALUE!", "pareto(alpha=..., lambda=...)"),
        ("pareto(alpha=2, alpha=3, lambda=1)", "#VALUE!", "twice"),
        ("pareto(alpha=, lambda=1)", "#VALUE!", "blank"),
        ("pareto(alpha=2, lambda=1", "#VALUE!", "brackets"),
        ("pareto(alpha=2, lambda=1) x", "#VALUE!", "nothing more"),
        ("lognormal(mu=1, cv=2)", "#VALUE!", "together"),
        ("wang(0.3)", "#VALUE!", "distortion"),
        ("__import__('os')", "#VALUE!", "not a number"),
        ("pareto(alpha=-2, lambda=1)", "#NUM!", "alpha is -2"),
        ("exponential(mean=unlimited)", "#NUM!", "mean"),
        ("exponential(mean=1, prob=1.5)", "#NUM!", "prob"),
        ("mix(0.5: 1, 0.4: 2)", "#NUM!", "add up to 0.9"),
        ("negbin(mean=2, variance=1)", "#NUM!", "binomial"),
        ("binomial(n=2.5, p=0.5)", "#NUM!", "whole"),
        ("above(uniform(low=0, high=1), threshold=1)", "#NUM!", "no chance"),
        ("layer(" * 21 + "5" + ")" * 21, "#VALUE!", "nested"),
        ("mix(" + "0.0001: 1, " * 10_000 + ")", "#VALUE!", "32,767"),
    ],
    ids=lambda value: value[:40],
)
def test_a_fault_is_named(text, code, words):
    assert_error(PH_MEAN(text, 0.9), code, "risk: ", words)


@given(st.lists(st.floats(1e-50, 1e50), min_size=2, max_size=2))
def test_plain_text_is_read_as_the_parser_reads_it(values):
    text = "pareto1(alpha={!r}, threshold={!r})".format(*values)
    assert parse(text) == parse(f" {text}") == ("pareto1", (("alpha", values[0]), ("threshold", values[1])))


def test_distortions():
    assert (
        understand_distortion("MIX(0,98: PH(0,875); 2%: ph(0))").text == "mix(0.98: ph(0.875), 0.02: ph(0))"
    )
    for r in ("ph(ρ=1.25)", "ph(r=0,8)", "80%", "compose(ph(0.8), dual(1))"):
        assert PH_MEAN("exponential(mean=8)", r) == close(10)
    assert_error(PH_MEAN(5, 1.25), "#NUM!", "rho = 1/r", "0.8")
    assert_error(PH_MEAN(5, "ph(1.25)"), "#NUM!", "rho = 1/r")
    assert_error(PH_MEAN(5, "wnag(1)"), "#VALUE!", "did you mean wang?")
    assert_error(PH_MEAN(5, "confidence(level=0.99, n=1)"), "#NUM!", "beta")


def test_risk_text_from_cells():
    assert PH_RISK("Pareto", "α", 1.125, "lambda", "2k") == PARETO
    assert (
        PH_RISK("pareto", [["Parameter", "Value"], ["alpha", 1.125], [None, ""], ["lambda", 2000]]) == PARETO
    )
    assert PH_RISK("pareto", [["alpha", "lambda"], [1.125, 2000]]) == PARETO
    assert PH_MEAN(PH_RISK("exponential", "mean", 1 / 3), 1) == 1 / 3
    assert PH_RISK("mix", [[0.25, PARETO], [0.75, 4]]) == f"mix(0.25: {PARETO}, 0.75: 4)"
    assert PH_RISK("layer", "risk", PARETO, "limit", "unlimited") == f"layer(risk={PARETO}, limit=unlimited)"
    assert PH_RISK("wang", "a", 0.25) == "wang(a=0.25)"


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        (("pareto", "alpha", None, "lambda", 1), "#VALUE!"),
        (("pareto", "alpha", 2, "lambda"), "#VALUE!"),
        (("pareto", "alpha", "2, lambda=5"), "#VALUE!"),
        (("pareto", "alpha=2, lambda", 5), "#VALUE!"),
        (("pareto", "alpha", "#REF!", "lambda", 1), "#REF!"),
        (("pareto", "alpha", 0, "lambda", 1), "#NUM!"),
        ((None,), "#VALUE!"),
    ],
)
def test_risk_text_is_refused_unless_sound(cells, code):
    assert_error(PH_RISK(*cells), code)


NUMBERS = [
    "0",
    "1",
    "2",
    "0.5",
    "-1",
    "1e-99",
    "1e99",
    "1e999",
    "3k",
    "1,5",
    "2,000",
    "unlimited",
    "1e-9",
    "50%",
]


def calls(vocabulary, values):
    forms = [(name, form) for name, several in vocabulary.items() for form in several if name != "compound"]
    named = st.sampled_from(forms).flatmap(
        lambda pair: st.tuples(*[values] * len(pair[1].names)).map(
            lambda given: f"{pair[0]}({', '.join(map('{}={}'.format, pair[1].names, given))})"
        )
    )
    return named | st.builds("mix(0.5: {}, 0.5: {})".format, values, values)


numbers = st.sampled_from(NUMBERS)
words = st.lists(st.sampled_from([*RISKS, *NUMBERS, *"(),;:= ", "mix", "mean", "prob"]), max_size=12).map(
    "".join
)


def texts(vocabulary):
    return (
        st.text()
        | words
        | calls(vocabulary, numbers)
        | calls(vocabulary, numbers | calls(vocabulary, numbers))
    )


@settings(max_examples=400)
@given(texts(RISKS), st.just(0.7) | texts(DISTORTIONS))
def test_any_text_gives_a_price_or_a_cell_error(risk, r):
    result = PH_LAYER(risk, 0.5, 10, r)
    assert (
        result.message
        if isinstance(result, CellError)
        else math.isfinite(result) and 0 <= result <= 10.000001
    )
