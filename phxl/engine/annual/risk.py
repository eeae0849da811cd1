"""The annual total as a risk."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from phxl.engine import moments
from phxl.engine.annual import everyday, horizon, tabulation
from phxl.engine.annual.budget import ACCURACY, Budget, GridTooLarge
from phxl.engine.annual.claims import Claims
from phxl.engine.annual.normal_total import NormalTotal
from phxl.engine.annual.one_by_one import distortion_of, one_by_one
from phxl.engine.annual.pgf import TABLE_DEPTH, Frequency, frequency_of
from phxl.engine.annual.sieve import UNDERFLOW
from phxl.engine.annual.tables import exact_table, long_table
from phxl.engine.annual.tabulated import CountedTable
from phxl.engine.annual.total import Total
from phxl.engine.annual.weighting import Weighting
from phxl.engine.distortions.base import EXPECTED, NEGLIGIBLE, PH, Curve, Distortion
from phxl.engine.errors import NoAnswer
from phxl.engine.estimate import Estimate, exact
from phxl.engine.numerics import EPS, Floats, Real
from phxl.engine.pricing import refuse_blurred
from phxl.engine.risks.base import Reach, Risk
from phxl.engine.risks.combined import layer, occasional
from phxl.engine.risks.discrete import certain
from phxl.engine.risks.real_valued import Normal

_IN_NAME_ONLY = 1e-14


def compound(frequency: Risk, severity: Risk) -> Risk:
    count = frequency_of(frequency)
    if count.mean == 0 or severity.lower == severity.upper == 0:
        return certain(0.0)
    if count.most == 1:
        return occasional(severity, min(count.mean, 1.0))
    if severity.lower < 0:
        with np.errstate(all="ignore"):
            gains = -math.expm1(severity.log_survival(np.array([-1e-300]))[0])
        if gains > _IN_NAME_ONLY and isinstance(severity, Normal):
            return NormalTotal(frequency, severity)
        if gains > _IN_NAME_ONLY:
            raise NoAnswer(
                f"severity is below 0 with a chance of {gains:.3g}, but only normal claims may be:"
                " write layer(..., attachment=0) to count gains as no loss",
                True,
            )
        severity = layer(severity)
    return Compound(frequency, severity, count)


@dataclass(frozen=True)
class Compound(Risk):
    """Build one with `compound`."""

    frequency: Risk
    severity: Risk
    count: Frequency = field(compare=False, repr=False)
    care: float = 1.0
    """How many times smaller than usual the error of its table is to be."""
    formula = "S(t) = P(X1 + ... + XN > t), for N independent claims"

    @property
    def lower(self) -> float:
        return self.frequency.lower * self.severity.lower

    @property
    def upper(self) -> float:
        return self.frequency.upper * self.severity.upper

    @property
    def _largest_listed(self) -> float:
        """Below `upper` if the count is cut short. S underflows long before it."""
        return self.count.most * self.severity.upper

    def _refuse_unlisted(self, depth: float) -> None:
        if self.count.cut_short and depth > TABLE_DEPTH:
            raise NoAnswer("at so low an r the result depends on counts that are too rare to list: raise r")

    @property
    def tail_index(self) -> float:
        return self.severity.tail_index

    @property
    def landmarks(self) -> tuple[float, ...]:
        marks = self.severity.landmarks
        return (*marks, max(marks) * max(self.count.mean, 1))

    @property
    def accuracy(self) -> float:
        return ACCURACY

    @property
    def survival_error(self) -> float:
        return ACCURACY / 2

    @cached_property
    def is_blurred(self) -> bool:
        everything = Reach(self.lower, np.inf, NEGLIGIBLE)
        with np.errstate(all="ignore"):
            has_stray_atoms = self._total(everything).claims.has_stray_atoms
        return has_stray_atoms and not isinstance(self.prepared(everything), CountedTable)

    def quantile(self, log_u: Floats) -> Floats:
        if not log_u.size:
            return log_u
        table = self.prepared(Reach(self.lower, np.inf, NEGLIGIBLE - float(log_u.min())))
        amounts = table.quantile(log_u)
        on_steps = np.isinf(table.log_survival_and_error(amounts, NEGLIGIBLE)[1]) & (amounts > self.lower)
        refuse_blurred(bool(on_steps.any()) and self.is_blurred)
        return amounts

    def standard_deviation(self) -> Estimate:
        """The root of E[N] Var(X) + Var(N) E[X]^2."""
        mean = self._claim_mean()
        of_claim = moments.standard_deviation(self.severity, 0.0, np.inf, mean.value.item())
        of_count = moments.standard_deviation(self.frequency, 0.0, np.inf, self.count.mean)
        value = np.hypot(math.sqrt(self.count.mean) * of_claim.value, mean.value * of_count.value)
        return Estimate(value, mean.error + of_claim.error + of_count.error, "the moments of count and claim")

    def _claim_mean(self) -> Estimate:
        return self.severity.area(np.zeros(1), np.array([np.inf]), EXPECTED)

    def _total(self, reach: Reach) -> Total:
        return Total(self.count, Claims(self.severity.prepared(reach)), Budget())

    def prepared(self, reach: Reach) -> Risk:
        self._refuse_unlisted(reach.depth / 2)
        with np.errstate(all="ignore"):
            end = min(max(reach.end, self.lower), self._largest_listed)
            start = max(reach.start, self.lower)
            if start >= self._largest_listed:
                # It may stand for other starts within the range, so the table goes on until S underflows.
                start, reach = self.lower, reach._replace(depth=reach.depth - UNDERFLOW)
            total = self._total(Reach(start, end, reach.depth))
            table = exact_table(total, 0.0, start, end, lambda _: reach.depth)
            if table is None:
                with suppress(GridTooLarge):
                    needed = Reach(start, end, reach.depth)
                    return tabulation.tabulate(total, self.lower, self._largest_listed, needed, self.care)
                if (table := long_table(total, start, end, lambda _: reach.depth)) is None:
                    raise GridTooLarge
            return CountedTable(table)

    def area(self, attachment: Floats, limit: Floats, curve: Curve) -> Estimate:
        if not isinstance(curve, Distortion):
            found = super().area(attachment, limit, curve)
            excess = float(np.max(found.error)) / (ACCURACY / 2)
            if self.care == 1 and 1 < excess < 100:
                return replace(self, care=2 * excess).area(attachment, limit, curve)
            return found
        return one_by_one(
            limit.size, lambda i: self._layer(float(attachment[i]), float(limit[i]), distortion_of(curve, i))
        )

    def _layer(self, start: float, width: float, g: Distortion) -> Estimate:
        sure = min(max(self.lower - start, 0.0), width)
        start, width = start + sure, min(width - sure, self.upper - start - sure)
        weighting = Weighting(g)
        if not width > 0 or weighting.minimum_rate == 1:
            return exact(np.array([sure + max(width, 0.0)]), "the least and greatest totals")
        if g == EXPECTED and start == self.lower and width == self.upper - start:
            mean = self._claim_mean().times(self.count.mean)
            mean.method = f"expected count times expected claim; {mean.method}"
            return mean.plus(exact(np.array([sure - start]))) if sure != start else mean
        self._refuse_unlisted(weighting.depth_below(0.0))
        total = self._total(Reach(start, start + width, weighting.depth))
        least = sure + (weighting.minimum_rate * width if weighting.minimum_rate else 0.0)
        return _area(total, weighting, start, width, least)

    def log_survival(self, t: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self.log_survival_and_error(t.ravel(), NEGLIGIBLE)[0].reshape(t.shape)

    def log_survival_and_error(self, t: Floats, depth: float) -> tuple[Floats, Real]:
        self._refuse_unlisted(depth / 2)
        log_s, errors = np.where(t < self.lower, 0.0, -np.inf), np.zeros(t.size)
        pending = (t >= self.lower) & (t < self._largest_listed)
        if not pending.any():
            return log_s, errors
        top = float(t[pending].max())
        reach = Reach(top, top, NEGLIGIBLE)
        total = self._total(reach)
        counted = exact_table(total, float(t[pending].min()), top, top, lambda _: NEGLIGIBLE)
        table: Risk | None = None
        if counted is not None:
            table = CountedTable(counted)
        elif top > 0 and not total.claims.has_stray_atoms:
            with suppress(GridTooLarge):
                table = tabulation.tabulate(total, self.lower, self._largest_listed, reach)
        if table is not None:
            log_s[pending], errors[pending] = table.log_survival_and_error(t[pending], depth)
            pending &= errors > ACCURACY / 2
        for i in np.flatnonzero(pending):
            log_s[i], errors[i] = self._at_point(total.claims, float(t[i]), min(NEGLIGIBLE / depth, 1.0))
        return log_s, errors

    def _at_point(self, claims: Claims, amount: float, r: float) -> tuple[float, float]:
        """S^r is the rate on line of a very thin layer. The error is that of S^r."""
        if amount == 0:
            log_reaching = claims.risk.log_survival(np.zeros(1))
            lifted = np.maximum(log_reaching, -300)
            return (self.count.log_rise(0.0, -np.exp(lifted)) + log_reaching - lifted).item(), 64 * EPS
        width = amount * 1e-13
        thin = horizon.area(Total(self.count, claims, Budget()), Weighting(PH(r)), amount, width)
        log_s = ((np.log(thin.scaled) + thin.log_scale).item() - math.log(width)) / r
        return min(log_s, 0.0), float(np.max(thin.error))


def _area(total: Total, weighting: Weighting, start: float, width: float, least: float) -> Estimate:
    """The area under the weighting, plus `least`, the part of the price that needs no grid."""

    def completed(found: Estimate) -> Estimate:
        return found.plus(exact(np.array([least]))) if least else found

    def on_grids(total: Total) -> Estimate | None:
        try:
            found = everyday.area(total, weighting, start, width)
            found = completed(found or horizon.area(total, weighting, start, width, least))
        except GridTooLarge:
            return None
        found.error = found.error + total.claims.risk.survival_error
        return found if found.error <= ACCURACY else None

    table = exact_table(total, start, start, start + width, weighting.depth_below)
    if table is None:
        if found := on_grids(total):
            return found
        table = long_table(total, start, start + width, weighting.depth_below)
    if table is None:
        claims = total.claims.realigned()
        if claims and (found := on_grids(Total(total.frequency, claims, Budget()))):
            return found
        raise GridTooLarge
    found = table.area(np.array([start]), np.array([width]), weighting)
    found.method = "exact sum over the outcomes of the total"
    return completed(found)
