"""The audit on loss runs and on weighted or sampled years: its recount, its warnings, and no false alarm."""

from random import Random

import pytest

from phxl.audit import audit
from phxl.engine.development import MEASURES
from tests.audit.planting import as_file, calculated
from tests.audit.second_calls import called, verdict

RUN = [
    ["Claim no", "Valuation", "Year", "Incurred", "Status"],
    ["A1", 2021, 2021, 300, "Open"],
    ["A1", 2022, 2021, 500, "Open"],
    ["A1", 2023, 2021, 700, "Closed"],
    ["B7", 2022, 2022, 150, "Open"],
    ["B7", 2023, 2022, 400, "Open"],
    ["C2", 2023, 2023, 250, "Open"],
]
TERMS = {"K1": "years(n=3)", "K2": 200, "K3": 500, "K4": 0.8}


def faults(formulas, rows=RUN):
    cells = {f"{'ABCDEF'[j]}{i}": cell for i, row in enumerate(rows, 1) for j, cell in enumerate(row)}
    result = audit(as_file(calculated(cells | TERMS | formulas)))
    assert result.counts["passed"] == len(result.subjects)
    return [(len(fault.cells), fault.first.kind, fault.first.message) for fault in result.faults]


@pytest.mark.parametrize(
    "formula",
    [
        "=PH_XOL(K1,C1:D7,K2,K3,K4)",
        "=PH_XOL(K1,C:D,K2,K3,K4)",
        "=PH_LAYER(D2:D7,K2,K3,K4)",
        '=PH_FIT(D2:D7,"lognormal")',
        '=PH_RISK("layer","risk",D1:D7,"limit",K3)',
    ],
)
def test_columns_of_a_loss_run_are_not_claims(formula):
    ((count, kind, message),) = faults({"M1": formula, "P9": formula})
    assert (count, kind) == (2, "doubtful-input")
    assert 'PH_CLAIMS(range, "Incurred", "Claim no", "Year", "Valuation")' in message


def test_a_model_s_mean_beside_its_samples():
    rows = [["SampleId", "Period", "Loss"], [-1, 1, 310], [1, 1, 420], [-1, 3, 255], [1, 3, 190]]
    ((_, _, message),) = faults({"M1": "=PH_XOL(K1,B1:C5,K2,K3,K4)"}, rows)
    assert '"SampleId" holds -1 and 1' in message


def test_paid_beside_a_reserve_that_is_not_taken():
    rows = [["Year", "Paid", "Outstanding"], [2021, 310, 0], [2022, 255, 420], [2023, 190, 600]]
    ((_, _, message),) = faults({"M1": "=PH_XOL(K1,A1:B4,K2,K3,K4)"}, rows)
    assert '"Outstanding" shows that what is paid is not the whole claim' in message


def test_columns_of_a_list_of_claims_are():
    assert faults({"M1": "=PH_XOL(K1,C1:D4,K2,K3,K4)"}, [RUN[row] for row in (0, 3, 5, 6)]) == []


@pytest.mark.parametrize("other", ['""', "0"])
def test_a_column_that_picks_the_latest_valuation(other):
    latest = {f"F{row}": f"=IF(B{row}=$K$5,D{row},{other})" for row in range(2, 8)}
    assert faults(latest | {"F1": "Latest", "K5": 2023, "M1": "=PH_LAYER(F2:F7,K2,K3,K4)"}) == []


def test_the_functions_of_a_loss_run_raise_no_alarm():
    formulas = {
        "M1": "=PH_XOL(K1,PH_CLAIMS(A1:E7),K2,K3,K4)",
        "M3": '=PH_LAYER(PH_CLAIMS(A:E,"Incurred","Claim no","Year","Valuation",K2),K2,K3,K4)',
        "M5": '=INDEX(PH_TRIANGLE(A1:E7,"loss",K2,K3),2,3)',
    }
    assert faults(formulas) == []


def test_a_column_of_numbers_left_out_is_seen_through_any_call():
    rows = [["Rate", "Loss", "Zeta"], [0.1, 300, 0.37], [0.02, 900, 0.11], [0.3, 250, 0.58]]
    formulas = {"M1": "=PH_XOL(,A1:C4,K2,K3,K4)", "M3": '=PH_RISK("compound","severity",A1:C4)'}
    ((count, _, message),) = faults(formulas, rows)
    assert count == 2
    assert '"Zeta" are left out' in message


def made_up_run(seed):
    """Valuations with gaps, or payments, at half-year ends."""
    dice, is_paid = Random(seed), seed % 2
    rows = [["Claim no", "Year", "Payment date" if is_paid else "Valuation date", "Amount", "ALAE"]]
    for claim in range(12):
        year = dice.randrange(2018, 2023)
        dates = [f"{at}-{day}" for at in range(year, 2023) for day in ("06-30", "12-31")]
        for date in dice.sample(dates, dice.randint(1, len(dates))):
            rows.append([f"C{claim}", float(year), date, dice.randrange(-999, 50000) / 100, dice.random()])
    return rows, ("Amount", "Claim no", "Year", "none" if is_paid else "Valuation date")


@pytest.mark.parametrize("seed", range(6))
def test_claims_and_triangles_are_counted_again(seed):
    rows, named = made_up_run(seed)
    calls = [called("PH_TRIANGLE", rows, measure, 150, 200, *named, 0.04, 2024) for measure in MEASURES]
    calls.append(called("PH_CLAIMS", rows, *named, 100, "+ALAE"))
    for call in calls:
        assert verdict(call).state == "confirmed"
        headings, first, *rest = call.result
        assert verdict(call, [headings, [*first[:-1], first[-1] + 0.01], *rest]).state == "disagrees"
    assert verdict(call, [headings, *rest]).state == "disagrees"


def test_payments_that_add_up_to_the_attachment_are_not_above_it():
    rows = [["Claim no", "Year", "Payment date", "Paid"]]
    rows += [["A1", 2021.0, "2021-03-01", 0.1], ["A1", 2021.0, "2021-08-09", 0.2]]
    call = called("PH_TRIANGLE", rows, "count", 0.3)
    assert call.result == [["Year", 1], [2021, 0]]
    assert verdict(call).state == "confirmed"


@pytest.mark.parametrize(("is_weighted", "samples"), [(True, 0), (False, 3), (True, 3)])
def test_weighted_and_sampled_years_are_confirmed(is_weighted, samples):
    dice = Random(samples)
    weights = [dice.randint(1, 5) / 100 for _ in range(21)]
    rows = [["Period", "EventId", "Loss", "Weight", "SampleId"]]
    for event in range(60):
        year, sample = dice.randint(1, 20), dice.choice([-1, 1, 2, 3]) if samples else 1
        weight = weights[year] if is_weighted else 0.05
        rows.append([float(cell) for cell in (year, 900 + event, dice.randint(1, 90), weight, sample)])
    years = f"years(n=20, samples={samples})" if samples else "years(n=20)"
    for function, *terms in (
        ("PH_XOL", 20, 30, 0.7, 5, None, "1@100%"),
        ("PH_XOL_MEASURE", 20, 90, "aep", 10),
        ("PH_XOL_MEASURE", 20, 90, "oep", 10),
        ("PH_COMPENSATION", [[20.0], [50.0]], [[30.0], [30.0]], 0.7),
    ):
        call = called(function, years, rows, *terms)
        assert verdict(call).state == "confirmed"
        assert verdict(call, call.result * (1 + 1e-7)).state == "disagrees"
    call = called("PH_GROSS_NET", years, rows, 20, 30, [[1.0], [5.0], [10.0], [20.0], [100.0]])
    assert verdict(call).state == "confirmed"
