"""Tanh-sinh quadrature of falling functions, over many intervals at once."""

from collections.abc import Callable

import numpy as np

from phxl.engine.numerics import Floats, Indices

# (job of each row, amounts) to the log of that job's integrand. The jobs come in rising order.
LogHeight = Callable[[Indices, Floats], Floats]

# An endless tail is integrated to here, and continued as a power.
FAR = 1e280

_STEP = 1 / 8
_LEVELS = _STEP * np.arange(-26, 27)
_PLACES = 1 / (1 + np.exp(-np.pi * np.sinh(_LEVELS)))
_FINE = _STEP * np.pi * np.cosh(_LEVELS) * _PLACES * _PLACES[::-1]
_COARSE = np.where(np.arange(_FINE.size) % 2 == 0, 2 * _FINE, 0)
_WEIGHTS = np.column_stack([_FINE, _FINE - _COARSE])

_TOLERANCE = 1e-10
_NEGLIGIBLE = 1e-13
_ROUNDING = 1e-13
_MOST_ROUNDS = 40
_MOST_PANELS_A_JOB = 400
# Multiples of its start at which a long interval is first cut.
_LADDER = np.exp([0.0, 3, 8, 20, 50, 120, 300, 700])


def integrate(
    log_height: LogHeight, jobs: int, job: Indices, start: Floats, width: Floats, rounds_ahead: int = 0
) -> tuple[Floats, Floats]:
    """Each job's integral over its intervals, and the absolute error.

    The integrand must be smooth within an interval. `rounds_ahead` cuts each in three that many times first.
    """
    total, error = np.zeros(jobs), np.zeros(jobs)
    endless = width == np.inf
    if endless.any():
        beyond, doubt = _power_tail(log_height, job[endless])
        total[job[endless]], error[job[endless]] = beyond, doubt
        width = np.where(endless, FAR - start, width)
    job, start, width = _laddered(job, start, width)
    for _ in range(rounds_ahead):
        job, start, width = _split(job, start, width)
    allowance = np.bincount(job, minlength=jobs) + _MOST_PANELS_A_JOB
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        # A falling function lies between its values at the two ends, which often settles a panel.
        high, low = np.exp(
            log_height(job, np.column_stack([start, start + width])) + np.log(width)[:, None]
        ).T
        value, doubt = (high + low) / 2, np.abs(high - low) / 2
        known = total + np.bincount(job, low, jobs)
        sloping = ~(doubt <= _NEGLIGIBLE * known[job])
        if sloping.any():
            value[sloping], doubt[sloping] = _rule(log_height, job[sloping], start[sloping], width[sloping])
        rough = doubt > _TOLERANCE * np.maximum(value, (total + np.bincount(job, value, jobs))[job] / 16)
        rough &= (np.bincount(job, minlength=jobs) < allowance)[job] & (rounds_left > 0)
        total += np.bincount(job[~rough], value[~rough], jobs)
        error += np.bincount(job[~rough], doubt[~rough], jobs)
        if not rough.any():
            break
        job, start, width = _split(job[rough], start[rough], width[rough])
    return total, error + _ROUNDING * total


def _offsets(start: Floats, width: Floats, places: Floats) -> tuple[Floats, Floats]:
    """How far into each panel `places` of 0 to 1 lie (on a log scale above 0), and the stretch there."""
    base = np.where(start > 0, start, width)[:, None]
    span = np.where(start > 0, np.log1p(width / base[:, 0]), 0)[:, None]
    offsets = np.where(span > 0, base * np.expm1(span * places), width[:, None] * places)
    return offsets, np.where(span > 0, (base + offsets) * span, width[:, None])


def _rule(log_height: LogHeight, job: Indices, start: Floats, width: Floats) -> tuple[Floats, Floats]:
    offsets, stretch = _offsets(start, width, _PLACES)
    value, difference = (np.exp(log_height(job, start[:, None] + offsets) + np.log(stretch)) @ _WEIGHTS).T
    return value, np.abs(difference)


def _split(job: Indices, start: Floats, width: Floats) -> tuple[Indices, Floats, Floats]:
    offsets = _offsets(start, width, np.linspace(0, 1, 4))[0]
    offsets[:, -1] = width
    return _panels(job, start, offsets)


def _laddered(job: Indices, start: Floats, width: Floats) -> tuple[Indices, Floats, Floats]:
    rungs = np.where(start > 0, start, np.inf)[:, None] * (_LADDER[1:] - 1)
    offsets = np.column_stack([np.zeros(job.size), np.minimum(rungs, width[:, None]), width])
    return _panels(job, start, offsets)


def _panels(job: Indices, start: Floats, offsets: Floats) -> tuple[Indices, Floats, Floats]:
    widths = np.diff(offsets)
    row, column = np.nonzero(widths > 0)
    return job[row], start[row] + offsets[row, column], widths[row, column]


def _power_tail(log_height: LogHeight, job: Indices) -> tuple[Floats, Floats]:
    """The integral beyond FAR, from the slope of the integrand on log scales, which is measured twice."""
    span = 60.0
    logs = log_height(job, np.tile(FAR * np.exp([-2 * span, -span, 0]), (job.size, 1)))
    height = np.exp(logs[:, 2] + np.log(FAR))
    decay = -np.diff(logs) / span - 1
    early, late = np.where(decay > 0, height[:, None] / decay, np.inf).T
    doubt = np.abs(early - late) + late * 1e-14 / np.abs(decay[:, 1])
    return np.where(height > 0, late, 0), np.where(height > 0, doubt, 0)
