"""Fits, against closed forms and against another optimiser over scipy.stats' densities."""

import math
import re

import numpy as np
import pytest
from scipy import optimize, stats

from phxl.functions import PH_EXPLAIN, PH_FIT, PH_FIT_TABLE, PH_SURVIVAL
from tests.expectations import assert_error, close, column


def parameters(text):
    return {name: float(value) for name, value in re.findall(r"(\w+)=([-+.e\d]+)", text)}


class Eig:
    def __init__(self, mu, beta):
        self.mu, self.beta = mu, beta

    def logsf(self, x):
        return self.mu / self.beta * (1 - np.sqrt(1 + 2 * self.beta * x))

    def logpdf(self, x):
        return self.logsf(x) + np.log(self.mu / np.sqrt(1 + 2 * self.beta * x))

    def isf(self, u):
        return ((1 - np.log(u) * self.beta / self.mu) ** 2 - 1) / (2 * self.beta)


THRESHOLD = 400.0
MODELS = {
    "pareto": (lambda alpha, size: stats.lomax(alpha, scale=size), (2.2, 2000)),
    "gpd": (lambda xi, sigma: stats.genpareto(xi, THRESHOLD, sigma), (0.4, 900)),
    "burr": (lambda alpha, size, tau: stats.burr12(tau, alpha, scale=size ** (1 / tau)), (1.3, 1e6, 2)),
    "lognormal": (lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu)), (7, 1.1)),
    "weibull": (lambda shape, scale: stats.weibull_min(shape, scale=scale), (0.8, 1500)),
    "gamma": (lambda shape, scale: stats.gamma(shape, scale=scale), (2.5, 700)),
    "invgauss": (lambda mean, cv: stats.invgauss(cv**2, scale=mean / cv**2), (1500, 0.9)),
    "eig": (Eig, (0.002, 0.003)),
}
CLAIMS = np.array([1100, 1250, 1400, 1700, 2100, 2600, 3400, 4800, 7900, 16500.0])


@pytest.mark.parametrize("family", MODELS)
def test_truncated_and_censored_fit_matches_another_optimiser(family):
    model, truth = MODELS[family]
    dice = np.random.default_rng(3)
    sizes = model(*truth).isf(dice.uniform(size=900))
    sizes = sizes[sizes > THRESHOLD]
    limits = dice.choice([3000.0, 8000.0], sizes.size)
    known = sizes < limits

    def log_likelihood(values):
        fitted = model(*values)
        tails = fitted.logsf(limits[~known]).sum() - sizes.size * fitted.logsf(THRESHOLD)
        return fitted.logpdf(sizes[known]).sum() + tails

    best = optimize.minimize(
        lambda x: -log_likelihood(np.exp(x)), np.log(truth), method="BFGS", jac="3-point"
    )
    arguments = column(*np.minimum(sizes, limits)), THRESHOLD, column(*limits)
    found = list(parameters(PH_FIT(arguments[0], family, *arguments[1:])).values())[: len(truth)]
    assert found == close(np.exp(best.x).tolist(), 1e-4)
    assert log_likelihood(found) >= -best.fun - 1e-9
    row = next(row for row in PH_FIT_TABLE(*arguments) if row[0] == family)
    assert row[2:4] == close([-best.fun, 2 * len(truth) + 2 * best.fun])


def test_closed_forms():
    logs = np.log(CLAIMS)
    assert parameters(PH_FIT(column(*CLAIMS), "lognormal")) == close({"mu": logs.mean(), "sigma": logs.std()})
    alpha = 8 / np.log(np.minimum(CLAIMS, 5000) / 1000).sum()
    assert parameters(PH_FIT([list(CLAIMS)], "pareto1", 1000, 5000)) == close(
        {"alpha": alpha, "threshold": 1000}
    )
    fitted = PH_FIT(column("Claim", *CLAIMS, None), "Exponential", "1k", "unlimited")
    assert PH_SURVIVAL(fitted, [[1000, 2000]]) == [[1, close(math.exp(-1000 / (CLAIMS.mean() - 1000)))]]


def test_the_table_is_ranked_and_has_the_ks_distance():
    header, *rows = PH_FIT_TABLE(column(*CLAIMS), 1000)
    assert header[3:5] == ["AIC", "KS distance"]
    scores = [round(row[3], 5) for row in rows if row[1]]
    assert scores == sorted(scores)
    distance = stats.kstest(CLAIMS, stats.expon(1000, CLAIMS.mean() - 1000).cdf).statistic
    assert next(row[4] for row in rows if row[0] == "exponential") == close(distance)


def test_claims_below_the_threshold_are_left_out_with_a_note():
    assert PH_FIT(column(5, *CLAIMS), "pareto1", 1000) == PH_FIT(column(*CLAIMS), "pareto1", 1000)
    assert "1 below the threshold are left out" in str(
        PH_EXPLAIN("PH_FIT", column(5, *CLAIMS), "pareto1", 1000)
    )


def test_a_fit_that_runs_to_a_boundary_says_so():
    light = column(*np.linspace(1, 100, 50))
    assert_error(PH_FIT(light, "pareto"), "#NUM!", "boundary")
    assert "boundary" in next(row[5] for row in PH_FIT_TABLE(light) if row[0] == "pareto")


def test_limits_stay_beside_their_claims_across_blank_rows():
    clean = PH_FIT(column(10, 20, 30, 40), "exponential", None, column(50, 20, "unlimited", 45))
    assert parameters(clean) == close({"mean": 100 / 3})
    assert (
        PH_FIT(
            column("Paid", 10, None, 20, 30, 40), "exponential", None, column("Limit", 50, 5, 20, None, 45)
        )
        == clean
    )
    assert_error(PH_FIT(column(10, 20, 30), "exponential", None, column(50, 20)), "#VALUE!", "same length")


@pytest.mark.parametrize(
    ("cells", "code", "words"),
    [
        ((column(5, 5, 5), "lognormal"), "#NUM!", "different claims"),
        ((column(5, 0, 7), "gamma"), "#NUM!", "above 0"),
        ((column(5, 6), "gamma", 10), "#NUM!", "no claim"),
        ((column(5, 6), "gamma", 3, 2), "#NUM!", "policy limit"),
        ((column(5, "x", 6), "gamma"), "#VALUE!", "row 2"),
        ((column(5, 6), "lognromal"), "#VALUE!", "did you mean lognormal?"),
    ],
)
def test_claims_that_cannot_be_fitted(cells, code, words):
    assert_error(PH_FIT(*cells), code, words)
