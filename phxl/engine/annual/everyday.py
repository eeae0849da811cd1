"""The everyday cover in one pass: smooth claims with a limit, not too many of them, and a moderate r.

This is the first step of the sieve, with its four grids as the rows of one array and one tilt for all.
At these sizes the time goes on calls to numpy, not on arithmetic. Anything doubtful is left to the sieve.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from phxl.engine.annual.extrapolation import BLOCK, METHOD
from phxl.engine.annual.level import place_of
from phxl.engine.annual.sieve import TARGET
from phxl.engine.annual.total import Total
from phxl.engine.annual.transform import ROUNDING, fast_length, turns
from phxl.engine.annual.weighting import Weighting
from phxl.engine.estimate import Estimate
from phxl.engine.numerics import Floats

_TILTS = 0.15 * 1.14 ** np.arange(42)
"""For each unit of the limit."""
_LONGEST = 4096
# From four grids, finest last: the extrapolated area, and twice its change from that of the first three.
_RICHARDSON = np.array([[0, 1, -20, 64], [-2, 42, -168, 128]]) / 45


@lru_cache(4)
def _constants(cells: int) -> tuple[Floats, Floats, Floats]:
    """What takes a claim's cells to the four grids, and to w at each tilt; and log(z - 1) at each."""
    grids = np.array(
        [np.kron(np.eye(cells // size), np.full((size, size), 1 / size)) for size in (8, 4, 2, 1)]
    )
    rises = np.diff(np.exp(_TILTS[:, None] * np.linspace(0, 1, cells + 1))) @ grids[0]
    return grids, rises, np.log(np.expm1(_TILTS * BLOCK / cells))


def area(total: Total, weighting: Weighting, start: float, width: float) -> Estimate | None:
    claims = total.claims
    if claims.upper == np.inf or weighting.log_kinks or claims.has_stray_atoms:
        return None
    for cells in (16, 32, 64):
        step = claims.upper / cells
        first, last = place_of(start, step), place_of(start + width, step) if width < np.inf else np.inf
        if first % BLOCK or (last < np.inf and last % BLOCK) or not last > first:
            continue
        spread = claims.spread(step, cells, total.budget)
        if not spread.smooth or spread.log_s.size < cells or spread.log_s[-1] < -25:
            return None
        if spread.log_s[0] - spread.log_s[-1] > cells / 12:
            continue
        found = _on_grids(total, weighting, np.exp(spread.log_s), int(first), last)
        if found is None:
            return None
        if found[1] <= TARGET:
            return Estimate(np.array([found[0] * step]), found[1], METHOD)
    return None


def _on_grids(
    total: Total, weighting: Weighting, claim: Floats, first: int, last: float
) -> tuple[float, float] | None:
    """The area over cells first..last, in steps, and its relative error."""
    grids, rises, log_less_one = _constants(claim.size)
    tilts = _TILTS / claim.size
    # Chernoff's bounds: log S(k) is at most heights - tilts x k.
    heights = total.frequency.log_rise(0.0, rises @ claim) - log_less_one
    at_first = heights - tilts * first
    top = min(float(at_first.min()), 0.0)
    end = min(float(((heights - top + weighting.depth_below(top)) / tilts).min()), last)
    if not first < end < _LONGEST or top < -100:
        return None
    stop = BLOCK * math.ceil(end / BLOCK)
    at_end = heights - tilts * end
    best = int(at_end.argmin())
    chosen = int((at_end <= at_end[best] + (6 if end == last else 17)).argmax())
    tilt, steeper = float(tilts[chosen]), slice(chosen + 1, None)
    needed = ((heights[steeper] + (37 - heights[chosen])) / (tilts[steeper] - tilt)).min(initial=np.inf)
    if not needed < _LONGEST or at_first[chosen] > top + 14:
        return None

    length = fast_length(max(int(needed), stop, claim.size))
    growth = np.exp(np.arange(max(stop, claim.size)) * tilt)
    less_one = turns(length) * math.exp(tilt) + math.expm1(tilt)
    spectra = np.fft.rfft(grids @ claim * growth[: claim.size], length)
    rise, log_scale, exponent = total.frequency.rise(0.0, (spectra * less_one).ravel())
    tilted = np.fft.irfft(rise.reshape(4, -1) / less_one, length)
    noise = ROUNDING * (2 + exponent) * tilted[0].max()
    tilted = np.maximum(tilted[:, first:stop], noise)
    weights = np.exp(weighting.log_inside(np.minimum(np.log(tilted / growth[first:stop]) + log_scale, 0)))
    areas, changes = (_RICHARDSON @ weights).reshape(2, -1, BLOCK).sum(axis=2)
    error = np.abs(changes).sum() + 4 * noise * (weights[3] / tilted[3]).sum()
    if end < last:
        error += weights[3, -1] * (stop - first)
    found = float(areas.sum())
    return (found, float(error) / found + 1e-10) if found > 0 else None
