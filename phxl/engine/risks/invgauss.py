"""The inverse Gaussian."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfc, erfcx

from phxl.engine.errors import POSITIVE
from phxl.engine.numerics import EPS, Floats
from phxl.engine.risks.base import Smooth

_GAUSS = ((0.5 - math.sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + math.sqrt(0.15), 5 / 18))


@dataclass(frozen=True)
class InverseGaussian(Smooth):
    mean: float
    cv: float
    formula = "S(t) = Phi((1 - y) / (cv sqrt y)) - exp(2 / cv^2) Phi(-(1 + y) / (cv sqrt y)), y = t / mean"

    def __post_init__(self) -> None:
        POSITIVE.check(mean=self.mean, cv=self.cv)

    def log_survival(self, t: Floats) -> Floats:
        y = np.clip(t / self.mean, 1e-300, 1e300)
        gap = math.sqrt(2) / (self.cv * np.sqrt(y))
        p = (y - 1) * gap / 2
        far_term = erfcx((y + 1) * gap / 2)
        cumulative = (erfc(-p) + np.exp(-p * p) * far_term) / 2
        # S = exp(-p^2) (erfcx(p) - erfcx(p + gap)) / 2. Where the two are close, integrate their slope.
        difference = erfcx(p) - far_term
        close = gap < 0.01 * np.maximum(p, 1)
        log_difference = np.log(difference)
        if close.any():
            slope = sum(weight * _erfcx_fall(p + node * gap) for node, weight in _GAUSS)
            log_difference = np.where(close, np.log(gap) + np.log(slope), log_difference)
        log_s = np.where(cumulative < 0.5, np.log1p(-cumulative), log_difference - math.log(2) - p * p)
        return np.where(t > 0, log_s, 0.0)

    @property
    def survival_error(self) -> float:
        return 1000 * EPS

    @property
    def landmarks(self) -> tuple[float, ...]:
        return (self.mean / (1 + self.cv**2), self.mean)


def _erfcx_fall(s: Floats) -> Floats:
    """Minus the derivative of erfcx."""
    w = 1 / (s * s)
    series = w * (1 - w * (1.5 - w * (3.75 - w * 13.125))) / math.sqrt(math.pi)
    return np.where(s > 100, series, 2 / math.sqrt(math.pi) - 2 * s * erfcx(s))
