"""A year loss table: the losses of so many simulated or past years, one row an event."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from phxl.engine.errors import LARGEST_PARAMETER, Domain, NoAnswer, refuse, shown
from phxl.engine.numerics import EPS, NO_AMOUNTS, Floats, Indices, group_sums, ranks
from phxl.engine.risks.base import Risk
from phxl.engine.risks.discrete import Discrete, sample, sample_with_zeros, weighted
from phxl.engine.weights import SUM_TOLERANCE

_YEAR_COUNT = Domain("a whole number of years, 1 or more", lambda n: 1 <= n <= 1e15 and n == int(n))
_SAMPLE_COUNT = Domain("a whole number, 1 or more", _YEAR_COUNT.holds)
# Labels within this range are dates, of which a listing may leave some out on purpose.
_CALENDAR = (1800, 2200)
# Years weighted 1/N are written to about six decimal places, so N is known only roughly.
_WEIGHT_ROUNDING = 5e-7


class _NoDistribution(Risk):
    """Goes where a risk does, but has a meaning only in an annual function. Any other use is refused."""

    misuse: ClassVar[str]

    def _refuse(self) -> NoReturn:
        raise NoAnswer(self.misuse, True)

    def log_survival(self, t: Floats) -> Floats:
        self._refuse()

    @property
    def lower(self) -> float:
        self._refuse()

    @property
    def upper(self) -> float:
        self._refuse()

    @property
    def landmarks(self) -> tuple[float, ...]:
        self._refuse()


@dataclass(frozen=True)
class Years(_NoDistribution):
    """The number of years that a year loss table covers, those with no loss included."""

    n: float
    samples: float | None = None
    """How many times each year's losses were drawn."""
    formula = (
        "the n years are equally likely unless the table weights them, a year's samples share its chance,"
        " and a year with no row has no loss"
    )
    misuse = (
        "years(n=) is only the frequency of a year loss table, in PH_XOL and the other annual functions:"
        ' give as severity a range with columns headed "year" and "loss". For claims with dates of loss, or'
        " under other headings, give PH_CLAIMS of the range, and name its year. Weights of years are chances"
    )

    def __post_init__(self) -> None:
        _YEAR_COUNT.check(n=self.n)
        if self.samples is not None:
            _SAMPLE_COUNT.check(samples=self.samples)


class YearTable(_NoDistribution):
    """Build one with `year_table`."""

    formula = "the layer applies to each row, and the rows of a year add up"
    misuse = (
        "a year loss table leaves out the years with no loss, so it needs their number: give it as the"
        ' severity of PH_XOL or PH_XOL_MEASURE, with a frequency such as "years(n=1000)".'
        ' For the year\'s whole loss, attach at 0 with the limit "unlimited"'
    )

    def __init__(
        self,
        years: ArrayLike,
        losses: ArrayLike,
        stated_years: float | None = None,
        weights: ArrayLike | None = None,
        samples: ArrayLike | None = None,
    ) -> None:
        self.years, self.losses = np.asarray(years, float).ravel(), np.asarray(losses, float).ravel()
        self.weights = None if weights is None else np.asarray(weights, float).ravel()
        self.samples = None if samples is None else np.asarray(samples, float).ravel()
        self.stated_years = stated_years
        sizes = {column.size for column in (self.years, self.weights, self.samples) if column is not None}
        if not self.losses.size or sizes != {self.losses.size}:
            raise NoAnswer("a year loss table needs at least one row, each with a year and a loss", True)
        refuse(~(np.abs(self.losses) <= LARGEST_PARAMETER), "a loss must be a finite amount")
        _check_whole("a year", self.years)
        self.first, self.last = float(self.years.min()), float(self.years.max())
        if self.samples is not None:
            _check_whole("a sample id", self.samples)
        self.sample_ids = NO_AMOUNTS if self.samples is None else np.unique(self.samples)
        self.total_weight = 1.0 if self.weights is None else self._checked_total(self.weights)

    def _checked_total(self, weights: Floats) -> float:
        refuse(
            ~((weights >= 0) & (weights <= 1)),
            lambda i: f"a weight is {shown(weights[i])}, but a year's chance must be from 0 to 1",
        )
        _, first_rows, year = np.unique(self.years, return_index=True, return_inverse=True)
        own = weights[first_rows]
        refuse(
            np.abs(weights - own[year]) > SUM_TOLERANCE * weights,
            lambda i: (
                f"year {self.years[i]:.0f} has the weights {shown(own[year[i]])} and {shown(weights[i])}:"
                " a weight is the chance of the whole year, so give each of its rows the same"
            ),
        )
        total = float(own.sum())
        if not 0 < total <= 1 + own.size * _rounding(own) + _WEIGHT_ROUNDING:
            raise NoAnswer(
                f"the weights of the {own.size:,} years add up to {shown(total)}, but they are chances, whose"
                " sum is above 0 and at most 1: divide each by the weight of all the years, listed or not",
                True,
            )
        return total

    @property
    def span(self) -> float:
        return self.last - self.first + 1

    @cached_property
    def amounts(self) -> Floats:
        """The loss that each row brings to its year. Beside samples, a model's statistics bring none."""
        if self.samples is None or self.sample_ids.size == 1:
            return self.losses
        return np.where(self.samples > 0, self.losses, 0.0)

    @cached_property
    def _places(self) -> Indices:
        """The rank of each row's year. Each sample of a year is a year of its own."""
        places = ranks(self.years)
        if self.samples is None or self.sample_ids.size == 1:
            return places
        return ranks(places * float(self.sample_ids.size) + self.sample_ids.searchsorted(self.samples))

    @cached_property
    def years_listed(self) -> int:
        return int(self._places.max()) + 1 if self.sample_ids.size < 2 else np.unique(self.years).size

    @cached_property
    def _listed_weights(self) -> Floats | None:
        """Scaled down if their rounding took them above 1."""
        return (
            None if self.weights is None else self.largest_by_year(self.weights) / max(self.total_weight, 1)
        )

    def check_covers(self, n: float) -> None:
        """Refuses a number of years that the table itself contradicts."""
        cure = "n is the number of years that were simulated or observed, those with no loss included"
        if self.years_listed > n:
            fault = f"the table has {self.years_listed:,} different years"
        elif self.span > n and not _CALENDAR[0] <= self.first <= self.last <= _CALENDAR[1]:
            fault = f"the table's years run from {self.first:.0f} to {self.last:.0f}"
        elif self.stated_years and abs(1 / n - 1 / self.stated_years) > min(_WEIGHT_ROUNDING, 0.5 / n):
            fault = f"the table's weights say that there are {shown(self.stated_years)}"
        else:
            return
        raise NoAnswer(f"frequency gives {shown(n)} years, but {fault}: {cure}", True)

    def check_samples(self, years: Years) -> None:
        """Refuses a number of samples that the table contradicts, or none where it has several."""
        ids, given = self.sample_ids, years.samples
        if ids.size < 2 if given is None else not ids.size and given == 1:
            return
        notation = f'"years(n={years.n:.0f})"'
        if not ids.size:
            fault = f'frequency gives samples, but no column is headed "sample": add it, or write {notation}'
        elif ids[-1] < 1:
            fault = (
                "no sample id is above 0, so the rows are a model's statistics: keep the rows of one, such as"
                f" -1 for the mean loss, and write {notation}"
            )
        elif 0 in ids:
            fault = (
                "a sample id is 0: number the samples from 1, or leave those rows out if they are a statistic"
            )
        elif given is None or given < ids[-1]:
            fault = (
                f"the table's sample ids run from {ids[0]:.0f} to {ids[-1]:.0f}: write"
                f' "years(n={years.n:.0f}, samples={ids[-1]:.0f})", counting every sample that was drawn,'
                f" or keep the rows of one id and write {notation}"
            )
        else:
            return
        raise NoAnswer(fault, True)

    def sums_by_year(self, payments: Floats) -> Floats:
        """The sum of what is paid on each row, for each year that is listed."""
        return group_sums(self._places, payments, 0)

    def largest_by_year(self, payments: Floats) -> Floats:
        largest = np.zeros(self._places.max() + 1)
        np.maximum.at(largest, self._places, payments)
        return largest

    def yearly_totals(self, payments: Floats) -> Floats:
        """For each year in which anything is paid."""
        totals = self.sums_by_year(payments)
        return totals[totals > 0]

    def yearly_largest(self, payments: Floats) -> Floats:
        largest = self.largest_by_year(payments)
        return largest[largest > 0]

    def distribution(self, yearly: Floats, years: Years) -> Discrete:
        """Of an amount given for each year that is listed, and 0 in the others."""
        draws, weights, counted = years.samples or 1.0, self._listed_weights, yearly != 0
        amounts = yearly[counted]
        if weights is None and not (amounts < 0).any():
            return sample_with_zeros(amounts, years.n * draws)
        chances = (np.full(amounts.size, 1 / years.n) if weights is None else weights[counted]) / draws
        rest = 1 - chances.sum()
        return weighted(np.append(amounts, 0.0), np.append(chances, rest if rest > 64 * EPS else 0.0))

    def mean(self, yearly: Floats, years: Years) -> float:
        """Of that distribution."""
        weights = self._listed_weights
        return float(yearly.sum() / years.n if weights is None else yearly @ weights) / (years.samples or 1.0)


def _check_whole(what: str, labels: Floats) -> None:
    refuse(
        ~(np.abs(labels) < 2**53) | (labels != np.floor(labels)),
        lambda i: f"{what} is {shown(labels[i])}, but must be a whole number",
    )


def _rounding(weights: Floats) -> float:
    """The most by which each may have been rounded: to six decimals, or to as many more as they show."""
    for decimals in range(6, 12):
        if np.allclose(weights.round(decimals), weights, 1e-12, 0):
            return 0.5 * 10.0**-decimals
    return 0.0


class DatedSample(Discrete):
    """Outcomes which, with `Years` as their frequency, are the year loss table `by_year`."""

    def __init__(self, by_year: YearTable) -> None:
        losses, weights = by_year.losses, by_year.weights
        outcomes = sample(losses) if weights is None else weighted(losses, weights)
        super().__init__(outcomes.outcomes, outcomes.log_exceedance)
        self.by_year = by_year


def year_table(
    years: ArrayLike,
    losses: ArrayLike,
    *,
    also_a_sample: bool = False,
    stated_years: float | None = None,
    weights: ArrayLike | None = None,
    samples: ArrayLike | None = None,
) -> YearTable | DatedSample:
    """`years` are whole numbers. `stated_years` is their number, where equal weights give it.

    Unequal `weights` are the chance of each row's year. `samples` are ids: from 1 for the draws of a year's
    losses, and below 0 for a model's statistics. Rows of several ids are never one sample of outcomes.
    """
    table = YearTable(years, losses, stated_years, weights, samples)
    return DatedSample(table) if also_a_sample and table.sample_ids.size < 2 else table
