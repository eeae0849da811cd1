"""The one-parameter distortions of Wang 1996, with the Wang transform and tail value at risk."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from phxl.engine.distortions.base import Distortion
from phxl.engine.errors import FRACTION, NOT_NEGATIVE, ONE_OR_MORE, Domain
from phxl.engine.numerics import Floats

_GROWING = (0.0, 1.0, 4.0, 16.0, 256.0, 1e4, 1e8, 1e16, 1e32, 1e100)


@dataclass(frozen=True)
class OneParameter(Distortion):
    a: float
    domain: ClassVar[Domain]
    trials: ClassVar[tuple[float, ...]]
    """Parameters that span the domain, from the lowest price to the highest."""

    def __post_init__(self) -> None:
        self.domain.check(**{"the parameter": self.a})


class _Elementary(OneParameter):
    """g is a plain formula, and a power of u long before u underflows."""

    @abstractmethod
    def g(self, u: Floats) -> Floats: ...

    def log_inside(self, log_u: Floats) -> Floats:
        held = np.maximum(log_u, -400.0)
        return np.minimum(np.log(self.g(np.exp(held))), 0) + self.power * (log_u - held)


class Dual(_Elementary):
    formula = "g(u) = 1 - (1 - u)^a"
    domain, trials = ONE_OR_MORE, _GROWING[1:]

    def g(self, u: Floats) -> Floats:
        return -np.expm1(self.a * np.log1p(-u))


class Denneberg(_Elementary):
    formula = "g(u) = (1 + a) u below 1/2, and a + (1 - a) u above"
    domain, trials = FRACTION, (0.0, 1.0)

    def g(self, u: Floats) -> Floats:
        return u + self.a * np.minimum(u, 1 - u)

    @property
    def log_kinks(self) -> tuple[float, ...]:
        return (math.log(0.5),)


class Quadratic(_Elementary):
    formula = "g(u) = (1 + a) u - a u^2"
    domain, trials = FRACTION, (0.0, 1.0)

    def g(self, u: Floats) -> Floats:
        return u * (1 + self.a * (1 - u))


class SquareRoot(_Elementary):
    formula = "g(u) = (sqrt(1 + a u) - 1) / (sqrt(1 + a) - 1)"
    domain, trials = NOT_NEGATIVE, _GROWING

    def g(self, u: Floats) -> Floats:
        return u * (math.sqrt(1 + self.a) + 1) / (np.sqrt(1 + self.a * u) + 1)


class Exp(_Elementary):
    formula = "g(u) = (1 - exp(-a u)) / (1 - exp(-a))"
    domain, trials = NOT_NEGATIVE, _GROWING

    def g(self, u: Floats) -> Floats:
        return np.expm1(-self.a * u) / math.expm1(-self.a) if self.a else u


class Log(_Elementary):
    formula = "g(u) = ln(1 + a u) / ln(1 + a)"
    domain, trials = NOT_NEGATIVE, _GROWING

    def g(self, u: Floats) -> Floats:
        return np.log1p(self.a * u) / math.log1p(self.a) if self.a else u


class Sine(_Elementary):
    formula = "g(u) = sin(pi u / 2)^a"
    domain = Domain("above 0 and at most 1", lambda a: 0 < a <= 1)
    trials = (1.0, 0.5, 0.2, 0.05, 1e-2, 1e-4, 1e-8, 1e-16)

    def g(self, u: Floats) -> Floats:
        return np.sin(np.pi / 2 * u) ** self.a

    @property
    def power(self) -> float:
        return self.a


class Wang(OneParameter):
    formula = "g(u) = Phi(Phi^-1(u) + a)"
    domain, trials = NOT_NEGATIVE, (0.0, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 40.0)

    def log_inside(self, log_u: Floats) -> Floats:
        z = ndtri_exp(log_u)
        shifted = log_ndtr(z + self.a)
        # Far out the inverse is good to about twelve digits; its error cancels in this difference.
        return np.where(z < -20 - 2 * self.a, log_u + (shifted - log_ndtr(z)), shifted)


class TailValue(OneParameter):
    formula = "g(u) = min(u / (1 - p), 1)"
    domain = Domain("at least 0 and below 1", lambda p: 0 <= p < 1)
    trials = (0.0, 0.5, 0.9, 0.99, 1 - 1e-4, 1 - 1e-6, 1 - 1e-9)

    def log_inside(self, log_u: Floats) -> Floats:
        return np.minimum(log_u - math.log1p(-self.a), 0)

    @property
    def log_kinks(self) -> tuple[float, ...]:
        return (math.log1p(-self.a),)


FAMILIES: dict[str, type[OneParameter]] = {
    "dual": Dual,
    "denneberg": Denneberg,
    "quadratic": Quadratic,
    "sqrt": SquareRoot,
    "exp": Exp,
    "log": Log,
    "sine": Sine,
    "wang": Wang,
    "tvar": TailValue,
}
