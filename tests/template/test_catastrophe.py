"""The catastrophe workbook's own cells, against calculations that use nothing of phxl."""

import numpy as np
import pytest
from scipy import optimize, stats

from phxl import CellError
from phxl.template.catastrophe import synthetic
from tests.template.books import calculated, filled

INPUTS = "attachments limits reinstatements first_rates later_rates aads own_shares own_rs quotes"
CURVE = [["Return period", "OEP"], [2, 5], [5, 15], [10, 25], [25, 45], [50, 65], [100, 90], [250, 130]]
PERIODS = np.array([2, 5, 10, 20, 25, 50, 100, 200, 250, 500, 1000])
# The example's attachment, limit, reinstatement rates, share placed and quote.
LAYERS = ((15e6, 15e6, (1, 0.5), 0.9, 1.95e6), (30e6, 30e6, (1,), 1, 1.95e6), (60e6, 60e6, (1,), 1, 1.65e6))


def book(**inputs):
    return calculated("cat", **inputs)


def one_layer(table, kind, attachment, limit, **inputs):
    layer = {
        "cat_attachments": [attachment],
        "cat_limits": [limit],
        "cat_reinstatements": [1],
        "cat_first_rates": [1],
    }
    cleared = dict.fromkeys(f"cat_{name}" for name in INPUTS.split())
    plain = {"model_table": table, "model_kind": kind, "cat_own_r": 0.8, "cat_brokerage": None}
    return book(**cleared | layer | plain | inputs)


def yearly(payment, combine=np.add):
    _, years, losses = map(np.array, zip(*synthetic.year_table(), strict=True))
    totals = np.zeros(synthetic.YEARS)
    combine.at(totals, years - 1, payment(losses))
    return totals


def layer_years(attachment, limit, aad=0):
    return np.maximum(yearly(lambda losses: np.clip(losses - attachment, 0, limit)) - aad, 0)


def deposit(totals, limit, rates, r):
    """Income and losses balance, with the k-th worst of the years weighted (k/n)^r - ((k-1)/n)^r."""
    worst_first, weights = np.sort(totals)[::-1], np.diff(np.linspace(0, 1, totals.size + 1) ** r)
    further = sum(rate * np.clip(worst_first / limit - used, 0, 1) for used, rate in enumerate(rates))
    return weights @ np.minimum(worst_first, (len(rates) + 1) * limit) / (1 + np.sum(weights * further))


def ranked(totals):
    return np.sort(totals)[-(synthetic.YEARS // PERIODS)]


@pytest.mark.parametrize("aad", [0, 4e6])
def test_a_year_table_from_losses_to_premiums_and_net(aad):
    found, ceded = book(cat_aads=[aad], cat_own_r=0.7), 0
    for index, (attachment, limit, rates, share, _) in enumerate(LAYERS):
        totals = layer_years(attachment, limit, aad * (index == 0))
        paid = np.minimum(totals, (len(rates) + 1) * limit)
        gross = deposit(totals, limit, rates, 0.7) / 0.9
        further = sum(rate * np.clip(totals / limit - used, 0, 1).mean() for used, rate in enumerate(rates))
        expected = {
            "expected": paid.mean(),
            "sds": paid.std(),
            "attachment_chances": np.mean(paid > 0),
            "exhaustion_chances": np.mean(paid == (len(rates) + 1) * limit),
            "one_in_200": np.sort(paid)[-5],
            "gross_premiums": gross,
            "gross_rates_on_line": gross / limit,
            "multiples": gross / paid.mean(),
            "further_premiums": gross * further,
            "placed_premiums": gross * share,
        }
        assert {name: filled(found, f"cat_{name}")[index] for name in expected} == pytest.approx(expected)
        ceded += share * paid
    whole = yearly(lambda losses: losses)
    for name, totals in {"aep": whole, "ceded": ceded, "net": whole - ceded}.items():
        assert filled(found, f"curve_{name}") == pytest.approx(ranked(totals))
    largest = ranked(yearly(lambda losses: losses, np.maximum))
    assert filled(found, "curve_oep") == pytest.approx(largest)
    first = 0.9 * np.maximum(np.clip(largest - 15e6, 0, 15e6) - aad, 0) + np.clip(largest - 30e6, 0, 90e6)
    assert filled(found, "curve_oep_net") == pytest.approx(largest - first)
    assert found.get("all_checks") == "OK"


def test_quotes_are_netted_before_their_r_is_found():
    def misfits(r):
        return [
            np.log(deposit(layer_years(a, limit), limit, rates, r) / (0.9 * quote))
            for a, limit, rates, _, quote in LAYERS
        ]

    found = book()
    own = [optimize.brentq(lambda r, i=index: misfits(r)[i], 0.3, 1) for index in range(3)]
    assert filled(found, "quotes_implied_r") == pytest.approx(own)
    best = optimize.minimize_scalar(
        lambda r: np.square(misfits(r)).sum(), bounds=(0.3, 1), options={"xatol": 1e-9}
    ).x
    assert found.get("quotes_r") == pytest.approx(best, abs=1e-5)
    assert filled(found, "quotes_richness") == pytest.approx(np.exp(-np.array(misfits(best))) - 1, abs=1e-4)


@pytest.mark.parametrize(("count", "rates"), [(0, ()), (3, (0, 0.125, 0.125)), ("unlimited", (0.5,) * 9)])
def test_each_kind_of_reinstatement(count, rates):
    terms = {
        "cat_reinstatements": [count, 1, 1],
        "cat_first_rates": [(*rates, None)[0], 1, 1],
        "cat_later_rates": list(rates[1:2]) or None,
    }
    found = book(**terms, cat_own_rs=[0.6], cat_brokerage=None)
    assert filled(found, "cat_gross_premiums")[0] == pytest.approx(
        deposit(layer_years(15e6, 15e6), 15e6, rates, 0.6)
    )


def test_a_year_table_as_oasis_writes_it_counts_the_years_with_no_loss():
    rows = [
        [year, 0.001, event, 1, -1, loss, 3.4e6]
        for event, (year, loss) in enumerate([(2, 7e5), (2, 9e5), (640, 4e5)], 1)
    ]
    table = [
        ["Period", "PeriodWeight", "EventId", "SummaryId", "SampleId", "Loss", "ImpactedExposure"],
        *rows,
    ]
    found = one_layer(table, "Year table", 5e5, 1e6, model_reported_mean=2e6 / 2)
    assert [found.get("model_mean"), *filled(found, "cat_expected")] == pytest.approx([2000, 600])
    assert "model's own" in found.get("model_reading")
    found.set("model_years", 10_000)
    assert "weights" in found.get("model_cause")


def test_an_occurrence_curve_has_second_events():
    found = one_layer(CURVE, "Occurrence curve", 5, 10)
    assert filled(found, "cat_gross_premiums") == pytest.approx([3.6778858454781993], rel=1e-6)
    points = dict(zip(PERIODS.tolist(), filled(found, "curve_oep"), strict=True))
    assert [points[period] for period, _ in CURVE[1:]] == pytest.approx([loss for _, loss in CURVE[1:]])
    assert (points[500], set(filled(found, "curve_net")), found.get("all_checks")) == ("n/a", {"n/a"}, "OK")


def test_an_event_table():
    """Each event pays the whole limit or nothing, so the year's loss is the limit times a Poisson count."""
    found = one_layer(
        [["Event", "Rate", "Loss"], [1, 0.5, 4], [2, 0.2, 30], [3, 0.02, 90]], "Event table", 10, 20
    )
    once, twice = stats.poisson(0.22).sf([0, 1]) ** 0.8
    assert filled(found, "cat_gross_premiums") == pytest.approx([20 * (once + twice) / (1 + once)], rel=1e-6)
    assert found.get("model_mean") == pytest.approx(9.8)
    assert filled(found, "curve_oep")[:7] == [4, 4, 30, 30, 30, 30, 90]
    assert found.get("all_checks") == "OK"


def test_an_events_two_deviations_add():
    table = [
        ["EVENTID", "RATE", "PERSPVALUE", "STDDEVI", "STDDEVC", "EXPVALUE"],
        [1, 0.1, 20, 6, 9, 100],
        [2, 0.03, 50, 10, 10, 200],
    ]
    found = one_layer(table, "Event table", 30, 40, cat_reinstatements=["unlimited"])
    expected = 0
    for _, rate, mean, independent, correlated, exposure in table[1:]:
        m, v = mean / exposure, ((independent + correlated) / exposure) ** 2
        k = m * (1 - m) / v - 1
        expected += rate * stats.beta(m * k, (1 - m) * k, scale=exposure).expect(
            lambda x: np.clip(x - 30, 0, 40)
        )
    assert filled(found, "cat_expected") == pytest.approx([expected], rel=1e-6)


def test_a_gap_between_layers_and_no_quotes():
    found = book(
        **{f"cat_{name}": None for name in INPUTS.split()}
        | {"cat_attachments": [None, 30e6], "cat_limits": [None, 30e6], "cat_reinstatements": [None, 0]}
    )
    assert filled(found, "cat_expected") == pytest.approx([np.minimum(layer_years(30e6, 30e6), 30e6).mean()])
    assert (found.get("quotes_r"), found.get("all_checks")) == ("n/a", "OK")


@pytest.mark.parametrize(
    ("inputs", "name", "said"),
    [
        ({"model_years": None}, "model_status", "number of years"),
        ({"model_years": 100}, "model_cause", "different years"),
        ({"model_table": None}, "model_status", "no table"),
        ({"model_kind": "Event table"}, "model_cause", "years(n="),
        (
            {"model_table": [["Event", "Year", "Loss"], [1, 1, 5e7], ["Synthetic 2", 3, 4e6]]},
            "model_status",
            "part of the example",
        ),
        (
            {"model_kind": "Occurrence curve", "model_table": [["Return period", "AEP"], *CURVE[1:]]},
            "model_cause",
            "aggregate",
        ),
        ({"model_kind": "Occurrence curve", "model_table": CURVE}, "cat_cause", "not extended"),
        ({"cat_own_r": 1.25}, "cat_r_status", "rho"),
        ({"cat_brokerage": 10}, "slip_status", "whole premium"),
        ({"cat_limits": ["15m", 30e6, 60e6]}, "cat_states", "not a number"),
        ({"cat_reinstatements": [None, 1, 1]}, "cat_states", "reinstatements"),
        ({"cat_first_rates": [100, 1, 1]}, "cat_states", "1,000%"),
        ({"cat_own_shares": [90]}, "cat_states", "share"),
        ({"cat_quotes": [0.13]}, "cat_states", "not a rate"),
    ],
)
def test_bad_input_is_named_and_gives_no_price(inputs, name, said):
    found = book(**inputs)
    assert found.get("all_checks") == "CHECK"
    assert said in filled(found, name)[0]
    assert isinstance(filled(found, "cat_gross_premiums")[0], CellError)


@pytest.mark.parametrize(
    ("inputs", "name", "said"),
    [
        ({"cat_limits": [20e6, 30e6, 60e6]}, "cat_states", "overlaps"),
        ({"cat_attachments": [15e6, 30e6, 6e10]}, "cat_status", "no modelled loss"),
        ({"cat_quotes": [1e5, 1.95e6]}, "quotes_status", "break-even"),
    ],
)
def test_doubtful_input_gets_a_note_and_a_price(inputs, name, said):
    found = book(**inputs)
    assert found.get("all_checks") == "OK"
    assert said in filled(found, name)[0]


def test_a_wrong_net_table_is_noticed(spoil_engine):
    spoil_engine("PH_XOL")
    assert "do not average" in book().get("curve_status")


def test_money_that_the_table_leaves_out_shows_in_the_status():
    rows = [[year, 1e6 * (year % 7 + 1), 3e5 * (year % 5 + 1)] for year in range(1, 40)]
    found = book(model_table=[["Year", "Loss", "Deductible"], *rows], model_years=50)
    assert found.get("model_reading").startswith("Note")
    assert '"Deductible"' in found.get("model_reading")
    assert '"Deductible"' in found.get("summary_status")
