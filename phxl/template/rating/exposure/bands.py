"""From each band's curve to the size and number of its losses, and what they cost each layer."""

from phxl.template.kit import Calc, Field, Label, Sheet
from phxl.template.kit.forms import (
    AMOUNT,
    AMOUNT_2,
    DECIMAL_2,
    DECIMAL_3,
    DECIMAL_4,
    PERCENT_1,
    TEXT,
    WHOLE,
    WORD,
)
from phxl.template.kit.formulas import first_of, if_number, must_fix, unless_blank, when_ready
from phxl.template.kit.links import linked
from phxl.template.rating import sizes
from phxl.template.rating.exposure.curves import TABLES, table_name
from phxl.template.rating.shared import NO_CLAIMS, claim_count


def lay_out() -> Sheet:
    summary = "Working: the size and number of each band's losses, and their cost to each layer"
    sheet = Sheet("Bands", "Bands", summary, sizes.LAYERS + 1, dict.fromkeys(range(2, sizes.LAYERS + 2), 110))
    sheet.portrait = True
    _terms(sheet)
    _risks(sheet)
    _model(sheet)
    _layers(sheet)
    return sheet


def _step(key: str, title: str, formula: str, form: str = TEXT, name: str = "", span: int = 1) -> Field:
    return Calc(key, title, unless_blank("[band]", formula), form, name=name and f"bands_{name}", span=span)


def _band(total: str = "") -> Field:
    return Label("band", "Band", '=IF([@exposure_states]="","",[@bands_numbers])', WHOLE, total=total)


def _terms(sheet: Sheet) -> None:
    sheet.heading("The terms used")
    curve = first_of(
        ('TRIM([@exposure_own_curves])<>""', "TRIM([@exposure_own_curves])"),
        ('OR(COUNT([@exposure_own_c])=1,exposure_curve="")', '"mbbefd"'),
        otherwise="TRIM(exposure_curve)",
    )
    place = "MATCH([curve],curves_names,0)"
    kind = first_of(
        ('[curve]="mbbefd"', "[curve]"), ("[table]=0", '"Risk"'), otherwise="INDEX(curves_kinds,[table])"
    )
    limit = '[@exposure_sums]-IF(OR([kind]="mbbefd",[kind]="First loss"),[deductible],0)'
    sheet.table(
        Label("number", "Band", range(1, sizes.BANDS + 1), WHOLE, name="bands_numbers"),
        Calc("band", "Status", when_ready("[@exposure_states]", '"OK"'), WORD),
        _step("curve", "Curve", curve, name="curves"),
        _step("table", "Its table", f"IF(ISNA({place}),0,{place})", WHOLE, "tables"),
        _step("kind", "Its kind", kind, WORD, "kinds"),
        _step("c", "c", "IF(ISNUMBER([@exposure_own_c]),[@exposure_own_c],exposure_c)", DECIMAL_2, "cs"),
        _step("deductible", "Deductible", "N([@exposure_deductibles])", AMOUNT, "deductibles"),
        _step("limit", "The policy pays up to", limit, AMOUNT, "limits"),
        _step(
            "share",
            "Share kept",
            "IF(ISNUMBER([@exposure_shares]),[@exposure_shares],1)",
            PERCENT_1,
            "shares",
        ),
        _step("largest", "Largest loss kept", "[limit]*[share]", AMOUNT, "largest"),
        _step(
            "scale",
            "Share, with included expenses",
            "[share]*(1+claims_included*claims_expense_share)",
            DECIMAL_3,
            "scales",
        ),
        in_use="band",
    )


def _risks(sheet: Sheet) -> None:
    sheet.heading("The loss from the ground up, and to the policy")
    tables = ",".join(table_name(number) for number in range(1, TABLES + 1))
    scale = 'IF([@bands_kinds]="ILF",1,[@exposure_sums])'
    curve = f'PH_RISK("curve",CHOOSE([@bands_tables],{tables}),"scale",{scale})'
    tabled = f"IF({must_fix('curves_status')},NA(),{curve})"
    ground = first_of(
        ('[@bands_kinds]="mbbefd"', 'PH_RISK("mbbefd","c",[@bands_cs],"mpl",[@exposure_sums])'),
        ('[@bands_kinds]="Risk"', "[@bands_curves]"),
        otherwise="[tabled]",
    )
    layer = 'PH_RISK("layer","risk",[ground],"attachment",[@bands_deductibles],"limit",[@bands_limits])'
    # An mbbefd curve already ends at the sum insured.
    policy = f'IF(AND([@bands_kinds]="mbbefd",[@bands_deductibles]=0),[ground],{layer})'
    sheet.table(
        _band(),
        _step("tabled", "Its table as a risk", f'IF([@bands_tables]=0,"–",{tabled})', span=2),
        _step("ground", "From the ground up", ground, span=3),
        _step("policy", "To the policy", policy, name="policies", span=4),
        _step("mean", "Mean to the policy", "PH_MEAN([policy],r_expected)", AMOUNT, "means"),
        size=sizes.BANDS,
        in_use="band",
    )


def _model(sheet: Sheet) -> None:
    sheet.heading("The losses that meet the treaty")
    scaled = 'PH_RISK("payoff","risk",[@bands_policies],0,0,[@bands_limits],[@bands_limits]*[@bands_scales])'
    table = sheet.table(
        _band(),
        _step(
            "count",
            "Losses a year",
            "[@exposure_losses]/([@bands_means]*[@bands_shares])",
            AMOUNT_2,
            "counts",
        ),
        _step("share", "Share of them all", "[count]/SUM([count:])", PERCENT_1),
        _step(
            "risk",
            "Size of a loss",
            f"IF([@bands_scales]=1,[@bands_policies],{scaled})",
            name="risks",
            span=8,
        ),
        size=sizes.BANDS,
        in_use="band",
    )
    sheet.names["bands_mixture"] = table["share"].to(table["risk"])
    with sheet.panel(1, 5):
        # Thinning a negative binomial keeps (variance - mean) / mean^2, so every view has the same
        # volatility in a layer, whatever size of claim it counts from.
        base = f"=IF({NO_CLAIMS},exposure_large_frequency,years_frequency)"
        sheet.value("Claims a year that variance over mean refers to", "bands_base", base, AMOUNT_2)
        extra = '=IF(years_dispersion=1,0,IF(bands_base="n/a",0,(years_dispersion-1)/bands_base))'
        sheet.value("Variance beyond a Poisson's, over the mean squared", "bands_contagion", extra, DECIMAL_4)
        sheet.value("Mean number of losses", "bands_mean", "=exposure_frequency", AMOUNT_2)
        variance = if_number("bands_mean", "bands_mean+bands_contagion*bands_mean^2")
        sheet.value("Variance of the number of losses", "bands_variance", variance, AMOUNT_2)
    sheet.text("Number of losses", "mixed_count", claim_count(sheet, "bands_mean", "bands_variance"))
    mixture = if_number("exposure_frequency", 'PH_RISK("mix",bands_mixture)')
    sheet.text("Size of any loss", "mixed_risk", mixture, lines=3)


def _layers(sheet: Sheet) -> None:
    sheet.heading("Expected loss to each layer, before annual terms and pro rata expenses")
    layers = []
    for index in range(sizes.LAYERS):
        key, applies = f"layer{index}", linked("views_exposure", index)
        layer = f"{linked('views_attachments', index)},{linked('views_limits', index)}"
        loss = f"[@bands_counts]*PH_LAYER([@bands_risks],{layer},r_expected)"
        formula = f'=IF(OR([band]="",{applies}<>"yes"),"",{loss})'
        total = f'=IF({applies}="yes",SUM([{key}:]),{applies})'
        layers.append(Calc(key, f"Layer {index + 1}", formula, AMOUNT, total=total))
    table = sheet.table(_band("Total"), *layers, size=sizes.BANDS, in_use="band")
    sheet.names["bands_layer_losses"] = table.at("layer0", -1).to(table.at(layers[-1].key, -1))
