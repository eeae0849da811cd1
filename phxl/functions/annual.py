"""Worksheet functions for the annual total of a per-claim layer."""

from dataclasses import replace
from math import inf, nan
from typing import Annotated

from phxl.cell_error import NUM, VALUE, CellError
from phxl.cells.columns import read_column, read_limits, rows_of_layers
from phxl.cells.reading import understand_risk
from phxl.cells.reinstatements import lists_terms, read_reinstatements
from phxl.cells.understood import Understood
from phxl.cells.values import Cell, is_blank
from phxl.engine import annual
from phxl.engine.annual.terms.reinstatements import Rates
from phxl.engine.catastrophe.occurrence import OccurrenceEvents
from phxl.engine.catastrophe.year_table import DatedSample, Years, YearTable
from phxl.engine.estimate import Estimate
from phxl.engine.measures import MEASURES
from phxl.engine.numerics import Floats, Real
from phxl.engine.risks import Poisson, ReturnPeriodCurve, Risk
from phxl.engine.risks.discrete import Events
from phxl.functions import arguments, cautions
from phxl.functions.arguments import RISK, DistortionArg, PremiumArg
from phxl.functions.measures import check_parameter
from phxl.functions.registry import worksheet_function

MOST_LAYERS = 100

# Each measure of a cover, and the name of its parameter.
_MEASURES = {name: measure.parameter for name, measure in MEASURES.items()} | {
    "attachment_chance": "",
    "exhaustion_chance": "",
    "aep": "a return period",
    "oep": "a return period",
}


def _read_frequency(cell: Cell) -> Understood[Risk | None]:
    return Understood(None, "left to the severity") if is_blank(cell) else understand_risk(cell)


def frequency_and_severity(frequency: Risk | None, severity: Risk) -> tuple[Risk, Risk]:
    """With an occurrence curve turned into events, and a blank frequency filled in from the severity."""
    if isinstance(severity, ReturnPeriodCurve) and severity.basis:
        is_one_loss = frequency is not None and not isinstance(frequency, Years) and frequency.upper <= 1
        if severity.basis == "aggregate" and not is_one_loss:
            raise CellError(
                VALUE,
                "an aggregate (AEP) curve is the year's total, and cannot price a per-event layer:"
                " give the occurrence (OEP) curve, or price a stop loss on this one with PH_LAYER",
            )
        if frequency is None:
            severity = OccurrenceEvents(severity)
        elif not is_one_loss:
            raise CellError(
                NUM, "frequency: an occurrence (OEP) curve already says how often events come: leave it blank"
            )
    return claim_count(frequency, severity), severity


def claim_count(frequency: Risk | None, severity: Risk) -> Risk:
    if isinstance(severity, YearTable) and not isinstance(frequency, Years):
        # A rounded weight, such as 0.000033, does not give the number.
        n = round(severity.stated_years or 0, 6)
        stated = f"{n:.0f}" if n and n == int(n) else "..."
        if severity.sample_ids.size > 1 and severity.sample_ids[-1] > 0:
            stated += f", samples={severity.sample_ids[-1]:.0f}"
        raise CellError(
            VALUE,
            "frequency: a year loss table leaves out the years with no loss, so it needs their number:"
            f' write "years(n={stated})", counting every year that was simulated or observed',
        )
    if frequency is not None:
        return frequency
    if isinstance(severity, Events):
        return Poisson(severity.rate)
    if isinstance(severity, ReturnPeriodCurve):
        cure = 'if the curve is of each year\'s largest event, head its losses "OEP"'
    elif isinstance(severity, DatedSample):
        cure = 'write "years(n=...)" to add the rows up by year, or give a count such as "poisson(mean=10)"'
    else:
        cure = (
            'give a count such as "poisson(mean=10)". Only an event loss table or a profile, with a column'
            " headed rate, or an occurrence curve, headed OEP, brings its own"
        )
    raise CellError(VALUE, f"frequency: it is blank: {cure}")


FREQUENCY = replace(
    RISK,
    read=_read_frequency,
    help='Claims a year, such as "poisson(mean=10)". "years(n=1000)" for a year loss table.'
    " Blank for an event loss table, a profile or an occurrence curve.",
    cautions=None,
)
SEVERITY = replace(
    RISK,
    help="The size of one claim: a range of claims, a table, a catastrophe model's output, or risk text.",
    cautions=None,
)
REINSTATEMENTS = arguments.Argument(
    "range",
    read_reinstatements,
    'As on a slip: "2@100%", "1 free, 1@50%" or "none". Or a rate for each, such as {1,0.5}.'
    " Omit it for free reinstatements without end.",
    spreads=lists_terms,
)

FrequencyArg = Annotated[Risk | None, FREQUENCY]
SeverityArg = Annotated[Risk, SEVERITY]
AttachmentArg = Annotated[Floats, arguments.number("The size of claim at which the layer starts to pay.")]
LimitArg = Annotated[Floats, arguments.limit('The most that the layer pays for one claim, or "unlimited".')]
DeductibleArg = Annotated[
    Real, arguments.number("Annual aggregate deductible, taken off the layer's total. Omit it for none.")
]
AnnualLimitArg = Annotated[
    Real, arguments.limit("Annual aggregate limit, after the deductible. Omit it for no limit.")
]
ReinstatementsArg = Annotated[Rates, REINSTATEMENTS]

_ANNUAL_PRICE = (
    "the integral of g(S(t)) from aad to aad + aal, where S is that of the year's total loss to the layer;"
    " with reinstatements, divided by 1 + the sum of rate x the price of the limit reinstated / limit"
)


@worksheet_function(
    group="Annual totals",
    example='=PH_XOL("poisson(mean=10)", "exponential(mean=1m)", 1000000, 1000000, 0.589)',
    formula=_ANNUAL_PRICE,
    cautions=cautions.on_cover,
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
    count, claim = frequency_and_severity(frequency, severity)
    return annual.xol_price(count, claim, attachment, limit, r, aad, aal, reinstatements)


@worksheet_function(
    group="Annual totals",
    example='=PH_XOL_IMPLIED_R("poisson(mean=10)", "exponential(mean=1m)", 1000000, 1000000, 3000000)',
    formula=f"the r at which the premium equals {_ANNUAL_PRICE}",
    cautions=cautions.on_cover,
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
    count, claim = frequency_and_severity(frequency, severity)
    return annual.xol_implied_r(count, claim, attachment, limit, premium, aad, aal, reinstatements)


@worksheet_function(
    group="Annual totals",
    example='=PH_XOL_MEASURE("poisson(mean=10)", "exponential(mean=1m)", 1000000, 1000000, "aep", 200)',
    formula="the named measure of min(max(Z - aad, 0), aal), where Z is the year's total loss to the layer",
    cautions=cautions.on_measure,
)
def PH_XOL_MEASURE(
    frequency: FrequencyArg,
    severity: SeverityArg,
    attachment: AttachmentArg,
    limit: LimitArg,
    measure: Annotated[
        str,
        arguments.word(
            "a measure",
            list(_MEASURES),
            '"attachment_chance", "exhaustion_chance", "aep", "oep", or any name that PH_MEASURE takes,'
            ' such as "mean", "sd" or "tvar".',
        ),
    ],
    parameter: Annotated[
        Real,
        arguments.number(
            "The return period for aep and oep, the level for value_at_risk and tvar, or as in PH_MEASURE."
        ),
    ] = nan,
    aad: DeductibleArg = 0.0,
    aal: AnnualLimitArg = inf,
) -> Estimate:
    """A measure of a year's loss to a per-claim layer, such as its 1-in-200 or its chance of paying."""
    check_parameter(measure, _MEASURES[measure], parameter, "sixth")
    count, claim = frequency_and_severity(frequency, severity)
    return annual.xol_measure(count, claim, attachment, limit, measure, parameter, aad, aal)


@worksheet_function(
    group="Annual totals",
    example=(
        '=PH_COMPENSATION("poisson(mean=10)", "exponential(mean=1m)",'
        " {1000000;2000000}, {1000000;3000000}, 0.589)"
    ),
    formula="the price of the year's total loss to all the layers, over the sum of each layer's own price",
    cautions=cautions.on_cover,
)
def PH_COMPENSATION(
    frequency: FrequencyArg,
    severity: SeverityArg,
    attachments: Annotated[Floats, arguments.whole_range(read_column, "Each layer's attachment.")],
    limits: Annotated[Floats, arguments.whole_range(read_limits, "Each layer's limit, in the same order.")],
    r: DistortionArg,
) -> Estimate:
    """Price of per-claim layers as one cover, over the sum of their separate prices."""
    count, claim = frequency_and_severity(frequency, severity)
    used = rows_of_layers(attachments, limits, MOST_LAYERS)
    return annual.compensation(count, claim, attachments[used], limits[used], r)
