"""What R and the textbooks call our families and parameters, and advice for the names that could mislead."""

from collections.abc import Iterable

from phxl.cells.values import nearest

# Only names that mean one thing wherever they are used for that family.
SYNONYMS: dict[str, dict[str, str]] = {
    "pareto": {"theta": "lambda"},
    "pareto1": {"shape": "alpha", "theta": "threshold", "min": "threshold"},
    "burr": {"shape1": "alpha", "shape2": "gamma", "scale": "theta"},
    "gpd": {"shape": "xi", "scale": "sigma", "beta": "sigma", "loc": "threshold", "location": "threshold"},
    "exponential": {"theta": "mean", "scale": "mean"},
    "uniform": {"min": "low", "max": "high"},
    "lognormal": {"meanlog": "mu", "sdlog": "sigma"},
    "gamma": {"alpha": "shape", "k": "shape", "theta": "scale"},
    "weibull": {"tau": "shape", "theta": "scale"},
    "invgauss": {"mu": "mean", "theta": "shape", "lambda": "shape"},
    "normal": {"mu": "mean", "sigma": "sd"},
    "gumbel": {"loc": "location", "mu": "location", "theta": "scale"},
    "beta": {"shape1": "a", "shape2": "b", "alpha": "a", "beta": "b", "theta": "max"},
    "poisson": {"lambda": "mean", "mu": "mean"},
    "binomial": {"size": "n"},
    "negbin": {"mu": "mean", "r": "size"},
    "wang": {"lambda": "a"},
}

# Nobody gets this for a variance by mistake, since it needs a level.
WORDS = {"var": "value_at_risk"}

# Added to any complaint about a family's parameters, so that nobody renames one into a wrong number.
MEANINGS = {
    "pareto": "S(t) = (lambda / (lambda + t))^alpha from 0, whereas the Pareto that starts at a threshold is"
    " pareto1(alpha=..., threshold=...)",
    "pareto1": "S(t) = (threshold / t)^alpha, whereas the Pareto that starts at 0 is"
    " pareto(alpha=..., lambda=...)",
    "burr": "S(t) = (lambda / (lambda + t^tau))^alpha, so that lambda = theta^gamma and tau = gamma",
    "gpd": "S(t) = (1 + xi (t - threshold) / sigma)^(-1/xi), so that Hosking's k is -xi",
    "exponential": "S(t) = exp(-t / mean) = exp(-rate t)",
    "lognormal": "mu and sigma belong to the logarithm of the loss, and mean, cv and sd to the loss itself",
    "gamma": "the mean is shape x scale, or shape / rate",
    "weibull": "S(t) = exp(-(t / scale)^shape)",
    "invgauss": "the variance is mean^3 / shape",
    "binomial": "p is the chance in each trial, which R calls prob; prob is the chance of any loss at all",
    "negbin": "the variance is mean + mean^2 / size; for R's prob, give mean = size x (1 - prob) / prob"
    " in its place, since prob is the chance of any loss at all",
    "layer": "limit is the width of the layer, not its top",
}

_SAME_FAMILY = {
    "lnorm": "lognormal", "lognorm": "lognormal", "log_normal": "lognormal", "lomax": "pareto",
    "norm": "normal", "exp": "exponential", "expon": "exponential", "unif": "uniform", "pois": "poisson",
    "binom": "binomial", "nbinom": "negbin", "negative_binomial": "negbin", "negbinomial": "negbin",
    "inverse_gaussian": "invgauss",
}  # fmt: skip

# Names in their own right, which look like a misspelling of ours but mean something else.
_OTHER_NAMES = {
    "median", "mode", "min", "max", "var", "std", "rate", "ratio", "scale", "shape", "size", "beta", "theta",
    "eta", "sigma2", "sigmasq", "mean_log", "log_mean", "logmean", "logsd", "sd_log", "prop", "mpl", "pml",
    "pareto2", "pareto3", "pareto4", "genpareto", "invpareto", "invgamma", "loggamma", "lgamma", "trgamma",
    "invweibull", "invburr", "invexp", "genbeta", "loglogistic", "logistic", "loguniform", "truncnormal",
}  # fmt: skip


def cure_for_name(name: str, known: Iterable[str]) -> str:
    """The nearest known name, but only for what can be no more than a misspelling of it."""
    names = list(known)
    if _SAME_FAMILY.get(name) in names:
        return f"did you mean {_SAME_FAMILY[name]}?"
    is_other = name in _OTHER_NAMES or any(name in synonyms for synonyms in SYNONYMS.values())
    return f"use one of {', '.join(names)}" if is_other else nearest(name, names)
