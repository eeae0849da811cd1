"""The area under g(S(t)) across a layer, by other means than the engine's.

Only S and g themselves come from the engine. A smooth S is integrated by tanh-sinh quadrature, and a table is
priced as an expectation under the distorted probabilities.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from phxl.audit.second.approx import Approx
from phxl.audit.second.quadrature import FAR, integrate
from phxl.engine.errors import NoAnswer
from phxl.engine.numerics import Floats, Indices
from phxl.engine.risks.base import Reach, Risk
from phxl.engine.risks.discrete import Discrete

QUADRATURE = "tanh-sinh quadrature"
SEARCH = "a search of S"
EXPECTATION = "expectation under the distorted probabilities"

_LOG_FLOOR = -1e300
_PIECES_AT_ONCE = 6000


class Weighting(Protocol):
    """A function of S, such as a distortion. It rises or falls steadily between its kinks."""

    def log_g(self, log_u: Floats) -> Floats: ...

    @property
    def log_kinks(self) -> tuple[float, ...]: ...


@dataclass(frozen=True, eq=False)
class Falling:
    """A survival function made here from a risk's, so that a moment or a distance becomes an area."""

    log_survival: Callable[[Floats], Floats]
    lower: float
    upper: float
    knots: Floats
    landmarks: tuple[float, ...]


class Job(NamedTuple):
    """`g` is a weighting, or the power to which S is raised."""

    risk: Any
    start: float
    width: float
    g: Weighting | float


def weigh(g: Weighting | float | Floats, log_s: Floats) -> Floats:
    """g(S), where S = 0 gives 0 whatever g is."""
    held = np.maximum(log_s, _LOG_FLOOR)
    return np.where(
        log_s == -np.inf, 0.0, np.exp(g * held if isinstance(g, float | np.ndarray) else g.log_g(held))
    )


def power_of(g: Weighting | float) -> float:
    """g(u) behaves like u to this power near 0."""
    return g if isinstance(g, float) else float(getattr(g, "power", 0.5))


def first_amount(risk: Risk | Falling, log_level: float, low: float, high: float) -> float:
    """The least amount from `low` to `high` at which log S is at most `log_level`."""

    # Floats of one sign are in the order of their bits, so a dozen rounds reach neighbouring floats.
    def rank(amount: float) -> int:
        return int(np.float64(abs(amount)).view(np.int64)) * (1 if amount > 0 else -1)

    first, last, found = rank(low), rank(min(high, FAR)), min(high, FAR)
    while first < last:
        ranks = np.array([first + (last - first) * step // 32 for step in range(32)])
        amounts = np.abs(ranks).view(np.float64) * np.sign(ranks)
        index = int(np.argmax(np.append(risk.log_survival(amounts) <= log_level, True)))
        if index < ranks.size:
            last, found = int(ranks[index]), float(amounts[index])
        first = int(ranks[index - 1]) + 1 if index else last
    return found


def areas(jobs: Sequence[Job], *, careful: bool = False) -> list[tuple[Approx, str]]:
    """Each area and its method. `careful` cuts the range differently, to rule out a chance agreement."""
    groups: dict[tuple[int, int], list[int]] = {}
    for index, (risk, _, _, g) in enumerate(jobs):
        groups.setdefault((id(risk), 0 if isinstance(g, float) else id(g)), []).append(index)
    batch = _Batch(jobs, careful)
    for members in groups.values():
        try:
            batch.add(members)
        except NoAnswer:
            batch.errors[members] = np.inf
    batch.flush()
    found = map(Approx, batch.values.tolist(), batch.errors.tolist())
    return list(zip(found, batch.methods, strict=True))


class _Batch:
    """Gathers the smooth pieces of many layers, of many risks, into one integration."""

    def __init__(self, jobs: Sequence[Job], careful: bool) -> None:
        self._jobs = jobs
        self._careful = careful
        self.values, self.errors = np.zeros(len(jobs)), np.zeros(len(jobs))
        self.methods = [QUADRATURE] * len(jobs)
        self._owners: list[tuple[Any, Weighting | None]] = []
        # For each job in hand: its index, its owner, its power, and where it ends.
        self._members: list[tuple[int, int, float, float]] = []
        self._pieces: list[tuple[int, float, float]] = []

    def add(self, members: list[int]) -> None:
        """Jobs that have the same risk, and either the same weighting or a power each."""
        jobs = [self._jobs[index] for index in members]
        whole, g = jobs[0].risk, None if isinstance(jobs[0].g, float) else jobs[0].g
        first, last = min(job.start for job in jobs), max(job.start + job.width for job in jobs)
        risk = whole
        if isinstance(whole, Risk):
            depth = 50 / min(power_of(job.g) or 1 for job in jobs)
            risk = whole.prepared(Reach(max(job.start for job in jobs), last, getattr(g, "depth", depth)))
        lower, upper = risk.lower, risk.upper
        if upper < whole.upper:
            # A count's table stops where S is negligible, but a minimum rate on line does not.
            for index, job in zip(members, jobs, strict=True):
                if floor := float(weigh(job.g, np.array(_LOG_FLOOR))):
                    self.values[index] += floor * max(
                        min(job.start + job.width, whole.upper) - max(job.start, upper), 0
                    )
        if isinstance(risk, Discrete) and power_of(jobs[0].g) <= 1 and (g is None or hasattr(g, "power")):
            values, errors = _expectations(risk, jobs)
            self.values[members] += values
            self.errors[members] += errors
            for index in members:
                self.methods[index] = EXPECTATION
            return
        kinks = (
            [first_amount(risk, level, max(first, lower), min(last, upper)) for level in g.log_kinks]
            if g
            else []
        )
        cuts = sorted({0.0, *risk.knots.tolist(), *risk.landmarks, *kinks})
        if cuts[-1] <= 0:
            cuts.append(-cuts[0] or 1.0)
        at_one = float(weigh(g, np.zeros(1))[0]) if g else 1.0
        self._owners.append((risk, g))
        for index, (_, start, width, power) in zip(members, jobs, strict=True):
            if start < lower:
                certain = min(lower - start, width)
                self.values[index] += certain * at_one
                start, width = lower, width - certain
            width = min(width, upper - start)
            if width > 0:
                self._cut(start, width, cuts)
                self._members.append(
                    (index, len(self._owners) - 1, power if isinstance(power, float) else 1.0, start + width)
                )
            if len(self._pieces) > _PIECES_AT_ONCE:
                self.flush()

    def _cut(self, start: float, width: float, cuts: list[float]) -> None:
        member, left = len(self._members), start
        for cut in cuts[bisect_right(cuts, start) : bisect_left(cuts, start + width)]:
            self._pieces.append((member, left, cut - left))
            left = cut
        self._pieces.append((member, left, width - (left - start)))

    def flush(self) -> None:
        if not self._pieces:
            return
        index, owner, power, end = map(np.array, zip(*self._members, strict=True))
        member, start, width = map(np.array, zip(*self._pieces, strict=True))
        self._members, self._pieces = [], []

        def log_height(rows: Indices, amounts: Floats) -> Floats:
            amounts, owners = np.minimum(amounts, end[rows, None]), owner[rows]
            logs = np.empty(amounts.shape)
            edges = [0, *(np.flatnonzero(np.diff(owners)) + 1).tolist(), rows.size]
            for low, high, number in zip(edges, edges[1:], owners[edges[:-1]].tolist(), strict=False):
                risk, g = self._owners[number]
                log_s = risk.log_survival(amounts[low:high].ravel())
                log_g = g.log_g(np.maximum(log_s, _LOG_FLOOR)) if g else log_s
                logs[low:high] = log_g.reshape(high - low, -1)
            return np.maximum(logs, _LOG_FLOOR) * power[rows, None]

        values, errors = integrate(log_height, index.size, member, start, width, 2 * self._careful)
        self.values[index] += values
        self.errors[index] += errors


def _expectations(table: Discrete, jobs: list[Job]) -> tuple[Floats, Floats]:
    """Each outcome's payment times its distorted probability, which is the fall in g(S) there."""
    x, log_s = table.outcomes, np.concatenate([[0.0], table.log_exceedance])
    start, width = np.array([job.start for job in jobs]), np.array([job.width for job in jobs])
    first, last = x.searchsorted(start, "right"), x.searchsorted(start + width, "right")
    by_g: dict[object, list[int]] = {}
    for index, job in enumerate(jobs):
        by_g.setdefault(job.g if isinstance(job.g, float) else None, []).append(index)
    values, errors = np.zeros(len(jobs)), np.zeros(len(jobs))
    for members in by_g.values():
        low, high = int(first[members].min()), int(last[members].max())
        heights = weigh(jobs[members[0]].g, log_s[low : high + 1])
        begin, end, origin = first[members] - low, last[members] - low, start[members].min()
        paid = np.append(np.cumsum((-np.diff(heights) * (x[low:high] - origin))[::-1])[::-1], 0.0)
        inside = paid[begin] - paid[end] - (start[members] - origin) * (heights[begin] - heights[end])
        values[members] = inside + np.where(heights[end] > 0, width[members] * heights[end], 0)
        rounding = np.where(end > begin, paid[begin], 0) + values[members]
        errors[members] = rounding * 1e-14 * math.sqrt(high - low + 1)
    return values, errors
