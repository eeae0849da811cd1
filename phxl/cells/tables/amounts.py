"""Which column holds the losses."""

from typing import NamedTuple

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.tables.column import Column
from phxl.cells.tables.headings import (
    INCURRED,
    NAMES,
    OUTSTANDING,
    PAID,
    WEIGHTS,
    Role,
)
from phxl.cells.tables.money import refuse_currencies, ways_to_add
from phxl.cells.tables.table import Table, names
from phxl.cells.values import listed, quoted

# Parts shown to the nearest unit add up to their total about this closely.
SUM_ROUNDING = 1e-3


class Amounts(NamedTuple):
    column: Column
    parts: list[Column]
    """The columns that it is known to include."""


def find_amounts(table: Table, weight: Column | None = None) -> Amounts | None:
    """The outcomes: by their heading, or else the one column that could be them."""
    if not (amounts := _total(table) or _outcomes(table, weight)):
        return None
    refuse_currencies(table, amounts.column)
    return amounts


def _total(table: Table) -> Amounts | None:
    """Incurred, beside what is paid and outstanding."""
    money = [column for column in table.having(Role.AMOUNT, Role.UNKNOWN) if column.has_numbers]
    parts = [column for column in money if column.heading.says(f"{PAID}|{OUTSTANDING}")]
    totals = [column for column in table.having(Role.AMOUNT) if column not in parts]
    if len(totals) != 1 or not totals[0].heading.says(f"{INCURRED}|total"):
        return None
    total = totals[0]
    unknown = [column for column in money if column is not total and column not in parts]
    pairs = [[one, other] for at, one in enumerate(unknown) for other in unknown[:at]]
    for terms in (parts, *([*parts, column] for column in unknown), *(() if parts else pairs)):
        added = np.nansum([column.numbers for column in terms], axis=0)
        if len(terms) > 1 and np.allclose(total.numbers, added, SUM_ROUNDING, 0, equal_nan=True):
            return Amounts(total, terms)
    is_within = len(parts) == 1 and np.nansum(parts[0].numbers) <= np.nansum(total.numbers)
    return Amounts(total, parts) if is_within and total.heading.says(INCURRED) else None


def _outcomes(table: Table, weight: Column | None) -> Amounts | None:
    found = table.having(Role.AMOUNT)
    if len(found) > 1 and weight is None:
        raise CellError(VALUE, f"{names(found)} each hold amounts: {ways_to_add(found)}")
    if column := table.one(Role.AMOUNT):
        return Amounts(column, [])
    if blank := [heading for heading in table.empty if heading.role is Role.AMOUNT]:
        raise CellError(VALUE, f"the column {quoted(blank[0].text)} is blank: fill it in")
    found = table.having(Role.EXPECTED) or table.having(Role.UNKNOWN)
    # Whole amounts under "Claim" would pass for claim numbers.
    claims = table.having(Role.ID, saying="^claim$") if found else []
    found += [
        one
        for one in claims
        if one.has_numbers and np.ptp(one.numbers) > max(one.numbers.min(), 3 * one.numbers.size)
    ]
    found = found or [
        one for one in table.columns if one is not weight and _may_be_outcomes(table, one, weight)
    ]
    if len(found) > 1 and not any(column.heading.text for column in table.columns):
        for column in found:
            table.values(column)
        raise CellError(
            VALUE,
            f"the range has {table.rows.size:,} rows and {len(found):,} columns of numbers: include"
            ' their headings, or put "loss", "probability", "rate", "year" or "id" above each',
        )
    if len(found) > 1:
        or_name = "" if weight else f"; or {ways_to_add(found)}"
        raise CellError(
            VALUE, f'any of {names(found)} could be the outcomes: head that column "loss"{or_name}'
        )
    return Amounts(found[0], []) if found else None


def _may_be_outcomes(table: Table, column: Column, weight: Column | None) -> bool:
    """Limits, sums insured and numbers of claims have distributions too. Ids and years have none."""
    heading, has_chances = column.heading, weight is not None and weight.role is not Role.RATE
    if not column.has_numbers or column.role in WEIGHTS:
        return column.has_numbers and column.role is Role.COUNT and has_chances
    is_only = sum(other.has_numbers for other in table.columns) == 1
    if column.role not in NAMES:
        is_tail_average = column.role is Role.STATISTIC and not (weight and weight.role is Role.CHANCE)
        is_measure = is_tail_average or column.role in (Role.DEVIATION, Role.PERCENTILE, Role.ILF)
        is_loss = column.role is Role.EXPOSURE and heading.says("loss")
        return is_only or is_loss or (not is_measure and (weight is None or has_chances))
    if not column.is_whole or heading.is_just("claim"):
        return not column.counts_rows or has_chances or len(table.columns) == 1
    if heading.says("number|no|n") and (has_chances or not column.is_unique):
        return not heading.says("event|policy|scenario|year|period|trial")
    is_name = heading.says("id|ids|sid|ref|reference|key|code|number|no|nr|date|year|period|rank")
    is_alone = len(table.columns) == 1 or ((is_only or has_chances) and not heading.says("event"))
    is_year = column.role is Role.YEAR and column.holds_years
    return is_alone and not (is_name or is_year or column.counts_rows or column.role is Role.SPLIT)


def no_amounts(table: Table) -> CellError:
    held = [f"{column.role.value} in {column.name}" for column in table.columns if column.has_numbers]
    return CellError(
        VALUE,
        f"the range holds {listed(held or ['words'])}, with no outcomes beside them: include the column of"
        ' losses, and head it "loss"',
    )
