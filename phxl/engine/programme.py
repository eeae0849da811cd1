"""The one r that best fits the quotes for a programme of layers."""

from collections.abc import Callable

import numpy as np

from phxl.engine.errors import NoAnswer
from phxl.engine.numerics import Floats
from phxl.engine.pricing import quietly


@quietly
def best_r(prices: Callable[[float], Floats], quotes: Floats, implied: Floats) -> float:
    """The r with the least sum of squared log(quote / price), so that each layer counts by percentage.

    `implied` holds each quote's own r, or the end of [0, 1] that it lies beyond. The best r is among them.
    """
    # Imported on use: it takes longer to load than all of the engine.
    from scipy.optimize import minimize_scalar

    def misfit(r: float) -> float:
        try:
            return min(float(np.square(np.log(prices(r) / quotes)).sum()), 1e12)
        except NoAnswer:
            # An unlimited layer's price is infinite below some r, so the way down is towards r = 1.
            return 1e13 * (2 - r)

    low, high = float(implied.min()), float(implied.max())
    if high - low < 1e-12:
        return (low + high) / 2
    found = minimize_scalar(misfit, bounds=(low, high), method="bounded", options={"xatol": 1e-12})
    return min((float(found.x), low, high), key=misfit)
