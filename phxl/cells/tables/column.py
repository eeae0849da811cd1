"""A column of a table, and what its cells show whatever its heading says."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from phxl.cells import dates
from phxl.cells.tables.headings import Heading, Role
from phxl.cells.values import Cell
from phxl.engine.numerics import Floats, Indices, ranks
from phxl.engine.weights import SUM_TOLERANCE

# This many distinct labels show what a column is, however long it is.
_LABELS_LOOKED_AT = 200
# The years within which every claim is settled.
_LONGEST_TAIL = 50


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    name: str
    """For a message: the heading in quotation marks, or else the place."""
    heading: Heading
    role: Role
    numbers: Floats
    """One for each row of data. NaN where the cell is blank or holds words."""
    codes: Indices
    words: list[Cell]
    """These two are as in a `Block`."""

    @cached_property
    def has_numbers(self) -> bool:
        return not (np.isnan(self.numbers[0]) and np.isnan(self.numbers).all())

    @cached_property
    def distinct_codes(self) -> list[int]:
        return (np.flatnonzero(np.bincount(self.codes)[1:]) + 1).tolist() if self.codes.any() else []

    @property
    def labels(self) -> list[Cell]:
        return [self.words[code] for code in self.distinct_codes[:_LABELS_LOOKED_AT]]

    @cached_property
    def is_whole(self) -> bool:
        return not (np.abs(self.numbers - np.rint(self.numbers)) > 0).any()

    @property
    def is_full(self) -> bool:
        return not (np.isnan(self.numbers) & (self.codes == 0)).any()

    @property
    def counts_rows(self) -> bool:
        """As in 101, 102, 103."""
        return self.numbers.size > 1 and self.is_whole and bool((np.diff(self.numbers) == 1).all())

    @property
    def adds_up_to_one(self) -> bool:
        return bool(abs(np.nansum(self.numbers) - 1) <= SUM_TOLERANCE)

    @property
    def holds_years(self) -> bool:
        first, last = dates.CALENDAR_YEARS
        return (
            self.has_numbers and self.is_whole and not ((self.numbers < first) | (self.numbers > last)).any()
        )

    @cached_property
    def dates(self) -> list[Floats]:
        """As `read_dates` gives them, with NaN for a blank."""
        may_be_dates = self.has_numbers and (self.is_whole or self.role is Role.DATE)
        serials = (
            dates.as_serials(self.numbers) if may_be_dates else None if self.has_numbers else self.numbers
        )
        if serials is None or not dates.read_dates(self.labels[:1]):
            return []
        readings = dates.read_dates([self.words[code] for code in self.distinct_codes])
        return [np.where(self.codes > 0, self.spread(days), serials) for days in readings]

    @cached_property
    def keys(self) -> Indices:
        """Equal for equal cells, and in the order of dates or numbers. Each blank has its own."""
        values = self.dates[0] if self.distinct_codes and self.dates else self.numbers
        odd = np.isnan(values)
        if not odd.any():
            return ranks(values)
        keys = np.where(self.codes > 0, self.codes, len(self.words) + np.arange(odd.size)) + odd.size
        keys[~odd] = ranks(values[~odd])
        return ranks(keys)

    @cached_property
    def is_unique(self) -> bool:
        return bool((self.numbers[1:] > self.numbers[:-1]).all()) or distinct(self.keys) == self.keys.size

    @property
    def varies(self) -> bool:
        return distinct(self.keys) > 1

    @cached_property
    def as_years(self) -> "Column":
        """Dates as their calendar years."""
        if not self.dates:
            return self
        return replace(self, numbers=dates.years_of(self.dates[0]), codes=np.zeros_like(self.codes))

    def is_fixed_by(self, other: "Column") -> bool:
        """Rows that agree in the other column agree in this one."""
        return not self.varies_within(other.keys)

    def varies_within(self, groups: Indices) -> bool:
        return distinct(paired(groups, self.keys)) > distinct(groups)

    def follows(self, years: "Column | None", lag: int = 0) -> bool:
        """It holds dates or years, none long before its row's year, and some at least `lag` years after."""
        if not (years and years.as_years.holds_years and self.as_years.holds_years):
            return False
        lags = self.as_years.numbers - years.as_years.numbers
        return bool(not ((lags < -1) | (lags > _LONGEST_TAIL)).any() and (lags >= lag).any())

    def spread(self, values: Floats | list[float]) -> Floats:
        """A value for each of the distinct words, put in the rows that hold it."""
        by_code = np.full(len(self.words), np.nan)
        by_code[self.distinct_codes] = values
        return by_code[self.codes]


def paired(first: Indices, second: Indices) -> Indices:
    """The keys of two columns as one."""
    return ranks(first * (second.max() + 1) + second)


def distinct(keys: Indices) -> int:
    return int(keys.max()) + 1
