"""A layer of the total on one grid: the area under g(S) in each cell, and what may be hidden in it."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from phxl.engine.annual.claims import Spread
from phxl.engine.annual.lattice import MARGIN, Chances
from phxl.engine.annual.weighting import Weighting
from phxl.engine.numerics import Floats

_INNER = slice(MARGIN, -MARGIN)
# Times the first cells of a claim: how much variance each of three doublings of the step adds.
_ADDED_VARIANCE = np.array([size * np.tile(np.repeat([1.0, -1.0], size), 32 // size) for size in (1, 2, 4)])


def place_of(amount: float, step: float) -> float:
    """amount / step, made whole if only rounding keeps it from being so."""
    place = amount / step
    return float(round(place)) if abs(place - round(place)) <= 1e-14 * place else place


class Level:
    """Areas are in units of exp(log_unit)."""

    def __init__(
        self, step: float, spread: Spread, chances: Chances, weighting: Weighting, start: float, width: float
    ) -> None:
        self.step, self.spread, self.chances, self._weighting = step, spread, chances, weighting
        self.first = chances.first + MARGIN
        log_g = weighting.log_inside(chances.log_s)
        log_top = float(log_g[_INNER].max())
        self.log_unit = log_top + math.log(step)
        self._heights = np.exp(np.minimum(log_g - log_top, 300))
        self.areas = self._heights[_INNER].copy()
        self._width = width / step
        low = place_of(start, step) - self.first
        self._ends = [low + self._width, low] if start else [low + self._width]
        self._trim(low, self._width)

    def _trim(self, low: float, width: float) -> None:
        """Keeps only the layer, taking g(S) to be a straight line across a cell that is cut."""
        areas, heights = self.areas, self._heights
        first, last = math.floor(low), max(math.ceil(low + width) - 1, math.floor(low))
        areas[: max(first, 0)] = 0
        areas[max(last + 1, 0) :] = 0
        for cell in {first, last}:
            skipped = max(low - cell, 0.0)
            share = width if first == last else min(low + width - cell, 1.0) - skipped
            if 0 <= cell < areas.size and share < 1:
                before, here, after = heights[cell + MARGIN - 1 : cell + MARGIN + 2].tolist()
                fall = max(min(before - here, here - after), 0.0)
                areas[cell] = share * (here - fall * (skipped + share / 2 - 0.5))

    def by_block(self, values: Floats, low: int, high: int, size: int) -> Floats:
        """The values of blocks low..high of `size` cells, a block to a row."""
        return values[low * size - self.first : high * size - self.first].reshape(-1, size)

    @property
    def log_s(self) -> Floats:
        return self.chances.log_s[_INNER]

    @cached_property
    def relative_noise(self) -> Floats:
        return np.exp(np.minimum(self.chances.log_error[_INNER] - self.log_s + 0.7, 0))

    @cached_property
    def shrinkage(self) -> float:
        """How many times smaller the error that is left after the h^2 term becomes when h is halved.

        It is 16 for a smooth claim, and as low as 2 where most claims are far smaller than a cell.
        """
        head = self.spread.log_s[:64]
        fine, middle, coarse = (_ADDED_VARIANCE[:, : head.size] @ np.exp(head - head[0])).tolist()
        rest = middle - 4 * fine
        ratio = (coarse - 4 * middle) / rest if abs(rest) > 1e-9 * fine else 16.0
        return ratio if 1.9 < ratio < 16 else 16.0

    @cached_property
    def hidden(self) -> Floats:
        """What each cell's area could lose if S fell all at once within it.

        An atom just beside a node stays there however often the step is halved, so comparing grids misses it.
        """
        log_s, heights = self.chances.log_s, self._heights
        before, here, after = (slice(MARGIN + shift, log_s.size - MARGIN + shift) for shift in (-1, 0, 1))
        whole_fall = -np.expm1(log_s[after] - log_s[before])
        rest = -np.exp(log_s[here] - log_s[before]) * np.expm1(log_s[after] - log_s[here])
        share = np.where(whole_fall > 0, rest / whole_fall, 0).clip(0, 1)
        gaps = np.abs(heights[here] - heights[after] - share * (heights[before] - heights[after]))
        gaps = np.where(self.areas > 0, np.nan_to_num(gaps), 0)
        for end in self._ends:
            self._add_fall_near(gaps, end, 1.0)
        return gaps

    @property
    def thinness(self) -> float:
        return min(self._width, 1.0)

    def corners(self) -> Floats:
        """What the cells in which g turns a corner may lose."""
        losses = np.zeros(self.areas.size)
        for kink in self._weighting.log_kinks:
            self._add_fall_near(losses, np.count_nonzero(self.chances.log_s > kink) - MARGIN, 1 / 8)
        return losses

    def _add_fall_near(self, losses: Floats, place: float, share: float) -> None:
        """The largest fall between cells may be an atom on a node, which the grid holds exactly."""
        if -1e-9 <= place <= losses.size + 1e-9:
            cell = min(max(int(place), 0), losses.size - 1)
            falls = np.sort(np.abs(np.diff(self._heights[cell : cell + 2 * MARGIN + 1])))
            losses[cell if self.areas[cell] > 0 else max(cell - 1, 0)] += share * falls[-2]
