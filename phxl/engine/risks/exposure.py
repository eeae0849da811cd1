"""Bernegger's property exposure curves."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from phxl.engine.errors import NOT_NEGATIVE, ONE_OR_MORE, POSITIVE, Domain
from phxl.engine.numerics import Floats
from phxl.engine.risks.base import Risk, Smooth
from phxl.engine.risks.discrete import certain


@dataclass(frozen=True)
class Mbbefd(Smooth):
    """Written so that b = 1 and b g = 1 need no formulas of their own. 1/g is the chance of a total loss."""

    log_b: float
    g_less_one: float
    mpl: float
    formula = "1 / S(t) = 1 + (g - 1) (b^-x - 1) / (1/b - 1), x = t / mpl, for t below mpl"

    def log_survival(self, t: Floats) -> Floats:
        x = np.clip(t / self.mpl, 0, 1)
        share = np.expm1(-self.log_b * x) / math.expm1(-self.log_b) if self.log_b else x
        return np.where(t >= self.mpl, -np.inf, -np.log1p(self.g_less_one * share))

    @property
    def upper(self) -> float:
        return self.mpl

    @property
    def landmarks(self) -> tuple[float, ...]:
        halving = 1 / (1 + self.g_less_one)
        if self.log_b:
            halving = math.log1p(halving * math.expm1(-self.log_b)) / -self.log_b if halving < 1 else 1
        return (halving * self.mpl,)


def mbbefd(b: float, g: float, mpl: float) -> Risk:
    NOT_NEGATIVE.check(b=b)
    ONE_OR_MORE.check(g=g)
    POSITIVE.check(mpl=mpl)
    return certain(mpl) if b == 0 or g == 1 else Mbbefd(math.log(b), g - 1, mpl)


def swiss_re_curve(c: float, mpl: float) -> Risk:
    """c = 1.5, 2, 3 and 4 are the Swiss Re curves, and c = 5 is the Lloyd's curve."""
    Domain("between 0 and 35", lambda c: 0 <= c <= 35).check(c=c)
    POSITIVE.check(mpl=mpl)
    return Mbbefd(3.1 - 0.15 * c * (1 + c), math.expm1(c * (0.78 + 0.12 * c)), mpl) if c else certain(mpl)
