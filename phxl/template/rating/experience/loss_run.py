"""The cedant's loss run, pasted as it stands. No cell works on its rows: the functions take them whole."""

from phxl.template.kit import Sheet, rules
from phxl.template.kit.forms import AMOUNT, GENERAL, WHOLE, WORD
from phxl.template.rating import sizes
from phxl.template.working import reading

COLUMN_NAMES = "loss_run_amount,loss_run_claim,loss_run_year,loss_run_valuation"
_SHOWN_ROWS = 15
# How far below and beside it a paste that was too large is looked for.
_BEYOND = 10


def _if_used(condition: str) -> str:
    return f"IF(loss_run_used,{condition},FALSE)"


_FAULTS = (
    (
        "COUNTA(loss_run_below,loss_run_beside)>0",
        f"Fix: the loss run is too large. There is room for {sizes.RUN_ROWS:,} rows of {sizes.RUN_COLUMNS} "
        "columns. Leave out small claims, or columns that are not needed",
    ),
    (
        _if_used("AND(COUNTA(claims_typed)>0,NOT(claims_are_example))"),
        "Fix: there is a loss run, and the Claims sheet lists claims or their details too. Clear one of them",
    ),
    (_if_used("NOT(run_read)"), "Fix: the loss run cannot be read", '". "&run_cause'),
    (
        _if_used('listing_amount_heading<>"Claim amount"'),
        "Fix: the loss run gives no year for its claims. Name its column of years or dates of loss",
    ),
    (
        _if_used('AND(claims_month>1,loss_run_year="")'),
        "Fix: the years do not start in January, so name the loss run's column of years or dates of loss",
    ),
    (
        _if_used("ISNUMBER(listing_beyond)"),
        f"Fix: over {sizes.CLAIMS:,} claims are taken. Raise the reporting threshold, or drop small ones",
    ),
)
_ADVICE = (
    reading.warning("run"),
    (
        'AND(loss_run_claims>0,loss_run_state<>"",COUNTIF(listing_open,"Closed")=0)',
        "Note: no claim's status is one of the words for closed, so all count as open",
    ),
)


def lay_out() -> Sheet:
    summary = "Optional: the cedant's file as it stands, in place of a listing on the Claims sheet"
    sheet = Sheet("Loss run", "Loss run", summary, 11)
    top = sheet.row
    with sheet.panel(1, 5):
        sheet.heading("Its headings, where phxl is in doubt")
        _column(sheet, "Amount", "amount", "From the ground up. It may be a sum: Paid + O/S - Salvage.")
        _column(sheet, "Claim number", "claim", "Enter none if each row is a claim of its own.")
        _column(sheet, "Year or date of loss", "year", "The year that the claim belongs to.")
        _column(sheet, "Valuation", "valuation", "A date, a year or an age. Enter none if the rows add up.")
        sheet.value("It is priced", "loss_run_used", "=COUNTA(loss_run)>0", WORD)
        rows = '=IF(run_read,--SUBSTITUTE(LEFT(run_method,FIND(" ",run_method)-1),",",""),0)'
        sheet.result("Rows of data", "loss_run_rows", rows, AMOUNT)
        claims = "=IF(loss_run_used,COUNT(listing_amounts),0)"
        sheet.result("Claims taken, from the reporting threshold up", "loss_run_claims", claims, AMOUNT)
    with sheet.panel(7, 11, top):
        sheet.heading("Its other headings, to use them")
        _column(sheet, "Expenses (ALAE)", "expenses", "It may be a sum. Leave it out of the amount.")
        _column(sheet, "Policy limit", "limit", "Each claim's own limit.")
        _column(sheet, "Open or closed", "state", "Only open claims grow.")
        hint = "With commas between them. A claim with any other status is open."
        sheet.input("Words for closed", "loss_run_closed", "Closed, C, Settled", WORD, rules.TEXT, hint, 2)
        opened = '=IF(loss_run_state="","n/a",COUNTIF(listing_open,"Open"))'
        sheet.value("Claims that count as open", "loss_run_open", opened, AMOUNT)
        for label, name, line in (("Rows in use", "height", "ROW"), ("Columns in use", "width", "COLUMN")):
            last = f"SUMPRODUCT(MAX((1-ISBLANK(loss_run))*{line}(loss_run)))-{line}(INDEX(loss_run,1,1))+1"
            sheet.value(label, f"loss_run_{name}", f"=IF(loss_run_used,{last},0)", WHOLE)
    sheet.skip()
    sheet.checklist("loss_run_status", *_FAULTS, label_span=2)
    sheet.checklist("loss_run_advice", *_ADVICE, label="Advice", label_span=2)
    told = '=IF(run_read,run_method&". "&run_warnings,run_cause)'
    sheet.text("How it was read, or why not", "loss_run_reading", told, 4)
    sheet.note(
        "Paste the run with its headings at the first yellow cell. A row may be a claim, a claim at one "
        f"valuation, or a payment. There is room for {sizes.RUN_ROWS:,} rows of {sizes.RUN_COLUMNS} columns. "
        "Then set the years, the trend and the threshold on the Claims sheet, whose example is ignored. To "
        "clear the run, type loss_run in the Name Box, and press Enter and Delete."
    )
    _room(sheet)
    return sheet


def _column(sheet: Sheet, label: str, name: str, hint: str) -> None:
    sheet.input(label, f"loss_run_{name}", None, WORD, rules.TEXT, hint, span=2)


def _room(sheet: Sheet) -> None:
    sheet.heading(f"The run (its first {_SHOWN_ROWS} rows print)")
    top, height, width = sheet.row, sizes.RUN_ROWS + 1, sizes.RUN_COLUMNS
    shown = sheet.paste_area("loss_run", [()] * (_SHOWN_ROWS + 1), [GENERAL] * sheet.span)
    sheet.rules[shown] = (rules.TEXT, "")
    sheet.names["loss_run"] = sheet.area(top, 1, height, width)
    sheet.names["loss_run_below"] = sheet.area(top + height, 1, _BEYOND, width)
    sheet.names["loss_run_beside"] = sheet.area(top, 1 + width, _BEYOND, _BEYOND)
    # Each call is handed only the part in use.
    sheet.formula_names["loss_run_table"] = (
        "=INDEX(loss_run,1,1):INDEX(loss_run,loss_run_height,loss_run_width)"
    )
