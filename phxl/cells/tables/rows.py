"""Whether a row is one loss, or else a valuation, a payment, a quantile or a second basis of one."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.tables import patterns
from phxl.cells.tables.column import Column, distinct, paired
from phxl.cells.tables.headings import (
    EVENT,
    NAMES,
    NUMBERING,
    OCCURRED,
    TRANSACTION,
    VALUATION,
    VERSION,
    WEIGHTS,
    Role,
)
from phxl.cells.tables.patterns import is_claim_id, is_headed_valuation, is_time
from phxl.cells.tables.table import Table, claims_formula
from phxl.engine.numerics import Indices

# Fewer rows, or fewer keys, than these fall into a pattern by chance.
_FEWEST_ROWS, _FEWEST_NUMBERED_ROWS, _FEWEST_KEYS = 9, 30, 5


class Doubt(NamedTuple):
    fault: str
    cure: str
    claim: Column | None
    """The column that seems to tell which rows are one claim."""
    steps: Column | None
    """The column that tells those rows apart."""

    def __str__(self) -> str:
        return f"{self.fault}: {self.cure}"


def refuse_other_rows(table: Table, amounts: Column, by: Column | None) -> None:
    if doubt := doubt_about_rows(table, amounts, by):
        raise CellError(VALUE, str(doubt))


def doubt_about_rows(table: Table, amounts: Column, by: Column | None) -> Doubt | None:
    """`by` is the column of years. In an event table it is the rates, and in a curve the return periods."""
    by = by or next((one for one in table.having(Role.DATE, saying=OCCURRED) if one.dates), None)
    others = [one for one in table.having(*NAMES, Role.UNKNOWN, Role.PERCENTILE) if one not in (amounts, by)]
    named = [one for one in others if (is_claim_id(one) or one.heading.names_event) and one.is_full]
    suspects = [one for one in others if not one.heading.describes or one.heading.dates_a_report]
    by = by.as_years if by and by.role not in WEIGHTS else by
    return next(_Rows(table, amounts, by, named, suspects).doubts(), None)


@dataclass(frozen=True)
class _Rows:
    table: Table
    amounts: Column
    by: Column | None
    named: list[Column]
    """Headed as the numbers of claims or events."""
    suspects: list[Column]

    @cached_property
    def _years(self) -> Indices:
        return self.by.keys if self.by else np.zeros(self.table.rows.size, np.intp)

    @cached_property
    def _timed(self) -> list[Column]:
        timed = [one for one in self.suspects if is_time(one, self.by)]
        return sorted(timed, key=lambda one: (not one.heading.says(VALUATION), not one.dates))

    @cached_property
    def _is_numbered(self) -> bool:
        """Each row has a claim's or an event's number of its own, which only plain signs outweigh."""
        return any(
            one.is_unique or paired(self._years, one.keys).max() == one.keys.size - 1 for one in self.named
        )

    def doubts(self) -> Iterator[Doubt]:
        keys = [one for one in self.suspects if one.role is not Role.DATE and one not in self.named]
        for key in self.named + [one for one in keys if one.is_whole]:
            if not (key.is_unique or (self._is_numbered and not is_claim_id(key) and not self._timed)):
                yield from self._on_key(key)
        yield from self._on_steps()

    def _on_key(self, key: Column) -> Iterator[Doubt]:
        by, is_claim = self.by, is_claim_id(key)
        may_recur = is_claim or not (self._is_numbered or key.heading.says(EVENT))
        if by and by.role is Role.YEAR and may_recur and patterns.is_revalued_yearly(key, by, self.amounts):
            cure = f"if those are valuations, give {claims_formula(self.amounts, key, 'none', by)}"
            yield Doubt(
                f"the same {key.name} comes again in each {by.name}", f"{cure}; {self._as_they_are}", key, by
            )
        claims = paired(self._years, key.keys)
        if distinct(claims) < claims.size and (key.varies or key in self.named):
            steps = self._steps_within(key, claims)
            if steps or (may_recur and self._is_one_claim(key, claims)):
                also = f" and another {steps.name}" if steps else ""
                yield Doubt(self.table.two_alike(claims, key) + also, self._cure(key, steps), key, steps)

    def _on_steps(self) -> Iterator[Doubt]:
        for steps in self._timed if self._is_numbered else self.suspects:
            if not steps.varies_within(self._years):
                continue
            if self._are_valuations(steps):
                fault = f"{steps.name} shows several valuations, of which only a claim's latest counts"
                yield Doubt(fault, self._cure(None, steps), None, steps)
            elif (
                self.by and not (self._is_numbered or steps.heading.describes) and self._recur(steps, self.by)
            ):
                fault = f"each {self.by.name} has the same values of {steps.name}, like versions of one loss"
                yield Doubt(fault, self._cure(None, steps), None, steps)

    def _steps_within(self, key: Column, claims: Indices) -> Column | None:
        """What makes one claim several rows: its dates, or a short list that every claim draws on."""
        sizes = np.bincount(claims)
        is_usual = (
            np.count_nonzero(sizes > 1) > (1 if key.role is Role.ID else 2)
            and 2 * sizes[sizes > 1].sum() > claims.size
        )
        is_claim = is_claim_id(key)
        is_told_apart = self._is_numbered and not is_claim
        others = [
            one for one in self.suspects if not (is_told_apart or one in self._timed or is_claim_id(one))
        ]
        for steps in self._timed + others:
            pairs = distinct(paired(claims, steps.keys))
            if pairs == claims.size and distinct(steps.keys) <= sizes.max() and (is_usual or is_claim):
                return steps
            if pairs > sizes.size and steps in self._timed and not (is_told_apart or steps.heading.describes):
                is_late = steps.heading.says(f"{VALUATION}|{TRANSACTION}") or steps.follows(self.by, lag=1)
                if is_claim or (is_late and self._may_be_claims(key, claims)):
                    return steps
        return None

    def _may_be_claims(self, key: Column, claims: Indices) -> bool:
        """A claim belongs to one year, though its number may start again in each."""
        if key.role is not Role.ID and (distinct(claims) < 3 or np.isnan(patterns.serials(key)).any()):
            return False
        is_nested = distinct(claims) == distinct(key.keys)
        return not key.heading.says(EVENT) and (
            is_nested or bool(self.by and patterns.restarts(key, self.by))
        )

    def _is_one_claim(self, key: Column, claims: Indices) -> bool:
        """With nothing to tell its rows apart."""
        if is_claim_id(key):
            # Numbers may start again in a list that leaves out its years.
            rises = np.diff(key.numbers)
            return bool(self.by) or not ((rises == 1) | ((rises < 0) & (key.numbers[1:] == 1))).all()
        if not 1 < distinct(self._years) < distinct(key.keys) == distinct(claims):
            return False
        if key.role is Role.ID or key.labels:
            return key.role is Role.ID or not np.isnan(patterns.serials(key)).any()
        return distinct(claims) >= _FEWEST_KEYS and bool(np.count_nonzero(np.bincount(claims) > 1) > 1)

    def _are_valuations(self, steps: Column) -> bool:
        """By their heading, or as the times at which a year's claims only ever gain in number."""
        if is_headed_valuation(steps) and not self._is_numbered:
            return True
        is_short = self._is_numbered and steps.keys.size < _FEWEST_NUMBERED_ROWS
        if is_short or steps.heading.says(NUMBERING) or steps not in self._timed:
            return False
        cells = paired(self._years, steps.keys)
        years = self._years[np.unique(cells, return_index=True)[1]]
        lengths = np.bincount(years)
        is_triangle = lengths.size > 1 and (np.diff(lengths) < 0).all() and lengths[0] == distinct(steps.keys)
        is_shared = patterns.are_period_ends(steps) and years.size < cells.size
        return bool(
            (is_triangle or is_shared) and (np.diff(np.bincount(cells))[np.diff(years) == 0] >= 0).all()
        )

    def _recur(self, steps: Column, by: Column) -> bool:
        """Every year has each of its values, and equally often, as with quantiles, samples and bases."""
        years, values = distinct(by.keys), distinct(steps.keys)
        if (
            years * values > steps.keys.size
            or steps.heading.is_just(NUMBERING)
            or steps.heading.says(f"{EVENT}|occurrence")
        ):
            return False
        cells = by.keys * values + steps.keys
        counts = np.bincount(cells, minlength=years * values).reshape(years, values)
        if (counts != counts[:, :1]).any() or (
            years == 1 and not (by.role not in WEIGHTS and (steps.numbers < 1).any())
        ):
            return False
        sums = np.bincount(cells, np.nan_to_num(self.amounts.numbers)).reshape(years, values)
        order = np.arange(values) if years == 1 else np.argsort(sums.sum(axis=0))
        is_told = (
            (steps.heading.says(VERSION) and not steps.heading.says("type"))
            or steps.role is Role.PERCENTILE
            or by.role in WEIGHTS
        )
        is_long = steps.has_numbers and years > 1 and cells.size >= _FEWEST_ROWS
        return is_told or is_long or bool((np.diff(sums[:, order]) >= 0).all())

    @property
    def _as_they_are(self) -> str:
        return f"if each row is a loss of its own, give {claims_formula(self.amounts, 'none', self.by)}"

    def _cure(self, claim: Column | None, steps: Column | None) -> str:
        if self.by and self.by.role in WEIGHTS:
            return f"keep the rows of one {steps.name}" if steps else "give each event one row"
        added = f"to add them up, give {claims_formula(self.amounts, claim, self.by, 'none')}"
        if steps is None or (claim and steps.heading.says(TRANSACTION)):
            return f"{added}; {self._as_they_are}"
        if not is_time(steps, self.by):
            samples = ', or head it "sample id" if it numbers samples' * (
                steps.has_numbers and steps.is_whole
            )
            return f"keep the rows of one {steps.name}{samples}; {added if claim else self._as_they_are}"
        if claim is None:
            return f"keep each year's rows at its latest {steps.name}; {self._as_they_are}"
        latest = f"for the latest of each, give {claims_formula(self.amounts, claim, self.by, steps)}"
        return latest if steps.heading.says(VALUATION) else f"{latest}; {added}"
