"""The theorems of the method, on drawn risks and distortions."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from phxl.functions import PH_ALLOCATE, PH_ILF, PH_IMPLIED_R, PH_LAYER, PH_MEAN
from tests.expectations import close, column
from tests.reference import sweep

shapes = st.floats(0.4, 4).map(lambda x: round(x, 4))
FORMS = [
    "pareto(alpha={0}, lambda={1})",
    "gpd(xi={0}, sigma={1}, prob=0.3)",
    "lognormal(mean={1}, cv={0})",
    "gamma(shape={0}, scale={1})",
    "weibull(shape={0}, scale={1})",
    "invgauss(mean={1}, cv={0})",
    "mix(0.9: exponential(mean={1}), 0.1: pareto1(alpha={0}, threshold={1}))",
]
forms = st.sampled_from(FORMS)
losses = st.lists(st.integers(0, 10**6).map(lambda n: n / 100), min_size=2, max_size=30)
risks = st.builds(str.format, forms, shapes, st.just(1000)) | losses.map(lambda xs: column(*xs))
amounts = st.floats(1, 3000)
rates = st.floats(0.02, 1)
distortions = st.builds(
    lambda name, seed: sweep.DISTORTIONS[name](sweep.Dice(seed)).text,
    st.sampled_from(list(sweep.DISTORTIONS)),
    st.integers(0, 1000),
)
pairs = st.lists(st.tuples(st.integers(-500, 1000), st.integers(-500, 1000)), min_size=2, max_size=30)
SLACK = 1e-9


@given(risks, amounts, amounts, amounts, rates | distortions)
def test_layers_add_up(risk, attachment, first, second, r):
    parts = PH_LAYER(risk, attachment, first, r) + PH_LAYER(risk, attachment + first, second, r)
    assert PH_LAYER(risk, attachment, first + second, r) == close(parts)


@given(forms, shapes, amounts, amounts, rates, st.floats(1e-3, 1e6))
def test_scale(form, shape, attachment, limit, r, factor):
    scaled = PH_LAYER(form.format(shape, f"{1000 * factor:.17e}"), attachment * factor, limit * factor, r)
    assert scaled == close(factor * PH_LAYER(form.format(shape, 1000), attachment, limit, r))


@given(losses, st.floats(0.1, 100), st.floats(-1e4, 1e4), rates | distortions)
def test_scale_and_shift_of_a_sample(outcomes, factor, shift, r):
    moved = PH_MEAN(column(*(factor * x + shift for x in outcomes)), r)
    assert abs(moved - factor * PH_MEAN(column(*outcomes), r) - shift) <= SLACK * (abs(moved) + abs(shift))


@given(st.floats(-50, 50).map(lambda x: round(x, 4)), rates)
def test_shift_of_a_normal(mean, r):
    assert abs(PH_MEAN(f"normal(mean={mean}, sd=2)", r) - mean - PH_MEAN("normal(mean=0, sd=2)", r)) < SLACK


@given(losses, rates | distortions)
def test_the_price_lies_between_the_mean_and_the_maximum(outcomes, r):
    assert np.mean(outcomes) * (1 - SLACK) <= PH_MEAN(column(*outcomes), r) <= max(outcomes) * (1 + SLACK)


@given(risks, amounts, amounts, st.lists(st.floats(0, 1), min_size=2, max_size=6))
def test_the_price_falls_as_r_rises(risk, attachment, limit, several):
    [prices] = PH_LAYER(risk, attachment, limit, [sorted(several)])
    assert (np.diff(prices) <= SLACK * prices[0]).all()
    assert prices[0] <= limit * (1 + SLACK)


@given(forms, shapes, amounts, rates | distortions)
def test_marginal_factors_fall(form, shape, step, r):
    [factors] = PH_ILF(form.format(shape, 1000), [[step * k for k in range(1, 8)]], step, r)
    assert factors[0] == 1
    assert (np.diff(factors) >= -SLACK).all()
    assert (np.diff(factors, 2) <= SLACK).all()


@given(forms, shapes, st.floats(1000, 3000), amounts, st.floats(0, 1))
def test_implied_r_inverts_the_price(form, shape, attachment, limit, r):
    risk = form.format(shape, 1000)
    assert abs(PH_IMPLIED_R(risk, PH_LAYER(risk, attachment, limit, r), attachment, limit) - r) < SLACK


@given(pairs, rates | distortions)
def test_sub_additivity(scenarios, r):
    x, y = np.transpose(scenarios)
    assert PH_MEAN(column(*(x + y)), r) <= PH_MEAN(column(*x), r) + PH_MEAN(column(*y), r) + SLACK


@given(pairs, rates | distortions)
def test_comonotonic_additivity(scenarios, r):
    x, y = np.sort(np.transpose(scenarios))
    assert abs(PH_MEAN(column(*(x + y)), r) - PH_MEAN(column(*x), r) - PH_MEAN(column(*y), r)) < SLACK


@given(pairs, rates | distortions)
def test_shares_add_up_and_none_exceeds_its_own_price(scenarios, r):
    [shares] = PH_ALLOCATE([list(pair) for pair in scenarios], r)
    assert abs(sum(shares) - PH_MEAN(column(*map(sum, scenarios)), r)) < SLACK
    assert shares[0] <= PH_MEAN(column(*(x for x, _ in scenarios)), r) + SLACK


@given(risks, st.lists(st.tuples(st.just(0.0) | amounts, amounts, rates), min_size=2, max_size=8))
def test_a_cell_does_not_depend_on_its_neighbours(risk, layers):
    together = PH_LAYER(risk, *(column(*values) for values in zip(*layers, strict=True)))
    assert [price for [price] in together] == close([PH_LAYER(risk, *terms) for terms in layers], 1e-10)
