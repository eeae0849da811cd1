"""The layers, priced three ways on the same terms, and blended."""

from phxl.template.kit import (
    Axis,
    Calc,
    Chart,
    Check,
    Field,
    Header,
    Input,
    Result,
    Section,
    Series,
    Sheet,
    Table,
    rules,
)
from phxl.template.kit.forms import AMOUNT, DECIMAL_2, DECIMAL_3, PERCENT, PERCENT_2, SHORT_AMOUNT, WORD
from phxl.template.kit.formulas import agree, first_of, must_fix, not_numbers, unless_blank, verdict
from phxl.template.rating import synthetic
from phxl.template.rating.shared import LAYERS, of_layer

_ORDINALS = ("1st", "2nd", "3rd", "4th", "5th")
_RATES = f"[rate1]:[rate{len(_ORDINALS)}]"
_ENTRIES = "[attachment]:[own_r]"
_ABOVE_THRESHOLD = "AND(claims_rows>0,[attachment]>=claims_threshold)"
# Title, when the view applies, and its number and size of claims.
_VIEWS = {
    "burning": ("Burning cost", _ABOVE_THRESHOLD, "years_count,claims_used"),
    "fitted": ("Fitted", _ABOVE_THRESHOLD, "years_count,fit_risk"),
    "exposure": ("Exposure", "COUNTA(exposure_profile)>0", "exposure_count,exposure_risk"),
}
_GAPS = ",".join(f"COUNT([rate{number + 1}])>COUNT([rate{number}])" for number in range(1, len(_ORDINALS)))
_STATUS = verdict(
    (f"COUNTA({_ENTRIES})=0", ""),
    (not_numbers(_ENTRIES), "Fix: an entry is not a number"),
    ("OR(COUNT([attachment])=0,[limit]<=0)", "Fix: give an attachment and a limit"),
    (f"MIN({_ENTRIES})<0", "Fix: an entry is negative"),
    (f"AND(COUNT({_RATES})>0,COUNT([aal])>0)", "Fix: give rates or an annual limit, not both"),
    (f"OR({_GAPS})", "Fix: a rate is missing"),
    ("ROUND([burning_weight]+[exposure_weight],12)>1", "Fix: the weights are over 100%"),
    ("[own_r]>1", "Fix: r is above 1"),
    ("AND(COUNT([own_r])=0,NOT(ISNUMBER(programme_r)))", "Fix: there is no r to use"),
    ('AND([exposure_weight]>0,exposure_status<>"OK")', "Fix: see the Exposure sheet"),
    ('AND([exposure_weight]<1,claims_status<>"OK")', "Fix: see the Claims sheet"),
    ('AND([exposure_weight]<1,years_status<>"OK")', "Fix: see the Years sheet"),
    ("AND([exposure_weight]<1,[attachment]<claims_threshold)", "Fix: below the threshold, so use exposure"),
    ("[attachment]<[below]", "Note: not above the layer before"),
    (
        "IF([burning_weight]>0,[attachment]+[limit]>MAX(claims_used),FALSE)",
        "Note: no claim has used the whole limit",
    ),
)


def lay_out() -> Sheet:
    summary = "The layers and their terms, three views of each, and the indicated premium"
    sheet = Sheet("Programme", "Programme", summary, LAYERS + 3)
    sheet.portrait = True
    with sheet.beside_chart(span=6, rows=13) as slot:
        _headline(sheet)
    sheet.skip()
    table = sheet.table_across(*_terms(), *_prices(), *_workings())
    sheet.names["programme_inputs"] = table["attachment"].to(table["own_r"])
    sheet.names["programme_layers"] = table["attachment"].to(table["limit"])
    sheet.names["programme_reinstatements"] = table["rate1"].to(table[f"rate{len(_ORDINALS)}"])
    sheet.charts[slot] = _tower(table)
    return sheet


def _headline(sheet: Sheet) -> None:
    sheet.heading("The price of risk")
    sheet.value("Average r of comparable deals", "", "=market_r", DECIMAL_3)
    sheet.input("Your r (optional)", "programme_own_r", None, DECIMAL_3, rules.R, "It replaces the market's.")
    sheet.result("r used", "programme_r", "=IF(ISBLANK(programme_own_r),market_r,programme_own_r)", DECIMAL_3)
    sheet.result("Indicated premium, all layers", "programme_total", "=SUM(programme_premiums)", AMOUNT)
    sheet.line("=summary_synthetic", "warning")
    sheet.note(
        "All three views price the year's total in a layer, on the same terms and at the same r. Burning "
        "cost draws on the trended claims as they are, Fitted on the curve through them, and Exposure on "
        "the risk profile. The first two know nothing below the threshold, so they show n/a for a layer "
        "that attaches there."
    )
    sheet.note(
        "With no annual limit and no rates, a layer has unlimited free reinstatements. For none, set the "
        "annual limit to the limit. Premiums are up front, for 100% of a layer, and before brokerage and "
        "expenses."
    )


def _terms() -> list[Field]:
    rates = ((0, 1, 1), (1, 1), (1,), (), ())
    hint = (
        "The share of the premium paid for it, pro rata to amount. 0% is free, and blank is no reinstatement."
    )
    return [
        Header("number", "Layer", range(1, LAYERS + 1), "0"),
        Input(
            "attachment",
            "Attachment",
            (2.5e6, 5e6, 1e7),
            AMOUNT,
            rules.NOT_NEGATIVE,
            name="programme_attachments",
        ),
        Input("limit", "Limit", (2.5e6, 5e6, 1e7), AMOUNT, rules.POSITIVE, name="programme_limits"),
        Input(
            "aad", "Annual aggregate deductible", (1e6,), AMOUNT, rules.NOT_NEGATIVE, name="programme_aads"
        ),
        Input("aal", "Annual aggregate limit", (), AMOUNT, rules.POSITIVE, name="programme_aals"),
        *(
            Input(
                f"rate{number}",
                f"Rate for the {ordinal} reinstatement",
                row,
                PERCENT,
                rules.NOT_NEGATIVE,
                hint=hint,
            )
            for number, (ordinal, row) in enumerate(zip(_ORDINALS, rates, strict=True), 1)
        ),
        Input(
            "quote",
            "Quote, up front (optional)",
            synthetic.QUOTES,
            AMOUNT,
            rules.POSITIVE,
            name="programme_quotes",
        ),
        Input(
            "burning_weight",
            "Weight on burning cost",
            (0.5, 0.25),
            PERCENT,
            rules.FRACTION,
            name="programme_burning_weights",
        ),
        Input(
            "exposure_weight",
            "Weight on exposure",
            (None, 0.25, 0.5),
            PERCENT,
            rules.FRACTION,
            name="programme_exposure_weights",
        ),
        Input("own_r", "The layer's own r (optional)", (), DECIMAL_3, rules.R, name="programme_own_rs"),
        Check("status", "Status", _STATUS, WORD, name="programme_states", wrap=True),
        Calc(
            "fitted_weight",
            "Weight on fitted: the rest",
            _layer("ROUND(1-[burning_weight]-[exposure_weight],12)"),
            PERCENT,
            name="programme_fitted_weights",
        ),
        Calc(
            "r", "r used", _layer("IF(ISNUMBER([own_r]),[own_r],programme_r)"), DECIMAL_3, name="programme_rs"
        ),
    ]


def _layer(formula: str) -> str:
    """Blank for an unused layer, and an error for one that has something to fix."""
    return first_of(('[status]=""', '""'), (must_fix("[status]"), "NA()"), otherwise=formula)


def _three_views(block: str, title: str, arguments: str, blend: str, blend_name: str) -> list[Field]:
    fields: list[Field] = [Section(f"{block}_title", title)]
    for view, (label, applies, model) in _VIEWS.items():
        price = f'IF({applies},PH_XOL({model},[attachment],[limit],{arguments}),"n/a")'
        fields.append(Calc(f"{block}_{view}", label, _layer(price), AMOUNT, name=f"programme_{view}_{block}"))
    # A view with no weight may be n/a.
    weighted = "+".join(f"IF([{view}_weight]>0,[{view}_weight]*[{block}_{view}],0)" for view in _VIEWS)
    return [*fields, Result(block, blend, _layer(weighted), AMOUNT, name=blend_name)]


def _prices() -> list[Field]:
    with_rates = f"[aad],[aal],{_RATES}"
    return [
        *_three_views(
            "premium", "Premium at r", f"[r],{with_rates}", "Indicated premium", "programme_premiums"
        ),
        Calc("rate", "Rate on line", _layer("[premium]/[limit]"), PERCENT_2, name="programme_rates_on_line"),
        Calc(
            "multiple",
            "Multiple of the break-even premium",
            _layer('IF([pure]>0,[premium]/[pure],"n/a")'),
            DECIMAL_2,
            name="programme_multiples",
        ),
        *_three_views(
            "loss",
            "Expected loss, after annual terms",
            "r_expected,[aad],[cap]",
            "Weighted",
            "programme_losses",
        ),
        *_three_views(
            "pure",
            "Break-even premium, up front",
            f"r_expected,{with_rates}",
            "Weighted",
            "programme_break_even",
        ),
        *_three_views(
            "gross", "Expected loss, before annual terms", "r_expected", "Weighted", "programme_gross_losses"
        ),
    ]


def _workings() -> list[Field]:
    def compared(view: str, plain: str) -> str:
        return _layer(
            first_of((f'[gross_{view}]="n/a"', '"n/a"'), otherwise=agree((f"[gross_{view}]", plain)))
        )

    cap = f'IF(COUNT({_RATES})>0,(COUNT({_RATES})+1)*[limit],IF(ISNUMBER([aal]),[aal],"unlimited"))'
    per_claim = "years_frequency*PH_LAYER(fit_risk,[attachment],[limit],r_expected)"
    top = "N([attachment])+N([limit])"
    label = f'{_short("N([limit])")}&" xs "&{_short("N([attachment])")}'
    listed = "&".join(
        f'IF(ISNUMBER([rate{number}]),", "&ROUND(100*[rate{number}],4)&"%","")'
        for number in range(1, len(_ORDINALS) + 1)
    )
    rates = verdict(
        (f"COUNT({_RATES})>0", f"=MID({listed},3,99)"), ("[aal]=[limit]", "none"), otherwise="free"
    )
    return [
        Section("checks", "Checks on the loss before annual terms"),
        Check(
            "check_burning",
            "Burning cost is the As-if sheet's average",
            compared("burning", of_layer("as_if_gross", "[number]")),
            WORD,
        ),
        Check("check_fitted", "Fitted is number × size", compared("fitted", per_claim), WORD),
        Check(
            "check_exposure",
            "Exposure is the plain Excel total",
            compared("exposure", of_layer("exposure_plain", "[number]")),
            WORD,
        ),
        Section("workings", "Workings"),
        Calc("cap", "Most that is paid in a year", _layer(cap), AMOUNT, name="programme_annual_limits"),
        Calc("below", "Top of the layers before it", f'=IF(COUNTA({_ENTRIES})=0,"",MAX([top<]))', AMOUNT),
        Calc("top", "Top of the tower so far", unless_blank("[below]", f"MAX({top},[below])"), AMOUNT),
        Calc(
            "gap",
            "Gap beneath it, on the chart",
            unless_blank("[below]", "MAX(N([attachment])-[below],0)"),
            AMOUNT,
        ),
        Calc("height", "Its height on the chart", unless_blank("[below]", "[top]-[below]-[gap]"), AMOUNT),
        Calc("label", "Its name", unless_blank("[below]", label), WORD, name="programme_labels"),
        Calc(
            "rates",
            "Its reinstatements",
            _layer(rates),
            WORD,
            name="programme_reinstatement_terms",
            wrap=True,
        ),
    ]


def _short(amount: str) -> str:
    """2.5m or 750k, in any locale."""
    return f'IF({amount}>=1000000,{amount}/1000000&"m",IF({amount}>=1000,{amount}/1000&"k",{amount}))'


def _tower(table: Table) -> Chart:
    series = []
    for index in range(LAYERS):
        one = table.at("number", 0)
        series.append(Series("Gap", one, table.at("gap", index), "gap"))
        series.append(Series(table.at("label", index), one, table.at("height", index)))
    return Chart("tower", "The programme", series, Axis(), Axis(form=SHORT_AMOUNT, low=0))
