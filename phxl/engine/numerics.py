"""Small floating-point tools that keep digits where the obvious formula loses them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Real = float | Floats

EPS = 2.220446049250313e-16
# Stands for the log of a chance that is positive but too small even for its logarithm.
LOG_TINY = -1e300
NO_AMOUNTS: Floats = np.empty(0)


def log_complement(log_u: Real) -> Floats:
    """log(1 - u), accurate at both ends."""
    return np.where(np.greater(log_u, -0.693), np.log(-np.expm1(log_u)), np.log1p(-np.exp(log_u)))


def to_cell_digits(amounts: Floats) -> Floats:
    """A sum such as 0.1 + 0.2 as the number that a user would type for it."""
    scales = 10.0 ** (14 - np.floor(np.log10(np.abs(amounts).clip(1e-8, 1e14))))
    return np.where(np.abs(amounts) > 1e-8, np.rint(amounts * scales) / scales, amounts)


def decay_integral(rate: Real, length: Real) -> Floats:
    """The integral of exp(-rate x) over [0, length]. The length may be infinite."""
    exponent = np.multiply(rate, length)
    return np.where(np.abs(exponent) > 1e-100, -np.expm1(-exponent) / rate, length)


def product_less_one(a: Real, b: float) -> Real:
    """a b - 1 without the rounding of the product (Dekker), which matters at the edge of divergence."""
    product = a * b
    a_high, b_high = _high_half(a), _high_half(b)
    a_low, b_low = a - a_high, b - b_high
    return (product - 1) + (a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low)


def _high_half(x: Real) -> Real:
    spread = x * 134217729.0
    return spread - (spread - x)


def running_sums(terms: Floats) -> tuple[Floats, Floats]:
    """Sums of the first 0, 1, ... terms, each as a rounded value and what the rounding lost."""
    sums = np.zeros(terms.size + 1)
    np.cumsum(terms, out=sums[1:])
    added = sums[1:] - sums[:-1]
    lost = np.zeros(terms.size + 1)
    np.cumsum((sums[:-1] - (sums[1:] - added)) + (terms - added), out=lost[1:])
    return sums, lost


def range_sums(terms: Floats, first: Indices, last: Indices) -> Floats:
    """terms[first:last].sum() for each pair, accurate however small it is beside the later terms."""
    sums, lost = running_sums(terms[::-1])
    longer, shorter = terms.size - first, terms.size - last
    return (sums[longer] - sums[shorter]) + (lost[longer] - lost[shorter])


def group_sums(group: Indices, terms: Floats, groups: int) -> Floats:
    return np.bincount(group, terms, groups).astype(float, copy=False)


def ragged(counts: Indices) -> tuple[Indices, Indices]:
    """For groups of the given sizes: the group of each member, and its place within it."""
    group = np.repeat(np.arange(counts.size), counts)
    return group, np.arange(group.size) - (np.cumsum(counts) - counts)[group]


def ranks(values: Floats | Indices) -> Indices:
    """0 for the least, 1 for the next, and so on. Ids and years need no sorting."""
    if values.size and np.ptp(values) <= 16 * values.size:
        offsets = values - values.min()
        if ((places := offsets.astype(np.intp)) == offsets).all():
            return (np.cumsum(np.bincount(places) > 0) - 1)[places]
    return np.unique(values, return_inverse=True)[1]
