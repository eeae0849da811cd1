"""Year loss tables, taken through a layer one year at a time."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from phxl.audit.second.annual.totals import Layers
from phxl.audit.second.approx import Approx
from phxl.audit.second.layers import EXACT, Claim
from phxl.engine.catastrophe.year_table import Years
from phxl.engine.numerics import Floats, Indices
from phxl.engine.risks.discrete import Discrete
from phxl.headless.workbook.book import Rows

METHOD = "the years added up and sorted again"
# Of weights that add up to 1.
_ROUNDING = 1e-13


class _Listing(NamedTuple):
    """The rows that count, in order of year and sample. Each sample of a year is a year of its own."""

    losses: Floats
    starts: Indices
    weights: Floats
    """Of each such year, and last of all those not listed."""


@lru_cache(2)
def _listing(years: Years, severity: Any) -> _Listing:
    table = getattr(severity, "by_year", severity)
    ids = table.samples if years.samples and table.samples is not None else np.ones(table.years.size)
    rows = np.lexsort((ids, table.years))
    rows = rows[ids[rows] > 0]
    is_new = (np.diff(table.years[rows], prepend=-np.inf) != 0) | (np.diff(ids[rows], prepend=0) != 0)
    if table.weights is None:
        weights, whole = np.ones(is_new.sum()), years.n
    else:
        of_years = dict(zip(table.years.tolist(), table.weights.tolist(), strict=True))
        weights, whole = table.weights[rows[is_new]], max(math.fsum(of_years.values()), 1.0)
    rest = whole * (years.samples or 1) - math.fsum(weights)
    return _Listing(table.losses[rows], np.flatnonzero(is_new), np.append(weights, rest * (rest > _ROUNDING)))


def _yearly(listing: _Listing, layers: Layers, combine: np.ufunc = np.add) -> Floats:
    """For each of the listing's weights."""
    paid = sum(np.clip(listing.losses - start, 0, limit) for start, limit in layers)
    return np.append(combine.reduceat(paid, listing.starts), 0.0)


@lru_cache(16)
def distribution(years: Years, severity: Any, layers: Layers, combine: np.ufunc = np.add) -> Discrete:
    """Of a year's total loss to the layers, or with np.maximum, of its largest."""
    listing = _listing(years, severity)
    outcomes, which = np.unique(_yearly(listing, layers, combine), return_inverse=True)
    weights = np.bincount(which, listing.weights).astype(float)
    reached, above = _running_shares(weights), np.append(_running_shares(weights[::-1])[-2::-1], 0.0)
    log_s = np.where(reached < 0.5, np.log1p(-reached), np.log(above))
    return Discrete(outcomes[weights > 0], log_s[weights > 0])


def _running_shares(weights: Floats) -> Floats:
    """Whole units are added apart from the rest, lest rounding build up and break a tie with 1 / period."""
    unit = 2.0 ** (math.frexp(weights.sum())[1] - 40)
    units = np.rint(weights / unit) * unit
    sums = np.cumsum(units) + np.cumsum(weights - units)
    return sums / sums[-1]


def forget() -> None:
    _listing.cache_clear()
    distribution.cache_clear()


def gross_net(
    result: Rows, years: Years, severity: Any, attachments: Floats, limits: Floats, _: Floats, *terms: Any
) -> Iterator[Claim]:
    columns = [
        np.broadcast_to(blank if given is None else np.where(np.isnan(given), blank, given), limits.size)
        for given, blank in zip(terms, (1.0, 0.0, math.inf), strict=True)
    ]
    listing = _listing(years, severity)
    gross = _yearly(listing, ((0.0, math.inf),))
    ceded = np.zeros(gross.size)
    for attachment, limit, share, aad, aal in zip(attachments, limits, *columns, strict=True):
        if not math.isnan(attachment):
            ceded += share * np.clip(_yearly(listing, ((attachment, limit),)) - aad, 0, aal)
    rounding = 1e-13 * float(gross.max())
    for column, (name, amounts) in enumerate(
        {"gross": gross, "ceded": ceded, "net": gross - ceded}.items(), 1
    ):
        worst_first = np.argsort(-amounts)
        chances = _running_shares(listing.weights[worst_first])
        for row in result[1:]:
            if not isinstance(claimed := row[column], float):
                continue
            if isinstance(period := row[0], float):
                value = amounts[worst_first[chances.searchsorted((1 - 1e-12) / period)]]
            else:
                value = math.fsum(amounts * listing.weights) / math.fsum(listing.weights)
            second = Approx(float(value), 0.0, max(abs(value), rounding / EXACT))
            yield Claim(claimed, second, EXACT, f"a {name} loss", method=METHOD)
