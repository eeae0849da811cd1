"""The total of a random number of independent claims, and the covers that are priced from it."""

from phxl.engine.annual.cover import compensation, xol_implied_r, xol_price
from phxl.engine.annual.risk import compound

__all__ = ["compensation", "compound", "xol_implied_r", "xol_price"]
