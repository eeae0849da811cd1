"""One page to print."""

from phxl.template.kit import Calc, Chart, Result, Sheet
from phxl.template.kit.forms import AMOUNT, AMOUNT_2, DECIMAL_3, PERCENT_1, WORD
from phxl.template.kit.formulas import first_of, unless_blank, verdict
from phxl.template.kit.styles import Style
from phxl.template.rating import synthetic
from phxl.template.rating.shared import LAYERS, of_layer

_STILL_SYNTHETIC = {
    "claims": 'claims_synthetic<>""',
    "risk profile": 'exposure_synthetic<>""',
    "deals": 'market_synthetic<>""',
    "quotes": "+".join(f"COUNTIF(programme_quotes,{quote})" for quote in synthetic.QUOTES) + ">0",
}
_SOURCES = "&".join(f'IF({test},", {source}","")' for source, test in _STILL_SYNTHETIC.items())
_SYNTHETIC = verdict(
    (
        f"OR({','.join(_STILL_SYNTHETIC.values())})",
        f'="Not for quoting. Still synthetic: "&MID({_SOURCES},3,99)',
    ),
    otherwise="",
)
_NOTES = 'COUNTIF(programme_states,"Note*")+(LEFT(fit_status,4)="Note")+(claims_advice&years_advice<>"")'


def lay_out(tower: Chart, tail: Chart) -> Sheet:
    sheet = Sheet(
        "Summary",
        "Indicated premiums",
        "The programme and its basis, on one page to print",
        13,
        {1: 150, 4: 140, 10: 64},
    )
    title = '=account_name&": "&claims_renewal_year&" renewal. Amounts in "&account_currency'
    sheet.cells[1, 1] = (title, Style("subtitle"))
    sheet.line(_SYNTHETIC, "warning", "summary_synthetic")
    _layers(sheet)
    sheet.skip()
    top = sheet.row
    with sheet.panel(1, 2):
        _basis(sheet)
    rows = sheet.row - top
    sheet.charts[sheet.area(top, 3, rows, 4)] = tower
    sheet.charts[sheet.area(top, 7, rows, 7)] = tail
    sheet.skip()
    status = verdict(
        ('all_checks<>"OK"', "Fix: a check has failed. The Start sheet says where"),
        (f"{_NOTES}>0", "Note: the Claims, Years, Fit or Programme sheet has a note for your judgement"),
        otherwise="OK: every check passes",
    )
    sheet.reports.append(sheet.line(status, "check", "summary_status"))
    sheet.note(
        "Expected losses are for a year, after the annual deductible and limit. Premiums are up front, for "
        "100% of each layer, and before reinstatement premiums, brokerage and expenses; with paid "
        "reinstatements they can be below the expected loss. They are PH-transform prices: an indication "
        "of what the market should bear, and not a quote."
    )
    return sheet


def _layers(sheet: Sheet) -> None:
    def each(formula: str) -> list[str]:
        return [formula.format(n=number) for number in range(1, LAYERS + 1)]

    def row(name: str) -> str:
        return of_layer(f"programme_{name}", "{n}")

    def copied(name: str) -> list[str]:
        return each(unless_blank(row(name), row(name)))

    def total(key: str) -> str:
        # A total of only some layers would not compare with the others.
        return f'=IF(COUNT([{key}:])=COUNTIF([label:],"?*"),SUM([{key}:]),"")'

    weights = '&" / "&'.join(
        f"ROUND(100*{row(f'{view}_weights')},1)" for view in ("burning", "fitted", "exposure")
    )
    sheet.table(
        Calc("label", "Layer", copied("labels"), total="Total"),
        Calc("terms", "Annual deductible", copied("aads"), AMOUNT),
        Calc("cap", "Annual limit", copied("annual_limits"), AMOUNT),
        Calc("rates", "Reinstatements", copied("reinstatement_terms"), WORD),
        *(
            Calc(view, f"Expected loss: {words}", copied(f"{view}_loss"), AMOUNT, total=total(view))
            for view, words in (("burning", "burning cost"), ("fitted", "fitted"), ("exposure", "exposure"))
        ),
        Calc("weights", "Their weights, in percent", each(unless_blank(row("states"), weights)), WORD),
        Calc("loss", "Expected loss: weighted", copied("losses"), AMOUNT, total="=SUM([loss:])"),
        Calc("r", "r", copied("rs"), DECIMAL_3),
        Result("premium", "Indicated premium", copied("premiums"), AMOUNT, total="=programme_total"),
        Calc("rate", "Rate on line", copied("rates_on_line"), PERCENT_1),
        Calc("quote", "Quote", copied("quotes"), AMOUNT, total=total("quote")),
    )


def _basis(sheet: Sheet) -> None:
    def from_claims(formula: str) -> str:
        return first_of(("claims_rows=0", '"n/a"'), otherwise=formula)

    def from_profile(formula: str) -> str:
        return first_of(("COUNTA(exposure_profile)=0", '"n/a"'), otherwise=formula)

    sheet.put(sheet.row, 1, "Basis", Style("heading"), 2)
    sheet.skip()
    for label, formula, form in (
        ("Years observed", from_claims('claims_first_year&" to "&claims_last_year'), WORD),
        ("Trend a year", from_claims("claims_trend"), PERCENT_1),
        ("Threshold, trended", from_claims("claims_threshold"), AMOUNT),
        ("Claims above it", from_claims("claims_count"), AMOUNT),
        ("Claims in other years", from_claims("claims_left_out"), AMOUNT),
        ("Claims a year", from_claims("years_frequency"), AMOUNT_2),
        ("Largest trended claim", from_claims("MAX(claims_used)"), AMOUNT),
        ("Fitted curve", from_claims("fit_family"), WORD),
        ("Profile premium", from_profile("SUM(exposure_premiums)"), AMOUNT),
        ("Expected loss ratio", from_profile("exposure_loss_ratio"), PERCENT_1),
        ("Exposure curve, c", from_profile("exposure_c"), "0.0#"),
        ("Comparable deals", "=market_count", AMOUNT),
        ("Their average r", "=market_r", DECIMAL_3),
    ):
        sheet.value(label, "", formula, form)
