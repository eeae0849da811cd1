"""Totals on which a plain FFT, a plain recursion or a comparison of grids goes wrong."""

import math

import mpmath
import numpy as np
import pytest
from scipy import stats

from benchmarks import annual_references as references
from phxl.functions import PH_XOL
from tests.expectations import assert_error, close, column

EXPONENTIAL, NONE = "exponential(mean=1)", "unlimited"


def assert_priced(cells, expected):
    working = PH_XOL.work(*cells)
    assert working.result == close(expected, 1e-6)
    assert abs(working.result / expected - 1) <= working.error + 1e-10


@pytest.mark.parametrize("attachment", [30, 200])
def test_claims_so_rare_that_only_low_r_sees_a_second(attachment):
    """Each further claim is exp(-attachment) times as likely, so just one count matters in each limit."""
    rate, r = 10 * mpmath.exp(-attachment), 0.1

    def two(t):
        return mpmath.exp(-t) * (3 - t)

    def three(t):
        return mpmath.exp(-t) * (1 + 3 * (3 - t) + (3 - t) ** 2 / 2)

    expected = (
        rate**r * (1 - mpmath.exp(-r)) / r
        + mpmath.quad(lambda t: (rate**2 / 2 * two(t)) ** r, [1, 2])
        + mpmath.quad(lambda t: (rate**3 / 6 * (three(t) - mpmath.exp(-t) * (3 - t))) ** r, [2, 3])
    )
    assert_priced(("poisson(mean=10)", EXPONENTIAL, attachment, 1, r, 0, 3), float(expected))


@pytest.mark.parametrize(("alpha", "limit", "r"), [(1.1, 1e12, 0.6), (3, 1e9, 0.1)])
def test_a_limit_millions_of_times_the_typical_claim(alpha, limit, r):
    graded = 1000 * 4.0 ** np.arange(-3, 16)
    survival = references.two_claims(stats.lomax(alpha, scale=5000), limit, 0.42, 0.49)
    expected = references.price(survival, references.ph(r), 0, 2 * limit, [*graded, limit, *(limit + graded)])
    assert_priced(("binomial(n=2, p=0.7)", f"pareto(alpha={alpha}, lambda=5000)", 0, limit, r), expected)


@pytest.mark.parametrize("distortion", [references.tvar(0.9988), references.dual(500)], ids=lambda g: g.text)
def test_a_flat_distortion_does_not_hide_a_coarse_grid(distortion):
    """Coarse grids spread the total so widely that g is 1 on all of them, far past where it truly falls."""
    mean, sd = 580 * 40.0, math.sqrt(580 * 40)
    expected = references.price(stats.gamma(mean).sf, distortion, mean, mean + 40 * sd, [])
    assert_priced((580, "gamma(shape=40, scale=1)", 0, 75_000, distortion.text, mean, 110_000), expected)


@pytest.mark.parametrize("distortion", [references.ph(0.3), references.tvar(0.9)], ids=lambda g: str(g.text))
def test_atoms_just_beside_the_nodes_of_every_grid(distortion):
    """Ten of them, which are too many to list with their sums."""
    offsets = np.arange(1, 11) * math.pi * 1e-6
    sizes = np.append(0.5 + offsets, 1)
    pairs = (sizes[:, None] + sizes).ravel()
    outcomes, chances = np.append(sizes, pairs), np.append(np.full(11, 0.42 / 11), np.full(121, 0.49 / 121))
    expected = references.step_price(outcomes, chances, distortion.g, 0, np.inf)
    # A continuous part too small to count keeps the total from being listed exactly.
    parts = ", ".join(f"{1 / 11!r}: {size!r}" for size in sizes.tolist())
    severity = f"mix({parts}, 1e-40: uniform(low=0, high=1))"
    assert_priced(("binomial(n=2, p=0.7)", severity, 0, 1, distortion.text), expected)


def test_a_table_of_counts_and_a_certain_count():
    chances = np.zeros(1001)
    chances[[0, 3, 1000]] = 0.5, 0.25, 0.25
    expected = references.price(
        references.gamma_total(chances, 1), references.ph(0.1), 0, 2500, range(0, 1500, 50)
    )
    assert_priced((column(0, 0, 3, 1000), EXPONENTIAL, 0, NONE, 0.1), expected)
    tail = references.price(stats.gamma(1e5).sf, references.ph(0.3), 97_000, 110_000, [])
    assert_priced((100_000, EXPONENTIAL, 0, NONE, 0.3), 97_000 + tail)


@pytest.mark.parametrize("family", ["negbin", "pig", "genpoisson"])
def test_a_family_agrees_with_its_own_table_under_a_heavy_tail(family):
    chances = references.count_chances(family, 2, 2.2)[:60]
    table = [[n, chance] for n, chance in enumerate(chances.tolist())]
    terms = ("lognormal(mu=0, sigma=1)", 0, NONE, 0.3)
    assert PH_XOL(f"{family}(mean=2, variance=2.2)", *terms) == close(PH_XOL(table, *terms), 1e-6)


def test_a_lognormal_tail_far_beyond_any_grid():
    """At r = 0.1 the price comes from claims near exp(160), where the others add nothing."""
    one = mpmath.quad(lambda z: 4 * mpmath.exp(4 * z) * mpmath.ncdf(-z) ** 0.1, range(10, 81, 10))
    assert_priced(("poisson(mean=10)", "lognormal(mu=0, sigma=4)", 0, NONE, 0.1), float(one) * 10**0.1)


def test_an_infinite_price_is_not_cut_off():
    cells = ("poisson(mean=3)", "pareto(alpha=2, lambda=1000)", 0, NONE, 0.5)
    assert_error(PH_XOL(*cells), "#NUM!", "infinite", "limit")
    assert isinstance(PH_XOL(*cells, 0, 1e9), float)


def test_beyond_the_largest_grid_the_error_says_so():
    result = PH_XOL("poisson(mean=1e15)", EXPONENTIAL, 0, 2, 0.5, 8.6466472e14, 1e7)
    assert_error(result, "#NUM!", "grid", "4,194,304")


@pytest.mark.parametrize(
    "cells",
    [
        ("poisson(mean=10)", EXPONENTIAL, 1, 1, 0.5, 1e9),
        ("poisson(mean=10)", "weibull(mean=1000, cv=0.1)", 30_000, NONE, 1, 50),
        ("poisson(mean=0.07)", "poisson(mean=0.4)", 2e6, 2e6, "wang(0.4)"),
        ("poisson(mean=2)", "negbin(mean=1000, variance=8810)", 16_200, NONE, 0.9),
    ],
)
def test_a_price_below_the_smallest_number_is_zero(cells):
    assert PH_XOL(*cells) == 0


def test_two_large_incommensurate_atoms_beside_a_density():
    """Poisson claims split into independent counts, one for each part of the mixture."""
    k = np.arange(16)
    shifts = (k[:, None] + 7.3 * math.pi * k).ravel()
    chances = np.outer(stats.poisson.pmf(k, 0.07), stats.poisson.pmf(k, 0.03)).ravel()
    others = stats.poisson.pmf(k[1:], 1e-3)

    def survival(t):
        rest = t[:, None] - shifts
        return np.where(rest < 0, 1, stats.gamma.sf(rest[..., None], k[1:]) @ others) @ chances

    aal = 100
    expected = references.price(survival, references.ph(0.2), 0, aal, shifts)
    parts = f"{70 / 101!r}: 1, {30 / 101!r}: {7.3 * math.pi!r}, {1 / 101!r}: exponential(mean=1)"
    assert_priced(("poisson(mean=0.101)", f"mix({parts})", 0, NONE, 0.2, 0, aal), expected)


def test_one_size_of_claim_scales_the_count():
    expected = 1610 * np.sum(stats.nbinom.sf(np.arange(600_000), 8, 1 / 7501) ** 0.6)
    assert_priced(("negbin(mean=60000, variance=450060000)", 1720, 110, NONE, 0.6), expected)


@pytest.mark.parametrize("r", [0.1, 0.6])
def test_the_very_top_of_a_bounded_total(r):
    """Within one claim of the largest total of five uniform claims, S is a fifth power."""
    expected = (0.3**5 / 120) ** r * 0.5 ** (5 * r + 1) / (5 * r + 1)
    assert_priced(("binomial(n=5, p=0.3)", "uniform(low=0, high=1)", 0, NONE, r, 4.5), expected)


def test_a_deductible_within_the_last_cell_of_a_bounded_total():
    survival = references.two_claims(stats.expon(), 1, 0, 1)
    expected = references.price(survival, references.ph(0.1), 1.97, 2, [])
    assert_priced((2, EXPONENTIAL, 0, 1, 0.1, 1.97), expected)
