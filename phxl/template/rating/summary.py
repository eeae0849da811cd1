"""One page to print."""

from phxl.template.kit import Calc, Chart, Field, Result, Sheet
from phxl.template.kit.forms import AMOUNT, AMOUNT_2, DECIMAL_2, DECIMAL_3, PERCENT_1, PERCENT_2, WORD
from phxl.template.kit.formulas import first_of, unless_blank
from phxl.template.rating import sizes
from phxl.template.rating.shared import NO_CLAIMS, NO_PROFILE
from phxl.template.working import summary

_CHART_ROWS = 16
_DEVELOPMENT = (
    '=CHOOSE(1+years_are_late+2*years_are_grown,"No development was","Shares reported were",'
    '"Growth of open claims was","Shares reported and growth of open claims were")&" applied."'
)


def lay_out(tower: Chart, tail: Chart) -> Sheet:
    widths = dict.fromkeys(range(2, 13), 92) | {1: 124, 4: 124}
    sheet = summary.page("Indicated premiums", "claims_renewal_year", 12, widths)
    sheet.portrait = True
    summary.status(sheet, "development")
    _premiums(sheet)
    _losses(sheet)
    sheet.skip()
    _basis(sheet)
    sheet.line(_DEVELOPMENT, "aside", "summary_development")
    sheet.skip()
    sheet.charts[sheet.area(sheet.row, 1, _CHART_ROWS, 5)] = tower
    sheet.charts[sheet.area(sheet.row, 6, _CHART_ROWS, 7)] = tail
    sheet.skip(_CHART_ROWS)
    sheet.note(
        "Losses are for a year, after the annual deductible and limit. The indicated premium is up front, "
        "for 100% of a layer. It can be below the expected loss, since reinstatement premiums are paid as "
        "well. The gross premium adds the slip's discounting, brokerage and expenses. These are PH-transform "
        "prices: an indication of what the market should bear, and not a quote."
    )
    return sheet


def _column(title: str, name: str, form: str, total: bool = False, kind: type[Field] = Calc) -> Field:
    # A total of only some layers would not compare with the others.
    added = f'=IF(COUNT([{name}:])=COUNTIF([label:],"?*"),SUM([{name}:]),"")'
    return kind(name, title, unless_blank(f"[@{name}]", f"[@{name}]"), form, total=added if total else "")


def _label() -> Field:
    return Calc("label", "Layer", "=[@programme_labels]", total="Total")


def _premiums(sheet: Sheet) -> None:
    sheet.heading("Premiums")
    sheet.table(
        _label(),
        _column("r", "programme_rs", DECIMAL_3),
        _column("Indicated premium", "programme_premiums", AMOUNT, total=True, kind=Result),
        _column("Expected reinstatement premium", "programme_reinstatement_premiums", AMOUNT, total=True),
        _column("Both, over expected loss", "programme_multiples", DECIMAL_2),
        _column("Gross premium", "programme_gross_premiums", AMOUNT, total=True, kind=Result),
        _column("Rate on line", "programme_gross_rates_on_line", PERCENT_1),
        _column("Rate on subject premium", "programme_rates_on_subject", "0.000%"),
        _column("Share placed", "programme_shares", PERCENT_1),
        _column("Gross, for that share", "programme_placed_premiums", AMOUNT, total=True),
        _column("Quote, gross", "programme_quotes", AMOUNT, total=True),
        _column("Its r, net", "quotes_implied_r", DECIMAL_3),
        size=sizes.LAYERS,
        in_use="label",
    )


def _losses(sheet: Sheet) -> None:
    sheet.heading("Losses")
    views = (("burning", "burning cost"), ("fitted", "fitted"), ("exposure", "exposure"))
    sheet.table(
        _label(),
        _column("Annual deductible", "programme_aads", AMOUNT),
        _column("Annual limit, after any index", "views_caps", AMOUNT),
        _column("Reinstatements", "programme_reinstatement_terms", WORD),
        *(
            _column(f"Expected: {words}", f"programme_{view}_loss", AMOUNT, total=True)
            for view, words in views
        ),
        _column("Their weights, in percent", "workings_weights", WORD),
        _column("Expected loss, weighted", "programme_losses", AMOUNT, total=True, kind=Result),
        _column("Chance of attaching", "programme_attachment_chances", PERCENT_2),
        _column("Chance of exhausting", "programme_exhaustion_chances", PERCENT_2),
        _column("1-in-200 loss", "programme_1_in_200", AMOUNT),
        size=sizes.LAYERS,
        in_use="label",
    )


def _basis(sheet: Sheet) -> None:
    def unless(absent: str, *rows: tuple[str, str, str]) -> list[tuple[str, str, str]]:
        return [(label, first_of((absent, '"n/a"'), otherwise=cell), form) for label, cell, form in rows]

    top = sheet.row
    with sheet.panel(1, 3):
        experience = unless(
            NO_CLAIMS,
            ("Years observed", 'claims_first_year&" to "&claims_last_year', WORD),
            ("Rows of the loss run", 'IF(loss_run_used,loss_run_rows,"n/a")', AMOUNT),
            ("Least share reported", 'IF(years_are_late,MIN(years_shares),"not applied")', PERCENT_1),
            ("Greatest growth of an open claim", "years_greatest_growth", DECIMAL_3),
            ("Trend a year", "claims_trend", PERCENT_1),
            ("Threshold, trended", "claims_threshold", AMOUNT),
            ("Claims above it", "claims_count", AMOUNT),
            ("Claims in other years", "claims_left_out", AMOUNT),
            ("Claims a year", "years_frequency", AMOUNT_2),
            ("Largest trended claim", "MAX(claims_used)", AMOUNT),
            ("Fitted curve", "fit_family", WORD),
        )
        summary.basis(sheet, *experience, title="Experience")
    with sheet.panel(5, 8, top):
        exposure = unless(
            NO_PROFILE,
            ("Profile premium", "SUM(exposure_premiums)", AMOUNT),
            ("Expected loss ratio", "SUM(exposure_losses)/SUM(exposure_premiums)", PERCENT_1),
            ("Curve of the largest band", "INDEX(bands_kinds,exposure_shown)", WORD),
            ("Claims a year above the threshold", "exposure_large_frequency", AMOUNT_2),
        )
        summary.basis(
            sheet,
            *exposure,
            ("Comparable deals", "=market_count", AMOUNT),
            ("Their average r", "=market_r", DECIMAL_3),
            ("Its standard deviation", "=market_spread", DECIMAL_3),
            ("Their lowest r", "=market_lowest", DECIMAL_3),
            ("Their highest r", "=market_highest", DECIMAL_3),
            title="Exposure and market",
        )
    with sheet.panel(10, 12, top):
        summary.basis(
            sheet,
            ("Claim expenses", '=claims_treatment&""', WORD),
            ("Index clause", '=programme_clause&""', WORD),
            ("Its factor", "=programme_index", DECIMAL_3),
            ("Discount factor", "=programme_discount", DECIMAL_3),
            ("Brokerage", "=N(programme_brokerage)", PERCENT_2),
            ("Variable expenses", "=N(programme_expenses)", PERCENT_2),
            ("Fixed expense, each layer", "=N(programme_fixed_expense)", AMOUNT),
            title="Terms",
        )
