"""What can be wrong with the Claims sheet, in the order in which it is reported."""

from phxl.template.kit.formulas import is_none_of, must_fix, not_numbers
from phxl.template.rating import sizes

TREATMENTS = ("Not covered", "Pro rata", "Included")
# The serial number of 31 December 2200.
_LAST_DATE = 109_939
# One accident can give a few claims alike.
_FEWEST_REPEATS, _SHARE_REPEATED = 6, 0.1
_STRAY_FLAGS = '(listing_open<>"")*(listing_open<>"Open")*(listing_open<>"Closed")'
_ABOVE_LIMIT = "(claims_losses>0)*(listing_amounts>claims_policy_limit)"
_NO_YEAR = f"ISNUMBER(listing_dates)*((listing_dates<1900)+(listing_dates>{_LAST_DATE}))"


def _row(on_listing: str) -> str:
    return f'". See row "&({on_listing}+listing_shift)&listing_place'


def _first(wanted: str, cells: str) -> str:
    return _row(f"ROW(INDEX({cells},MATCH({wanted},{cells},0)))")


def _last(test: str) -> str:
    return _row(f"SUMPRODUCT(MAX({test}*ROW(listing_dates)))")


FAULTS = (
    (
        "COUNT(claims_required)<ROWS(claims_required)",
        "Fix: the years, the trend and the reporting threshold must be numbers",
    ),
    (not_numbers("claims_optional"), "Fix: an optional input is not a number"),
    (
        "MIN(claims_reporting_threshold,claims_optional)<0",
        "Fix: a threshold or an optional input is negative",
    ),
    (
        "OR(claims_first_year<>INT(claims_first_year),MAX(years_list)<>claims_last_year)",
        f"Fix: the period observed must be 1 to {sizes.YEARS} whole years",
    ),
    ("claims_renewal_year<claims_last_year", "Fix: the renewal year is before the last year observed"),
    ("claims_month>12", "Fix: the month in which a year starts must be from 1 to 12"),
    ("ABS(claims_trend)>0.5", "Fix: the trend must be between -50% and 50% a year"),
    (
        is_none_of("claims_treatment", *TREATMENTS),
        "Fix: claim expenses must be Not covered, Pro rata or Included",
    ),
    ("claims_expense_rate>2", "Fix: expenses where not given are over 200%. Give a share, such as 15%"),
    (
        "AND(ISNUMBER(claims_policy_limit),claims_policy_limit<=claims_threshold)",
        "Fix: the policy limit must be above the threshold used",
    ),
    (must_fix("loss_run_status"), "Fix: see the Loss run sheet"),
    (
        "COUNTA(claims_overflow)>0",
        f"Fix: there are entries below the last row. The listing holds {sizes.CLAIMS:,} claims",
    ),
    (
        "claims_faults>0",
        "Fix: a claim lacks its year or amount, or has an entry that is negative or not a number",
        _first('"Fix"', "claims_states"),
    ),
    (
        f'COUNTIF(listing_dates,"<1900")+COUNTIF(listing_dates,">{_LAST_DATE}")>0',
        "Fix: a claim's year is neither a year, such as 2021, nor a date",
        _last(_NO_YEAR),
    ),
    (
        'AND(claims_left_out>0,claims_outside<>"Leave out")',
        "Fix: a claim is outside the years observed. Change the years, or choose Leave out",
        _first("0", "claims_factors"),
    ),
    (
        'COUNT(claims_policy_limit)*COUNTIFS(claims_factors,">0",listing_amounts,">"&claims_policy_limit)>0',
        "Fix: a claim is above the policy limit",
        _last(_ABOVE_LIMIT),
    ),
    (
        'COUNTIF(listing_limits,"<=0")>0',
        "Fix: a claim's own policy limit is 0. Leave it blank for none",
        _last("ISNUMBER(listing_limits)*(listing_limits<=0)"),
    ),
    (
        f"SUMPRODUCT({_STRAY_FLAGS})>0",
        "Fix: a claim is marked with something other than Open or Closed, or with spaces around it",
        _last(_STRAY_FLAGS),
    ),
    (
        "OR(IF(loss_run_used,FALSE,COUNT(claims)<>2*claims_rows),COUNT(claims_factors)<>claims_rows)",
        "Fix: a row of the Listing sheet has lost its formulas. Fill them down from the row above",
    ),
    ("AND(claims_rows>0,claims_count=0)", "Fix: no claim is above the threshold used"),
    (
        'AND(OR(claims_included,claims_treatment="Pro rata"),COUNT(listing_expenses,claims_expense_rate)=0)',
        "Fix: claim expenses are covered, but none are given. Give them by claim, or as a share",
    ),
    ("claims_absent", "Note: there are no claims, so only the exposure view can be used"),
)


def _advice(condition: str, message: str) -> tuple[str, str]:
    return f"IF(claims_ok,{condition},FALSE)", f"Note: {message}"


ADVICE = (
    _advice(
        f"listing_repeats>=MAX({_FEWEST_REPEATS},COUNT(listing_first_amounts)*{_SHARE_REPEATED})",
        "many amounts repeat within a year. If they are valuations, give the Loss run sheet the whole run",
    ),
    # Of n claims with a Pareto tail of alpha >= 1, the smallest is this high in under 1 listing in 500.
    _advice(
        "AND(claims_reporting_threshold>0,MIN(listing_amounts)>claims_reporting_threshold*EXP(7/claims_rows))",
        "the smallest claim is well above the reporting threshold. Is the threshold right?",
    ),
    _advice(
        "OR(MIN(claims_years)>claims_first_year,MAX(claims_years)<claims_last_year)",
        "the first or last year observed has no claims, and counts as claim-free. Are the years right?",
    ),
    _advice(
        'AND(claims_expense_share>0,NOT(claims_included),claims_treatment<>"Pro rata")',
        "expenses are given, but are not covered. Choose Pro rata or Included to price them",
    ),
    _advice(
        "AND(COUNT(listing_expenses)>0,COUNT(listing_expenses)<claims_rows,ISBLANK(claims_expense_rate))",
        "some claims have no expenses given, and count as having none. Give a share for them, or 0%",
    ),
    _advice(
        "AND(claims_included*COUNT(listing_expenses)*claims_reporting_threshold>0,ISBLANK(claims_chosen_threshold))",
        "an unlisted claim could pass the threshold with its expenses. Consider a higher threshold",
    ),
)
