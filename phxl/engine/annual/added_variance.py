"""The variance that a lattice adds to a claim, which the error in a total follows.

It is h^2 / 6 and a remainder. The remainder goes as h^4 for a smooth density, as a lower power for one that
is infinite at 0, and as h less a constant where most claims are far smaller than a cell.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phxl.engine import moments
from phxl.engine.annual.claims import Spread, nearest_nodes
from phxl.engine.risks.base import Risk
from phxl.engine.risks.discrete import Discrete

_HEAD = 64
# Times the first cells of a claim: the variance that each of three doublings of the step adds, and E[X^2].
_VARIANCES = np.array(
    [
        *(size * np.tile(np.repeat([1.0, -1.0], size), _HEAD // 2 // size) for size in (1, 2, 4)),
        2.0 * np.arange(_HEAD) + 1,
    ]
)


class Remainder(NamedTuple):
    shares: tuple[float, float] = (1 / 15, 1 / 15)
    """At twice the step and at the step: the remainder, as a share of its fall from the grid before."""
    ignored: float = 0.0
    """What those shares leave out, as a part of all the variance added."""
    firsts: tuple[float, ...] = (1 / 3, 1 / 3, 1 / 3)
    """At the last three steps: all the variance added, as a share of its fall from the grid before."""


SMOOTH = Remainder()


def of_table(table: Discrete, step: float, tilt: float) -> Remainder | None:
    """With many claims a year the whole error follows the variance, which a table gives exactly.

    Where log S falls by `tilt` across a cell, the years in question lean towards larger claims by that much.
    """
    chances = table.probabilities * np.exp(tilt * (table.outcomes - table.upper) / step)
    added = []
    for size in (8, 4, 2, 1):
        within = nearest_nodes(table.outcomes / (size * step)) % 1
        added.append(size**2 * float(chances @ (within * (1 - within))))
    if any(not 0 < 1.5 * fine < coarse for coarse, fine in pairwise(added)):
        return None
    return Remainder(firsts=tuple(fine / (coarse - fine) for coarse, fine in pairwise(added)))


def remainder(claim: Risk, spread: Spread, step: float) -> Remainder:
    head = spread.log_s[:_HEAD]
    fine, middle, coarse, second = (_VARIANCES[:, : head.size] @ np.exp(head - head[0])).tolist()
    earlier, latest = coarse - 4 * middle, middle - 4 * fine
    if spread.smooth and abs(earlier - 16 * latest) <= 4 * abs(latest) + 1e-12 * second:
        return SMOOTH
    true = moments.pth_mean(claim, 0.0, head.size * step, 2.0)
    added = second - np.exp(2 * (np.log(true.scaled / step) + true.log_scale) - head[0]).item()
    left = fine - 3 * added
    if not abs(left) > 1e-10 * second:
        return SMOOTH
    if abs(left + latest) < 1.5 * abs(earlier) and abs(left) < 1.5 * abs(latest):
        return Remainder(((left + latest) / earlier, left / latest))
    cells = np.exp(spread.log_s - head[0])
    return Remainder(ignored=abs(left - latest / 15) / max(cells[::2].sum() - cells[1::2].sum(), abs(left)))
