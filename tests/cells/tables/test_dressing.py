"""However a table is dressed, it gives the price of the clean one, or an error. Never another number."""

import math
import random
from typing import NamedTuple

import pytest

from phxl import CellError
from phxl.cells import read_risk
from phxl.cells.claims import read_claims
from phxl.cells.scenarios import read_scenarios
from phxl.functions import PH_ALLOCATE, PH_FIT, PH_ILF, PH_LAYER, PH_MEAN, PH_XOL
from tests.expectations import close

LOSS = ["Loss", "LOSS", "Amount", "Gross loss (USD)", "MeanLoss", "PERSPVALUE", "loss_amount", "Value"]
RATE = ["Rate", "RATE", "EventRate", "Annual rate", "Annual frequency", "event_rate"]
PERIOD = ["Return period", "ReturnPeriod", "RP", "Return period (years)"]
LOSSES = [130.0, 470.0, 910.0, 2300.0]
CHANCES = [0.4, 0.3, 0.2, 0.1]
# The curve halves its chance between each two losses.
CURVE_PRICE = (340 * 0.1 + 440 * 0.05 + 1390 * 0.025) / 2 / math.log(2)


class Kind(NamedTuple):
    columns: list[tuple[list[str], list]]
    price: object
    clean: float


def mean(cells):
    return PH_MEAN(cells, 1)


def curve_layer(cells):
    return PH_LAYER(cells, 130, 2170, 1)


def yearly_layer(cells, frequency=None):
    return PH_XOL(frequency, cells, 400, 1000, 1)


def shares_added(cells):
    shares = PH_ALLOCATE(cells, 1)
    return shares if isinstance(shares, CellError) else sum(share for share in shares[0] if share)


def fitted_mean(cells):
    text = PH_FIT(cells, "exponential")
    return text if isinstance(text, CellError) else mean(text)


KINDS = {
    "sample": Kind([(LOSS, LOSSES)], mean, 952.5),
    "chances": Kind([(LOSS, LOSSES), (["Probability", "p", "Chance", "Weight"], CHANCES)], mean, 605),
    "per cent": Kind([(LOSS, LOSSES), (["Probability (%)", "Chance %"], [40, 30, 20, 10])], mean, 605),
    "cumulative": Kind([(LOSS, LOSSES), (["Cumulative", "F(x)", "CDF"], [0.4, 0.7, 0.9, 1])], mean, 605),
    "exceedance": Kind([(LOSS, LOSSES), (["Exceedance", "S(x)"], [0.6, 0.3, 0.1, 0])], mean, 605),
    "counts": Kind([(LOSS, LOSSES), (["Count", "Number of claims", "Frequency"], [8, 6, 4, 2])], mean, 605),
    "curve": Kind([([*LOSS, "OEP", "AEP"], LOSSES), (PERIOD, [10, 20, 40, 80])], curve_layer, CURVE_PRICE),
    "curve in words": Kind(
        [(LOSS, LOSSES), ([*PERIOD, None], ["1 in 10", "20 year", "RP40", "80-yr"])], curve_layer, CURVE_PRICE
    ),
    "EP": Kind(
        [(LOSS, LOSSES), (["EP", "OEP", "AEP", "Exceedance probability"], [0.1, 0.05, 0.025, 0.0125])],
        curve_layer,
        CURVE_PRICE,
    ),
    "events": Kind([(LOSS, LOSSES), (RATE, [0.5, 0.2, 0.1, 0.03])], yearly_layer, 14 + 51 + 30),
    # Each loss is uniform from 0 to its exposure.
    "beta events": Kind(
        [
            (LOSS, [600.0, 1200.0]),
            (RATE, [0.3, 0.12]),
            (["STDDEVI", "Independent SD"], [100.0, 200.0]),
            (["STDDEVC", "Correlated SD"], [1200 / 12**0.5 - 100, 2400 / 12**0.5 - 200]),
            (["EXPVALUE", "Exposure", "MaxLoss"], [1200.0, 2400.0]),
        ],
        yearly_layer,
        0.3 * 800**2 / 2400 + 0.12 * (2000**2 - 1000**2) / 4800,
    ),
    "years": Kind(
        [(LOSS, LOSSES), (["Year", "Period", "Trial", "YearID"], [2, 2, 5, 9])],
        lambda cells: yearly_layer(cells, "years(n=10)"),
        158,
    ),
    "profile": Kind(
        [
            (["Risk", "Curve", "Band"], ["uniform(low=0, high=1200)", "uniform(low=0, high=2400)"]),
            (RATE, [0.3, 0.12]),
        ],
        yearly_layer,
        155,
    ),
    "limit factors": Kind(
        [(["Limit", "Policy limit"], [100, 200, 300, 500]), (["ILF", "Factor"], [1, 1.4, 1.6, 1.8])],
        lambda cells: PH_ILF(cells, 300, 100, 1),
        1.6,
    ),
    "claims": Kind([(LOSS, LOSSES)], fitted_mean, 952.5),
    # 13 claims end in the 33 bands of 1,000 that the 20 enter.
    "groups": Kind(
        [(["From", "Lower"], [0, 1000, 2000]), (["To", "Upper"], [1000, 2000, None]), (["Count"], [7, 6, 7])],
        fitted_mean,
        -1000 / math.log(20 / 33),
    ),
    "scenarios": Kind(
        [(["Wind", "North region"], LOSSES), (["Quake", "Prior year"], [5, 0, 9, 2])], shares_added, 956.5
    ),
}

TITLES = [
    "Acme Re renewal 2026",
    "Exchange rates as at year end",
    "Total account",
    "Confidential",
    "Loss summary",
]
EXTRAS = [
    (["EventID", "ID", "Ref", "Claim no.", "Event"], [101, 102, 103, 104]),
    (["EVENTID", "Claim number"], [2864409, 2850112, 2877001, 2800345]),
    (["Reference", None], ["A-1", "B-7", "C-3", "D-9"]),
    (["Cause", "Description", "Peril", None], ["Fire", "Total loss", "Rate dispute", "Theft"]),
    (["Remarks", "Notes"], [None, "reopened in 2024", None, "see file"]),
    (["Date of loss"], [45001, 45310, 45322, 45700]),
    (["SummaryId", "SampleType"], [1, 1, 1, 1]),
    (["Currency"], ["USD"] * 4),
    ([None], [None] * 4),
]


def dressed(kind, dice):
    size = len(kind.columns[0][1])
    extras = {dice.choice(names): cells[:size] for names, cells in dice.sample(EXTRAS, dice.randrange(4))}
    columns = [(dice.choice(names), cells, True) for names, cells in kind.columns]
    columns += [(name, cells, False) for name, cells in extras.items()]
    dice.shuffle(columns)
    rows = [list(row) for row in zip(*(cells for _, cells, _ in columns), strict=True)]
    dice.shuffle(rows)
    blank = [dice.choice([None, ""])] * len(columns)
    if dice.random() < 0.2:
        rows.insert(dice.randrange(size), blank)
    summed = [
        place for place, (_, cells, own) in enumerate(columns) if own and not any(map(is_not_number, cells))
    ]
    for label in dice.choice([[], [], ["Total"], ["AAL", "Std Dev"], ["Grand total", "Average"]]):
        footer = [label, *blank[1:]]
        for place in set(summed) - {0}:
            total = sum(columns[place][1])
            footer[place] = total if "otal" in label else total / size if label == "Average" else 77.7
        rows.append(footer)
    rows += dice.choice([[], [blank] * 3, [blank, ["Source: the cedant", *blank[1:]]]])
    titles = [[title, *blank[1:]] for title in dice.sample(TITLES, dice.randrange(3))]
    table = [*titles, *[blank] * dice.randrange(2), [name for name, _, _ in columns], *rows]
    return (
        [list(row) for row in zip(*table, strict=True)]
        if kind.price is not shares_added and dice.random() < 0.15
        else table
    )


def is_not_number(cell):
    return not isinstance(cell, int | float)


@pytest.mark.parametrize("name", KINDS)
def test_a_dressed_table_gives_the_clean_result_or_an_error(name):
    kind, dice, trials = KINDS[name], random.Random(name), 150
    priced = 0
    for _ in range(trials):
        cells = dressed(kind, dice)
        result = kind.price(cells)
        if not isinstance(result, CellError):
            assert result == close(kind.clean, 1e-6), cells
            priced += 1
    # Refusing everything would pass too.
    assert priced > 0.4 * trials


JUMBLE = [
    *[
        "Loss",
        "Rate",
        "Year",
        "EP",
        "OEP",
        "Return period",
        "Probability",
        "Count",
        "From",
        "To",
        "SD",
        "CV",
        "Exposure",
        "EventID",
        "Limit",
        "ILF",
        "Risk",
    ],
    *[
        "Expected loss",
        "SampleId",
        "EPType",
        "PeriodWeight",
        "Weight",
        "Cumulative",
        "Exceedance",
        "Percentile",
        "Claim",
        "Type",
        "N",
    ],
    *[
        "Total",
        "Total loss",
        "AAL",
        "Mean",
        "1 in 10",
        "FY21",
        "Over 5",
        "0 - 5",
        "Source: x",
        "n/a",
        "exponential(mean=1)",
        "5%",
    ],
]
FIGURES = [0, 1, 1, 2, 3, 10, 0.5, 0.5, 0.25, -1, 1e308, None, "", True]


def test_any_jumble_of_the_vocabulary_gives_a_result_or_an_error():
    dice, errors = random.Random(0), 0
    for _ in range(1500):
        width = dice.randint(1, 4)
        cells = [dice.choices(JUMBLE, k=width)]
        cells += [
            [dice.choice(JUMBLE if dice.random() < 0.12 else FIGURES) for _ in range(width)]
            for _ in range(dice.randint(1, 4))
        ]
        for read in (read_risk, read_claims, read_scenarios):
            try:
                read(cells)
            except CellError as error:
                assert error.message, cells
                errors += 1
    assert 0 < errors < 4500
