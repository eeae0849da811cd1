"""A risk profile, rated with an MBBEFD exposure curve."""

from phxl.template.kit import Axis, Calc, Chart, Check, Header, Input, Series, Sheet, Table, rules
from phxl.template.kit.forms import AMOUNT, AMOUNT_2, DECIMAL_2, DECIMAL_3, PERCENT, PERCENT_1
from phxl.template.kit.formulas import first_of, must_fix, not_numbers, unless_blank, verdict
from phxl.template.rating import synthetic
from phxl.template.rating.shared import BANDS, LAYERS, of_layer

_CURVES = (
    "c = 1.5, 2, 3 and 4 are the Swiss Re curves, from personal lines to large industrial risks, and 5 is "
    "the Lloyd's curve. Give the renewal year's premium, so that this view covers the same business as the "
    "claims. Where risks are written on a maximum probable loss, give that in place of the sum insured."
)
_STATUS = verdict(
    (
        "COUNTA(exposure_overflow)>0",
        f"Fix: there are entries below the last row. The profile holds {BANDS} bands",
    ),
    ("COUNTA(exposure_profile)=0", "Note: there is no profile, so the exposure view cannot be used"),
    ("OR(N(exposure_loss_ratio)<=0,N(exposure_c)<=0)", "Fix: the loss ratio and c must be numbers above 0"),
    ('COUNTIF(exposure_states,"Fix*")>0', "Fix: a band cannot be used. See its status"),
    (
        "AND(ISNUMBER(claims_policy_limit),MAX(exposure_sums)>claims_policy_limit)",
        "Fix: a sum insured is above the policy limit on the Claims sheet, so the views would not compare",
    ),
)


def lay_out() -> Sheet:
    sheet = Sheet("Exposure", "Exposure", "A risk profile rated with an exposure curve", LAYERS + 3)
    sheet.portrait = True
    with sheet.beside_chart(span=6, rows=13) as slot:
        _inputs_and_results(sheet)
    profile = _profile(sheet)
    _plain_layers(sheet, profile)
    sheet.heading("The curve")
    unit = 'PH_RISK("mbbefd","c",exposure_c,"mpl",1)'
    curve = sheet.table_across(
        Header(
            "x", "Share of the sum insured", (0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1), PERCENT
        ),
        Calc(
            "g",
            "Share of the loss below it",
            f"=IF([x]>0,PH_LAYER({unit},0,[x],r_expected)/PH_MEAN({unit},r_expected),0)",
            PERCENT_1,
        ),
        label_span=2,
    )
    sheet.charts[slot] = Chart(
        "lines",
        "The exposure curve",
        [Series("Curve", curve["x"], curve["g"], "both")],
        Axis("Deductible, as a share of the sum insured", PERCENT, low=0, high=1),
        Axis("Share of the loss below it", PERCENT, low=0, high=1),
    )
    return sheet


def if_usable(formula: str) -> str:
    """n/a where there is no profile, and an error where it has something to fix."""
    return first_of(
        ("COUNTA(exposure_profile)=0", '"n/a"'), ('exposure_status="OK"', formula), otherwise="NA()"
    )


def _inputs_and_results(sheet: Sheet) -> None:
    sheet.heading("Inputs")
    sheet.input("Expected loss ratio", "exposure_loss_ratio", 0.6, PERCENT_1, rules.between(0, 5))
    sheet.input(
        "Curve, c",
        "exposure_c",
        4,
        DECIMAL_2,
        rules.between(0.1, 10),
        "1.5, 2, 3, 4 or 5, or a value between.",
    )
    sheet.note(_CURVES)
    sheet.heading("Results")
    sheet.value(
        "Losses a year, of any size", "exposure_frequency", if_usable("SUM(exposure_counts)"), AMOUNT_2
    )
    above = "exposure_frequency*PH_SURVIVAL(exposure_risk,claims_threshold)"
    sheet.result(
        "Of which above the claims threshold", "exposure_large_frequency", if_usable(above), AMOUNT_2
    )
    sheet.value(
        "The same from the claims, to compare", "", '=IF(claims_rows=0,"n/a",years_frequency)', AMOUNT_2
    )


def _profile(sheet: Sheet) -> Table:
    sheet.heading("Risk profile")
    sheet.status("exposure_status", _STATUS)
    left_over = "COUNTIFS(exposure_sums,{},exposure_premiums,{})>0".format(*synthetic.PROFILE[-1])
    warning = "Synthetic bands are in this profile. Clear them before you paste your own."
    sheet.line(verdict((left_over, warning), otherwise=""), "warning", "exposure_synthetic")
    state = verdict(
        ("COUNTA([sum]:[own])=0", ""),
        (not_numbers("[sum]:[own]"), "Fix: an entry is not a number"),
        ("OR([sum]<=0,[premium]<=0,MIN([sum]:[own])<=0)", "Fix: give a sum and a premium above 0"),
    )

    def band(formula: str) -> str:
        return first_of(('[state]=""', '""'), (must_fix("[state]"), "NA()"), otherwise=formula)

    sums, premiums = zip(*synthetic.PROFILE, strict=True)
    table = sheet.table(
        Input("sum", "Average sum insured", sums, AMOUNT, rules.POSITIVE, name="exposure_sums"),
        Input("premium", "Premium", premiums, AMOUNT, rules.POSITIVE, name="exposure_premiums"),
        Input("own", "Its own c (optional)", (), DECIMAL_2, rules.between(0.1, 10), name="exposure_own_c"),
        Calc("c", "c used", band("IF(ISNUMBER([own]),[own],exposure_c)"), DECIMAL_2),
        Calc("loss", "Expected loss", band("[premium]*exposure_loss_ratio"), AMOUNT),
        Calc(
            "count",
            "Losses a year",
            band("[loss]/PH_MEAN([risk],r_expected)"),
            AMOUNT_2,
            name="exposure_counts",
        ),
        Calc("share", "Share of all losses", band("[count]/SUM([count:])"), PERCENT_1),
        Calc("risk", "Size of a loss", band('PH_RISK("mbbefd","c",[c],"mpl",[sum])'), span=3),
        Check("state", "Status", state, name="exposure_states", span=3),
        size=BANDS,
    )
    sheet.names["exposure_profile"] = table["sum"].to(table["premium"])
    sheet.names["exposure_mixture"] = table["share"].to(table["risk"])
    sheet.names["exposure_overflow"] = sheet.area(sheet.row, 1, 1, 2)
    return table


def _plain_layers(sheet: Sheet, profile: Table) -> None:
    sheet.heading("Expected loss to each layer before annual terms, in plain Excel")

    def each_band(formula: str) -> list[str]:
        return [profile.resolve(unless_blank("[state]", formula), index) for index in range(BANDS)]

    def curve(amount: str) -> str:
        return f"LN((([g]-1)*[b]+(1-[g]*[b])*[b]^MIN({amount}/[sum],1))/(1-[b]))"

    layers = []
    for number in range(1, LAYERS + 1):
        attachment, limit = of_layer("programme_attachments", number), of_layer("programme_limits", number)
        share = f"({curve(f'({attachment}+{limit})')}-{curve(attachment)})/LN([g]*[b])"
        formulas = [
            first_of((f'OR([sum]="",{limit}="")', '""'), otherwise=f"{profile.cell('loss', index)}*{share}")
            for index in range(BANDS)
        ]
        total = unless_blank(limit, f"SUM([layer{number}:])")
        layers.append(Calc(f"layer{number}", f"Layer {number}", formulas, AMOUNT, total=total))
    table = sheet.table(
        Calc("sum", "Average sum insured", each_band("[sum]"), AMOUNT, total="Total"),
        Calc("b", "Bernegger's b", each_band("EXP(3.1-0.15*[c]*(1+[c]))"), DECIMAL_3),
        Calc("g", "Bernegger's g", each_band("EXP([c]*(0.78+0.12*[c]))"), AMOUNT_2),
        *layers,
    )
    sheet.names["exposure_plain"] = table.at("layer1", BANDS).to(table.at(f"layer{LAYERS}", BANDS))
