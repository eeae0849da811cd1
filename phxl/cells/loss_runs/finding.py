"""Which column is which: as the user names them, or else as the table leaves in no doubt."""

from typing import NamedTuple

from phxl.cell_error import VALUE, CellError
from phxl.cells.loss_runs.amounts import Figures, found_figures, named_figures
from phxl.cells.loss_runs.naming import Named, column_named, heading_key, listed_names
from phxl.cells.tables.column import Column, distinct, paired
from phxl.cells.tables.headings import (
    OCCURRED,
    TRANSACTION,
    VALUATION,
    WEIGHTS,
    Role,
)
from phxl.cells.tables.lists import refuse_curve
from phxl.cells.tables.patterns import is_claim_id, is_time
from phxl.cells.tables.roles import refuse_several_tables
from phxl.cells.tables.rows import doubt_about_rows
from phxl.cells.tables.table import Table, names

_NOT_OF_LOSS = f"{VALUATION}|{TRANSACTION}|calendar|build|built|birth"
_ROLES = {"claim": Role.ID, "year": Role.YEAR, "valuation": Role.DATE}


class Fields(NamedTuple):
    table: Table
    figures: Figures
    claim: Column | None
    year: Column | None
    """Under "none" the years are not shown, but still tell apart claims whose numbers start again."""
    valuation: Column | None
    """Only where it is named."""
    carried: list[Column]

    @property
    def rest(self) -> Table:
        return self.table.without(*self.figures.used, self.claim, self.year)


def find_fields(table: Table, named: Named) -> Fields:
    for argument, role in _ROLES.items():
        if column := column_named(table, argument, getattr(named, argument)):
            table = table.recast([column], role)
    claim, year, valuation = (column_named(table, argument, getattr(named, argument)) for argument in _ROLES)
    refuse_several_tables(table)
    figures = named_figures(table, named.amount) if named.amount else None
    also = {heading_key(name.lstrip("+ ")) for name in listed_names(table, named.also)}
    carried = [column for column in table.columns if heading_key(column.heading.text) in also]
    free = table.without(claim, year, valuation, *(figures.used if figures else ()))
    claim = claim if named.claim else _headed_claims(free)
    year = (year or next(iter(_headed_years(free)), None)) if named.year else _found_years(free, claim)
    figures = figures or found_figures(free.without(claim, year), year)
    if not (named.claim or claim or figures.across):
        claim = _shown_claims(table.without(*figures.used), figures.column, year, valuation)
    return Fields(table, figures, claim, year, valuation, carried)


def _headed_claims(table: Table) -> Column | None:
    return _the_one(list(filter(is_claim_id, table.having(Role.ID))), "claim", "the numbers of the claims")


def _headed_years(table: Table) -> list[Column]:
    """Beside its Period, Oasis writes the Year in which each event falls."""
    years = [one for one in table.having(Role.YEAR) if not one.heading.says(_NOT_OF_LOSS)]
    return [one for one in years if one.heading.says("period") and one.has_numbers] or years


def _found_years(table: Table, claims: Column | None) -> Column | None:
    """A year before a date of loss, and either before a column that only its cells show to be one."""
    dated = [
        one for one in table.having(Role.DATE, saying=OCCURRED) if one.dates or one.heading.says("date|dol")
    ]
    shown = [
        column
        for column in table.having(Role.UNKNOWN, Role.DATE)
        if column.heading.role is Role.UNKNOWN or column.heading.is_just("date|datum")
        if column.holds_years or (column.dates and column.varies)
        if claims is None or column.is_fixed_by(claims)
    ]
    found = _the_one(_headed_years(table) or dated or shown, "year", "the years of the claims")
    # Whole amounts may lie in the range of serial dates.
    return found if found and (found.holds_years or found.role is not Role.UNKNOWN) else None


def _the_one(found: list[Column], argument: str, what: str) -> Column | None:
    """Columns that group the rows alike are as good as one."""
    if not all(found[0].is_fixed_by(other) and other.is_fixed_by(found[0]) for other in found[1:]):
        raise CellError(VALUE, f'{argument}: any of {names(found)} could be {what}: name one, or give "none"')
    return found[0] if found else None


def _shown_claims(
    table: Table, amounts: Column, years: Column | None, valued: Column | None
) -> Column | None:
    """The key that repeats beside valuations or payments. With none, each row must be a claim."""
    for column in table.having(*WEIGHTS, Role.YEAR_WEIGHT):
        raise CellError(
            VALUE,
            f"claim: {column.name} holds {column.role.value}, which a list of claims would lose: price the"
            ' table as it is, or name the column of claim numbers, or give "none" if each row is one claim',
        )
    refuse_curve(table, amounts)
    if not (doubt := doubt_about_rows(table, amounts, years)):
        return None
    key, steps, years = doubt.claim, doubt.steps, years and years.as_years
    if key and steps and steps is not years and is_time(steps, years):
        rows = paired(paired(years.keys, key.keys) if years else key.keys, steps.keys)
        is_valued = (steps is valued or steps.heading.says(VALUATION)) and distinct(rows) == rows.size
        if is_valued or (key.role is Role.ID and steps.heading.says(TRANSACTION)):
            return key
    raise CellError(VALUE, f"claim: {doubt}")
