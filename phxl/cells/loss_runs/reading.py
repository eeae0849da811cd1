"""Makes claims of a loss run's rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.loss_runs.amounts import Figures, harmless_beside, without_future
from phxl.cells.loss_runs.finding import Fields, find_fields
from phxl.cells.loss_runs.grouping import group_rows, on_occurrences
from phxl.cells.loss_runs.naming import NONE, Named, headed_table, heading_key
from phxl.cells.loss_runs.parts import check_parts
from phxl.cells.loss_runs.sheet import Sheet
from phxl.cells.loss_runs.times import Times, times_in, years_in
from phxl.cells.loss_runs.valuations import Timing, found_timing, is_level, is_movement
from phxl.cells.tables.column import Column, distinct, paired
from phxl.cells.tables.headings import TRANSACTION
from phxl.cells.tables.patterns import Changes
from phxl.cells.tables.roles import with_roles
from phxl.cells.tables.table import Table
from phxl.cells.understood import Caveat, Understood
from phxl.engine.development import History
from phxl.engine.numerics import Floats, Indices, ranks

_IF_PAYMENTS = 'if they are payments, give "none" as valuation'
# A claim is valued every year, but need not be paid in each.
_SHARE_WITH_GAPS = 0.1


@dataclass(frozen=True)
class LossRun:
    table: Table
    figures: Figures
    claim_column: Column | None
    claims: Indices
    row_years: Floats | None
    """These two have one for each row."""
    times: Times | None
    is_valuation: bool

    def history_of(self, figures: Figures) -> History:
        """Of the amounts, or of other figures in the same rows."""
        rows, ages = np.nonzero(~np.isnan(figures.values) | (not figures.across))
        times = self.times.values[ages if figures.across else rows] if self.times else np.zeros(rows.size)
        amounts = np.nan_to_num(figures.values[rows, ages])
        return History(self.claims[rows], times, amounts, self.is_valuation, rows)

    def latest(self, figures: Figures) -> Floats:
        """One for each claim."""
        return self.history_of(figures).latest(self.last_rows.size)

    @cached_property
    def history(self) -> History:
        return self.history_of(self.figures)

    @cached_property
    def amounts(self) -> Floats:
        return self.history.latest(self.last_rows.size)

    @cached_property
    def changes(self) -> Changes:
        return Changes.of(self.history.claims, ranks(self.history.times), self.history.amounts)

    @cached_property
    def last_rows(self) -> Indices:
        """For each claim, the row of its latest valuation or payment."""
        times = self.times.values if self.times and not self.figures.across else np.zeros(self.claims.size)
        order = np.lexsort((~np.isnan(self.figures.column.numbers), times, self.claims))
        return order[np.append(np.diff(self.claims[order]) > 0, True)]

    @cached_property
    def with_amounts(self) -> Indices:
        """The claims that have one."""
        return np.flatnonzero(np.bincount(self.claims, ~np.isnan(self.figures.column.numbers)))

    @property
    def years(self) -> Floats | None:
        return None if self.row_years is None else self.row_years[self.last_rows]


def read_loss_run(sheet: Sheet, named: Named) -> Understood[LossRun]:
    fields = find_fields(with_roles(headed_table(sheet.block, named)), named)
    table, figures, claim, year, _, carried = fields
    claims, notes = group_rows(sheet, fields, is_year_named=bool(named.year))
    column, is_valuation = _timing(fields, claims, is_added=heading_key(named.valuation) == NONE)
    times = times_in(table, column) if column else figures.across
    cells = paired(claims, ranks(times.values)) if times and column and is_valuation else claims
    is_named = bool(named.claim or named.valuation)
    notes += check_parts(fields.rest, cells, figures.column, is_named, is_valuation)
    figures = without_future(table, figures, year)
    shown_year = None if heading_key(named.year) == NONE else year
    years = years_in(table, shown_year) if shown_year else None
    run = LossRun(table, figures, claim, claims, years, times, is_valuation)
    _refuse_payments_as_valuations(run)
    notes += [*figures.notes, *_on_figures(run), *on_occurrences(fields, claims)]
    notes += table.notes_after(
        [*figures.used, *carried, claim, year, column], harmless_beside(table, figures, year)
    )
    return Understood(run, _account(run, shown_year), notes)


def _timing(fields: Fields, claims: Indices, is_added: bool) -> Timing:
    _, figures, claim, year, valuation, _ = fields
    if valuation and figures.across:
        raise CellError(VALUE, f"valuation: the valuations are in {figures.across.name}: leave it blank")
    if valuation and claim is None and valuation.varies and not fields.rest.has_unique_ids:
        raise CellError(VALUE, f"claim: to keep each claim's latest {valuation.name}, name the claim numbers")
    amounts = figures.column
    # "Payments" may be those to date, unless rows are to be added.
    is_mixed = (
        is_level(amounts) and is_movement(amounts) and (is_added or not amounts.heading.says("payments"))
    )
    if is_mixed and (figures.across or distinct(claims) < claims.size):
        cure = "a reserve counts once, so add a column of the amount paid to date, and name that"
        raise CellError(VALUE, f"amount: {amounts.name} adds a payment to a balance: {cure}")
    if valuation and valuation.heading.says(TRANSACTION) and is_movement(amounts):
        raise CellError(VALUE, f'valuation: {valuation.name} dates payments, which add up: give "none"')
    if valuation or figures.across:
        return Timing(valuation, not is_added)
    return found_timing(fields.rest, claims, figures.column, year and year.as_years, is_added)


def _on_figures(run: LossRun) -> Iterator[str]:
    table, amounts, rows = run.table, run.figures.column, run.last_rows[run.with_amounts]
    if not rows.size:
        raise CellError(VALUE, f"amount: {amounts.name} is blank in every row")
    if run.is_valuation and (blank := np.isnan(amounts.numbers[rows])).any():
        place = table.place(rows[np.argmax(blank)])
        raise CellError(VALUE, f"amount: {place} is a claim's latest valuation, and is blank: fill it in")
    if (lacking := np.setdiff1d(run.last_rows, rows)).size:
        first = table.place(lacking[0])
        yield Caveat(f"Left out {lacking.size:,} of the claims, which have no amount, the first at {first}.")
    if (gaps := np.flatnonzero(np.isnan(amounts.numbers))).size > lacking.size and not run.is_valuation:
        yield Caveat(f"The amount is blank in {gaps.size:,} of the rows, the first {table.place(gaps[0])}.")
    if not run.is_valuation:
        return
    history = run.history
    cells = paired(history.claims, ranks(history.times))
    sizes = np.bincount(cells)[cells]
    latest = history._replace(amounts=np.ones(sizes.size)).latest(run.last_rows.size)
    if (shrunk := sizes > latest[history.claims]).any():
        place = table.place(history.rows[np.argmax(shrunk)])
        yield Caveat(
            f"The claim at {place} has fewer rows at its latest valuation, so a part that dropped out is"
            " lost: repeat that part's last row at the latest valuation."
        )
    if run.changes.often_collapse:
        yield Caveat(
            f"Taken as valuations, though a claim often halves from one to the next: {_IF_PAYMENTS}."
        )


def _refuse_payments_as_valuations(run: LossRun) -> None:
    amounts, has_figure = run.figures.column, ~np.isnan(run.figures.values)
    if run.figures.across and run.is_valuation and not is_level(amounts):
        has_gaps = (np.diff(has_figure.astype(int), prepend=0) > 0).sum(axis=1) > 1
        if is_movement(amounts) or has_gaps.mean() > _SHARE_WITH_GAPS or run.changes.mostly_fall:
            raise CellError(
                VALUE,
                f"valuation: the figures across may be each period's own: {_IF_PAYMENTS}; if they are"
                ' totals so far, head them "Paid to date 12" or "Incurred 12", and so on',
            )


def _account(run: LossRun, year: Column | None) -> str:
    size, count = run.claims.size, run.with_amounts.size
    amount = run.figures.column.name if run.figures.column.heading.text else "the figure"
    if run.times and run.is_valuation:
        amount += f" at the latest of {run.times.name}"
    elif count < size or run.figures.across:
        amount += " added up"
    claim = run.claim_column.name if run.claim_column else "row"
    by_year = f", by {year.name}" if year else ""
    return f"{size:,} rows became {count:,} claims: {amount} for each {claim}{by_year}"
