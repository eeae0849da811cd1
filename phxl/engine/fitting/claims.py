"""Claims as a likelihood sees them: reported above a threshold, and cut off at policy limits."""

from __future__ import annotations

import copy
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from phxl.engine.errors import LARGEST_PARAMETER, NOT_NEGATIVE, NoAnswer, shown
from phxl.engine.numerics import Floats
from phxl.engine.risks.base import Risk


class Claims:
    """Amounts are held in `unit`s, near their geometric mean, so that every search starts near 1."""

    def __init__(self, losses: ArrayLike, threshold: float = 0.0, limits: ArrayLike = np.inf) -> None:
        NOT_NEGATIVE.check(threshold=threshold)
        amounts = np.asarray(losses, float).ravel()
        caps = np.broadcast_to(np.asarray(limits, float), amounts.shape)
        unusable = ~((amounts >= 0) & (amounts <= LARGEST_PARAMETER)) | ((amounts == 0) & (threshold == 0))
        if unusable.any():
            raise NoAnswer(
                f"a claim is {shown(amounts[unusable][0])}, but must be above 0: leave it out", True
            )
        reported = amounts >= threshold
        self.left_out = int(np.count_nonzero(~reported))
        amounts, caps = amounts[reported], caps[reported]
        if not (caps > threshold).all():
            raise NoAnswer(f"a policy limit is {shown(caps.min())}, but must be above the threshold", True)
        known = amounts < caps
        if not (amounts[known] > threshold).any():
            raise NoAnswer(
                "no claim lies above the threshold and below its policy limit: lower the threshold", True
            )
        self.threshold = threshold
        self.smallest = float(np.minimum(amounts, caps).min())
        # A power of two, so that the change of unit is exact.
        self.unit = float(2.0 ** np.round(np.log2(amounts[known]).mean()))
        self.floor = threshold / self.unit
        self.exact = np.sort(amounts[known]) / self.unit
        self.caps, counts = np.unique(caps[~known] / self.unit, return_counts=True)
        self.cap_counts = counts.astype(float)

    @property
    def censored(self) -> int:
        return round(self.cap_counts.sum())

    @property
    def count(self) -> float:
        return self.exact.size + self.cap_counts.sum()

    @property
    def largest(self) -> float:
        return float(max(self.exact[-1], self.caps.max(initial=0)))

    @cached_property
    def logs(self) -> Floats:
        return np.log(self.exact)

    @cached_property
    def log_moments(self) -> tuple[float, float]:
        """The mean and the variance of the logarithms."""
        return float(self.logs.mean()), float(self.logs.var())

    @cached_property
    def means(self) -> tuple[float, float]:
        """The mean of the claims, and of their reciprocals."""
        return float(self.exact.mean()), float((1 / self.exact).mean())

    def thinned(self, most: int) -> Claims:
        """A small likeness, for finding where to start."""
        stride = self.exact.size // most + 1
        small = copy.copy(self)
        for name in ("logs", "log_moments", "means"):
            vars(small).pop(name, None)
        small.exact = self.exact[::-stride][::-1]
        if self.caps.size:
            starts = np.arange(0, self.caps.size, self.caps.size // most + 1)
            small.caps, small.cap_counts = (
                self.caps[starts],
                np.add.reduceat(self.cap_counts, starts) / stride,
            )
        return small

    def log_chance_of_limits(self, risk: Risk) -> float:
        """The likelihood's terms for the censored claims and for the threshold."""
        log_s = risk.log_survival(np.append(self.caps, self.floor))
        return float(self.cap_counts @ log_s[:-1] - self.count * log_s[-1])

    def distance_from(self, risk: Risk) -> float:
        """Kolmogorov-Smirnov, against the Kaplan-Meier curve where claims are censored."""
        sizes, first, ties = np.unique(self.exact, return_index=True, return_counts=True)
        capped_later = np.append(np.cumsum(self.cap_counts[::-1])[::-1], 0)
        at_risk = self.exact.size - first + capped_later[self.caps.searchsorted(sizes, "right")]
        after = np.cumprod(1 - ties / at_risk)
        fitted = np.exp(risk.log_survival(np.append(sizes, self.largest) * self.unit))
        gaps = np.append(np.abs(fitted - np.append(1.0, after)), np.abs(fitted[:-1] - after))
        return float(gaps.max())
