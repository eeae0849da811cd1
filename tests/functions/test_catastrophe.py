"""Year loss tables, event tables, occurrence curves and profiles in the annual functions."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from phxl.engine.catastrophe import YearTable
from phxl.functions import (
    PH_COMPENSATION,
    PH_LAYER,
    PH_MEAN,
    PH_MEASURE,
    PH_TOWER,
    PH_XOL,
    PH_XOL_IMPLIED_R,
    PH_XOL_MEASURE,
)
from tests.expectations import assert_error, close, column

TEN_YEARS = "years(n=10)"
YEAR_TABLE = [["Year", "Loss"], [7, 40], [2, 25], [7, 14], [2, 8], [9, 100], [7, 90], [4, 12]]
# The years' losses to 20 xs 10, and to 50 xs 30.
FIRST, SECOND = np.array([44, 15, 20, 2]), np.array([60, 0, 50, 0])


def price(yearly, r, start=0, width=np.inf):
    """Of ten years, of which these have a loss."""
    paid = np.sort(np.clip(yearly - start, 0, width))[::-1]
    return paid @ np.diff((np.arange(paid.size + 1) / 10) ** r)


def test_a_year_table_is_layered_by_row_and_added_by_year():
    assert PH_XOL(TEN_YEARS, YEAR_TABLE, 10, 20, 1) == close(8.1)
    assert PH_XOL(TEN_YEARS, YEAR_TABLE, 10, 20, 0.6, 5, 30) == close(price(FIRST, 0.6, 5, 30))
    assert PH_XOL(TEN_YEARS, YEAR_TABLE, 10, 20, 0) == close(44)
    assert PH_XOL(TEN_YEARS, YEAR_TABLE, 100, 20, 0.6) == 0


def test_a_year_table_in_the_other_annual_functions():
    quote = price(FIRST, 0.7, 0, 40) / (1 + price(FIRST, 0.7, 0, 20) / 20)
    assert PH_XOL_IMPLIED_R(TEN_YEARS, YEAR_TABLE, 10, 20, quote, None, None, "1@100%") == close(0.7)
    layers = column(10, 30), column(20, 50)
    expected = price(FIRST + SECOND, 0.7) / (price(FIRST, 0.7) + price(SECOND, 0.7))
    assert PH_COMPENSATION(TEN_YEARS, YEAR_TABLE, *layers, 0.7) == close(expected)
    rows = PH_TOWER(YEAR_TABLE, *layers, column(quote, None), TEN_YEARS, column("1@100%", "none"))
    assert rows[2][8] == close(price(SECOND, 0.7, 0, 50))


def test_return_periods_of_a_year_table_count_down_from_the_worst_year():
    found = PH_XOL_MEASURE(
        TEN_YEARS, YEAR_TABLE, 0, "unlimited", column("aep", "oep"), [[10, 5, 4, 2.5, 2, 1]]
    )
    assert found == [[144, 100, 33, 12, 0, 0], [100, 90, 25, 12, 0, 0]]
    notes = PH_XOL_MEASURE.work(TEN_YEARS, YEAR_TABLE, 0, "unlimited", "aep", 200).notes
    assert any("worst year" in note for note in notes)


def test_the_rounding_of_a_years_sum_does_not_cross_the_annual_terms():
    three_limits = [["Year", "Loss"], *[[1, 5]] * 3]
    assert PH_XOL_MEASURE(TEN_YEARS, three_limits, 0, 0.1, "attachment_chance", None, 0.3) == 0
    assert PH_XOL_MEASURE(TEN_YEARS, three_limits, 0, 0.7, "exhaustion_chance", None, 0, 2.1) == close(0.1)


def test_years_in_words_give_a_burning_cost_and_remain_a_sample():
    listing = [["Year", "Loss"], ["FY21", 100], ["FY21", 900], ["FY23", 200]]
    assert PH_XOL("years(n=4)", listing, 50, 500, 1, None, 520) == close((520 + 150) / 4)
    assert PH_XOL("poisson(mean=2)", listing, 0, "unlimited", 1) == close(800)
    assert PH_MEAN(listing, 1) == close(400)


@pytest.mark.parametrize(
    ("frequency", "severity", "words"),
    [
        (None, YEAR_TABLE, "years(n="),
        (10, YEAR_TABLE, "years(n="),
        ("poisson(mean=0.7)", YEAR_TABLE, "years(n="),
        ("years(n=3)", YEAR_TABLE, "4 different years"),
        ("years(n=5)", YEAR_TABLE, "from 2 to 9"),
        ("years(n=9.5)", YEAR_TABLE, "whole number"),
        (TEN_YEARS, column(40, 25), '"year" and "loss"'),
        (TEN_YEARS, "exponential(mean=1)", '"year" and "loss"'),
        (None, TEN_YEARS, "blank"),
        ("mix(0.5: years(n=10), 0.5: 1)", 5, "only the frequency"),
    ],
)
def test_years_and_a_year_table_go_only_together(frequency, severity, words):
    assert words in PH_XOL(frequency, severity, 0, 10, 1).message
    assert words in PH_XOL_MEASURE(frequency, severity, 0, 10, "oep", 5).message


@pytest.mark.parametrize(("first", "n", "is_odd"), [(1, 60, False), (1, 600, True), (1960, 40, True)])
def test_years_that_do_not_fill_n_get_a_note(first, n, is_odd):
    table = [["Year", "Loss"], *([year, 7.5] for year in range(first, first + 60, 2))]
    working = PH_XOL.work(f"years(n={n})", table, 0, 10, 1)
    assert working.result == close(30 * 7.5 / n)
    assert any("check it" in note for note in working.notes) == is_odd


def test_a_year_table_is_not_one_loss():
    for result in (
        PH_LAYER(YEAR_TABLE, 0, 10, 1),
        PH_MEASURE(YEAR_TABLE, "sd"),
        PH_TOWER(YEAR_TABLE, 0, 10, 5),
    ):
        assert "years(n=" in result.message


BETA_EVENTS = [["rate", "mean loss", "sd", "exposure"]] + [
    [1.6 / 3, mean, sd, 2500] for mean, sd in ((100, 100), (200, 150), (1100, 600))
]


def test_events_with_secondary_uncertainty():
    found = PH_XOL(None, BETA_EVENTS, 1000, 1000, [[1, 0.8]])
    assert found == [close([154.21435431322837, 234.38523543741698], 1e-6)]
    assert PH_TOWER(BETA_EVENTS, 1000, 1000, 234.38523543741698)[1][6] == close(0.8, 1e-5)


def test_an_event_too_uncertain_for_a_beta_loses_nothing_or_everything():
    events = [BETA_EVENTS[0], [0.5, 100, 400, 1000], [0.25, 700, 0, 1000], [2, 50, 20, 500]]
    assert PH_XOL(None, events, 600, 300, 1) == close(0.5 * 0.1 * 300 + 0.25 * 100)
    assert PH_XOL(None, events, 0, "unlimited", 1) == close(50 + 175 + 100)
    assert_error(PH_XOL(None, [*events, [1, 600, 10, 500]], 0, 1, 1), "#NUM!", "above its exposure")


PERIODS, LOSSES = [2, 5, 10, 25, 50, 100, 250], [5, 15, 25, 45, 65, 90, 130]


def curve(heading, periods=PERIODS, losses=LOSSES):
    return [["Return period", heading], *map(list, zip(periods, losses, strict=True))]


def test_an_occurrence_curve_is_poisson_events():
    assert PH_XOL(None, curve("OEP"), 5, 10, 0.8, None, None, 1) == close(3.6778858454781993, 2e-6)
    assert PH_TOWER(curve("OEP"), 5, 10, 3.6778858454781993, None, "1@100%")[1][6] == close(0.8, 1e-5)
    assert PH_XOL_MEASURE(None, curve("OEP"), 25, 105, "attachment_chance") == close(0.1, 1e-6)


def test_the_expected_loss_of_a_curve_is_the_integral_of_its_rate():
    def rate(x):
        return -math.log1p(-math.exp(-np.interp(x, LOSSES, np.log(PERIODS))))

    expected = integrate.quad(rate, 20, 130, points=LOSSES[2:-1], epsrel=1e-12)[0]
    assert PH_XOL(None, curve("OEP"), 20, 110, 1) == close(expected)


def test_a_curve_from_one_year_has_events_without_number():
    """S = 2^-x, and the rate -ln(1 - S) integrates to a difference of dilogarithms."""
    expected = (math.pi**2 / 6 - (math.pi**2 / 12 - math.log(2) ** 2 / 2)) / math.log(2)
    assert PH_XOL(None, curve("OEP", [1, 2], [0, 1]), 0, 1, 1) == close(expected)


def test_oep_gives_back_the_curve():
    [found] = PH_XOL_MEASURE(None, curve("OEP"), 0, "unlimited", "oep", [[*PERIODS, 500]])
    assert found[:-1] == close(LOSSES)
    assert_error(found[-1], "#NUM!", "not extended")
    assert PH_XOL_MEASURE(None, curve("OEP"), 15, 50, "oep", [[1.5, 25, 500]]) == [close([0, 30, 50])]


@pytest.mark.parametrize(
    ("frequency", "heading", "layer", "words"),
    [
        (None, "OEP", (1, 10), "curve starts"),
        (None, "OEP", (100, 50), "curve ends"),
        ("poisson(mean=2)", "OEP", (5, 10), "leave it blank"),
        (None, "AEP", (5, 10), "per-event layer"),
        ("poisson(mean=2)", "AEP", (5, 10), "per-event layer"),
        (None, "Loss", (5, 10), '"OEP"'),
    ],
)
def test_curves_that_cannot_price_a_layer(frequency, heading, layer, words):
    assert words in PH_XOL(frequency, curve(heading), *layer, 0.8).message
    assert words in PH_COMPENSATION(frequency, curve(heading), *layer, 0.8).message


@pytest.mark.parametrize(
    "risk", [BETA_EVENTS, [["Rate", "Loss"], [0.1, 50], [0.2, 9]], curve("OEP"), curve("Loss")]
)
def test_pricing_one_event_names_the_annual_function(risk):
    assert any("PH_XOL" in note for note in PH_LAYER.work(risk, 5, 10, 0.8).notes)


def test_pricing_the_year_does_not():
    for severity in BETA_EVENTS, curve("OEP"):
        assert not any("PH_XOL" in note for note in PH_XOL.work(None, severity, 5, 10, 1).notes)


def test_a_profile_is_poisson_claims_of_each_class():
    """Both classes are gammas of one scale, so the total is a series of gammas."""
    risks = ["gamma(shape=1, scale=10)", "gamma(shape=3, scale=10)"]
    n = np.arange(25)
    shapes = (n[:, None] + 3 * n).ravel()[1:]
    chances = np.outer(stats.poisson.pmf(n, 0.8), stats.poisson.pmf(n, 0.5)).ravel()[1:]
    expected = integrate.quad(lambda t: (stats.gamma.sf(t / 10, shapes) @ chances) ** 0.7, 20, 120)[0]
    for heading, amounts in ("Rate", [0.8, 0.5]), ("Expected loss", [8, 15]):
        profile = [["Risk", heading], *map(list, zip(risks, amounts, strict=True))]
        assert PH_XOL(None, profile, 0, "unlimited", 0.7, 20, 100) == close(expected, 1e-6)


def test_a_year_tables_released_methods():
    table = YearTable([1, 1, 4, 7], [30, 45, 0, 12])
    assert table.yearly_totals(table.losses).tolist() == [75, 12]
    assert table.yearly_largest(table.losses).tolist() == [45, 12]
