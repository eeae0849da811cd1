"""Makes claims of a loss run's rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.block import Block, read_block
from phxl.cells.loss_runs import finding
from phxl.cells.loss_runs.amounts import Figures, found_figures, harmless_beside, named_figures
from phxl.cells.loss_runs.naming import NONE, Named, column_named, headed_table, plain
from phxl.cells.loss_runs.times import Times, times_in, years_in
from phxl.cells.loss_runs.valuations import Changes, Timing, check_parts, found_timing
from phxl.cells.numbers import number_text
from phxl.cells.tables.column import Column, distinct, paired, ranks
from phxl.cells.tables.headings import WEIGHTS, Role
from phxl.cells.tables.roles import refuse_several_tables, with_roles
from phxl.cells.tables.rows import is_revalued_yearly, restarts
from phxl.cells.tables.table import Table, names
from phxl.cells.understood import Caveat, Understood
from phxl.cells.values import Cell, Rows, as_rows, tidy
from phxl.engine.development import History
from phxl.engine.numerics import Floats, Indices

# Excel keeps 15 digits of a number.
_LONGEST_ID = 1e15


@dataclass(frozen=True)
class Sheet:
    """A range with its cells as they were typed, since "001" and "1" may be different claims."""

    block: Block
    rows: Rows


def read_sheet(value: Cell) -> Understood[Sheet]:
    block = read_block(value)
    block.pass_on_errors()
    return Understood(Sheet(block, as_rows(value)), "{:,} rows of {:,} columns".format(*block.numbers.shape))


@dataclass(frozen=True)
class LossRun:
    sheet: Sheet
    table: Table
    figures: Figures
    claim_column: Column | None
    claims: Indices
    """For each row. Claims are numbered in the order in which they first appear."""
    row_years: Floats | None
    times: Times | None
    is_valuation: bool
    notes: Sequence[str] = ()

    def cells(self, column: Column, rows: Indices) -> list[Cell]:
        return _cells(self.sheet, self.table, column, rows)

    def history(self, figures: Figures | None = None) -> History:
        """Of the amounts, or of other figures in the same rows."""
        values = (figures or self.figures).values
        rows, ages = np.nonzero(~np.isnan(values)) if self.figures.across else (np.arange(len(values)), 0)
        at = ages if self.figures.across else rows
        times = self.times.values[at] if self.times else np.zeros(rows.size)
        return History(self.claims[rows], times, np.nan_to_num(values[rows, ages]), self.is_valuation, rows)

    @cached_property
    def last_rows(self) -> Indices:
        """For each claim, the row of its latest valuation or payment."""
        times = self.times.values if self.times and not self.figures.across else np.zeros(self.claims.size)
        order = np.lexsort((times, self.claims))
        return order[np.append(np.diff(self.claims[order]) > 0, True)]

    @cached_property
    def has_amount(self) -> Indices:
        """The claims that do."""
        return np.flatnonzero(np.bincount(self.claims, ~np.isnan(self.figures.column.numbers)))

    @property
    def years(self) -> Floats | None:
        return None if self.row_years is None else self.row_years[self.last_rows]


def read_loss_run(sheet: Sheet, named: Named) -> Understood[LossRun]:
    table = with_roles(headed_table(sheet.block, named))
    for argument, role in (("claim", Role.ID), ("year", Role.YEAR), ("valuation", Role.DATE)):
        if (name := getattr(named, argument)) and (column := column_named(table, argument, name)):
            table = table.recast([column], role)
    claim, year, valued = (
        column_named(table, argument, name) if (name := getattr(named, argument)) else None
        for argument in ("claim", "year", "valuation")
    )
    refuse_several_tables(table)
    figures = named_figures(table, named.amount) if named.amount else None
    free = _without(table, claim, year, valued, *(figures.used if figures else ()))
    claim = claim if named.claim else finding.headed_claims(free)
    year = year if named.year else finding.found_years(free, claim)
    figures = figures or found_figures(_without(free, claim, year), year)
    rest = _without(table, *figures.used)
    # Under "none" the years are not wanted, but still tell claims whose numbers start again.
    period = year or next(iter(rest.having(Role.YEAR)), None)
    if not (named.claim or claim or figures.across):
        _refuse_weights(rest)
        claim = finding.shown_claims(rest, figures.column, period, valued)
    row_years = years_in(table, year) if year else None
    claims, notes = _claims(sheet, table, figures, claim, period, valued, is_named=bool(named.year))
    rest = _without(rest, claim, period)
    timing = _timing(rest, figures, claims, claim, valued, plain(named.valuation) == NONE)
    times = figures.across or (timing.column and times_in(table, timing.column, "valuation"))
    cells = paired(claims, ranks(times.values)) if times and timing.column and timing.is_valuation else claims
    notes += check_parts(rest, cells, figures.column, is_named=bool(named.claim))
    figures = _without_future(figures, row_years)
    run = LossRun(sheet, table, figures, claim, claims, row_years, times, timing.is_valuation)
    used = [*figures.used, claim, year, timing.column]
    notes += [
        *_on_figures(run, is_named=valued is not None),
        *table.notes_after(used, harmless_beside(table, figures, year)),
    ]
    return Understood(run, _account(run, year), notes)


def _without(table: Table, *columns: Column | None) -> Table:
    taken = {column.index for column in columns if column}
    return replace(table, columns=[column for column in table.columns if column.index not in taken])


def _refuse_weights(table: Table) -> None:
    if found := [
        one for one in table.having(*WEIGHTS, Role.YEAR_WEIGHT) if not one.heading.says("claimants?")
    ]:
        raise CellError(
            VALUE,
            f"claim: {names(found[:1])} holds {found[0].role.value}, which a list of claims would lose: price the"
            ' table as it is, or name the column of claim numbers, or give "none" if each row is one claim',
        )


def _cells(sheet: Sheet, table: Table, column: Column, rows: Indices) -> list[Cell]:
    places, at = table.rows[rows].tolist(), column.index
    return (
        [sheet.rows[at][row] for row in places]
        if table.block.transposed
        else [sheet.rows[row][at] for row in places]
    )


def _claims(
    sheet: Sheet,
    table: Table,
    figures: Figures,
    claim: Column | None,
    year: Column | None,
    valued: Column | None,
    is_named: bool,
) -> tuple[Indices, list[str]]:
    """A number that comes again in another year is another claim, unless its year was corrected."""
    every = np.arange(table.rows.size)
    if claim is None:
        return every, []
    if not claim.is_full:
        raise table.blank(claim, np.isnan(claim.numbers) & (claim.codes == 0))
    cells = _cells(sheet, table, claim, every)
    if any(not isinstance(cells[row], str) for row in np.flatnonzero(claim.numbers >= _LONGEST_ID).tolist()):
        raise CellError(
            VALUE, f"claim: the numbers in {claim.name} have lost their last digits: paste them as text"
        )
    known: dict[str, int] = {}
    texts = {cell: known.setdefault(_id_text(cell), len(known)) for cell in dict.fromkeys(cells)}
    ids = np.fromiter(map(texts.__getitem__, cells), np.intp, len(cells))
    if year is None or distinct(in_year := paired(ids, ranks(years_in(table, year)))) == distinct(ids):
        return ids, []
    valued = valued or next(
        (one for one in table.having(Role.DATE) if one.heading.says("val\\w*|eval\\w*")), None
    )
    is_restarted = year.role is Role.YEAR and restarts(claim, year)
    is_dated = valued is not None and (valued.dates or valued.holds_years)
    if valued and is_dated and not is_restarted and distinct(paired(ids, valued.keys)) == ids.size:
        return ids, [Caveat(f"Some claims change their {year.name} between valuations. The latest is taken.")]
    doubt = f"The same {claim.name} is in several years, and is taken as another claim in each"
    if is_revalued_yearly(claim, year, figures.column) and not is_named:
        raise CellError(
            VALUE,
            f"year: the same {claim.name} comes again in each {year.name}: name that column as valuation if it"
            " dates the figures, or as year if they are different claims",
        )
    first_rows = np.unique(in_year, return_index=True)[1]
    is_expected = is_restarted or claim.heading.says("event")
    return ranks(first_rows)[in_year], [] if is_expected else [Caveat(f"{doubt}: check the column of years.")]


def _id_text(cell: Cell) -> str:
    return number_text(cell) if isinstance(cell, int | float) else tidy(str(cell)).casefold()


def _timing(
    table: Table,
    figures: Figures,
    claims: Indices,
    claim: Column | None,
    valued: Column | None,
    is_added: bool,
) -> Timing:
    if figures.across:
        if valued:
            raise CellError(VALUE, f"valuation: the valuations are in {figures.across.name}: leave it blank")
        return Timing(None, not is_added)
    if valued and claim is None and distinct(valued.keys) > 1:
        raise CellError(
            VALUE, f"claim: to keep each claim's latest {valued.name}, name the column of claim numbers"
        )
    return Timing(valued, True) if valued else found_timing(table, claims, figures.column, is_added)


def _without_future(figures: Figures, years: Floats | None) -> Figures:
    """A triangle may show 0 for the ages that a claim has not reached."""
    values = figures.values
    if not figures.across or not (figures.column.numbers == 0).any() or np.isnan(values[:, -1]).any():
        return figures
    if years is None:
        raise CellError(
            VALUE, "year: rows that end in 0 may be closed claims or young ones: name the column of years"
        )
    times = figures.across._replace(values=np.tile(figures.across.values, len(values)))
    valued = times.calendar_years(np.repeat(years, values.shape[1])).reshape(values.shape)
    latest = valued[np.nan_to_num(values) != 0].max(initial=years.max())
    return figures._replace(values=np.where(valued > latest, np.nan, values))


def _on_figures(run: LossRun, is_named: bool) -> list[str]:
    table, amounts, notes = run.table, run.figures.column, []
    if not run.has_amount.size:
        raise CellError(VALUE, f"amount: {amounts.name} is blank in every row")
    lacking = np.isnan(amounts.numbers[run.last_rows])
    if run.is_valuation and not run.figures.across and lacking[run.has_amount].any():
        row = run.last_rows[run.has_amount[np.argmax(lacking[run.has_amount])]]
        raise CellError(
            VALUE, f"amount: {table.place(row)} is a claim's latest valuation, and is blank: fill it in"
        )
    if (count := run.last_rows.size - run.has_amount.size) > 0:
        first = table.place(run.last_rows[np.setdiff1d(np.arange(run.last_rows.size), run.has_amount)[0]])
        notes.append(Caveat(f"Left out {count:,} of the claims, which have no amount, the first at {first}."))
    history = run.history()
    if run.is_valuation and Changes.of(history.claims, ranks(history.times), history.amounts).often_collapse:
        doubt = f"{amounts.name} often halves from one valuation to the next"
        if run.figures.across and not amounts.heading.text:
            raise CellError(
                VALUE, f'valuation: {doubt}: if the figures are payments, give "none" to add them up'
            )
        notes += [Caveat(f'{doubt}. If the rows are payments, give "none" as valuation.')] * is_named
    return list(notes)


def _account(run: LossRun, year: Column | None) -> str:
    size, count = run.claims.size, run.has_amount.size
    amount = run.figures.column.name if run.figures.column.heading.text else "the figure"
    if run.times and run.is_valuation:
        amount += f" at the latest of {run.times.name}"
    elif count < size:
        amount += " added up"
    claim = f"each {run.claim_column.name}" if run.claim_column else "each row"
    return f"{size:,} rows became {count:,} claims: {amount} for {claim}" + (
        f", by {year.name}" if year else ""
    )
