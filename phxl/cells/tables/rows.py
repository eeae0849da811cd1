"""Whether a row is one loss, or else a valuation, a payment, a quantile or a second basis of one."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.dates import months_of
from phxl.cells.tables.column import Column, distinct, paired
from phxl.cells.tables.headings import (
    CLAIM,
    EVENT,
    NAMES,
    OCCURRED,
    PART,
    PREMIUM,
    TRANSACTION,
    VALUATION,
    Role,
)
from phxl.cells.tables.table import Table
from phxl.engine.numerics import Indices

_NUMBERING = "number|no|nr|num|n|id|ref|rank|item|seq|index"
_VERSION = "basis|type|model|source|view|version|scenario|case"
_LAST_DIGITS = re.compile(r"(\d+)\D*$")
# Fewer rows, or fewer keys, than these fall into a pattern by chance.
_FEWEST_ROWS, _FEWEST_KEYS = 9, 5
# Of a claim's changes from one valuation to the next, at least this share are not falls.
MOSTLY = 0.75


class Doubt(NamedTuple):
    fault: str
    claim: Column | None
    """The column that seems to tell which rows are one claim."""
    steps: Column | None
    """The column that tells those rows apart."""


def refuse_other_rows(table: Table, amounts: Column, by: Column | None) -> None:
    if doubt := doubt_about_rows(table, amounts, by):
        raise CellError(VALUE, f"{doubt.fault}: {cure(doubt, amounts, by)}")


def cure(doubt: Doubt, amounts: Column, by: Column | None) -> str:
    _, claim, steps = doubt
    if by and by.role not in NAMES:
        return f"keep the rows of one {steps.name}" if steps else "give each event one row"
    as_they_are = f"if each row is a loss of its own, give {claims_formula(amounts, 'none', by)}"
    if steps and not (claim and is_time(steps)):
        samples = (
            ', or head it "sample id" if it numbers samples' if steps.is_whole and not is_time(steps) else ""
        )
        return f"keep the rows of one {steps.name}{samples if steps.has_numbers else ''}; {as_they_are}"
    added = claims_formula(amounts, claim, by, steps and "none")
    if steps and not steps.heading.says(TRANSACTION):
        latest = f"for the latest of each, give {claims_formula(amounts, claim, by, steps)}"
        return latest + ("" if steps.heading.says(VALUATION) else f"; to add them up, {added}")
    return f"to add them up, give {added}; {as_they_are}"


def claims_formula(*named: Column | str | None) -> str:
    texts = [one.heading.text if isinstance(one, Column) else one or "" for one in named]
    arguments = ", ".join(text and '"{}"'.format(text.replace('"', '""')) for text in texts)
    return f"PH_CLAIMS(range, {arguments.rstrip(', ')})"


def doubt_about_rows(table: Table, amounts: Column, by: Column | None) -> Doubt | None:
    """`by` is the column of years. In an event table it is the rates, and in a curve the return periods."""
    others = [one for one in table.having(*NAMES, Role.UNKNOWN, Role.PERCENTILE) if one not in (amounts, by)]
    if not others or table.rows.size < 2:
        return None
    by = by or next((one for one in table.having(Role.DATE, saying=OCCURRED) if one.dates), None)
    return next(_doubts(table, amounts, by, [one for one in others if one is not by]), None)


def _doubts(table: Table, amounts: Column, by: Column | None, others: list[Column]) -> Iterator[Doubt]:
    size = table.rows.size
    named = [one for one in others if is_claim_id(one) or (one.role is Role.ID and one.heading.says(EVENT))]
    named = [one for one in named if one.is_full]
    if any(one.is_unique for one in named):
        return
    groups = by.keys if by else np.zeros(size, np.intp)
    steps = [one for one in others if not describes(one) and distinct(one.keys) > 1]
    keys = [one for one in steps if one.role is not Role.DATE and one.is_whole and one not in named]
    for key in named + keys:
        if by and by.role is Role.YEAR and is_revalued_yearly(key, by, amounts):
            yield Doubt(
                f"the same {key.name} comes again in each {by.name}, like a claim at each valuation", key, by
            )
        elif key in named and distinct(paired(groups, key.keys)) == size:
            return
    for key in named + keys:
        claims = paired(groups, key.keys)
        if distinct(claims) < size:
            step = _steps_within(claims, [one for one in steps if one is not key], key, by)
            if step or _is_one_claim(key, claims, by):
                also = f" and another {step.name}" if step else ""
                yield Doubt(table.two_alike(claims, key) + also, key, step)
    for step in steps:
        if distinct(paired(groups, step.keys)) == distinct(groups):
            continue
        if _are_valuations(step, by):
            yield Doubt(
                f"{step.name} shows several valuations, of which only the latest is a claim", None, step
            )
        elif by and _recurs(step, by, amounts):
            yield Doubt(
                f"each {by.name} has the same values of {step.name}, like versions of one loss", None, step
            )


def is_claim_id(column: Column) -> bool:
    heading = column.heading
    has_digits = column.has_numbers or any(_LAST_DIGITS.search(str(word)) for word in column.labels)
    is_numbered = heading.says(f"{_NUMBERING}|reference") or has_digits
    return (
        heading.role is Role.ID and heading.says(CLAIM) and not heading.says("code|" + PART) and is_numbered
    )


def is_time(column: Column) -> bool:
    """Dates, years, or ages in months."""
    is_months = (
        column.has_numbers and not (column.numbers % 12 > 0).any() and np.nanmax(column.numbers) <= 600
    )
    return column.heading.says(VALUATION) or bool(column.dates) or column.holds_years or is_months


def describes(column: Column) -> bool:
    """Its heading says that it tells one loss from another, as a policy number or a peril does."""
    heading = column.heading
    if heading.says(f"{PART}|{PREMIUM}") or heading.role in (Role.FLAG, Role.SPLIT):
        return True
    if heading.role is Role.DATE:
        return heading.says(OCCURRED) or heading.is_just("month|day|hour|minute|quarter")
    return heading.role is Role.REMARK and not heading.says(_VERSION)


def _steps_within(claims: Indices, steps: list[Column], key: Column, by: Column | None) -> Column | None:
    """The column that makes one claim several rows."""
    sizes = np.bincount(claims)
    is_sure = is_claim_id(key) or (
        np.count_nonzero(sizes > 1) > 1 and 2 * sizes[sizes > 1].sum() > claims.size
    )
    for step in sorted(
        steps, key=lambda one: (not one.heading.says(VALUATION), not one.dates, not is_time(one))
    ):
        pairs = distinct(paired(claims, step.keys))
        # Every claim draws its steps from one short list.
        if is_sure and pairs == claims.size and distinct(step.keys) <= sizes.max() and not is_claim_id(step):
            return step
        is_dated = step.heading.says(f"{VALUATION}|{TRANSACTION}") or step.follows(by, lag=1)
        if pairs > sizes.size and (is_claim_id(key) or (is_dated and _may_be_claims(key, claims, by))):
            if is_time(step):
                return step
    return None


def _may_be_claims(key: Column, claims: Indices, by: Column | None) -> bool:
    """A claim belongs to one year, though its number may start again in each."""
    is_many = distinct(key.keys) >= _FEWEST_KEYS or np.count_nonzero(np.diff(claims)) < distinct(claims)
    is_claims = distinct(claims) == distinct(key.keys) or (by is not None and is_many and restarts(key, by))
    return is_claims and not key.heading.says(EVENT)


def _is_one_claim(key: Column, claims: Indices, by: Column | None) -> bool:
    """With nothing to tell its rows apart."""
    if is_claim_id(key):
        # Numbers that start again, in a list that leaves out its years.
        steps = np.diff(key.numbers)
        return by is not None or not ((steps == 1) | ((steps < 0) & (key.numbers[1:] == 1))).all()
    if (
        by is None
        or key.heading.says(EVENT)
        or not 1 < distinct(by.keys) < distinct(key.keys) == distinct(claims)
    ):
        return False
    if key.labels:
        return key.role is Role.ID or all(_LAST_DIGITS.search(str(word)) for word in key.labels)
    return key.role is Role.ID or (
        distinct(claims) >= _FEWEST_KEYS and np.count_nonzero(np.bincount(claims) > 1) > 1
    )


def restarts(key: Column, years: Column) -> bool:
    """Each year's claims are numbered from 1."""
    digits = (_LAST_DIGITS.search(str(key.words[code])) for code in key.distinct_codes)
    serials = np.where(
        key.codes > 0, key.spread([float(one[1]) if one else np.nan for one in digits]), key.numbers
    )
    firsts = np.unique(paired(years.keys, key.keys), return_index=True)[1]
    counts = np.bincount(years.keys[firsts])
    return bool((np.bincount(years.keys[firsts], serials[firsts]) == counts * (counts + 1) / 2).all())


def is_revalued_yearly(key: Column, years: Column, amounts: Column) -> bool:
    """The years may be those of valuation or of payment."""
    if (
        key.heading.says(EVENT)
        or not distinct(key.keys) < distinct(paired(years.keys, key.keys)) == key.keys.size
    ):
        return False
    order = np.lexsort((years.keys, key.keys))
    again, year = np.diff(key.keys[order]) == 0, years.keys[order]
    goes_on = (np.diff(year)[again] == 1).all() and (year[np.append(~again, True)] == year.max()).all()
    grows = goes_on and again.sum() > 2 and (np.diff(amounts.numbers[order])[again] >= 0).mean() >= MOSTLY
    return bool(grows) or (is_claim_id(key) and 4 * again.sum() > again.size and not restarts(key, years))


def _are_valuations(step: Column, years: Column | None) -> bool:
    """By their heading, or as the ends of periods at which a year's claims only ever gain in number."""
    if step.heading.says(VALUATION):
        return True
    if step.heading.says(_NUMBERING) or not (step.dates or step.has_numbers) or step.role is Role.PERCENTILE:
        return False
    groups = years.keys if years else np.zeros_like(step.keys)
    is_period_end = step.dates and (months_of(step.dates[0] + 1) != months_of(step.dates[0])).all()
    cells = paired(groups, step.keys)
    firsts = np.unique(cells, return_index=True)[1]
    gains = np.diff(np.bincount(cells))[np.diff(groups[firsts]) == 0]
    lengths = np.bincount(groups[firsts])
    is_triangle = lengths.size > 2 - is_time(step) and (np.diff(lengths) < 0).all()
    is_triangle &= lengths[0] == distinct(step.keys)
    return bool((is_triangle or (is_period_end and firsts.size < cells.size)) and (gains >= 0).all())


def _recurs(step: Column, by: Column, amounts: Column) -> bool:
    """Every year has each of its values, and equally often, as with quantiles, samples and bases."""
    years, values = distinct(by.keys), distinct(step.keys)
    if years * values > step.keys.size or step.heading.is_just(_NUMBERING) or step.heading.says(EVENT):
        return False
    cells = by.keys * values + step.keys
    counts = np.bincount(cells, minlength=years * values).reshape(years, values)
    if not (counts == counts[:, :1]).all() or (years == 1 and step.is_whole):
        return False
    sums = np.bincount(cells, np.nan_to_num(amounts.numbers)).reshape(years, values)
    order = np.arange(values) if years == 1 else np.argsort(sums.sum(axis=0))
    is_ranked = (np.diff(sums[:, order]) >= 0).all()
    is_sure = step.heading.says(_VERSION) or by.role not in NAMES or step.role is Role.PERCENTILE
    return bool(is_ranked or is_sure or (step.has_numbers and years > 1 and cells.size >= _FEWEST_ROWS))
