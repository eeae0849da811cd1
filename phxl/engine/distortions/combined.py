"""Distortions made of others."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from scipy.special import ndtri

from phxl.engine.distortions.base import EXPECTED, PH, Distortion
from phxl.engine.errors import FRACTION, ONE_OR_MORE, POSITIVE, Domain, NoAnswer, shown
from phxl.engine.numerics import Floats
from phxl.engine.roots import first_where
from phxl.engine.weights import normalised


@dataclass(frozen=True)
class Blend(Distortion):
    """A weighted sum. Build one with `blend`."""

    parts: tuple[tuple[float, Distortion], ...]
    formula = "g(u) = the weighted sum of its parts"

    def log_inside(self, log_u: Floats) -> Floats:
        terms = (math.log(weight) + part.log_inside(log_u) for weight, part in self.parts)
        return np.minimum(reduce(np.logaddexp, terms), 0)

    @property
    def power(self) -> float:
        return min(float(part.power) for _, part in self.parts)

    @property
    def log_kinks(self) -> tuple[float, ...]:
        return tuple(kink for _, part in self.parts for kink in part.log_kinks)


def blend(parts: Sequence[tuple[float, Distortion]]) -> Distortion:
    weights = normalised([weight for weight, _ in parts])
    kept = tuple((weight, part) for weight, (_, part) in zip(weights, parts, strict=True) if weight > 0)
    return Blend(kept) if len(kept) > 1 else kept[0][1]


def confidence(level: float, n: float) -> Distortion:
    """u + beta (sqrt(u) - u), with beta = Phi^-1(level) / sqrt(n)."""
    Domain("at least 0.5 and below 1", lambda p: 0.5 <= p < 1).check(level=level)
    POSITIVE.check(n=n)
    beta = float(ndtri(level)) / math.sqrt(n)
    if beta > 1:
        raise NoAnswer(
            f"beta = {shown(beta)} is above 1, which would make a chance exceed 1: raise n or lower level",
            True,
        )
    return blend([(1 - beta, EXPECTED), (beta, PH(0.5))])


@dataclass(frozen=True)
class Composed(Distortion):
    """Build one with `compose`."""

    outer: Distortion
    inner: Distortion
    formula = "g(u) = G1(G2(u))"

    def log_inside(self, log_u: Floats) -> Floats:
        return self.outer.log_inside(self.inner.log_inside(log_u))

    @property
    def power(self) -> float:
        return float(self.outer.power * self.inner.power)

    @cached_property
    def log_kinks(self) -> tuple[float, ...]:
        targets = np.array(self.outer.log_kinks)
        reached = first_where(lambda log_u: self.inner.log_inside(log_u) >= targets, -1e15, 0.0, targets.size)
        return (*self.inner.log_kinks, *reached.tolist())


def compose(outer: Distortion, inner: Distortion) -> Distortion:
    if isinstance(outer, PH) and isinstance(inner, PH):
        return PH(outer.r * inner.r)
    return Composed(outer, inner)


@dataclass(frozen=True)
class Market(Distortion):
    """Each thin layer goes to whichever of the insurer and the reinsurer asks less for it."""

    r_insurer: float
    r_reinsurer: float
    cost: float
    formula = "g(u) = min(u^r_insurer, cost x u^r_reinsurer)"

    def __post_init__(self) -> None:
        FRACTION.check(r_insurer=self.r_insurer, r_reinsurer=self.r_reinsurer)
        ONE_OR_MORE.check(cost=self.cost)

    def log_inside(self, log_u: Floats) -> Floats:
        return np.minimum(self.r_insurer * log_u, math.log(self.cost) + self.r_reinsurer * log_u)

    @property
    def power(self) -> float:
        return max(self.r_insurer, self.r_reinsurer)

    @property
    def log_kinks(self) -> tuple[float, ...]:
        gap = self.r_reinsurer - self.r_insurer
        return (-math.log(self.cost) / gap,) if gap > 0 else ()
