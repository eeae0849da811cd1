"""Which column holds the losses, and whether other money is left out beside it."""

from typing import NamedTuple

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.tables import labels
from phxl.cells.tables.column import Column, distinct
from phxl.cells.tables.headings import (
    INCURRED,
    NAMES,
    NUMBERING,
    OUTSTANDING,
    PAID,
    PART,
    PREMIUM,
    WEIGHTS,
    Role,
)
from phxl.cells.tables.patterns import restarts
from phxl.cells.tables.table import Table, claims_formula, names
from phxl.cells.values import listed, quoted

_CURRENCY = r"usd|eur|gbp|chf|jpy|cad|aud|converted"
# Parts shown to the nearest unit add up to their total about this closely.
SUM_ROUNDING = 1e-3
# Numbers of people or of months, and ages.
_LARGEST_COUNT, _LARGEST_AGE = 12, 120
_NEGLIGIBLE = 0.01
_NOT_MONEY = f"{PART}|{PREMIUM}|{NUMBERING}|age|days|magnitude|speed|intensity"
# A sum insured is at least this many times its losses, where a total is not so far above a part.
_BOUND = 5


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


def refuse_currencies(table: Table, amounts: Column) -> None:
    is_converted = amounts.heading.says(_CURRENCY) or not set("$€£¥").isdisjoint(amounts.heading.text)
    for column in () if is_converted else table.having(Role.REMARK):
        found = sorted({labels.plain(word).upper() for word in column.labels})
        if len(found) > 1 and (column.heading.is_just("currency|ccy") or all(map(labels.is_currency, found))):
            raise CellError(
                VALUE,
                f"{column.name} holds {listed(found)}: convert the amounts to one currency, and leave that"
                " column out",
            )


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
        added = " + ".join(
            column.heading.text for column in found if column.heading.says(f"{PAID}|{OUTSTANDING}")
        )
        raise CellError(
            VALUE,
            f"{names(found)} each hold amounts: keep the one that you mean, or say which, or how they add up,"
            f" as in {claims_formula(added if ' + ' in added else found[-1])}",
        )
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
        or_name = "" if weight else f", or name it, as in {claims_formula(found[-1])}"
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


def refuse_money_left_out(table: Table, amounts: Amounts, years: Column | None) -> None:
    used = amounts.column
    largest = [
        one for one in table.having(Role.EXPOSURE, saying="loss") if (one.numbers < used.numbers).any()
    ]
    unknown = [one for one in table.having(Role.UNKNOWN) if one not in (used, *amounts.parts)]
    if not (left_out := largest + [column for column in unknown if is_money(column, used, years)]):
        return
    other = max(left_out, key=lambda column: np.nansum(column.numbers))
    if table.having(*WEIGHTS):
        cure = 'head a deviation "sd", and leave any other out of the range'
    elif other.role is Role.EXPOSURE:
        cure = "a layer needs a row for each event; for a stop loss, give the column of totals alone"
    else:
        whole = (
            other if (other.numbers >= used.numbers).all() else f"{used.heading.text} + {other.heading.text}"
        )
        cure = f"say what a claim's amount is, as in {claims_formula(whole)} or {claims_formula(used)}"
    raise CellError(VALUE, f"{names(left_out)} may be money that belongs with {used.name}: {cure}")


def is_money(column: Column, amounts: Column, years: Column | None) -> bool:
    """Unless its cells show a count, a date, a code, a year's own figure, a part or a sum insured."""
    if not (column.has_numbers and amounts.has_numbers) or (
        column.heading.says(_NOT_MONEY) and column.role is Role.UNKNOWN
    ):
        return False
    is_serial = column.counts_rows or (years and column.is_whole and restarts(column, years))
    if is_serial or column.holds_years or column.follows(years):
        return False
    other, losses = np.abs(np.nan_to_num(column.numbers)), np.abs(np.nan_to_num(amounts.numbers))
    low, high = other.min(), other.max()
    # What is paid is seldom a whole claim, so more is needed to excuse the numbers beside it.
    is_part = amounts.heading.says(f"{PAID}|{OUTSTANDING}")
    most = _LARGEST_AGE if low and not is_part else _LARGEST_COUNT
    is_count = column.is_whole and high <= most and (3 * high < losses.max() or not amounts.is_whole)
    is_yearly = years and column.is_fixed_by(years) and distinct(years.keys) < losses.size and not is_part
    if is_count or is_yearly or high <= _NEGLIGIBLE * losses.mean():
        return False
    if (other <= losses).all() and (other == losses)[losses > 0].any():
        return not amounts.heading.says(INCURRED)
    if (other >= losses).all():
        return bool(other.sum() < (_BOUND**2 if is_part else _BOUND) * losses.sum())
    is_narrow = high < 10 * low and 2 * high * losses.min() < low * losses.max()
    return not (is_narrow and losses.size > (7 if is_part else 2))
