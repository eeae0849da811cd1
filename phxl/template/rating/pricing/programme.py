"""The layers and their terms, the weight on each view, and the indicated premium."""

from phxl.template.kit import Calc, Chart, Field, Input, Report, Result, Section, Sheet, rules
from phxl.template.kit.forms import AMOUNT, DECIMAL_2, DECIMAL_3, PERCENT, PERCENT_1, PERCENT_2, WORD
from phxl.template.kit.formulas import (
    first_of,
    if_number,
    is_none_of,
    must_fix,
    not_numbers,
    unless_blank,
    when_ready,
)
from phxl.template.rating import sizes, synthetic
from phxl.template.rating.shared import NO_CLAIMS, NO_PROFILE, layer_numbers
from phxl.template.working import checks

ORDINALS = ("1st", "2nd", "3rd", "4th", "5th")
_RATES = f"[rate1]:[rate{len(ORDINALS)}]"
_ENTRIES = "[attachment]:[own_r]"
_INDEXED = "[indexed]"
_LAYER_FAULTS = (
    (not_numbers(_ENTRIES), "Fix: an entry is not a number"),
    ("OR(COUNT([attachment])=0,[limit]<=0)", "Fix: give an attachment and a limit"),
    (f"MIN({_ENTRIES})<0", "Fix: an entry is negative"),
    (f"AND(COUNT({_RATES})>0,COUNT([aal])>0)", "Fix: give rates or an annual limit, not both"),
    ("SUMPRODUCT(ISBLANK([rate1]:[rate4])*ISNUMBER([rate2]:[rate5]))>0", "Fix: a rate is missing"),
    (f"MAX({_RATES})>10", "Fix: give rates as shares, such as 100%"),
    ("ROUND([burning_weight]+[exposure_weight],12)>1", "Fix: the weights are over 100%"),
    ("[own_r]>1", "Fix: r is above 1"),
    (must_fix("programme_status"), "Fix: see the status above"),
    ("AND(COUNT([own_r])=0,NOT(ISNUMBER(programme_r)))", "Fix: there is no r to use"),
    (must_fix("slip_status"), "Fix: see the Slip sheet"),
    ("ISERROR([exposure_used])", "Fix: no weight to suggest. See Checks"),
    (f'AND([exposure_used]>0,OR({NO_PROFILE},exposure_status<>"OK"))', "Fix: see the Exposure sheet"),
    ("AND([exposure_used]<1,NOT(claims_ok))", "Fix: see the Claims sheet"),
    ('AND([exposure_used]<1,years_status<>"OK")', "Fix: see the Years sheet"),
    (f"AND([exposure_used]<1,{_INDEXED}<claims_threshold)", "Fix: below the threshold, so use exposure"),
    ("[attachment]<[@workings_below]", "Note: not above the layer before"),
    (
        "IF([burning_weight]>0,([attachment]+[limit])*programme_index>MAX(claims_used),FALSE)",
        "Note: no claim has used the whole limit",
    ),
)
_WEIGHTINGS = ("Zero", "Suggested")
_FAULTS = (
    (
        'COUNTA(programme_own_r)>COUNTIFS(programme_own_r,">=0",programme_own_r,"<=1")',
        "Fix: your r must be a number from 0 to 1. If your source gives rho, enter 1 / rho",
    ),
    ("N(programme_prior_cv)<=0", "Fix: the uncertainty of the exposure view must be a number above 0"),
    (
        is_none_of("programme_weighting", *_WEIGHTINGS),
        "Fix: a blank weight on exposure must be Zero or Suggested",
    ),
)


def lay_out(tower: Chart) -> Sheet:
    summary = "The layers and their terms, the weight on each view, and the indicated premium"
    sheet = Sheet("Programme", "Programme", summary, sizes.LAYERS + 3)
    sheet.portrait = True
    with sheet.beside_chart(span=7, rows=14) as slot:
        _headline(sheet)
    sheet.charts[slot] = tower
    sheet.checklist("programme_status", *_FAULTS)
    sheet.checklist(
        "programme_layer_status",
        _in_any_layer("Fix", "a layer cannot be priced"),
        _in_any_layer("Note", "a layer needs your judgement"),
        label="Layers",
    )
    sheet.skip()
    status, faults = checks.of_each_record(_ENTRIES, *_LAYER_FAULTS, title="What is looked for in each layer")
    state = Report("status", "Status", status, WORD, name="programme_states", wrap=True)
    table = sheet.table_across(*_terms(), state, *_results(), *_weights(), *faults)
    sheet.names["programme_inputs"] = table["attachment"].to(table["own_r"])
    sheet.names["programme_layers"] = table["attachment"].to(table["limit"])
    sheet.names["programme_reinstatements"] = table["rate1"].to(table[f"rate{len(ORDINALS)}"])
    return sheet


def _in_any_layer(kind: str, message: str) -> tuple[str, str, str]:
    first = f'INDEX(programme_states,MATCH("{kind}*",programme_states,0))'
    return f'COUNTIF(programme_states,"{kind}*")>0', f"{kind}: {message}", f"MID({first},{len(kind) + 1},99)"


def _headline(sheet: Sheet) -> None:
    sheet.heading("The price of risk")
    sheet.value("Average r of comparable deals", "", "=market_r", DECIMAL_3)
    sheet.input("Your r (optional)", "programme_own_r", None, DECIMAL_3, rules.R, "It replaces the market's.")
    sheet.result("r used", "programme_r", "=IF(ISBLANK(programme_own_r),market_r,programme_own_r)", DECIMAL_3)
    hint = "A weight that you type always prevails."
    weightings = rules.one_of(*_WEIGHTINGS)
    sheet.input(
        "Where a weight on exposure is blank, it is", "programme_weighting", "Zero", WORD, weightings, hint
    )
    hint = "How far the true number of claims may be from the exposure view's. It only suggests a weight."
    label = "Uncertainty of the exposure view, as a coefficient of variation"
    sheet.input(label, "programme_prior_cv", 0.3, PERCENT, rules.POSITIVE, hint)
    sheet.result("Indicated premium, all layers", "programme_total", "=SUM(programme_premiums)", AMOUNT)
    sheet.line("=summary_synthetic", "warning")
    sheet.note(
        "Three views price the year's total in a layer, on the same terms and at the same r. Burning cost "
        "draws on the trended claims as they are, Fitted on the curve through them, and Exposure on the risk "
        "profile. The first two know nothing below the threshold. The Views sheet shows each."
    )
    sheet.note(
        "With no annual limit and no rates, a layer has unlimited free reinstatements. For none, set the "
        "annual limit to the limit. Indicated premiums are up front, for 100% of a layer, and before "
        "discounting, brokerage and expenses, which the Slip sheet adds. Quotes are gross, as on the slip."
    )


def _terms() -> list[Field]:
    def term(key: str, title: str, example: tuple[float | None, ...], form: str, rule: rules.Rule) -> Field:
        return Input(key, title, example, form, rule, name=f"programme_{key}s")

    rates = ((0, 1, 1), (1, 1), (1,), (), ())
    hint = (
        "The share of the premium paid for it, pro rata to amount. 0% is free, and blank is no reinstatement."
    )
    return [
        layer_numbers(),
        term("attachment", "Attachment", (2.5e6, 5e6, 1e7), AMOUNT, rules.NOT_NEGATIVE),
        term("limit", "Limit", (2.5e6, 5e6, 1e7), AMOUNT, rules.POSITIVE),
        term("aad", "Annual aggregate deductible", (1e6,), AMOUNT, rules.NOT_NEGATIVE),
        term("aal", "Annual aggregate limit", (), AMOUNT, rules.POSITIVE),
        *(
            Input(
                f"rate{number}",
                f"Rate for the {ordinal} reinstatement",
                row,
                PERCENT,
                rules.between(0, 10),
                name=f"programme_rates_{number}",
                hint=hint,
            )
            for number, (ordinal, row) in enumerate(zip(ORDINALS, rates, strict=True), 1)
        ),
        term(
            "quote", "Quote: gross, up front, for 100% (optional)", synthetic.QUOTES, AMOUNT, rules.POSITIVE
        ),
        term("burning_weight", "Weight on burning cost", (0.5, 0.25), PERCENT, rules.FRACTION),
        term("exposure_weight", "Weight on exposure", (None, 0.25, 0.5), PERCENT, rules.FRACTION),
        term("own_r", "The layer's own r (optional)", (), DECIMAL_3, rules.R),
    ]


def _step(key: str, title: str, formula: str, form: str, name: str = "", kind: type[Field] = Calc) -> Field:
    return kind(key, title, when_ready("[status]", formula), form, name=name and f"programme_{name}")


def _results() -> list[Field]:
    multiple = 'IF([loss]>0,([premium]+[further])/[loss],"n/a")'
    return [
        Section("results", "The price, weighted over the views"),
        _step("r", "r used", "IF(ISNUMBER([own_r]),[own_r],programme_r)", DECIMAL_3, "rs"),
        _step("loss", "Expected loss, after annual terms", "[@views_loss]", AMOUNT, "losses"),
        _step("pure", "Break-even premium, up front", "[@views_pure]", AMOUNT, "break_even"),
        _step("premium", "Indicated premium, up front", "[@views_premium]", AMOUNT, "premiums", Result),
        _step("line", "Rate on line", "[premium]/[limit]", PERCENT_2, "rates_on_line"),
        _step(
            "further",
            "Expected reinstatement premium",
            "[premium]*[@views_further]",
            AMOUNT,
            "reinstatement_premiums",
        ),
        _step("multiple", "Both premiums, over the expected loss", multiple, DECIMAL_2, "multiples"),
        _step(
            "attach",
            "Chance that it pays anything in a year",
            "[@views_attach]",
            PERCENT_2,
            "attachment_chances",
        ),
        _step(
            "exhaust",
            "Chance that it pays its annual limit",
            'IF([@views_caps]="unlimited","n/a",[@views_exhaust])',
            PERCENT_2,
            "exhaustion_chances",
        ),
        _step("remote", "The year's loss, at 1 in 200", "[@views_settled]", AMOUNT, "1_in_200"),
    ]


def _weights() -> list[Field]:
    expected = f"years_observed*exposure_frequency*PH_SURVIVAL(mixed_risk,{_INDEXED})"
    prior = first_of(('[indexed]=""', '""'), (f"OR({NO_CLAIMS},{NO_PROFILE})", '"n/a"'), otherwise=expected)
    credibility = f"IF({_INDEXED}<claims_threshold,0,[prior]/([prior]+1/programme_prior_cv^2))"
    suggested = first_of(
        ('[prior]=""', '""'), (NO_PROFILE, "0"), (NO_CLAIMS, "1"), otherwise="1-[credibility]"
    )
    used = first_of(
        ('OR(ISNUMBER([exposure_weight]),programme_weighting<>"Suggested")', "N([exposure_weight])"),
        otherwise="MIN([suggested],1-N([burning_weight]))",
    )
    fitted = "ROUND(1-[burning_weight]-[exposure_used],12)"
    return [
        Section("weights", "The weights"),
        Calc(
            "indexed",
            "Attachment, after any index clause",
            unless_blank("[attachment]", "[attachment]*programme_index"),
            AMOUNT,
        ),
        Calc(
            "prior",
            "Claims that exposure expects in the years observed",
            prior,
            DECIMAL_2,
            name="programme_prior_claims",
        ),
        Calc(
            "credibility",
            "Credibility of the experience",
            if_number("[prior]", credibility),
            PERCENT_1,
            name="programme_credibilities",
        ),
        Calc(
            "suggested",
            "Suggested weight on exposure",
            suggested,
            PERCENT_1,
            name="programme_suggested_weights",
        ),
        Calc(
            "exposure_used",
            "Weight on exposure, as used",
            unless_blank("[entered]", used),
            PERCENT_1,
            name="programme_exposure_used",
        ),
        _step("fitted_used", "Weight on fitted: the rest", fitted, PERCENT_1, "fitted_used"),
        _step(
            "burning_used",
            "Weight on burning cost, as used",
            "N([burning_weight])",
            PERCENT_1,
            "burning_used",
        ),
    ]
