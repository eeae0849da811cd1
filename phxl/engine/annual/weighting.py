"""A distortion as the pricing of totals needs it: less its minimum rate, and with an inverse."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phxl.engine.distortions.base import PH, Curve
from phxl.engine.numerics import Floats, log_complement

_NEGLIGIBLE = 21.0
_LEVELS = -np.geomspace(1e12, 1e-3, 400)


@dataclass(frozen=True)
class Weighting(Curve):
    """g(u exp(log_factor)) - g(0+), for a distortion with a single r."""

    curve: Curve
    log_factor: float = 0.0

    def log_inside(self, log_u: Floats) -> Floats:
        log_g = self.curve.log_inside(np.minimum(log_u + self.log_factor, 0) if self.log_factor else log_u)
        if not self.minimum_rate:
            return log_g
        return np.maximum(log_g + log_complement(np.minimum(np.log(self.minimum_rate) - log_g, 0)), -1e200)

    @cached_property
    def minimum_rate(self) -> float:
        curve = self.curve
        return float(curve.r == 0 if isinstance(curve, PH) else curve.floor[0])

    @property
    def power(self) -> float:
        return float(self.curve.power)

    @cached_property
    def depth(self) -> float:
        return self.curve.depth

    @property
    def log_kinks(self) -> tuple[float, ...]:
        return tuple(kink - self.log_factor for kink in self.curve.log_kinks if kink < self.log_factor)

    def at(self, log_u: float) -> float:
        return float(self.log_inside(np.array([log_u]))[0])

    def level_of(self, log_g: float) -> float:
        """About the log u at which the weight is exp(log_g)."""
        if isinstance(self.curve, PH):
            return min(log_g / self.power - self.log_factor, 0.0)
        return float(np.interp(log_g, self.log_inside(_LEVELS), _LEVELS))

    def depth_below(self, log_u: float) -> float:
        """How much further log u must fall for the weight to become negligible."""
        if isinstance(self.curve, PH):
            return _NEGLIGIBLE / self.power
        return max(log_u - self.level_of(self.at(log_u) - _NEGLIGIBLE), _NEGLIGIBLE)
