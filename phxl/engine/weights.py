"""Probabilities and weights that must add up to 1."""

import math
from collections.abc import Sequence

from phxl.engine.errors import FRACTION, NoAnswer

# Forgives the rounding of a spreadsheet's arithmetic, but not a missing row.
SUM_TOLERANCE = 1e-9


def check_total(total: float, what: str) -> None:
    if not abs(total - 1) <= SUM_TOLERANCE:
        raise NoAnswer(f"the {what} add up to {total:.12g}, but must add up to 1", True)


def normalised(weights: Sequence[float]) -> list[float]:
    for weight in weights:
        FRACTION.check(**{"a weight": weight})
    total = math.fsum(weights)
    check_total(total, "weights")
    return [weight / total for weight in weights]
