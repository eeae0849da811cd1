"""The years, the trend and the threshold, and a listing with one row a claim."""

from phxl.template.kit import Input, Sheet, Table, rules
from phxl.template.kit.forms import AMOUNT, PERCENT_1, WHOLE, WORD, YEAR_OR_DATE
from phxl.template.kit.formulas import first_of, last_row, verdict
from phxl.template.rating import sizes, synthetic
from phxl.template.rating.experience import claim_faults

# How far below the listing a paste that was too long is looked for.
_OVERFLOW_ROWS = 100
_YEAR_OR_DATE_RULE = rules.Rule(rules.at_least(1900).options, "a year or a date")


def lay_out() -> tuple[Sheet, Table]:
    summary = "Set the years, the trend and the threshold. With no loss run, paste one row a claim"
    sheet = Sheet("Claims", "Claims", summary, 11, {5: 112, 6: 40})
    sheet.portrait = True
    listing = synthetic.claims()
    top = sheet.row
    with sheet.panel(1, 5):
        _inputs(sheet)
    with sheet.panel(7, 11, top):
        _reconciliation(sheet, listing)
    sheet.note(
        "A claim just under the reporting threshold in an early year is not listed, yet would be above it "
        "today. So the listing is complete only above the trended threshold, and no lower one is ever "
        "used. Give amounts from the ground up. Each is trended, grown if it is open, and capped at its "
        "policy limit; then expenses are added. The Listing sheet shows each step."
    )
    sheet.heading("One row a claim")
    sheet.note(
        "A row must be one claim, at its latest valuation: paid and outstanding together. If your data has a "
        "row for each valuation or payment, paste it on the Loss run sheet: here each counts as a claim.",
        "prose",
    )
    sheet.checklist("claims_status", *claim_faults.FAULTS)
    sheet.checklist("claims_advice", *claim_faults.ADVICE, label="Advice")
    # Pasting a shorter listing over the example leaves its last claim in place.
    left_over = "AND(NOT(loss_run_used),COUNTIFS(claims_dates,{},claims_amounts,{})>0)".format(*listing[-1])
    warning = "Synthetic claims are in this listing. Clear them before you paste your own."
    sheet.line(verdict((left_over, warning), otherwise=""), "warning", "claims_synthetic")
    ignored = verdict(("loss_run_used", "The loss run is priced, and not the rows below."), otherwise="")
    sheet.line(ignored, "warning")
    table = _typed(sheet, listing)
    sheet.names["claims_typed"] = table["date"].to(table["open"])
    sheet.names["claims"] = table["date"].to(table["amount"])
    sheet.names["claims_overflow"] = sheet.area(sheet.row, 1, _OVERFLOW_ROWS, 2)
    sheet.print_rows_in_use(table, "claims_last_row", len(listing))
    return sheet, table


def _inputs(sheet: Sheet) -> None:
    sheet.heading("Inputs")
    hint = "Count every year that the listing covers, with claims or without."
    sheet.input("First year observed", "claims_first_year", synthetic.FIRST_YEAR, WHOLE, rules.YEAR, hint)
    sheet.input("Last year observed", "claims_last_year", synthetic.LAST_YEAR, WHOLE, rules.YEAR, hint)
    sheet.input("Renewal year", "claims_renewal_year", synthetic.RENEWAL_YEAR, WHOLE, rules.YEAR)
    hint = "Claims inflation. Enter 0% if the amounts are already in the renewal year's money."
    sheet.input("Trend a year", "claims_trend", synthetic.TREND, PERCENT_1, rules.between(-0.5, 0.5), hint)
    hint = "The listing holds every claim above this amount, before trend. Enter 0 if it holds all claims."
    lowest = synthetic.REPORTING_THRESHOLD
    sheet.input("Reporting threshold", "claims_reporting_threshold", lowest, AMOUNT, rules.NOT_NEGATIVE, hint)
    sheet.input(
        "A claim outside the years", "claims_outside", "Stop", WORD, rules.one_of("Stop", "Leave out")
    )
    hint = (
        "Pro rata: shared like the loss, on top of the limit. Included: added to the loss before the layer."
    )
    treatments = rules.one_of(*claim_faults.TREATMENTS)
    sheet.input("Claim expenses (ALAE) are", "claims_treatment", "Not covered", WORD, treatments, hint)
    sheet.heading("Optional")
    hint = "In the renewal year's money. It is used only if it is above the trended reporting threshold."
    sheet.input("A higher threshold", "claims_chosen_threshold", None, AMOUNT, rules.POSITIVE, hint)
    hint = "One limit for every year and for the renewal. No claim is trended past it."
    sheet.input("Policy limit", "claims_policy_limit", None, AMOUNT, rules.POSITIVE, hint)
    hint = "A share of the loss, for each claim whose expenses are blank."
    sheet.input(
        "Expenses, where not given", "claims_expense_rate", None, PERCENT_1, rules.between(0, 2), hint
    )
    hint = "For claims given by date. With 7, the year 2024 runs from 1 July 2024 to 30 June 2025."
    month = rules.between(1, 12, "integer")
    sheet.input("Month in which a year starts", "claims_month", None, WHOLE, month, hint)
    names = sheet.names
    names["claims_required"] = names["claims_first_year"].to(names["claims_reporting_threshold"])
    names["claims_optional"] = names["claims_chosen_threshold"].to(names["claims_month"])


def _reconciliation(sheet: Sheet, example: list[tuple[int, int]]) -> None:
    sheet.heading("What is used")
    sheet.value("Expenses are included in the loss", "claims_included", '=claims_treatment="Included"', WORD)
    trended = "=claims_reporting_threshold*MAX(years_trends)*(1+claims_included*claims_expense_rate)"
    sheet.value("Reporting threshold, trended", "claims_trended_threshold", trended, AMOUNT)
    threshold = "=MAX(claims_trended_threshold,claims_chosen_threshold)"
    sheet.result("Threshold used", "claims_threshold", threshold, AMOUNT)
    cap = first_of(
        # Expenses that differ by claim leave no one amount at which claims are censored.
        ("OR(ISBLANK(claims_policy_limit),claims_included*COUNT(listing_expenses)>0)", '"unlimited"'),
        otherwise="claims_policy_limit+claims_policy_limit*claims_expense_rate*claims_included",
    )
    sheet.value("The most that one claim can be", "claims_cap", cap, AMOUNT)
    sheet.value("Claims listed", "claims_rows", '=COUNTIF(claims_states,"?*")', AMOUNT)
    sheet.value("To fix", "claims_faults", '=COUNTIF(claims_states,"Fix")', AMOUNT)
    sheet.value("Outside the years", "claims_left_out", "=COUNTIF(claims_factors,0)", AMOUNT)
    small = '=COUNTIF(claims_factors,">0")-claims_count'
    sheet.value("Not above the threshold", "claims_small", small, AMOUNT)
    sheet.result("Used", "claims_count", "=COUNT(claims_used)", AMOUNT)
    used = '=SUMIF(claims_used,">0",{})'.format
    sheet.value("Their loss", "claims_loss_used", used("claims_losses"), AMOUNT)
    sheet.value("Their expenses", "claims_expenses_used", used("claims_trended_expenses"), AMOUNT)
    average = "=IF(claims_loss_used>0,claims_expenses_used/claims_loss_used,N(claims_expense_rate))"
    sheet.value("Expenses over loss", "claims_expense_share", average, PERCENT_1)
    sheet.value("The claims can be used", "claims_ok", '=claims_status="OK"', WORD)
    sheet.value("There are none", "claims_absent", "=AND(claims_rows=0,NOT(loss_run_used))", WORD)
    total = sum(year * amount for year, amount in example)
    same = (
        f"=IF(COUNTA(claims_typed)={2 * len(example)},SUMPRODUCT(claims_dates,claims_amounts)={total},FALSE)"
    )
    sheet.value("The rows below are the example", "claims_are_example", same, WORD)
    sheet.value("The last of them in use", "claims_last_row", last_row("claims_dates"), WHOLE)


def _typed(sheet: Sheet, listing: list[tuple[int, int]]) -> Table:
    years, amounts = zip(*listing, strict=True)
    state_rule = rules.one_of("Open", "Closed")
    return sheet.table(
        Input("date", "Year or date", years, YEAR_OR_DATE, _YEAR_OR_DATE_RULE, name="claims_dates"),
        Input("amount", "Amount", amounts, AMOUNT, rules.NOT_NEGATIVE, name="claims_amounts"),
        Input("expenses", "Expenses (optional)", (), AMOUNT, rules.NOT_NEGATIVE, name="claims_expenses"),
        Input("limit", "Its policy limit (optional)", (), AMOUNT, rules.POSITIVE, name="claims_limits"),
        Input("open", "Open or Closed (optional)", (), WORD, state_rule, name="claims_open"),
        size=sizes.CLAIMS,
    )
