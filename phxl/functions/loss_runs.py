"""Worksheet functions that take a cedant's loss run as it comes."""

from collections.abc import Iterator
from math import inf, nan
from typing import TYPE_CHECKING, Annotated

import numpy as np

from phxl.cell_error import NUM, VALUE, CellError
from phxl.cells import dates
from phxl.cells.loss_runs.naming import Named
from phxl.cells.loss_runs.sheet import Sheet, id_text, read_sheet
from phxl.cells.understood import Caveat, Understood
from phxl.cells.values import Cell, is_blank, listed, pass_on_error, quoted, single_cell
from phxl.engine import development
from phxl.engine.errors import shown
from phxl.engine.numerics import EPS, Floats, Real
from phxl.engine.pricing import checked_layers
from phxl.engine.risks.discrete import certain
from phxl.functions import arguments
from phxl.functions.broadcasting import Answer
from phxl.functions.registry import worksheet_function

if TYPE_CHECKING:
    from phxl.cells.loss_runs.times import Times

_UNUSABLE = "leave those diagonals out of any link ratio"
_EXAMPLE = '{"Claim no","Year","Valuation","Incurred";"A",2021,2021,300;"A",2021,2022,700;"B",2022,2022,150}'


def _read_heading(value: Cell) -> Understood[str]:
    cell = single_cell(value)
    pass_on_error(cell)
    if isinstance(cell, bool):
        raise CellError(VALUE, f"{quoted(cell)} is not a heading: type one in quotation marks")
    text = "" if is_blank(cell) else id_text(cell)
    return Understood(text, text or "omitted")


def _heading(help: str) -> arguments.Argument:
    return arguments.whole_range(_read_heading, help)


TableArg = Annotated[Sheet, arguments.whole_range(read_sheet, "The whole loss run, with its headings.")]
AmountArg = Annotated[
    str,
    _heading(
        'The heading of the amounts, or a sum such as "Paid + O/S - Salvage". Omit it to have it found.'
    ),
]
ClaimArg = Annotated[str, _heading('The heading of the claim numbers, or "none" if each row is a claim.')]
YearArg = Annotated[str, _heading('The heading of the years or the dates of loss, or "none".')]
ValuationArg = Annotated[
    str,
    _heading(
        'The heading of the dates, years or ages of valuation, or "none" to add up the rows of a claim.'
    ),
]


@worksheet_function(
    group="Loss runs",
    example=f"=PH_CLAIMS({_EXAMPLE})",
    formula="each claim is its latest valuation; its rows with no valuation, or with the same one, add up",
    returns_table=True,
)
def PH_CLAIMS(
    table: TableArg,
    amount: AmountArg = "",
    claim: ClaimArg = "",
    year: YearArg = "",
    valuation: ValuationArg = "",
    threshold: Annotated[Real, arguments.number("Keeps only the claims of this amount or more.")] = -inf,
    also: Annotated[
        str,
        _heading('More columns to show, such as "Status, +ALAE". With a +, one is made up like the amount.'),
    ] = "",
) -> Answer:
    """A loss run cut down to one row a claim, as a table that any function takes."""
    # Imported here, to keep the reader off the path to a first cell.
    from phxl.cells.loss_runs.claim_list import claim_list
    from phxl.cells.loss_runs.reading import read_loss_run

    read = read_loss_run(table, Named(amount, claim, year, valuation, also))
    run, lowest = read.value, np.asarray(threshold).item()
    amounts = run.amounts[run.with_amounts]
    # Payments in cents may add up to a rounding below a round threshold.
    kept = run.with_amounts[amounts >= lowest - 64 * EPS * abs(lowest)]
    if not kept.size:
        raise CellError(
            NUM, f"threshold: no claim reaches {shown(lowest)}: the largest is {shown(amounts.max())}"
        )
    method = read.text + (f"; {kept.size:,} are {shown(lowest)} or more" if lowest > -inf else "")
    return Answer(claim_list(table, run, kept, also), method, notes=read.notes)


@worksheet_function(
    group="Loss runs",
    example=f'=PH_TRIANGLE({_EXAMPLE}, "loss", 100, 500)',
    formula="each claim as it last stood in each calendar year, times (1 + trend) ^ (trend_to - its year);"
    " age 1 is the claim's own year",
    returns_table=True,
)
def PH_TRIANGLE(
    table: TableArg,
    measure: Annotated[
        str,
        arguments.word(
            "a measure of a triangle",
            list(development.MEASURES),
            'The "count" of claims above the attachment, or their "loss" to the layer. For growth,'
            ' "known_before" and "known_after": a year earlier and now, the sum of those above it at both.',
        ),
    ],
    attachment: Annotated[Floats, arguments.number("The size of claim at which the layer starts.")],
    limit: Annotated[
        Real, arguments.limit("The most that the layer pays for one claim. Omit it for no limit.")
    ] = inf,
    amount: AmountArg = "",
    claim: ClaimArg = "",
    year: YearArg = "",
    valuation: ValuationArg = "",
    trend: Annotated[
        Real, arguments.number("Claims inflation a year, such as 0.04. Omit it for none.")
    ] = 0.0,
    trend_to: Annotated[Real, arguments.number("The year to which amounts are trended.")] = nan,
) -> Answer:
    """A layer's development triangle, from a loss run: a row for each year, and a column for each age."""
    from phxl.cells.loss_runs.reading import read_loss_run

    checked_layers(certain(0.0), attachment, np.asarray(limit))
    read = read_loss_run(table, Named(amount, claim, year, valuation))
    run, history = read.value, read.value.history
    if run.years is None:
        raise CellError(
            VALUE, "year: a triangle needs the year of each claim: name the column of years or dates"
        )
    years = run.years[history.claims]
    if run.times is None or (run.is_valuation and np.ptp(history.times) == 0 < np.ptp(years)):
        raise CellError(
            VALUE,
            "valuation: the run shows each claim only as it stands now, and a triangle needs its history:"
            " give a row for each claim at each valuation, or for each dated payment",
        )
    times = run.times._replace(values=history.times)
    valued = times.calendar_years(years)
    if (early := valued < years).any():
        place = run.table.place(int(history.rows[np.argmax(early)]))
        raise CellError(NUM, f"valuation: {place} is dated before its claim's year: correct one of them")
    trends = _trends(run.years, np.asarray(trend).item(), np.asarray(trend_to).item())
    figures = development.triangle(
        history, run.years, valued, measure, attachment.item(), np.asarray(limit).item(), trends
    )
    rows = [
        [run.years.min() + place, *("" if cell != cell else cell for cell in row)]
        for place, row in enumerate(figures.tolist())
    ]
    notes = [*read.notes, *(_on_valuations(times, valued, run.years.min()) if run.is_valuation else ())]
    return Answer([["Year", *map(float, range(1, figures.shape[1] + 1))], *rows], read.text, notes=notes)


def _trends(years: Floats, trend: float, to: float) -> Floats:
    if not -1 < trend < 1:
        raise CellError(NUM, f"trend: it is {shown(trend)}, but must lie between -1 and 1: for 4%, give 0.04")
    if trend and np.isnan(to):
        raise CellError(VALUE, "trend_to: it is blank: give the year to which the amounts are trended")
    if abs(years - to).max() > development.MOST_AGES:
        raise CellError(
            NUM, f"trend_to: it is {shown(to)}, far from the claims' years: give a year, not a date"
        )
    return (1 + trend) ** np.nan_to_num(to - years)


def _on_valuations(times: "Times", valued: Floats, first: float) -> Iterator[str]:
    """The rating workbook tells these apart by their first words."""
    if valued.min() > first:
        yield Caveat(
            f"valuation: The first is in {valued.min():.0f}. Before it claims count as 0, so {_UNUSABLE}."
        )
    if missing := np.setdiff1d(np.arange(valued.min(), valued.max()), valued).tolist():
        years = listed([f"{year:.0f}" for year in missing])
        yield Caveat(f"valuation: There is none in {years}. Claims stand there as before, so {_UNUSABLE}.")
    if times.are_dates and np.ptp(valued):
        last, before = times.values.max(), times.values[valued < valued.max()].max()
        if np.diff(dates.months_of(np.array([before, last]))).item() % 12:
            yield Caveat(
                f"valuation: The last, {dates.date_text(last)}, is not a whole year after"
                f" {dates.date_text(before)}, so the last diagonal is not like the others."
            )
