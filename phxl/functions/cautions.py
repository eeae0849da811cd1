"""Notes where a call is valid, but may not mean what its author thinks.

The audit warns of each Caveat, so those are kept for what is more often a slip than meant.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from phxl.cells.understood import Caveat
from phxl.engine.catastrophe.year_table import DatedSample, Years, YearTable
from phxl.engine.errors import shown
from phxl.engine.risks.discrete import Events
from phxl.engine.risks.return_period import ReturnPeriodCurve

Given = Mapping[str, Any]
"""Each argument's value by name. One that is spread over several cells is the array of its numbers."""

# Years that fill so little of n would do so by chance less often than this.
_UNLIKELY = 1e-6
# Weights that add up to this may be all of the chance, rounded.
_NEARLY_ALL = 0.99

_CURVES = {
    "occurrence": "This is the year's largest event alone, with no second event and no reinstatement."
    " For the whole year, use PH_XOL with a blank frequency.",
    "aggregate": "This is the year's total loss, so a layer of it is a stop loss, not a per-event cover.",
    None: "If this is an occurrence curve, it is the year's largest event alone. For the whole year,"
    ' head the losses "OEP" and use PH_XOL with a blank frequency.',
}


def on_one_loss(risk: Any) -> Iterator[str]:
    """For a function that takes the risk as one loss, when the range describes a year."""
    if isinstance(risk, Events):
        yield (
            f"This is one event or claim, not a year, which has {shown(risk.rate)} of them on average."
            " For the year, use PH_XOL or PH_XOL_MEASURE with a blank frequency."
        )
    elif isinstance(risk, ReturnPeriodCurve):
        yield _CURVES[risk.basis]
    elif isinstance(risk, DatedSample):
        yield (
            "Each row is one equally likely outcome. To add the rows up by year, use PH_XOL with a"
            ' frequency such as "years(n=10)".'
        )


def on_claims(frequency: Any, severity: Any) -> Iterator[str]:
    table = severity.by_year if isinstance(severity, DatedSample) else severity
    if isinstance(table, YearTable) and isinstance(frequency, Years):
        yield from _on_years(table, frequency.n)
        yield from _on_samples(table, frequency.samples)
    elif isinstance(severity, Events) and frequency is not None:
        yield f"The frequency replaces the table's {shown(severity.rate)} a year. Leave it blank to use that."
    elif isinstance(severity, ReturnPeriodCurve) and severity.basis == "occurrence" and frequency is None:
        yield "The curve is read as Poisson events, -ln(1 - 1 / return period) a year above each loss."
    elif isinstance(severity, ReturnPeriodCurve) and frequency is not None:
        yield from on_one_loss(severity)


def _on_years(table: YearTable, n: float) -> Iterator[str]:
    if table.years_listed > n:
        return
    yield f"The table lists {table.years_listed:,} of the {shown(n)} years. The others have no loss."
    if table.span > n or table.span < n * _UNLIKELY ** (1 / table.years_listed):
        yield Caveat(
            f"The years run from {table.first:.0f} to {table.last:.0f}, but n is {shown(n)}: check it."
        )
    if table.weights is not None:
        total = f"Each year has its weight as its chance, and these add up to {table.total_weight:.6g}."
        is_short = table.years_listed == n and table.total_weight < _NEARLY_ALL
        yield Caveat(f"{total} No year is left for the rest, which counts as no loss.") if is_short else total
    if gains := np.count_nonzero(table.amounts < 0):
        yield f"Losses below 0 count as no loss, in {gains:,} of the rows."


def _on_samples(table: YearTable, samples: float | None) -> Iterator[str]:
    if table.samples is None or samples is None or (last := table.sample_ids[-1]) < 1:
        return
    if statistics := np.count_nonzero(table.samples < 0):
        yield f"A sample id below 0 marks a model's statistic, so {statistics:,} of the rows are left out."
    if samples > 2 * last or last < samples * _UNLIKELY ** (1 / table.years_listed):
        yield Caveat(
            f"The sample ids run only to {last:.0f}, but samples is {shown(samples)}, and the others count as"
            " no loss: check it."
        )


def _on_rates_beside_layers(rates: Any, *layers: Any) -> Iterator[str]:
    """`layers` are arguments that may have a cell for each layer."""
    lengths = {
        length
        for column in layers
        if isinstance(column, np.ndarray)
        for length in (*column.shape, np.count_nonzero(~np.isnan(column)))
    }
    if isinstance(rates, list) and len(rates) > 1 and len(rates) in lengths:
        yield Caveat(
            f"Every layer has all {len(rates)} reinstatements. To give each layer its own,"
            ' write a text beside each, such as "1@100%".'
        )


def on_cover(given: Given) -> Iterator[str]:
    yield from on_claims(given["frequency"], given["severity"])
    layers = (given.get(name) for name in ("attachment", "limit", "premium"))
    yield from _on_rates_beside_layers(given.get("reinstatements"), *layers)


def on_measure(given: Given) -> Iterator[str]:
    yield from on_claims(given["frequency"], given["severity"])
    measure, aal = given["measure"], given["aal"]
    if not isinstance(measure, str):
        return
    if measure == "exhaustion_chance" and isinstance(aal, float) and aal == np.inf:
        yield "With no aal the cover is never exhausted. With k reinstatements, aal is (k + 1) x limit."
    if measure in ("aep", "oep"):
        yield from _on_return_periods(given["frequency"], given["severity"], given["parameter"])


def on_gross_net(given: Given) -> Iterator[str]:
    yield from on_claims(given["frequency"], given["severity"])
    yield from _on_return_periods(given["frequency"], given["severity"], given["return_periods"])


def _on_return_periods(frequency: Any, severity: Any, periods: Any) -> Iterator[str]:
    table = severity.by_year if isinstance(severity, DatedSample) else severity
    if isinstance(frequency, Years) and isinstance(table, YearTable) and table.weights is None:
        years = frequency.n * (frequency.samples or 1)
        if np.any(periods > years):
            yield Caveat(f"A return period beyond the table's {shown(years)} years gives its worst year.")


def on_tower(given: Given) -> Iterator[str]:
    risk, frequency, terms = given["risk"], given["frequency"], given["reinstatements"]
    if frequency is None and isinstance(risk, ReturnPeriodCurve) and risk.basis != "occurrence":
        yield from on_one_loss(risk)
    yield from on_claims(frequency, risk)
    if isinstance(terms, list) and len(terms) == 1:
        yield from _on_rates_beside_layers(terms[0], given["attachments"])
