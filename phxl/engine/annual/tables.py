"""Totals of claims from a table, where their outcomes are few enough to be listed exactly."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import gammaln

from phxl.engine.annual.budget import Budget, GridTooLarge
from phxl.engine.annual.claims import common_unit, nearest_nodes
from phxl.engine.annual.lattice import MARGIN, Need
from phxl.engine.annual.pgf import log_probabilities
from phxl.engine.annual.total import Total
from phxl.engine.numerics import Floats, ragged
from phxl.engine.risks.discrete import Discrete, from_log_exceedance

_SMALL_LATTICE = 2**14
_LARGEST_LATTICE = 2**20
_FEW_COMBINATIONS = 700_000
_MOST_COMBINATIONS = 6_000_000
_MOST_CLAIMS = 4000
_LARGEST_ERROR = 2e-7

Depth = Callable[[float], float]
"""log S -> how much further it must fall to be negligible."""


def exact_table(total: Total, low: float, start: float, end: float, depth: Depth) -> Discrete | None:
    """The total, right from `low` to `end`, or until S is negligible beside S(start)."""
    table = total.claims.risk
    if not isinstance(table, Discrete):
        return None
    if table.upper == 0:
        return table
    try:
        step = _lattice_step(table)
        found = _on_lattice(total, step, (low, start, end), depth, _SMALL_LATTICE)
        found = found or _by_combinations(total, table, (start, end), depth, _FEW_COMBINATIONS)
        return found or _on_lattice(total, step, (low, start, end), depth, _LARGEST_LATTICE)
    except GridTooLarge:
        return None


def long_table(total: Total, start: float, end: float, depth: Depth) -> Discrete | None:
    """The same at more cost, for when no grid has served."""
    table = total.claims.risk
    if not isinstance(table, Discrete):
        return None
    return _by_combinations(replace(total, budget=Budget()), table, (start, end), depth, _MOST_COMBINATIONS)


def _lattice_step(table: Discrete) -> float | None:
    step: float | None = table.upper
    while step is not None:
        places = nearest_nodes(table.outcomes / step)
        off = table.outcomes[places != np.round(places)]
        if not off.size:
            break
        finer = common_unit(step, float(off[-1]), table.upper, table.upper / _LARGEST_LATTICE)
        step = None if finer == step else finer
    return step


def _on_lattice(
    total: Total, step: float | None, amounts: tuple[float, float, float], depth: Depth, most: int
) -> Discrete | None:
    low, start, end = amounts
    if step is None or min(total.claims.upper, end) / step > most:
        return None
    lattice = total.lattice(total.claims.spread(step, end / step + 2 * MARGIN, total.budget))
    # The bound that places the end overstates S(start) where S sags, so the end is checked and moved on.
    for stretch in (1.3, 2.0, 4.0):
        log_s, extent = lattice.extent(start / step, lambda level: stretch * depth(level))  # noqa: B023
        last = int(min(extent, end / step)) + 2
        first = min(max(int(low / step) - 1, lattice.certain_until() - 1, 0), last - 1)
        if last - first > most:
            return None
        anchor = min(max(int(start / step * (1 + 1e-13)), first), last - 1)
        parts, error = [], 0.0
        for a, b, need in ((first, anchor, Need(np.inf)), (anchor, last, Need(stretch * depth(log_s)))):
            if a < b:
                found = lattice.survival(a, b, need).part(a, b)
                parts.append(found.log_s)
                error = max(error, need.weighted_error(found))
        tail = parts[-1]
        if error > _LARGEST_ERROR:
            return None
        if extent >= end / step or tail[-1] < tail[0] - depth(tail[0]):
            log_s_all = np.where((joined := np.concatenate(parts)) > -1e100, joined, -np.inf)
            return _table(np.arange(first, last + 1.0) * step, log_s_all, error)
    return None


def _by_combinations(
    total: Total, table: Discrete, amounts: tuple[float, float], depth: Depth, limit: int
) -> Discrete | None:
    """Lists every way of choosing claims that are above 0, up to a number of them that is never reached."""
    above = table.outcomes > 0
    sizes, log_reaching = table.outcomes[above], float(table.log_survival(np.zeros(1))[0])
    log_p = log_probabilities(table)[above] - log_reaching
    start, end = amounts
    ceiling = min(end / sizes[0] + 2, total.frequency.most)
    needed = int(start / sizes[-1]) + 1
    usual = total.frequency.mean * math.exp(log_reaching)
    if _combinations(min(max(usual, needed) + 1, ceiling), sizes.size) > limit:
        return None
    lattice = total.lattice(total.claims.spread(float(sizes[0]), 1, total.budget))
    # That many claims of the largest size exceed `start`, which bounds S(start) from below.
    handicap = -needed * float(log_p[-1])
    most = lattice.extent(needed - 1, lambda level: handicap + 1.2 * depth(level - handicap))[1]
    most = min(most, ceiling)
    if most > _MOST_CLAIMS or _combinations(most, sizes.size) > limit:
        return None
    counts = lattice.all_of(int(most))
    error = Need(np.inf).weighted_error(counts)
    if error > _LARGEST_ERROR:
        return None
    log_more = np.minimum.accumulate(np.append(0.0, counts.log_s))
    log_counts = log_more + np.log(-np.expm1(np.diff(log_more, append=-np.inf)))

    # Claims are added in rising order of size, so that each combination is met once.
    sums, log_ways, last, run = np.zeros(1), np.zeros(1), np.zeros(1, np.intp), np.zeros(1)
    totals, log_chances = [sums], [log_counts[:1]]
    for n in range(1, log_counts.size):
        parent, place = ragged(sizes.size - last)
        last, run = last[parent] + place, np.where(place == 0, run[parent] + 1, 1)
        sums, log_ways = sums[parent] + sizes[last], log_ways[parent] + log_p[last] + np.log(n / run)
        totals.append(sums)
        log_chances.append(log_ways + log_counts[n])
    outcomes = np.concatenate(totals)
    order = outcomes.argsort(kind="stable")
    outcomes, log_chance = outcomes[order], np.concatenate(log_chances)[order]
    log_s = np.logaddexp.accumulate(log_chance[:0:-1])[::-1]
    cumulative = np.exp(log_chance[:-1]).cumsum()
    log_s = np.where(cumulative < 0.5, np.log1p(-cumulative), log_s)
    distinct = np.diff(outcomes) > 1e-13 * outcomes[1:]
    return _table(outcomes[np.append(True, distinct)], log_s[distinct], error)


def _combinations(claims: float, sizes: int) -> float:
    return float(np.exp(gammaln(claims + sizes + 1) - gammaln(claims + 1) - gammaln(sizes + 1)))


def _table(outcomes: Floats, log_s: Floats, error: float) -> Discrete:
    """`log_s` is for every outcome but the last. What was cut off may be exp(-21) of a price, many times."""
    log_s = np.append(np.minimum.accumulate(np.minimum(log_s, 0)), -np.inf)
    return from_log_exceedance(outcomes, log_s, error + 1e-8)
