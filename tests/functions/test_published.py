"""The papers' figures, each recomputed independently of phxl."""

import json
from pathlib import Path

import pytest

from phxl.functions import FUNCTIONS
from tests.expectations import assert_error, close

LINES = (Path(__file__).parents[1] / "data" / "published.jsonl").read_text("utf-8").splitlines()


def test_the_sine_transform_of_wang_1996():
    assert round(FUNCTIONS["PH_MEAN"]("bernoulli(p=0.25, amount=4)", "sine(0.95)"), 3) == 1.606
    assert round(FUNCTIONS["PH_MEAN"]("pareto(alpha=2, lambda=1)", "sine(0.95)"), 4) == 1.5913


@pytest.mark.parametrize("case", [json.loads(line) for line in LINES], ids=lambda case: case["source"])
def test_published_figure(case):
    result = FUNCTIONS[case["function"]](*case["args"])
    if "error" in case:
        assert_error(result, case["error"], "infinite")
    else:
        assert result == close(case["value"], case["rtol"])
