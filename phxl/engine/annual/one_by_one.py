"""Totals are priced one layer at a time, behind the engine's vectorised interface."""

from collections.abc import Callable

import numpy as np

from phxl.engine.distortions.base import PH, Distortion
from phxl.engine.errors import NoAnswer
from phxl.engine.estimate import Estimate, joined


def one_by_one(count: int, answer: Callable[[int], Estimate]) -> Estimate:
    """All the failures are raised together, so that the others need be worked out only once more."""
    answers, failures = [], {}
    for i in range(count):
        try:
            answers.append(answer(i))
        except NoAnswer as failure:
            failures[i] = str(failure)
    if failures:
        raise NoAnswer(failures.__getitem__, np.isin(np.arange(count), list(failures)))
    return answers[0] if count == 1 else joined(answers)


def distortion_of(g: Distortion, layer: int) -> Distortion:
    return PH(float(g.r[layer])) if isinstance(g, PH) and isinstance(g.r, np.ndarray) else g
