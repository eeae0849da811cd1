"""A programme of layers on one risk, and the one r that best fits its quotes."""

from dataclasses import dataclass

import numpy as np

from phxl.engine import annual, calibration, pricing
from phxl.engine.distortions.base import PH
from phxl.engine.errors import NoAnswer
from phxl.engine.estimate import Estimate
from phxl.engine.numerics import Floats
from phxl.engine.risks import Risk


@dataclass
class Programme:
    """With a frequency, the layers apply to each claim and are priced for a year."""

    risk: Risk
    frequency: Risk | None
    attachments: Floats
    limits: Floats

    def price(self, r: float, layers: list[int]) -> Estimate:
        terms = self.attachments[layers], self.limits[layers]
        if self.frequency is None:
            return pricing.layer_price(self.risk, *terms, PH(r))
        return annual.xol_price(self.frequency, self.risk, *terms, PH(r))

    def implied_r(self, quotes: Floats, layers: list[int]) -> Estimate:
        terms = self.attachments[layers], self.limits[layers]
        if self.frequency is None:
            return calibration.implied_r(self.risk, quotes, *terms)
        return annual.xol_implied_r(self.frequency, self.risk, *terms, quotes)

    @pricing.quietly
    def best_r(self, quotes: Floats, implied: Floats, layers: list[int]) -> float:
        """The r with the least sum of squared log(quote / price), so that each layer counts by percentage.

        It lies among the quotes' own r, `implied`, which is NaN for a quote that no r reaches.
        """
        # Imported on use: it takes longer to load than all of the engine.
        from scipy.optimize import minimize_scalar

        def misfit(r: float) -> float:
            try:
                return float(np.square(np.log(self.price(r, layers).value / quotes)).sum())
            except NoAnswer:
                # An unlimited layer's price is infinite below some r, so the way down is towards r = 1.
                return 1e13 * (2 - r)

        too_low = quotes <= self.price(1.0, layers).value
        own = np.where(np.isnan(implied), too_low * 1.0, implied)
        low, high = float(own.min()), float(own.max())
        if high - low < 1e-12:
            return (low + high) / 2
        found = minimize_scalar(misfit, bounds=(low, high), method="bounded", options={"xatol": 1e-12})
        return min((float(found.x), low, high), key=misfit)
