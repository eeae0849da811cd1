"""Families whose survival function is a short elementary formula."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, zeta

from phxl.engine.errors import FINITE, POSITIVE, NoAnswer, shown
from phxl.engine.estimate import Estimate
from phxl.engine.numerics import Floats, Real, decay_integral
from phxl.engine.risks.base import Smooth
from phxl.engine.roots import first_where


@dataclass(frozen=True)
class Exponential(Smooth):
    mean: float
    formula = "S(t) = exp(-t / mean)"

    def __post_init__(self) -> None:
        POSITIVE.check(mean=self.mean)

    def log_survival(self, t: Floats) -> Floats:
        return np.maximum(t, 0) / -self.mean

    @property
    def landmarks(self) -> tuple[float, ...]:
        return (self.mean,)

    def ph_closed_form(self, start: Floats, width: Floats, r: Real) -> Estimate:
        return self.closed_form(start, r, decay_integral(r / self.mean, width))


@dataclass(frozen=True)
class Uniform(Smooth):
    low: float
    high: float
    formula = "S(t) = (high - t) / (high - low)"

    def __post_init__(self) -> None:
        FINITE.check(low=self.low, high=self.high)
        if not self.low < self.high:
            raise NoAnswer(f"low is {shown(self.low)}, but must be below high, {shown(self.high)}", True)

    def log_survival(self, t: Floats) -> Floats:
        t = np.clip(t, self.low, self.high)
        below, above = (t - self.low) / (self.high - self.low), (self.high - t) / (self.high - self.low)
        return np.where(below < 0.5, np.log1p(-below), np.log(above))

    @property
    def lower(self) -> float:
        return self.low

    @property
    def upper(self) -> float:
        return self.high

    @property
    def landmarks(self) -> tuple[float, ...]:
        return ((self.low + self.high) / 2,)

    def ph_closed_form(self, start: Floats, width: Floats, r: Real) -> Estimate:
        room = self.high - start
        return self.closed_form(
            start, r, room * decay_integral(1 + r, -np.log1p(-np.minimum(width / room, 1)))
        )


@dataclass(frozen=True)
class Weibull(Smooth):
    shape: float
    scale: float
    formula = "S(t) = exp(-(t / scale)^shape)"

    def __post_init__(self) -> None:
        POSITIVE.check(shape=self.shape, scale=self.scale)

    @classmethod
    def from_moments(cls, mean: float, cv: float) -> Weibull:
        POSITIVE.check(mean=mean, cv=cv)
        target = math.log1p(cv * cv)
        inverse_shape = float(first_where(lambda k: _log_moment_ratio(k) >= target, 0.0, 1000.0, 1)[0])
        return cls(1 / inverse_shape, mean * math.exp(-gammaln(1 + inverse_shape)))

    def log_survival(self, t: Floats) -> Floats:
        return -((np.maximum(t, 0) / self.scale) ** self.shape)

    def log_survival_from(self, base: Real, x: Floats) -> Floats:
        return -np.exp(self.shape * (np.log(base / self.scale) + x))

    @property
    def landmarks(self) -> tuple[float, ...]:
        return (self.scale,)


_ORDERS = np.arange(2, 62)
_RATIO_SERIES = (-1.0) ** _ORDERS * zeta(_ORDERS) * (2.0**_ORDERS - 2) / _ORDERS


def _log_moment_ratio(k: Floats) -> Floats:
    """log(1 + cv^2) of a Weibull with shape 1/k. The two terms cancel for small k, so a series takes over."""
    series = np.minimum(k, 0.25)[..., None] ** _ORDERS @ _RATIO_SERIES
    return np.where(k < 0.25, series, gammaln(1 + 2 * k) - 2 * gammaln(1 + k))


@dataclass(frozen=True)
class ExponentialInverseGaussian(Smooth):
    mu: float
    beta: float
    formula = "S(t) = exp((mu / beta) (1 - sqrt(1 + 2 beta t)))"

    def __post_init__(self) -> None:
        POSITIVE.check(mu=self.mu, beta=self.beta)

    def log_survival(self, t: Floats) -> Floats:
        root = np.sqrt(np.clip(t, 0, 1e308))
        return -2 * self.mu * root / (1 / root + np.hypot(1 / root, math.sqrt(2 * self.beta)))

    @property
    def landmarks(self) -> tuple[float, ...]:
        return ((self.beta / 2 + self.mu) / self.mu**2,)
