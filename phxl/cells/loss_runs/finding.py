"""The columns of claims and of years, where the user names none and the table leaves no doubt."""

from phxl.cell_error import VALUE, CellError
from phxl.cells.tables.column import Column, distinct, paired
from phxl.cells.tables.headings import OCCURRED, TRANSACTION, VALUATION, Role
from phxl.cells.tables.outcomes import refuse_curve
from phxl.cells.tables.rows import cure, doubt_about_rows, is_claim_id, is_time
from phxl.cells.tables.table import Table, names

_NOT_OF_LOSS = f"{VALUATION}|{TRANSACTION}|calendar|build|built|birth"


def found_years(table: Table, claims: Column | None) -> Column | None:
    """A year before a date of loss, and either before a column that only its cells show to be one."""
    stated = [one for one in table.having(Role.YEAR) if not one.heading.says(_NOT_OF_LOSS)]
    dated = [one for one in table.having(Role.DATE, saying=OCCURRED) if one.dates]
    plain = [
        column
        for column in table.having(Role.UNKNOWN, Role.DATE)
        if column.heading.role is Role.UNKNOWN or column.heading.is_just("date|datum")
        if column.holds_years or (column.role is Role.DATE and column.dates and distinct(column.keys) > 1)
        if claims is None or column.is_fixed_by(claims)
    ]
    found = stated or dated or plain
    if len(stated) > 1 and (periods := [one for one in stated if one.heading.says("period")]):
        found = periods
    if len(found) > 1 and not all(found[0].is_fixed_by(one) and one.is_fixed_by(found[0]) for one in found):
        raise CellError(
            VALUE, f'year: any of {names(found)} could be the year of a claim: name one, or "none"'
        )
    return found[0] if found else None


def headed_claims(table: Table) -> Column | None:
    found = [column for column in table.having(Role.ID) if is_claim_id(column)]
    if not all(found[0].is_fixed_by(one) and one.is_fixed_by(found[0]) for one in found[1:]):
        raise CellError(VALUE, f"claim: any of {names(found)} could say which rows are one claim: name one")
    return found[0] if found else None


def shown_claims(table: Table, amounts: Column, years: Column | None, valued: Column | None) -> Column | None:
    """The key that repeats beside valuations or payments. With none, each row must be a claim."""
    refuse_curve(table, amounts)
    if not (doubt := doubt_about_rows(table, amounts, years)):
        return None
    _, key, steps = doubt
    if key and steps and steps is not years and is_time(steps):
        rows = paired(paired(years.keys, key.keys) if years else key.keys, steps.keys)
        is_valued = (valued is not None or steps.heading.says(VALUATION)) and distinct(rows) == rows.size
        if is_valued or (key.role is Role.ID and steps.heading.says(TRANSACTION)):
            return key
    raise CellError(VALUE, f"claim: {doubt.fault}: {cure(doubt, amounts, years)}")
