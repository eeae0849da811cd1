"""PH_CLAIMS and PH_TRIANGLE on small runs whose answers can be seen."""

from datetime import datetime

import pytest

from phxl.functions import PH_CLAIMS, PH_FIT, PH_LAYER, PH_MEAN, PH_TRIANGLE, PH_XOL
from tests.expectations import assert_error, close, rows

RUN = rows("""Claim no,Year,Valuation date,Paid,Incurred,ALAE,Status
A,2021,2021-12-31,10,300,1,Open
A,2021,2022-12-31,90,800,2,Open
A,2021,2023-12-31,700,700,3,Closed
B,2021,2022-12-31,20,90,4,Open
B,2021,2023-12-31,30,260,5,Open
C,2023,2023-12-31,0,250,6,Open""")


def amounts(text, *names):
    found = PH_CLAIMS(rows(text), *names)
    return [row[-1] for row in found[1:]] if isinstance(found, list) else found


def warnings(text, *names):
    return " ".join(PH_CLAIMS.work(rows(text), *names).warnings)


def test_the_latest_valuation_with_a_threshold_and_further_columns():
    assert PH_CLAIMS(RUN, "incurred", threshold=260, also="Status, +ALAE") == [
        ["Claim", "Claim year", "Claim amount", "Status", "ALAE"],
        ["A", 2021, 700, "Closed", 3],
        ["B", 2021, 260, "Open", 5],
    ]
    assert PH_CLAIMS.work(RUN, "Incurred", None, None, None, None, "+ALAE").warnings == []
    assert PH_CLAIMS.work(RUN, "Incurred").method.startswith("6 rows became 3 claims")


@pytest.mark.parametrize("year", [None, "none"])
def test_any_function_takes_the_claims(year):
    claims = PH_CLAIMS(RUN, "Incurred", None, year)
    assert PH_LAYER(claims, 250, 100, 1) == close(110 / 3)
    assert PH_XOL("poisson(mean=3)", claims, 250, 100, 1) == close(110, 1e-6)
    assert PH_MEAN(PH_FIT(claims, "exponential"), 1) == close(1210 / 3, 1e-6)


@pytest.mark.parametrize(
    ("text", "names", "right"),
    [
        ("Nr,Ground-up,Re + Co\n7,100,30\n9,50,", ("Ground-up - Re + Co", "Nr"), [70, 50]),
        ("報告,,\n番号,年度,金額\nx,2021,5\ny,2021,6\nx,2021,7", ("金額", "番号", "年度"), [12, 6]),
        ("Claim no,Paid\n001,5\n1,6\n001,7", ("Paid", "Claim no"), [12, 6]),
        ("Claim no,Paid\nab1,5\nAB1 ,6", (), [11]),
        ("Claim no,Year,Paid\n1,2021,5\n2,2021,6\n1,2022,7", (), [5, 6, 7]),
        ("Claim no,Year,As at,Incurred\nX9,2021,2022,5\nX9,2022,2023,6", (), [6]),
        ("Claim no,Cover,As at,Incurred\nA,BI,2022,1\nA,BI,2023,5\nA,PD,2023,6", (), [11]),
        ("Claim no,As at,Incurred\nA,13/01/2023,5\nA,02/02/2022,9", (), [5]),
        ("Claim no,As at,Incurred\nA,31 Dez 2022,5\nA,30 Jun 2022,9", (), [5]),
        ("Claim no,As at,Incurred\nA,20221231,5\nA,20220630,9", (), [5]),
        ("Claim no,As at,Incurred\nA,12 months,9\nA,24 months,5", (), [5]),
        ("Claim no,Year,12,24\nA,2021,5,0\nB,2021,1,3\nC,2022,7,0", (), [0, 3, 7]),
        ("Claim no,Paid 12,Paid 24,O/S 12,O/S 24\nA,1,2,30,40\nB,5,,60,", ("Paid + O/S",), [42, 65]),
        ("Claim no,Year,1,2\nA,2021,5,1\nB,2022,7,", (None, None, None, "none"), [6, 7]),
        ("Claim no,As at,Payments,Reserve\nA,2022,1,9\nA,2023,4,7", ("Payments + Reserve",), [11]),
        (",2022,,2023,\nClaim no,Paid,O/S,Paid,O/S\nA,1,30,2,40\nB,,,5,60", ("Paid + O/S",), [42, 65]),
        (",Paid,,Incurred,\nClaim no,12,24,12,24\nA,1,2,30,40\nB,5,,60,", (), [40, 60]),
        (
            "Ref,Claimant,Date closed,Incurred\nA,x,2022-03-04,5\nA,y,,6\nB,x,2022-07-19,7",
            ("Incurred", "Ref"),
            [11, 7],
        ),
        ("Claim no,Paid,Incurred\nA,1,5\nB,2,6\nTotal,3,11", (), [5, 6]),
    ],
)
def test_layouts(text, names, right):
    assert amounts(text, *names) == right


def test_further_columns_keep_their_blanks_and_give_dates_as_numbers():
    cells = rows("Claim no,DOL,Paid,Fees\nA,20230630,5,\nB,20230701,6,0")
    found = PH_CLAIMS(cells, "Paid", also="+Fees, DOL")
    assert [row[3:] for row in found[1:]] == [["", 45107], [0, 45108]]


@pytest.mark.parametrize("when", ["{}-06-15", "{}-12-31", "{}", "x"])
def test_equal_instalments_add_up_under_any_headings(when):
    lines = [f"K{n},{when.format(2015 + n % 3 + k)},{100 * n}" for n in range(1, 9) for k in range(3)]
    assert amounts("\n".join(["Zq,Xw,Vb", *lines]), "Vb", "Zq", "none") == [300 * n for n in range(1, 9)]


def test_dates_as_xlwings_gives_them():
    cells = [["Claim no", "DOL", "Paid"], ["A", datetime(2021, 3, 4), 5], ["A", datetime(2021, 3, 4), 6]]
    assert PH_CLAIMS(cells)[1] == ["A", 2021, 11]


@pytest.mark.parametrize(
    ("text", "names", "words"),
    [
        ("Claim no,Paid\nA,5", ("Payed",), 'no column is headed "Payed"'),
        ("Claim no,Paid\nA,5", ("Paid + OS",), 'no column is headed "OS"'),
        ("Claim no,Paid\nA,5", ("Paid", "Ref"), 'claim: no column is headed "Ref"'),
        ("Claim no,Paid,Paid\nA,5,6", ("Paid",), "2 columns are headed"),
        ("Claim no,Paid\nA,5\n,6\nB,1", (), "row 3, column 1"),
        ("Claim no,Paid\nA,5\nB,tbc", (), "row 3, column 2"),
        ("Claim no,As at,Incurred\nA,2022,5\nA,2023,", (), "latest valuation, and is blank"),
        ("Claim no,As at,Incurred\nA,01/02/2023,5\nA,02/01/2023,9", (), "day or their month"),
        ("Claim no,Date,Incurred\nA,2022-03-04,5\nA,2022-07-19,9", (), "whole amount so far"),
        ("Claim no,Year,Jahr,Paid\nA,2021,2020,5\nB,2021,2021,6", (), "could be the years"),
        ("Claim no,Sicht,Paid\nA,Brutto,5\nA,Netto,3", ("Paid", "Claim no"), "several tables"),
        ("Claim no,Art,Betrag\nA,Z,5\nA,R,3\nA,S,8", ("Betrag", "Claim no"), "several tables"),
        ("Claim no,W,Paid\nA,EUR,5\nB,USD,3", ("Paid",), "one currency"),
        ("Claim no,Status,Incurred\nA,Open,100\nA,Closed,250", (), "whole amount so far"),
        (
            "Claim no,Transaction date,Total paid\nA,2022-03-04,100\nA,2022-07-19,250",
            (),
            "whole amount so far",
        ),
        ("Claim no,As at,Incurred\nA,22-12-31,5\nA,23-06-30,9", (), "year first or last"),
        ("Claim no,As at,Incurred\nA,18 months,5\nA,2 years,9", (), "in one way"),
        ("Claim no,Incurred,Incurred xs 100k,Incurred xs 250k\nA,400,300,150", (), "each hold amounts"),
        ("Claim no,Total incurred,Paid 2022,Paid 2023\nA,400,30,150", (), '"Total incurred"'),
        ("Claim no,Date,Payment,O/S\nA,2022-03-04,1,9\nA,2022-07-19,9,0", ("Payment + O/S",), "to a balance"),
        ("Claim no,Payment date,Payment\nA,2022-03-04,1", (None, None, None, "Payment date"), "add up"),
        ("Claim no,Damages,ALAE\nA,1200,150\nB,900,120\nC,2000,250", (), '"Damages"'),
        ("Claim no,Payments 2022,Payments 2023\nA,5,6\nB,,7", (), "each period's own"),
        (
            "Claim no,Type,Amount\nA,Payment,50\nA,Recovery,6",
            ("Amount", "Claim no"),
            "make their amounts negative",
        ),
        ("Claim no,As at,Incurred\nA,2022,5\nA,2023,6\nA,2023,6", ("Incurred", "Claim no"), "duplicates"),
        ("Rate,Loss\n0.1,5\n0.2,3", (), "would lose"),
    ],
)
def test_refusals(text, names, words):
    assert_error(amounts(text, *names), "#VALUE!", words)


@pytest.mark.parametrize("valuation", ["31122022", "122022", "12.2022"])
def test_a_date_that_is_not_understood_is_not_ranked_as_a_number(valuation):
    text = f"Claim no,As at,Incurred\nA,{valuation},100\nA,30062023,200"
    assert_error(amounts(text, "Incurred", "Claim no", None, "As at"), "#NUM!", "2024-01-31")


def test_claim_numbers_that_excel_has_rounded():
    assert_error(PH_CLAIMS([["Claim no", "Paid"], [2.0231e17, 5], [2.0231e17, 6]]), "#VALUE!", "last digits")


@pytest.mark.parametrize(
    ("text", "names", "words"),
    [
        ("Claim no,Paid,Incurred\nA,100,500\nB,20,60", ("Paid",), '"Incurred"'),
        ("Claim no,Line,Incurred\n1,Motor,5\n2,Motor,3\n1,Fire,6", (), 'over "Line"'),
        ("Claim no,Site,As at,Incurred\nA,x,2021,1\nA,y,2021,5\nA,x,2022,2", (), "dropped out"),
        ("Claim no,Occurrence no,Paid\nA,7,5\nB,7,6\nC,9,1", (), 'same "Occurrence no"'),
        ("Claim no,Paid,Incurred\nA,100,500\nB,20,60", ("Incurred + Paid",), "may include it"),
        ("Claim no,Paid,Salvage\nA,100,-5\nB,20,0", ("Paid - Salvage",), "is negative"),
        ("Claim no,Paid\nA,5\nB,\nC,6", (), "no amount"),
        ("Claim no,Paid\nA,5\nA,\nC,6", (), "blank in 1 of the rows"),
        ("Claim no,Payment date,Paid\nA,2022-03-04,5\nA,2022-03-04,5", (), "duplicates"),
    ],
)
def test_warnings(text, names, words):
    assert words in warnings(text, *names)


def test_the_parts_of_incurred_draw_no_warning():
    assert warnings("Claim no,Paid,Reserve,Incurred\nA,100,400,500\nB,20,40,60") == ""
    lines = [f"C{n},{90 * n},{n * n * 7},{n**3 % 50},{90 * n + n * n * 7 - n**3 % 50}" for n in range(1, 12)]
    assert warnings("\n".join(["Nr,Zq,Xw,Vb,Charge", *lines]), "Charge", "Nr") == ""


@pytest.mark.parametrize(
    ("measure", "first_year"),
    [
        ("count", [1, 1, 2]),
        ("loss", [100, 400, 460]),
        ("known_before", [0, 300, 800]),
        ("known_after", [0, 800, 700]),
    ],
)
def test_measures_of_a_triangle(measure, first_year):
    found = PH_TRIANGLE(RUN, measure, 200, 400, "Incurred")
    assert found[:3] == [["Year", 1, 2, 3], [2021, *first_year], [2022, 0, 0, ""]]


def test_payments_accumulate_and_closed_claims_stay():
    paid = rows(
        "Claim no,Year,Payment date,Paid\nA,2021,2021-05-01,5\nA,2021,2023-02-01,6\nB,2022,2022-09-01,7"
    )
    assert PH_TRIANGLE(paid, "loss", 0)[1:] == [[2021, 5, 5, 11], [2022, 7, 7, ""]]
    valued = rows("Claim no,Year,Dev lag,Incurred\nA,2021,0,5\nB,2021,0,1\nB,2021,1,2\nC,2022,0,7")
    assert PH_TRIANGLE(valued, "loss", 0)[1:] == [[2021, 6, 7], [2022, 7, ""]]


def test_what_a_triangle_cannot_be_made_of():
    assert_error(PH_TRIANGLE(PH_CLAIMS(RUN, "Incurred"), "loss", 0), "#VALUE!", "history")
    assert_error(PH_TRIANGLE(RUN, "loss", 0, amount="Incurred", trend=0.04), "#VALUE!", "trend_to")
    assert_error(PH_TRIANGLE(RUN, "loss", 0, amount="Incurred", trend=4, trend_to=2024), "#NUM!", "0.04")
    early = rows("Claim no,Year,As at,Incurred\nA,2021,2020,5\nA,2021,2021,6")
    assert_error(PH_TRIANGLE(early, "loss", 0), "#NUM!", "before its claim's year")


def test_uneven_valuations_draw_a_warning():
    cells = rows("Claim no,Year,As at,Incurred\nA,2020,2021-12-31,5\nA,2020,2022-09-30,6")
    missing, short = PH_TRIANGLE.work(cells, "loss", 0).warnings
    assert "first is in 2021" in missing
    assert "2022-09-30" in short
