"""One limited layer of a smooth risk at a plain r, in a few array operations.

Most cells ask for just this. It answers only when its error estimate is as good as the general path's.
"""

import math
from typing import NamedTuple

import numpy as np

from phxl.engine.numerics import EPS, Floats
from phxl.engine.quadrature import FROM_ZERO, METHOD, NODES, SUM_AND_ERROR, TOLERANCE
from phxl.engine.risks.base import THIN, Risk

_SMALLEST, _LARGEST = 1e-100, 1e100


class Single(NamedTuple):
    value: float
    error: float
    method: str


class _Mesh(NamedTuple):
    nodes: Floats
    weights: Floats
    """A row for the integral, then a row for each panel's error."""


def _mesh(edges: Floats) -> _Mesh:
    spans = np.diff(edges)
    nodes = (edges[:-1, None] + spans[:, None] * NODES).ravel()
    return _Mesh(
        nodes, np.vstack([np.kron(spans, SUM_AND_ERROR[0]), np.kron(np.diag(spans), SUM_AND_ERROR[1])])
    )


_ONE, _THREE, _TWELVE = (_mesh(np.linspace(0, 1, panels + 1)) for panels in (1, 3, 12))
_GROUND_UP = _mesh(np.array([FROM_ZERO[0], -25, -17, -13, -10.5, -8.5, -6.7, -5.1, -3.7, -2.4, -1.2, 0]))


def single_layer(risk: Risk, attachment: float, limit: float, r: float) -> Single | None:
    ordinary = (
        0 < r <= 1 and _SMALLEST < limit < _LARGEST and (_SMALLEST < attachment < _LARGEST or not attachment)
    )
    if not (ordinary and risk.is_smooth and risk.lower <= attachment and attachment + limit < risk.upper):
        return None
    if closed := risk.ph_closed_form(np.array([attachment]), np.array([limit]), r):
        return _accepted(closed.value.item(), np.asarray(closed.error).item(), closed.method)
    if not attachment:
        return _by_quadrature(risk, limit, _GROUND_UP.nodes, 1.0, _GROUND_UP.weights, r)
    span = math.log1p(limit / attachment)
    if span < THIN:
        return None
    for mesh in (_ONE if span < 1 else _THREE, _TWELVE):
        if single := _by_quadrature(risk, attachment, span * mesh.nodes, span, mesh.weights, r):
            return single
    return None


def _by_quadrature(
    risk: Risk, base: float, x: Floats, span: float, weights: Floats, r: float
) -> Single | None:
    f = np.exp(x + r * risk.log_survival_from(base, x))
    total, *errors = weights.dot(f).tolist()
    if not total > _SMALLEST**2:
        return None
    first, last = f.item(0), f.item(-1)
    left_out = first if x.item(0) else 0.0
    rule = (sum(map(abs, errors)) + left_out) / total
    rounding = EPS * (64 + 32 * abs(math.log(total)) + 6 * span + 8 * abs(first - last) / (span * total))
    return _accepted(base * span * total, rule + rounding + risk.survival_error, METHOD)


def _accepted(value: float, error: float, method: str) -> Single | None:
    return Single(value, error, method) if error <= TOLERANCE and 1e-290 < value < math.inf else None
