"""The claims listing, brought to the renewal year's money and to one threshold."""

from phxl.template.kit import Calc, Check, Input, Sheet, Table, rules
from phxl.template.kit.forms import AMOUNT, GENERAL, PERCENT_1, WHOLE, WORD
from phxl.template.kit.formulas import first_of, must_fix, not_numbers, verdict
from phxl.template.rating import synthetic
from phxl.template.rating.shared import CLAIMS, YEARS

_PRINTED_CLAIMS = 200
# How far below the listing a paste that was too long is looked for.
_OVERFLOW_ROWS = 100
_USED, _SMALL, _OUTSIDE = "Used", "Not above the threshold", "Left out: outside the years"
_REQUIRED = (
    "claims_first_year",
    "claims_last_year",
    "claims_renewal_year",
    "claims_trend",
    "claims_reporting_threshold",
)

_SETTINGS = (
    (
        f"COUNT({','.join(_REQUIRED)})<{len(_REQUIRED)}",
        "Fix: the years, the trend and the reporting threshold must be numbers",
    ),
    (not_numbers("claims_chosen_threshold,claims_policy_limit"), "Fix: an optional input is not a number"),
    (
        f"OR(claims_last_year<claims_first_year,claims_last_year-claims_first_year>={YEARS},"
        "MOD(claims_first_year,1)+MOD(claims_last_year,1)>0)",
        f"Fix: the period observed must be 1 to {YEARS} whole years",
    ),
    ("claims_renewal_year<claims_last_year", "Fix: the renewal year is before the last year observed"),
    ("ABS(claims_trend)>0.5", "Fix: the trend must be between -50% and 50% a year"),
    ("claims_reporting_threshold<0", "Fix: the reporting threshold is negative"),
    (
        "AND(ISNUMBER(claims_policy_limit),claims_policy_limit<=claims_threshold)",
        "Fix: the policy limit must be above the threshold used",
    ),
)
_FIRST = 'MATCH("Fix*",claims_states,0)'
_FIRST_FAULT = f"(ROW(claims_header)+{_FIRST})&MID(INDEX(claims_states,{_FIRST}),4,99)"
_STATUS = verdict(
    *_SETTINGS,
    (
        "COUNTA(claims_overflow)>0",
        f"Fix: there are entries below the last row. The listing holds {CLAIMS:,} claims",
    ),
    (
        "claims_faults>0",
        f'="Fix: "&claims_faults&" of the claims cannot be used. The first is in row "&{_FIRST_FAULT}',
    ),
    (
        "COUNTA(claims)<>2*(claims_count+claims_small+claims_left_out)",
        "Fix: a row of the listing has lost its formulas. Fill them down from the row above",
    ),
    ("claims_rows=0", "Note: there are no claims, so only the exposure view can be used"),
    ("claims_count=0", "Fix: no claim is above the threshold used"),
)
# Of n claims with a Pareto tail of alpha >= 1, the smallest is this far up less than once in 500 listings.
_STARTS_HIGH = (
    "AND(claims_reporting_threshold>0,MIN(claims_amounts)>claims_reporting_threshold*EXP(7/claims_rows))"
)
_ADVICE = verdict(
    ('claims_status<>"OK"', ""),
    (_STARTS_HIGH, "Note: the smallest claim is well above the reporting threshold. Is the threshold right?"),
    (
        "OR(MIN(claims_years)>claims_first_year,MAX(claims_years)<claims_last_year)",
        "Note: the first or last year observed has no claims, and counts as a claim-free year. Are the "
        "years right?",
    ),
    otherwise="",
)


def lay_out() -> Sheet:
    sheet = Sheet("Claims", "Claims", "Paste the listing, then set the years, the trend and the threshold", 9)
    sheet.portrait = True
    listing = synthetic.claims()
    with sheet.panel(1, 4):
        _inputs(sheet)
    with sheet.panel(6, 9, 3):
        _reconciliation(sheet)
    sheet.note(
        "A claim just under the reporting threshold in an early year is not listed, yet would be above it "
        "today. So the listing is complete only above the trended threshold, and no lower one is ever "
        "used. Give amounts from the ground up and at their ultimate value: no development is added."
    )
    sheet.heading("Listing")
    sheet.status("claims_status", _STATUS)
    sheet.status("claims_advice", _ADVICE, "Advice")
    # Pasting a shorter listing over the example leaves its last claim in place.
    left_over = "COUNTIFS(claims_years,{},claims_amounts,{})>0".format(*listing[-1])
    warning = "Synthetic claims are in this listing. Clear both columns before you paste your own."
    sheet.line(verdict((left_over, warning), otherwise=""), "warning", "claims_synthetic")
    table = _listing(sheet, listing)
    sheet.names["claims"] = table["year"].to(table["amount"])
    sheet.names["claims_header"] = table.at("year", -1)
    sheet.names["claims_overflow"] = sheet.area(sheet.row, 1, _OVERFLOW_ROWS, 2)
    sheet.repeated_row = table.at("year", -1).top
    sheet.last_printed_row = sheet.repeated_row + _PRINTED_CLAIMS
    return sheet


def _inputs(sheet: Sheet) -> None:
    sheet.heading("Inputs")
    hint = "Count every year that the listing covers, with claims or without."
    sheet.input("First year observed", "claims_first_year", synthetic.FIRST_YEAR, WHOLE, rules.YEAR, hint)
    sheet.input("Last year observed", "claims_last_year", synthetic.LAST_YEAR, WHOLE, rules.YEAR, hint)
    sheet.input(
        "A claim outside those years", "claims_outside", "Stop", WORD, rules.one_of("Stop", "Leave out")
    )
    sheet.input("Renewal year", "claims_renewal_year", synthetic.RENEWAL_YEAR, WHOLE, rules.YEAR)
    hint = "Claims inflation. Enter 0% if the amounts are already in the renewal year's money."
    sheet.input("Trend a year", "claims_trend", synthetic.TREND, PERCENT_1, rules.between(-0.5, 0.5), hint)
    hint = "The listing holds every claim above this amount, before trend. Enter 0 if it holds all claims."
    sheet.input(
        "Reporting threshold",
        "claims_reporting_threshold",
        synthetic.REPORTING_THRESHOLD,
        AMOUNT,
        rules.NOT_NEGATIVE,
        hint,
    )
    hint = "In the renewal year's money. It is used only if it is above the trended reporting threshold."
    sheet.input(
        "A higher threshold (optional)", "claims_chosen_threshold", None, AMOUNT, rules.POSITIVE, hint
    )
    hint = "One limit for every year and for the renewal. No claim is trended past it."
    sheet.input("Policy limit (optional)", "claims_policy_limit", None, AMOUNT, rules.POSITIVE, hint)


def _reconciliation(sheet: Sheet) -> None:
    sheet.heading("What is used")
    factors = ",".join(
        f"(1+claims_trend)^(claims_renewal_year-claims_{end}_year)" for end in ("first", "last")
    )
    sheet.value(
        "Reporting threshold, trended",
        "claims_trended_threshold",
        f"=claims_reporting_threshold*MAX({factors})",
        AMOUNT,
    )
    sheet.result(
        "Threshold used", "claims_threshold", "=MAX(claims_trended_threshold,claims_chosen_threshold)", AMOUNT
    )
    sheet.value("Claims listed", "claims_rows", "=MAX(COUNTA(claims_years),COUNTA(claims_amounts))", AMOUNT)
    sheet.value("To fix", "claims_faults", '=COUNTIF(claims_states,"Fix*")', AMOUNT)
    sheet.value(_OUTSIDE, "claims_left_out", f'=COUNTIF(claims_states,"{_OUTSIDE}")', AMOUNT)
    sheet.value(_SMALL, "claims_small", f'=COUNTIF(claims_states,"{_SMALL}")', AMOUNT)
    sheet.result(_USED, "claims_count", "=COUNT(claims_used)", AMOUNT)


def _listing(sheet: Sheet, listing: list[tuple[int, int]]) -> Table:
    years, amounts = zip(*listing, strict=True)
    # MIN passes over a blank limit. A claim at the limit stays there even if the trend is downward.
    inflated = "MIN([amount]*(1+claims_trend)^(claims_renewal_year-[year]),claims_policy_limit)"
    trended = first_of(
        ("NOT(AND(ISNUMBER([year]),ISNUMBER([amount])))", '""'),
        ("[amount]=claims_policy_limit", "[amount]"),
        otherwise=inflated,
    )
    state = verdict(
        ("COUNTA([year]:[amount])=0", ""),
        ("NOT(ISNUMBER([year]))", "Fix: the year is missing or is not a number"),
        ("NOT(ISNUMBER([amount]))", "Fix: the amount is missing or is not a number"),
        ("OR([year]<1900,[year]>2200,[year]<>INT([year]))", "Fix: give a year such as 2021, not a date"),
        ("[amount]<0", "Fix: the amount is negative"),
        (
            "OR([year]<claims_first_year,[year]>claims_last_year)",
            verdict(('claims_outside="Leave out"', _OUTSIDE), otherwise="Fix: outside the years observed"),
        ),
        ("[amount]>MIN([amount],claims_policy_limit)", "Fix: above the policy limit"),
        ("[trended]>claims_threshold", _USED),
        otherwise=_SMALL,
    )
    used = first_of((f'[state]="{_USED}"', "[trended]"), (must_fix("[state]"), "NA()"), otherwise='""')
    return sheet.table(
        Input("year", "Year", years, GENERAL, rules.YEAR, name="claims_years"),
        Input("amount", "Amount", amounts, AMOUNT, rules.NOT_NEGATIVE, name="claims_amounts"),
        Calc("trended", "Trended", trended, AMOUNT),
        Calc("used", "Used in pricing", used, AMOUNT, name="claims_used"),
        Check(
            "state", f"Status (the first {_PRINTED_CLAIMS} rows print)", state, name="claims_states", span=5
        ),
        size=CLAIMS,
    )
