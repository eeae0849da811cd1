"""Severity families ranked by their fit to the claims, and the chosen one against the tail."""

from phxl.engine import fitting
from phxl.template.kit import Calc, Chart, Label, Result, Sheet, rules
from phxl.template.kit.forms import AMOUNT, DECIMAL_3, WHOLE, WORD
from phxl.template.kit.formulas import first_of, if_number, must_fix
from phxl.template.rating.shared import NO_CLAIMS

_FEW_CLAIMS = 20
# The 5% point of Kolmogorov's distribution. It is lenient, as the parameters come from the same claims.
_KOLMOGOROV = 1.36
# 0 stands for a family that could not be fitted.
_AIC = '#,##0.00;-#,##0.00;"no fit"'


def _if_ranked(condition: str) -> str:
    return f"IF(AND(claims_ok,ISNUMBER(fit_rank)),{condition},FALSE)"


_FAULTS = (
    (must_fix("claims_status"), "Fix: see the Claims sheet"),
    ("AND(claims_ok,ISERROR(fit_rank))", "Fix: the family is not one of those in the ranking"),
    (
        _if_ranked('INDEX(fit_risks,fit_rank)=""'),
        "Fix: this family could not be fitted. See its note, and choose another",
    ),
    (
        _if_ranked(f"claims_count<{_FEW_CLAIMS}"),
        f"Note: with fewer than {_FEW_CLAIMS} claims the fitted tail is very uncertain",
    ),
    (
        _if_ranked(f"INDEX(fit_distances,fit_rank)>{_KOLMOGOROV}/SQRT(claims_count)"),
        "Note: this family fits poorly. Try another, or a higher threshold",
    ),
)


def lay_out(tail: Chart) -> Sheet:
    summary = "Severity curves ranked by fit, and the chosen one against the tail"
    sheet = Sheet("Fit", "Fit", summary, 7, {1: 60, 2: 120, 3: 110, 4: 110, 5: 130, 6: 390, 7: 300})
    with sheet.beside_chart(span=5, rows=15) as slot:
        _choice(sheet)
    sheet.charts[slot] = tail
    sheet.skip()
    sheet.checklist("fit_status", *_FAULTS, label_span=2)
    curve = f"IF({must_fix('fit_status')},NA(),INDEX(fit_risks,fit_rank))"
    sheet.text("Fitted curve", "fit_curve", if_number("fit_rank", curve))
    capped = 'PH_RISK("layer","risk",fit_curve,"attachment",0,"limit",claims_cap)'
    sheet.text("Within the policy limit", "fit_risk", f"=IF(COUNT(fit_rank,claims_cap)=2,{capped},fit_curve)")
    _ranking(sheet)
    return sheet


def _choice(sheet: Sheet) -> None:
    sheet.heading("The curve to price with")
    families = rules.one_of("best", *fitting.FAMILIES)
    sheet.input("Family", "fit_choice", "best", WORD, families, "best is the top of the ranking.")
    rank = first_of(
        (NO_CLAIMS, '"n/a"'),
        ('fit_choice="best"', "1"),
        otherwise="MATCH(fit_choice,fit_families,0)",
    )
    sheet.value("Its rank", "fit_rank", rank, WHOLE)
    sheet.result("Family used", "fit_family", if_number("fit_rank", "INDEX(fit_families,fit_rank)"), WORD)
    sheet.value("The top layer starts at", "fit_top_start", "=MAX(views_attachments)", AMOUNT)
    sheet.value(
        "And ends, within the policy limit, at", "fit_top_end", "=MIN(MAX(views_tops),claims_cap)", AMOUNT
    )
    reached = (
        "=IF(ISNUMBER(years_frequency),AND(fit_top_start>=claims_threshold,fit_top_end>fit_top_start),FALSE)"
    )
    sheet.value("The curves can price it", "fit_top_priced", reached, WORD)
    sheet.note(
        "Each family is fitted by maximum likelihood to the trended claims, given that they are above the "
        "threshold. A claim at the policy limit counts as at least that large."
    )
    sheet.note(
        "Families within about 2 of the best AIC fit equally well, yet can price a high layer very "
        "differently. The ranking shows by how much. Look at that, and at the chart, before you choose.",
        "prose",
    )


def _ranking(sheet: Sheet) -> None:
    # One cell of the table at a time, and none that is blank: LibreOffice recalculates array formulas and
    # blank results on opening, and without phxl shows #NAME? in them.
    def cell(number: int) -> str:
        return f"INDEX(PH_FIT_TABLE(claims_used,claims_threshold,claims_cap),[rank]+1,{number})"

    def if_fitted(number: int) -> str:
        return f'=IF([aic]=0,"",{cell(number)})'

    in_layer = "years_frequency*PH_LAYER([risk],fit_top_start,fit_top_end-fit_top_start,r_expected)"
    top_loss = first_of(('[risk]=""', '""'), ("fit_top_priced", in_layer), otherwise='"n/a"')
    sheet.heading("Ranking: the lower the AIC, the better the fit")
    table = sheet.table(
        Label("rank", "Rank", range(1, len(fitting.FAMILIES) + 1), WHOLE),
        Calc("family", "Family", f'=IF(claims_ok,{cell(1)},"")', name="fit_families"),
        Result("aic", "AIC", f"=IF(claims_ok,N({cell(4)}),0)", _AIC),
        Calc("distance", "KS distance", if_fitted(5), DECIMAL_3, name="fit_distances"),
        Calc("top", "Expected loss to the top layer", top_loss, AMOUNT, name="fit_top_layer_losses"),
        Calc("risk", "Parameters", if_fitted(2), name="fit_risks", wrap=True),
        Calc("note", "Note", f'=IF(claims_ok,"– "&{cell(6)},"")', wrap=True),
    )
    for row, _ in table["rank"].cells():
        sheet.make_room(row, lines=3)
