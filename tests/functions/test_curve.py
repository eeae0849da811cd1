"""curve(...): a table of increased limit factors as a risk."""

import pytest

from phxl.functions import PH_EXPLAIN, PH_ILF, PH_LAYER, PH_MEAN, PH_MEASURE, PH_RISK, PH_SURVIVAL, PH_XOL
from tests.expectations import assert_error, close, column

CURVE = "curve(1: 1, 2: 1.16, 3: 1.28, 4: 1.38)"


def test_the_table_comes_back_at_r_1_and_is_loaded_below():
    assert PH_ILF(CURVE, [[1, 2, 2.5, 4]], 1, 1) == [[1, close(1.16), close(1.22), close(1.38)]]
    assert PH_ILF(CURVE, 3, 1, 0.8) == close(1 + 0.16**0.8 + 0.12**0.8)
    assert PH_LAYER("curve(100%: 1, 0: 0, 10%: 55%, scale=5m)", 1e6, 4e6, 1) == close(4e6 * 0.5 / 5.5)
    assert PH_MEASURE(CURVE, "value_at_risk", None, None, 0.85) == 2


def test_a_policy_on_the_curve_is_a_claim_like_any_other():
    policy, table = f"layer({CURVE}, attachment=1, limit=3)", "mix(0.84: 0, 0.04: 1, 0.02: 2, 0.1: 3)"
    assert PH_MEASURE(policy, "sd") == close(PH_MEASURE(table, "sd"))
    assert PH_XOL("poisson(mean=3)", policy, 1, 2, 0.8) == close(
        PH_XOL("poisson(mean=3)", table, 1, 2, 0.8), 2e-6
    )
    assert PH_LAYER("curve(0.1: 1, 0.3: 2)", 0.1, 0.2, 1) == close(0.1)


@pytest.mark.parametrize(
    "call",
    [
        lambda risk: PH_LAYER(risk, 3, 2, 1),
        lambda risk: PH_MEAN(risk, 1),
        lambda risk: PH_SURVIVAL(risk, 5),
        lambda risk: PH_MEASURE(risk, "sd"),
        lambda risk: PH_MEASURE(risk, "value_at_risk", None, None, 0.99),
        lambda risk: PH_MEAN(f"layer({risk}, limit=5)", 1),
        lambda risk: PH_XOL("poisson(mean=2)", risk, 3, 2, 0.8),
    ],
)
@pytest.mark.parametrize("risk", [CURVE, f"mix(0.5: {CURVE}, 0.5: 1)"])
def test_it_is_never_extended(call, risk):
    assert_error(call(risk), "#NUM!", "ends at 4")


def test_the_cure_for_a_scale_that_ends_at_a_total_loss():
    assert_error(PH_MEAN(CURVE, 1), "#NUM!", "layer(curve(...), limit=4)")
    assert PH_MEAN(f"layer({CURVE}, limit=4)", 1) == close(1.38)


def test_a_dent_that_rounding_explains_is_mended_and_noted():
    text = "curve(1: 1, 2: 1.16, 3: 1.26, 4: 1.37)"
    assert PH_ILF(text, [[2, 3, 4]], 1, 1) == [[close(1.16), close(1.265), close(1.37)]]
    assert "1.26 to 1.265 at 3" in str(PH_EXPLAIN("PH_MEAN", f"layer({text}, limit=2)", 1))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("curve(1: 1, 2: 1.16, 3: 1.26, 4: 1.38)", "at 3 it has 1.26"),
        ("curve(1: 1, 2: 1.1, 3: 1.3)", "not concave"),
        ("curve(1: 1, 2: 2.5)", "not concave"),
        ("curve(1: 1, 2: 0.9)", "must not fall"),
        ("curve(1: 1, 1: 1.1)", "one factor"),
        ("curve(0: 1, 1: 2)", "above 0"),
        ("curve(1: 1, unlimited: 2)", ""),
    ],
)
def test_a_wrong_table_is_refused(text, words):
    assert words in PH_LAYER(text, 0, 1, 1).message


def test_the_chance_of_passing_the_last_point_is_not_known():
    assert_error(PH_SURVIVAL(CURVE, 4), "#NUM!", "ends at 4")
    assert_error(PH_MEAN(f"below({CURVE}, threshold=4)", 1), "#NUM!", "ends at 4")


def test_a_scale_in_whole_per_cent_is_not_taken_for_multiples_of_the_sum_insured():
    heading = [[None, None], ["% of value", "% of premium"]]
    assert_error(PH_RISK("curve", [*heading, [10, 55], [100, 100]], "scale", 5), "#VALUE!", "type 10%")
    assert (
        PH_RISK("curve", [*heading, ["10%", 55], [1, 100]], "scale", 5) == "curve(0.1: 55, 1: 100, scale=5)"
    )


def test_from_cells():
    points = [[1, 1], [2, 1.16], [3, 1.28], [4, 1.38]]
    assert PH_RISK("curve", [["Limit ($m)", "ILF"], *points, [None, ""], ["", ""]]) == CURVE
    assert PH_RISK("curve", column(1, 2, 3, 4, None), column(1, 1.16, 1.28, 1.38, None)) == CURVE
    assert PH_RISK("curve", [[1, 2, 3, 4], [1, 1.16, 1.28, 1.38]], "scale", 5) == CURVE[:-1] + ", scale=5)"
    assert_error(PH_RISK("curve", [*points, [5, None]]), "#VALUE!", "blank beside")
    assert_error(PH_RISK("curve", [["#REF!", "#REF!"], *points]), "#REF!")


def test_a_curve_with_a_chance_of_any_loss_keeps_the_scale_of_its_table():
    levs = "curve(1m: 200k, 2m: 280k, 5m: 420k, prob=0.2)"
    assert PH_LAYER(levs, 0, 5e6, 1) == close(420e3)
    assert PH_LAYER(levs, 0, 2e6, 0.5) == close(1e6 * (0.2**0.5 + 0.08**0.5))
    assert PH_XOL("poisson(mean=2)", levs, 1e6, 4e6, 1) == close(440e3, 1e-6)
    assert PH_MEASURE(levs, "VaR", None, None, [[0.5, 0.9, 0.93]]) == [[0, 1e6, 2e6]]
    assert PH_SURVIVAL(levs, 0) == close(0.2)
    for beyond in (
        PH_SURVIVAL(levs, 5e6),
        PH_LAYER(levs, 0, 6e6, 1),
        PH_MEASURE(levs, "VaR", None, None, 0.99),
    ):
        assert_error(beyond, "#NUM!", "ends at 5,000,000")
