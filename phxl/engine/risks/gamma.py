"""The gamma."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincc

from phxl.engine.errors import POSITIVE, Domain
from phxl.engine.numerics import EPS, Floats
from phxl.engine.risks.base import Smooth

# Beyond this, scipy's incomplete gamma function loses digits a few deviations below the mean.
_SHAPE = Domain(
    "above 0 and at most 1,000,000 (a cv of 0.001): use normal(...) beyond", lambda a: 0 < a <= 1e6
)


@dataclass(frozen=True)
class Gamma(Smooth):
    shape: float
    scale: float
    formula = "S(t) = Q(shape, t / scale), the upper incomplete gamma ratio"

    def __post_init__(self) -> None:
        _SHAPE.check(shape=self.shape)
        POSITIVE.check(scale=self.scale)

    @classmethod
    def from_moments(cls, mean: float, cv: float) -> Gamma:
        POSITIVE.check(mean=mean, cv=cv)
        return cls((1 / cv) ** 2, mean * cv * cv)

    def log_survival(self, t: Floats) -> Floats:
        x = np.atleast_1d(np.clip(t / self.scale, 0, 1e300))
        log_s = np.log(gammaincc(self.shape, x))
        body, far = log_s > -0.1, log_s < -600
        if body.any():
            log_s[body] = np.log1p(-gammainc(self.shape, x[body]))
        if far.any():
            log_s[far] = _log_far_tail(self.shape, x[far])
        return log_s.reshape(np.shape(t))

    @property
    def survival_error(self) -> float:
        return EPS * (100 + 30 * min(self.shape, 1e4)) + (1e-10 if self.shape > 2e5 else 0)

    @property
    def landmarks(self) -> tuple[float, ...]:
        return (max(self.shape, 1) * self.scale,)


def _log_far_tail(a: float, x: Floats) -> Floats:
    """Legendre's continued fraction, which needs few terms where Q underflows."""
    fraction = x - a + 25
    for k in range(12, 0, -1):
        fraction = x - a + (2 * k - 1) - k * (k - a) / fraction
    if a < 100:
        return a * np.log(x) - x - math.lgamma(a) - np.log(fraction)
    excess = (x - a) / a
    stirling = 1 / (12 * a) - 1 / (360 * a**3) + 1 / (1260 * a**5)
    return a * (np.log1p(excess) - excess) + math.log(a / (2 * math.pi)) / 2 - stirling - np.log(fraction)
