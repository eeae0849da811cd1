"""Samples, against the sum over sorted claims in exact arithmetic."""

import math

import numpy as np
import pytest

from phxl.functions import PH_IMPLIED_R, PH_LAYER, PH_MEAN
from tests.expectations import close, column

DICE = np.random.default_rng(7)
CLAIMS = np.round(DICE.pareto(1.1, 4000) * 1000, 1)


def by_hand(claims, attachment, limit, r):
    paid = np.clip(np.sort(claims) - attachment, 0, limit)
    chances = np.arange(claims.size, 0, -1) / claims.size
    return math.fsum(np.diff(paid, prepend=0) * chances**r)


@pytest.mark.parametrize("shared_r", [True, False])
def test_many_layers_at_once(shared_r):
    dice = np.random.default_rng(1)
    attachments, limits = 10 ** dice.uniform(0, 5, 300), 10 ** dice.uniform(-3, 7, 300)
    rates = np.full(300, 0.37) if shared_r else dice.uniform(0, 1, 300)
    prices = PH_LAYER(column(*CLAIMS), column(*attachments), column(*limits), column(*rates))
    for [price], terms in zip(prices, zip(attachments, limits, rates, strict=True), strict=True):
        assert price == close(by_hand(CLAIMS, *terms), 1e-12)


def test_a_thin_layer_is_not_lost_beside_a_huge_claim():
    claims = np.array([1, 1.000001, 1.000002, 1.000003, 1e18])
    prices = PH_LAYER(column(*claims), column(1.0000005, 0), column(2e-6, 1e19), 0.5)
    assert prices[0][0] == close(by_hand(claims, 1.0000005, 2e-6, 0.5))


def test_a_tiny_chance_is_summed_from_the_tail():
    assert PH_LAYER([[0, 1 - 1e-30], [100, 1e-30]], 0, 100, 0.1) == close(0.1)


def test_gains():
    expected = -10 + 8 * (2 / 3) ** 0.5 + 7 * (1 / 3) ** 0.5
    assert PH_MEAN(column(-10, -2, 5), 0.5) == close(expected)
    assert PH_MEAN(column(-30, -22, -15), 0.5) == close(expected - 20)
    assert PH_IMPLIED_R(column(-30, -22, -15), expected - 20) == close(0.5)
    assert PH_LAYER(column(-10, -2, 5), -4, 5, 1) == close((2 + 5) / 3)
