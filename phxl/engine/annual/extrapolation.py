"""Richardson's extrapolation of areas from four grids, block by block, with an estimate of its error."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from phxl.engine.annual.added_variance import SMOOTH, Remainder
from phxl.engine.annual.claims import Claims
from phxl.engine.annual.level import Level
from phxl.engine.distortions.base import PH
from phxl.engine.numerics import Floats, Indices, Mask, Real

METHOD = "tilted FFT on grids that keep the mean, extrapolated to a step of zero"
BLOCK = 8
_GROUPS = 16


@dataclass
class Blocks:
    """Blocks of one width, numbered from 0, of which those from `low` on are in play if `open`."""

    width: float
    low: int
    open: Mask
    group: int = 1
    """Atoms off the lattice move area back and forth between neighbours, which are then judged together."""

    @property
    def high(self) -> int:
        return self.low + self.open.size

    def halved(self, in_groups: bool) -> tuple[Blocks, slice]:
        """The halves of the blocks from the first open one to the last, and which those are."""
        left = np.flatnonzero(self.open)
        kept = slice(int(left[0]), int(left[-1]) + 1)
        halves = self.open[kept].repeat(2)
        group = min(2 * self.group, 1 << (halves.size // _GROUPS).bit_length()) if in_groups else 1
        return Blocks(self.width / 2, 2 * (self.low + kept.start), halves, group), kept

    def rows(self, level: Level, values: Floats) -> Floats:
        """A value for each cell of the level, a block to a row."""
        size = round(self.width / level.step)
        return values[self.low * size - level.first : self.high * size - level.first].reshape(-1, size)

    @cached_property
    def starts(self) -> Indices:
        return np.arange(-(self.low % self.group), self.open.size, self.group).clip(0)

    @cached_property
    def sizes(self) -> Indices:
        return np.diff(self.starts, append=self.open.size)

    def sums(self, level: Level, values: Floats) -> Floats:
        """One for each group."""
        sums = self.rows(level, values).sum(axis=1)
        return sums if self.group == 1 else np.add.reduceat(sums, self.starts)

    def whole_groups(self, chosen: Mask) -> Mask:
        return chosen if self.group == 1 else np.logical_and.reduceat(chosen, self.starts).repeat(self.sizes)


class Verdict(NamedTuple):
    """For each block, in units of exp(log_unit)."""

    areas: Floats
    errors: Floats
    noise: Floats
    """The part of the error that is rounding."""
    changes: Floats
    """The part that is the change from the grids before."""
    bias: Floats
    """The part that no comparison of grids would show."""
    log_unit: float

    def halved(self, kept: slice) -> Verdict:
        areas, errors, noise, changes, bias = np.array(self[:5])[:, kept].repeat(2, axis=1) / 2
        return Verdict(areas, errors, noise, changes, bias, self.log_unit)

    def scale_to(self, other: Verdict | Level) -> float:
        return math.exp(min(self.log_unit - other.log_unit, 600))


class _Limit(NamedTuple):
    """In logarithms, because the error in a remote tail is a factor."""

    correction: Floats
    """From the finest grid to a step of zero."""
    doubt: Floats
    """The relative error after that."""
    second: Floats
    """What is left of the change between grids once its h^2 term is removed."""


def _limit(logs: Floats, remainder: Remainder) -> _Limit:
    once = logs[1:] + (logs[1:] - logs[:-1]) * np.array(remainder.firsts)[:, None]
    earlier, twice = once[1:] + (once[1:] - once[:-1]) * np.array(remainder.shares)[:, None]
    correction = twice - logs[-1]
    doubt = np.where(np.abs(correction) < 1, np.minimum(2 * np.abs(twice - earlier), 1), 1)
    # Where the difference between grids changes sign, it is small by luck.
    np.maximum(doubt[1:-1], np.minimum(doubt[:-2], doubt[2:]), out=doubt[1:-1])
    return _Limit(correction, doubt, once[-1] - once[-2])


def _doubt_of_survival(blocks: Blocks, levels: list[Level], remainder: Remainder) -> Floats:
    """Where g is flat, every grid may give the same area though S is far from settled."""
    tops = [float(level.log_s.max()) for level in levels]
    means = [
        blocks.sums(level, np.exp(level.log_s - top)) * level.step
        for level, top in zip(levels, tops, strict=True)
    ]
    correction, doubt, _ = _limit(np.log(np.maximum(means, 1e-300)) + np.array(tops)[:, None], remainder)
    finest = levels[-1]
    if kinks := finest.weighting.log_kinks:
        # The true S may pass a corner of g in a block where no grid's does.
        rows, shift = blocks.rows(finest, finest.log_s), np.abs(correction)
        high, low = rows[blocks.starts, 0], rows[blocks.starts + blocks.sizes - 1, -1]
        for kink in kinks:
            near = (low - 2 * shift < kink) & (kink < high + 2 * shift)
            doubt = doubt + near * shift * np.minimum(shift / np.maximum(high - low, 1e-300), 1)
    return np.minimum(doubt, 1)


def _bias(blocks: Blocks, finest: Level, areas: Floats, correction: Floats, second: Floats) -> Floats:
    """How far the error may be from following the added variance as the extrapolation supposes."""
    (earlier, share), ignored, firsts = finest.remainder
    graininess = finest.total.claims.graininess
    if finest.remainder == SMOOTH and not graininess:
        return np.zeros(areas.size)
    steep = blocks.sums(finest, finest.areas * finest.steepness)
    # What the grid adds to a stray atom depends on where it falls. If the sum of that is allowed for,
    # there remains only that each block leans on the larger claims by a different amount.
    leaning = areas
    if firsts != SMOOTH.firsts:
        leaning = np.minimum(
            (np.abs(steep - finest.tilt * areas) + steep / 10) * finest.spread.log_s.size, areas
        )
    bias = np.minimum(np.abs(correction), 1) * (2 * graininess * leaning + ignored * areas)
    if (earlier, share) != SMOOTH.shares:
        # Claims much smaller than a cell have their variance restored, but not their skewness.
        skewness = min(abs(1 - share), 1) * steep / 3
        bias += np.minimum(np.abs(second), 1) * (skewness + abs(share - earlier) * areas / 2)
    return bias


def extrapolate(blocks: Blocks, levels: list[Level], claims: Claims, before: Verdict | None) -> Verdict:
    coarser, finest = levels[-2:]
    raw = np.array([blocks.sums(level, level.areas) for level in levels])
    shifts = np.array([[level.log_unit - finest.log_unit] for level in levels])
    remainder = finest.remainder
    correction, doubt, second = _limit(np.log(np.maximum(raw, 1e-300)) + shifts, remainder)
    if not isinstance(finest.weighting.curve, PH):
        doubt = np.maximum(doubt, _doubt_of_survival(blocks, levels, remainder))
    factors = np.exp(correction.clip(-1, 1))
    changes = doubt * np.maximum(factors, 1) * raw[-1]

    errors, scale = np.zeros(changes.size), math.exp(min(shifts[-2, 0], 300))
    for level, weight in ((finest, 1.0), (coarser, scale / 4)):
        if level.has_unresolved:
            errors += weight * blocks.sums(level, level.unresolved)
    bias = _bias(blocks, finest, raw[-1], correction, second)
    if finest.spread.rough or coarser.spread.rough:
        # The part that shrinks as h^2 is only the slope of S, which the extrapolation has dealt with.
        smooth = blocks.sums(coarser, coarser.hidden) * (scale / 4)
        hidden = blocks.sums(finest, finest.hidden)
        errors += finest.thinness * (2 * np.abs(hidden - smooth) + claims.has_stray_atoms * hidden / 3)
    areas = raw[-1] * factors
    if blocks.group > 1:
        areas = blocks.rows(finest, finest.areas).sum(axis=1) * factors.repeat(blocks.sizes)
        changes, errors, bias = (np.array([changes, errors, bias]) / blocks.sizes).repeat(
            blocks.sizes, axis=1
        )
    least: Real = 0.0
    if before is not None:
        # An error that falls faster than the method allows has also done so by luck.
        least = before.changes * (before.scale_to(finest) / (5 if claims.has_stray_atoms else 100))
        least = np.minimum(least, areas)
    noise = blocks.rows(finest, finest.areas * finest.relative_noise).sum(axis=1)
    return Verdict(
        areas, errors + np.maximum(changes, least) + noise + bias, noise, changes, bias, finest.log_unit
    )
