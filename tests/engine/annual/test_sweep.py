"""A slice of benchmarks/annual_sweep.py: no miss, no refusal, and an estimate that covers the error."""

import pytest

from benchmarks import annual_sweep

CASES = {
    "gamma_claims": range(17, 31),
    "two_claims": (6, 20, 91),
    "unlimited_pareto": (9, 11, 23, 25),
    "layers": range(20),
    "small_tables": range(12),
    "claim_ranges": (0, 1, 2, 22),
    "many_claims": (*range(8), 31),
}


def test_every_kind_is_tried():
    assert CASES.keys() == annual_sweep.KINDS.keys()


@pytest.mark.parametrize(("kind", "seed"), [(kind, seed) for kind in CASES for seed in CASES[kind]])
def test_case(kind, seed):
    outcome = annual_sweep.try_case(kind, seed)
    assert outcome.fault == ""
    assert outcome.estimate <= 1e-6


@pytest.mark.parametrize(
    ("error", "estimate", "fault"),
    [(2e-6, 1e-7, "missed"), (5e-7, 1e-7, "understated"), (float("nan"), 0, "refused")],
)
def test_the_sweep_sees_faults(error, estimate, fault):
    assert annual_sweep.Outcome("", 0, annual_sweep.Case((), 1.0), error, estimate, 0).fault == fault
