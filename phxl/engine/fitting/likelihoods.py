"""Each family's log-likelihood at a point of its search, and the parameters that the point stands for.

Where S = exp(-rate x H(t)), the best rate has a closed form, and the search is over H alone.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from phxl.engine import risks
from phxl.engine.fitting.claims import Claims
from phxl.engine.fitting.search import Box
from phxl.engine.numerics import Floats

Parameters = dict[str, float]
Scored = tuple[float, Parameters]


def _best_rate(claims: Claims, hazard: Callable[[Floats], Floats], log_slopes: float) -> tuple[float, float]:
    """The log-likelihood and the rate. `hazard` is H(t) - H(threshold), and `log_slopes` sums log H'."""
    rate = claims.exact.size / (hazard(claims.exact).sum() + claims.cap_counts @ hazard(claims.caps))
    return claims.exact.size * (np.log(rate) - 1) + log_slopes, rate


def _exponential(claims: Claims) -> Scored:
    score, rate = _best_rate(claims, lambda t: t - claims.floor, 0.0)
    return score, {"mean": claims.unit / rate}


def _pareto1(claims: Claims) -> Scored:
    threshold = claims.threshold or claims.smallest
    score, rate = _best_rate(claims, lambda t: np.log(t * claims.unit / threshold), -claims.logs.sum())
    return score, {"alpha": rate, "threshold": threshold}


def _pareto(claims: Claims, log_lambda: float) -> Scored:
    size = math.exp(log_lambda)
    slopes = -np.log(size + claims.exact).sum()
    score, rate = _best_rate(claims, lambda t: np.log1p((t - claims.floor) / (size + claims.floor)), slopes)
    return score, {"alpha": rate, "lambda": size * claims.unit}


def _gpd(claims: Claims, log_stretch: float) -> Scored:
    bend = math.expm1(log_stretch or 1e-100) / (claims.largest - claims.floor)
    slopes = -np.log1p(bend * (claims.exact - claims.floor)).sum()
    score, rate = _best_rate(claims, lambda t: np.log1p(bend * (t - claims.floor)) / bend, slopes)
    parameters = {"xi": bend / rate, "sigma": claims.unit / rate, "threshold": claims.threshold}
    # Below xi = -1 the likelihood is unbounded.
    return score if parameters["xi"] > -1 else -np.inf, parameters


def _weibull(claims: Claims, log_shape: float) -> Scored:
    shape, top = math.exp(log_shape), claims.largest
    slopes = claims.exact.size * (log_shape - shape * math.log(top)) + (shape - 1) * claims.logs.sum()
    score, rate = _best_rate(
        claims, lambda t: (t / top) ** shape * -np.expm1(shape * np.log(claims.floor / t)), slopes
    )
    return score, {"shape": shape, "scale": claims.unit * top * rate ** (-1 / shape)}


def _eig(claims: Claims, log_beta: float) -> Scored:
    beta = math.exp(log_beta)
    root = math.sqrt(1 + 2 * beta * claims.floor)
    slopes = -np.log1p(2 * beta * claims.exact).sum() / 2
    score, rate = _best_rate(
        claims, lambda t: 2 * (t - claims.floor) / (np.sqrt(1 + 2 * beta * t) + root), slopes
    )
    return score, {"mu": rate / claims.unit, "beta": beta / claims.unit}


def _burr(claims: Claims, position: float, log_steepness: float) -> Scored:
    mean, variance = claims.log_moments
    tau = math.exp(log_steepness) / math.sqrt(variance)
    log_scale = mean + position / tau

    def hazard(t: Floats) -> Floats:
        return np.logaddexp(0, tau * (np.log(t) - log_scale))

    slopes = (math.log(tau) - claims.logs - np.logaddexp(0, tau * (log_scale - claims.logs))).sum()
    at_threshold = hazard(np.array([claims.floor]))
    score, rate = _best_rate(claims, lambda t: hazard(t) - at_threshold, slopes)
    return score, {"alpha": rate, "lambda": np.exp(tau * (log_scale + math.log(claims.unit))), "tau": tau}


def _lognormal(claims: Claims, pull: float, log_spread: float) -> Scored:
    """mu is searched as a multiple of sigma^2, along which a truncated likelihood's ridge is straight."""
    mean, variance = claims.log_moments
    sigma = math.exp(log_spread) * math.sqrt(variance)
    mu = mean + pull * sigma**2 / math.sqrt(variance)
    each = -mean - math.log(sigma * math.sqrt(2 * math.pi)) - (variance + (mean - mu) ** 2) / (2 * sigma**2)
    score = claims.exact.size * each + claims.log_chance_of_limits(risks.Lognormal.from_logs(mu, sigma))
    return score, {"mu": mu + math.log(claims.unit), "sigma": sigma}


def _gamma(claims: Claims, log_shape: float, log_mean: float) -> Scored:
    shape, scale = math.exp(log_shape), claims.means[0] * math.exp(log_mean - log_shape)
    each = (shape - 1) * claims.log_moments[0] - claims.means[0] / scale - shape * math.log(scale)
    score = claims.exact.size * (each - math.lgamma(shape)) + claims.log_chance_of_limits(
        risks.Gamma(shape, scale)
    )
    return score, {"shape": shape, "scale": scale * claims.unit}


def _invgauss(claims: Claims, log_mean: float, log_shape: float) -> Scored:
    average, reciprocal = claims.means
    mean, shape = average * math.exp(log_mean), math.exp(log_shape)
    misfit = (average - mean) ** 2 / (average * mean**2) + (reciprocal - 1 / average)
    each = (log_shape - math.log(2 * math.pi) - 3 * claims.log_moments[0] - shape * misfit) / 2
    cv = math.sqrt(mean / shape)
    score = claims.exact.size * each + claims.log_chance_of_limits(risks.InverseGaussian(mean, cv))
    return score, {"mean": mean * claims.unit, "cv": cv}


class Family(NamedTuple):
    score: Callable[..., Scored]
    parameters: int
    box: Box
    build: Callable[..., risks.Risk]
    edge: str = ""
    """What the family turns into at the edge of its parameters."""


FAMILIES = {
    "pareto1": Family(_pareto1, 1, [], risks.Pareto1),
    "pareto": Family(_pareto, 2, [(-14, 14)], risks.Pareto, "an exponential or a pareto1"),
    "gpd": Family(_gpd, 2, [(-14, 24)], risks.GeneralisedPareto, "a loss bounded by the largest claim"),
    "burr": Family(_burr, 3, [(-21, 21), (-5, 5)], risks.Burr, "a weibull or a pareto1"),
    "lognormal": Family(_lognormal, 2, [(-7, 7), (-3, 5)], risks.Lognormal.from_logs, "a pareto1"),
    "weibull": Family(_weibull, 2, [(-6, 10)], risks.Weibull, "a pareto1"),
    "gamma": Family(
        _gamma, 2, [(-14, 13.8), (-21, 7)], risks.Gamma, "one of shape 0, and is too light in the tail"
    ),
    "exponential": Family(_exponential, 1, [], risks.Exponential),
    "invgauss": Family(
        _invgauss, 2, [(-10, 11), (-14, 14)], risks.InverseGaussian, "one with a mean of 0 or infinity"
    ),
    "eig": Family(_eig, 2, [(-14, 14)], risks.ExponentialInverseGaussian, "an exponential or a weibull"),
}
