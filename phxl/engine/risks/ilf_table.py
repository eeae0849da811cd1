"""The claim behind a table of increased limit factors or a first-loss scale."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from phxl.engine.distortions.base import Curve
from phxl.engine.errors import LARGEST_PARAMETER, POSITIVE, NoAnswer, refuse, shown
from phxl.engine.estimate import Estimate
from phxl.engine.numerics import EPS, Floats, Real
from phxl.engine.risks.base import Reach, Risk
from phxl.engine.risks.discrete import Discrete, from_log_exceedance

# To make the table concave a factor may rise, by less than its last decimal and than this share of it.
_LARGEST_MEND = 0.01
# Forgives a spreadsheet's arithmetic, in a table that was never rounded.
_ARITHMETIC = 1e-12
_MOST_STEPS_SHOWN = 8


@dataclass(frozen=True)
class LimitCurve(Risk):
    """Known only up to its last limit. Build one with `limit_curve`."""

    limits: tuple[float, ...]
    factors: tuple[float, ...]
    """Concave, and in proportion to the limited expected value at each limit."""
    mended: tuple[str, ...] = field(default=(), compare=False)
    prob: float = 1.0
    """The chance of any loss."""
    formula = (
        "S(t) = the slope of the table at t over its first slope, times the chance of any loss;"
        " points are joined by straight lines"
    )

    @cached_property
    def _log_levels(self) -> Floats:
        """log S below each limit."""
        slopes = np.diff(self.factors, prepend=0.0) / np.diff(self.limits, prepend=0.0)
        with np.errstate(divide="ignore"):
            return np.minimum.accumulate(np.log(slopes / slopes[0])) + np.log(self.prob)

    @cached_property
    def _known_to(self) -> float:
        """Attachment plus limit may pass the last limit by a rounding."""
        return self.limits[-1] * (1 + 8 * EPS)

    @cached_property
    def _table(self) -> Discrete:
        """The claims of unknown size lie just past all that may be asked."""
        outcomes = np.array([0.0, *self.limits[:-1], self._known_to * (1 + 8 * EPS)])
        return from_log_exceedance(outcomes, np.append(self._log_levels, -np.inf))

    @property
    def notes(self) -> list[str]:
        steps = [
            f"{np.exp(log_s):.6g} below {shown(limit)}"
            for limit, log_s in zip(self.limits[:_MOST_STEPS_SHOWN], self._log_levels, strict=False)
        ]
        more = ", and so on" if len(self.limits) > len(steps) else ""
        notes = [
            f"The curve gives S = {', '.join(steps)}{more}. It is not known beyond {shown(self.limits[-1])}.",
            "At r below 1, straight lines give the highest price of any curve through the points.",
        ]
        if self.mended:
            notes.append(f"Raised within its rounding, to make the table concave: {'; '.join(self.mended)}.")
        return notes

    @property
    def _ends_here(self) -> str:
        last = shown(self.limits[-1])
        return (
            f"the curve ends at {last} and is not extended: stay within it, or add a point;"
            f" if no claim can be larger, write layer(curve(...), limit={self.limits[-1]:.15g})"
        )

    def refuse_beyond(self, low: Floats, high: Floats) -> None:
        refuse(high > self._known_to, self._ends_here)

    def prepared(self, reach: Reach) -> Risk:
        if reach.end > self._known_to:
            raise NoAnswer(self._ends_here)
        return self._table

    def log_survival(self, t: Floats) -> Floats:
        self.refuse_beyond(t, t)
        return self._table.log_survival(t)

    def log_survival_and_error(self, t: Floats, depth: float) -> tuple[Floats, Real]:
        refuse(t >= self.limits[-1], self._ends_here)
        return self._table.log_survival(t), 0.0

    def area(self, attachment: Floats, limit: Floats, curve: Curve) -> Estimate:
        self.refuse_beyond(attachment, attachment + limit)
        return self._table.area(attachment, limit, curve)

    def quantile(self, log_u: Floats) -> Floats:
        amounts = self._table.quantile(log_u)
        self.refuse_beyond(amounts, amounts)
        return amounts

    @property
    def lower(self) -> float:
        return min(self._table.lower, self.limits[-1])

    @property
    def knots(self) -> Floats:
        return np.array([limit for limit in self.limits if limit > self.lower])

    @property
    def landmarks(self) -> tuple[float, ...]:
        return (self.limits[0], self.limits[-1])


def limit_curve(limits: ArrayLike, factors: ArrayLike, scale: float = 1.0) -> LimitCurve:
    """The claim whose limited expected value at `scale` x each limit is in proportion to its factor."""
    POSITIVE.check(scale=scale)
    x, y = _checked(np.array(limits, float).ravel(), np.array(factors, float).ravel())
    corners = _concave_corners(x, y)
    concave = np.interp(x, x[corners], y[corners])
    rises = concave - y
    # A dent of a whole unit of the last decimal is more than rounding can make.
    allowed = np.maximum(np.minimum(0.999 * _last_decimal(y), _LARGEST_MEND * y), _ARITHMETIC * y)
    if (rises > allowed).any():
        worst = int(np.argmax(rises - allowed))
        raise NoAnswer(
            f"the table is not concave: at {shown(x[worst])} it has {shown(y[worst])}, but the points"
            f" around it need at least {concave[worst]:.6g}, or higher cover would cost more than lower:"
            " correct the table, or leave that point out",
            True,
        )
    mended = [
        f"{shown(y[i])} to {concave[i]:.6g} at {shown(x[i])}" for i in np.flatnonzero(rises > _ARITHMETIC * y)
    ]
    kept = corners[1:]
    return LimitCurve(tuple((x[kept] * scale).tolist()), tuple(y[kept].tolist()), tuple(mended))


def _checked(limits: Floats, factors: Floats) -> tuple[Floats, Floats]:
    """The points in order, from (0, 0)."""
    if limits.size != factors.size:
        raise NoAnswer("a curve needs one factor for each limit", True)
    given = np.column_stack([np.append(limits, 0.0), np.append(factors, 0.0)])
    unusable = ~(
        (given == 0).all(axis=1)
        | ((given >= 1 / LARGEST_PARAMETER) & (given <= LARGEST_PARAMETER)).all(axis=1)
    )
    if unusable.any():
        limit, factor = given[np.argmax(unusable)]
        raise NoAnswer(
            f"the point {shown(limit)}: {shown(factor)} cannot be used, since each limit and factor must be"
            " finite and above 0: correct it, or leave it out",
            True,
        )
    x, y = np.unique(given, axis=0).T
    if x.size < 2:
        raise NoAnswer("a curve needs at least one limit above 0", True)
    if (wrong := np.flatnonzero((np.diff(x) == 0) | (np.diff(y) < -_ARITHMETIC * y[1:]))).size:
        i = wrong[0]
        raise NoAnswer(
            f"the table has {shown(y[i])} at {shown(x[i])} and {shown(y[i + 1])} at {shown(x[i + 1])}:"
            " each limit must have one factor, and factors must not fall as the limit grows",
            True,
        )
    return x, np.maximum.accumulate(y)


def _concave_corners(x: Floats, y: Floats) -> list[int]:
    """The corners of the least concave function that is nowhere below the points."""
    corners: list[int] = []
    for i in range(x.size):
        while len(corners) > 1:
            before, middle = corners[-2:]
            chord = y[before] + (y[i] - y[before]) * (x[middle] - x[before]) / (x[i] - x[before])
            if y[middle] > chord * (1 + 4 * EPS):
                break
            corners.pop()
        corners.append(i)
    return corners


def _last_decimal(factors: Floats) -> float:
    """The unit to which the factors seem to have been rounded, or 0."""
    for decimals in range(10):
        if np.allclose(np.round(factors, decimals), factors, _ARITHMETIC, 0):
            return 10.0**-decimals
    return 0.0
