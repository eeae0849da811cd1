"""Reference prices in mpmath: Gauss-Legendre steps marched from the attachment, with no engine code."""

from itertools import pairwise

from mpmath.calculus.quadrature import GaussLegendre

from tests.reference.curves import mp, mpf

_COARSE, _FINE = (GaussLegendre(mp).calc_nodes(degree, mp.prec) for degree in (2, 3))


def amount_at(loss, chance):
    """Where S falls to `chance`, by bisection."""
    low, step = mpf(loss.low), max(abs(mark) for mark in loss.marks) or mpf(1)
    high = low + step
    while loss.s(high) > chance:
        step *= 2 if loss.whole_numbers else max(2, mp.sqrt(step / (abs(loss.marks[0]) or step)))
        low, high = high, high + step
    for _ in range(150):
        middle = mp.sqrt(low * high) if 0 < 4 * low < high else (low + high) / 2
        low, high = (middle, high) if loss.s(middle) > chance else (low, middle)
        if high - low < abs(high) * 1e-18:
            break
    return high


def _gauss(f, left, width, nodes):
    return width / 2 * mp.fsum(weight * f(left + width * (x + 1) / 2) for x, weight in nodes)


def _march(f, start, end, so_far):
    """The integral of f over x from start to end, which may be infinite."""
    total, x, step, height = mpf(0), start, mpf(1) / 4, f(start + mpf(10) ** -32)
    for _ in range(20000):
        step = min(step, end - x)
        next_height = f(x + step * (1 - mpf(10) ** -20))
        scale = so_far + total
        negligible = max(height, next_height) * mp.exp(min(step, 50)) * step < scale * 1e-20
        if next_height < height * mp.exp(-4) and not negligible and step > 1e-25:
            step /= 4
            continue
        fine = _gauss(f, x, step, _FINE)
        gap = abs(fine - _gauss(f, x, step, _COARSE))
        # The 12-point rule has about the square of the 6-point rule's error, but not at an end of the range.
        at_an_end = x - start < step or end - x < 2 * step
        if gap > max(fine * (1e-15 if at_an_end else 1e-9), (scale + fine) * 1e-17) and step > 1e-25:
            step /= 2
            continue
        died_away = next_height <= height and next_height * max(x - start, 1) * 1e10 <= scale * 1e-16
        total, x, height = total + fine, x + step, next_height
        if x >= end - mpf(10) ** -30 or died_away:
            return total
        step *= 3 if gap < max(fine * 1e-13, scale * 1e-21) else 1.3
    raise AssertionError("the reference integral did not finish")


def integral(h, start, end, marks):
    """The integral of h(t) from start to end."""
    size = max(abs(mark) for mark in marks) or 1
    edges = [start, *sorted({mark for mark in marks if start < mark < end}), end]
    total = mpf(0)
    for low, high in pairwise(edges):
        # t = origin + e^x, with the origin a little below the piece, so that gains need no special case.
        offset = low if low > 0 else min(high - low, size) * mpf(10) ** (-22 if low == 0 else 0)
        origin = low - offset
        total += _march(
            lambda x, origin=origin: mp.exp(x) * h(origin + mp.exp(x)),
            mp.log(offset),
            mp.log(high - origin),
            total,
        )
    return total


def price(loss, bend, attachment, limit):
    start, end = mpf(attachment), min(mpf(attachment) + limit, loss.high)
    if end <= start:
        return mpf(0)
    if end == mp.inf and not (bend.power and bend.power * loss.alpha > 1):
        return mp.inf
    floor = bend.g(mp.exp(-(mpf(10) ** 30))) if bend.power == 0 else 0

    def h(t):
        u = loss.s(t)
        return bend.g(u) if u else floor

    if loss.whole_numbers:
        return _sum_of_steps(h, start, end, floor)
    corners = [amount_at(loss, level) for level in bend.corners]
    return integral(h, start, end, [*loss.marks, loss.low, *corners])


def _sum_of_steps(h, start, end, floor):
    total, t = mpf(0), start
    while t < end:
        height, following = h(t), min(mp.floor(t) + 1, end)
        total, t = total + height * (following - t), following
        if height - floor < total * 1e-22:
            return total + (floor * (end - t) if floor else 0)
    return total


def mean(loss, bend):
    low = min(loss.low, 0)
    return low + price(loss, bend, low, mp.inf)
