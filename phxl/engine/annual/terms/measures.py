"""Measures of the year's loss to a cover."""

import numpy as np
from numpy.typing import ArrayLike

from phxl.engine import measures, pricing
from phxl.engine.annual.terms.claims import TIE, at_return_periods, claims_of
from phxl.engine.annual.terms.cover import Cover, checked_terms, each_cover
from phxl.engine.errors import NoAnswer, refuse, shown
from phxl.engine.estimate import Estimate, exact, one_by_one
from phxl.engine.numerics import EPS
from phxl.engine.risks.base import Risk
from phxl.engine.risks.discrete import Discrete

# A return period becomes a level, 1 - 1 / period, which has too few digits beyond this.
_LONGEST_PERIOD = 1e7

_MEANINGS = {
    "rate_on_line": "the expected loss over the limit",
    "attachment_chance": "the chance that the year's loss to the layer exceeds aad",
    "exhaustion_chance": "the chance that the year's loss to the layer reaches aad + aal",
    "aep": "the most that the year's loss to the cover reaches with a chance of 1 / period or more",
    "oep": "the most that the year's largest loss to the layer reaches with a chance of 1 / period or more",
}


def _rate_on_line(cover: Cover) -> Estimate:
    line = cover.limit if cover.limit < np.inf else cover.aal
    if not 0 < line < np.inf:
        raise NoAnswer("a rate on line needs a limit above 0: give one")
    return cover.expected_loss().times(1 / line)


def _attachment_chance(cover: Cover) -> Estimate:
    if cover.aal == 0:
        return exact(np.zeros(1), "the annual limit is 0")
    return pricing.survival(cover.total, cover.aad * (1 + TIE))


def _exhaustion_chance(cover: Cover) -> Estimate:
    if cover.aal in (0, np.inf):
        return exact(np.array([float(cover.aal == 0)]), "the annual limit is 0 or without end")
    return pricing.survival(cover.total, (cover.aad + cover.aal) * (1 - TIE))


def _aep(cover: Cover, period: float) -> Estimate:
    if period == 1:
        return exact(np.clip([cover.total.lower - cover.aad], 0, cover.aal), "the least loss")
    if isinstance(cover.total, Discrete) and not cover.total.survival_error:
        reached = at_return_periods(cover.total, np.array([period]))
        return exact(np.clip(reached - cover.aad, 0, cover.aal), "the years in order of their total")
    # Just past the level, since at a tie the value at risk is the foot of the step and this is its top.
    level = 1 - (1 - TIE) / period + 4 * EPS
    found = measures.measure(cover.total, "value_at_risk", cover.aad, cover.aal, level)
    return Estimate(found.value, found.error + 8 * EPS * period, found.method.partition("; ")[2])


_OF_A_COVER = {
    "rate_on_line": _rate_on_line,
    "attachment_chance": _attachment_chance,
    "exhaustion_chance": _exhaustion_chance,
}


@pricing.quietly
def xol_measure(
    frequency: Risk,
    severity: Risk,
    attachment: ArrayLike,
    limit: ArrayLike,
    name: str,
    parameter: ArrayLike = np.nan,
    aad: ArrayLike = 0.0,
    aal: ArrayLike = np.inf,
) -> Estimate:
    """`name` is one of measures.MEASURES, attachment_chance, exhaustion_chance, aep or oep."""
    values, *terms = pricing.vectors(parameter, attachment, limit, aad, aal)
    claims = claims_of(frequency, severity)
    refuse(
        ~((values >= 1) & (values <= _LONGEST_PERIOD)) & (name in ("aep", "oep")),
        lambda i: (
            f"the return period is {shown(values[i])}, but must be from 1 to {shown(_LONGEST_PERIOD)} years:"
            " for the 1-in-200, give 200"
        ),
    )

    def of_cover(cover: Cover, i: int) -> Estimate:
        if name in _OF_A_COVER:
            return _OF_A_COVER[name](cover)
        if name == "aep":
            return _aep(cover, values[i])
        return measures.measure(cover.total, name, cover.aad, cover.aal, values[i])

    if name == "oep":
        rows = np.column_stack([checked_terms(claims, *terms), terms[1], values]).tolist()
        found = one_by_one(len(rows), lambda i: claims.largest(*rows[i]))
    else:
        found = each_cover(claims, terms, None, of_cover)
    method = f"{name} is {_MEANINGS[name]}; {found.method}" if name in _MEANINGS else found.method
    return Estimate(found.value, found.error, method)
