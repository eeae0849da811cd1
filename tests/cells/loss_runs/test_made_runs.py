"""A loss run gives the price of its claims or a clear error, and their price once its columns are named."""

import random

import pytest

from phxl import CellError
from phxl.functions import PH_CLAIMS, PH_TRIANGLE, PH_XOL
from tests.cells.loss_runs.made_runs import LAST_YEAR, LAYOUTS, layer_cost, made_run
from tests.expectations import close

ATTACHMENT, LIMIT, YEARS = 50_000, 200_000, 10
RUNS = 80


def price(table):
    return PH_XOL(f"years(n={YEARS})", table, ATTACHMENT, LIMIT, 1)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_run_gives_the_right_price_or_an_error(layout):
    dice, found = random.Random(layout), 0
    for _ in range(RUNS):
        cells, names, claims = made_run(layout, dice)
        right = close(layer_cost(claims, ATTACHMENT, LIMIT, YEARS))
        assert price(PH_CLAIMS(cells, *names)) == right, cells
        some = [dice.choice([name, None]) for name in names]
        for table in (cells, PH_CLAIMS(cells), PH_CLAIMS(cells, *some), PH_CLAIMS(cells, *names[:3])):
            result = price(table)
            assert result.message if isinstance(result, CellError) else result == right, (some, cells)
            found += not isinstance(result, CellError)
    # Refusing all but the named would pass too.
    assert found > RUNS


@pytest.mark.parametrize("layout", ["valuations", "valued parts", "triangle"])
def test_a_triangle_follows_each_claim(layout):
    dice = random.Random(layout)
    for _ in range(RUNS // 4):
        cells, names, claims = made_run(layout, dice)
        first = claims[0].occurred.year
        _, *rows = PH_TRIANGLE(cells, "loss", ATTACHMENT, LIMIT, *names, 0.05, 2025)
        for year, row in zip(range(first, LAST_YEAR + 1), rows, strict=True):
            paths = [claim.path for claim in claims if claim.occurred.year == year]
            losses = [
                sum(
                    min(max(path.get(at, 0) * 1.05 ** (2025 - year) - ATTACHMENT, 0), LIMIT) for path in paths
                )
                for at in range(year, LAST_YEAR + 1)
            ]
            assert row == [year, *map(close, losses), *[""] * (year - first)], cells
