"""The quota share workbook's own cells give published figures, and those of an independent calculation."""

import math
from random import Random

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from phxl import CellError
from phxl.template.quota_share import synthetic
from tests.template.books import calculated, filled

NO_TERMS = {"a_terms": None, "a_slide": None, "b_terms": None, "b_slide": None, "a_cession": 1}
LAYERS = "attachments limits quotes swing_minimums swing_maximums swing_loads swing_margins bonuses"
NO_STOP_LOSS = dict.fromkeys(f"stop_{name}" for name in LAYERS.split())


def book(**inputs):
    return calculated("quota-share", **inputs)


def on_text(text, **inputs):
    return book(**NO_TERMS | NO_STOP_LOSS | {"ratio_source": "Own text", "ratio_own_text": text} | inputs)


def bear_and_nemlick(claims, attachment, limit, premium, classes):
    """A treaty of their table I, as a loss ratio."""
    sizes = ", ".join(
        f"{weight}: pareto1(alpha={alpha}, threshold={attachment / premium!r})" for weight, alpha in classes
    )
    layer = f"layer(mix({sizes}), attachment={attachment / premium!r}, limit={limit / premium!r})"
    return f"compound(frequency=poisson(mean={claims!r}), severity={layer})"


SMALL = ((0.793351839573103, 0.9), (0.2066481604268971, 0.95))
LARGE = ((0.2545935077377528, 1.5), (0.3190562346030887, 1.3), (0.4263502576591586, 1.1))


def test_steinbachs_calibration():
    found = book(**NO_TERMS, ratio_source="Table", a_commission=0.35)
    assert found.get("a_implied_r") == pytest.approx(0.5890295233795998, rel=1e-9)
    assert (found.get("ratio_mean"), found.get("a_loss_chance")) == pytest.approx((0.6, 0.3))
    found.set("terms_own_r", 0.5890295233795998)
    assert found.get("a_flat_commission") == pytest.approx(0.35)
    assert (found.get("b_implied_r"), found.get("all_checks")) == ("", "OK")


def test_breaking_even_is_no_loss_and_reaching_a_limit_exhausts_it():
    found = book(**NO_TERMS, ratio_source="Table", a_commission=0.3, stop_attachments=[0.6, 0.7])
    assert found.get("a_loss_chance") == pytest.approx(0.1)
    assert filled(found, "stop_exhaustion_chances") == pytest.approx([0.3, 0])


def test_one_row_of_a_table_is_one_outcome():
    assert book(ratio_source="Table", table_data=[[0.6, 1]]).get("ratio_mean") == pytest.approx(0.6)


def test_the_sliding_scale_of_bear_and_nemlick():
    slide = [[0.35, 0.4], [0.55, 0.25], [0.65, 0.2]]
    found = on_text(
        "lognormal(mean=0.5, cv=0.485)", a_slide=slide, terms_own_r=0.8, a_brokerage=1 - 0.8553252031283943
    )
    expected, loaded = filled(found, "a_commission_values")
    assert expected == pytest.approx(0.31065, abs=5e-6)
    assert loaded == pytest.approx(0.29589384197269053, rel=1e-9)
    assert found.get("a_implied_r") == pytest.approx(0.8, rel=1e-6)


def test_their_corridor():
    text = bear_and_nemlick(2.3543644395647148, 100, 400, 7000, ((1, 1.1),))
    corridor = {"a_corridor_from": 0.05, "a_corridor_to": 0.1, "a_corridor_share": 1}
    found = on_text(text, **corridor, a_commission=0, terms_own_r=0.8)
    assert filled(found, "a_ceded_values") == pytest.approx(
        [0.036696588042828093, 0.04352300164219458], rel=3e-6
    )


def test_their_profit_commission():
    text = bear_and_nemlick(8.684558552392001, 300, 700, 5625, LARGE)
    found = on_text(text, a_commission=0, a_profit_share=0.25, a_profit_margin=0.2, terms_own_r=0.8)
    values = filled(found, "a_profit_commission_values")
    assert values == pytest.approx([0.08238331998417397, 0.07299120125712955], rel=3e-6)


def test_their_annual_deductible_and_swing():
    found = on_text(
        bear_and_nemlick(6.496587932821203, 40, 160, 12_000, SMALL),
        a_commission=0.9,
        terms_own_r=0.8,
        stop_brokerage=0.25,
        stop_attachments=[0.03, 0],
        stop_limits=["unlimited", "unlimited"],
        stop_own_r=[1],
        stop_swing_minimums=[None, 0.03],
        stop_swing_maximums=[None, 0.1],
        stop_swing_loads=[None, 100 / 75],
    )
    assert filled(found, "stop_rates")[0] == pytest.approx(0.0158, abs=5e-5)
    swing = filled(found, "stop_swing_expected") + filled(found, "stop_swing_values")
    assert swing == pytest.approx([0.05204247927470428, 0.05662807052645998], rel=3e-6)


def test_their_annual_limit():
    text = bear_and_nemlick(8.684558552392001 / 3, 300, 700, 6000, LARGE)
    layer = {"stop_attachments": [0], "stop_limits": [2800 / 6000], "stop_own_r": [1], "stop_brokerage": 0.25}
    assert filled(on_text(text, a_commission=0.7, **layer), "stop_rates") == pytest.approx([0.1989], abs=5e-5)


def test_a_stop_loss_from_its_price_to_the_slip_and_back():
    r, attachment, limit = 0.8, 0.5, 1.0
    price = 0.3**r * 0.5 / r * (math.exp(-r * attachment / 0.5) - math.exp(-r * (attachment + limit) / 0.5))
    rate = (price / 1.04**2 + 64_000 / 64_000_000) / 0.85
    found = on_text(
        "exponential(mean=0.5, prob=0.3)",
        a_commission=0.8, terms_own_r=r,
        stop_attachments=[attachment], stop_limits=[limit], stop_quotes=[rate],
        stop_bonuses=[0.1], stop_expenses=0.05, stop_fixed_expense=64_000, stop_interest=0.04,
        slip_payments=[[2, 1]], stop_placed=0.6,
    )  # fmt: skip
    returned = 0.1 * (1 - (0.3 * math.exp(-1)) ** r)
    expected = {
        "rates": rate,
        "implied_r": r,
        "placed_premiums": 0.6 * rate * 64_000_000,
        "exhaustion_chances": 0.3 * math.exp(-3),
        "bonus_values": returned,
        "bonus_rates": rate / (1 - returned),
    }
    assert {name: filled(found, f"stop_{name}")[0] for name in expected} == pytest.approx(expected, rel=1e-8)


def outgo(z, terms):
    """Straight from the wording, with no search for where it bends."""
    commission = np.interp(z, *zip(*terms["slide"], strict=True))
    kept = terms["corridor_share"] * (
        np.clip(z, terms["corridor_from"], terms["corridor_to"]) - terms["corridor_from"]
    )
    shared = terms["profit_share"] * np.maximum(0, 1 - z - commission - terms["profit_margin"])
    return np.minimum(z - kept, terms["cap"]) + commission + shared


@pytest.mark.parametrize("seed", range(6))
def test_any_mix_of_terms_on_a_table(seed):
    """Terms overlap, the cap falls inside the corridor, and slides are steep, so that some outgoes fall."""
    draw = Random(seed)
    points = draw.randint(2, 5)
    ratios = sorted(draw.uniform(0.3, 0.9) for _ in range(points))
    commissions = sorted((draw.uniform(0.05, 0.28) for _ in range(points)), reverse=True)
    start = draw.uniform(0.6, 0.9)
    terms = {
        "slide": [list(point) for point in zip(ratios, commissions, strict=True)],
        "corridor_from": start,
        "corridor_to": start + draw.uniform(0.05, 0.3),
        "corridor_share": draw.choice([1, 0.5, 0.3]),
        "cap": draw.uniform(0.85, 1.3),
        "profit_share": draw.uniform(0, 0.5),
        "profit_margin": draw.uniform(0, 0.1),
    }
    z = np.sort([draw.lognormvariate(-0.5, 0.35) for _ in range(200)])
    paid, above = outgo(z, terms), np.arange(200, -1, -1) / 200

    def value(r):
        return paid @ -np.diff(above**r)

    kept = value(0.7)
    costs = {"b_brokerage": 1 - kept, "b_expenses": None}
    found = book(
        ratio_source="Table",
        table_data=z.tolist(),
        terms_own_r=0.8,
        **costs,
        **{f"b_{key}": term for key, term in terms.items()},
    )
    assert filled(found, "b_outgo_values") == pytest.approx([value(1), value(0.8)], rel=1e-9)
    assert found.get("b_loss_chance") == pytest.approx(np.mean(paid > kept))
    assert found.get("b_implied_r") == pytest.approx(0.7, rel=1e-5)
    assert found.get("all_checks") == "OK"
    at = np.array(filled(found, "b_chart_z"))
    assert filled(found, "b_chart_reinsurer") == pytest.approx(kept - outgo(at, terms), abs=1e-9)
    retained = 0.6 * (1 - at) + 0.4 * (outgo(at, terms) - at) - 0.27
    assert filled(found, "b_chart_cedant") == pytest.approx(retained, abs=1e-9)


def test_history_is_on_levelled_developed_and_trended():
    year, premium, change, losses, large, factor = np.array(synthetic.HISTORY, float).T
    later = np.append(np.cumprod(1 + change[:0:-1])[::-1], 1) * 1.05
    premium, grown = premium * later * 1.01 ** (2027 - year), factor * 1.04 ** (2027 - year)
    used = year != 2020
    found = book(history_omitted=[None] * 4 + ["Yes"])
    for name, amounts in (("history", losses), ("history_small", losses - large)):
        ratios = (amounts * grown / premium)[used]
        assert found.get(f"{name}_mean") == pytest.approx(np.average(ratios, weights=premium[used]))
        assert found.get(f"{name}_sd") == pytest.approx(np.cov(ratios, aweights=premium[used]) ** 0.5)


def test_the_examples_r_reprices_its_terms():
    found = book(ratio_own_mean=0.64, ratio_own_sd=0.09, ratio_family="gamma")
    z = stats.gamma((0.64 / 0.09) ** 2, scale=0.09**2 / 0.64)

    def value(r):
        # The outgo is 28.5% + 20% x 66.5% at Z = 0, and rises by 80% of Z until the profit ends.
        area = [integrate.quad(lambda t: z.sf(t) ** r, *ends)[0] for ends in ((0, 0.665), (0.665, 3))]
        return 0.285 + 0.2 * 0.665 + 0.8 * area[0] + area[1]

    assert found.get("a_implied_r") == pytest.approx(
        optimize.brentq(lambda r: value(r) - 0.965, 0.2, 1), rel=1e-6
    )


def test_parts_are_added_before_they_are_loaded():
    found = book(ratio_source="Parts", small_own_mean=0.55, small_own_sd=0.05, event_count=None)
    share, ratio = 500_000 / 64_000_000, 20
    mean = share * (1.8 - ratio**-0.8) / 0.8
    square = share**2 * (2 * ratio**0.2 - 1.8) / 0.2
    assert found.get("ratio_mean") == pytest.approx(0.55 + 2.5 * mean, rel=1e-6)
    assert found.get("ratio_sd") == pytest.approx(math.sqrt(0.05**2 + 2.5 * square), rel=1e-5)
    parts = "PH_MEAN(small_risk,terms_r)+PH_MEAN(large_risk,terms_r)"
    assert found.get("ratio_mean") < filled(found, "a_losses_values")[1] < found.evaluate(parts)
    assert found.get("all_checks") == "OK"


@pytest.mark.parametrize(
    ("inputs", "said"),
    [
        ({"history_premiums": [1e6, "n/a"]}, "holds text"),
        ({"history_losses": [1e6]}, "in row 2"),
        ({"history_years": [2016, 2018, *range(2019, 2027)]}, "rise by one"),
        ({"history_changes": [None, 2, 3.5]}, "rate change"),
        ({"history_changes": [1, 0.98, 0.97]}, "not an index"),
        ({"history_loss_trend": 4}, "trend"),
        ({"history_renewal_year": 2025}, "renewal year"),
        ({"history_large": [9e7]}, "large and catastrophe"),
        ({"history_data": None}, "give your own"),
        ({"ratio_source": "Table", "table_chances": [0.1, 0.2, 0.4, 0.2, 0.2]}, "100%"),
        ({"ratio_source": "Table", "table_ratios": [40, 50, 60, 70, 80]}, "as a share"),
        ({"ratio_source": "Parts", "large_alpha": None}, "four numbers"),
        ({"ratio_source": "Own text", "ratio_own_text": "lognormal(0.6)"}, "no mean"),
        ({"ratio_own_mean": 65}, "as a share"),
        ({"terms_own_r": 1.25}, "rho"),
        ({"market_deals": None}, "there is no r"),
        ({"a_commission": 28.5}, "over 100%"),
        ({"a_commission": "28%"}, "not a number"),
        ({"a_slide": [[0.5, 0.3], [0.7, 0.2]]}, "not both"),
        ({"a_commission": None}, "flat commission"),
        ({"a_commission": None, "a_slide": [[0.7, 0.2], [0.5, 0.3]]}, "rising loss ratios"),
        ({"a_commission": None, "a_slide": [[0.5, 0.3], [0.7, None]]}, "in pairs"),
        ({"a_commission": None, "a_slide": [[0.5, 0.3], [None, None], [0.7, 0.2]]}, "from the top"),
        ({"a_commission": None, "a_slide": [[0.5, 0.2], [0.7, 0.3]]}, "rises"),
        ({"a_corridor_from": 0.8}, "both its ends"),
        ({"a_cap": 120}, "as a share"),
    ],
)
def test_bad_input_is_named_and_gives_no_price(inputs, said):
    found = book(**inputs)
    assert found.get("all_checks") == "CHECK"
    assert said in found.get("checks_first")
    assert isinstance(found.get("a_flat_commission"), CellError)


@pytest.mark.parametrize(
    "inputs",
    [
        {"stop_limits": [10e6, 0.2]},
        {"stop_limits": [None, 0.2]},
        {"stop_swing_loads": None},
        {"stop_brokerage": 10},
    ],
)
def test_a_bad_stop_loss_has_no_price(inputs):
    found = book(**inputs)
    assert found.get("all_checks") == "CHECK"
    assert isinstance(filled(found, "stop_rates")[0], CellError)


@pytest.mark.parametrize(("commission", "said"), [(0.45, "expects a loss"), (0.1, "cannot lose")])
def test_terms_that_imply_no_r_say_why(commission, said):
    found = book(**NO_TERMS | NO_STOP_LOSS, ratio_source="Table", a_commission=commission)
    assert (found.get("a_implied_r"), found.get("all_checks")) == ("none", "OK")
    assert said in found.get("results_status")


def test_a_warning_on_the_table_shows_in_the_status():
    found = book(ratio_source="Table", table_data=[[0.3], [0.5], [0.4], [0.6], [1.8]])
    assert "total" in found.get("ratio_reading")
    assert "total" in found.get("summary_status")
