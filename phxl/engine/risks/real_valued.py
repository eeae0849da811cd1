"""Families that can be gains as well as losses."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from phxl.engine.errors import FINITE, POSITIVE
from phxl.engine.numerics import Floats, log_complement
from phxl.engine.risks.base import Smooth


@dataclass(frozen=True)
class Normal(Smooth):
    mean: float
    sd: float
    formula = "S(t) = 1 - Phi((t - mean) / sd)"

    def __post_init__(self) -> None:
        FINITE.check(mean=self.mean)
        POSITIVE.check(sd=self.sd)

    def log_survival(self, t: Floats) -> Floats:
        return log_ndtr((self.mean - t) / self.sd)

    @property
    def lower(self) -> float:
        return self.mean - 39 * self.sd

    @property
    def landmarks(self) -> tuple[float, ...]:
        return (self.mean - 3 * self.sd, self.mean, self.mean + 3 * self.sd)


@dataclass(frozen=True)
class Gumbel(Smooth):
    location: float
    scale: float
    formula = "S(t) = 1 - exp(-exp(-(t - location) / scale))"

    def __post_init__(self) -> None:
        FINITE.check(location=self.location)
        POSITIVE.check(scale=self.scale)

    def log_survival(self, t: Floats) -> Floats:
        z = (t - self.location) / self.scale
        return np.where(z > 40, -z, log_complement(-np.exp(-z)))

    @property
    def lower(self) -> float:
        return self.location - 6.7 * self.scale

    @property
    def landmarks(self) -> tuple[float, ...]:
        return (self.location - self.scale, self.location, self.location + 3 * self.scale)
