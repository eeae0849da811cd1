"""The rating workbook on a whole loss run, against a chain ladder by hand."""

from datetime import date

import pytest

from phxl.headless.typing_in import type_in
from phxl.template.rating import synthetic
from tests.template.books import filled
from tests.template.rated import CLAIMS, HISTORIES, ON_RUN, RUN, assert_stopped, first, rated

# Counts above 1m are 1, 2, 3; 1, 1; and 1. Both link ratios are 3 / 2.
SHARES = [1, 2 / 3, 4 / 9]
# Claims above 1m go from 5m to 7.5m in their second year, and from 4.5m to 4.95m in their third.
GROWTHS = [1, 1.1, 1.65]
# To 3m xs 2m, as the claims stand: 1.3m and 0.5m, 2.5m, and 0.4m.
REPORTED = 4.7e6
BOTH = {"development_choice": "Shares and growth"}


def on_run(**changes):
    return rated(**ON_RUN | changes)


def burning(book):
    return first(book, "programme_burning_loss")


def test_a_run_costs_what_its_latest_valuations_cost_and_the_example_is_ignored():
    latest = [[year, amounts[-1]] for year, _, amounts in HISTORIES.values()]
    book = on_run(claims=[list(claim) for claim in synthetic.claims()], claims_trend=0.04)
    typed = on_run(loss_run=None, claims=latest, claims_trend=0.04)
    assert book.get("programme_total") == pytest.approx(typed.get("programme_total"), rel=1e-12)
    assert (book.get("loss_run_rows"), book.get("loss_run_claims")) == (11, 6)
    assert book.get("loss_run_reading").startswith("11 rows became 6 claims")
    assert "claims" not in book.get("summary_synthetic")
    assert "the triangle suggests development" in book.get("summary_status")
    assert book.get("summary_development") == "No development was applied."


def test_the_triangles_their_suggestions_and_the_two_ways():
    book = on_run()
    assert [row[:4] for row in book.get("triangles_count")[:4]] == [
        ["Year", 1, 2, 3],
        [2022, 1, 2, 3],
        [2023, 1, 1, ""],
        [2024, 1, "", ""],
    ]
    assert filled(book, "development_loss_ratios") == pytest.approx([3.5, 1.8])
    assert filled(book, "development_shares") == pytest.approx(SHARES)
    assert filled(book, "development_growths") == pytest.approx(GROWTHS)
    assert burning(book) == pytest.approx(REPORTED / 3, rel=1e-6)
    assert book.get("development_by_triangle") == pytest.approx(REPORTED / (1 + 1 / 1.8 + 1 / 6.3))
    assert book.get("development_by_claims") == pytest.approx((1.8e6 + 2.95e6 + 1.96e6) / sum(SHARES))


def test_taking_the_suggestions_prices_the_second_way_and_counts_no_lifted_claim():
    book = on_run(**BOTH)
    # Claim E grows from 0.95m to 1.045m, which the share reported allows for already.
    assert book.get("years_frequency") == pytest.approx(5 / sum(SHARES))
    assert burning(book) == pytest.approx(6.71e6 / sum(SHARES), rel=1e-6)
    assert book.get("summary_development") == "Shares reported and growth of open claims were applied."
    assert book.get("all_checks") == "OK"
    book.set("loss_run_state", "Status")
    assert burning(book) == pytest.approx((1.8e6 + 2.5e6 + 1.96e6) / sum(SHARES), rel=1e-6)
    assert book.get("development_by_claims") == pytest.approx(burning(book), rel=1e-6)
    book.set("development_choice", "Shares")
    assert burning(book) == pytest.approx(REPORTED / sum(SHARES), rel=1e-6)


def test_typed_claims_are_lifted_by_growth_only_if_no_share_is_given():
    book = rated(
        claims=[*CLAIMS, [2024, 0.9e6], [2024, 1e6]],
        claims_open=[[None]] * len(CLAIMS) + [["Open"]] * 2,
        years_growth=[[1, 1.5]],
        years_valuation=2024,
    )
    assert book.get("claims_count") == 10
    assert book.get("summary_development") == "Growth of open claims was applied."
    book.set("years_reported", [[2024, 0.5]])
    assert book.get("years_frequency") == pytest.approx(8 / 4.5)


def test_a_share_for_one_year_leaves_the_lifted_claims_of_the_others_and_their_expenses():
    book = rated(
        claims=[*CLAIMS, [2023, 0.9e6], [2024, 0.9e6]],
        claims_open=[[None]] * len(CLAIMS) + [["Open"]] * 2,
        years_growth=[[1, 3], [2, 3]],
        years_valuation=2024,
        years_reported=[[2024, 0.5]],
        claims_treatment="Pro rata",
        claims_expense_rate=0.1,
    )
    assert book.get("years_frequency") == pytest.approx(9 / 4.5)
    assert first(book, "excess_loads") == pytest.approx(1.1)


def test_a_claim_that_closes_at_nil_lowers_the_count_and_not_the_growth():
    nil = [["G", 2023, 2023, "Open", 2e6], ["G", 2023, 2024, "Closed", 0]]
    book = on_run(loss_run=RUN + nil)
    assert filled(book, "development_count_ratios") == pytest.approx([1, 1.5])
    assert filled(book, "development_growths") == pytest.approx(GROWTHS)


def test_a_year_with_no_valuation_gives_no_suggestions():
    book = on_run(loss_run=[row for row in RUN if row[2] != 2023], development_choice="Shares")
    assert "A year has no valuation" in book.get("summary_status")
    assert_stopped(book)


def test_a_runs_expenses_may_be_blank_and_may_lift_a_small_claim():
    run = [["Claim no", "Year", "Incurred", "ALAE"], ["A", 2022, 0.4e6, 2.4e6], ["B", 2023, 2e6, None]]
    named = {"loss_run_amount": "Incurred", "loss_run_expenses": "ALAE"}
    book = on_run(loss_run=run, claims_treatment="Included", claims_expense_rate=0.2, **named)
    assert filled(book, "claims_used") == pytest.approx([2.8e6, 2.4e6])


def test_a_link_ratio_a_tail_a_share_and_a_factor_can_each_be_typed_over():
    book = on_run(**BOTH, development_count_links=[[2]], development_growth_tail=1.2)
    assert filled(book, "years_shares") == pytest.approx([1, 2 / 3, 1 / 3])
    assert filled(book, "years_growths") == pytest.approx([1.2, 1.32, 1.98])
    book.set("years_reported", [[2023, 0.9]])
    book.set("years_growth", [[1, 1.4]])
    assert filled(book, "years_shares") == pytest.approx([1, 0.9, 1 / 3])
    assert filled(book, "years_growths") == pytest.approx([1.2, 1.32, 1.4])


def test_diagonals_before_the_first_valuation_are_in_no_link_ratio():
    book = on_run(loss_run=[row for row in RUN if row[2] != 2022])
    assert filled(book, "development_count_ratios") == pytest.approx([1, 1.5])


def test_an_age_with_no_claims_needs_a_link_ratio_of_ones_own():
    book = on_run(claims_chosen_threshold=3.2e6, programme_layers=[[4e6], [1e6]], development_choice="Shares")
    assert "link ratio" in book.get("summary_status")
    assert_stopped(book)
    book.set("development_count_links", [[2], [1.25]])
    assert book.get("years_frequency") == pytest.approx(2 / (1 + 0.8 + 0.4))


def test_a_run_with_one_valuation_is_priced_without_suggestions():
    book = on_run(loss_run=[row for row in RUN if row[2] in ("Valuation", 2024)])
    assert burning(book) == pytest.approx(REPORTED / 3, rel=1e-6)
    assert filled(book, "development_shares") == []
    book.set("development_choice", "Shares")
    assert "history" in book.get("summary_status")
    assert_stopped(book)


def test_the_runs_own_expenses_limits_and_dates():
    def day(*parts):
        return (date(*parts) - date(1899, 12, 30)).days

    run = [
        ["Claim no", "Date of loss", "Incurred", "ALAE", "Policy limit"],
        ["A", day(2023, 6, 30), 2.5e6, 2e5, 2.8e6],
        ["B", day(2023, 7, 1), 2.2e6, 1e5, None],
        ["C", day(2025, 6, 30), 1.5e6, 7e5, 5e6],
    ]
    named = {"loss_run_year": "Date of loss", "loss_run_expenses": "ALAE", "loss_run_limit": "Policy limit"}
    named["loss_run_amount"] = "Incurred"
    book = on_run(loss_run=run, claims_month=7, claims_trend=0.1, claims_treatment="Included", **named)
    assert filled(book, "claims_years") == [2022, 2023, 2024]
    assert filled(book, "claims_used") == pytest.approx([2.8e6 + 2e5 * 1.1**3, 2.3e6 * 1.1**2, 2.2e6 * 1.1])
    book.set("loss_run_year", None)
    assert "January" in book.get("summary_status")


MANY = [["Claim no", "Year", "Incurred"], *([f"C{n}", 2022 + n % 3, 1e6 + 7 * n * n] for n in range(102))]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"claims": CLAIMS}, "Clear one of them"),
        ({"claims": [list(claim) for claim in synthetic.claims()], "claims_open": [["Open"]]}, "Clear one"),
        ({"loss_run_amount": "Paid"}, '"Paid"'),
        ({"loss_run_limit": "Limit"}, '"Limit"'),
        ({"loss_run": [[row[0], row[4]] for row in RUN if row[2] in ("Valuation", 2024)]}, "no year"),
        ({"loss_run": MANY}, "Raise the reporting threshold"),
        ({"loss_run_below": [["G"]]}, "too large"),
        ({"claims_first_year": 2023}, "of the Listing sheet"),
        ({"development_count_links": [["1,5x"]]}, "not a number above 0"),
        ({"claims": None, "loss_run_amount": "Paid", "programme_weighting": "Suggested"}, '"Paid"'),
    ],
)
def test_a_doubt_about_the_run_stops_the_price_and_names_its_cure(changes, cause):
    book = on_run(**changes)
    assert cause in book.get("summary_status")
    assert_stopped(book)


def test_as_many_claims_as_there_is_room_for():
    assert on_run(loss_run=MANY[:-1], claims_chosen_threshold=None).get("claims_count") == 101


def test_money_left_out_of_the_run_shows_in_the_status_beside_any_other_note():
    run = [[*row, 1e4 * (n * n % 7 + 1) + n if n else "Fees"] for n, row in enumerate(RUN)]
    book = on_run(loss_run=run, loss_run_amount="Incurred")
    assert '"Fees"' in book.get("loss_run_advice")
    assert '"Fees"' in book.get("summary_status")
    book.set("claims_first_year", 2023)
    assert book.get("summary_status").startswith("Fix")
    assert '"Fees"' in book.get("summary_status")


def test_amounts_that_repeat_within_a_year_are_queried_unless_round_or_at_a_limit():
    settled = [[2020 + n % 5, 1e6 + 12_345 * n + 1] for n in range(20)]
    book = rated(claims=settled + settled[:4])
    assert "repeat" in book.get("claims_advice")
    book.set("claims", settled + [[2021, 1.25e6]] * 8 + [[2022, 2_345_678]] * 8)
    book.set("claims_policy_limit", 2_345_678)
    assert book.get("claims_advice") == "OK"


def test_a_file_keeps_its_headings_in_the_run_and_loses_them_in_the_listing(tmp_path):
    path = tmp_path / "run.csv"
    path.write_text("\n".join(",".join(map(str, row)) for row in RUN))
    book = on_run(loss_run=None)
    (tmp_path / "listing.csv").write_text("Year,Incurred\n2022,2000000\n2023,1500000\n")
    type_in(book, "claims", f"@{tmp_path / 'listing.csv'}", None)
    assert book.typed_rows("claims", 1) == [[2022, 2e6]]
    book.set("claims", None)
    type_in(book, "loss_run", f"@{path}", None)
    assert burning(book) == pytest.approx(REPORTED / 3, rel=1e-6)
