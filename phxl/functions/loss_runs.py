"""Worksheet functions that take a cedant's loss run as it comes."""

from collections.abc import Iterator
from math import inf, nan
from typing import Annotated, Any

import numpy as np

from phxl.cell_error import NUM, VALUE, CellError
from phxl.cells import dates
from phxl.cells.loss_runs.amounts import named_figures
from phxl.cells.loss_runs.naming import Named, column_named, is_blank_column
from phxl.cells.loss_runs.reading import LossRun, Sheet, read_loss_run, read_sheet
from phxl.cells.loss_runs.times import Times
from phxl.cells.numbers import number_text
from phxl.cells.tables.column import distinct, ranks
from phxl.cells.tables.years import CLAIM_YEAR
from phxl.cells.understood import Caveat, Understood
from phxl.cells.values import Cell, is_blank, listed, pass_on_error, quoted, single_cell, tidy
from phxl.engine import development
from phxl.engine.errors import shown
from phxl.engine.numerics import EPS, Floats, Indices, Real
from phxl.engine.pricing import checked_layers
from phxl.engine.risks.discrete import certain
from phxl.functions import arguments
from phxl.functions.broadcasting import Answer
from phxl.functions.registry import worksheet_function

_EXAMPLE = '{"Claim no","Year","Valuation","Incurred";"A",2021,2021,300;"A",2021,2022,700;"B",2022,2022,150}'


def _read_heading(value: Cell) -> Understood[str]:
    cell = single_cell(value)
    pass_on_error(cell)
    if isinstance(cell, bool):
        raise CellError(VALUE, f"{quoted(cell)} is not a heading: type one in quotation marks")
    text = "" if is_blank(cell) else number_text(cell) if isinstance(cell, int | float) else tidy(str(cell))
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
    read = read_loss_run(table, Named(amount, claim, year, valuation))
    run, lowest = read.value, np.asarray(threshold).item()
    amounts = run.history().latest(run.last_rows.size)
    # Payments in cents may add up to a rounding below a round threshold.
    kept = run.has_amount[amounts[run.has_amount] >= lowest - 64 * EPS * abs(lowest)]
    if not kept.size:
        raise CellError(
            NUM, f"threshold: no claim reaches {shown(lowest)}: the largest is {shown(amounts.max())}"
        )
    columns: dict[str, list[Any]] = {"Claim": _ids(run, kept)}
    if run.years is not None:
        columns[CLAIM_YEAR] = run.years[kept].tolist()
    columns["Claim amount"] = amounts[kept].tolist()
    more = [(name.lstrip("+ "), _carried(run, name, kept)) for name in _listed_headings(run, also)]
    headings, cells = zip(*columns.items(), *more, strict=True)
    method = read.text + (f"; {kept.size:,} are {shown(lowest)} or more" if lowest > -inf else "")
    return Answer([list(headings), *map(list, zip(*cells, strict=True))], method, notes=read.notes)


def _ids(run: LossRun, kept: Indices) -> list[Any]:
    """Each different from the rest, however it is read again."""
    rows = run.last_rows[kept]
    places = (run.table.rows[rows] + 1).tolist()
    if run.claim_column is None:
        return [f"row {place}" for place in places]
    cells = [
        cell if isinstance(cell, int | float) else str(cell) for cell in run.cells(run.claim_column, rows)
    ]
    if distinct(ranks(run.claim_column.keys[rows])) == rows.size:
        return cells
    return [f"{_read_heading(cell).value} (row {place})" for cell, place in zip(cells, places, strict=True)]


def _listed_headings(run: LossRun, also: str) -> Iterator[str]:
    """A heading may hold a comma itself."""
    known = {column.heading.text.casefold() for column in run.table.columns}
    parts = also.split(",")
    while parts:
        ends = range(len(parts), 0, -1)
        end = next((end for end in ends if ",".join(parts[:end]).strip("+ ").casefold() in known), 1)
        name, parts = ",".join(parts[:end]).strip(), parts[end:]
        yield from [name] if name.strip("+ ") else []


def _carried(run: LossRun, name: str, kept: Indices) -> list[Any]:
    if is_blank_column(run.table, name.lstrip("+ ")):
        return [0.0 if name.startswith("+") else ""] * kept.size
    if name.startswith("+"):
        figures = named_figures(run.table, name[1:])
        if figures.values.shape != run.figures.values.shape:
            raise CellError(VALUE, f"also: {quoted(name)} is not given at the same ages as the amount")
        return run.history(figures).latest(run.last_rows.size)[kept].tolist()
    if (column := column_named(run.table, "also", name)) is None:
        return [""] * kept.size
    rows = run.last_rows[kept]
    numbers = column.dates[0] if len(column.dates) == 1 and column.labels else column.numbers
    pairs = zip(numbers[rows].tolist(), column.codes[rows].tolist(), strict=True)
    return [number if number == number else column.words[code] if code else "" for number, code in pairs]


@worksheet_function(
    group="Loss runs",
    example=f'=PH_TRIANGLE({_EXAMPLE}, "loss", 100, 500)',
    formula="each claim as it last stood in each calendar year, times (1 + trend) ^ (trend_to - its year); age 1"
    " is the claim's own year",
    returns_table=True,
)
def PH_TRIANGLE(
    table: TableArg,
    measure: Annotated[
        str,
        arguments.word(
            "a measure of a triangle",
            list(development.MEASURES),
            'Of the claims above the attachment: their "count", their "loss" to the layer, or their whole "amount".'
            ' "known_loss" and "known_amount" take those that were above it at the age before.',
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
    """The development triangle of a layer, from a loss run: a row for each year, and a column for each age."""
    checked_layers(certain(0.0), attachment, np.asarray(limit))
    read = read_loss_run(table, Named(amount, claim, year, valuation))
    run, history = read.value, read.value.history()
    if run.years is None:
        raise CellError(
            VALUE, "year: a triangle needs the year of each claim: name the column of years or dates"
        )
    years = run.years[history.claims]
    if run.times is None or (run.is_valuation and np.ptp(history.times) == 0 < np.ptp(years)):
        raise CellError(
            VALUE,
            "valuation: the run shows each claim only as it stands now, and a triangle needs its history: give"
            " a row for each claim at each valuation, or for each dated payment",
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


def _on_valuations(times: Times, valued: Floats, first: float) -> Iterator[str]:
    if missing := np.setdiff1d(np.arange(first, valued.max()), valued).tolist():
        yield Caveat(
            f"The run has no valuation in {listed([f'{year:.0f}' for year in missing])}. Claims are taken to stand"
            " as before, or at 0, so leave those diagonals out of any link ratio."
        )
    if times.are_dates and np.ptp(valued):
        last, before = times.values.max(), times.values[valued < valued.max()].max()
        if np.diff(dates.months_of(np.array([before, last]))).item() % 12:
            yield Caveat(
                f"The last valuation, {dates.date_text(last)}, is not a whole year after {dates.date_text(before)},"
                " so the last diagonal is not like the others."
            )
