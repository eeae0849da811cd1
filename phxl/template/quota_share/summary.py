"""One page for the file."""

from phxl.template.kit import Calc, Chart, Header, Result, Sheet
from phxl.template.kit.forms import AMOUNT, DECIMAL_3, PERCENT_1, PERCENT_2, WORD
from phxl.template.kit.formulas import unless_blank
from phxl.template.quota_share.results import if_used
from phxl.template.quota_share.stop_loss import LAYERS
from phxl.template.quota_share.terms import SETS
from phxl.template.working import summary

_TERMS = (
    (Calc, "Share ceded", "#_cession", PERCENT_1),
    (Calc, "Commission", 'IF(ISBLANK(#_commission),"sliding",#_commission)', PERCENT_2),
    (Calc, "Profit commission", 'IF(ISBLANK(#_profit_share),"none",#_profit_share)', PERCENT_1),
    (Calc, "Most that a corridor leaves the cedant", 'IF(#_most=0,"none",#_most)', PERCENT_1),
    (Calc, "Cap", 'IF(ISBLANK(#_cap),"none",#_cap)', PERCENT_1),
    (Calc, "Ceded premium", "#_premium", AMOUNT),
    (Calc, "Expected ceded losses", "INDEX(#_ceded_values,1)", PERCENT_2),
    (Calc, "Expected commission", "INDEX(#_commission_values,1)", PERCENT_2),
    (Calc, "Expected profit commission", "INDEX(#_profit_commission_values,1)", PERCENT_2),
    (Calc, "Brokerage and expenses", "INDEX(#_costs_values,1)", PERCENT_2),
    (Result, "Reinsurer's expected margin", "#_margin", PERCENT_2),
    (Calc, "Its chance of a loss", "#_loss_chance", PERCENT_2),
    (Result, "The r that the terms imply", "#_implied_r", DECIMAL_3),
    (Result, "Flat commission that r supports", "#_flat_commission", PERCENT_2),
    (Calc, "Expected cost to the cedant", "#_cost", AMOUNT),
)
_STOP_LOSS = (
    (Calc, "Stop loss: attaches at", "attachments", PERCENT_1),
    (Calc, "Annual limit", "limits", PERCENT_1),
    (Calc, "Chance of a loss", "attachment_chances", PERCENT_2),
    (Calc, "Expected loss", "expected", "0.000%"),
    (Result, "Gross rate", "rates", "0.000%"),
    (Result, "Gross premium, for 100%", "premiums", AMOUNT),
    (Calc, "Rate on line", "rates_on_line", PERCENT_2),
    (Calc, "For the share placed", "placed_premiums", AMOUNT),
    (Calc, "Quote", "quotes", "0.000%"),
    (Calc, "Its implied r", "implied_r", DECIMAL_3),
)


def lay_out(charts: tuple[Chart, Chart]) -> Sheet:
    sheet = summary.page("Quota share and stop loss", "history_renewal_year", 10)
    top = sheet.row
    with sheet.panel(1, 5):
        sheet.table_across(
            Header("set", "Quota share", ("Terms A", "Terms B"), WORD),
            *(
                kind(str(row), title, [if_used(s, formula) for s in SETS], form)
                for row, (kind, title, formula, form) in enumerate(_TERMS)
            ),
        )
    with sheet.panel(7, 10, top):
        summary.basis(
            sheet,
            ("Subject premium", "=subject_premium", AMOUNT),
            ("Source of the loss ratio", "=ratio_source", WORD),
            ("Mean loss ratio", "=ratio_mean", PERCENT_1),
            ("Its standard deviation", "=ratio_sd", PERCENT_1),
            ("Its 1-in-200", "=MAX(ratio_quantiles)", PERCENT_1),
            ("r", "=terms_r", DECIMAL_3),
            ("Source of r", '=IF(ISBLANK(terms_own_r),"Deal log","Your own")', WORD),
            ("Comparable deals", "=market_count", "0"),
            ("Standard deviation of their r", "=market_spread", DECIMAL_3),
        )
    sheet.skip()
    for left, chart in zip((1, 6), charts, strict=True):
        sheet.charts[sheet.area(sheet.row, left, 13, 5)] = chart
    sheet.skip(14)
    sheet.table(
        *(
            kind(name, title, unless_blank(f"[@stop_{name}]", f"[@stop_{name}]"), form)
            for kind, title, name, form in _STOP_LOSS
        ),
        size=LAYERS,
        in_use="attachments",
    )
    summary.status(sheet, "outcomes")
    return sheet
