"""The lognormal."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from phxl.engine.errors import POSITIVE, Domain
from phxl.engine.numerics import Floats, Real
from phxl.engine.risks.base import Smooth

_LOG_AMOUNT = Domain(
    "between -230 and 230: mu is the logarithm of the median loss", lambda mu: abs(mu) <= 230
)


@dataclass(frozen=True)
class Lognormal(Smooth):
    """Held by its median, exp(mu): log(t / median) keeps digits that log t - mu loses."""

    median: float
    sigma: float
    formula = "S(t) = 1 - Phi((ln t - mu) / sigma)"

    def __post_init__(self) -> None:
        POSITIVE.check(median=self.median, sigma=self.sigma)

    @classmethod
    def from_logs(cls, mu: float, sigma: float) -> Lognormal:
        _LOG_AMOUNT.check(mu=mu)
        return cls(math.exp(mu), sigma)

    @classmethod
    def from_moments(cls, mean: float, cv: float) -> Lognormal:
        POSITIVE.check(mean=mean, cv=cv)
        return cls(mean / math.hypot(1, cv), math.sqrt(math.log1p(cv * cv)))

    def log_survival(self, t: Floats) -> Floats:
        return log_ndtr(np.log(np.maximum(t, 0) / self.median) / -self.sigma)

    def log_survival_from(self, base: Real, x: Floats) -> Floats:
        return log_ndtr((np.log(base / self.median) + x) / -self.sigma)

    @property
    def landmarks(self) -> tuple[float, ...]:
        return (self.median,)
