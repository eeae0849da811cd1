"""Worksheet functions that price a risk, and their inverses."""

from collections.abc import Sequence
from math import inf
from typing import Annotated

from phxl.cell_error import CellError
from phxl.cells.reading import risk_from_text
from phxl.cells.values import Cell
from phxl.engine import calibration, pricing, quantiles
from phxl.engine.distortions import EXPECTED, FAMILIES, Distortion
from phxl.engine.estimate import Estimate
from phxl.engine.numerics import Floats
from phxl.engine.pricing import WHOLE
from phxl.engine.risks import Risk
from phxl.engine.single import Single, single_layer
from phxl.functions import arguments
from phxl.functions.arguments import (
    DISTORTION,
    RISK,
    AttachmentArg,
    DistortionArg,
    LimitArg,
    OptionalAttachmentArg,
    OptionalLimitArg,
    PremiumArg,
    RiskArg,
)
from phxl.functions.registry import worksheet_function


def _one_layer(cells: Sequence[Cell]) -> Single | None:
    if len(cells) != 4:
        return None
    text, attachment, limit, r = map(_only_cell, cells)
    if type(text) is not str or not {type(attachment), type(limit), type(r)} <= {float, int}:
        return None
    try:
        return single_layer(risk_from_text(text).value, float(attachment), float(limit), float(r))
    except (CellError, OverflowError):
        return None


def _only_cell(value: Cell) -> Cell:
    """xlwings hands even one cell over as a list of rows."""
    while type(value) in (list, tuple) and len(value) == 1:
        value = value[0]
    return value


@worksheet_function(
    group="Pricing",
    example='=PH_LAYER("pareto(alpha=1.2, lambda=2000, prob=0.1)", 5000, 1000, 0.833)',
    formula="the integral of g(S(t)) from attachment to attachment + limit, where g(u) = u^r for a plain r",
    shortcut=_one_layer,
)
def PH_LAYER(risk: RiskArg, attachment: AttachmentArg, limit: LimitArg, r: DistortionArg) -> Estimate:
    """Risk-adjusted premium of a layer. r = 1 gives the expected loss."""
    return pricing.layer_price(risk, attachment, limit, r)


@worksheet_function(
    group="Pricing",
    example='=PH_MEAN("lognormal(mean=50000, cv=3)", 0.8)',
    formula="the integral of g(S(t)) above 0, less the integral of 1 - g(S(t)) below 0",
)
def PH_MEAN(risk: RiskArg, r: DistortionArg) -> Estimate:
    """Risk-adjusted premium of the whole risk, including any part below zero."""
    return pricing.distorted_mean(risk, r)


@worksheet_function(
    group="Pricing",
    example='=PH_ILF("pareto(alpha=1.1, lambda=5000)", 1000000, 100000, 0.8)',
    formula="the price from 0 to limit, divided by the price from 0 to basic_limit",
)
def PH_ILF(
    risk: RiskArg,
    limit: Annotated[Floats, arguments.limit('The policy limit, or "unlimited".')],
    basic_limit: Annotated[Floats, arguments.limit("The limit whose factor is 1.")],
    r: DistortionArg,
) -> Estimate:
    """Increased limit factor, risk load included."""
    return pricing.increased_limit_factor(risk, limit, basic_limit, r)


@worksheet_function(
    group="Pricing",
    example='=PH_FREQ_SEV("poisson(mean=2)", "lognormal(mean=50000, cv=3)", 0.7, 0.8)',
    formula="the price of the count at r_frequency, times the price of one claim's layer at r_severity",
)
def PH_FREQ_SEV(
    frequency: Annotated[Risk, RISK.saying('The number of claims, such as "poisson(mean=2)".')],
    severity: Annotated[Risk, RISK.saying("The size of one claim: a range of claims, or risk text.")],
    r_frequency: Annotated[Distortion, DISTORTION.saying("r, or a distortion, for the number of claims.")],
    r_severity: Annotated[Distortion, DISTORTION.saying("r, or a distortion, for the size of a claim.")],
    attachment: OptionalAttachmentArg = WHOLE,
    limit: OptionalLimitArg = inf,
) -> Estimate:
    """Loaded frequency times loaded severity, each with its own r."""
    return pricing.frequency_times_severity(frequency, severity, r_frequency, r_severity, attachment, limit)


@worksheet_function(
    group="Pricing",
    example='=PH_SURVIVAL("pareto(alpha=1.2, lambda=2000)", 10000, 0.8)',
    formula="g(S(amount)), where S(t) = P(X > t)",
)
def PH_SURVIVAL(
    risk: RiskArg,
    amount: Annotated[Floats, arguments.number("The size of loss.")],
    r: Annotated[
        Distortion, DISTORTION.saying("r, or a distortion. Omit it for the plain chance.")
    ] = EXPECTED,
) -> Estimate:
    """The chance that the loss exceeds an amount; with r, the rate on line of a thin layer there."""
    return pricing.survival(risk, amount, r)


@worksheet_function(
    group="Calibration",
    example="=PH_IMPLIED_R({0.4,0.1;0.5,0.2;0.6,0.4;0.7,0.2;0.8,0.1}, 0.65)",
    formula="the r at which the integral of S(t)^r over the layer equals the premium",
)
def PH_IMPLIED_R(
    risk: RiskArg,
    premium: PremiumArg,
    attachment: OptionalAttachmentArg = WHOLE,
    limit: OptionalLimitArg = inf,
) -> Estimate:
    """The r at which the price equals a premium."""
    return calibration.implied_r(risk, premium, attachment, limit)


_FAMILY_NAMES = ["ph", *FAMILIES]


@worksheet_function(
    group="Calibration",
    example='=PH_CALIBRATE("bernoulli(p=0.25, amount=4)", 1.3, "dual")',
    formula="the parameter of g at which the integral of g(S(t)) over the layer equals the premium",
)
def PH_CALIBRATE(
    risk: RiskArg,
    premium: PremiumArg,
    family: Annotated[
        str, arguments.word("a family of distortions", _FAMILY_NAMES, f"One of {', '.join(_FAMILY_NAMES)}.")
    ],
    attachment: OptionalAttachmentArg = WHOLE,
    limit: OptionalLimitArg = inf,
) -> Estimate:
    """The parameter of a family of distortions at which the price equals a premium. For "ph" it is r."""
    if family == "ph":
        return calibration.implied_r(risk, premium, attachment, limit)
    return calibration.calibrate(risk, premium, FAMILIES[family], attachment, limit)


@worksheet_function(
    group="Calibration",
    example='=PH_RETENTION("pareto(alpha=2, lambda=1000)", 0.7, 0.9, 1.5)',
    formula="the least t with S(t) < cost^(-1 / (r_reinsurer - r_insurer))",
)
def PH_RETENTION(
    risk: RiskArg,
    r_insurer: Annotated[Floats, arguments.number("The insurer's r.")],
    r_reinsurer: Annotated[Floats, arguments.number("The reinsurer's r, which is higher.")],
    cost: Annotated[Floats, arguments.number("The factor on the reinsurer's price, such as 1.3.")],
) -> Estimate:
    """The loss above which a reinsurer, for all its extra cost, is cheaper than the insurer."""
    return quantiles.retention(risk, r_insurer, r_reinsurer, cost)
