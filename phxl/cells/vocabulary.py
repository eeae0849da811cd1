"""Every family that the notation knows, and the parameters by which each can be given."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from phxl.cell_error import VALUE, CellError
from phxl.engine import distortions, risks
from phxl.engine.catastrophe.year_table import Years
from phxl.engine.errors import POSITIVE
from phxl.engine.payoff import payoff, schedule
from phxl.engine.risks import Risk

RISK_PARAMETERS = ("risk", "frequency", "severity")
DISTORTION_PARAMETERS = ("outer", "inner")

Points = Sequence[tuple[float, float]]


class Form(NamedTuple):
    """`build` takes the parameters in this order. The first `unnamed` of them need no name."""

    build: Callable[..., Any]
    required: tuple[str, ...]
    optional: tuple[tuple[str, float], ...]
    names: tuple[str, ...]
    unnamed: int


def _form(build: Callable[..., Any], *required: str, unnamed: int = 0, **optional: float) -> Form:
    return Form(build, required, tuple(optional.items()), (*required, *optional), unnamed)


def _by_moments(from_cv: Callable[[float, float], Risk]) -> list[Form]:
    def from_sd(mean: float, sd: float) -> Risk:
        POSITIVE.check(mean=mean, sd=sd)
        return from_cv(mean, sd / mean)

    return [_form(from_cv, "mean", "cv"), _form(from_sd, "mean", "sd")]


def _converted(build: Callable[..., Risk], *required: str, **optional: float) -> Form:
    """For parameters, all above 0, from which a family's own are worked out."""

    def checked(*values: float) -> Risk:
        POSITIVE.check(**dict(zip((*required, *optional), values, strict=True)))
        return build(*values)

    return Form(checked, required, tuple(optional.items()), (*required, *optional), 0)


# The two below are imported on use, to keep the FFT off the path to a first cell.
def _compound(frequency: Risk, severity: Risk) -> Risk:
    from phxl.engine.annual import compound

    return compound(frequency, severity)


def independent_sum(parts: Sequence[Risk]) -> Risk:
    from phxl.engine.annual import independent_sum

    return independent_sum(parts)


def _curve(points: Points, scale: float) -> Risk:
    limits, factors = zip(*points, strict=True)
    return risks.limit_curve(limits, factors, scale)


def _payoff(points: Points, risk: Risk, slope: float) -> Risk:
    return payoff(risk, schedule(*zip(*points, strict=True)), slope)


RISKS: dict[str, list[Form]] = {
    "pareto": [_form(risks.Pareto, "alpha", "lambda")],
    "pareto1": [_form(risks.Pareto1, "alpha", "threshold")],
    "burr": [
        _form(risks.Burr, "alpha", "lambda", "tau"),
        _converted(
            lambda alpha, theta, gamma: risks.Burr(alpha, theta**gamma, gamma), "alpha", "theta", "gamma"
        ),
    ],
    "gpd": [_form(risks.GeneralisedPareto, "xi", "sigma", threshold=0.0)],
    "exponential": [
        _form(risks.Exponential, "mean"),
        _converted(lambda rate: risks.Exponential(1 / rate), "rate"),
    ],
    "uniform": [_form(risks.Uniform, "low", "high")],
    "bernoulli": [_form(risks.bernoulli, "p", "amount")],
    "lognormal": [
        _form(risks.Lognormal.from_logs, "mu", "sigma"),
        *_by_moments(risks.Lognormal.from_moments),
    ],
    "gamma": [
        _form(risks.Gamma, "shape", "scale"),
        _converted(lambda shape, rate: risks.Gamma(shape, 1 / rate), "shape", "rate"),
        *_by_moments(risks.Gamma.from_moments),
    ],
    "weibull": [_form(risks.Weibull, "shape", "scale"), *_by_moments(risks.Weibull.from_moments)],
    "invgauss": [
        *_by_moments(risks.InverseGaussian),
        _converted(lambda mean, shape: risks.InverseGaussian(mean, math.sqrt(mean / shape)), "mean", "shape"),
    ],
    "eig": [_form(risks.ExponentialInverseGaussian, "mu", "beta")],
    "normal": [_form(risks.Normal, "mean", "sd")],
    "gumbel": [_form(risks.Gumbel, "location", "scale")],
    "beta": [
        _form(risks.Beta.from_moments, "mean", "sd", max=1.0),
        _converted(
            lambda mean, cv, most: risks.Beta.from_moments(mean, cv * mean, most), "mean", "cv", max=1.0
        ),
        _form(risks.Beta, "a", "b", max=1.0),
    ],
    "mbbefd": [_form(risks.swiss_re_curve, "c", "mpl"), _form(risks.mbbefd, "b", "g", "mpl")],
    "poisson": [_form(risks.Poisson, "mean")],
    "binomial": [_form(risks.Binomial, "n", "p")],
    "negbin": [
        _form(risks.NegativeBinomial, "mean", "variance"),
        _converted(lambda mean, size: risks.NegativeBinomial(mean, mean + mean**2 / size), "mean", "size"),
        _converted(
            lambda size, beta: risks.NegativeBinomial(size * beta, size * beta * (1 + beta)), "size", "beta"
        ),
    ],
    "pig": [_form(risks.PoissonInverseGaussian, "mean", "variance")],
    "genpoisson": [_form(risks.GeneralisedPoisson, "mean", "variance")],
    "years": [_form(Years, "n"), _form(Years, "n", "samples")],
    "layer": [_form(risks.layer, "risk", unnamed=1, attachment=0.0, limit=float("inf"))],
    "above": [_form(risks.above, "risk", "threshold", unnamed=1)],
    "below": [_form(risks.below, "risk", "threshold", unnamed=1)],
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

# These take a list of any length.
LISTS = {
    "mix": "mix(0.3: A, 0.7: B)",
    "sum": "sum(A, B)",
    "profile": "profile(2.5: A, 0.4: B)",
    "piecewise_pareto": "piecewise_pareto(1m: 1.2, 5m: 1.8)",
    "curve": "curve(1m: 1, 2m: 1.16)",
    "payoff": "payoff(RISK, 0.35: 0.75, 0.55: 0.8)",
}
# The lists of "number: number" points. `build` takes the points, and then the named parameters.
POINT_LISTS = {
    "piecewise_pareto": _form(risks.PiecewisePareto),
    "curve": _form(_curve, scale=1.0),
    "payoff": _form(_payoff, "risk", unnamed=1, slope=0.0),
}


def usage(name: str) -> str:
    if name in LISTS:
        return LISTS[name]
    forms = RISKS.get(name) or DISTORTIONS[name]
    return " or ".join(f"{name}({', '.join(f'{key}=...' for key in form.required)})" for form in forms)


def needs_names(family: str) -> CellError:
    return CellError(
        VALUE,
        f"each parameter of {family} needs its name, since packages disagree on their order:"
        f" write {usage(family)}",
    )
