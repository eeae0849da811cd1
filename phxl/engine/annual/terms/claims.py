"""A year's claims, drawn from a frequency and a severity or listed in a year loss table."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from phxl.engine.annual.distribution import compound
from phxl.engine.annual.fft.pgf import Frequency, frequency_of
from phxl.engine.annual.terms.stack import stacked
from phxl.engine.catastrophe.occurrence import OccurrenceEvents
from phxl.engine.catastrophe.year_table import DatedSample, Years, YearTable
from phxl.engine.estimate import Estimate, exact
from phxl.engine.numerics import EPS, Floats, Mask
from phxl.engine.pricing import checked_layers
from phxl.engine.risks.base import Risk
from phxl.engine.risks.combined import layer
from phxl.engine.risks.counts import Poisson
from phxl.engine.risks.discrete import Discrete, certain
from phxl.engine.roots import first_where

TIE = 1e-12
"""Amounts or chances this close, relatively, are equal but for rounding."""


class Claims(ABC):
    @abstractmethod
    def checked(self, attachments: Floats, limits: Floats) -> Floats:
        """The attachments, once the layers are known to make sense."""

    @abstractmethod
    def total(self, attachment: float, limit: float) -> Risk:
        """The year's loss to a layer."""

    @abstractmethod
    def joint_total(self, attachments: Floats, limits: Floats) -> Risk:
        """The year's loss to several layers between them."""

    @abstractmethod
    def largest(self, attachment: float, limit: float, period: float) -> Estimate:
        """The most that the year's largest loss to a layer reaches with a chance of 1 / period or more."""


def claims_of(frequency: Risk, severity: Risk) -> Claims:
    table = severity.by_year if isinstance(severity, DatedSample) else severity
    if isinstance(frequency, Years) and isinstance(table, YearTable):
        table.check_covers(frequency.n)
        table.check_samples(frequency)
        return _Listed(table, frequency)
    return _Drawn(frequency, severity)


@dataclass(frozen=True)
class _Drawn(Claims):
    frequency: Risk
    severity: Risk

    def checked(self, attachments: Floats, limits: Floats) -> Floats:
        return checked_layers(self.severity, attachments, limits)

    def total(self, attachment: float, limit: float) -> Risk:
        return compound(self.frequency, layer(self.severity, attachment, limit))

    def joint_total(self, attachments: Floats, limits: Floats) -> Risk:
        return compound(self.frequency, stacked(self.severity, attachments, limits))

    def largest(self, attachment: float, limit: float, period: float) -> Estimate:
        if isinstance(self.severity, OccurrenceEvents) and self.frequency == Poisson(self.severity.rate):
            loss = self.severity.largest(attachment, limit, period)
            return Estimate(loss, 64 * EPS, "read from the occurrence curve")
        claim = layer(self.severity, attachment, limit)
        count = frequency_of(self.frequency)
        if period == 1:
            return exact(np.array([claim.lower if self.frequency.lower else 0.0]), "the least loss")
        share = _share_of_claims(count, (1 - TIE) / period)
        loss = claim.quantile(np.log([share])) if share < 1 else np.zeros(1)
        error = 4 * TIE * period / (period - 1) + claim.survival_error
        return Estimate(loss, error, "the size that claims reach often enough for one to do so that often")


def _share_of_claims(count: Frequency, chance: float) -> float:
    """The share of claims of which a year has at least one with this chance; 1 if none will do."""

    def is_enough(shares: Floats) -> Mask:
        return count.log_rise(0.0, -shares.ravel()).reshape(shares.shape) >= math.log(chance)

    return first_where(is_enough, 0.0, 1.0, 1).item() if count.mean else 1.0


@dataclass(frozen=True)
class _Listed(Claims):
    table: YearTable
    years: Years

    def checked(self, attachments: Floats, limits: Floats) -> Floats:
        return checked_layers(certain(0.0), attachments, limits)

    def _paid(self, attachment: float, limit: float) -> Floats:
        return np.clip(self.table.amounts - attachment, 0, limit)

    def total(self, attachment: float, limit: float) -> Risk:
        return self.joint_total(np.array([attachment]), np.array([limit]))

    def joint_total(self, attachments: Floats, limits: Floats) -> Risk:
        paid = sum(map(self._paid, attachments, limits), np.zeros(1))
        return self.table.distribution(self.table.sums_by_year(paid), self.years)

    def largest(self, attachment: float, limit: float, period: float) -> Estimate:
        largest = self.table.largest_by_year(self._paid(attachment, limit))
        found = at_return_periods(self.table.distribution(largest, self.years), np.array([period]))
        return exact(found, "the years in order of their largest loss")


def at_return_periods(yearly: Discrete, periods: Floats) -> Floats:
    """The most that a year reaches with a chance of 1 / period or more: of n years, the n / period-th."""
    return yearly.quantile(np.log((1 - TIE) / periods))
