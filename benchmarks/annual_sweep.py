"""A seeded accuracy sweep of PH_XOL against independent references.

Run `python -m benchmarks.annual_sweep [cases of each kind] [first seed]`. The exit status is 1 on any fault.
"""

import math
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import stats

from benchmarks import annual_references as references
from phxl.functions import PH_XOL

ACCURACY = 1e-6


class Case(NamedTuple):
    cells: tuple[Any, ...]
    """The arguments of PH_XOL."""
    value: float
    doubt: float = 2e-9
    """The relative error of the reference itself."""


class Outcome(NamedTuple):
    kind: str
    seed: int
    case: Case
    error: float
    """NaN for a refusal."""
    estimate: float
    seconds: float

    @property
    def fault(self) -> str:
        if math.isnan(self.error):
            return "refused"
        if self.error > ACCURACY:
            return "missed"
        return "understated" if self.error > self.estimate + self.case.doubt else ""


def _between(rng: Generator, low: float, high: float) -> float:
    return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.4g}")


def _distortion(rng: Generator, least_r: float = 0.1, smooth: bool = False) -> references.Distortion:
    pick = rng.random()
    if pick < 0.7:
        return references.ph(float(rng.choice([least_r, 1.0, *rng.uniform(least_r, 1, 3).round(3)])))
    if pick < 0.8:
        return references.wang(_between(rng, 0.1, 2))
    if pick < 0.88 or smooth:
        return references.dual(_between(rng, 1.2, 20))
    return references.tvar(1 - _between(rng, 1e-3, 0.5))


def _count(rng: Generator, most: float, widest: float = 10) -> tuple[str, np.ndarray]:
    family = str(rng.choice(["poisson", "poisson", "binomial", "negbin", "pig", "genpoisson"]))
    mean = variance = _between(rng, 1e-3 if rng.random() < 0.5 else 0.5, most)
    text = f"poisson(mean={mean!r})"
    if family == "binomial":
        n = math.ceil(mean * _between(rng, 1.05, 30)) + 1
        text, variance = f"binomial(n={n}, p={mean / n!r})", mean * (1 - mean / n)
    elif family != "poisson":
        variance = mean * (1 + _between(rng, 0.01, widest))
        text = f"{family}(mean={mean!r}, variance={variance!r})"
    return text, references.count_chances(family, mean, variance)


def _annual_terms(rng: Generator, mean: float, sd: float) -> tuple[float, float]:
    """A deductible from none to remote, and a limit from thin to none."""
    aad = max(mean + sd * rng.uniform(-3, 12), mean * rng.random()) if rng.random() < 0.5 else 0.0
    return aad, (sd * _between(rng, 0.01, 20) + mean * (aad == 0) if rng.random() < 0.4 else math.inf)


def _moments(counts: np.ndarray, mean: float, square: float) -> tuple[float, float]:
    """The total's mean, and a measure of its spread that does not vanish with the count."""
    n = np.arange(counts.size)
    usual = counts @ n
    return usual * mean, math.sqrt(
        (usual + 1) * (square - mean**2) + (counts @ (n - usual) ** 2 + 1) * mean**2
    )


def gamma_claims(rng: Generator) -> Case:
    """Every count family, up to 100,000 claims, with densities from infinite at 0 to nearly a spike."""
    frequency, counts = _count(rng, 1e5)
    shape, scale, g = _between(rng, 0.1, 300), _between(rng, 1e-2, 1e7), _distortion(rng)
    mean, sd = _moments(counts, shape, shape * (shape + 1))
    aad, aal = _annual_terms(rng, mean, sd)
    end = min(aad + aal, shape * np.flatnonzero(counts)[-1] + 700)
    cuts = [*(mean + sd * np.arange(-12, 30, 3)), *(shape * np.arange(1, 40, 0.5) if shape > 20 else ())]
    cuts += [*(aad + sd * 4.0 ** np.arange(-2, 8))]
    value = references.price(references.gamma_total(counts, shape), g, aad, max(end, aad + 1e-9), cuts)
    severity = f"gamma(shape={shape!r}, scale={scale!r})"
    return Case((frequency, severity, 0, math.inf, g.text, aad * scale, aal * scale), value * scale)


def _continuous(rng: Generator) -> tuple[str, Any]:
    family = rng.integers(4)
    if family == 0:
        alpha = _between(rng, 0.6, 6)
        return f"pareto(alpha={alpha!r}, lambda=1000)", stats.lomax(alpha, scale=1000)
    if family == 1:
        sigma = _between(rng, 0.4, 3)
        return f"lognormal(mu=7, sigma={sigma!r})", stats.lognorm(sigma, scale=math.exp(7))
    if family == 2:
        shape = _between(rng, 0.25, 2)
        return f"weibull(shape={shape!r}, scale=1000)", stats.weibull_min(shape, scale=1000)
    shape = _between(rng, 0.2, 5)
    return f"gamma(shape={shape!r}, scale=1000)", stats.gamma(shape, scale=1000)


def two_claims(rng: Generator) -> Case:
    """Up to two claims, with heavy tails, and limits up to 20,000 times the typical claim or none."""
    (severity, claim), g = _continuous(rng), _distortion(rng)
    limit = min(_between(rng, 300, 2e7), float(claim.isf(1e-60)))
    if rng.random() < 0.3 and not severity.startswith("pareto"):
        limit = math.inf
    p = _between(rng, 1e-3, 1)
    aad, aal = _annual_terms(rng, 0.0, min(limit / 7, float(claim.isf(_between(rng, 1e-6, 0.3)))))
    end = min(aad + aal, 2 * limit, 3 * float(claim.isf(1e-290)))
    graded = 1000 * 4.0 ** np.arange(-10, 120)
    survival = references.two_claims(claim, limit, 2 * p * (1 - p), p * p)
    value = references.price(survival, g, aad, end, [*graded, limit, *(limit + graded)])
    return Case((f"binomial(n=2, p={p!r})", severity, 0, limit, g.text, aad, aal), value)


def unlimited_pareto(rng: Generator) -> Case:
    """A power tail with no limit, up to the edge of an infinite price."""
    few = rng.random() < 0.6
    count, alpha = (_between(rng, 1e-3, 3) if few else _between(rng, 300, 1e5)), int(rng.integers(3, 7))
    alpha -= few and rng.random() < 0.3
    r = round(1 / alpha + (1 - 1 / alpha) * _between(rng, 0.002, 1), 5)
    mean, sd = count / (alpha - 1), math.sqrt(2 * count + 1) / alpha
    aad, aal = _annual_terms(rng, mean, sd * _between(rng, 1, 100))
    far = 1e11 * (mean + 1)
    cuts = [*(mean + sd * np.arange(-12, 12, 3)), *(mean + sd * 3.0 ** np.arange(30))]
    value = references.price(
        references.pareto_total(count, alpha), references.ph(r), aad, min(aad + aal, far), cuts
    )
    if aal == math.inf:
        value += count**r * far ** (1 - r * alpha) / (r * alpha - 1)
    return Case(
        (f"poisson(mean={count!r})", f"pareto(alpha={alpha}, lambda=1)", 0, math.inf, r, aad, aal), value
    )


def layers(rng: Generator) -> Case:
    """Per-claim layers from working to very remote, against Panjer's recursion."""
    (severity, claim), g = _continuous(rng), _distortion(rng, smooth=True)
    attachment = float(claim.isf(_between(rng, 1e-12 if rng.random() < 0.3 else 1e-2, 0.9)))
    attachment *= rng.random() < 0.75
    reaching = float(claim.sf(attachment))
    limit = (float(claim.isf(reaching / 2)) - attachment) * _between(rng, 0.1, 30)
    mean = min(_between(rng, 1e-3, 40) / reaching, _between(rng, 1, 1e5))
    variance = mean * (1 + (rng.random() < 0.4) * min(rng.random() / reaching, mean))
    frequency = f"negbin(mean={mean!r}, variance={variance!r})"
    usual, spread = mean * reaching, (variance / mean - 1) * reaching
    aad = int(rng.integers(0, 8 * (3 + usual))) / 8 * (rng.random() < 0.5)
    aal = int(rng.integers(1, 40)) / 8 if rng.random() < 0.4 else math.inf
    chances = references.count_chances("negbin" if spread else "poisson", usual, usual * (1 + spread + 1e-9))
    end = (
        aad
        + np.flatnonzero(chances > 1e-11 ** (1 / g.text if isinstance(g.text, float) else 2) * chances[1])[-1]
        + 3
    )
    value, doubt = references.panjer_price(
        mean, variance, lambda x: claim.sf(attachment + x), limit, g.g, (aad, aad + aal, end), 64
    )
    return Case(
        (frequency, severity, attachment, limit, g.text, aad * limit, aal * limit), value, doubt + 2e-9
    )


def many_claims(rng: Generator) -> Case:
    """Up to 100,000 claims under a limit, from a family or from a list."""
    (severity, claim), g = _continuous(rng), _distortion(rng)
    mean, limit = _between(rng, 500, 1e5), min(_between(rng, 300, 1e6), float(claim.isf(1e-30)))
    layer, listed = claim.sf, np.empty(0)
    if rng.random() < 0.35:
        listed = np.sort(claim.rvs(int(_between(rng, 8, 1000)), random_state=rng))
        severity, layer = listed[:, None].tolist(), lambda x: 1 - listed.searchsorted(x) / listed.size
    survival, centre, sd = references.many_claims(mean, layer, limit, listed)
    # The reference needs a total that is not lumpy at multiples of the limit.
    if limit > sd / 6 or mean * (1 - layer(limit / 1.3)) < 100 or 0 < np.sum(listed < limit) < 6:
        return many_claims(rng)
    aad, aal = _annual_terms(rng, centre, sd)
    cuts = centre + sd * np.arange(-10, 30, 2)
    value = references.price(survival, g, aad, min(aad + aal, centre + 36 * sd), cuts)
    return Case((f"poisson(mean={mean!r})", severity, 0, limit, g.text, aad, aal), value)


def small_tables(rng: Generator) -> Case:
    """A few outcomes, round or incommensurate, against a list of every total."""
    g, outcomes = _distortion(rng), int(rng.integers(2, 6))
    frequency, counts = _count(rng, {2: 2000, 3: 60, 4: 8, 5: 1}[outcomes], 2)
    sizes = np.exp(rng.uniform(0, rng.uniform(0.5, 5), outcomes)) * 1000
    sizes = sizes.round(int(rng.choice([-2, 0, 9, 9])))
    chances = rng.dirichlet(np.full(outcomes, 0.7)).clip(1e-6)
    chances /= chances.sum()
    aad, aal = _annual_terms(rng, *_moments(counts, chances @ sizes, chances @ sizes**2))
    power = g.text if isinstance(g.text, float) else 0.5
    needed = int(aad / sizes.max()) + 1
    least = counts[needed:].sum() * chances[sizes.argmax()] ** min(needed, 8) * 1e-12 ** (1 / power)
    if (
        math.comb(int(np.count_nonzero(counts > least) + counts.argmax()) + outcomes, outcomes) > 6e6
        or not least
    ):
        return small_tables(rng)
    value = references.step_price(*references.table_total(counts, sizes, chances, least), g.g, aad, aad + aal)
    return Case((frequency, np.column_stack([sizes, chances]).tolist(), 0, math.inf, g.text, aad, aal), value)


def claim_ranges(rng: Generator) -> Case:
    """Up to 75,000 claims. They are whole numbers for the reference, and a little blurred for phxl."""
    g, count = _distortion(rng), int(_between(rng, 30, 75000))
    claims = (rng.pareto(_between(rng, 1, 3), count) + 1) * 500 // 1
    attachment, limit = float(np.quantile(claims, rng.uniform(0, 0.9)) // 1), int(rng.integers(500, 4000))
    losses = (claims - attachment).clip(0, limit).astype(int)
    mean = _between(rng, 1e-3 if rng.random() < 0.3 else 1, 20)
    counts = references.count_chances("poisson", mean, mean)
    aad, aal = _annual_terms(rng, *_moments(counts, losses.mean(), (losses**2.0).mean()))
    power = g.text if isinstance(g.text, float) else 0.5
    usual = references.count_chances("poisson", *[mean * losses.mean() / losses.max() * 3] * 2)
    end = aad + losses.max() * (np.flatnonzero(usual > 1e-11 ** (1 / power) * usual[1])[-1] + 3)
    chances = references.panjer(mean, mean, np.bincount(losses) / count, int(end))
    value = references.step_price(np.arange(float(chances.size)), chances, g.g, aad, aad + aal)
    blurred = claims + (losses > 0) * rng.uniform(-1e-8, 1e-8, count)
    cells = (f"poisson(mean={mean!r})", blurred[:, None].tolist(), attachment, limit, g.text, aad, aal)
    return Case(cells, value, 1e-8)


KINDS: dict[str, Callable[[Generator], Case]] = {
    make.__name__: make
    for make in (gamma_claims, two_claims, unlimited_pareto, layers, small_tables, claim_ranges, many_claims)
}


def try_case(kind: str, seed: int) -> Outcome:
    """A draw is repeated if its reference is too near underflow, or too rough, to judge by."""
    rng = np.random.default_rng([seed, list(KINDS).index(kind)])
    with np.errstate(all="ignore"):
        case = KINDS[kind](rng)
        power = case.cells[4] if isinstance(case.cells[4], float) else 1.0
        while not (case.value > 1e-150**power and case.doubt < 2e-7):
            case = KINDS[kind](rng)
            power = case.cells[4] if isinstance(case.cells[4], float) else 1.0
    started = time.process_time()
    working = PH_XOL.work(*case.cells)
    seconds = time.process_time() - started
    error = abs(working.result / case.value - 1) if isinstance(working.result, float) else math.nan
    return Outcome(kind, seed, case, error, working.error or 0.0, seconds)


def report(cases: int, first_seed: int = 0) -> Iterator[str]:
    yield "| Kind | Cases | Refused | Missed | Understated | Largest error | Median ms | Slowest ms |"
    yield "|---|---|---|---|---|---|---|---|"
    faulty = []
    for kind in KINDS:
        outcomes = [try_case(kind, seed) for seed in range(first_seed, first_seed + cases)]
        faults, times = [one.fault for one in outcomes], [1000 * one.seconds for one in outcomes]
        counts = " | ".join(str(faults.count(fault)) for fault in ("refused", "missed", "understated"))
        largest = np.nanmax([one.error for one in outcomes])
        yield f"| {kind} | {cases} | {counts} | {largest:.1e} | {np.median(times):.0f} | {max(times):.0f} |"
        faulty += [one for one in outcomes if one.fault]
    for one in faulty:
        yield f"FAULT {one.kind} {one.seed} {one.fault}: {str(one.case.cells)[:300]}"


if __name__ == "__main__":
    failed = False
    for line in report(*(list(map(int, sys.argv[1:3])) or [100])):
        print(line, flush=True)
        failed |= line.startswith("FAULT")
    sys.exit(failed)
