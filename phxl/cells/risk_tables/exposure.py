"""Tables for exposure rating: a profile of classes or bands, and factors or shares by limit."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.numbers import number_text
from phxl.cells.risk_tables.catastrophe import read_rates
from phxl.cells.risk_tables.reading import Reading
from phxl.cells.tables.bands import open_ended
from phxl.cells.tables.column import Column
from phxl.cells.tables.headings import PREMIUM, WEIGHTS, Role
from phxl.cells.tables.table import Table, span
from phxl.cells.understood import Understood
from phxl.cells.values import MOST_LISTED
from phxl.engine.errors import NoAnswer, shown
from phxl.engine.numerics import Floats
from phxl.engine.risks import Risk, limit_curve
from phxl.engine.risks.profile import claim_rates, profile

# Above this, a loss ratio is in per cent.
_HIGHEST_LOSS_RATIO = 5
_LOSS_RATIO = "loss ratio|e?lr|schadenquote"
_SCALE_WORDS = "insured|tiv|tsi|si|mpl|pml|eml|deductible|retention|limit|exposure|first loss|scale|premium"

ReadText = Callable[[str], Understood[Risk]]


@dataclass(frozen=True)
class ProfileAccount:
    bands: list[tuple[float, str]]
    """The yearly rate and the risk text of each."""

    def __str__(self) -> str:
        rate = sum(rate for rate, _ in self.bands)
        return f"a profile of {len(self.bands):,} classes, with {shown(rate)} claims a year in all"


def read_profile(table: Table, texts: Column, read_text: ReadText) -> Reading:
    rates = table.one(Role.RATE)
    used = [rates] if rates else _expected_loss(table, texts)
    weights, notes = (
        read_rates(table, rates) if rates else (np.prod([_figures(table, one) for one in used], 0), [])
    )
    # A band with no business may have no curve either.
    rows = np.flatnonzero(weights > 0).tolist()
    if not rows:
        raise CellError(VALUE, f"{used[0].name} is 0 in every row: at least one class must have claims")
    read = [_risk(table, texts, row, read_text) for row in rows]
    parts = [one.value for one in read]
    notes += list(dict.fromkeys(note for one in read for note in one.notes))[:MOST_LISTED]
    try:
        claims = weights[rows] if rates else claim_rates(parts, weights[rows])
        risk = profile(parts, claims)
    except NoAnswer as error:
        if not isinstance(error.where, np.ndarray):
            raise
        raise NoAnswer(f"at {table.place(rows[int(np.argmax(error.where))])}, {error}", True) from None
    account = ProfileAccount([(rate, one.text) for rate, one in zip(claims.tolist(), read, strict=True)])
    return Reading(risk, account, [texts, *used], notes)


def _expected_loss(table: Table, texts: Column) -> list[Column]:
    """The columns whose product it is."""
    ratios = table.having(*Role, saying=_LOSS_RATIO)
    if expected := table.recast(ratios, Role.UNKNOWN).one(Role.EXPECTED):
        return [expected]
    premiums = table.having(Role.UNKNOWN, Role.AMOUNT, saying=PREMIUM)
    if len(premiums) != 1 or len(ratios) != 1:
        raise CellError(
            VALUE,
            f"{texts.name} holds risk texts, but nothing says how often each has a claim: head the numbers"
            ' beside them "rate" (claims a year) or "expected loss" (a year), or give one "premium" and one'
            ' "loss ratio", or join the texts with mix(...)',
        )
    return premiums + ratios


def _figures(table: Table, column: Column) -> Floats:
    figures = table.values(column)
    table.refuse(column, figures < 0, "an expected loss cannot be negative")
    if not column.heading.says(_LOSS_RATIO):
        return figures
    is_high = figures > _HIGHEST_LOSS_RATIO
    table.refuse(
        column,
        is_high & (not column.heading.in_per_cent),
        'a loss ratio is a fraction: or add "(%)" to its heading',
    )
    is_unsure = (figures > 1) & (column.heading.in_per_cent and not is_high.any())
    table.refuse(column, is_unsure, 'it may or may not be in per cent: give fractions, under "loss ratio"')
    return figures / 100 if is_high.any() else figures


def _risk(table: Table, texts: Column, row: int, read_text: ReadText) -> Understood[Risk]:
    code, number = texts.codes[row], texts.numbers[row]
    if not code and np.isnan(number):
        raise CellError(VALUE, f"{table.place(row, texts)} is blank: give its risk text, or clear the row")
    try:
        return read_text(str(table.block.words[code]) if code else number_text(number))
    except CellError as error:
        raise CellError(error.code, f"at {table.place(row, texts)}, {error.message}") from None


def read_by_limit(table: Table) -> Reading | None:
    """Factors, limited expected values, shares of the loss above or below a limit, or a first-loss scale."""
    column = table.one(Role.ILF)
    if column is None or len(table.columns) == 1:
        return _read_scale(table)
    limits = (
        table.one(Role.LIMIT)
        or table.one(Role.THRESHOLD)
        or table.one(Role.AMOUNT)
        or table.one(Role.UNKNOWN)
    )
    if limits is None:
        if scale := _read_scale(table):
            return scale
        raise CellError(VALUE, f'{column.name} needs the limits beside it: include them, headed "limit"')
    table.refuse_blanks(limits)
    is_finite = (ends := open_ended(table, limits, np.nan)) != np.inf
    amounts, factors = ends[is_finite], table.values(column)[is_finite]
    if column.heading.says("excess ratio"):
        factors = (100 if (factors > 1).any() else 1) - factors
    curve = limit_curve(amounts, factors)
    if column.heading.says("lev|las|limited"):
        table.refuse(
            column, column.numbers > limits.numbers, "a limited expected value cannot pass its limit"
        )
        curve = replace(curve, prob=min(curve.factors[0] / curve.limits[0], 1.0))
    account = f"{amounts.size:,} figures under {column.name}, at limits {span(amounts)}"
    return Reading(curve, account, [limits, column], curve.notes)


def _is_chance(column: Column) -> bool:
    """G(d), and a cumulative share of the loss, are not."""
    heading = column.heading
    return heading.role in WEIGHTS and (heading.says("prob\\w*") or not heading.says(r"^g|of (?:\w+ )?loss$"))


def _read_scale(table: Table) -> Reading | None:
    """Two shares that reach the whole together, that of the loss ahead of that of the sum insured."""
    numeric = [column for column in table.columns if column.has_numbers]
    if len(numeric) != 2 or not any(column.heading.says(_SCALE_WORDS) for column in numeric):
        return None
    if any(_is_chance(one) or one.numbers.max() not in (1, 100) or one.numbers.size < 3 for one in numeric):
        return None
    value, loss = sorted((column.numbers / column.numbers.max() for column in numeric), key=np.sum)
    if (value > loss).any() or (value == loss).all() or (np.diff(loss[np.argsort(value)]) < 0).any():
        return None
    curve = limit_curve(value, loss)
    account = f"a first-loss scale of {value.size:,} points, in fractions of the sum insured"
    return Reading(curve, account, numeric, curve.notes)
