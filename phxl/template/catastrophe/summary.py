"""One page for the file."""

from phxl.template.catastrophe.programme import LAYERS
from phxl.template.catastrophe.workings import RETURN_PERIODS
from phxl.template.kit import Calc, Chart, Header, Result, Sheet
from phxl.template.kit.forms import AMOUNT, DECIMAL_2, DECIMAL_3, PERCENT_2, WHOLE, WORD
from phxl.template.kit.formulas import unless_blank
from phxl.template.working import summary

# Title, the named row that it repeats, format, and whether it has a total.
_COLUMNS = (
    (Calc, "Limit", "layer_limits", AMOUNT, True),
    (Calc, "Attachment", "layer_attachments", AMOUNT, False),
    (Calc, "Reinstatements", "layer_terms", WORD, False),
    (Calc, "Chance of a loss", "cat_attachment_chances", PERCENT_2, False),
    (Calc, "Expected loss", "cat_expected", AMOUNT, True),
    (Result, "Gross deposit, for 100%", "cat_gross_premiums", AMOUNT, True),
    (Calc, "Expected reinstatement premium", "cat_further_premiums", AMOUNT, True),
    (Calc, "Rate on line", "cat_gross_rates_on_line", PERCENT_2, False),
    (Calc, "Multiple", "cat_multiples", DECIMAL_2, False),
    (Calc, "Deposit for the share placed", "cat_placed_premiums", AMOUNT, True),
    (Calc, "Quote", "cat_quotes", AMOUNT, False),
    (Calc, "Its implied r", "quotes_implied_r", DECIMAL_3, False),
)


def lay_out(*charts: Chart) -> Sheet:
    sheet = summary.page("Catastrophe programme", "cat_renewal_year", len(_COLUMNS) + 1, {1: 60, 4: 130})
    sheet.table(
        Calc("layer", "Layer", unless_blank("[layer_limits]", "ROWS([layer_limits^])"), WHOLE, total="All"),
        *(
            kind(name, title, unless_blank(f"[@{name}]", f"[@{name}]"), form, total=f"=SUM([{name}:])" * adds)
            for kind, title, name, form, adds in _COLUMNS
        ),
        size=LAYERS,
        in_use="layer_limits",
    )
    top = sheet.row
    with sheet.panel(1, 4):
        summary.basis(
            sheet,
            ("Model output", "=model_kind", WORD),
            ("Years simulated", '=IF(model_is_years,model_years,"n/a")', AMOUNT),
            ("Mean annual loss, gross", "=model_mean", AMOUNT),
            ("r", "=cat_r", DECIMAL_3),
            ("Source of r", '=IF(ISBLANK(cat_own_r),"Deal log","Your own")', WORD),
            ("Layers with their own r", "=COUNT(cat_own_rs)", WHOLE),
            ("Comparable deals", "=market_count", WHOLE),
            ("Standard deviation of their r", "=market_spread", DECIMAL_3),
            ("The r that fits the quotes", "=quotes_r", DECIMAL_3),
            ("Brokerage and variable expenses", "=1-cat_kept", PERCENT_2),
            ("Discount factor", "=cat_discount", DECIMAL_3),
        )
    for (left, span), chart in zip(((5, 5), (10, 4)), charts, strict=True):
        sheet.charts[sheet.area(top, left, 16, span)] = chart
    sheet.row = top + 17
    sheet.table_across(
        *(
            kind(name, title, f"=[@curve_{name}]", AMOUNT)
            for kind, title, name in (
                (Header, "A year's loss, 1 in", "periods"),
                (Calc, "Gross", "aep"),
                (Calc, "Ceded", "ceded"),
                (Result, "Net", "net"),
            )
        ),
        label_span=2,
        size=len(RETURN_PERIODS),
    )
    summary.status(sheet, "mean")
    return sheet
