"""How far the grid must reach, and the price of what lies beyond it.

Far out in a heavy tail, the total exceeds t only if one claim does, so that S(t) = E[N] P(X > t).
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from phxl.engine.annual.budget import GridTooLarge
from phxl.engine.annual.claims import RUNG
from phxl.engine.annual.extrapolation import METHOD
from phxl.engine.annual.limit_hits import LimitSieve
from phxl.engine.annual.sieve import UNDERFLOW
from phxl.engine.annual.total import Total
from phxl.engine.annual.weighting import Weighting
from phxl.engine.distortions.base import PH
from phxl.engine.estimate import Estimate, exact
from phxl.engine.numerics import Floats

TOO_REMOTE = "the layer is too remote for its price to differ from 0"
_TAIL_METHOD = "far tail from the largest claim alone"
_LOG_TAIL_TARGET = math.log(1e-10)
# The estimate of the tail's error holds only its leading terms.
_LOG_TAIL_SAFETY = math.log(100)
_LOG_ONE_CLAIM = math.log(1e-3)


class Horizon(NamedTuple):
    end: float
    log_doubt: float = -np.inf
    """The error in taking what lies beyond from one claim alone."""
    one_claim: bool = False
    """Whether that is a close approximation. If not, what lies beyond had better be negligible."""
    log_at_least: float = -np.inf


def one_claim_errors(total: Total) -> tuple[Floats, Floats, Floats]:
    """Amounts t, log E[N] P(X > t), and the log of about how much S(t) is more than that.

    The other claims of the year lower the size that the largest must reach, or two claims may share it.
    """
    amounts, log_s = total.claims.ladder
    log_mean = math.log(total.frequency.mean)
    log_others = math.log(total.frequency.pairs) - log_mean
    one_back, two_back = np.append(0.0, log_s[:-1]), np.append([0.0, 0.0], log_s[:-2])
    log_widths = np.log(amounts * (1 - 1 / RUNG))
    log_capped_mean = np.logaddexp.accumulate(log_widths + np.append(log_s[0], log_s[:-1]))
    log_density = one_back + np.log(-np.expm1(np.fmin(log_s - one_back, 0))) - log_widths
    log_extra = log_mean + log_others + np.logaddexp(log_capped_mean + log_density, 2 * two_back)
    return amounts, log_mean + log_s, log_extra


def horizon(total: Total, weighting: Weighting, start: float, end: float) -> Horizon:
    claims = total.claims
    if claims.upper < np.inf and _is_compact(total):
        return Horizon(min(end, _extent(total, weighting, start, claims.upper)))
    amounts, log_one, log_extra = one_claim_errors(total)
    log_g = weighting.log_g(np.minimum(log_one, 0))
    log_more = weighting.log_g(np.minimum(np.logaddexp(log_one, log_extra), 0))
    # No weight changes faster than its chance, which bounds a difference too small to be seen.
    gaps = np.where(log_extra < log_one, np.minimum(log_g + log_extra - log_one, log_more), log_more)
    doubts = np.where(amounts < end * RUNG, np.log(amounts) + gaps, -np.inf)
    log_doubts = np.logaddexp.accumulate(doubts[::-1])[::-1]
    crowding = math.log(total.frequency.pairs) - 2 * math.log(total.frequency.mean)
    log_lower = weighting.log_g(np.minimum(log_one - np.logaddexp(0, log_one + crowding), 0))
    inside = (amounts / RUNG >= start) & (amounts <= end)
    log_at_least = float(np.logaddexp.reduce((np.log(amounts * (1 - 1 / RUNG)) + log_lower)[inside]))
    if end == np.inf:
        # No price is below the expected loss, nor that below the mean less the deductible.
        mean = np.exp(np.logaddexp.reduce(np.log(amounts * (1 - 1 / RUNG)) + log_one))
        log_at_least = np.fmax(log_at_least, np.log(mean - start))
    enough = (log_doubts <= log_at_least + _LOG_TAIL_TARGET) & inside & (amounts < claims.upper)
    alone = log_extra < log_one + _LOG_ONE_CLAIM
    log_tails = np.logaddexp.accumulate(
        np.where(amounts < end * RUNG, np.log(amounts) + log_g, -np.inf)[::-1]
    )
    enough &= alone | (log_tails[::-1] <= log_at_least + _LOG_TAIL_TARGET)
    if not enough.any():
        if claims.upper < np.inf:
            end = min(end, _extent(total, weighting, start, claims.upper))
        return Horizon(end, log_at_least=log_at_least)
    i = int(enough.argmax())
    reach, one_claim = float(amounts[i]), bool(alone[i])
    if not one_claim:
        cap = min(reach, claims.rarer_than(-4 * weighting.depth_below(0.0) - 100))
        reach += _extent(total, weighting, start, cap)
    return Horizon(min(reach, end), float(log_doubts[i]) + _LOG_TAIL_SAFETY, one_claim, log_at_least)


def _is_compact(total: Total) -> bool:
    """Whether claims often come near their limit, so that there is no long tail below it."""
    near, far = total.claims.risk.log_survival(total.claims.upper * np.array([1e-9, 0.5]))
    return bool(far > near - 5)


def _extent(total: Total, weighting: Weighting, start: float, cap: float) -> float:
    """Where the total of claims capped at `cap` stops mattering."""
    cells = 8 if cap == total.claims.upper else 128
    step = cap / cells
    lattice = total.lattice(total.claims.spread(step, cells, total.budget))
    log_s, extent = lattice.extent(start / step, weighting.depth_below)
    # A far end costs little, and spares the first, coarse grids from resolving a narrow peak.
    stretch = 1.5 if extent > 100 * cells else 1.0
    negligible = weighting.at(log_s) + math.log(extent * step + cap) < UNDERFLOW - 50
    return start if negligible and cap == total.claims.upper else max(extent * step * stretch, start + step)


def area(total: Total, weighting: Weighting, start: float, width: float, least: float = 0.0) -> Estimate:
    """The integral of the weighting of S over one layer, which lies below the largest total.

    Its error need only be small beside the sum of it and `least`.
    """
    if weighting.at(min(log_one_claim(total, 0.0), 0)) < 2 * UNDERFLOW:
        return exact(np.zeros(1), TOO_REMOTE)
    end = start + width
    reach = horizon(total, weighting, start, end)
    reach = reach._replace(log_at_least=max(reach.log_at_least, math.log(least) if least else -np.inf))
    top = reach.end
    if top <= start < end:
        return exact(np.zeros(1), TOO_REMOTE)
    for _ in range(12):
        if top == np.inf:
            break
        covered = width if top >= end else top - start
        sieve = LimitSieve(
            total, weighting, start, covered, reach.log_at_least, top < end and not reach.one_claim
        )
        sieve.run()
        if sieve.log_area < UNDERFLOW and sieve.log_error < UNDERFLOW:
            return exact(np.zeros(1), TOO_REMOTE)
        found = Estimate(np.ones(1), np.exp(sieve.log_error - sieve.log_area), METHOD, sieve.log_area)
        if top >= end or not sieve.log_error < max(sieve.log_area, reach.log_at_least) - 11:
            return found
        log_doubt, log_length = reach.log_doubt, math.log(top - start)
        if top < total.claims.upper:
            tail = _one_claim_area(total, weighting, top, end - top)
            found = found.plus(tail)
            log_height = weighting.at(min(log_one_claim(total, top), 0))
            log_length = np.fmax(log_length, (np.log(tail.scaled) + tail.log_scale).item() - log_height)
        log_size = (np.log(found.scaled) + found.log_scale).item()
        log_beyond = sieve.log_last_height + log_length
        if log_beyond < max(log_size, reach.log_at_least) - 16:
            found.error = found.error + np.exp(np.logaddexp(log_doubt, log_beyond) - log_size)
            return found
        top = start + 4 * (top - start)
    raise GridTooLarge


def log_one_claim(total: Total, amount: float) -> float:
    return math.log(total.frequency.mean) + float(total.claims.risk.log_survival(np.array([amount]))[0])


def _one_claim_area(total: Total, weighting: Weighting, start: float, width: float) -> Estimate:
    curve, log_mean = weighting.curve, math.log(total.frequency.mean)
    layer = np.array([start]), np.array([width])
    if isinstance(curve, PH):
        tail = total.claims.risk.area(*layer, curve).times(1.0, weighting.power * log_mean)
    else:
        tail = total.claims.risk.area(*layer, Weighting(curve, log_mean))
    tail.method = _TAIL_METHOD
    return tail
