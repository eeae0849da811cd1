"""The area under g(S) over a finite layer of the total, on grids that are halved only where needed.

The layer is cut into blocks of eight cells. Each block's area on four successive grids is extrapolated to
a step of zero, blocks that have settled are set aside, and the rest are halved. S up to t depends only on
claims capped at t, so a far tail settles on a coarse grid and the fine ones need never reach it.
"""

from __future__ import annotations

import math

import numpy as np

from phxl.engine.annual.budget import ACCURACY, GridTooLarge
from phxl.engine.annual.claims import Spread
from phxl.engine.annual.convolution import LONGEST
from phxl.engine.annual.extrapolation import BLOCK, Blocks, Verdict, extrapolate
from phxl.engine.annual.lattice import MARGIN, Need
from phxl.engine.annual.level import Level, place_of
from phxl.engine.annual.total import Total
from phxl.engine.annual.weighting import Weighting
from phxl.engine.numerics import Floats, Mask

UNDERFLOW = -760.0
TARGET = 4e-7
_OWN_SHARE = 0.2
_FIRST_BLOCKS = 40
_MOST_LEVELS = 1200
_SMALL_WINDOW = 2048


class Sieve:
    """After `run`, the area is exp(log_area) and its error exp(log_error).

    If the layer was `cut_short` where the rest should be negligible, log g(S) there is `log_last_height`.
    """

    target = TARGET

    def __init__(
        self,
        total: Total,
        weighting: Weighting,
        start: float,
        width: float,
        log_at_least: float = -np.inf,
        cut_short: bool = False,
    ) -> None:
        self.total, self.weighting, self.start, self.width = total, weighting, start, width
        self._log_at_least, self._cut_short = log_at_least, cut_short
        self.log_last_height = -np.inf

    def run(self) -> None:
        """Errors are shared out by the size of the area. If coarse grids overstated that, it starts again."""
        self._log_at_most = np.inf
        for _ in range(4):
            finished = self.refine()
            overstated = self._log_most_known > self._log_sure + 0.5
            if not (finished and overstated and self.log_error > self.log_area + math.log(1.5 * self.target)):
                break
            self._log_at_most = self._log_sure

    def refine(self) -> bool:
        """Whether every block settled before the grid grew too large."""
        self.log_area = self.log_error = self._log_sure = self._log_noise = -np.inf
        self.log_known = self._log_most_known = self._log_at_least
        self._watching_top = self._cut_short
        self.blocks = self._first_blocks()
        self.levels: list[Level] = []
        spreads = [self._spread(self.blocks.width / BLOCK, (self.blocks.high + MARGIN) * BLOCK)]
        for _ in range(3):
            spreads.append(spreads[-1].coarser())
        for size, spread in zip((1, 2, 4, 8), reversed(spreads), strict=True):
            self.levels.append(self._level(self.blocks, size, spread))
        verdict = self.judge(None)
        for _ in range(_MOST_LEVELS):
            good = self.settled(verdict).copy()
            self._watch_top(verdict, good)
            self._settle(self.blocks.open & self.blocks.whole_groups(good), verdict)
            self.settle_otherwise(verdict)
            if not self.blocks.open.any():
                return True
            if self._is_drowned(verdict) or np.isnan(verdict.errors[self.blocks.open]).any():
                break
            halves, kept = self.blocks.halved(self.total.claims.has_stray_atoms)
            try:
                finer = self._level(halves, BLOCK)
            except GridTooLarge:
                break
            self.blocks, self.levels, before = halves, [*self.levels[1:], finer], verdict.halved(kept)
            verdict = self.judge(before)
            self._keep_earlier(before, verdict, kept)
        self._settle(self.blocks.open.copy(), verdict)
        return False

    def _is_drowned(self, verdict: Verdict) -> bool:
        """Whether rounding alone is too large, on a grid that is past every remedy for it."""
        if self.blocks.high * BLOCK < 4 * LONGEST:
            return False
        log_open, log_noise = (
            _log(float(part @ self.blocks.open)) + verdict.log_unit for part in (verdict.areas, verdict.noise)
        )
        in_sight = log_open < self.log_known + 5
        loud = log_noise > _log_add(self.log_area, log_open) + math.log(4 * ACCURACY)
        lasting, self._log_noise = abs(log_noise - self._log_noise) < 1, log_noise
        return in_sight and loud and lasting

    def _keep_earlier(self, before: Verdict, verdict: Verdict, kept: slice) -> None:
        """A block that was nearly good enough stays as it was, if halving it has only added rounding."""
        errors = before.errors * before.scale_to(verdict)
        worse = self.blocks.open & ((verdict.noise[::2] + verdict.noise[1::2]).repeat(2) > 2 * errors)
        if worse.any():
            known = math.exp(min(self.log_known - verdict.log_unit, 600))
            worse &= (before.errors < 2 * self.target * before.areas) | (
                errors < _OWN_SHARE * self.target * known
            )
            self.record_earlier(worse, kept)
            self.add(worse, before)

    def _first_blocks(self) -> Blocks:
        unit = self.total.claims.unit
        halvings = math.floor(math.log2((self.start + self.width) / unit / _FIRST_BLOCKS))
        # Below the unit, the atoms and corners of the total lie on nodes, and errors fall fastest.
        width = math.ldexp(unit, -1 if 0 <= halvings < 2 else halvings)
        place = place_of(self.start, width)
        low = math.floor(place)
        return Blocks(width, low, np.ones(max(math.ceil(place - low + self.width / width - 1e-13), 1), bool))

    def _watch_top(self, verdict: Verdict, good: Mask) -> None:
        """Coarse grids overstate S at the top, so that block stays open until S is known or negligible."""
        finest = self.levels[-1]
        cell = min(
            math.ceil((self.start + self.width) / finest.step) - 1 - finest.first, finest.log_s.size - 1
        )
        block = cell // BLOCK
        self._watching_top &= cell >= 0 and bool(self.blocks.open[block])
        if self._watching_top:
            self.log_last_height = self.weighting.at(finest.log_s[cell])
            negligible = self.log_last_height + math.log(self.width) < max(self.log_known - 18, UNDERFLOW)
            self._watching_top = not (negligible or verdict.errors[block] < verdict.areas[block] / 100)
            good[block] &= not self._watching_top

    def _spread(self, step: float, count: float) -> Spread:
        return self.total.claims.spread(step, count, self.total.budget)

    def need(self, step: float, first: int, wanted: Mask) -> tuple[Need, float]:
        """What the next grid must resolve, and about the log S at which it must do so in full."""
        top = self.weighting.level_of(self.log_known - math.log(step * wanted.size))
        anchor, level = 0, 0.0
        if self.levels:
            coarser = self.levels[-1]
            # Claims far smaller than a cell inflate the first cells, which then say little of the price.
            anchor = min(BLOCK, wanted.size) - 1 if coarser.spread.rough else 0
            level = max(top, float(coarser.log_s[(first + anchor) // 2 - coarser.first]))
        return Need(self.weighting.depth_below(level), top, wanted, anchor), level

    def _level(self, blocks: Blocks, size: int, spread: Spread | None = None) -> Level:
        step, first, last = blocks.width / size, blocks.low * size, blocks.high * size
        self.total.budget.spend(last - first)
        need, log_s = self.need(step, first, blocks.open.repeat(size))
        log_ignored = -np.inf
        if spread is None:
            count, log_ignored = self._cells_needed(step, last + MARGIN, 2 * (log_s - need.depth))
            spread = self._spread(step, count)
        # The windows of a coarser grid are safe only if claims reach no further than they did on it.
        coarser = self.levels[-1].chances.windows if self.levels else []
        if coarser and spread.log_s.size > 2 * self.levels[-1].spread.log_s.size:
            coarser = []
        windows = [window.halved() for window in coarser if window.length < _SMALL_WINDOW]
        chances = self.total.lattice(spread).survival(first, last, need, windows)
        if log_ignored > -np.inf:
            np.maximum(chances.log_error, log_ignored, out=chances.log_error)
            np.maximum(chances.log_s, log_ignored, out=chances.log_s)
        return Level(self.total, step, spread, chances, self.weighting, self.start, self.width)

    def _cells_needed(self, step: float, last: int, log_rare: float) -> tuple[float, float]:
        """At how many cells a claim may be capped, and the log of the chance that this ignores."""
        if min(last, self.total.claims.upper / step) <= 256:
            return last, -np.inf
        # A claim need only take the total from what it is certain to reach, to the end.
        count = max(last - 2 * self.total.lattice(self.levels[-1].spread).certain_until(), 256)
        cap = self.total.claims.rarer_than(log_rare - math.log(self.total.frequency.mean)) / step
        return (cap, log_rare) if cap < count else (count, -np.inf)

    def judge(self, before: Verdict | None) -> Verdict:
        return extrapolate(self.blocks, self.levels, self.total.claims, before)

    def settled(self, verdict: Verdict) -> Mask:
        """The blocks that are good enough: all of them, or those at either end that cost least."""
        areas, errors = verdict.areas * self.blocks.open, verdict.errors * self.blocks.open
        log_known = _log_add(self._log_sure, _log(_sure(areas, errors)) + verdict.log_unit)
        self.log_known = max(self._log_at_least, min(log_known, self._log_at_most))
        self._log_most_known = max(self._log_most_known, self.log_known)
        known, spent = (
            math.exp(min(log - verdict.log_unit, 600)) for log in (self.log_known, self.log_error)
        )
        spare, error = max(self.target * known - spent, self.target / 500 * known), errors.sum()
        if error <= spare or _log(areas.sum() + error) + verdict.log_unit < UNDERFLOW:
            return self.blocks.open
        return (
            (errors <= _OWN_SHARE * self.target * areas + spare / (20 * errors.size))
            | (errors.cumsum() <= spare / 24)
            | (errors[::-1].cumsum()[::-1] <= spare / 16)
        )

    def _settle(self, chosen: Mask, verdict: Verdict) -> None:
        if chosen.any():
            self.record(chosen)
            self.add(chosen, verdict)

    def settle_otherwise(self, verdict: Verdict) -> None:
        """A chance to settle open blocks by some means other than halving them."""

    def record(self, chosen: Mask) -> None:
        """Called as blocks of the present grid settle."""

    def record_earlier(self, chosen: Mask, kept: slice) -> None:
        """Called as blocks settle with what the `kept` blocks of the grid before gave."""

    def add(self, chosen: Mask, verdict: Verdict) -> None:
        areas, errors = verdict.areas[chosen], verdict.errors[chosen]
        self.log_area = _log_add(self.log_area, _log(areas.sum()) + verdict.log_unit)
        self.log_error = _log_add(self.log_error, _log(errors.sum()) + verdict.log_unit)
        self._log_sure = _log_add(self._log_sure, _log(_sure(areas, errors)) + verdict.log_unit)
        self.blocks.open = self.blocks.open & ~chosen


def _sure(areas: Floats, errors: Floats) -> float:
    """The area of the blocks that are at least roughly right."""
    return float(areas @ (30 * errors < areas))


def _log(value: float) -> float:
    return -np.inf if value <= 0 else math.log(value)


def _log_add(a: float, b: float) -> float:
    return a if b == -np.inf else max(a, b) + math.log1p(math.exp(-abs(a - b)))
