"""Worksheet functions for the annual total of a per-claim layer."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from types import ModuleType
from typing import Annotated

import numpy as np

from phxl.cell_error import NUM, VALUE, CellError
from phxl.cells.columns import read_column, read_limits, rows_of_layers
from phxl.cells.numbers import number_text
from phxl.cells.reading import understand_risk
from phxl.cells.understood import Understood
from phxl.cells.values import Cell, is_blank
from phxl.engine.estimate import Estimate
from phxl.engine.numerics import Floats, Real
from phxl.engine.risks import EventTable, Poisson, Risk
from phxl.functions import arguments
from phxl.functions.arguments import RISK, DistortionArg, PremiumArg
from phxl.functions.registry import worksheet_function

MOST_REINSTATEMENTS = 100
MOST_LAYERS = 100


def _engine() -> ModuleType:
    """Imported on use, to keep it off the path to a first cell."""
    from phxl.engine import annual

    return annual


def _read_frequency(cell: Cell) -> Understood[Risk | None]:
    return Understood(None, "left to the event loss table") if is_blank(cell) else understand_risk(cell)


def _read_reinstatements(value: Cell) -> Understood[Sequence[float] | None]:
    column = read_column(value)
    given = np.flatnonzero(~np.isnan(column.value))
    if not given.size:
        if column.notes:
            raise CellError(VALUE, "it holds words but no rate: give one rate for each, such as {1,0.5}")
        return Understood(None, "omitted")
    rates = column.value[given[0] : given[-1] + 1]
    if given.size < rates.size or given[0] > len(column.notes):
        raise CellError(VALUE, "a blank comes before a rate: write 0 for a free reinstatement")
    if rates.size > MOST_REINSTATEMENTS:
        raise CellError(
            NUM, f"it has {rates.size:,} rates, but at most {MOST_REINSTATEMENTS} are taken: check the range"
        )
    if rates.min() < 0:
        raise CellError(NUM, f"a rate is {number_text(rates.min())}, but must be 0 or more")
    shown = ", ".join(f"{100 * rate:.10g}%" for rate in rates.tolist())
    return Understood(rates.tolist(), f"{rates.size}, at {shown} of the premium", column.notes)


def claim_count(frequency: Risk | None, severity: Risk) -> Risk:
    if frequency is not None:
        return frequency
    if isinstance(severity, EventTable):
        return Poisson(severity.rate)
    raise CellError(
        VALUE,
        'frequency: it is blank: give a count such as "poisson(mean=10)". Only an event loss table,'
        " with a column headed rate, brings its own",
    )


FREQUENCY = replace(
    RISK,
    read=_read_frequency,
    help='The number of claims a year, such as "poisson(mean=10)". Blank if severity is an event loss table.',
)

FrequencyArg = Annotated[Risk | None, FREQUENCY]
SeverityArg = Annotated[Risk, RISK.saying("The size of one claim: a range of claims, a table, or risk text.")]
AttachmentArg = Annotated[Floats, arguments.number("The size of claim at which the layer starts to pay.")]
LimitArg = Annotated[Floats, arguments.limit('The most that the layer pays for one claim, or "unlimited".')]
DeductibleArg = Annotated[
    Real, arguments.number("Annual aggregate deductible, taken off the layer's total. Omit it for none.")
]
AnnualLimitArg = Annotated[
    Real, arguments.limit("Annual aggregate limit, after the deductible. Omit it for no limit.")
]
ReinstatementsArg = Annotated[
    Sequence[float] | None,
    arguments.whole_range(
        _read_reinstatements,
        "One rate for each reinstatement: {1,0.5} is two, at 100% and 50%, and 0 is a free one."
        " Omit it for free reinstatements without end.",
    ),
]

_ANNUAL_PRICE = (
    "the integral of g(S(t)) from aad to aad + aal, where S is that of the year's total loss to the layer;"
    " with reinstatements, divided by 1 + the sum of rate x the price of the limit reinstated / limit"
)


@worksheet_function(
    group="Annual totals",
    example='=PH_XOL("poisson(mean=10)", "exponential(mean=1m)", 1000000, 1000000, 0.589)',
    formula=_ANNUAL_PRICE,
)
def PH_XOL(
    frequency: FrequencyArg,
    severity: SeverityArg,
    attachment: AttachmentArg,
    limit: LimitArg,
    r: DistortionArg,
    aad: DeductibleArg = 0.0,
    aal: AnnualLimitArg = inf,
    reinstatements: ReinstatementsArg = None,
) -> Estimate:
    """Premium for a year of a per-claim layer, after annual deductible, annual limit and reinstatements."""
    count = claim_count(frequency, severity)
    return _engine().xol_price(count, severity, attachment, limit, r, aad, aal, reinstatements)


@worksheet_function(
    group="Annual totals",
    example='=PH_XOL_IMPLIED_R("poisson(mean=10)", "exponential(mean=1m)", 1000000, 1000000, 3000000)',
    formula=f"the r at which the premium equals {_ANNUAL_PRICE}",
)
def PH_XOL_IMPLIED_R(
    frequency: FrequencyArg,
    severity: SeverityArg,
    attachment: AttachmentArg,
    limit: LimitArg,
    premium: PremiumArg,
    aad: DeductibleArg = 0.0,
    aal: AnnualLimitArg = inf,
    reinstatements: ReinstatementsArg = None,
) -> Estimate:
    """The r at which PH_XOL equals a premium."""
    count = claim_count(frequency, severity)
    return _engine().xol_implied_r(count, severity, attachment, limit, premium, aad, aal, reinstatements)


@worksheet_function(
    group="Annual totals",
    example=(
        '=PH_COMPENSATION("poisson(mean=10)", "exponential(mean=1m)",'
        " {1000000;2000000}, {1000000;3000000}, 0.589)"
    ),
    formula="the price of the year's total loss to all the layers, over the sum of each layer's own price",
)
def PH_COMPENSATION(
    frequency: FrequencyArg,
    severity: SeverityArg,
    attachments: Annotated[Floats, arguments.whole_range(read_column, "Each layer's attachment.")],
    limits: Annotated[Floats, arguments.whole_range(read_limits, "Each layer's limit, in the same order.")],
    r: DistortionArg,
) -> Estimate:
    """Price of per-claim layers as one cover, over the sum of their separate prices."""
    count = claim_count(frequency, severity)
    used = rows_of_layers(attachments, limits, MOST_LAYERS)
    return _engine().compensation(count, severity, attachments[used], limits[used], r)
