"""How claims stand at each valuation, and the development triangles of a layer."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from phxl.engine.errors import NoAnswer, shown
from phxl.engine.numerics import EPS, Floats, Indices, Mask

MOST_AGES = 200


class History(NamedTuple):
    """An entry for each figure of each claim. Those of one claim at one time add up."""

    claims: Indices
    times: Floats
    amounts: Floats
    is_cumulative: bool
    """The figures are valuations, and not payments."""
    rows: Indices
    """Where each entry came from."""

    def latest(self, count: int) -> Floats:
        """The amount of each of `count` claims."""
        return np.bincount(self.claims, self.amounts * self._counts(self.claims, count), count).astype(float)

    def by_age(self, count: int, ages: Indices, width: int) -> Floats:
        """A row for each claim: 0 until it is reported, and then as it last stood. `ages` run from 0."""
        cells = self.claims * width + ages
        sums = np.bincount(cells, self.amounts * self._counts(cells, count * width), count * width).astype(
            float
        )
        if not self.is_cumulative:
            return np.cumsum(sums.reshape(count, width), axis=1)
        is_valued = np.bincount(cells, minlength=count * width).reshape(count, width) > 0
        last_valued = np.maximum.accumulate(np.where(is_valued, np.arange(width), 0), axis=1)
        return np.take_along_axis(sums.reshape(count, width), last_valued, axis=1)

    def _counts(self, groups: Indices, size: int) -> Mask | bool:
        """Every payment counts, but only a group's latest valuation."""
        if not self.is_cumulative:
            return True
        latest = np.full(size, -np.inf)
        np.maximum.at(latest, groups, self.times)
        return self.times == latest[groups]


def _at_age_before(figures: Floats) -> Floats:
    return np.pad(figures[:, :-1], ((0, 0), (1, 0)))


# From the claims' amounts, whether each is above the attachment, and their losses to the layer. A claim that
# falls below the attachment lowers the count, so it must not lower the growth of known claims too.
MEASURES: dict[str, Callable[[Floats, Mask, Floats], Floats | Mask]] = {
    "count": lambda amounts, above, losses: above,
    "loss": lambda amounts, above, losses: losses,
    "known_before": lambda amounts, above, losses: _at_age_before(amounts * above) * above,
    "known_after": lambda amounts, above, losses: amounts * above * (_at_age_before(amounts * above) > 0),
}


def triangle(
    history: History,
    years: Floats,
    valued: Floats,
    measure: str,
    attachment: float,
    limit: float,
    trends: Floats,
) -> Floats:
    """A row for each year from the first to the last, a column for each age, and NaN for the future.

    `years` and `trends` are by claim, and `valued` is the calendar year of each entry.
    """
    first, width = years.min(), int(valued.max() - years.min()) + 1
    if width > MOST_AGES:
        raise NoAnswer(
            f"the years and valuations run from {shown(first)} to {shown(valued.max())}, which is more than"
            f" {MOST_AGES} ages: check those two columns",
            True,
        )
    ages = (valued - years[history.claims]).astype(np.intp)
    amounts = history.by_age(years.size, ages, width) * trends[:, None]
    # Payments in cents may add up to a rounding above a round attachment, or above 0.
    rounding = 16 * EPS * np.bincount(history.claims, np.abs(history.amounts), years.size) * trends
    above = amounts > attachment + rounding[:, None]
    figures = MEASURES[measure](amounts, above, np.clip(amounts - attachment, 0, limit))
    rows = (years - first).astype(np.intp)
    sums = np.column_stack([np.bincount(rows, column) for column in figures.T])
    return np.where(np.add.outer(np.arange(len(sums)), np.arange(width)) < width, sums, np.nan)
