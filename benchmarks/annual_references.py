"""Prices of annual totals by methods that share no code with phxl, and use no FFT.

Each function gives the total's survival function, or its price, for one kind of claim.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

Curve = Callable[[np.ndarray], np.ndarray]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2


class Distortion(NamedTuple):
    text: float | str
    g: Curve
    corner: float | None = None


def ph(r: float) -> Distortion:
    return Distortion(r, lambda u: u**r)


def wang(a: float) -> Distortion:
    return Distortion(f"wang({a!r})", lambda u: special.ndtr(special.ndtri(u) + a))


def dual(a: float) -> Distortion:
    return Distortion(f"dual({a!r})", lambda u: -np.expm1(a * np.log1p(-u)))


def tvar(p: float) -> Distortion:
    return Distortion(f"tvar({p!r})", lambda u: np.minimum(u / (1 - p), 1), 1 - p)


def count_chances(family: str, mean: float, variance: float) -> np.ndarray:
    """P(N = n) from n = 0 until it underflows."""
    beta = variance / mean - 1
    n = np.arange(int(mean + 40 * math.sqrt(variance) + 1500 * max(beta, 0) + 200))
    if family == "poisson":
        return stats.poisson.pmf(n, mean)
    if family == "binomial":
        return stats.binom.pmf(n, round(-mean / beta), -beta)
    if family == "negbin":
        return stats.nbinom.pmf(n, mean / beta, 1 / (1 + beta))
    if family == "genpoisson":
        theta, spread = mean / math.sqrt(1 + beta), 1 - 1 / math.sqrt(1 + beta)
        size = theta + n * spread
        logs = math.log(theta) + (n - 1) * np.log(size) - size - special.gammaln(n + 1)
    else:
        # The Poisson-inverse Gaussian is K(n - 1/2, x) y^n / n!, and K rises stably by its recurrence.
        x, y = mean / beta * math.sqrt(1 + 2 * beta), mean / math.sqrt(1 + 2 * beta)
        ratios = [1.0]
        for order in range(1, n.size - 1):
            ratios.append(1 / ratios[-1] + (2 * order - 1) / x)
        logs = np.append(0.0, np.cumsum(np.log(np.array(ratios) * y / n[1:])))
    return np.exp(logs - special.logsumexp(logs))


def _panels(f: Curve, low: np.ndarray, width: np.ndarray) -> np.ndarray:
    return f((low[:, None] + width[:, None] * _NODES).ravel()).reshape(low.size, -1) @ _WEIGHTS * width


def price(survival: Curve, distortion: Distortion, low: float, high: float, cuts: Sequence[float]) -> float:
    """The integral of g(S) by Gauss panels, which are halved until that changes nothing."""

    def height(t: np.ndarray) -> np.ndarray:
        return distortion.g(survival(t).clip(0, 1))

    def above_corner(t: float) -> float:
        return survival(np.array([t]))[0] - distortion.corner

    if distortion.corner and above_corner(max(low, 1e-300)) > 0 > above_corner(high):
        cuts = [*cuts, optimize.brentq(above_corner, max(low, 1e-300), high, rtol=1e-14, maxiter=500)]
    edges = np.unique(np.clip([low, high, *cuts], low, high))
    starts, widths = edges[:-1], np.diff(edges)
    whole, total = _panels(height, starts, widths), 0.0
    for _ in range(40):
        starts, widths = np.column_stack([starts, starts + widths / 2]).ravel(), widths.repeat(2) / 2
        halves = _panels(height, starts, widths)
        coarse = (np.abs(halves[::2] + halves[1::2] - whole) > 1e-11 * (total + halves.sum())).repeat(2)
        total += halves[~coarse].sum()
        starts, widths, whole = starts[coarse], widths[coarse], halves[coarse]
        if not 0 < starts.size < 2000:
            break
    return float(total + whole.sum())


def gamma_total(chances: np.ndarray, shape: float) -> Curve:
    """n gamma claims of scale 1 add up to one of n times the shape."""
    n = np.flatnonzero(chances[1:]) + 1
    more = np.append(np.cumsum(chances[n][::-1])[::-1], 0)

    def at(t: float) -> float:
        low, high = n.searchsorted(
            [(t - 40 * math.sqrt(t) - 700) / shape, (t + 10 * math.sqrt(t) + 40) / shape]
        )
        return chances[n[low:high]] @ special.gammaincc(n[low:high] * shape, t) + more[high]

    return np.vectorize(at)


def two_claims(claim: stats.rv_continuous, limit: float, one: float, two: float) -> Curve:
    """One or two claims with these chances, each capped at `limit`, by integrating over the smaller one."""
    graded = 2.0 ** np.arange(-70, 1)
    shares, widths = np.append(0.0, graded[:-1]), np.diff(graded, prepend=0.0)
    nodes, weights = (shares[:, None] + widths[:, None] * _NODES).ravel(), np.outer(widths, _WEIGHTS).ravel()

    def at(t: float) -> float:
        if t >= 2 * limit:
            return 0.0
        least, half = max(t - limit, 0.0), t / 2
        x = least + (half - least) * nodes
        # Taking S(t - least) out of the integrand tames a density that is infinite at 0.
        base = claim.sf(t - least)
        mass = (
            claim.cdf(half) - claim.cdf(least) if claim.cdf(half) < 0.5 else claim.sf(least) - claim.sf(half)
        )
        smaller = base * mass + (half - least) * weights @ ((claim.sf(t - x) - base) * claim.pdf(x))
        return one * claim.sf(t) * (t < limit) + two * (2 * smaller + claim.sf(half) ** 2)

    return np.vectorize(at)


def pareto_total(mean: float, alpha: int) -> Curve:
    """Poisson claims with S(x) = (1 + x)^-alpha, by integrating the Laplace transform along its branch cut.

    For a mean up to 3 the cut is the whole contour. From 300 on, it leaves the cut at the saddle point.
    """

    def exponent(s: np.ndarray) -> np.ndarray:
        transform = np.exp(s) * special.exp1(s)
        for order in range(1, alpha):
            transform = (1 - s * transform) / order
        return -mean * s * transform

    def integral(f: Curve, edges: np.ndarray) -> float:
        return _panels(f, edges[:-1], np.diff(edges)).sum() / math.pi

    centre, sd = mean / (alpha - 1), math.sqrt(2 * mean / (alpha - 1) / max(alpha - 2, 1))
    trials = np.geomspace(1 / sd, max(1.0, 2 / sd), 200)
    heights, upwards = exponent(-trials + 0j).real, np.linspace(0, 60 / sd, 121)

    def up_from(x: float, t: float) -> float:
        return integral(lambda y: (np.exp(exponent(s := x + 1j * y) + s * t) / s).real, upwards)

    def along_cut(end: float, t: float) -> float:
        edges = np.append(0.0, end * 2.0 ** np.arange(-24, 0.1, 0.5))
        return integral(lambda x: np.exp(exponent(-x + 0j) - x * t).imag / -x, edges)

    def at(t: float) -> float:
        if mean <= 3:
            return along_cut(70 / (1 + t), t)
        if t < centre + sd:
            return 1.0 if t < centre - 12 * sd else 1 - up_from(max((centre - t) / sd, 1) / sd, t)
        levels = heights - trials * t
        low = np.argmax(np.diff(levels, append=np.inf) > 0)
        upright = up_from(-trials[low], t) if levels[low] > -200 else 0.0
        return along_cut(min(trials[low], 400 / (t - centre)), t) - upright

    return np.vectorize(at)


def many_claims(
    mean: float, layer: Curve, limit: float, knots: Sequence[float]
) -> tuple[Curve, float, float]:
    """A nearly normal Poisson total by Bromwich's integral through the saddle, with its mean and sd."""
    edges = np.union1d([0.0, *np.minimum(knots, limit)], limit * 2.0 ** np.arange(-60, 0.1, 0.5))
    x = (edges[:-1, None] + np.diff(edges)[:, None] * _NODES).ravel()
    weights = mean * layer(x) * np.outer(np.diff(edges), _WEIGHTS).ravel()
    centre, sd = weights.sum(), math.sqrt(2 * weights @ x)
    y, steps = (np.arange(20)[:, None] + _NODES).ravel() * 0.6 / sd, np.tile(_WEIGHTS, 20) * 0.6 / sd
    tilts = np.array([-8, -6, -4, -1.5, *np.arange(1, 30, 1.5)]) / sd
    s = tilts[:, None] + 1j * y
    exponents = s * ((np.exp(np.outer(tilts, x)) * weights) @ np.exp(1j * np.outer(x, y)))

    def survival(t: np.ndarray) -> np.ndarray:
        best = (exponents[:, 0].real - np.outer(t, tilts)).argmin(axis=1)
        return (np.exp(exponents[best] - s[best] * t[:, None]) / s[best]).real @ steps / math.pi + (best < 4)

    return survival, centre, sd


def step_price(outcomes: np.ndarray, chances: np.ndarray, g: Curve, low: float, high: float) -> float:
    order = outcomes.argsort()
    survival = np.cumsum(chances[order][::-1])[::-1].clip(0, 1)
    return float(g(survival) @ np.diff(np.append(0.0, outcomes[order]).clip(low, high)))


def table_total(counts: np.ndarray, sizes: np.ndarray, chances: np.ndarray, least: float) -> tuple:
    """Every multinomial split of every count, as outcomes and chances, but for those rarer than `least`."""
    most = int(np.flatnonzero(counts > least)[-1])
    k = np.arange(most + 1)
    n, total, logs = np.zeros(1, int), np.zeros(1), np.zeros(1)
    for size, chance in zip(sizes, chances, strict=True):
        old, new = np.nonzero(n[:, None] <= most - k)
        n, total = n[old] + new, total[old] + size * new
        logs = logs[old] + (k * math.log(chance) - special.gammaln(k + 1))[new]
    return total, counts[n] * np.exp(logs + special.gammaln(k + 1)[n])


def panjer(mean: float, variance: float, masses: np.ndarray, length: int) -> np.ndarray:
    """The chances of a Poisson or negative binomial total on a lattice."""
    beta = variance / mean - 1
    a, b, rest = beta / (1 + beta), (mean - beta) / (1 + beta), masses[1:].sum()
    reach = masses.size - 1
    kernels = np.array([a * masses, b * masses * np.arange(masses.size)])[:, :0:-1] / (1 - a * masses[0])
    chances = np.zeros(length)
    chances[0] = math.exp(-mean * rest) if beta == 0 else math.exp(-mean / beta * math.log1p(beta * rest))
    for k in range(1, length):
        plain, sized = kernels[:, max(reach - k, 0) :] @ chances[max(k - reach, 0) : k]
        chances[k] = plain + sized / k
    return chances


def panjer_price(
    mean: float,
    variance: float,
    layer: Curve,
    limit: float,
    g: Curve,
    span: tuple[float, float, float],
    cells: int,
) -> tuple[float, float]:
    """From three grids, with its own relative error. `span` is the layer and the total's end, in limits."""
    low, high, end = span
    prices = []
    for count in (cells, 2 * cells, 4 * cells):
        step = limit / count
        graded = np.append(0.0, step * 2.0 ** np.arange(-50, 1))
        means = _panels(layer, step * np.arange(count), np.full(count, step)) / step
        means[0] = _panels(layer, graded[:-1], np.diff(graded)).sum() / step
        chances = panjer(mean, variance, -np.diff(np.concatenate([[1.0], means, [0.0]])), int(end * count))
        prices.append(step_price(step * np.arange(chances.size), chances, g, low * limit, high * limit))
    coarse, fine = (prices[i + 1] + (prices[i + 1] - prices[i]) / 3 for i in (0, 1))
    return fine + (fine - coarse) / 15, abs(fine - coarse) / 4 / fine
