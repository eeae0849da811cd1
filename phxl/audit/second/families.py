"""S from scipy.stats, which phxl itself does not use."""

import math
from bisect import bisect_right
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import betaincc, gammainc, gammaln, logsumexp, ndtr

from phxl.audit.second.annual.recursion import listed
from phxl.audit.second.approx import CannotConfirm
from phxl.engine.annual.distribution.normal import NormalTotal
from phxl.engine.catastrophe.beta_mixture import BetaMixture
from phxl.engine.numerics import Floats
from phxl.engine.risks.base import Risk
from phxl.engine.risks.counts import GeneralisedPoisson, PoissonInverseGaussian
from phxl.engine.risks.discrete import Discrete
from phxl.engine.risks.exposure import Mbbefd
from phxl.engine.risks.ilf_table import LimitCurve
from phxl.engine.risks.pareto import PiecewisePareto
from phxl.engine.risks.return_period import ReturnPeriodCurve

METHOD = "a separate formula for S"

# Each takes an incomplete beta function for every event.
_BETA_AMOUNTS = 8


class _ExponentialInverseGaussian:
    """scipy has no such family."""

    name = "eig"

    def logsf(self, t: Floats, mu: float, beta: float) -> Floats:
        t = np.maximum(t, 0)
        return -2 * mu * t / (1 + np.sqrt(1 + 2 * beta * t))

    def logpdf(self, t: Floats, mu: float, beta: float) -> Floats:
        return self.logsf(t, mu, beta) + np.log(mu / np.sqrt(1 + 2 * beta * t))


def in_scipy(risk: Any) -> tuple[Any, dict[str, float]]:
    """scipy's family and its parameters."""
    from scipy import stats

    match type(risk).__name__:
        case "Pareto":
            return stats.lomax, {"c": risk.alpha, "scale": risk.lambda_}
        case "Pareto1":
            return stats.pareto, {"b": risk.alpha, "scale": risk.threshold}
        case "Burr":
            return stats.burr12, {"c": risk.tau, "d": risk.alpha, "scale": risk.lambda_ ** (1 / risk.tau)}
        case "GeneralisedPareto":
            return stats.genpareto, {"c": risk.xi, "loc": risk.threshold, "scale": risk.sigma}
        case "Exponential":
            return stats.expon, {"scale": risk.mean}
        case "Uniform":
            return stats.uniform, {"loc": risk.low, "scale": risk.high - risk.low}
        case "Lognormal":
            return stats.lognorm, {"s": risk.sigma, "scale": risk.median}
        case "Gamma":
            return stats.gamma, {"a": risk.shape, "scale": risk.scale}
        case "Weibull":
            return stats.weibull_min, {"c": risk.shape, "scale": risk.scale}
        case "InverseGaussian":
            return stats.invgauss, {"mu": risk.cv**2, "scale": risk.mean / risk.cv**2}
        case "ExponentialInverseGaussian":
            return _ExponentialInverseGaussian(), {"mu": risk.mu, "beta": risk.beta}
        case "Beta":
            return stats.beta, {"a": risk.a, "b": risk.b, "scale": risk.maximum}
        case "Normal":
            return stats.norm, {"loc": risk.mean, "scale": risk.sd}
        case "Gumbel":
            return stats.gumbel_r, {"loc": risk.location, "scale": risk.scale}
        case "Poisson":
            return stats.poisson, {"mu": risk.mean}
        case "Binomial":
            return stats.binom, {"n": risk.n, "p": risk.p}
        case "NegativeBinomial" if risk.beta:
            return stats.nbinom, {"n": risk.mean / risk.beta, "p": 1 / (1 + risk.beta)}
    raise CannotConfirm("no other implementation of this distribution is at hand")


def log_survival(risk: Risk, amount: float) -> float:
    """For a risk that is not made of others."""
    if isinstance(risk, Discrete):
        return float(np.log(risk.probabilities[risk.outcomes > amount].sum()))
    if isinstance(risk, LimitCurve):
        slopes = np.diff(risk.factors, prepend=0.0) / np.diff(risk.limits, prepend=0.0)
        slope = slopes[min(bisect_right(risk.limits, amount), slopes.size - 1)]
        return float(np.log(risk.prob * slope / slopes[0])) if amount >= 0 else 0.0
    if isinstance(risk, ReturnPeriodCurve):
        return _log_on_curve(risk, amount)
    if isinstance(risk, BetaMixture):
        events = risk.betas
        tails = betaincc(events.a, events.b, np.clip(amount / events.exposures, 0, 1))
        return float(np.log(np.exp(events.log_weights) @ tails))
    if isinstance(risk, NormalTotal):
        count = listed(risk.frequency)
        n = count.outcomes
        above = ndtr((n * risk.claim.mean - amount) / (np.sqrt(n) * risk.claim.sd))
        return float(np.log(count.probabilities @ np.where(n > 0, above, amount < 0)))
    if isinstance(risk, PiecewisePareto):
        reached = np.clip(amount, risk.thresholds, np.append(risk.thresholds[1:], np.inf))
        return float(risk.alphas @ np.log(risk.thresholds / reached))
    if not risk.lower <= amount < risk.upper:
        return 0.0 if amount < risk.lower else -math.inf
    if isinstance(risk, PoissonInverseGaussian | GeneralisedPoisson) and risk.beta:
        return _log_count_tail(risk, math.floor(amount))
    if isinstance(risk, Mbbefd) and abs(risk.log_b) > 1e-4:
        b, g = math.exp(risk.log_b), 1 + risk.g_less_one
        return math.log((1 - b) / ((g - 1) * b ** (1 - amount / risk.mpl) + 1 - g * b))
    family, parameters = in_scipy(risk)
    return float(family.logsf(amount, **parameters))


def beta_event_chances(risk: object) -> list[tuple[float, float]]:
    """For each table of beta events within a risk: S at a few amounts, by the engine and event by event."""
    if isinstance(risk, BetaMixture):
        return _beta_event_chances(risk)
    return [pair for source in getattr(risk, "sources", ()) for pair in beta_event_chances(source)]


@lru_cache(4)
def _beta_event_chances(events: BetaMixture) -> list[tuple[float, float]]:
    amounts = np.geomspace(min(events.landmarks), events.upper, _BETA_AMOUNTS + 2)[1:-1]
    pairs = zip(events.log_survival(amounts).tolist(), amounts.tolist(), strict=True)
    return [(math.exp(log_s), math.exp(log_survival(events, amount))) for log_s, amount in pairs]


def forget() -> None:
    _beta_event_chances.cache_clear()


def _log_on_curve(curve: ReturnPeriodCurve, amount: float) -> float:
    """The loss is linear in the log of the return period. A repeated loss takes its longest period."""
    if amount < curve.losses[0]:
        return 0.0
    log_chances = curve._log_s
    point = bisect_right(curve.losses.tolist(), amount) - 1
    return float(np.interp(amount, curve.losses[point : point + 2], log_chances[point : point + 2]))


def _log_count_tail(count: PoissonInverseGaussian | GeneralisedPoisson, last: int) -> float:
    """log P(N > last), for two counts that scipy lacks."""
    from scipy.integrate import quad

    mean, beta = count.mean, count.beta
    if isinstance(count, GeneralisedPoisson):
        theta, lambda_ = mean / math.sqrt(1 + beta), 1 - 1 / math.sqrt(1 + beta)
        k = last + np.arange(1.0, 20_000)
        logs = math.log(theta) + (k - 1) * np.log(theta + k * lambda_) - theta - k * lambda_ - gammaln(k + 1)
        if logs[-1] < logs.max() - 50 and last + mean < 2000:
            return float(logsumexp(logs))
    else:

        def density(x: float) -> float:
            """Of the logarithm of an inverse Gaussian Poisson mean, times the chance of so many claims."""
            rate = mean * math.exp(x)
            weight = (
                mean
                / math.sqrt(2 * math.pi * beta * rate)
                * math.exp(-((rate - mean) ** 2) / (2 * beta * rate))
            )
            return weight * gammainc(last + 1, rate)

        marks = [-1, 0, 1, math.log((last + 1) / mean)]
        chance, error, *_ = quad(
            density, -40, 40, points=marks, epsabs=0, epsrel=1e-12, limit=400, full_output=1
        )
        if error < 1e-11 * chance and mean < 300 * beta and last < 100:
            return math.log(chance)
    raise CannotConfirm("the count is too large for the second method's formula")
