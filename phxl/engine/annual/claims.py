"""A claim spread over a lattice so that its mean is kept: P(X > k) is the average of S over cell k."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from phxl.engine import quadrature
from phxl.engine.annual.budget import Budget
from phxl.engine.distortions.base import EXPECTED
from phxl.engine.numerics import Floats, Indices
from phxl.engine.risks.base import Risk
from phxl.engine.risks.discrete import Discrete

RUNG = math.sqrt(2)
_MOST_UNITS = 256
_MOST_FINE_UNITS = 4096
_LARGE_ATOM = 0.05
_ON_A_NODE = 1e-13


class _Rule(NamedTuple):
    nodes: Floats
    sum_and_error: Floats


# Both rules look just inside each end of a cell, so that no fall of S can hide from them.
_FINE = _Rule(quadrature.NODES.clip(1e-10, 1 - 1e-10), quadrature.SUM_AND_ERROR.T)
_LOBATTO, _SIMPSON = np.array([9, 49, 64, 49, 9]) / 180, np.array([1, 0, 4, 0, 1]) / 6
_QUICK = _Rule(
    0.5 + np.array([-1 + 2e-8, -math.sqrt(3 / 7), 0, math.sqrt(3 / 7), 1 - 2e-8]) / 2,
    np.column_stack([_LOBATTO, _LOBATTO - _SIMPSON]),
)
_BATCH = 2**14


class Spread(NamedTuple):
    log_s: Floats
    rough: bool
    """Whether S falls abruptly within some cell."""
    smooth: bool = False
    """Whether a polynomial follows S closely in every cell."""

    def coarser(self) -> Spread:
        pairs = np.logaddexp.reduceat(self.log_s, np.arange(0, self.log_s.size, 2))
        return Spread(pairs - math.log(2), self.rough, self.smooth)


class Claims:
    """A claim that is never negative, with any tables of its own already built."""

    def __init__(self, risk: Risk) -> None:
        self.risk = risk
        self.upper = risk.upper

    @cached_property
    def _knots(self) -> tuple[Floats, Floats, Floats]:
        """The knots, weightiest first, and the atom at each as a share of S there and of S(0)."""
        risk = self.risk
        knots = np.append(risk.knots, risk.lower) if risk.lower > 0 else risk.knots
        if not knots.size:
            return knots, knots, knots
        before, after = risk.log_survival(knots * (1 - 1e-12)), risk.log_survival(knots * (1 + 1e-12))
        jumps = -np.expm1(after - before)
        reaching = np.exp(np.maximum(before - risk.log_survival(np.zeros(1)), -300))
        order = np.argsort(-jumps * np.sqrt(reaching), kind="stable")
        return knots[order], jumps[order], (jumps * reaching)[order]

    @cached_property
    def unit(self) -> float:
        """A step whose multiples hold the limit, and as many of the largest atoms as a modest grid can."""
        amounts = ([self.upper] if self.upper < np.inf else []) + self._knots[0][:8].tolist()
        unit = largest = amounts[0] if amounts else max(abs(self.risk.landmarks[0]), 1e-100)
        for amount in amounts[1:]:
            larger = max(largest, amount)
            if shared := common_unit(unit, amount, larger, larger / _MOST_UNITS):
                unit, largest = shared, larger
        return unit

    def realigned(self) -> Claims | None:
        """With a much smaller unit that all but holds the weightiest stray atom, if that is a large one."""
        if self.graininess < _LARGE_ATOM:
            return None
        places = self._knots[0] / self.unit
        place = float(places[np.abs(places - np.round(places)) > 1e-12 * places][0])
        finest = max(_MOST_FINE_UNITS * self.unit / (self.upper if self.upper < np.inf else self.unit), 1)
        claims = Claims(self.risk)
        claims.unit = self.unit / Fraction(place).limit_denominator(int(finest)).denominator
        return claims

    @cached_property
    def graininess(self) -> float:
        """The norm of the chances of the stray atoms, which halving the unit may never put on a node."""
        knots, jumps, shares = self._knots
        if not knots.size:
            return 0.0
        places = knots / self.unit
        stray = (jumps > 1e-8) & (np.abs(places - np.round(places)) > 1e-12 * places)
        return float(np.linalg.norm(shares[stray]))

    @property
    def has_stray_atoms(self) -> bool:
        return self.graininess > 0

    @cached_property
    def ladder(self) -> tuple[Floats, Floats]:
        """Amounts that grow by RUNG from far below a typical claim to past the largest, and their log S."""
        marks = [mark for mark in (*self.risk.landmarks, self.unit) if 0 < mark < np.inf]
        low, high = math.log(min(marks)) - 12, math.log(min(4 * self.upper, 1e290))
        amounts = np.exp(np.arange(max(low, -600), high, math.log(RUNG)))
        return amounts, self.risk.log_survival(amounts)

    def rarer_than(self, log_chance: float) -> float:
        """An amount that a claim exceeds with less than this chance."""
        amounts, log_s = self.ladder
        rare = log_s < log_chance
        return float(amounts[rare.argmax()]) if rare.any() else np.inf

    def spread(self, step: float, count: float, budget: Budget) -> Spread:
        """The first `count` cells, or as many of them as a claim can reach."""
        count = min(count, self.upper / step * (1 - _ON_A_NODE))
        budget.spend(count, 1 if isinstance(self.risk, Discrete) else 1 + _parts(self.risk))
        cells = max(math.ceil(count), 1)
        if isinstance(self.risk, Discrete):
            log_s, rough, smooth = _spread_table(self.risk, step, cells), True, False
        else:
            rule = _FINE if cells <= 256 else _QUICK
            batches = [
                self._averages(np.arange(low, min(low + _BATCH, cells)), step, rule)
                for low in range(0, cells, _BATCH)
            ]
            log_s = np.concatenate([batch.log_s for batch in batches])
            rough = self.has_stray_atoms or any(batch.rough for batch in batches)
            smooth = all(batch.smooth for batch in batches)
        if not log_s[-1] > -1e15:
            log_s = np.maximum(log_s[: max(np.count_nonzero(log_s > -1e15), 1)], -1e15)
        return Spread(log_s, rough, smooth)

    def _averages(self, cells: Indices, step: float, rule: _Rule) -> Spread:
        log_s = self.risk.log_survival((cells[:, None] + rule.nodes) * step)
        log_top = np.maximum(log_s[:, 0], -1e300)
        shape = np.exp(log_s - log_top[:, None])
        mean, error = (shape @ rule.sum_and_error).T
        log_mean = log_top + np.log(mean)
        doubtful = np.abs(error) > max(1e-9, self.risk.survival_error) * mean
        if not doubtful.any():
            return Spread(log_mean, False, True)
        starts = cells[doubtful] * step
        area = self.risk.area(starts, np.full(starts.size, step), EXPECTED)
        log_mean[doubtful] = np.log(area.scaled / step) + area.log_scale
        fall = 1 - shape[doubtful, -1]
        lean = np.exp(log_mean - log_top)[doubtful] - (1 - fall / 2)
        return Spread(log_mean, bool(((fall > 1e-3) & (np.abs(lean) > 0.3 * fall)).any()))


def _parts(risk: Risk) -> int:
    """How many survival functions are worked out for one of this risk."""
    return sum(map(_parts, getattr(risk, "sources", ()))) or 1


def _spread_table(table: Discrete, step: float, cells: int) -> Floats:
    places = np.minimum(nearest_nodes(table.outcomes / step), cells)
    ends = np.ceil(places).astype(np.intp)
    # S after the last outcome in each cell, plus the part of the cell that each of its outcomes reaches.
    levels = np.append(0.0, table.log_exceedance)
    at_nodes = levels[np.cumsum(np.bincount(ends, minlength=cells + 1))]
    shares = -np.exp(levels[:-1] - np.append(0.0, at_nodes)[ends]) * np.expm1(np.diff(levels))
    inside = np.bincount(ends, shares * (places - ends + 1), cells + 1)[1:]
    return np.fmax(at_nodes[:-1] + np.log(np.exp(np.diff(at_nodes)) + inside), -np.inf)


def nearest_nodes(places: Floats) -> Floats:
    """Rising places, made whole where only rounding keeps them from it, as in 10.01 - 10."""
    nearest = np.round(places)
    slack = np.minimum(_ON_A_NODE * places[-1], 1e-9 * places)
    return np.where(np.abs(places - nearest) <= slack, nearest, places)


def common_unit(unit: float, amount: float, largest: float, finest: float) -> float | None:
    """The largest step that divides both amounts to within rounding, unless it is below `finest`."""
    ratio = amount / unit
    fraction = Fraction(ratio).limit_denominator(max(int(unit / finest), 1))
    shared = unit / fraction.denominator
    divides = fraction and abs(fraction - ratio) * unit <= _ON_A_NODE * largest
    return shared if divides and shared >= finest * 0.999 else None
