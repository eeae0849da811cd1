"""PH_XOL_MEASURE, against a list of every total."""

import math

import numpy as np
import pytest
from scipy import stats

from phxl.engine.measures import MEASURES
from phxl.functions import PH_MEASURE, PH_XOL, PH_XOL_MEASURE
from tests.expectations import assert_error, close, column

# 100 xs 100 pays 50 at a rate of 0.4, and 100 at a rate of 0.2.
COVER = (None, [["loss", "rate"], [150, 0.4], [300, 0.2], [50, 1.0]], 100, 100)
N = np.arange(40)
TOTALS = (50.0 * N[:, None] + 100 * N).ravel()
CHANCES = np.outer(stats.poisson.pmf(N, 0.4), stats.poisson.pmf(N, 0.2)).ravel()
PARAMETERS = {"": None, "beta": 1.5, "p": 3, "theta": 0.5, "level": 0.95}


@pytest.mark.parametrize("name", [name for name in MEASURES if name != "rate_on_line"])
def test_every_measure_of_a_risk(name):
    parameter = PARAMETERS[MEASURES[name].parameter]
    paid = np.column_stack([np.clip(TOTALS - 30, 0, 200), CHANCES]).tolist()
    expected = PH_MEASURE(paid, name, None, None, parameter)
    assert PH_XOL_MEASURE(*COVER, name, parameter, 30, 200) == close(expected, 1e-6)


def test_the_rate_on_line_is_of_the_limit_for_one_claim():
    assert PH_XOL_MEASURE(*COVER, "rate_on_line") == close(0.4)
    expected = np.minimum(TOTALS, 200) @ CHANCES / 100
    assert PH_XOL_MEASURE(*COVER, "rate_on_line", None, 0, 200) == close(expected, 1e-6)
    assert PH_XOL_MEASURE(1, 30, 0, "unlimited", "rate_on_line", None, 20, 40) == close(0.25)


@pytest.mark.parametrize(("aad", "aal"), [(0, 100), (100, 200), (30, 70), (50, 25)])
def test_the_chances_are_on_the_right_sides_of_the_jumps(aad, aal):
    found = PH_XOL_MEASURE(*COVER, [["attachment_chance", "exhaustion_chance"]], None, aad, aal)
    assert found == [close([CHANCES[aad < TOTALS].sum(), CHANCES[aad + aal <= TOTALS].sum()], 1e-6)]


def test_a_cover_with_no_annual_limit_is_never_exhausted():
    working = PH_XOL_MEASURE.work(*COVER, "exhaustion_chance")
    assert working.result == 0
    assert any("never exhausted" in note for note in working.notes)


def test_at_a_tie_aep_is_the_top_of_the_step():
    cover = ("binomial(n=2, p=0.5)", 10, 0, "unlimited")
    assert PH_XOL_MEASURE(*cover, "value_at_risk", 0.75) == close(10, 1e-4)
    assert PH_XOL_MEASURE(*cover, "aep", [[1, 3.9, 4, 100]]) == [close([0, 10, 20, 20], 1e-4)]


@pytest.mark.parametrize(
    ("count", "share"),
    [
        ("poisson(mean=3)", -math.log(0.99) / 3),
        ("negbin(mean=3, variance=6)", 0.99 ** (-1 / 3) - 1),
        (4, 1 - 0.99**0.25),
        (column(0, 1), 0.02),
    ],
)
def test_oep_of_exponential_claims(count, share):
    found = PH_XOL_MEASURE(count, "exponential(mean=10)", 5, column("unlimited", 20), "oep", 100, 1000, 1)
    assert found == [[close(-10 * math.log(share) - 5)], [20]]


def test_oep_of_events():
    periods = [[1, 2, 2.3, 5.5, 1 / -math.expm1(-0.2), 1000]]
    assert PH_XOL_MEASURE(*COVER, "oep", periods) == [[0, 0, 50, 50, 100, 100]]


@pytest.mark.parametrize(
    ("cells", "code", "words"),
    [
        ((*COVER, "aep"), "#VALUE!", "needs a return period as its sixth"),
        ((*COVER, "mean", 200), "#VALUE!", "takes none"),
        ((*COVER, "aep", 0.995), "#NUM!", "give 200"),
        ((*COVER, "tvar", 200), "#NUM!", "level"),
        ((*COVER, "exhaust_chance"), "#VALUE!", "exhaustion_chance"),
        ((*COVER, "oep", 10, -1), "#NUM!", "aad"),
        ((2.5, 10, 0, 5, "oep", 10), "#NUM!", "poisson(mean=2.5)"),
        ((2, 10, 0, "unlimited", "rate_on_line"), "#NUM!", "needs a limit"),
    ],
)
def test_bad_input(cells, code, words):
    assert_error(PH_XOL_MEASURE(*cells), code, words)


def test_the_market_s_names_for_value_at_risk_and_wang_s_parameter():
    table = [["Year", "Loss"], [1, 30], [2, 45], [3, 12]]
    assert PH_XOL_MEASURE("years(n=4)", table, 0, 100, "VaR", 0.7) == 30
    for text in ("wang(lambda=0.453)", "wang(λ=0.453)"):
        # An even chance has the normal score 0.
        expected = (1 + math.erf(0.453 / math.sqrt(2))) / 2
        assert PH_XOL("years(n=2)", [["Year", "Loss"], [1, 1]], 0, 1, text) == close(expected)
