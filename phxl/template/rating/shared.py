"""Formulas that several sheets use."""

from phxl.template.kit import Header, Sheet
from phxl.template.kit.formulas import first_of, if_number
from phxl.template.rating import sizes

NO_CLAIMS = "claims_absent"
NO_PROFILE = "exposure_entries=0"


def layer_numbers() -> Header:
    return Header("number", "Layer", range(1, sizes.LAYERS + 1), "0")


def from_claims(formula: str) -> str:
    """n/a where there are no claims, and an error where they or their years have something to fix."""
    return first_of((NO_CLAIMS, '"n/a"'), ('years_status="OK"', formula), otherwise="NA()")


def from_profile(formula: str) -> str:
    """n/a where there is no profile, and an error where it has something to fix."""
    return first_of((NO_PROFILE, '"n/a"'), ('exposure_status="OK"', formula), otherwise="NA()")


def claim_count(sheet: Sheet, *names: str) -> str:
    """Risk text for a number of claims, from the names of its mean and its variance on this sheet."""
    mean, variance = (sheet.names[name].local for name in names)
    negbin = f'PH_RISK("negbin","mean",{mean},"variance",{variance})'
    return if_number(mean, f'IF({variance}>{mean},{negbin},PH_RISK("poisson","mean",{mean}))')
