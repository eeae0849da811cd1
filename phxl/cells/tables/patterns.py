"""The patterns that a claim's number, its valuations and its amounts leave in the cells."""

import re
from typing import NamedTuple, Self

import numpy as np

from phxl.cells.dates import months_of
from phxl.cells.tables.column import Column, distinct, paired
from phxl.cells.tables.headings import CLAIM, NUMBERING, VALUATION, Role
from phxl.engine.numerics import Floats, Indices

_LAST_DIGITS = re.compile(r"(\d+)\D*$")
_CLAIM_NUMBER = rf"(?:{CLAIM})(?: file)?(?: (?:{NUMBERING}))?$"
OLDEST_MONTHS = 600
# With fewer changes than this, payments may all rise, or valuations collapse, by chance.
_FEWEST_CHANGES = 10
_ROUNDING = 0.01
# Payments halve from one to the next about a third of the time, and valuations hardly ever.
_OFTEN, _HARDLY_EVER, _MOSTLY = 0.15, 0.05, 2 / 3


def serials(column: Column) -> Floats:
    """Each number, or the last digits of each text."""
    digits = (_LAST_DIGITS.search(str(column.words[code])) for code in column.distinct_codes)
    return np.where(
        column.codes > 0, column.spread([float(one[1]) if one else np.nan for one in digits]), column.numbers
    )


def is_claim_id(column: Column) -> bool:
    heading = column.heading
    if heading.role is not Role.ID or not heading.says(_CLAIM_NUMBER):
        return False
    return heading.says(NUMBERING) or not np.isnan(serials(column)).all()


def restarts(key: Column, years: Column) -> bool:
    """Each year's claims are numbered from 1."""
    firsts = np.unique(paired(years.keys, key.keys), return_index=True)[1]
    counts = np.bincount(years.keys[firsts])
    return bool((np.bincount(years.keys[firsts], serials(key)[firsts]) == counts * (counts + 1) / 2).all())


def is_headed_valuation(column: Column) -> bool:
    """And not a factor or a status of development."""
    return column.heading.says(VALUATION) and bool(
        column.dates or (column.is_whole and not np.isnan(serials(column)).all())
    )


def is_time(column: Column, years: Column | None) -> bool:
    """Dates, years, or ages."""
    numbers = column.numbers
    is_months = column.has_numbers and not ((numbers % 12 > 0) | (numbers > OLDEST_MONTHS)).any()
    is_told = is_headed_valuation(column) or column.dates or column.holds_years or is_months
    return bool(is_told) or (years is not None and _are_ages(column, years))


def _are_ages(column: Column, years: Column) -> bool:
    """Every year's greatest is reached in the same calendar year."""
    if not (column.has_numbers and column.is_full and years.holds_years) or distinct(years.keys) < 3:
        return False
    latest = np.zeros(distinct(years.keys))
    np.fmax.at(latest, years.keys, column.numbers + years.numbers)
    return bool(np.ptp(latest) == 0)


def are_period_ends(column: Column) -> bool:
    return any((months_of(days + 1) != months_of(days)).all() for days in column.dates)


def runs_to_the_last(claims: Indices, steps: Indices) -> bool:
    """Each claim has a row at every step from its first to the last of all."""
    first = np.full(distinct(claims), steps.max())
    np.minimum.at(first, claims, steps)
    return bool(distinct(paired(claims, steps)) == (distinct(steps) - first).sum())


class Changes(NamedTuple):
    """From each figure of a claim to its next."""

    before: Floats
    after: Floats

    @classmethod
    def of(cls, claims: Indices, steps: Indices, amounts: Floats) -> Self:
        cells = paired(claims, steps)
        sums, owners = np.bincount(cells, np.nan_to_num(amounts)).astype(float), np.zeros(distinct(cells))
        owners[cells] = claims
        again = (np.diff(owners) == 0) & (sums[:-1] != 0)
        return cls(sums[:-1][again], sums[1:][again])

    @property
    def _collapses(self) -> float:
        return float(np.mean(self.after < self.before / 2)) if self.before.size >= _FEWEST_CHANGES else np.nan

    @property
    def often_collapse(self) -> bool:
        return self._collapses > _OFTEN

    @property
    def are_instalments(self) -> bool:
        """Equal but for rounding, throughout."""
        return bool(self.before.size and np.allclose(self.after, self.before, _ROUNDING, 0))

    @property
    def mostly_rise(self) -> bool:
        return bool(
            self.before.size and np.mean(self.after >= self.before) >= _MOSTLY and not self.are_instalments
        )

    @property
    def mostly_fall(self) -> bool:
        return self.often_collapse and bool(np.mean(self.after < self.before) > 1 / 2)

    @property
    def surely_do_not_accumulate(self) -> bool:
        return (self.often_collapse or self.are_instalments) and not self.mostly_rise

    @property
    def surely_accumulate(self) -> bool:
        return self._collapses < _HARDLY_EVER and self.mostly_rise


def is_revalued_yearly(key: Column, years: Column, amounts: Column) -> bool:
    """A key comes again year after year, so that the years may be those of valuation or of payment."""
    size = key.keys.size
    if key.is_unique or distinct(paired(years.keys, key.keys)) < size:
        return False
    goes_on = runs_to_the_last(key.keys, years.keys)
    if restarts(key, years):
        return goes_on and Changes.of(key.keys, years.keys, amounts.numbers).surely_accumulate
    repeats = size - distinct(key.keys)
    is_growing = goes_on and repeats > 2 and size < distinct(key.keys) * distinct(years.keys)
    return is_growing or (is_claim_id(key) and 4 * repeats > size)
