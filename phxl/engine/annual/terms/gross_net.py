"""The years of a year loss table before and after a programme of layers."""

from typing import NamedTuple

import numpy as np

from phxl.engine.annual.terms.claims import at_return_periods, claims_of
from phxl.engine.annual.terms.cover import checked_terms
from phxl.engine.catastrophe.year_table import Years, YearTable
from phxl.engine.errors import NoAnswer, refuse, shown
from phxl.engine.numerics import Floats


class PlacedLayers(NamedTuple):
    attachments: Floats
    limits: Floats
    shares: Floats
    aads: Floats
    aals: Floats


def gross_ceded_net(table: YearTable, years: Years, layers: PlacedLayers) -> Floats:
    """Three rows, with a column for each year that the table lists. The other years are 0 in all three."""
    attachments, limits, shares, aads, aals = layers
    try:
        checked_terms(claims_of(years, table), attachments, limits, aads, aals)
        refuse(
            ~((shares >= 0) & (shares <= 1)),
            lambda i: f"a share is {shown(shares[i])}, but must be from 0 to 1: for 50%, give 0.5",
        )
    except NoAnswer as failure:
        raise NoAnswer(str(failure), True) from None
    gross = table.sums_by_year(np.maximum(table.amounts, 0))
    ceded = np.zeros(gross.size)
    for attachment, limit, share, aad, aal in zip(*layers, strict=True):
        total = table.sums_by_year(np.clip(table.amounts - attachment, 0, limit))
        ceded += share * np.clip(total - aad, 0, aal)
    return np.array([gross, ceded, gross - ceded])


def periods_and_mean(table: YearTable, years: Years, yearly: Floats, periods: Floats) -> Floats:
    """One of those rows at each return period, and last its mean."""
    refuse(
        ~((periods >= 1) & (periods < np.inf)),
        lambda i: (
            f"a return period is {shown(periods[i])}, but must be 1 or more: for the 1-in-200, give 200"
        ),
    )
    return np.append(at_return_periods(table.distribution(yearly, years), periods), table.mean(yearly, years))
