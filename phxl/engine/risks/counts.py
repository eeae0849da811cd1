"""Claim counts. Each family gives the ratio of successive probabilities, and is priced from a table."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from phxl.engine.distortions.base import NEGLIGIBLE
from phxl.engine.errors import FRACTION, NOT_NEGATIVE, POSITIVE, Domain, NoAnswer, shown
from phxl.engine.numerics import EPS, Floats, running_sums
from phxl.engine.risks.base import Reach, Risk
from phxl.engine.risks.discrete import Discrete

LONGEST_TABLE = 4_000_000
# Below exp(-800) a price is 0 in floating point.
_UNDERFLOW_DEPTHS = 800 / NEGLIGIBLE
_WHOLE = Domain("a whole number, 0 or more", lambda n: 0 <= n < math.inf and n == int(n))


class Count(Risk):
    mean: float
    variance: float

    @abstractmethod
    def log_ratios(self, k: Floats) -> Floats:
        """log(P(N = k + 1) / P(N = k)) for k = 0, 1, 2, ..."""

    @property
    def upper(self) -> float:
        return np.inf if self.mean else 0.0

    @property
    def landmarks(self) -> tuple[float, ...]:
        return (max(self.mean, 1.0),)

    def log_survival(self, t: Floats) -> Floats:
        top = float(np.max(t, initial=0.0))
        return self.prepared(Reach(top, top, NEGLIGIBLE)).log_survival(t)

    def log_probabilities(self, reach: Reach) -> Floats:
        """log P(N = k) from k = 0 for as far as `reach` needs."""
        margin = 16 * math.sqrt(self.variance) + 48
        while self.mean <= LONGEST_TABLE:
            length = min(self.mean + margin, self.upper, LONGEST_TABLE)
            log_p = self._log_table(int(length))
            if length == self.upper or self._is_enough(log_p, reach):
                return log_p
            if length == LONGEST_TABLE:
                break
            margin *= 4
        raise NoAnswer(
            f"the count needs a table of more than {LONGEST_TABLE:,} terms:"
            " set a limit, raise r, or lower its mean or variance"
        )

    def _log_table(self, last: int) -> Floats:
        steps = self.log_ratios(np.arange(float(last)))
        # Summing outwards from the mode keeps the rounding small where the probability is.
        mode = int(np.argmax(np.concatenate([[0.0], np.cumsum(steps)])))
        log_p = np.concatenate(
            [-np.add(*running_sums(steps[:mode][::-1]))[:0:-1], np.add(*running_sums(steps[mode:]))]
        )
        others = np.exp(log_p)
        others[mode] = 0
        return log_p - math.log1p(others.sum())

    @staticmethod
    def _is_enough(log_p: Floats, reach: Reach) -> bool:
        def level(amount: float) -> float:
            return float(log_p[int(min(max(amount, 0) + 1, log_p.size - 1)) :].max())

        needed = max(level(reach.end) - NEGLIGIBLE, level(reach.start) - reach.depth)
        return log_p[-1] < max(needed, -reach.depth * _UNDERFLOW_DEPTHS) - math.log(log_p.size)

    def prepared(self, reach: Reach) -> Discrete:
        with np.errstate(all="ignore"):
            log_p = self.log_probabilities(reach)
            cumulative = np.add(*running_sums(np.exp(log_p)))[1:]
            from_tail = np.append(np.logaddexp.accumulate(log_p[:0:-1])[::-1], -np.inf)
            log_s = np.minimum.accumulate(np.where(cumulative < 0.5, np.log1p(-cumulative), from_tail))
        first = int(np.argmax(log_s < 0))
        error = 64 * EPS * math.sqrt(log_p.size)
        return Discrete(np.arange(float(first), log_p.size), log_s[first:], error)


@dataclass(frozen=True)
class Poisson(Count):
    mean: float
    formula = "P(N = k) = exp(-mean) mean^k / k!"

    def __post_init__(self) -> None:
        NOT_NEGATIVE.check(mean=self.mean)
        object.__setattr__(self, "variance", self.mean)

    def log_ratios(self, k: Floats) -> Floats:
        return np.log(self.mean / (k + 1))


@dataclass(frozen=True)
class Binomial(Count):
    n: float
    p: float
    formula = "P(N = k) = C(n, k) p^k (1 - p)^(n - k)"

    def __post_init__(self) -> None:
        _WHOLE.check(n=self.n)
        FRACTION.check(p=self.p)
        object.__setattr__(self, "mean", self.n * self.p)
        object.__setattr__(self, "variance", self.mean * (1 - self.p))

    def log_ratios(self, k: Floats) -> Floats:
        return np.log((self.n - k) * self.p / ((k + 1) * (1 - self.p)))

    def _log_table(self, last: int) -> Floats:
        return np.append(np.full(last, -np.inf), 0.0) if self.p == 1 else super()._log_table(last)

    @property
    def lower(self) -> float:
        return self.n if self.p == 1 else 0.0

    @property
    def upper(self) -> float:
        return self.n if self.p else 0.0


@dataclass(frozen=True)
class Overdispersed(Count):
    """A count given by its mean and a variance that is no smaller. When they are equal it is Poisson."""

    mean: float
    variance: float

    def __post_init__(self) -> None:
        POSITIVE.check(mean=self.mean, variance=self.variance)
        if self.variance < self.mean:
            raise NoAnswer(
                f"variance is {shown(self.variance)}, but must be at least the mean, {shown(self.mean)}:"
                " for a smaller variance use binomial(n=, p=)",
                True,
            )

    @property
    def beta(self) -> float:
        """variance / mean - 1."""
        return (self.variance - self.mean) / self.mean


class NegativeBinomial(Overdispersed):
    formula = "E[z^N] = (1 - beta (z - 1))^(-mean / beta), beta = variance / mean - 1"

    def log_ratios(self, k: Floats) -> Floats:
        return np.log((self.mean + self.beta * k) / ((k + 1) * (1 + self.beta)))


class PoissonInverseGaussian(Overdispersed):
    formula = "E[z^N] = exp((mean / beta) (1 - sqrt(1 - 2 beta (z - 1)))), beta = variance / mean - 1"

    def log_ratios(self, k: Floats) -> Floats:
        spread = 1 + 2 * self.beta
        rise, push = 2 * self.beta / spread, self.mean**2 / spread
        ratios = [self.mean / math.sqrt(spread)]
        for n in range(2, k.size + 1):
            ratios.append(rise * (1 - 1.5 / n) + push / (n * (n - 1) * ratios[-1]))
        return np.log(ratios)


class GeneralisedPoisson(Overdispersed):
    formula = "P(N = k) = theta (theta + k lambda)^(k - 1) exp(-theta - k lambda) / k!"

    @property
    def lambda_(self) -> float:
        return -math.expm1(-math.log1p(self.beta) / 2)

    @property
    def theta(self) -> float:
        return self.mean / math.sqrt(1 + self.beta)

    def log_ratios(self, k: Floats) -> Floats:
        size = self.theta + k * self.lambda_
        return k * np.log1p(self.lambda_ / size) + np.log(size / (k + 1)) - self.lambda_
