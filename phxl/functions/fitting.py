"""Worksheet functions that fit a severity to claims."""

from typing import Annotated, Any

import numpy as np

from phxl.cells.columns import beside, read_claims, read_limits
from phxl.cells.layout import Layout
from phxl.cells.notation import Call, Item
from phxl.cells.numbers import number_text, read_number
from phxl.cells.understood import Understood
from phxl.cells.values import Cell, is_blank, single_cell
from phxl.engine.errors import NoAnswer
from phxl.engine.fitting import FAMILIES, Claims, Fit, fit
from phxl.engine.numerics import Floats
from phxl.functions import arguments
from phxl.functions.broadcasting import Answer
from phxl.functions.registry import worksheet_function


def _read_threshold(value: Cell) -> Understood[float]:
    cell = single_cell(value)
    threshold = 0.0 if is_blank(cell) else read_number(cell)
    return Understood(threshold, number_text(threshold))


LossesArg = Annotated[
    Layout, arguments.whole_range(read_claims, "A column of claims, each from the ground up.")
]
ThresholdArg = Annotated[
    float | None,
    arguments.whole_range(
        _read_threshold, "The size from which claims are reported. Smaller ones are left out."
    ),
]
PolicyLimitArg = Annotated[
    Floats | None,
    arguments.whole_range(
        read_limits,
        "One limit, or one for each claim. A claim at its limit is known only to be at least that.",
    ),
]
_EXAMPLE_CLAIMS = "{1100;1250;1400;1700;2100;2600;3400;4800;7900;16500}"
_LIKELIHOOD = (
    "the parameters that maximise the sum of ln f(claim), plus ln S(limit) for each claim at its limit,"
    " less ln S(threshold) for every claim"
)


@worksheet_function(
    group="Fitting", example=f'=PH_FIT({_EXAMPLE_CLAIMS}, "pareto1", 1000)', formula=_LIKELIHOOD
)
def PH_FIT(
    losses: LossesArg,
    family: Annotated[
        str, arguments.word("a family that can be fitted", list(FAMILIES), f"One of {', '.join(FAMILIES)}.")
    ],
    threshold: ThresholdArg = None,
    policy_limit: PolicyLimitArg = None,
) -> Answer:
    """Risk text for the maximum-likelihood size of a loss, given that it exceeds the threshold."""
    claims = _claims(losses, threshold, policy_limit)
    found = fit(claims, family)
    quality = f"Log-likelihood {found.log_likelihood:.10g}, AIC {found.aic:.10g}."
    return Answer(_risk_text(found, claims), "maximum likelihood", notes=[_account(claims), quality])


@worksheet_function(
    group="Fitting",
    example=f"=PH_FIT_TABLE({_EXAMPLE_CLAIMS}, 1000)",
    formula=_LIKELIHOOD,
    returns_table=True,
)
def PH_FIT_TABLE(
    losses: LossesArg, threshold: ThresholdArg = None, policy_limit: PolicyLimitArg = None
) -> Answer:
    """Every severity family fitted to the claims, best first by AIC, with risk text and goodness of fit."""
    claims = _claims(losses, threshold, policy_limit)
    fits: list[Fit] = []
    failures: list[list[Any]] = []
    for family in FAMILIES:
        try:
            fits.append(fit(claims, family))
        except NoAnswer as failure:
            failures.append([family, "", "", "", "", str(failure)])
    # Families that coincide tie but for rounding, which must not decide their order.
    fits.sort(key=lambda found: round(found.aic, 5))
    rows = [
        [
            one.family,
            _risk_text(one, claims),
            one.log_likelihood,
            one.aic,
            one.ks_distance,
            _warning(one, claims),
        ]
        for one in fits
    ]
    header = ["Family", "Risk", "Log-likelihood", "AIC", "KS distance", "Note"]
    return Answer([header, *rows, *failures], "maximum likelihood", notes=[_account(claims)])


def _claims(losses: Layout, threshold: float | None, limits: Floats | None) -> Claims:
    if limits is None or np.isnan(limits).all():
        limits = np.array([np.inf])
    elif limits.size > 1:
        limits = np.where(np.isnan(limits := beside(losses, limits, "policy_limit")), np.inf, limits)
    return Claims(losses.data, threshold or 0.0, limits)


def _account(claims: Claims) -> str:
    return (
        f"{claims.count:,.0f} claims are used, of which {claims.censored:,} are at or above their limit;"
        f" {claims.left_out:,} below the threshold are left out."
    )


def _warning(found: Fit, claims: Claims) -> str:
    notes = ["the mean is infinite, so price only limited layers"] if found.risk.tail_index <= 1 else []
    if claims.left_out:
        notes.append(f"{claims.left_out:,} below the threshold left out")
    return "; ".join(notes)


def _risk_text(found: Fit, claims: Claims) -> str:
    call = Call(found.family, tuple(Item(*pair) for pair in found.parameters.items()))
    if claims.threshold and "threshold" not in found.parameters:
        call = Call("above", (Item(None, call), Item("threshold", claims.threshold)))
    return str(call)
