"""Finds the peak of a likelihood in one or two dimensions, and tells a peak from a slope that never ends."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from phxl.engine.numerics import Floats

Objective = Callable[[Floats], float]
Box = Sequence[tuple[float, float]]

_STEP = 1e-3
_FLAT = 1e-8
_STARTS = 3
_FIRST_STRIDE = 0.5


class NoPeak(Exception):
    """The likelihood has no maximum inside the box."""

    def __init__(self, at_boundary: bool) -> None:
        self.at_boundary = at_boundary


def peak(height: Objective, rough_height: Objective, box: Box) -> Floats:
    """`height` is the log-likelihood for each claim; `rough_height` is a cheap likeness of it."""
    low, high = np.transpose(box)
    grid = [np.array(point) for point in product(*np.linspace(low, high, 43 if len(box) == 1 else 15).T)]
    grid.sort(key=rough_height, reverse=True)
    start = max((_climb(rough_height, point, box) for point in grid[:_STARTS]), key=height)
    # The likeness may have run to an edge that the full data do not, so the second climb starts off it.
    point = _climb(height, np.clip(start, low + 2, high - 2), box)
    for _ in range(12):
        slope, curvature = _derivatives(height, point)
        outside = (point < low + 0.1).any() or (point > high - 0.1).any()
        if outside or not np.isfinite(curvature).all() or np.linalg.eigvalsh(-curvature)[0] < _FLAT:
            raise NoPeak(at_boundary=True)
        step = np.linalg.solve(-curvature, slope)
        point = point + step
        if np.abs(step).max() < 1e-6:
            return point
    raise NoPeak(at_boundary=bool(np.abs(step).max() > 1e-2))


def _climb(height: Objective, start: Floats, box: Box) -> Floats:
    # Imported on use: it takes longer to load than all of the engine.
    from scipy.optimize import minimize

    inwards = np.where(start > np.mean(box, axis=1), -_FIRST_STRIDE, _FIRST_STRIDE)
    options = {"xatol": 1e-4, "fatol": 1e-9, "initial_simplex": np.vstack([start, start + np.diag(inwards)])}
    return minimize(lambda point: -height(point), start, method="Nelder-Mead", bounds=box, options=options).x


def _derivatives(height: Objective, point: Floats) -> tuple[Floats, Floats]:
    steps = np.eye(point.size) * _STEP
    around = np.array([[height(point + k * step) for k in (-2, -1, 1, 2)] for step in steps])
    slope = around @ (1, -8, 8, -1) / (12 * _STEP)
    curvature = np.diag((around @ (-1, 16, 16, -1) - 30 * height(point)) / (12 * _STEP**2))
    if point.size == 2:
        corners = sum(
            i * j * height(point + i * steps[0] + j * steps[1]) for i, j in product((-1, 1), repeat=2)
        )
        curvature[0, 1] = curvature[1, 0] = corners / (4 * _STEP**2)
    return slope, curvature
