"""Whether the numbers beside the amounts are money that belongs with them."""

from collections.abc import Sequence

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.tables import labels
from phxl.cells.tables.column import Column, distinct
from phxl.cells.tables.headings import INCURRED, NUMBERING, OUTSTANDING, PAID, PART, PREMIUM, WEIGHTS, Role
from phxl.cells.tables.patterns import restarts
from phxl.cells.tables.table import Table, claims_formula, names
from phxl.cells.values import listed

_NOT_MONEY = f"{PART}|{PREMIUM}|{NUMBERING}|turnover|payroll|age|days|lag|magnitude|speed|intensity"
# Numbers of people or of months, and ages.
_LARGEST_COUNT, _LARGEST_AGE = 12, 120
_NEGLIGIBLE = 0.01
# A sum insured is at least this many times its losses, where a total is not so far above a part.
_BOUND = 5
_ROWS_TO_A_CODE = 4


def refuse_currencies(table: Table, amounts: Column) -> None:
    heading = amounts.heading
    if heading.says("converted") or any(map(labels.is_currency, [*heading.words.split(), *heading.text])):
        return
    for column in table.having(Role.REMARK):
        found = sorted({labels.plain(word).upper() for word in column.labels})
        if len(found) > 1 and (column.heading.is_just("currency|ccy") or all(map(labels.is_currency, found))):
            cure = "convert the amounts to one currency, and leave that column out"
            raise CellError(VALUE, f"{column.name} holds {listed(found)}: {cure}")


def refuse_money_left_out(table: Table, used: Column, parts: Sequence[Column], years: Column | None) -> None:
    for largest in table.having(Role.EXPOSURE, saying="loss"):
        if (largest.numbers < used.numbers).any():
            raise CellError(
                VALUE,
                f"{used.name} is above {largest.name}, so it may be each year's total: a layer needs a row"
                " for each event; for a stop loss, give the totals alone",
            )
    others = table.without(used, *parts).having(Role.UNKNOWN)
    if left_out := [column for column in others if is_money(column, used, years)]:
        as_deviation = 'head a deviation "sd", and leave any other out of the range'
        cure = as_deviation if table.having(*WEIGHTS) else ways_to_add([used, *left_out])
        raise CellError(VALUE, f"{names(left_out)} may be money that belongs with {used.name}: {cure}")


def ways_to_add(money: list[Column]) -> str:
    """Formulas for the largest columns. Only the user knows which of them is a claim."""
    ranked = sorted(money, key=lambda one: (not one.heading.says(INCURRED), -np.nansum(one.numbers)))
    first, second, *more = (
        ranked[::-1] if len(ranked) == 2 and ranked[0].heading.says(OUTSTANDING) else ranked
    )
    is_pair = not more and not first.heading.says(INCURRED)
    added = claims_formula(f"{first.heading.text} + {second.heading.text}" if is_pair else "A + B - C")
    if is_pair and first.heading.says(PAID) and second.heading.says(OUTSTANDING):
        return f"for their sum, give {added}"
    joined = f"join the headings of its parts, as in {added}"
    if _is_part(first):
        return f"name the whole claim, or {joined}"
    return f"if {first.name} is the whole claim, give {claims_formula(first)}; else {joined}"


def cannot_be_money(column: Column, amounts: Column, years: Column | None) -> bool:
    """It holds counts, dates or serial numbers, or else a part of what is incurred."""
    heading = column.heading
    if heading.says(f"{PAID}|{OUTSTANDING}"):
        return amounts.heading.says(INCURRED)
    if not (column.has_numbers and amounts.has_numbers) or (
        column.role is Role.UNKNOWN and heading.says(_NOT_MONEY)
    ):
        return True
    is_serial = column.counts_rows or (years and column.is_whole and restarts(column, years))
    other, losses = np.abs(np.nan_to_num(column.numbers)), np.abs(np.nan_to_num(amounts.numbers))
    most = _LARGEST_AGE if other.min() and not _is_part(amounts) else _LARGEST_COUNT
    is_count = (
        column.is_whole and other.max() <= most and (3 * other.max() < losses.max() or not amounts.is_whole)
    )
    is_paid = (
        amounts.heading.says(INCURRED) and (other <= losses).all() and (other == losses)[losses > 0].any()
    )
    is_negligible = other.max() <= _NEGLIGIBLE * losses.mean()
    return bool(
        is_serial or is_count or is_paid or is_negligible or column.holds_years or column.follows(years)
    )


def is_money(column: Column, amounts: Column, years: Column | None) -> bool:
    """Unless it cannot be, or looks like a year's own figure, a sum insured, a code or a measurement."""
    if cannot_be_money(column, amounts, years):
        return False
    other, losses = np.abs(np.nan_to_num(column.numbers)), np.abs(np.nan_to_num(amounts.numbers))
    low, high, is_part = other.min(), other.max(), _is_part(amounts)
    if column.role is Role.AMOUNT or not low or (other == losses).any():
        return True
    if years and column.is_fixed_by(years) and distinct(years.keys) < losses.size and not is_part:
        return False
    if (other > losses).all() and not is_part:
        return bool(other.sum() < _BOUND * losses.sum())
    is_code = column.is_whole and _ROWS_TO_A_CODE * distinct(column.keys) <= losses.size
    is_narrow = high < 10 * low and 2 * high * losses.min() < low * losses.max()
    # Standard reserves are few and alike too, but round.
    return not ((is_code or is_narrow) and (other % 10).any() and losses.size > (7 if is_part else 2))


def _is_part(amounts: Column) -> bool:
    """These are seldom a whole claim, so more is needed to excuse the numbers beside them."""
    return amounts.heading.says(f"{PAID}|{OUTSTANDING}|alae|expenses?|costs|recover\\w+")
