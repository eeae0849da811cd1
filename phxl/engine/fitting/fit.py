"""One family fitted to claims."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from phxl.engine.errors import NoAnswer
from phxl.engine.fitting.claims import Claims
from phxl.engine.fitting.likelihoods import FAMILIES, Family, Parameters
from phxl.engine.fitting.search import NoPeak, peak
from phxl.engine.numerics import Floats
from phxl.engine.pricing import quietly
from phxl.engine.risks import Risk, above

_THINNED_CLAIMS = 300
_NO_LIKELIHOOD = -1e30


@dataclass(frozen=True)
class Fit:
    family: str
    parameters: Parameters
    risk: Risk
    """The size of a loss, given that it exceeds the threshold."""
    log_likelihood: float
    aic: float
    ks_distance: float


@quietly
def fit(claims: Claims, name: str) -> Fit:
    family = FAMILIES[name]
    # With no threshold, a pareto1 starts at the smallest claim, which is then a fitted parameter.
    fitted = family.parameters + (name == "pareto1" and not claims.threshold)
    if np.count_nonzero(np.diff(claims.exact)) + 1 < fitted:
        raise NoAnswer(
            f"{name} needs at least {fitted} different claims below their limits: add claims", True
        )
    try:
        point: Floats = np.empty(0)
        if family.box:
            rough = claims.thinned(_THINNED_CLAIMS)
            point = peak(partial(_height, family, claims), partial(_height, family, rough), family.box)
        score, found = family.score(claims, *point.tolist())
        parameters = {key: float(value) for key, value in found.items()}
        risk = above(family.build(*parameters.values()), claims.threshold)
    except (NoPeak, NoAnswer) as failure:
        if isinstance(failure, NoPeak) and not failure.at_boundary:
            raise NoAnswer(f"the {name} fit does not converge: try another family", True) from None
        raise NoAnswer(
            f"the {name} fit runs to a boundary of its parameters, where it becomes {family.edge}:"
            " try another family or threshold",
            True,
        ) from None
    log_likelihood = float(score) - claims.exact.size * math.log(claims.unit)
    return Fit(
        name, parameters, risk, log_likelihood, 2 * (fitted - log_likelihood), claims.distance_from(risk)
    )


def _height(family: Family, claims: Claims, point: Floats) -> float:
    try:
        height = family.score(claims, *point.tolist())[0] / claims.count
    except (NoAnswer, ArithmeticError):
        return _NO_LIKELIHOOD
    return height if math.isfinite(height) else _NO_LIKELIHOOD
