"""The claims that are priced, from the loss run or else the Claims sheet, in the renewal year's money."""

from dataclasses import replace

from phxl.template.kit import Calc, Report, Sheet, Table
from phxl.template.kit.forms import AMOUNT, AMOUNT_UNLESS_0, GENERAL, WHOLE, WORD, YEAR_OR_DATE
from phxl.template.kit.formulas import first_of, last_row, padded, verdict
from phxl.template.kit.grid import Area
from phxl.template.rating import sizes, synthetic
from phxl.template.working.reading import Reading

# Looking for the twins of every claim would take seconds.
SAMPLE = 200
_COLUMNS = ("amount", "claim", "year", "valuation")
_HEADINGS = {
    "date": ("Date of loss", 'IF(claims_month>1,loss_run_year&"","")'),
    "expenses": ("Expenses", 'IF(loss_run_expenses="","","+"&loss_run_expenses)'),
    "limit": ("Policy limit", 'loss_run_limit&""'),
    "open": ("Open or closed", 'loss_run_state&""'),
}


def lay_out(typed: Table) -> tuple[Sheet, Reading]:
    """The sheet, and the call that explains all that it takes from the loss run."""
    summary = "Working: each claim that is priced, trended, grown and capped"
    sheet = Sheet("Listing", "Listing", summary, 15, dict.fromkeys(range(1, 16), 88))
    sheet.portrait = True
    top = sheet.row
    with sheet.panel(1, 4):
        sheet.heading("Asked of the loss run")
        asked = [sheet.value(key.capitalize(), "", f'=loss_run_{key}&""', WORD, span=2) for key in _COLUMNS]
        # A small claim may pass the threshold with its expenses.
        lowest = '=IF(AND(claims_included,loss_run_expenses<>""),0,claims_reporting_threshold)'
        asked.append(sheet.value("Threshold", "", lowest, AMOUNT, span=2))
        sheet.heading("Where a faulty claim is looked for")
        place = '=IF(loss_run_used," of the Listing sheet","")'
        sheet.value("Sheet, if not Claims", "listing_place", place, WORD, span=2)
        shift = "=IF(loss_run_used,0,ROW(INDEX(claims_dates,1))-ROW(INDEX(listing_dates,1)))"
        sheet.value("Rows further down", "listing_shift", shift, WHOLE, span=2)
        arguments = ",".join(["loss_run_table", *(cell.local for cell in asked)])
    with sheet.panel(6, 9, top):
        sheet.heading("Its further columns")
        also = {
            key: sheet.value(title, "", f"={name}", WORD, span=2) for key, (title, name) in _HEADINGS.items()
        }
        listed = "&".join(f'IF({cell.local}="","",", "&{cell.local})' for cell in also.values())
        sheet.value("Together", "listing_also", f"=MID({listed},3,999)", WORD, span=2)
        closed = '=","&SUBSTITUTE(TRIM(loss_run_closed),", ",",")&","'
        sheet.value("Words for closed", "listing_closed", closed, WORD, span=2)
        # The suggested growth is found on all claims, so with no statuses it applies to all.
        unmarked = '=IF(development_growth_taken,"Open","")'
        sheet.value("With none, claims are", "listing_unmarked", unmarked, WORD, span=2)
    with sheet.panel(11, 15, top):
        cap = _basis(sheet)
    sheet.skip()
    table = _claims(sheet, cap)
    _sources(sheet, table, typed, arguments, also)
    for key in ("year", "amount", "limit"):
        sheet.names[f"listing_first_{key}s"] = table.at(key, 0).to(table.at(key, min(SAMPLE, table.size) - 1))
    sheet.print_rows_in_use(table, "listing_last_row", len(synthetic.claims()))
    explained = f'"PH_CLAIMS",loss_run_table,{",".join(map(str, asked))},listing_also'
    return sheet, Reading("run", "The loss run's claims", "loss_run_used", explained)


def _basis(sheet: Sheet) -> str:
    sheet.heading("Basis")
    limit = '=IF(ISBLANK(claims_policy_limit),"none",claims_policy_limit)'
    cap = sheet.value("Policy limit", "", limit, AMOUNT)
    amounts = "listing_first_amounts"
    # Round reserves and claims at a limit repeat by nature.
    odd = f"(MOD({amounts},1000)>0)*({amounts}<>listing_first_limits)*({amounts}<>claims_policy_limit)"
    twins = f"COUNTIFS(claims_years,listing_first_years,listing_amounts,{amounts})>1"
    repeats = sheet.value(f"Repeats in the first {SAMPLE}", "listing_repeats", None, WHOLE)
    sheet.arrays[repeats] = f"=SUM(IF(ISNUMBER({amounts}),{odd}*({twins}),0))"
    sheet.value("Last row in use", "listing_last_row", last_row("claims_states"), WHOLE)
    return cap.local


def _claims(sheet: Sheet, cap: str) -> Table:
    """Where a step suits it, one array formula serves its column: that is much quicker to load."""
    of_date = "YEAR(listing_dates)-(MONTH(listing_dates)<claims_month)"
    year = f'=IF(ISNUMBER(listing_dates),IF(listing_dates>2200,{of_date},INT(listing_dates)),"")'
    entries = "listing_dates&listing_amounts&listing_expenses&listing_limits&listing_open"
    entered = f'=IF(ISERROR({entries}),1,--({entries}<>""))'
    state = verdict(
        ("[entered]=0", ""),
        # This passes over text, errors and negative numbers alike.
        ('COUNTIF([date]:[limit],">=0")+COUNTBLANK([expenses]:[limit])<4', "Fix"),
    )
    # A year that is not observed finds no factor.
    factor = '=IF([state]="OK",SUMIF(years_list,[year],INDEX(years_factors,0,1+([open]="Open"))),"")'
    known = '=IF(claims_states="OK",listing_amounts*SUMIF(years_list,claims_years,years_trends),0)'
    # MIN passes over a blank limit. A claim at the limit stays there even if the trend is downward.
    loss = f"=IF(N([factor])>0,IF([amount]={cap},[amount],MIN([amount]*[factor],[limit],{cap})),0)"
    costs = first_of(
        ('claims_states<>"OK"', "0"),
        ("ISNUMBER(listing_expenses)", "listing_expenses*claims_factors"),
        otherwise="claims_losses*claims_expense_rate",
    )
    whole = "([loss:]+[costs:]*claims_included)"
    # A year's share reported already allows for the claims that will grow past the threshold.
    is_late = "development_shares_taken+(SUMIF(years_list,claims_years,years_shares)<1)"
    lifted = f"=({is_late}>0)*({whole}*[known:]<=claims_threshold*[loss:])*({whole}>claims_threshold)"
    used = f'=IF({whole}>claims_threshold,IF([lifted:],"",{whole}),"")'
    return sheet.table(
        Calc("claim", "Claim", (), WORD, name="listing_claims", total=" "),
        Calc("date", "Year or date", (), YEAR_OR_DATE, name="listing_dates"),
        Calc("amount", "Amount", (), AMOUNT, name="listing_amounts"),
        Calc("expenses", "Expenses", (), AMOUNT, name="listing_expenses"),
        Calc("limit", "Its policy limit", (), AMOUNT, name="listing_limits"),
        Calc("open", "Open or Closed", (), WORD, name="listing_open"),
        Calc("entered", "In use", entered, AMOUNT_UNLESS_0, array=True),
        Calc("year", "Year", year, GENERAL, name="claims_years", array=True),
        Report("state", "Status", state, WORD, name="claims_states"),
        Calc("known", "Trended, before growth", known, AMOUNT_UNLESS_0, name="listing_known", array=True),
        Calc("factor", "Trend and growth", factor, '0.000;-0.000;"outside"', name="claims_factors"),
        Calc("loss", "Loss, trended and capped", loss, AMOUNT_UNLESS_0, name="claims_losses"),
        Calc(
            "costs", "Expenses, trended", costs, AMOUNT_UNLESS_0, name="claims_trended_expenses", array=True
        ),
        Calc("lifted", "Only growth lifts it over", lifted, AMOUNT_UNLESS_0, array=True),
        Calc("used", "Used, if above the threshold", used, AMOUNT, name="claims_used", array=True),
        size=sizes.CLAIMS,
        in_use="state",
    )


def _sources(sheet: Sheet, table: Table, typed: Table, arguments: str, also: dict[str, Area]) -> None:
    """One array formula a column. Each starts with its source's heading, and has one row to spare."""

    def whole(one: Table, key: str) -> Area:
        return one.at(key, -1).to(one.at(key, one.size))

    def column(number: int | str, further: str) -> str:
        return f"INDEX(PH_CLAIMS({arguments},{further}),0,{number})"

    def read(wanted: str, number: int | str, further: str = '""') -> str:
        return padded(wanted, column(number, further), table.size + 2)

    date, expenses, limit, state = (cell.local for cell in also.values())
    closed, unmarked = (sheet.names[name].local for name in ("listing_closed", "listing_unmarked"))
    is_closed = f'ISNUMBER(SEARCH(","&{column(4, state)}&",",{closed}))'
    marks = f'IF({state}="",{unmarked},IF({is_closed},"Closed","Open"))'
    from_run = {
        "claim": read("run_read", 1),
        "date": read("run_read", f'IF({date}="",2,4)', date),
        "amount": read("run_read", 3),
        "expenses": read(f'AND(run_read,{expenses}<>"")', 4, expenses),
        "limit": read(f'AND(run_read,{limit}<>"")', 4, limit),
        "open": f'IF(ISNUMBER({whole(table, "amount").local}),{marks},"")',
    }
    for key, formula in from_run.items():
        # A plain reference would turn a blank into 0.
        own = '""' if key == "claim" else 'IF({0}="","",{0})'.format(whole(typed, key))
        sheet.arrays[whole(table, key)] = first_of(("loss_run_used", formula), otherwise=own)
        for index in (-1, table.size):
            style = sheet.cells[table.position(key, 0)][1]
            look = replace(style, role="printed", form=WORD) if index < 0 else style
            sheet.cells[table.position(key, index)] = (None, look)
    sheet.skip()
    sheet.names["listing_amount_heading"] = table.at("amount", -1)
    sheet.names["listing_beyond"] = table.at("amount", table.size)
