"""Year loss tables with weights and samples, against the years listed one by one in fractions."""

from collections import defaultdict
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from phxl.cells.understood import Caveat
from phxl.engine import annual
from phxl.engine.annual.terms.gross_net import PlacedLayers, gross_ceded_net, periods_and_mean
from phxl.engine.catastrophe.year_table import Years, year_table
from phxl.engine.distortions import PH
from phxl.engine.errors import NoAnswer
from phxl.functions.cautions import on_claims
from tests.expectations import close

SAMPLED = year_table([1, 1, 1, 1, 3, 3, 3], [40, 55, 25, 44, 25, 35, 15], samples=[-1, 1, 2, 2, -1, 1, 3])


def price(years, table, r=1.0):
    return annual.xol_price(years, table, 20, 30, PH(r)).value.item()


def test_by_hand():
    weighted = year_table([1, 1, 3], [55, 25, 35], weights=[0.25, 0.25, 0.05])
    assert price(Years(4), weighted) == close(35 * 0.25 + 15 * 0.05)
    expected = 15 * (3 / 12) ** 0.8 + 14 * (2 / 12) ** 0.8 + (1 / 12) ** 0.8
    assert price(Years(4, 3), SAMPLED, 0.8) == close(expected)
    for one in (-1, 0, 7):
        assert price(Years(4), year_table([1, 3], [55, 35], samples=[one, one])) == close(45 / 4)
    assert price(Years(4, 1), year_table([1, 3], [55, 35])) == close(45 / 4)


def test_years_in_words_are_a_weighted_sample():
    outcomes = year_table([0, 1], [10, 30], also_a_sample=True, weights=[0.75, 0.25])
    assert outcomes.probabilities.tolist() == close([0.75, 0.25])


def test_weights_that_pass_1_by_their_rounding_are_scaled_down():
    table = year_table([1, 2, 3], [50, 50, 50], weights=[0.166667, 0.166667, 0.666667])
    assert price(Years(3), table) == close(30)


@pytest.mark.parametrize("seed", range(24))
def test_any_table(seed):
    dice, n = Random(seed), 8
    draws = dice.choice([1, 2, 5]) if seed % 2 else None
    chance = {year: Fraction(dice.randrange(6), 40) if seed % 4 > 1 else Fraction(1, n) for year in range(n)}
    ids = [-3, -1, *range(1, draws + 1)] if draws else [1]
    rows = [(dice.randrange(n), dice.choice(ids), dice.randrange(-5, 90)) for _ in range(25)]
    years, samples, losses = zip(*rows, strict=True)
    weights = [float(chance[year]) for year in years] if seed % 4 > 1 else None
    table = year_table(years, losses, weights=weights, samples=samples if draws else None)
    count = Years(n, draws)
    events = defaultdict(list)
    for year, sample, loss in rows:
        if sample > 0:
            events[year, sample].append(max(loss, 0))

    def outcomes(of_year):
        listed = [(of_year(each), chance[year] / (draws or 1)) for (year, _), each in events.items()]
        return sorted([*listed, (0, 1 - sum(p for _, p in listed))], reverse=True)

    def reached(of_year, period):
        tail = np.cumsum([p for _, p in outcomes(of_year)])
        return next(x for (x, _), p in zip(outcomes(of_year), tail, strict=True) if p * period >= 1)

    def paid(each):
        return [min(max(loss - 20, 0), 30) for loss in each]

    def ceded(each):
        return min(max(sum(paid(each)) - 5, 0), 50)

    amounts, chances = zip(*outcomes(ceded), strict=True)
    expected = amounts @ np.diff(np.cumsum([0, *chances]).astype(float) ** 0.6)
    assert annual.xol_price(count, table, 20, 30, PH(0.6), 5, 50).value.item() == close(expected)
    periods = [1, 2, 4, 5, 8, 10, 20, 40, 1000]
    for name, of_year in (("aep", ceded), ("oep", lambda each: max(paid(each)))):
        found = annual.xol_measure(count, table, 20, 30, name, periods, 5, 50).value
        assert found.tolist() == [reached(of_year, period) for period in periods]
    # Three times the same layer can leave a net loss below 0.
    layers = PlacedLayers(*(np.full(3, term) for term in (20.0, 30.0, 1.0, 5.0, 50.0)))
    columns = sum, lambda each: 3 * ceded(each), lambda each: sum(each) - 3 * ceded(each)
    for yearly, of_year in zip(gross_ceded_net(table, count, layers), columns, strict=True):
        *found, mean = periods_and_mean(table, count, yearly, np.array(periods, float))
        assert found == [reached(of_year, period) for period in periods]
        assert mean == close(float(sum(x * p for x, p in outcomes(of_year))))


@pytest.mark.parametrize(
    ("weights", "words", "where"),
    [
        ([0.2, 0.2, -0.1], "from 0 to 1", [False, False, True]),
        ([0.2, 0.3, 0.1], "year 1 has the weights 0.2 and 0.3", [False, True, False]),
        ([0.6, 0.6, 0.40001], "add up to 1.00001", True),
    ],
)
def test_weights_that_are_no_chances(weights, words, where):
    with pytest.raises(NoAnswer, match=words) as refusal:
        year_table([1, 1, 2], [5, 6, 7], weights=weights)
    assert np.array_equal(refusal.value.where, where)


@pytest.mark.parametrize(
    ("ids", "samples", "words"),
    [
        ([-1, 1, 3], None, r"years\(n=4, samples=3\)"),
        ([-1, 1, 3], 2, r"years\(n=4, samples=3\)"),
        ([0, 1, 2], 3, "number the samples from 1"),
        ([-1, -1, -1], 1, "no sample id is above 0"),
        ([-1, -2, -1], None, "keep the rows of one"),
        (None, 2, 'no column is headed "sample"'),
    ],
)
def test_samples_that_the_table_contradicts(ids, samples, words):
    with pytest.raises(NoAnswer, match=words):
        price(Years(4, samples), year_table([1, 1, 2], [5, 6, 7], samples=ids))


def test_notes_on_samples():
    notes = list(on_claims(Years(4, 3), SAMPLED))
    assert "2 of the rows are left out" in notes[-1]
    assert not any(isinstance(note, Caveat) for note in notes)
    assert isinstance(list(on_claims(Years(4, 30), SAMPLED))[-1], Caveat)
