"""phxl beside the usual ways to do the same work. Every answer is also compared, so that no side is wrong."""

import math
import subprocess
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import integrate, optimize, stats

from benchmarks import annual_peers
from benchmarks.hard_cases import installed_peers
from benchmarks.timing import duration, medians, times
from phxl.functions import PH_IMPLIED_R, PH_LAYER, PH_XOL

HEADER = ["Work", "phxl", "Beside", "Its time", "phxl is faster by"]
DICE = np.random.default_rng(1)
Row = list[str]


class Layers:
    """A new lognormal, and new layers on it, each with its own r."""

    def __init__(self, count: int) -> None:
        self.mu, self.sigma = DICE.uniform(10, 12), DICE.uniform(1.2, 1.8)
        self.text = f"lognormal(mu={self.mu!r}, sigma={self.sigma!r})"
        self.frozen = stats.lognorm(self.sigma, scale=math.exp(self.mu))
        attachments = 10 ** DICE.uniform(4.5, 6.7, count)
        limits = attachments * 10 ** DICE.uniform(-0.7, 0.7, count)
        self.terms = np.column_stack([attachments, limits, DICE.uniform(0.5, 0.95, count)]).tolist()
        self.columns = [[[value] for value in values] for values in zip(*self.terms, strict=True)]

    def by_quad(self, attachment: float, limit: float, r: float) -> float:
        return integrate.quad(lambda t: self.frozen.sf(t) ** r, attachment, attachment + limit)[0]

    def by_erfc(self, attachment: float, limit: float, r: float) -> float:
        mu, spread = self.mu, self.sigma * math.sqrt(2)
        end = attachment + limit
        return integrate.quad(lambda t: (math.erfc((math.log(t) - mu) / spread) / 2) ** r, attachment, end)[0]


def _row(work: str, ours: float, beside: str, theirs: float) -> Row:
    return [work, duration(ours), beside, duration(theirs), times(theirs / ours)]


def _agree(ours: Any, theirs: Any, tolerance: float = 1e-7) -> None:
    np.testing.assert_allclose(np.ravel(ours)[: len(theirs)].astype(float), theirs, rtol=tolerance)


def _each(price: Callable[..., float], count: int) -> Callable[[Layers], list[float]]:
    return lambda layers: [price(layers, *terms) for terms in layers.terms[:count]]


def _one_by_one(layers: Layers, *terms: float) -> float:
    return PH_LAYER(layers.text, *terms)


def single_layers() -> Iterator[Row]:
    check = Layers(20)
    _agree(_each(_one_by_one, 20)(check), _each(Layers.by_quad, 20)(check))
    contenders = [_each(price, 20) for price in (_one_by_one, Layers.by_quad, Layers.by_erfc)]
    ours, quad, erfc = (seconds / 20 for seconds in medians(lambda: Layers(20), contenders, 41))
    yield _row("One lognormal layer a call, 20 calls a risk", ours, "`quad`, frozen `scipy.stats`", quad)
    yield _row("The same", ours, "`quad`, plain `math.erfc`", erfc)

    def first_calls(price: Callable[..., float]) -> Callable[[list[Layers]], Any]:
        return lambda several: [price(layers, *layers.terms[0]) for layers in several]

    contenders_on_new_risks = [first_calls(_one_by_one), first_calls(Layers.by_quad)]
    ours, quad = medians(lambda: [Layers(1) for _ in range(20)], contenders_on_new_risks, 21)
    yield _row("The same, new risk text in every call", ours / 20, "`quad`, frozen `scipy.stats`", quad / 20)


def many_layers() -> Iterator[Row]:
    def together(layers: Layers) -> Any:
        return PH_LAYER(layers.text, *layers.columns)

    check = Layers(10_000)
    _agree(together(check), _each(Layers.by_quad, 50)(check))
    contenders = [together, _each(Layers.by_quad, 100), _each(Layers.by_erfc, 100)]
    ours, quad, erfc = medians(lambda: Layers(10_000), contenders, 15)
    yield _row("10,000 lognormal layers in one call", ours, "`quad`, frozen `scipy.stats`", quad * 100)
    yield _row("The same", ours, "`quad`, plain `math.erfc`", erfc * 100)


def implied_r() -> Iterator[Row]:
    def quoted() -> tuple[Layers, Any]:
        layers = Layers(1000)
        return layers, PH_LAYER(layers.text, *layers.columns)

    def ours(inputs: tuple[Layers, Any]) -> Any:
        return PH_IMPLIED_R(inputs[0].text, inputs[1], *inputs[0].columns[:2])

    def by_brentq(inputs: tuple[Layers, Any]) -> list[float]:
        layers, premiums = inputs
        return [
            optimize.brentq(lambda r, a, h, premium: layers.by_quad(a, h, r) - premium, 0, 1, (a, h, premium))
            for (a, h, _), [premium] in zip(layers.terms[:10], premiums, strict=False)
        ]

    check = quoted()
    _agree(ours(check), by_brentq(check))
    mine, theirs = medians(quoted, [ours, by_brentq], 15)
    yield _row("PH_IMPLIED_R, 1,000 layers in one call", mine, "`brentq` over that `quad`", theirs * 100)


def claims_file(claims: np.ndarray, name: str) -> Iterator[Row]:
    chances = np.arange(claims.size, 0, -1) / claims.size

    for label, shared in (("one r", True), ("each with its own r", False)):

        def inputs(shared: bool = shared) -> tuple[np.ndarray, Any, Layers]:
            amounts, layers = DICE.permutation(claims) * DICE.uniform(1, 1.1), Layers(1000)
            if shared:
                layers.columns[2] = layers.terms[0][2]
                layers.terms = [[a, h, layers.columns[2]] for a, h, _ in layers.terms]
            return amounts, amounts[:, None].tolist(), layers

        def ours(given: tuple[np.ndarray, Any, Layers]) -> Any:
            return PH_LAYER(given[1], *given[2].columns)

        def by_sorting(given: tuple[np.ndarray, Any, Layers]) -> list[float]:
            return [
                np.diff(np.sort(np.clip(given[0] - a, 0, h)), prepend=0) @ chances**r
                for a, h, r in given[2].terms[:50]
            ]

        check = inputs()
        _agree(ours(check), by_sorting(check))
        mine, theirs = medians(inputs, [ours, by_sorting], 15)
        work = f"1,000 layers on {claims.size:,} {name} claims, {label}"
        yield _row(work, mine, "numpy sort and sum for each layer", theirs * 20)


def annual_total() -> Iterator[Row]:
    def cases() -> list[tuple[Any, ...]]:
        draws = DICE.uniform(0.99, 1.01, (5, 3)).tolist()
        return [(10 * a, ("exponential", 1e6 * b), 1e6, 1e6, 0.589 * c, 32e6) for a, b, c in draws]

    def ours(*case: Any) -> Any:
        return PH_XOL(*annual_peers.phxl_cells(*case))

    work, peers = "PH_XOL, Poisson(10) x exponential, 1m xs 1m", installed_peers()
    contenders = [lambda several, f=f: [f(*case) for case in several] for f in (ours, *peers.values())]
    check = cases()
    for contender in contenders[1:]:
        _agree(contenders[0](check), contender(check), 1e-5)
    mine, *theirs = (seconds / 5 for seconds in medians(cases, contenders, 15))
    for name, seconds in zip(peers, theirs, strict=True):
        yield _row(work, mine, f"`{name}`, 2^16 nodes", seconds)
    if not peers:
        yield [work, duration(mine), "peers not installed", "", ""]


def first_price() -> Iterator[Row]:
    def process(script: str) -> Callable[[float], Any]:
        return lambda r: subprocess.run([sys.executable, "-c", script.format(r=r)], check=True)

    ours = "import phxl.functions as f; assert f.PH_LAYER('lognormal(mean=5e4, cv=3)', 1e6, 1e6, {r}) > 0"
    mine, theirs = medians(
        lambda: DICE.uniform(0.5, 1), [process(ours), process("import numpy, scipy.special")], 21
    )
    slower = f"takes {times(mine / theirs)} as long"
    yield [
        "A new process to its first price",
        duration(mine),
        "`import numpy, scipy.special`",
        duration(theirs),
        slower,
    ]
