"""The steep fall of S just above each multiple of a limit that is far larger than most claims.

There S(k x limit + s) is close to the chance of k claims at the limit, times the chance that the others
exceed s. That product needs only a short grid, however fine. What a coarse grid gets wrong about the product,
it gets wrong about the total too, so the one corrects the other.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from phxl.engine.annual.extrapolation import BLOCK, Verdict
from phxl.engine.annual.lattice import Need
from phxl.engine.annual.level import Level
from phxl.engine.annual.pgf import Frequency
from phxl.engine.annual.sieve import Sieve
from phxl.engine.annual.total import Total
from phxl.engine.annual.weighting import Weighting
from phxl.engine.numerics import Floats

_FEWEST_BLOCKS = 64
"""In one limit."""
_MOST_HITS = 40
_MOST_TERMS = 2000


class LimitSieve(Sieve):
    @cached_property
    def _others(self) -> dict[int, tuple[float, Frequency]]:
        return {}

    def settle_otherwise(self, verdict: Verdict) -> None:
        blocks, claims = self.blocks, self.total.claims
        per_limit = claims.upper / blocks.width
        if not _FEWEST_BLOCKS <= per_limit < blocks.high or claims.has_stray_atoms:
            return
        finest = self.levels[-1]
        if self.total.lattice(finest.spread).mean * finest.step > claims.upper / 16:
            return
        span = round(per_limit)
        for hits in range(max(-(-blocks.low // span), 1), min(-(-blocks.high // span), _MOST_HITS)):
            first = hits * span - blocks.low
            count = int(np.append(blocks.open[first : first + span // 4], False).argmin())
            low = hits * claims.upper
            inside = self.start <= low * (1 + 1e-14) and low + count * blocks.width <= self.start + self.width
            if count and inside and hits < self.total.frequency.most:
                self._correct(hits, slice(first, first + count), verdict)

    def _correct(self, hits: int, run: slice, verdict: Verdict) -> None:
        claims, finest = self.total.claims, self.levels[-1]
        if hits not in self._others:
            self._others[hits] = self.total.frequency.besides(hits)
        log_ways, others = self._others[hits]
        log_atom = float(claims.risk.log_survival(np.array([claims.upper * (1 - 1e-13)]))[0])
        total = replace(self.total, frequency=others)
        weighting = Weighting(self.weighting.curve, log_ways + hits * log_atom)
        if weighting.log_factor > -1 or others.mean == 0 or others.terms > _MOST_TERMS:
            return
        gaps, mismatch = [], 0.0
        for level in self.levels[-3:]:
            scale = math.exp(min(level.log_unit - verdict.log_unit, 600))
            found = self.blocks.rows(level, level.areas)[run].ravel() * scale
            product = _on_grid(total, weighting, level, found.size, verdict.log_unit)
            gaps.append(float(found.sum() - product.sum()))
            mismatch = abs(found[0] / product[0] - 1)
        known = math.exp(min(self.log_known - verdict.log_unit, 600))
        first_cell = float(self.blocks.rows(finest, finest.areas)[run.start, 0])
        earlier, gap = (gaps[i + 1] + (gaps[i + 1] - gaps[i]) / 3 for i in (0, 1))
        error = 2 * abs(gap - earlier) + mismatch * first_cell / 2 + 2 * float(verdict.noise[run].sum())
        if not error < self.target * known / (3 * hits**2):
            return
        width = (run.stop - run.start) * self.blocks.width
        near = Sieve(total, weighting, 0.0, width, self.log_known)
        near.target = self.target / (10 * hits**2)
        near.run()
        area, near_error = np.exp(np.array([near.log_area, near.log_error]) - verdict.log_unit)
        chosen = np.zeros(self.blocks.open.size, bool)
        chosen[run] = True
        shares = chosen / np.count_nonzero(chosen)
        self.add(chosen, verdict._replace(areas=shares * (area + gap), errors=shares * (error + near_error)))


def _on_grid(total: Total, weighting: Weighting, level: Level, cells: int, log_unit: float) -> Floats:
    spread = level.spread._replace(log_s=level.spread.log_s[: cells + BLOCK])
    log_s = total.lattice(spread).survival(0, cells, Need(np.inf)).part(0, cells).log_s
    return np.exp(weighting.log_inside(log_s) + math.log(level.step) - log_unit)
