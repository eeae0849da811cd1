"""Every family that the notation knows, and the parameters by which each can be given."""

from collections.abc import Callable
from typing import Any, NamedTuple

from phxl.engine import distortions, risks
from phxl.engine.risks import Risk

RISK_PARAMETERS = ("risk", "frequency", "severity")
DISTORTION_PARAMETERS = ("outer", "inner")


class Form(NamedTuple):
    """`build` takes the parameters in this order. The first `unnamed` of them need no name."""

    build: Callable[..., Any]
    required: tuple[str, ...]
    optional: tuple[tuple[str, float], ...]
    names: tuple[str, ...]
    unnamed: int


def _form(build: Callable[..., Any], *required: str, unnamed: int = 0, **optional: float) -> Form:
    return Form(build, required, tuple(optional.items()), (*required, *optional), unnamed)


def _compound(frequency: Risk, severity: Risk) -> Risk:
    # Imported on use, to keep the FFT off the path to a first cell.
    from phxl.engine.annual import compound

    return compound(frequency, severity)


RISKS: dict[str, list[Form]] = {
    "pareto": [_form(risks.Pareto, "alpha", "lambda")],
    "pareto1": [_form(risks.Pareto1, "alpha", "threshold")],
    "burr": [_form(risks.Burr, "alpha", "lambda", "tau")],
    "gpd": [_form(risks.GeneralisedPareto, "xi", "sigma", threshold=0.0)],
    "exponential": [_form(risks.Exponential, "mean")],
    "uniform": [_form(risks.Uniform, "low", "high")],
    "bernoulli": [_form(risks.bernoulli, "p", "amount")],
    "lognormal": [
        _form(risks.Lognormal.from_logs, "mu", "sigma"),
        _form(risks.Lognormal.from_moments, "mean", "cv"),
    ],
    "gamma": [_form(risks.Gamma, "shape", "scale"), _form(risks.Gamma.from_moments, "mean", "cv")],
    "weibull": [_form(risks.Weibull, "shape", "scale"), _form(risks.Weibull.from_moments, "mean", "cv")],
    "invgauss": [_form(risks.InverseGaussian, "mean", "cv")],
    "eig": [_form(risks.ExponentialInverseGaussian, "mu", "beta")],
    "normal": [_form(risks.Normal, "mean", "sd")],
    "gumbel": [_form(risks.Gumbel, "location", "scale")],
    "mbbefd": [_form(risks.swiss_re_curve, "c", "mpl"), _form(risks.mbbefd, "b", "g", "mpl")],
    "poisson": [_form(risks.Poisson, "mean")],
    "binomial": [_form(risks.Binomial, "n", "p")],
    "negbin": [_form(risks.NegativeBinomial, "mean", "variance")],
    "pig": [_form(risks.PoissonInverseGaussian, "mean", "variance")],
    "genpoisson": [_form(risks.GeneralisedPoisson, "mean", "variance")],
    "layer": [_form(risks.layer, "risk", unnamed=1, attachment=0.0, limit=float("inf"))],
    "above": [_form(risks.above, "risk", "threshold", unnamed=1)],
    "compound": [_form(_compound, "frequency", "severity")],
}

DISTORTIONS: dict[str, list[Form]] = {
    "ph": [_form(distortions.PH, "r", unnamed=1), _form(distortions.PH.from_rho, "rho")],
    **{
        name: [_form(family, "p" if name == "tvar" else "a", unnamed=1)]
        for name, family in distortions.FAMILIES.items()
    },
    "compose": [_form(distortions.compose, "outer", "inner", unnamed=2)],
    "confidence": [_form(distortions.confidence, "level", "n")],
    "market": [_form(distortions.Market, "r_insurer", "r_reinsurer", "cost")],
}

# These take a list of "number: value" pairs rather than named parameters.
LISTS = {"mix": "mix(0.3: A, 0.7: B)", "piecewise_pareto": "piecewise_pareto(1m: 1.2, 5m: 1.8)"}
