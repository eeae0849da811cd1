"""Steinbach's log of bound deals, and a look-up of the comparable ones."""

from datetime import date

from phxl.template.kit import Calc, Check, Input, Label, Sheet, rules
from phxl.template.kit.forms import DATE, DECIMAL_3, TEXT, WHOLE, WORD
from phxl.template.kit.formulas import first_of, must_fix, not_numbers, unless_blank, verdict
from phxl.template.rating import synthetic
from phxl.template.rating.shared import DEALS

_LATEST = 5
_STATUS = verdict(
    ("COUNTA(market_overflow)>0", f"Fix: there are entries below the last row. The log holds {DEALS} deals"),
    (not_numbers("market_since"), "Fix: the earliest inception is not a date"),
    ('COUNTIF(market_states,"Fix*")>0', "Fix: a deal in the log cannot be used. See its status"),
    (
        "market_count=0",
        "Note: no deal is comparable. Widen the look-up, or give your own r on the Programme sheet",
    ),
)


def lay_out() -> Sheet:
    widths = {1: 220, 2: 130, 3: 130, 7: 94, 8: 220}
    sheet = Sheet(
        "Market", "Market", "A log of bound deals, and the r that comparable ones supported", 8, widths
    )
    sheet.portrait = True
    with sheet.panel(1, 2):
        sheet.heading("Look for")
        hint = "As the log spells it. Leave it blank for any."
        sheet.input("Business", "market_business", "Property", WORD, rules.TEXT, hint)
        sheet.input("Product", "market_product", "Per risk XL", WORD, rules.TEXT, hint)
        sheet.input(
            "Earliest inception",
            "market_since",
            date(2025, 1, 1),
            DATE,
            rules.DATE,
            "Leave it blank for any.",
        )
    with sheet.panel(4, 6, 3):
        sheet.heading("Comparable deals")
        sheet.value("Number", "market_count", "=COUNT(market_matches)", WHOLE)
        sheet.result("Average r", "market_r", _statistic("AVERAGE"), DECIMAL_3)
        sheet.value("Lowest r, the dearest", "market_lowest", _statistic("MIN"), DECIMAL_3)
        sheet.value("Highest r, the cheapest", "market_highest", _statistic("MAX"), DECIMAL_3)
    sheet.status("market_status", _STATUS)
    sheet.note(
        "The same business can carry a different r in a different product, so match both. Log each r on "
        "the basis that you will use it: for excess of loss, the Quotes sheet gives the r of a bound "
        "price."
    )
    with sheet.panel(1, 6):
        _latest(sheet)
    _log(sheet)
    return sheet


def _statistic(function: str) -> str:
    return first_of(
        (must_fix("market_status"), "NA()"),
        ("market_count=0", '"n/a"'),
        otherwise=f"{function}(market_matches)",
    )


def _latest(sheet: Sheet) -> None:
    sheet.heading("The latest comparable deals")

    def column(number: int) -> str:
        return unless_blank("[rank]", f"INDEX(market_deals,MATCH([rank],market_ranks,0),{number})")

    ranks = [f'=IF(market_count<{rank},"",{rank})' for rank in range(1, _LATEST + 1)]
    sheet.table(
        Calc("account", "Account", column(1)),
        Calc("business", "Business", column(2)),
        Calc("product", "Product", column(3)),
        Calc("inception", "Inception", column(4), DATE),
        Calc("r", "r", column(5), DECIMAL_3),
        Label("rank", "Latest first", ranks, WHOLE),
    )


def _log(sheet: Sheet) -> None:
    sheet.heading("Log of bound deals")
    warning = "Synthetic deals are in this log. They are not market prices: replace them with your own."
    sheet.line(
        verdict(('COUNTIF(market_accounts,"Synthetic*")>0', warning), otherwise=""),
        "warning",
        "market_synthetic",
    )
    accounts = [f"Synthetic account {number}" for number in range(1, len(synthetic.DEALS) + 1)]
    businesses, products, inceptions, rs = zip(*synthetic.DEALS, strict=True)
    alike = ",".join(
        f'OR(TRIM(market_{key})="",TRIM([{key}])=TRIM(market_{key}))' for key in ("business", "product")
    )
    state = verdict(
        ("COUNTA([account]:[r])=0", ""),
        ("COUNTA([account]:[r])<5", "Fix: fill in all five cells"),
        ("N([inception])<3000", "Fix: the inception is not a date"),
        ("OR(NOT(ISNUMBER([r])),[r]<0,[r]>1)", "Fix: r must be from 0 to 1"),
        (f"AND({alike},[inception]>=N(market_since))", "Comparable"),
        otherwise="Not comparable",
    )
    later = 'COUNTIFS([state:],"Comparable",[inception:],">"&[inception])'
    tied = 'COUNTIFS([state^],"Comparable",[inception^],[inception])'
    table = sheet.table(
        Input("account", "Account", accounts, TEXT, rules.TEXT, name="market_accounts"),
        Input("business", "Business", businesses, TEXT, rules.TEXT),
        Input("product", "Product", products, TEXT, rules.TEXT),
        Input("inception", "Inception", inceptions, DATE, rules.DATE),
        Input("r", "r supported", rs, DECIMAL_3, rules.R),
        Calc(
            "match", "r if comparable", '=IF([state]="Comparable",[r],"")', DECIMAL_3, name="market_matches"
        ),
        Calc("rank", "Latest first", unless_blank("[match]", f"{later}+{tied}"), WHOLE, name="market_ranks"),
        Check("state", "Status", state, name="market_states"),
        size=DEALS,
    )
    sheet.names["market_deals"] = table["account"].to(table["r"])
    sheet.names["market_overflow"] = sheet.area(sheet.row, 1, 1, 5)
    sheet.repeated_row = table.at("account", -1).top
