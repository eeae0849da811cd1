"""The tables of a total, as risks."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from phxl.engine.annual.budget import ACCURACY, Budget
from phxl.engine.annual.lattice import MARGIN, Need
from phxl.engine.annual.level import chord_gaps
from phxl.engine.annual.total import Total
from phxl.engine.distortions.base import Curve
from phxl.engine.estimate import Estimate
from phxl.engine.numerics import Floats, Indices, Real, range_sums
from phxl.engine.risks.base import Risk
from phxl.engine.risks.discrete import Discrete

_QUANTILE_BITS = 19


class Pieces(NamedTuple):
    """On each, log S is a polynomial in the place within it, from -1 to 1, or only a constant."""

    starts: Floats
    widths: Floats
    constants: Floats
    errors: Floats
    terms: Floats
    """The rest of the polynomial, for the first pieces."""


@dataclass(frozen=True, eq=False)
class Tabulated(Risk):
    """Pieces from `least` to `end`. Beyond, S is E[N] P(X > t) if the tail is kept, and otherwise 0."""

    pieces: Pieces
    edges: Floats
    order: Indices
    least: float
    end: float
    total: Total
    tail: bool
    error: float

    def _place(self, t: Floats) -> Indices:
        return self.order[np.maximum(self.edges.searchsorted(t * (1 + 4e-16), "right") - 1, 0)]

    def log_survival(self, t: Floats) -> Floats:
        pieces, within = self.pieces, np.clip(t, self.least, self.end)
        piece = self._place(within)
        log_s = pieces.constants[piece]
        curved = piece < len(pieces.terms)
        piece = piece[curved]
        x = 2 * (within[curved] - pieces.starts[piece]) / pieces.widths[piece] - 1
        rest = np.zeros(x.size)
        for column in pieces.terms.T[::-1]:
            rest = (rest + column[piece]) * x
        log_s[curved] += rest
        beyond = t >= self.end
        if beyond.any():
            log_s[beyond] = (
                self._lifted(self.total.claims.risk.log_survival(t[beyond])) if self.tail else -np.inf
            )
        return np.where(t < self.least, 0.0, np.minimum(log_s, 0))

    def _lifted(self, log_claim: Floats) -> Floats:
        return log_claim + math.log(self.total.frequency.mean)

    def log_survival_from(self, base: Real, x: Floats) -> Floats:
        near = super().log_survival_from(base, x)
        far = np.log(base) + x > 650
        if not self.tail or not far.any():
            return near
        return np.where(far, self._lifted(self.total.claims.risk.log_survival_from(base, x)), near)

    def log_survival_and_error(self, t: Floats, depth: float) -> tuple[Floats, Real]:
        return self.log_survival(t), np.where(t < self.end, self.pieces.errors[self._place(t)], self.error)

    def area_inside(self, start: Floats, width: Floats, curve: Curve) -> Estimate:
        """The table was refined for S^r. What its steps average away is weighed again by this curve."""
        found = super().area_inside(start, width, curve)
        stepped = self.pieces.errors[self.order] == np.inf
        if stepped.any() and np.ndim(curve.power) == 0:
            widths = np.diff(self.edges, append=self.end)
            log_s = np.concatenate([[0.0], self.log_survival(self.edges + widths / 2), [-1e200]])
            losses = 2 * stepped * widths * chord_gaps(log_s, np.exp(curve.log_inside(log_s)))
            first, last = self.edges.searchsorted([start, start + width])
            lost = range_sums(losses, np.maximum(first - 1, 0), last)
            found.error = found.error + np.where(lost > 0, lost / found.value, 0)
        return found

    def quantile(self, log_u: Floats) -> Floats:
        """Where the table has only steps, the amount is found again on a much finer grid."""
        amounts = super().quantile(log_u)
        piece = self._place(amounts)
        for i in np.flatnonzero(
            (self.pieces.errors[piece] == np.inf) & (amounts > self.least) & (amounts < self.end)
        ):
            unit, spacing = self.total.claims.unit, self.pieces.widths[piece[i]]
            step = math.ldexp(unit, math.ceil(math.log2(amounts[i] / unit)) - _QUANTILE_BITS)
            if step < spacing:
                first, last = (max(int((amounts[i] + side * spacing) / step), 0) for side in (-32, 32))
                total = replace(self.total, budget=Budget())
                lattice = total.lattice(total.claims.spread(step, last + MARGIN, total.budget))
                log_s = lattice.survival(first, last, Need(np.inf)).part(first, last).log_s
                amounts[i] = step * (first + np.count_nonzero(log_s > log_u[i]))
        return amounts

    @property
    def lower(self) -> float:
        return self.least

    @property
    def upper(self) -> float:
        return self.total.claims.upper if self.tail else self.end

    @property
    def tail_index(self) -> float:
        return self.total.claims.risk.tail_index if self.tail else np.inf

    @cached_property
    def knots(self) -> Floats:
        knots = np.append(self.edges, self.end)
        if self.tail:
            knots = np.append(knots, (far := self.total.claims.risk.knots)[far > self.end])
        return knots[(knots > self.least) & (knots < self.upper)]

    @property
    def landmarks(self) -> tuple[float, ...]:
        far = self.total.claims.risk.landmarks if self.tail else ()
        return (float(self.edges[self.edges.size // 2]), self.end, *(mark for mark in far if mark > self.end))

    @property
    def accuracy(self) -> float:
        return ACCURACY

    @property
    def survival_error(self) -> float:
        return self.error


class CountedTable(Discrete):
    """An exact table of a total. Its outcomes are sums, which rounding may leave just above an amount."""

    def __init__(self, table: Discrete) -> None:
        super().__init__(table.outcomes, table.log_exceedance, table.survival_error)

    def log_survival_and_error(self, t: Floats, depth: float) -> tuple[Floats, Real]:
        return self.log_survival(t * (1 + 1e-13)), self.survival_error

    @property
    def accuracy(self) -> float:
        return ACCURACY
