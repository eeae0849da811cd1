"""The sizes that the workbook is laid out for, and formulas that several of its sheets use."""

from phxl.engine import fitting
from phxl.template.kit.forms import AMOUNT, CHANGE, DECIMAL_2, DECIMAL_3, PERCENT_2

CLAIMS = 5_000
YEARS = 30
BANDS = 20
DEALS = 200
LAYERS = 10

FAMILIES = tuple(fitting.FAMILIES)
TOWER_COLUMNS = (
    ("Attachment", AMOUNT),
    ("Limit", AMOUNT),
    ("Quote without annual terms", AMOUNT),
    ("Expected loss", AMOUNT),
    ("Rate on line", PERCENT_2),
    ("Multiple", DECIMAL_2),
    ("Implied r", DECIMAL_3),
    ("Best single r", DECIMAL_3),
    ("Premium at that r", AMOUNT),
    ("Rich or cheap", CHANGE),
)


def of_layer(name: str, number: int | str) -> str:
    """One layer's figure, from a named row of the Programme sheet."""
    return f"INDEX({name},1,{number})"


def claim_count(mean: str) -> str:
    """Risk text for a number of claims.

    Thinning a negative binomial keeps (variance - mean) / mean^2, so every view has the same
    volatility in a layer, whatever size of claim it counts from.
    """
    variance = f"{mean}+(years_dispersion-1)*{mean}^2/years_frequency"
    negbin = f'PH_RISK("negbin","mean",{mean},"variance",{variance})'
    return f'=IF(years_dispersion>1,{negbin},PH_RISK("poisson","mean",{mean}))'
