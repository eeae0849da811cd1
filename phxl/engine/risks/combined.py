"""Risks made of others: mixtures, layers, and losses given that they exceed a threshold."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from phxl.engine.distortions.base import NEGLIGIBLE, PH, Curve
from phxl.engine.errors import FINITE, FRACTION, NOT_NEGATIVE, NoAnswer, shown
from phxl.engine.estimate import Estimate, one_by_one
from phxl.engine.numerics import EPS, Floats, Real
from phxl.engine.risks.base import Reach, Risk
from phxl.engine.risks.discrete import Discrete, certain, from_log_exceedance
from phxl.engine.risks.ilf_table import LimitCurve
from phxl.engine.roots import first_where
from phxl.engine.weights import normalised


class Derived(Risk):
    @property
    @abstractmethod
    def sources(self) -> tuple[Risk, ...]: ...

    @cached_property
    def tail_index(self) -> float:
        return min(risk.tail_index for risk in self.sources) if self.upper == np.inf else np.inf

    @cached_property
    def accuracy(self) -> float:
        return max(risk.accuracy for risk in self.sources)

    @cached_property
    def survival_error(self) -> float:
        return max(risk.survival_error for risk in self.sources)

    @cached_property
    def is_smooth(self) -> bool:
        return (
            all(risk.is_smooth or risk.lower == risk.upper for risk in self.sources) and not self.knots.size
        )

    @cached_property
    def is_refined_on_demand(self) -> bool:
        return any(risk.is_refined_on_demand for risk in self.sources)

    def area(self, attachment: Floats, limit: Floats, curve: Curve) -> Estimate:
        area = super().area
        if limit.size > 1 and self.is_refined_on_demand:
            return one_by_one(limit.size, lambda i: area(attachment[i, None], limit[i, None], curve.of(i)))
        return area(attachment, limit, curve)

    def log_survival_and_error(self, t: Floats, depth: float) -> tuple[Floats, Real]:
        at = super().log_survival_and_error
        if t.size > 1 and self.is_refined_on_demand:
            log_s, errors = zip(*(at(t[i, None], depth) for i in range(t.size)), strict=True)
            return np.hstack(log_s), np.hstack(errors)
        return at(t, depth)

    def log_survival_closely(self, t: float) -> tuple[float, float]:
        if not self.is_refined_on_demand:
            return super().log_survival_closely(t)
        log_s, error = self.log_survival_and_error(np.array([t]), NEGLIGIBLE)
        return log_s.item(), float(np.max(error))

    def quantile(self, log_u: Floats) -> Floats:
        amounts = super().quantile(log_u)
        for i in range(log_u.size if self.is_refined_on_demand else 0):
            # The table was right for areas. Now that the amount is known, it is made right around it.
            near = self.prepared(Reach(amounts[i], amounts[i], NEGLIGIBLE - log_u[i]))
            low, high = amounts[i] + np.abs(amounts[i]) * np.array([-1e-3, 1e-3])
            level = log_u[i]
            amounts[i] = first_where(lambda t: near.log_survival(t) <= level, low, high, 1)[0]  # noqa: B023
        return amounts

    def _inside(self, amounts: Floats) -> Floats:
        return amounts[(amounts > self.lower) & (amounts < self.upper)]

    def _tabulated(self) -> Risk:
        """A table, when all of the sources are tables, since a table is priced exactly."""
        if not all(isinstance(risk, Discrete) for risk in self.sources):
            return self
        outcomes = np.unique(np.concatenate([[self.lower], self.knots, [self.upper]]))
        # S is read inside each step: at its ends, a shifted outcome may round to the wrong side.
        middles = np.append(
            np.minimum((outcomes[:-1] + outcomes[1:]) / 2, np.nextafter(outcomes[1:], -np.inf)), 0
        )
        with np.errstate(all="ignore"):
            log_s = np.minimum.accumulate(self.log_survival(middles))
        log_s[-1] = -np.inf
        return from_log_exceedance(outcomes, log_s, self.survival_error)


@dataclass(frozen=True)
class Mixture(Derived):
    """Build one with `mixture`."""

    parts: tuple[tuple[float, Risk], ...]
    formula = "S(t) = the weighted sum of the parts' S(t)"

    @property
    def sources(self) -> tuple[Risk, ...]:
        return tuple(risk for _, risk in self.parts)

    def _mixed(self, log_parts: list[Floats]) -> Floats:
        pairs = [(weight, log_s) for (weight, _), log_s in zip(self.parts, log_parts, strict=True)]
        cumulative = -sum(weight * np.expm1(log_s) for weight, log_s in pairs)
        log_sum = reduce(np.logaddexp, (math.log(weight) + log_s for weight, log_s in pairs))
        return np.where(cumulative < 0.5, np.log1p(-cumulative), log_sum)

    def log_survival(self, t: Floats) -> Floats:
        return self._mixed([risk.log_survival(t) for risk in self.sources])

    def log_survival_from(self, base: Real, x: Floats) -> Floats:
        return self._mixed([risk.log_survival_from(base, x) for risk in self.sources])

    @cached_property
    def lower(self) -> float:
        return min(risk.lower for risk in self.sources)

    @cached_property
    def upper(self) -> float:
        return max(risk.upper for risk in self.sources)

    @cached_property
    def knots(self) -> Floats:
        ends = [end for risk in self.sources for end in (risk.lower, risk.upper)]
        return self._inside(np.unique(np.concatenate([ends, *(risk.knots for risk in self.sources)])))

    @cached_property
    def landmarks(self) -> tuple[float, ...]:
        marks = np.unique([mark for risk in self.sources for mark in risk.landmarks])
        if marks.size > 24:
            # One for each doubling is enough, and keeps the work in step with the number of parts.
            _, firsts = np.unique(np.sign(marks) * (2000 + np.frexp(marks)[1]), return_index=True)
            marks = np.append(marks[firsts], marks[-1])
        return tuple(marks.tolist())

    def prepared(self, reach: Reach) -> Risk:
        parts = tuple((weight, risk.prepared(reach)) for weight, risk in self.parts)
        unchanged = all(ready is risk for (_, ready), risk in zip(parts, self.sources, strict=True))
        return self if unchanged else Mixture(parts)._tabulated()

    def ph_closed_form(self, start: Floats, width: Floats, r: Real) -> Estimate | None:
        """Where one part alone reaches the layers, as with `prob=`, its weight is a plain factor."""
        reaching = [(weight, risk) for weight, risk in self.parts if risk.upper > start.min()]
        if len(reaching) > 1:
            return None
        weight, risk = reaching[0]
        if risk.is_smooth and (risk.lower, risk.upper) == (self.lower, self.upper):
            closed = risk.ph_closed_form(start, width, r)
            return closed and closed.times(weight**r)
        return risk.area(start, width, PH(r)).times(weight**r)


def mixture(parts: Sequence[tuple[float, Risk]]) -> Risk:
    weights = normalised([weight for weight, _ in parts])
    kept = tuple((weight, risk) for weight, (_, risk) in zip(weights, parts, strict=True) if weight > 0)
    return Mixture(kept)._tabulated() if len(kept) > 1 else kept[0][1]


def occasional(risk: Risk, prob: float) -> Risk:
    """`risk` with chance `prob`, and otherwise no loss."""
    FRACTION.check(prob=prob)
    if isinstance(risk, LimitCurve) and prob:
        # A mixture would look past the curve's last limit for its quantiles.
        return replace(risk, prob=risk.prob * prob)
    return mixture([(prob, risk), (1 - prob, certain(0.0))])


@dataclass(frozen=True)
class Layer(Derived):
    """min(max(X - attachment, 0), limit). Build one with `layer`."""

    risk: Risk
    attachment: float
    limit: float
    formula = "S(t) = the underlying S(attachment + t), for t below the limit"

    @property
    def sources(self) -> tuple[Risk, ...]:
        return (self.risk,)

    def log_survival(self, t: Floats) -> Floats:
        log_s = self.risk.log_survival(self.attachment + np.clip(t, 0, self.upper))
        return np.where(t < 0, 0.0, np.where(t >= self.upper, -np.inf, log_s))

    def log_survival_from(self, base: Real, x: Floats) -> Floats:
        near = super().log_survival_from(base, x)
        beyond = np.log(base) + x > 650
        if self.upper < np.inf or not beyond.any():
            return near
        return np.where(beyond, self.risk.log_survival_from(base, x), near)

    @cached_property
    def lower(self) -> float:
        return min(max(self.risk.lower - self.attachment, 0.0), self.limit)

    @cached_property
    def upper(self) -> float:
        return min(max(self.risk.upper - self.attachment, 0.0), self.limit)

    @cached_property
    def knots(self) -> Floats:
        return self._inside(self.risk.knots - self.attachment)

    @cached_property
    def landmarks(self) -> tuple[float, ...]:
        marks = np.array(self.risk.landmarks)
        return (*self._inside(marks - self.attachment).tolist(), min(float(np.abs(marks).max()), self.upper))

    def prepared(self, reach: Reach) -> Risk:
        start, end = (self.attachment + min(max(amount, 0), self.limit) for amount in reach[:2])
        ready = self.risk.prepared(Reach(start, end, reach.depth))
        return self if ready is self.risk else Layer(ready, self.attachment, self.limit)._tabulated()

    def log_survival_and_error(self, t: Floats, depth: float) -> tuple[Floats, Real]:
        if not self.is_refined_on_demand:
            return super().log_survival_and_error(t, depth)
        log_s, error = self.risk.log_survival_and_error(self.attachment + np.clip(t, 0, self.upper), depth)
        return np.where(t < 0, 0.0, np.where(t >= self.upper, -np.inf, log_s)), error

    def quantile(self, log_u: Floats) -> Floats:
        if not self.is_refined_on_demand:
            return super().quantile(log_u)
        return np.clip(self.risk.quantile(log_u) - self.attachment, 0, self.limit)

    def area(self, attachment: Floats, limit: Floats, curve: Curve) -> Estimate:
        if self.is_refined_on_demand and attachment.min() >= 0:
            width = np.maximum(np.minimum(limit, self.upper - attachment), 0)
            return self.risk.area(self.attachment + attachment, width, curve)
        return super().area(attachment, limit, curve)

    def area_inside(self, start: Floats, width: Floats, curve: Curve) -> Estimate:
        shifted = self.attachment + start
        total = self.risk.area(shifted, width, curve)
        # Where the underlying loss ends within the layer, the rounding of the shift changes the width.
        room = self.risk.upper - shifted
        total.error = total.error + np.where(
            (room < 2 * width) & (start > 0), 2 * EPS * np.abs(shifted / room), 0
        )
        return total


def layer(risk: Risk, attachment: float = 0.0, limit: float = np.inf) -> Risk:
    (FINITE if risk.lower < 0 else NOT_NEGATIVE).check(attachment=attachment)
    if not limit >= 0:
        raise NoAnswer(f"limit is {shown(limit)}, but must be 0 or more", True)
    risk.refuse_beyond(np.array([attachment]), np.array([attachment + limit]))
    if attachment == 0 and risk.lower >= 0 and limit >= risk.upper:
        return risk
    part = Layer(risk, attachment, limit)
    return certain(part.upper) if part.lower == part.upper else part._tabulated()


@dataclass(frozen=True)
class Above(Derived):
    """X given that X > threshold. Build one with `above`."""

    risk: Risk
    threshold: float
    log_chance: float
    chance_error: float = 0.0
    formula = "S(t) = the underlying S(t) / S(threshold), above the threshold"

    @property
    def sources(self) -> tuple[Risk, ...]:
        return (self.risk,)

    def log_survival(self, t: Floats) -> Floats:
        log_s = self.risk.log_survival(np.maximum(t, self.threshold)) - self.log_chance
        return np.where(t <= self.threshold, 0.0, np.minimum(log_s, 0))

    def log_survival_from(self, base: Real, x: Floats) -> Floats:
        return np.minimum(self.risk.log_survival_from(base, x) - self.log_chance, 0)

    @property
    def lower(self) -> float:
        return self.threshold

    @property
    def upper(self) -> float:
        return self.risk.upper

    @cached_property
    def survival_error(self) -> float:
        return self.risk.survival_error + self.chance_error - 8 * EPS * self.log_chance

    @cached_property
    def accuracy(self) -> float:
        return self.risk.accuracy + self.chance_error

    @cached_property
    def knots(self) -> Floats:
        return self._inside(self.risk.knots)

    @cached_property
    def landmarks(self) -> tuple[float, ...]:
        return (self.threshold, *self._inside(np.array(self.risk.landmarks)).tolist())

    def prepared(self, reach: Reach) -> Risk:
        start, end = (max(amount, self.threshold) for amount in reach[:2])
        # A table may stop where S underflows, but this S is divided by a chance that may be as small.
        ready = self.risk.prepared(Reach(start, end, reach.depth - self.log_chance / 16))
        if ready is self.risk:
            return self
        # The table of a total need not be right at the threshold, so the chance found there is kept.
        is_own = self.is_refined_on_demand and not isinstance(ready, Discrete)
        return replace(self, risk=ready) if is_own else above(ready, self.threshold)


def above(risk: Risk, threshold: float) -> Risk:
    FINITE.check(threshold=threshold)
    if threshold < risk.lower:
        return risk
    with np.errstate(all="ignore"):
        log_chance, error = risk.log_survival_closely(threshold)
    if not log_chance > -1e5:
        raise NoAnswer(f"the loss has no chance of exceeding {shown(threshold)}: lower the threshold", True)
    return Above(risk, threshold, log_chance, error)._tabulated()
