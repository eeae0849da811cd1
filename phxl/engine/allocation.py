"""The natural allocation: each part's expectation under the distorted distribution of the total."""

import numpy as np

from phxl.engine.distortions.base import Distortion
from phxl.engine.errors import LARGEST_PARAMETER, NoAnswer
from phxl.engine.estimate import Estimate
from phxl.engine.numerics import EPS, Floats
from phxl.engine.pricing import quietly
from phxl.engine.risks.discrete import weighted


@quietly
def allocate(scenarios: Floats, g: Distortion, weights: Floats) -> Estimate:
    """One share for each column. Rows are scenarios, with chances in proportion to `weights`."""
    if not ((weights >= 0).all() and 0 < weights.sum() <= LARGEST_PARAMETER):
        raise NoAnswer("weights must be 0 or more, and not all 0", True)
    if not np.abs(scenarios).max() <= LARGEST_PARAMETER:
        raise NoAnswer("a loss is larger than 1e100: scenarios must be finite amounts", True)
    scenarios, weights = scenarios[weights > 0], weights[weights > 0]
    totals = scenarios.sum(axis=1)
    order = np.argsort(totals, kind="stable")
    scenarios, weights, totals = scenarios[order], weights[order], totals[order]

    # 0.1 + 0.2 ties with 0.3: otherwise rounding would decide which row bears the load.
    rounding = EPS * scenarios.shape[1] * np.abs(scenarios).sum(axis=1)
    tie = np.concatenate([[0], np.cumsum(np.diff(totals) > rounding[1:] + rounding[:-1])])
    log_g = g.log_g(np.append(0.0, weighted(tie, weights).log_exceedance))
    distorted = -np.exp(log_g[:-1]) * np.expm1(np.diff(log_g))
    chances = distorted[tie] * weights / np.bincount(tie, weights)[tie]
    return Estimate(chances @ scenarios, 64 * EPS * totals.size**0.5, "exact sum over the scenarios")
