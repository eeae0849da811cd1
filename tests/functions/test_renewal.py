"""Calls as a renewal makes them: claim lists, loss runs, model output and treaty terms."""

import json
from pathlib import Path

import numpy as np
import pytest

from phxl import CellError
from phxl.functions import FUNCTIONS

DATA = Path(__file__).parents[1] / "data"
CASES = [
    json.loads(line)
    for name in ("renewal.jsonl", "listings.jsonl")
    for line in (DATA / name).read_text("utf-8").splitlines()
]


def cells(argument):
    if isinstance(argument, dict):
        return FUNCTIONS[argument["call"]](*map(cells, argument["args"]))
    return argument


def check(case, result):
    flat = [cell for row in result for cell in row] if isinstance(result, list) else [result]
    if "error" in case:
        assert isinstance(result, CellError)
        assert result.code.startswith(case["error"])
    elif case.get("or_error") and isinstance(result, CellError):
        assert result.message
    else:
        if "column" in case:
            flat = [result[1][result[0].index(case["column"])]]
        assert not [cell for cell in flat if isinstance(cell, CellError)]
        if "value" in case:
            numbers = [cell for cell in flat if not isinstance(cell, str)]
            assert numbers == pytest.approx(np.ravel(case["value"]).tolist(), rel=case["rtol"], abs=0)


@pytest.mark.parametrize("case", CASES, ids=[f"{i}-{case['function']}" for i, case in enumerate(CASES)])
def test_case(case):
    check(case, FUNCTIONS[case["function"]](*map(cells, case["args"])))
