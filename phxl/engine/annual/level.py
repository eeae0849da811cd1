"""A layer of the total on one grid: the area under g(S) in each cell, and what may be hidden in it."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from phxl.engine.annual.added_variance import Remainder, of_table, remainder
from phxl.engine.annual.claims import Spread
from phxl.engine.annual.lattice import MARGIN, Chances
from phxl.engine.annual.total import Total
from phxl.engine.annual.weighting import Weighting
from phxl.engine.numerics import Floats
from phxl.engine.risks.discrete import Discrete

_MANY_CLAIMS = 200
_INNER = slice(MARGIN, -MARGIN)


def place_of(amount: float, step: float) -> float:
    """amount / step, made whole if only rounding keeps it from being so."""
    place = amount / step
    return float(round(place)) if abs(place - round(place)) <= 1e-14 * place else place


def chord_gaps(log_s: Floats, heights: Floats) -> Floats:
    """For all cells but the ends: how far g(S) is from the line between the cells on either side."""
    whole_fall = -np.expm1(log_s[2:] - log_s[:-2])
    rest = -np.exp(log_s[1:-1] - log_s[:-2]) * np.expm1(log_s[2:] - log_s[1:-1])
    share = np.where(whole_fall > 0, rest / whole_fall, 0).clip(0, 1)
    return np.fmax(np.abs(heights[1:-1] - heights[2:] - share * (heights[:-2] - heights[2:])), 0)


class Level:
    """Areas are in units of exp(log_unit)."""

    def __init__(
        self,
        total: Total,
        step: float,
        spread: Spread,
        chances: Chances,
        weighting: Weighting,
        start: float,
        width: float,
    ) -> None:
        self.total = total
        self.step, self.spread, self.chances, self.weighting = step, spread, chances, weighting
        self.first = chances.first + MARGIN
        log_g = weighting.log_inside(chances.log_s)
        log_top = float(log_g[_INNER].max())
        self.log_unit = log_top + math.log(step)
        self._heights = np.exp(np.minimum(log_g - log_top, 300))
        self.areas = self._heights[_INNER].copy()
        self._width = width / step
        low = place_of(start, step) - self.first
        self._ends = [low + self._width, low] if start else [low + self._width]
        self._cuts: list[tuple[int, float]] = []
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
                self._cuts.append((cell, share))

    @property
    def log_s(self) -> Floats:
        return self.chances.log_s[_INNER]

    @cached_property
    def relative_noise(self) -> Floats:
        return np.exp(np.minimum(self.chances.log_error[_INNER] - self.log_s + 0.7, 0))

    @cached_property
    def remainder(self) -> Remainder:
        claim = self.total.claims.risk
        if isinstance(claim, Discrete) and self.spread.log_s.size * self.step >= claim.upper * (1 - 1e-9):
            crowded = self.total.frequency.mean * math.exp(claim.log_survival(np.zeros(1))[0]) > _MANY_CLAIMS
            if crowded and (found := of_table(claim, self.step, self.tilt)):
                return found
        return remainder(claim, self.spread, self.step)

    @cached_property
    def tilt(self) -> float:
        """The steepness where most of the area is."""
        return float(self.areas @ self.steepness / self.areas.sum())

    @cached_property
    def steepness(self) -> Floats:
        """How far log S falls across each cell, leaving out jumps."""
        falls = np.abs(np.diff(self.chances.log_s))
        return np.minimum(np.minimum(falls[MARGIN - 1 : -MARGIN], falls[MARGIN : 1 - MARGIN]), 1)

    @cached_property
    def hidden(self) -> Floats:
        """What each cell's area could lose if S fell all at once within it.

        An atom just beside a node stays there however often the step is halved, so comparing grids misses it.
        """
        gaps = chord_gaps(self.chances.log_s, self._heights)[MARGIN - 1 : 1 - MARGIN]
        return np.where(self.areas > 0, gaps, 0)

    @property
    def thinness(self) -> float:
        return min(self._width, 1.0)

    @property
    def has_unresolved(self) -> bool:
        return bool(self._cuts or self.weighting.log_kinks or self.spread.rough)

    @cached_property
    def unresolved(self) -> Floats:
        """The errors that extrapolation does not remove: at the ends of the layer, and where g has a corner.

        The largest fall between cells may be an atom on a node, which the grid holds exactly.
        """
        losses = np.zeros(self.areas.size)
        for kink in self.weighting.log_kinks:
            place = int(np.count_nonzero(self.chances.log_s > kink)) - MARGIN
            for cell in self._cells_at(place):
                losses[cell] += self.thinness / 4 * np.sort(np.abs(self._differences(cell, 1)))[-2]
        for end in self._ends if self.spread.rough else ():
            for cell in self._cells_at(end):
                falls = np.sort(np.abs(self._differences(cell, 1)))
                # Atoms spaced more closely than the cells look like a slope, but are steps.
                steps = falls[-2] / 3 if self.total.claims.has_stray_atoms else 0.0
                losses[cell] += self.thinness * (2 * (falls[-2] - falls[0]) + steps)
        for cell, share in self._cuts:
            bends = np.sort(np.abs(self._differences(cell, 2)))
            losses[cell] += share * (1 - share) * (bends[0] if bends[1] > 30 * bends[0] else bends[1])
        return losses

    def _cells_at(self, place: float) -> list[int]:
        """The cells of the layer that touch this place."""
        cells = {math.floor(place - 1e-9), math.floor(place + 1e-9)}
        return [cell for cell in cells if 0 <= cell < self.areas.size and self.areas[cell] > 0]

    def _differences(self, cell: int, order: int) -> Floats:
        return np.diff(self._heights[cell : cell + 2 * MARGIN + 1], order)
