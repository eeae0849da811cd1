"""The same hard questions put to phxl and to its peers."""

import math
import warnings
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from typing import Any

from scipy import integrate, optimize, stats

from benchmarks import annual_peers
from phxl import CellError
from phxl.functions import PH_IMPLIED_R, PH_LAYER, PH_XOL
from tests.reference import curves, integrals

SINGLE_HEADER = ["Case", "Right answer", "phxl", "`quad` over `scipy.stats`"]

# The loss, its scipy twin, the attachment and r. Every layer is unlimited.
_SINGLE_RISKS = {
    "Exponential, mean 1m, r = 0.589": (curves.exponential(1e6), stats.expon(scale=1e6), 0.0, 0.589),
    "Gamma, shape 2, r = 0.01": (curves.gamma(2.0, 1.0), stats.gamma(2), 0.0, 0.01),
    "Lognormal, sigma 2, r = 0.3": (curves.lognormal(0.0, 2.0), stats.lognorm(2), 0.0, 0.3),
    "Gamma above 800, where S underflows, r = 0.1": (curves.gamma(2.0, 1.0), stats.gamma(2), 800.0, 0.1),
    "Pareto, r x alpha = 1.001": (curves.pareto(2.0, 1.0), stats.lomax(2), 0.0, 0.5005),
    "Pareto, r x alpha = 0.9": (curves.pareto(2.0, 1.0), stats.lomax(2), 0.0, 0.45),
}


def installed_peers() -> dict[str, Callable[..., float]]:
    peers = {"gemact": annual_peers.gemact_price, "aggregate": annual_peers.aggregate_price}
    return {name: price for name, price in peers.items() if find_spec(name)}


def _outcome(right: float, calculate: Callable[..., Any], *arguments: Any) -> str:
    """The relative error of an answer, or how it was refused."""
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        try:
            answer = calculate(*arguments)
        except Exception as failure:
            return f"raises {type(failure).__name__}"
    if isinstance(answer, CellError):
        return f"`{answer.code}`"
    error = abs(answer / right - 1) if math.isfinite(right) else math.inf
    told = f"error {error:.0e}" if error < 0.01 else f"**{answer:.4g}**"
    return f"{told}, with a warning" if warned else told


def _by_quad(frozen: Any, attachment: float, r: float) -> float:
    return integrate.quad(
        lambda t: frozen.sf(t) ** r, attachment, math.inf, epsabs=0, epsrel=1e-9, limit=200
    )[0]


def _right(value: float) -> str:
    return f"{value:.7g}" if math.isfinite(value) else "infinite"


def single_risks() -> Iterator[list[str]]:
    for name, (loss, frozen, attachment, r) in _SINGLE_RISKS.items():
        right = float(integrals.price(loss, curves.ph(r), attachment, math.inf))
        ours = _outcome(right, PH_LAYER, loss.text, attachment, "unlimited", r)
        yield [name, _right(right), ours, _outcome(right, _by_quad, frozen, attachment, r)]
    yield [
        "Implied r of a premium below the expected loss",
        "none",
        _outcome(math.nan, PH_IMPLIED_R, "exponential(mean=1)", 0.5),
        _outcome(math.nan, optimize.brentq, lambda r: _by_quad(stats.expon(), 0, r) - 0.5, 0.1, 1),
    ]


def annual_header() -> list[str]:
    return ["Case", "phxl", *(f"`{name}`" for name in installed_peers())]


def annual_totals() -> Iterator[list[str]]:
    """The peers are measured from phxl's answer, which the annual sweep holds to independent references."""
    for name, case in annual_peers.HARD_CASES.items():
        ours = PH_XOL(*annual_peers.phxl_cells(*case))
        right, shown = (math.inf, f"`{ours.code}`") if isinstance(ours, CellError) else (ours, _right(ours))
        yield [name, shown, *(_outcome(right, peer, *case) for peer in installed_peers().values())]
