"""log P(total > k) for claims on a lattice, each value with a bound on its error.

Three methods are tried in turn, each only where those before it fell short: tilted transforms of the
whole claim, transforms of the claim band by band, and convolution in positive arithmetic.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from phxl.engine.annual import convolution
from phxl.engine.annual.budget import Budget
from phxl.engine.annual.pgf import Frequency
from phxl.engine.annual.tilts import LADDER, Bounds, Window
from phxl.engine.annual.transform import Band, Cells
from phxl.engine.numerics import Floats, Mask

MARGIN = 2
"""Values come with this many more on each side, which are held to no accuracy."""

NOTHING = -1e200
"""The log of a chance of 0, finite so that differences can be taken."""

_LOG_TOLERANCE = math.log(3e-8)
_LOSS = 8.0
_CERTAIN = -50.0
_LONG = 1500
_BAND_DROP = 6.0
_FIRST_TILTS = -LADDER[LADDER > 0][::-1]


@dataclass
class Chances:
    """log S and the log of its absolute error, from k = `first` on."""

    first: int
    log_s: Floats
    log_error: Floats
    windows: list[Window] = field(default_factory=list)
    """The windows that gave these values, if plain transforms were enough."""

    @classmethod
    def unknown(cls, first: int, last: int) -> Chances:
        return cls(first, np.zeros(last - first), np.zeros(last - first))

    @property
    def last(self) -> int:
        return self.first + self.log_s.size

    def improve(self, first: int, log_s: Floats, log_error: Floats) -> None:
        part = slice(first - self.first, first - self.first + log_s.size)
        better = log_error < self.log_error[part]
        np.copyto(self.log_s[part], np.minimum(log_s, 0), where=better)
        np.copyto(self.log_error[part], log_error, where=better)

    def part(self, first: int, last: int) -> Chances:
        kept = slice(first - self.first, last - self.first)
        return Chances(first, self.log_s[kept], self.log_error[kept])

    def plus(self, other: Chances) -> Chances:
        return Chances(
            self.first, np.logaddexp(self.log_s, other.log_s), np.logaddexp(self.log_error, other.log_error)
        )


@dataclass(frozen=True)
class Need:
    """Full accuracy down to log S = `top`, or that of cell `anchor` if higher, and none `depth` below."""

    depth: float
    top: float = -np.inf
    wanted: Mask | None = None
    anchor: int = 0

    def log_allowed(self, log_s: Floats) -> Floats:
        fallen = np.maximum(max(self.top, log_s[min(self.anchor, log_s.size - 1)]) - log_s, 0)
        return log_s + fallen * (-1.1 * _LOG_TOLERANCE / self.depth) + _LOG_TOLERANCE

    def weighted_error(self, found: Chances) -> float:
        """The largest relative error, discounted where S has fallen."""
        return float(np.exp((found.log_error - self.log_allowed(found.log_s)).max() + _LOG_TOLERANCE))


class Lattice:
    """The total of claims with P(X > k) = exp(log_s[k]), which is above 0 throughout."""

    def __init__(self, frequency: Frequency, log_s: Floats, budget: Budget) -> None:
        self._frequency, self._log_s, self._budget = frequency, log_s, budget
        self._whole = Band(frequency, Cells(log_s))

    @property
    def mean(self) -> float:
        return self._frequency.mean * float(np.exp(self._log_s).sum())

    def extent(self, first: float, depth: Callable[[float], float]) -> tuple[float, float]:
        """About log S at `first`, and where it has fallen by the depth that goes with that level."""
        most = self._frequency.most * self._log_s.size
        if first >= most:
            return NOTHING, most
        bounds = Bounds(self._whole.log_sum, LADDER / (first + self.mean + 8 * self._log_s.size))
        level = bounds.level(float(np.floor(first)))
        return level, min(bounds.falls_to(level - depth(level)) + 1, most)

    def certain_until(self) -> int:
        """Before this k, S is 1 to the last digit."""
        bounds = self._cdf_bounds(self.mean)
        return 0 if bounds is None else int(max(((bounds.heights - _CERTAIN) / bounds.tilts).max(), 0))

    def survival(self, first: int, last: int, need: Need, windows: list[Window] | None = None) -> Chances:
        """For k from `first` to `last`, with margins. `windows` that served a coarser grid save planning."""
        self._budget.spend(last - first)
        everything = Chances.unknown(first - MARGIN, last + MARGIN)
        end = int(min(everything.last, self._frequency.most * self._log_s.size))
        everything.log_error[: max(-everything.first, 0)] = NOTHING
        beyond = max(end - everything.first, 0)
        everything.log_s[beyond:], everything.log_error[beyond:] = NOTHING, 2 * NOTHING
        if end <= first:
            return everything
        found, last = everything.part(max(everything.first, 0), end), min(last, end)
        for window in windows or ():
            found.improve(*self._whole.invert(window, found.first, found.last, self._budget))
        short = self._shortfall(found, first, last, need) if windows else None
        if windows and short is None:
            everything.windows = windows
            return everything
        start = self._from_cdf(found, first, last)
        windows = self._cover(self._whole, found, start, last, need) if start < last else []
        for attempt, remedy in enumerate((self._by_bands, self._by_convolution)):
            if (short := self._shortfall(found, first, last, need)) is None:
                everything.windows = windows if start == first and attempt == 0 else []
                break
            remedy(*short, need.depth)
        return everything

    @staticmethod
    def _shortfall(found: Chances, first: int, last: int, need: Need) -> tuple[Chances, Floats] | None:
        """The stretch where the errors are too large, and the errors allowed in it."""
        inner = found.part(first, last)
        allowed = need.log_allowed(inner.log_s)
        if need.wanted is not None:
            allowed[~need.wanted[: allowed.size]] = 0.0
        bad = np.flatnonzero(inner.log_error > allowed)
        if not bad.size:
            return None
        low, high = int(bad[0]), int(bad[-1]) + 1
        return inner.part(first + low, first + high), allowed[low:high]

    def _cdf_bounds(self, aim: float) -> Bounds | None:
        """None unless a year with no claim is rare: otherwise S itself is accurate enough near 1."""
        reaching = math.exp(self._log_s[0])
        if self._frequency.mean * reaching < 2 or self._frequency.log_value(np.array([-reaching]))[0] > -10:
            return None
        return Bounds(self._whole.log_sum_of_cdf, _FIRST_TILTS / aim)

    def _from_cdf(self, found: Chances, first: int, last: int) -> int:
        """Fills in the left tail, where 1 - S is what must be accurate. Returns where that stops."""
        aim = min(self.mean, last)
        if first >= aim or (bounds := self._cdf_bounds(aim)) is None:
            return first
        sure = ((bounds.heights - _CERTAIN) / bounds.tilts).max()
        found.log_error[: int(np.clip(sure - found.first, 0, found.log_s.size))] = _CERTAIN
        if sure >= last:
            return last
        lines = bounds.heights - bounds.tilts * aim - math.log1p(aim) / 2
        usable = np.flatnonzero(lines <= _LOSS)
        if not usable.size:
            return first
        window = bounds.window(int(usable[0]))
        start, log_cdf, log_error = self._whole.invert(
            window, found.first, found.last, self._budget, cdf=True
        )
        log_s = np.log1p(-np.exp(np.minimum(log_cdf, -1e-16)))
        found.improve(start, np.where(log_cdf > log_error, np.maximum(log_s, log_error), 0.0), log_error)
        inner = found.part(first, last)
        loose = inner.log_error > inner.log_s + _LOG_TOLERANCE - 4
        return first + int(loose.argmax()) if loose.any() else last

    def _cover(
        self, band: Band, found: Chances, first: int, last: int, need: Need, floor: float | None = None
    ) -> list[Window]:
        """Transforms at rising tilts, from `first` until `last` or until the terms are below the floor."""
        bounds = Bounds(band.log_sum, LADDER / last)
        top = max(bounds.level(min(first + need.anchor, last - 1)), need.top)
        floor = top - need.depth if floor is None else floor
        end = last - 1.0
        if bounds.at(end, floor).min() < floor:
            end = min(end, float(np.floor(bounds.falls_to(floor) + 1e-6)))
        best = bounds.at(end, floor - 100).argmin()
        bound = bounds.heights[best] - bounds.tilts[best] * np.arange(found.first, found.last)
        found.improve(found.first, bound, bound)

        def serving(k: float) -> tuple[Mask, float]:
            lines = bounds.at(k)
            least = float(lines.min())
            loss = _LOSS + 12 * min(max(top - least, 0) / need.depth, 1)
            return lines <= least + loss, loss

        windows: list[Window] = []
        k = float(first)
        while k <= end:
            fit, loss = serving(k)
            steepest = bounds.tilts[fit][-1]
            fit_at_end = serving(end)[0]
            enough = bounds.tilts[fit_at_end][0]
            chosen = int(bounds.tilts.searchsorted(min(steepest, enough)))
            if enough < steepest and last > _LONG:
                chosen = bounds.shortest(chosen, min(steepest, bounds.tilts[fit_at_end][-1]))
            windows.append(bounds.window(chosen))
            found.improve(*band.invert(windows[-1], found.first, found.last, self._budget))
            if enough <= steepest:
                break
            k = max(k + 1, float(np.ceil(bounds.serves_until(chosen, loss))))
        return windows

    def _bands(self, last: int) -> Iterator[tuple[Band, Band]]:
        """From the top down: a band of the claim, and all that lies below it."""
        log_s, high = self._log_s, min(self._log_s.size, last)
        while low := min(int(np.searchsorted(-log_s, -log_s[high - 1] - _BAND_DROP)), high // 2):
            below = Cells(log_s[:low])
            yield Band(self._frequency, Cells(log_s[low:high], low), below), Band(self._frequency, below)
            high = low

    def _by_bands(self, found: Chances, allowed: Floats, depth: float) -> None:
        """A heavy tail sags below every tilt, but large claims alone, or small claims alone, do not."""
        upper = Chances(found.first, np.full(allowed.size, NOTHING), np.full(allowed.size, NOTHING))
        strict = Need(np.inf)
        for band, rest in self._bands(found.last):
            part = Chances.unknown(found.first, found.last)
            floor = float(np.maximum(upper.log_s + _LOG_TOLERANCE - 6, allowed.min() - depth - 100).min())
            self._cover(band, part, found.first, found.last, strict, floor)
            upper = upper.plus(part)
            hopeful = np.flatnonzero((found.log_error > allowed) & (upper.log_error < found.log_error - 2))
            if not hopeful.size:
                return
            first, last = found.first + int(hopeful[0]), found.first + int(hopeful[-1]) + 1
            allowed = allowed[first - found.first : last - found.first]
            found, upper = found.part(first, last), upper.part(first, last)
            # What was allowed was reckoned from values that may have been mere noise.
            loosening = allowed - found.log_s
            part = Chances.unknown(first, last)
            self._cover(rest, part, first, last, strict, float(upper.log_s.min()) + _LOG_TOLERANCE - 6)
            total = upper.plus(part)
            found.improve(first, total.log_s, total.log_error)
            allowed = np.where(allowed < 0, found.log_s + loosening, 0.0)
            if (found.log_error <= allowed).all():
                return

    def _by_convolution(self, found: Chances, allowed: Floats, depth: float) -> None:
        if found.first >= convolution.LONGEST:
            return
        found = found.part(found.first, min(found.last, convolution.LONGEST))
        floor = float(found.log_error[found.log_error > allowed[: found.log_s.size]].min()) - 60
        reaching = Lattice(self._frequency, self._log_s[:1], self._budget)
        most = min(reaching.extent(0, lambda level: max(level - floor, 0) + min(depth, 300))[1], found.last)
        if most > convolution.MOST_CLAIMS:
            return
        counts = reaching.all_of(int(most) + 2)
        bounds = Bounds(self._whole.log_sum, LADDER / found.last)
        best = bounds.at((found.first + found.last - 1) / 2).argmin()
        tilt = float(bounds.tilts[best])
        log_s, log_error = convolution.survival(
            counts.log_s, counts.log_error, self._log_s, found.last, tilt, self._budget
        )
        found.improve(found.first, log_s[found.first :], log_error[found.first :])

    def all_of(self, last: int) -> Chances:
        """From 0 to `last` by plain transforms, which is enough for a claim of one cell."""
        found = Chances.unknown(0, last)
        end = int(min(last, self._frequency.most * self._log_s.size))
        found.log_s[end:], found.log_error[end:] = NOTHING, 2 * NOTHING
        strict = Need(np.inf)
        if (start := self._from_cdf(found, 0, end)) < end:
            self._cover(self._whole, found, start, end, strict)
        return found
