"""What a row is, told from the cells under headings that no list has."""

import re

import pytest

from phxl.functions import PH_CLAIMS, PH_ILF, PH_LAYER, PH_SURVIVAL, PH_XOL
from tests.expectations import assert_error, close, rows


def total(cells):
    return PH_XOL("years(n=10)", cells, 0, "unlimited", 1)


def formulas_in(message):
    """The arguments of each PH_CLAIMS formula that a message offers."""
    calls = re.findall(r"PH_CLAIMS\(range(.*?)\)", message)
    return [
        [name.strip(' "') or None for name in call.split(",")[1:]] for call in calls if "A + B" not in call
    ]


@pytest.mark.parametrize(
    ("text", "columns", "sums"),
    [
        (
            "Zq,Year,Xw,Loss\nK1,2021,2021-12-31,3\nK1,2021,2022-12-31,5\nK2,2022,2022-12-31,4\n"
            "K3,2021,2021-12-31,1\nK3,2021,2022-12-31,2",
            ["Zq", "Xw"],
            [11, 15],
        ),
        ("Zq,Year,Loss\nK1,2021,3\nK1,2021,5\nK2,2021,4\nK3,2022,2", ["Zq"], [14, 14]),
        ("Claim no,Year,Loss\nA1,2021,3\nA1,2022,5\nA1,2023,7\nB7,2022,1\nB7,2023,4", ["Year"], [None, 20]),
        ("Year,Xw,Loss\n2021,12,3\n2021,24,5\n2022,12,4", ["Xw"], [12]),
        ("Year,Xw,Loss\n1,a,9\n1,b,5\n2,a,4\n2,b,3", ["Xw"], [21]),
        ("Year,Paid,Xw\n2021,700,0\n2021,40,380", ["Xw", "Paid"], [1120]),
        ("Year,Paid,Xw\n2021,700,700\n2021,40,420", ["Xw", "Paid"], [1120, 1860]),
        ("Year,Paid,O/S\n2021,1,9000\n2021,2,25000", ["O/S", "Paid"], [34003]),
        ("Year,Paid,Xw\n2021,1,9000\n2021,2,25000", ["Xw", "Paid"], [34000, 34003]),
        ("Year,Incurred,Recoveries\n2021,700,50\n2021,40,0", ["Recoveries"], [740]),
        (
            "Loss ID,Claim no,Year,As at,Loss\n1,A,2021,2021,3\n2,A,2021,2022,5\n3,B,2022,2022,4",
            ["As at"],
            [9],
        ),
        (
            "Year,Reporting date,Loss\n2021,2021-12-31,3\n2021,2022-12-31,5\n2022,2022-12-31,4",
            ["Reporting date"],
            [12],
        ),
        ("Year,Paid,Reserve\n2021,700,0\n2021,40,380", ["Reserve", "Paid"], [1120]),
    ],
)
def test_an_error_names_the_columns_and_its_formulas_work(text, columns, sums):
    error = total(rows(text))
    assert_error(error, "#VALUE!", *(f'"{name}"' for name in columns))
    for names, right in zip(formulas_in(error.message), sums, strict=True):
        claims = PH_CLAIMS(rows(text), *names)
        if right is None:
            assert claims[1:] == [["A1", 7], ["B7", 4]]
        else:
            assert total(claims) == close(right / 10)


@pytest.mark.parametrize(
    "text",
    [
        "Year,Xw,Loss\n2021,P1,700\n2021,P1,400\n2022,P2,500\n2023,P1,100",
        "Year,Claim no,Loss\n2021,1,100\n2021,2,400\n2022,1,500\n2022,2,700",
        "Year,Xw,Loss\n2021,1,100\n2021,2,400\n2021,3,500\n2022,1,700",
        "Year,Cause,Date reported,Loss\n2021,Fire,44600,100\n2021,Fire,44900,400\n2022,Hail,44999,1200",
        "Year,Peril,Loss\n1,Wind,400\n1,Quake,100\n2,Wind,700\n2,Quake,500",
        "Year,Premium,Xw,Loss\n2021,900,50000,100\n2021,900,20000,400\n2022,800,90000,1200",
        "Claim no,Year,Loss\nX1,21,500\n1234,22,1100\n1235,22,100",
        "Year,Claims handler no,Development,Loss\n2021,7,Open,100\n2021,7,Closed,400\n2022,3,Open,1200",
        "Year,Loss\n2,100\n5,400\n10,1200",
        "Year,Xw,Incurred\n2021,100,100\n2021,30,400\n2022,0,1200",
        "Year,Xw,Zq,Total\n2021,60,40,100\n2021,30,370,400\n2022,0,1200,1200",
    ],
)
def test_columns_that_cannot_change_the_price(text):
    assert total(rows(text)) == close(170)


def test_a_number_for_each_row_does_not_excuse_a_triangle_of_valuations():
    cells = [["Claim ID", "Year", "As at", "Loss"]] + [
        [f"{year}-{claim}-{valued}", year, valued, 100 * claim]
        for year in range(2020, 2024)
        for claim in range(1, 5)
        for valued in range(year, 2024)
    ]
    assert_error(total(cells), "#VALUE!", '"As at" shows several valuations')


def test_numbers_that_are_left_out_draw_a_warning():
    cells = rows("Year,Claim no,Injured,Incurred\n2021,17,1,700\n2022,45,3,420")
    (warning,) = PH_XOL.work("years(n=2)", cells, 0, 1000, 1).warnings
    assert '"Injured" are left out' in warning


@pytest.mark.parametrize(
    "text",
    [
        "Limit,Xw\n100,21\n250,33\n500,42",
        "Limit,Average loss\n100,21\n250,33\n500,42",
        "Sum insured,Xw\n100,700\n250,90\n500,150",
        "Xw,Return period,Loss\na,10,20\na,100,60\nb,10,25\nb,100,90",
        "Xw,Rate,Loss\na,0.1,20\na,0.01,60\nb,0.1,15\nb,0.01,40",
    ],
)
def test_curves_profiles_and_two_tables_are_no_list(text):
    assert_error(PH_LAYER(rows(text), 20, 10, 1), "#VALUE!")


@pytest.mark.parametrize(
    "text",
    [
        "Limit,Excess ratio\n10,0.6\n20,0.4\n50,0.1",
        "Deductible,Loss elimination ratio\n10,40\n20,60\n50,90",
        "Limit,Excess ILF\n10,1\n20,1.5\n50,2.25",
        "Limit,ILF\n10,1\n20,1.5\n50,2.25\nUnlimited,3",
        "Limit,Limited average severity\n10,4\n20,6\n50,9",
    ],
)
def test_tables_by_limit(text):
    assert PH_ILF(rows(text), 50, 20, 1) == close(1.5)


def test_limited_expected_values_keep_their_scale():
    cells = rows("Limit,LEV\n10,4\n20,6\n50,9")
    assert PH_SURVIVAL(cells, 15) == close(0.2)
    assert PH_LAYER(cells, 0, 20, 0.5) == close(10 * 0.4**0.5 + 10 * 0.2**0.5)
    assert_error(PH_SURVIVAL(rows("Limit,LEV\n10,40\n20,60"), 15), "#NUM!", "cannot pass its limit")


def test_a_first_loss_scale_in_per_cent():
    assert PH_ILF(rows("% of loss,% of sum insured\n40,10\n80,50\n100,100"), 0.5, 0.1, 1) == close(2)


def test_a_first_loss_scale_under_the_symbols_of_chances():
    assert PH_ILF(rows("Deductible % TIV,G(d)\n0.1,0.4\n0.5,0.8\n1,1"), 0.5, 0.1, 1) == close(2)


def test_a_loss_ratio_in_per_cent_must_say_so():
    profile = "Risk,Premium,{}\nuniform(low=0; high=200),50,80"
    assert PH_XOL(None, rows(profile.format("Loss ratio (%)")), 100, 100, 1) == close(10, 1e-6)
    assert_error(PH_XOL(None, rows(profile.format("Loss ratio")), 100, 100, 1), "#NUM!", "(%)")
    assert_error(PH_XOL(None, rows(profile.format("Expense ratio")), 100, 100, 1), "#VALUE!", "loss ratio")
    low = rows(profile.format("Loss ratio (%)").replace("80", "4"))
    assert_error(PH_XOL(None, low, 100, 100, 1), "#NUM!", "may or may not")


def test_climada_lists_its_places_beside_its_events():
    text = """haz_type,unit,tot_value,aai_agg,event_id,event_name,event_date,event_frequency,frequency_unit,\
at_event,eai_exp,exp_lat,exp_lon
TC,USD,9000,9,1,a,730000,0.1,1/year,50,3,26.9,-80.1
,,,,2,b,730400,0.02,,200,4,26.8,-80.2
,,,,,,,,,,2,26.7,-80.3"""
    assert PH_XOL(None, rows(text), 20, 100, 1) == close(5, 1e-6)
    assert_error(
        PH_XOL(None, rows(text.replace("1/year", "1/month")), 20, 100, 1), "#VALUE!", "frequency_unit"
    )
