"""Severity families ranked by their fit to the claims, and the chosen one against the tail."""

from phxl.template.kit import Axis, Calc, Chart, Label, Result, Series, Sheet, Table, rules
from phxl.template.kit.forms import AMOUNT, AMOUNT_2, DECIMAL_3, GENERAL, WHOLE, WORD
from phxl.template.kit.formulas import first_of, must_fix, verdict
from phxl.template.rating.shared import FAMILIES

_FEW_CLAIMS = 20
# The 5% point of Kolmogorov's distribution. It is lenient, as the parameters come from the same claims.
_KOLMOGOROV = 1.36

_STATUS = verdict(
    ('claims_status<>"OK"', '=claims_status&" (Claims sheet)"'),
    (
        'INDEX(fit_risks,fit_rank)="–"',
        "Fix: this family could not be fitted. See its note, and choose another",
    ),
    (
        f"claims_count<{_FEW_CLAIMS}",
        f"Note: with fewer than {_FEW_CLAIMS} claims the fitted tail is very uncertain",
    ),
    (
        f"INDEX(fit_distances,fit_rank)>{_KOLMOGOROV}/SQRT(claims_count)",
        "Note: this family fits poorly. Try another, or a higher threshold",
    ),
)


def lay_out(points: Table) -> Sheet:
    summary = "Severity curves ranked by fit, and the chosen one against the tail"
    sheet = Sheet("Fit", "Fit", summary, 8, {1: 60, 7: 390, 8: 300})
    with sheet.beside_chart(span=6, rows=14) as slot:
        _choice(sheet)
    sheet.skip()
    sheet.status("fit_status", _STATUS, label_span=2)
    sheet.text("Fitted curve", "fit_curve", f"=IF({must_fix('fit_status')},NA(),INDEX(fit_risks,fit_rank))")
    sheet.text("Within the policy limit", "fit_risk", "=" + _within_limit("fit_curve"))
    _ranking(sheet)
    sheet.charts[slot] = Chart(
        "lines",
        "The tail, on log scales",
        [
            Series("Claims", points["multiple"], points["observed"], "points"),
            Series("Fitted", points["multiple"], points["fitted"]),
        ],
        Axis("Size, as a multiple of the smallest claim used", GENERAL, log=True, low=1),
        Axis("Chance that a claim is larger", GENERAL, log=True, high=1),
    )
    return sheet


def _within_limit(risk: str) -> str:
    capped = f'PH_RISK("layer","risk",{risk},"attachment",0,"limit",claims_policy_limit)'
    return f"IF(ISNUMBER(claims_policy_limit),{capped},{risk})"


def _choice(sheet: Sheet) -> None:
    sheet.heading("The curve to price with")
    sheet.input(
        "Family",
        "fit_choice",
        "best",
        WORD,
        rules.one_of("best", *FAMILIES),
        "best is the top of the ranking.",
    )
    sheet.value("Its rank", "fit_rank", '=IF(fit_choice="best",1,MATCH(fit_choice,fit_families,0))', WHOLE)
    sheet.result("Family used", "fit_family", "=INDEX(fit_families,fit_rank)", WORD)
    sheet.skip()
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
    def column(number: int) -> str:
        cell = f"INDEX(fit_table,[rank]+1,{number})"
        return f'=IF({cell}="","–",{cell})'

    highest = "MATCH(MAX(programme_attachments),programme_attachments,0)"
    layer = f"MAX(programme_attachments),INDEX(programme_limits,1,{highest})"
    top_loss = first_of(
        ('OR([risk]="–",COUNT(programme_attachments)=0)', '"–"'),
        ("MAX(programme_attachments)<claims_threshold", '"n/a"'),
        otherwise=f"years_frequency*PH_LAYER({_within_limit('[risk]')},{layer},r_expected)",
    )
    sheet.heading("Ranking: the lower the AIC, the better the fit")
    table = sheet.table(
        Label("rank", "Rank", range(1, len(FAMILIES) + 1), WHOLE),
        Calc("family", "Family", column(1), name="fit_families"),
        Calc("likelihood", "Log-likelihood", column(3), AMOUNT_2),
        Result("aic", "AIC", column(4), AMOUNT_2),
        Calc("distance", "KS distance", column(5), DECIMAL_3, name="fit_distances"),
        Calc("top", "Expected loss to the top layer", top_loss, AMOUNT, name="fit_top_layer_losses"),
        Calc("risk", "Parameters", column(2), name="fit_risks", wrap=True),
        Calc("note", "Note", column(6), wrap=True),
    )
    for row, _ in table["rank"].cells():
        sheet.make_room(row, lines=3)
