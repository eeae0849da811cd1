"""The area under g(S) over a finite layer of the total, on grids that are halved only where needed.

The layer is cut into blocks of eight cells. Each block's area on four successive grids is extrapolated to
a step of zero, blocks that have settled are set aside, and the rest are halved. S up to t depends only on
claims capped at t, so a far tail settles on a coarse grid and the fine ones need never reach it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phxl.engine.annual.budget import Budget, GridTooLarge
from phxl.engine.annual.claims import Claims, Spread
from phxl.engine.annual.lattice import MARGIN, Lattice, Need
from phxl.engine.annual.level import Level, place_of
from phxl.engine.annual.pgf import Frequency
from phxl.engine.annual.weighting import Weighting
from phxl.engine.numerics import Floats, Mask

BLOCK = 8
UNDERFLOW = -760.0
_TARGET = 6e-7
_OWN_TARGET = 1e-7
_FIRST_BLOCKS = 40
_GROUPS = 48
_MOST_LEVELS = 1200
_SMALL_WINDOW = 2048


@dataclass(frozen=True)
class Total:
    frequency: Frequency
    claims: Claims
    budget: Budget

    def lattice(self, spread: Spread) -> Lattice:
        return Lattice(self.frequency, spread.log_s, self.budget)


class Verdict(NamedTuple):
    """Each block's area, its error and the part of that which is rounding, in units of exp(log_unit)."""

    areas: Floats
    errors: Floats
    noise: Floats
    log_unit: float


class Sieve:
    """After `run`, the area is exp(log_area) and its error exp(log_error)."""

    def __init__(
        self, total: Total, weighting: Weighting, start: float, width: float, log_at_least: float = -np.inf
    ) -> None:
        self.total, self.weighting, self.start, self.width = total, weighting, start, width
        self.log_area = self.log_error = -np.inf
        self.log_last_height = -np.inf
        """log g(S) at the top of the layer."""
        self._log_known = log_at_least
        self.levels: list[Level] = []
        self._group, self._group_starts = 1, np.zeros(1, np.intp)
        unit = total.claims.unit
        halvings = math.floor(math.log2((start + width) / unit / _FIRST_BLOCKS))
        # Below the unit, the atoms and corners of the total lie on nodes, and errors fall fastest.
        self.block_width = math.ldexp(unit, -1 if 0 <= halvings < 2 else halvings)
        place = place_of(start, self.block_width)
        self.low = math.floor(place)
        self.open = np.ones(max(math.ceil(place - self.low + width / self.block_width - 1e-13), 1), bool)

    @property
    def high(self) -> int:
        return self.low + self.open.size

    def run(self) -> None:
        spreads = [self._spread(self.block_width / BLOCK, (self.high + MARGIN) * BLOCK)]
        for _ in range(3):
            spreads.append(spreads[-1].coarser())
        for size, spread in zip((1, 2, 4, 8), reversed(spreads), strict=True):
            self.levels.append(self._level(self.block_width / size, self.low, self.open, size, spread))
        top = min(int((self.start + self.width) / self.levels[-1].step), self.high * BLOCK - 1)
        self.log_last_height = self.weighting.at(self.levels[-1].log_s[top - self.low * BLOCK])
        verdict = self.judge()
        for _ in range(_MOST_LEVELS):
            self._settle(self.open & self._whole_groups(self.settled(verdict)), verdict)
            left = np.flatnonzero(self.open)
            if not left.size:
                return
            kept = slice(left[0], left[-1] + 1)
            low, halves = 2 * (self.low + int(left[0])), self.open[kept].repeat(2)
            try:
                finer = self._level(self.block_width / 2 / BLOCK, low, halves, BLOCK)
            except GridTooLarge:
                break
            self.low, self.open, self.block_width = low, halves, self.block_width / 2
            self.levels = [*self.levels[1:], finer]
            verdict = self._better(self.judge(), verdict, kept)
        self._settle(self.open.copy(), verdict)

    def _spread(self, step: float, count: float) -> Spread:
        return self.total.claims.spread(step, count, self.total.budget)

    def need(self, step: float, low: int, wanted: Mask) -> Need:
        top = self.weighting.level_of(self._log_known - math.log(step * wanted.size))
        first = self._first_log_s(low) if self.levels else 0.0
        return Need(self.weighting.depth_below(max(top, first)), top, wanted)

    def _first_log_s(self, cell: int) -> float:
        """From the last grid, whose cells are twice the size."""
        return float(self.levels[-1].log_s[cell // 2 - self.levels[-1].first])

    def _level(self, step: float, low: int, blocks: Mask, size: int, spread: Spread | None = None) -> Level:
        first, last = low * size, (low + blocks.size) * size
        self.total.budget.spend(last - first)
        need = self.need(step, first, blocks.repeat(size))
        log_ignored = -np.inf
        if spread is None:
            count: float = last + MARGIN
            if min(count, self.total.claims.upper / step) > 256:
                # Claims too rare to matter are capped. This is what keeps a light tail on few cells.
                rare = 2 * max(need.top, self._first_log_s(first)) - need.depth - 10
                cap = self.total.claims.rarer_than(rare - math.log(self.total.frequency.mean)) / step
                count, log_ignored = (cap, rare) if cap < count else (count, log_ignored)
            spread = self._spread(step, count)
        coarser = self.levels[-1].chances.windows if self.levels and log_ignored == -np.inf else []
        windows = [window.halved() for window in coarser if window.stop - window.start < _SMALL_WINDOW]
        chances = self.total.lattice(spread).survival(first, last, need, windows)
        if log_ignored > -np.inf:
            chances.windows = []
            np.maximum(chances.log_error, log_ignored, out=chances.log_error)
            np.maximum(chances.log_s, log_ignored, out=chances.log_s)
        return Level(step, spread, chances, self.weighting, self.start, self.width)

    def sums(self, level: Level, values: Floats) -> Floats:
        size = round(self.block_width / level.step)
        return level.by_block(values, self.low, self.high, size).sum(axis=1)

    def _regroup(self) -> None:
        """Atoms off the lattice move area back and forth between blocks, so blocks are judged in groups."""
        if self.total.claims.has_stray_atoms:
            self._group = min(2 * self._group, 1 << (self.open.size // _GROUPS).bit_length())
            self._group_starts = np.arange(-(self.low % self._group), self.open.size, self._group).clip(0)

    def _grouped(self, level: Level, values: Floats) -> Floats:
        sums = self.sums(level, values)
        return sums if self._group == 1 else np.add.reduceat(sums, self._group_starts)

    def _whole_groups(self, blocks: Mask) -> Mask:
        if self._group == 1:
            return blocks
        sizes = np.diff(self._group_starts, append=blocks.size)
        return np.logical_and.reduceat(blocks, self._group_starts).repeat(sizes)

    def judge(self) -> Verdict:
        coarser, finest = self.levels[-2:]
        blocks = self.sums(finest, finest.areas)
        self._regroup()
        raw = np.array([self._grouped(level, level.areas) for level in self.levels])
        shifts = np.array([[level.log_unit - finest.log_unit] for level in self.levels])
        logs = np.log(np.maximum(raw, 1e-300)) + shifts
        # Richardson's extrapolation, twice. In logarithms, because a remote tail's error is a factor.
        once = logs[1:] + (logs[1:] - logs[:-1]) / 3
        twice = once[1:] + (once[1:] - once[:-1]) / (finest.shrinkage - 1)
        correction = (twice[1] - logs[-1]).clip(-1, 1)
        areas = raw[-1] * np.exp(correction)
        doubt = np.where(np.abs(correction) < 1, np.minimum(1.5 * np.abs(twice[1] - twice[0]), 1), 1)
        # Where the difference between grids changes sign, it is small by luck.
        lucky = np.minimum(doubt[:-2], doubt[2:])
        np.maximum(doubt[1:-1], lucky, out=doubt[1:-1])
        errors = doubt * np.maximum(areas, raw[-1])
        if finest.spread.rough or coarser.spread.rough:
            # The part that shrinks as h^2 is only the slope of S, which the extrapolation has dealt with.
            smooth = self._grouped(coarser, coarser.hidden) * (np.exp(min(shifts[-2, 0], 300)) / 4)
            errors += 2 * finest.thinness * np.abs(self._grouped(finest, finest.hidden) - smooth)
        if self.weighting.log_kinks:
            errors += 2 * finest.thinness * self._grouped(finest, finest.corners())
        if self._group > 1:
            sizes = np.diff(self._group_starts, append=blocks.size)
            areas, errors = blocks * np.exp(correction).repeat(sizes), (errors / sizes).repeat(sizes)
        noise = self.sums(finest, finest.areas * finest.relative_noise)
        return Verdict(areas, errors + noise, noise, finest.log_unit)

    def _better(self, verdict: Verdict, before: Verdict, kept: slice) -> Verdict:
        """Where rounding has overtaken the error that a block had before it was halved, it stays as it was."""
        factor = math.exp(min(before.log_unit - verdict.log_unit, 600))
        worse = verdict.noise.reshape(-1, 2).sum(axis=1) > before.errors[kept] * factor
        if worse.any():
            halves = Verdict(*(part[kept].repeat(2) / 2 for part in before[:3]), before.log_unit)  # type: ignore[call-arg, arg-type]
            self.revert(self.open & worse.repeat(2), halves, kept)
        return verdict

    def revert(self, blocks: Mask, halves: Verdict, kept: slice) -> None:
        self._add(blocks, halves)

    def settled(self, verdict: Verdict) -> Mask:
        """The blocks that are good enough: all of them, or those at either end that cost least."""
        areas, errors = verdict.areas * self.open, verdict.errors * self.open
        log_open = _log(np.maximum(areas - errors, 0).sum()) + verdict.log_unit
        self._log_known = max(self._log_known, float(np.logaddexp(self.log_area, log_open)))
        known, spent = np.exp(np.minimum(np.array([self._log_known, self.log_error]) - verdict.log_unit, 600))
        spare, error = max(_TARGET * known - spent, _OWN_TARGET / 100 * known), errors.sum()
        if error <= spare or _log(areas.sum() + error) + verdict.log_unit < UNDERFLOW:
            return self.open
        return (
            (errors <= _OWN_TARGET * areas + spare / (20 * errors.size))
            | (errors.cumsum() <= spare / 12)
            | (errors[::-1].cumsum()[::-1] <= spare / 8)
        )

    def _settle(self, blocks: Mask, verdict: Verdict) -> None:
        if blocks.any():
            self.record(blocks)
            self._add(blocks, verdict)

    def record(self, blocks: Mask) -> None:
        """Called as blocks of the present grid settle."""

    def _add(self, blocks: Mask, verdict: Verdict) -> None:
        log_area, log_error = (_log(part[blocks].sum()) + verdict.log_unit for part in verdict[:2])
        self.log_area = float(np.logaddexp(self.log_area, log_area))
        self.log_error = float(np.logaddexp(self.log_error, log_error))
        self.open = self.open & ~blocks


def _log(value: float) -> float:
    return -np.inf if value <= 0 else math.log(value)
