"""Tables as brokers and the catastrophe models write them."""

import math
from decimal import Decimal

import numpy as np
import pytest

from phxl.cells.claims import read_claims
from phxl.functions import PH_ALLOCATE, PH_EXPLAIN, PH_LAYER, PH_MEAN, PH_XOL
from tests.expectations import assert_error, close, column, rows


def working(*call):
    return " ".join(str(cell) for row in PH_EXPLAIN(*call) for cell in row)


# A loss uniform from 0 to 200, 0.4 times a year, pays 10 above 100.
SD = 200 / 12**0.5


@pytest.mark.parametrize(
    "text",
    [
        f"ANLSID,PERSPCODE,EVENTID,RATE,PERSPVALUE,STDDEVI,STDDEVC,EXPVALUE\n"
        f"3,GR,2864409,0.4,100,7,{SD - 7},200",
        "EventId,SummaryId,SampleType,EventRate,ChanceOfLoss,MeanLoss,SDLoss,MaxLoss,FootprintExposure,"
        f"MeanImpactedExposure,MaxImpactedExposure\n1,1,2,0.4,0.9,100,{SD},200,900,700,800",
        f"id,rate,mean,sdevi,sdevc,exp\n1,0.1,100,{SD},0,200\n2,0.3,100,0,{SD},200\n3,,,,,\n4,,,,,",
        f"Event,Rate,Mean loss,CV,TIV,AAL\nA,0.4,100,{SD / 100},200,40",
        "Event,Rate,Mean loss,SD,Exposure\nA,0.1,200,,\n,,,,",
        "Risk,Expected loss\nuniform(low=0; high=200),30\nuniform(low=0; high=200),10\n,0\n,",
        "Band,Risk,Rate\nSmall,uniform(low=0; high=200),0.2\nFixed,150,0.1",
    ],
)
def test_event_tables_and_profiles(text):
    assert PH_XOL(None, rows(text), 100, 1000, 1) == close(10, 1e-6)


def test_events_too_uncertain_for_a_beta_are_counted():
    cells = rows("Rate,Loss,SD,Exposure\n0.5,100,500,1000\n0.1,10,0,1000")
    assert PH_XOL(None, cells, 400, 1000, 1) == close(0.5 * 0.1 * 600, 1e-6)
    assert "1 of the events" in working("PH_XOL", None, cells, 400, 1000, 1)


SPLT = """Period,PeriodWeight,EventId,Year,Month,Day,Hour,Minute,SummaryId,SampleId,Loss,ImpactedExposure
1,0.1,1,1,1,1,0,0,1,-1,300,900
1,0.1,2,2,1,1,0,0,1,-1,250,900
7,0.1,3,7,1,1,0,0,1,-1,150,900"""


@pytest.mark.parametrize(
    "text",
    [
        SPLT,
        "Period,PeriodWeight,EventId,Year,SummaryId,SampleType,ChanceOfLoss,MeanLoss,SDLoss,MaxLoss\n"
        "1,0.1,1,1,1,1,0.9,300,0,900\n1,0.1,2,1,1,1,0.8,250,0,900\n7,0.1,3,7,1,1,0.7,150,0,900",
        "CatalogTypeCode,ModelCode,YearID,EventID,GrossLoss\nSTC,27,1,11,300\nSTC,11,1,12,250\nSTC,27,7,13,150",
        "Accident"
        " year,Claim,Paid,Outstanding,Incurred\n2019,A,300,0,300\n2019,B,50,200,250\n2024,C,0,150,150",
        "Year,Loss\nFY19,300\nfy 19,250\nFY24,150",
        "Year,Rate,Loss\n1,0.1,300\n1,0.1,250\n7,0.1,150",
    ],
)
def test_year_tables_are_layered_by_row_and_added_by_year(text):
    assert PH_XOL("years(n=10)", rows(text), 100, 1000, 1, 0, 320) == close((320 + 50) / 10)


def test_one_event_in_two_rows_of_a_year_gets_a_note():
    split, apart = (rows(f"Year,EventID,Loss\n1,8,50\n2,7,60\n{year},8,70") for year in (1, 2))
    assert "parts of one event" in working("PH_XOL", "years(n=2)", split, 0, 100, 1)
    assert "parts of one event" not in working("PH_XOL", "years(n=2)", apart, 0, 100, 1)


def test_results_and_counts_beside_years_in_words_remain_a_sample():
    assert PH_MEAN(rows("Year,Result\nFY21,-30\nFY22,50"), 1) == close(10)
    assert PH_XOL(rows("Year,Claims\nFY21,1\nFY22,3"), 150, 100, 100, 1) == close(100, 1e-6)


def test_the_weight_of_a_period_checks_the_number_of_years():
    assert "10" in PH_XOL("years(n=20)", rows(SPLT), 100, 1000, 1).message


OCCURRENCE = [
    "SummaryId,EPCalc,EPType,ReturnPeriod,Loss\n1,2,1,20,200\n1,2,1,10,100",
    "Return period,Probability,OEP\n10,10%,100\n20,5%,200\nAAL,,31\nStd Dev,,99",
    "OEP curve,\nReturn period,Loss\n10,100\n20,200",
    "OEP (%),Loss\n10,100\n5,200",
    "EP,OEP\n0.1,100\n0.05,200",
    "Loss,OEP,Return period\n100,0.1,10\n200,0.05,20",
    ",AAL,1 in 10,1 in 20\nOEP,31,100,200",
    "Curve,Return period,Loss\nOEP,10,100\nOEP,20,200",
]


@pytest.mark.parametrize("text", OCCURRENCE)
def test_occurrence_curves_are_known_wherever_they_say_so(text):
    # The integral of -ln(1 - S), where S halves from 0.1.
    events = 100 / math.log(2) * sum((0.1**k - 0.05**k) / k**2 for k in range(1, 20))
    assert PH_LAYER(rows(text), 100, 100, 1) == close(5 / math.log(2))
    assert PH_XOL(None, rows(text), 100, 100, 1) == close(events, 1e-6)
    assert_error(
        PH_XOL(None, rows(text.replace("OEP", "AEP").replace("2,1,", "2,3,")), 100, 100, 1), "#VALUE!"
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Return period,OEP,AEP\n10,100,120\n20,200,230", '"OEP" and "AEP"'),
        ("Type,RP,Loss\nOEP,10,100\nAEP,20,200", "several tables"),
        ("summary_id,type,return_period,loss\n1,1,10,100\n1,2,20,200", "several tables"),
        ("Return period,Loss\n10 year,100\nlong,200", '"long"'),
        ("Return period,EP,Loss\n10,0.5,100\n20,0.4,200", "different tables"),
        ("Return period,TVaR\n10,100\n20,200", "TVaR"),
        ("Loss,Probability\n100,high\n200,low", '"high"'),
        ("EventID\n2864409\n2850112", "no outcomes"),
        ("Year,Loss\nFY21,100\nFY22,\nFY23,300", "row 3, column 2"),
        ("Risk,Rate\nparetto(alpha=2; lambda=1),1", "did you mean pareto"),
        ("Risk,Rate\nexponential(mean=1),\nexponential(mean=2),1", "row 2, column 2"),
        ("Cause,Loss\nFire,100\nTheft,200\nHail,300\nTotal loss,590", "not the sum"),
    ],
)
def test_what_has_a_meaning_is_named(text, words):
    assert_error(PH_LAYER(rows(text), 100, 100, 1), "#VALUE!", words)


@pytest.mark.parametrize(
    "text",
    [
        "Year,Loss\nFY21,100\nFY22,200\nFY23,900\nAll years,1200\nLargest,900",
        "Cause,Loss\n100 year flood,100\nFire,200\nHail,900",
        "Date,Loss\n45001,100\n45002,200\n45009,900",
        "Claim,Loss,Remarks\n1,100,total\n2,200,\nC-3,900,max",
        "State,Loss\nND,100\nTX,200\nWA,900\nAverage,400\nMax,900",
        "Cause,Loss\nTotal,1200\nFire,100\nTheft,200\nHail,900",
        "Cause,Loss\nFire,100\nTheft,200\nTotal loss,900\n,\nSource: the cedant,",
        "Year,Claim count\n2021,100\n2022,200\n2023,900",
        "Number of claims,Share\n100,0.625\n900,0.375",
        "Size band,Average claim,Count\n0-500,100,5\nOver 500,900,3",
    ],
)
def test_ordinary_lists(text):
    assert PH_MEAN(rows(text), 1) == close(400)


def test_each_column_left_out_is_noted():
    said = working("PH_XOL", "years(n=10)", rows(SPLT), 100, 1000, 1)
    assert all(
        f'"{name}"' in said.partition("Left out:")[2] for name in ("EventId", "Month", "ImpactedExposure")
    )


@pytest.mark.parametrize(("odd", "words"), [(True, "TRUE"), ("n/a", "n/a"), (None, "blank")])
def test_one_odd_cell_is_found_deep_in_a_long_table(odd, words):
    cells = [["Peril", "Loss", "Count"], *(["Wind", float(row), 1.0] for row in range(9000))]
    cells[7001][2] = odd
    assert_error(PH_MEAN(cells, 1), "#VALUE!", "row 7002, column 3", words)


def test_any_type_of_number_and_of_row():
    cells = [("Loss", "Count"), *[(Decimal("1.5"), np.int32(1)), np.array([2.5, 1]), ["3.5", 1]] * 100]
    assert PH_MEAN(cells, 1) == close(2.5)


@pytest.mark.parametrize(
    "text",
    [
        "From,To,Count\n1001,2000,6\n0,1000,7\n2001,and over,5",
        "Min,Max,Number of claims\n0,999,7\n1000,1999,6\n2000,,5\nTotal,,18",
        "Size,Claims\nUp to 1k,7\nUp to 2k,6\nOver 2k,5",
        "Up to,Frequency\n1000,7\n2000,6\nunlimited,5",
    ],
)
def test_bands_meet(text):
    groups = read_claims(rows(text)).value
    found = np.column_stack([groups.lower, groups.upper, groups.counts]).tolist()
    assert found == [[0, 1000, 7], [1000, 2000, 6], [2000, math.inf, 5]]


def test_a_limit_of_one_million_is_not_a_flag():
    claims = read_claims(column("Loss (m)", 0.4, 1, 3.5)).value
    assert claims.limits(np.array([np.nan, 1, 1, np.nan])).tolist() == [1, 1, math.inf]
    assert claims.place(2) == "row 4 of the range"


@pytest.mark.parametrize(
    ("text", "shares"),
    [
        ("Year,Wind,Quake,Total\n1,2,8,10.01\n2,6,2,8", [4, 5]),
        ("Portfolio,Wind,Quake\n10,2,8\n8,6,2\n", [4, 5]),
        ("Wind,Quake,Property total,Motor,Total\n2,8,10,1,11\n6,2,8,3,11", [4, 5, "", 2]),
        ("Total wind,Total quake\n2,8\n6,2", [4, 5]),
        ("Scenario,Probability,Current year,Prior year\n7,0.75,2,8\n9,0.25,6,2", [3, 6.5]),
    ],
)
def test_only_the_parts_have_shares(text, shares):
    assert PH_ALLOCATE(rows(text), 1) == [[share and close(share) for share in shares]]
