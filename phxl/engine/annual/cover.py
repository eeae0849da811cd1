"""Excess-of-loss covers: the annual total of a per-claim layer, with its annual terms."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from phxl.engine import calibration
from phxl.engine.annual.budget import ACCURACY
from phxl.engine.annual.one_by_one import distortion_of, one_by_one
from phxl.engine.annual.risk import compound
from phxl.engine.annual.stack import stacked
from phxl.engine.distortions.base import PH, Distortion
from phxl.engine.errors import NoAnswer, refuse, shown
from phxl.engine.estimate import Estimate, exact
from phxl.engine.numerics import EPS, Floats, Indices, Real
from phxl.engine.pricing import checked_layers, quietly, raw_price, refuse_infinite, vectors
from phxl.engine.risks.base import Risk
from phxl.engine.risks.combined import layer

# Each of the two prices in a ratio is held to ACCURACY.
_RATIO_ACCURACY = 2 * ACCURACY
_R_TRIALS: list[Real] = [1.0, 0.8, 0.6, 0.45, 0.3, 0.2, 0.1, 0.05, 0.02, 0.0]


@dataclass(frozen=True)
class _Cover:
    total: Risk
    limit: float
    aad: float
    aal: float
    rates: Sequence[float]

    def price(self, g: Distortion) -> Estimate:
        """The premium P at which P (1 + the sum of rate x share reinstated) meets the losses."""
        width = np.array([self.aal])
        refuse_infinite(self.total, width, g)
        losses = raw_price(self.total, np.array([self.aad]), width, g)
        income, used = exact(np.ones(1)), 0
        for rate, same in groupby(self.rates):
            count = len(list(same))
            if rate and self.limit:
                start, width = np.array([[self.aad + used * self.limit], [count * self.limit]])
                income = income.plus(raw_price(self.total, start, width, g).times(rate / self.limit))
            used += count
        return losses.over(income) if any(self.rates) else losses

    def implied_r(self, premium: float) -> Estimate:
        if not any(self.rates):
            return calibration.implied_r(self.total, premium, self.aad, self.aal)

        def price(r: Floats, _: Indices) -> Estimate:
            return self.price(PH(float(r[0])))

        return calibration.solve_for_premium(price, np.array([premium]), _R_TRIALS, "r", _RATIO_ACCURACY)


def _each_cover(
    frequency: Risk,
    severity: Risk,
    terms: Sequence[Floats],
    rates: Sequence[float] | None,
    answer: Callable[[_Cover, int], Estimate],
) -> Estimate:
    attachment, limit, aad, aal = terms
    attachment = checked_layers(severity, attachment, limit)
    refuse(~((aad >= 0) & (aad < np.inf)), lambda i: f"aad is {shown(aad[i])}, but must be 0 or more")
    refuse(~(aal >= 0), lambda i: f'aal is {shown(aal[i])}, but must be 0 or more, or "unlimited"')
    if rates is not None:
        aal = _reinstated_limit(limit, aal, len(rates))

    def one(i: int) -> Estimate:
        start, width, deductible, most = (float(term[i]) for term in (attachment, limit, aad, aal))
        total = compound(frequency, layer(severity, start, width))
        return answer(_Cover(total, width, deductible, most, rates or ()), i)

    return one_by_one(limit.size, one)


def _reinstated_limit(limit: Floats, aal: Floats, count: int) -> Floats:
    refuse(
        limit == np.inf, "an unlimited layer cannot be reinstated: set a limit, or leave out reinstatements"
    )
    annual = (count + 1) * limit
    refuse(
        (aal < np.inf) & (np.abs(aal - annual) > 8 * EPS * annual),
        lambda i: (
            f"aal is {shown(aal[i])}, but the reinstatements make the annual limit {count + 1} x limit ="
            f" {shown(annual[i])}: leave aal blank, or make the two agree"
        ),
    )
    return annual


@quietly
def xol_price(
    frequency: Risk,
    severity: Risk,
    attachment: ArrayLike,
    limit: ArrayLike,
    g: Distortion,
    aad: ArrayLike = 0.0,
    aal: ArrayLike = np.inf,
    reinstatements: Sequence[float] | None = None,
) -> Estimate:
    """`reinstatements` holds the rate of each, pro rata to amount."""
    terms = vectors(attachment, limit, aad, aal, curve=g)
    prices = _each_cover(
        frequency, severity, terms, reinstatements, lambda cover, i: cover.price(distortion_of(g, i))
    )
    return prices.checked(_RATIO_ACCURACY)


@quietly
def xol_implied_r(
    frequency: Risk,
    severity: Risk,
    attachment: ArrayLike,
    limit: ArrayLike,
    premium: ArrayLike,
    aad: ArrayLike = 0.0,
    aal: ArrayLike = np.inf,
    reinstatements: Sequence[float] | None = None,
) -> Estimate:
    target, *terms = vectors(premium, attachment, limit, aad, aal)
    return _each_cover(
        frequency, severity, terms, reinstatements, lambda cover, i: cover.implied_r(target[i])
    )


@quietly
def compensation(
    frequency: Risk, severity: Risk, attachments: ArrayLike, limits: ArrayLike, g: Distortion
) -> Estimate:
    """The price of the layers as one cover, over the sum of their separate prices. One result for each r."""
    starts, widths = vectors(attachments, limits)
    ground, whole = vectors(0.0, np.inf, curve=g)
    try:
        starts = checked_layers(severity, starts, widths)
    except NoAnswer as failure:
        raise NoAnswer(str(failure), True) from None

    def price_of(claim: Risk) -> Estimate:
        total = compound(frequency, claim)
        refuse_infinite(total, whole, g)
        return raw_price(total, ground, whole, g)

    apart = exact(np.zeros(ground.size))
    for start, width in zip(starts.tolist(), widths.tolist(), strict=True):
        apart = apart.plus(price_of(layer(severity, start, width)))
    refuse(
        ~(apart.scaled > 0), "no claim reaches these layers, so there is no price to compare: attach lower"
    )
    return price_of(stacked(severity, starts, widths)).over(apart).checked(_RATIO_ACCURACY)
