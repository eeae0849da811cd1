"""The whole survival function of a total, for measures and for risks that are built on it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from phxl.engine.annual import horizon
from phxl.engine.annual.budget import ACCURACY, GridTooLarge
from phxl.engine.annual.extrapolation import BLOCK, Verdict
from phxl.engine.annual.lattice import Need
from phxl.engine.annual.sieve import Sieve
from phxl.engine.annual.tabulated import Pieces, Tabulated
from phxl.engine.annual.total import Total
from phxl.engine.annual.weighting import Weighting
from phxl.engine.distortions.base import NEGLIGIBLE, PH
from phxl.engine.numerics import Floats, Indices, Mask
from phxl.engine.risks.base import Reach, Risk

_POINT_TARGET = 1e-7
_BENDING = 4.0
# Past this many cells, a block where S is not smooth need only have the right area.
_MODEST_GRID = 2**14


def _through_means(cells: int) -> Floats:
    """Takes averages over equal cells of [-1, 1] to the coefficients of the polynomial that has them."""
    edges, orders = np.linspace(-1, 1, cells + 1)[:, None], np.arange(1, cells + 1)
    means = np.diff(edges**orders / orders, axis=0) * cells / 2
    return np.pad(np.linalg.inv(means).T, ((0, 0), (0, BLOCK - cells)))


_FITS = {cells: _through_means(cells) for cells in (2, 4, 8)}
_POINTS = np.linspace(-1, 1, 9)
_ORDERS = np.arange(BLOCK)[:, None]
_IN_BLOCK, _IN_PARENT = _POINTS**_ORDERS, (np.concatenate([_POINTS - 1, _POINTS + 1]) / 2) ** _ORDERS


class _Fit(NamedTuple):
    low: int
    width: float
    coefficients: Floats
    misfit: Floats
    smooth: Mask
    steps: Floats


class _Tabulator(Sieve):
    """Keeps log S itself: a polynomial where that has settled, and the cells as steps elsewhere."""

    # Measures combine several areas.
    target = 2e-7

    def __init__(self, total: Total, r: float, start: float, end: float, depth: float) -> None:
        super().__init__(total, Weighting(PH(r)), start, end - start)
        self._depth = depth

    def refine(self) -> bool:
        self._fits: list[_Fit] = []
        self.smooth: list[Pieces] = []
        self.stepped: list[Pieces] = []
        return super().refine()

    def need(self, step: float, first: int, wanted: Mask) -> tuple[Need, float]:
        need, level = super().need(step, first, wanted)
        return replace(need, depth=self._depth, top=-np.inf), level

    def judge(self, before: Verdict | None) -> Verdict:
        verdict, blocks, finest = super().judge(before), self.blocks, self.levels[-1]
        coarse, middle, fine = (blocks.rows(level, level.log_s) for level in self.levels[1:])
        firsts = finest.remainder.firsts
        once, earlier = (_paired(fine) - middle) * firsts[2], (_paired(middle) - coarse) * firsts[1]
        share = finest.remainder.shares[1]
        twice = (_paired(_paired(fine) + once) - _paired(middle) - earlier) * share
        coefficients = (fine - fine[:, :1]) @ _FITS[8] + once @ _FITS[4] + twice @ _FITS[2]
        coefficients[:, 0] += fine[:, 0]
        misfit = np.full(blocks.open.size, np.inf)
        if self._fits:
            parent = self._fits[-1]
            rows = parent.coefficients[blocks.low // 2 - parent.low : blocks.high // 2 - parent.low]
            gaps = (rows @ _IN_PARENT).reshape(-1, _POINTS.size) - coefficients @ _IN_BLOCK
            misfit = np.abs(gaps).max(axis=1) + verdict.bias / (verdict.areas * self.weighting.power + 1e-300)
        noise = blocks.rows(finest, finest.relative_noise).max(axis=1)
        # The left tail is seen through sqrt(1 - S), which magnifies errors as a low r does on the right.
        emphasis = np.minimum(2 * np.sqrt(np.abs(fine[:, -1])), 1)
        self._unsettled = misfit > _POINT_TARGET * emphasis + 100 * noise + 1e-14
        as_steps = verdict.errors + np.abs(verdict.areas - blocks.rows(finest, finest.areas).sum(axis=1))
        # Other curves bend more than S^r does, above all near S = 1.
        as_steps *= _BENDING / np.maximum(emphasis, 1e-2) ** 3
        as_curve = np.where(misfit < 1e-3, verdict.areas * misfit + verdict.noise, np.inf)
        smooth = (as_curve <= as_steps) | (~self._unsettled & (misfit < 1e-3))
        fit = _Fit(blocks.low, blocks.width, coefficients, misfit + noise, smooth, fine)
        self._fits = [*self._fits[-1:], fit]
        errors = np.where(smooth, as_curve, as_steps)
        return verdict._replace(areas=verdict.areas * np.maximum(emphasis, 1e-6), errors=errors)

    def settled(self, verdict: Verdict) -> Mask:
        good = super().settled(verdict)
        claims, cells = self.total.claims, self.blocks.open.size * BLOCK
        modest = (
            cells <= _MODEST_GRID * (1 if claims.has_stray_atoms else 8)
            and self.levels[-1].spread.log_s.size <= max(_MODEST_GRID, 8 * cells)
            and self.blocks.width > 1e-12 * min(claims.unit, self.start + self.width)
        )
        return good & ~self._unsettled if modest else good

    def record(self, chosen: Mask) -> None:
        self._keep(self._fits[-1], np.flatnonzero(chosen))

    def record_earlier(self, chosen: Mask, kept: slice) -> None:
        self._keep(self._fits[-2], kept.start + np.flatnonzero(chosen[::2]))

    def _keep(self, fit: _Fit, blocks: Indices) -> None:
        smooth, rough = blocks[fit.smooth[blocks]], blocks[~fit.smooth[blocks]]
        terms, steps = fit.coefficients[smooth], fit.steps[rough]
        starts, widths = (fit.low + smooth) * fit.width, np.full(smooth.size, fit.width)
        self.smooth.append(Pieces(starts, widths, terms[:, 0], fit.misfit[smooth], terms[:, 1:]))
        starts = ((fit.low + rough)[:, None] * BLOCK + np.arange(BLOCK)).ravel() * (fit.width / BLOCK)
        widths, unknown = np.full(starts.size, fit.width / BLOCK), np.full(starts.size, np.inf)
        self.stepped.append(Pieces(starts, widths, steps.ravel(), unknown, terms[:0, 1:]))


def _paired(rows: Floats) -> Floats:
    return (rows[:, ::2] + rows[:, 1::2]) / 2


def tabulate(total: Total, lower: float, upper: float, reach: Reach, care: float = 1.0) -> Risk:
    """Right throughout up to `reach.start`, and beyond it for as far as matters. `care` divides the error."""
    # A straight line would be blind to the steps that a cell averages away.
    r = min(NEGLIGIBLE / reach.depth, 0.5)
    start = reach.start
    # S is wanted at the end itself.
    wanted = min(max(reach.end * (1 + 1e-9), 1e-9 * total.claims.unit), upper)
    end, one_claim = _end(total, start, wanted, max(reach.depth / 2, reach.depth - 40))
    stretches = [(lower, min(start, end), 0.5, np.inf), (start, end, r, 2 * reach.depth)]
    if end - start < 1e-6 * start:
        stretches = [(lower, end, 0.5, np.inf)]
    runs = [_Tabulator(total, r, low, high, depth) for low, high, r, depth in stretches if high > low]
    for run in runs:
        run.target /= care
        run.run()
    error = max(math.exp(min(run.log_error - run.log_area, 0)) for run in runs)
    error += total.claims.risk.survival_error + 2e-8
    if not error <= ACCURACY:
        raise GridTooLarge
    kept = [(run, part) for run in runs for part in run.smooth] + [
        (run, part) for run in runs for part in run.stepped
    ]
    pieces = Pieces(*map(np.concatenate, zip(*(part for _, part in kept), strict=True)))
    edges = np.concatenate([np.maximum(part.starts, run.start) for run, part in kept])
    stops = np.concatenate(
        [np.minimum(part.starts + part.widths, run.start + run.width) for run, part in kept]
    )
    used = np.flatnonzero(stops > edges)
    order = used[edges[used].argsort(kind="stable")]
    return Tabulated(pieces, edges[order], order, lower, end, total, one_claim, error)


def _end(total: Total, start: float, wanted: float, depth: float) -> tuple[float, bool]:
    """Where the table stops, and whether S goes on from there as that of one claim."""
    if total.claims.upper == np.inf:
        amounts, log_one, log_extra = horizon.one_claim_errors(total)
        apart = np.flatnonzero(log_extra > log_one + math.log(1e-9))
        joins = amounts[apart[-1] + 1 :] if apart.size else amounts
        log_start = log_one[min(int(amounts.searchsorted(start)), amounts.size - 1)]
        heavy = total.claims.risk.tail_index < np.inf
        if joins.size and (heavy or log_one[-joins.size] > min(log_start, 0) - 3 * depth):
            return (float(joins[0]), True) if joins[0] < wanted else (wanted, False)
    weighting = Weighting(PH(min(21 / depth, 1.0)))
    reach = horizon.horizon(total, weighting, start, wanted)
    end = reach.end
    if reach.one_claim:
        end = max(end, total.claims.rarer_than(horizon.log_one_claim(total, start) - 2 * depth))
    if end == np.inf:
        raise GridTooLarge
    return min(max(end, start * (1 + 1e-9)), wanted), False
