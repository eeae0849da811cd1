"""Measures, distances, calibration and retention, against closed forms and mpmath."""

import math

import numpy as np
import pytest

from phxl.functions import (
    PH_CALIBRATE,
    PH_DISTANCE,
    PH_FREQ_SEV,
    PH_IMPLIED_R,
    PH_LAYER,
    PH_MEASURE,
    PH_RETENTION,
)
from tests.expectations import assert_error, close, column
from tests.reference import curves, integrals
from tests.reference.curves import mp, mpf

EXPONENTIAL = "exponential(mean=5)"


@pytest.mark.parametrize(
    ("measure", "parameter", "expected"),
    [
        ("mean", None, 5),
        ("sd", None, 5),
        ("cv", None, 1),
        ("right_tail_deviation", None, 5),
        ("left_tail_deviation", None, 5 * (2 * math.log(2) - 1)),
        ("two_sided_deviation", None, 5 * math.log(2)),
        ("two_sided_index", None, math.log(2)),
        ("gini_mean", None, 2.5),
        ("Maximal SD", None, 2.5 * math.pi),
        ("epd", 2, 5 * math.exp(-2)),
        ("pth_mean", 3, 5 * 6 ** (1 / 3)),
        ("pth_mean", 150, 5 * math.exp(math.lgamma(151) / 150)),
        ("dutch", 0.5, 5 + 2.5 / math.e),
        ("value_at_risk", 0.99, 5 * math.log(100)),
        ("value_at_risk", 1e-9, -5 * math.log1p(-1e-9)),
        ("tvar", 0.99, 5 + 5 * math.log(100)),
    ],
)
def test_measures_of_an_exponential(measure, parameter, expected):
    assert PH_MEASURE(EXPONENTIAL, measure, None, None, parameter) == close(expected)


@pytest.mark.parametrize(
    ("risk", "sd"),
    [
        ("normal(mean=-3, sd=2)", 2),
        ("normal(mean=1m, sd=10)", 10),
        ("gumbel(location=0, scale=3)", 3 * math.pi / math.sqrt(6)),
        ("uniform(low=-1, high=5)", math.sqrt(3)),
        ("lognormal(mean=1bn, cv=0.001)", 1e6),
        ("lognormal(mean=10, cv=500)", 5000),
        ("gamma(mean=10, cv=12)", 120),
        ("weibull(mean=10, cv=7)", 70),
        ("invgauss(mean=10, cv=9)", 90),
        ("pareto(alpha=2.001, lambda=1)", math.sqrt(2.001 / (2.001 - 2)) / 1.001),
        ("pareto1(alpha=3, threshold=2)", math.sqrt(3)),
        ("exponential(mean=1, prob=1e-12)", math.sqrt(2e-12 - 1e-24)),
        ("poisson(mean=40000)", 200),
        ("pig(mean=2, variance=30)", math.sqrt(30)),
        ("genpoisson(mean=2, variance=30)", math.sqrt(30)),
        ("binomial(n=10, p=1)", 0),
        (column(-1, 1e9 - 1), 5e8),
        (7, 0),
    ],
)
def test_standard_deviation(risk, sd):
    assert PH_MEASURE(risk, "sd") == close(sd)


def test_measures_of_a_layer_of_claims():
    claims = np.array([0, 3, 8, 12, 12, 20, 45, 70, 90, 400.0])
    paid = np.clip(claims - 10, 0, 50)

    def of_layer(measure, parameter=None):
        return PH_MEASURE(column(*claims), measure, 10, 50, parameter)

    assert of_layer("sd") == close(paid.std())
    assert of_layer("rate_on_line") == close(paid.mean() / 50)
    assert of_layer("gini_mean") == close(np.abs(paid[:, None] - paid).mean() / 2)
    assert of_layer("pth_mean", 3) == close((paid**3).mean() ** (1 / 3))
    assert of_layer("epd", 1.5) == close(np.maximum(paid - 1.5 * paid.mean(), 0).mean())
    assert of_layer("tvar", 0.6) == close(paid[6:].mean())
    assert [of_layer("value_at_risk", level) for level in (0.3, 0.6, 0.61, 0.7, 0.9)] == [0, 10, 35, 35, 50]


def test_a_smooth_layers_pth_mean():
    loss = curves.lognormal(1.0, 1.5)
    moment = integrals.integral(lambda t: 2.5 * (t - 4) ** 1.5 * loss.s(t), mpf(4), mpf(24), loss.marks)
    assert PH_MEASURE(loss.text, "pth_mean", 4, 20, 2.5) == close(float(moment**0.4))


def test_a_symmetric_risk_has_equal_deviations():
    for measure in ("right_tail_deviation", "left_tail_deviation", "two_sided_deviation"):
        assert PH_MEASURE("normal(mean=-7, sd=1)", measure) == close(0.7043072198110881)
    assert PH_MEASURE("normal(mean=0, sd=1)", "value_at_risk", None, None, 0.025) == close(-1.959963984540054)
    assert_error(PH_MEASURE("normal(mean=0, sd=1)", "cv"), "#NUM!", "ratio to the expected loss")


@pytest.mark.parametrize("alpha", [1.01, 1.3, 3, 40])
def test_pessimist_premium_of_a_pareto_is_geometric(alpha):
    ratio = (1 - 1 / alpha) ** (alpha - 1)
    assert PH_MEASURE(f"pareto(alpha={alpha}, lambda=9)", "pessimist_premium") == close(ratio / (1 - ratio))


def test_pessimist_premium_of_bounded_risks():
    assert PH_MEASURE("uniform(low=0, high=8)", "pessimist_premium") == close(1 / 3)
    assert PH_MEASURE(column(0.1, 0.2, 0.3), "pessimist_premium") == close(1 / 6)


def test_a_measure_that_cannot_be_given_says_why():
    assert_error(PH_MEASURE("pareto(alpha=2, lambda=1)", "sd"), "#NUM!", "infinite")
    assert_error(PH_MEASURE(EXPONENTIAL, "rate_on_line"), "#NUM!", "limit")
    assert_error(PH_MEASURE(EXPONENTIAL, "tvar"), "#VALUE!", "level")
    assert_error(PH_MEASURE(EXPONENTIAL, "sd", 0, 1, 0.9), "#VALUE!", "takes none")
    assert_error(PH_MEASURE(EXPONENTIAL, "value_at_risk", None, None, 99), "#NUM!", "below 1")
    assert_error(PH_MEASURE(EXPONENTIAL, "ginni"), "#VALUE!", "did you mean gini?")


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (EXPONENTIAL, "exponential(mean=2)", 3),
        (EXPONENTIAL, EXPONENTIAL, 0),
        ("normal(mean=4, sd=1)", "normal(mean=4, sd=3)", 2 * math.sqrt(2 / math.pi)),
        (EXPONENTIAL, 5, 10 / math.e),
        ("uniform(low=0, high=4)", column(1, 3), 0.5),
        (column(1, 5, 9), column(2, 3, 20), 14 / 3),
        ("poisson(mean=2)", "poisson(mean=3.5)", 1.5),
    ],
)
def test_distance(first, second, expected):
    assert PH_DISTANCE(first, second) == close(expected)
    assert PH_DISTANCE(second, first) == close(expected)


def test_distance_of_curves_that_cross():
    crossing = mp.findroot(lambda t: t - 3 * mp.log(1 + t / 2), 2.3)
    expected = 2 * (4 / (2 + crossing) ** 2 - mp.exp(-crossing))
    assert PH_DISTANCE("exponential(mean=1)", "pareto(alpha=3, lambda=2)") == close(float(expected))


@pytest.mark.parametrize(
    ("family", "a"),
    [("dual", 7), ("sqrt", 900), ("exp", 3), ("log", 50), ("sine", 0.6), ("tvar", 0.8), ("quadratic", 1)],
)
def test_calibration_finds_the_parameter(family, a):
    loss = curves.lognormal(0.0, 1.0)
    premium = float(integrals.price(loss, curves.elementary(family, a), 1, 10))
    assert PH_CALIBRATE(loss.text, premium, family, 1, 10) == close(a, 1e-8)


def test_the_wang_transform_shifts_a_normal():
    assert PH_CALIBRATE("normal(mean=-10, sd=4)", [[-10, -7]], "Wang") == [[0, close(0.75)]]


@pytest.mark.parametrize("premium", [1, 1.5, 1000, 1e7])
def test_implied_r_of_an_unlimited_heavy_tail(premium):
    assert PH_IMPLIED_R("pareto(alpha=2, lambda=1)", premium) == close((1 + 1 / premium) / 2)
    assert PH_IMPLIED_R("exponential(mean=1)", premium) == close(1 / premium)


def test_implied_r_where_the_expected_loss_underflows():
    assert PH_IMPLIED_R("exponential(mean=1)", 100 * math.exp(-20), 2000) == close(0.01)


def test_a_premium_that_no_r_gives_is_told_the_range():
    risk = "bernoulli(p=0.25, amount=4)"
    for premium in (0.99, 4.01, 0, -1):
        assert_error(PH_IMPLIED_R(risk, premium), "#NUM!", "from 1 (at r = 1) to 4 (at r = 0)")
    assert PH_IMPLIED_R(risk, [[1, 4]]) == [[1, 0]]
    assert_error(PH_IMPLIED_R(EXPONENTIAL, 4), "#NUM!", "from 5 (at r = 1) upwards")
    assert_error(PH_CALIBRATE(risk, 2.5, "denneberg"), "#NUM!", "to 2 ")
    for family in ("tvar", "wang"):
        assert_error(PH_CALIBRATE(risk, 4, family), "#NUM!", "does not determine")
    assert_error(PH_IMPLIED_R(column(5, 9), 2, 1, 2), "#NUM!", "does not determine")
    assert_error(PH_IMPLIED_R("pareto(alpha=1, lambda=1)", 5), "#NUM!", "infinite")


def test_retention_is_where_the_market_price_changes_hands():
    risk = "pareto(alpha=2, lambda=1000)"
    level = PH_RETENTION(risk, 0.7, 0.9, 1.5)
    assert level == close(1000 * (1.5**2.5 - 1))
    split = PH_LAYER(risk, 0, level, 0.7) + 1.5 * PH_LAYER(risk, level, "unlimited", 0.9)
    assert PH_LAYER(risk, 0, "unlimited", "market(r_insurer=0.7, r_reinsurer=0.9, cost=1.5)") == close(split)
    assert PH_RETENTION(risk, 0.7, 0.9, [[1, 0.9]]) == [[0, 0]]
    assert_error(PH_RETENTION(risk, 0.9, 0.7, 1.5), "#NUM!", "never")


def test_retention_at_no_extra_cost_is_the_least_loss():
    for risk, least in (
        ("above(poisson(mean=2), threshold=0)", 1),
        ("poisson(mean=900)", 0),
        (column(4, 9), 4),
    ):
        assert PH_RETENTION(risk, 0.7, 0.9, 1) == least
    assert PH_RETENTION([["Return period", "Loss"], [10, 5], [100, 9]], 0.7, 0.9, 0.9) == 0


def test_frequency_times_severity_of_a_layer():
    expected = 0.2**0.5 * 10 * (math.exp(-0.1) - math.exp(-0.3))
    assert PH_FREQ_SEV("binomial(n=1, p=0.2)", EXPONENTIAL, 0.5, 0.5, 1, 2) == close(expected)
