"""Array formulas and long texts, which the other sheets present."""

from phxl.template.kit import Calc, Label, Sheet, Table
from phxl.template.kit.forms import AMOUNT, AMOUNT_2, DECIMAL_2, DECIMAL_3, PERCENT_2, TEXT, WHOLE
from phxl.template.rating.exposure import if_usable
from phxl.template.rating.shared import FAMILIES, LAYERS, TOWER_COLUMNS, claim_count

_POINTS = 25


def lay_out() -> tuple[Sheet, Table]:
    """The sheet, and the points for the chart of the tail."""
    sheet = Sheet(
        "Workings", "Workings", "Figures that the other sheets draw on. There is nothing to change here", 10
    )
    sheet.portrait = True
    sheet.heading("The exposure view as a model")
    sheet.text("Number of losses", "exposure_count", if_usable(claim_count("exposure_frequency")))
    sheet.text("Size of a loss", "exposure_risk", if_usable('PH_RISK("mix",exposure_mixture)'), lines=4)
    sheet.heading("PH_FIT_TABLE, as one array formula")
    fits = '=IF(claims_status="OK",PH_FIT_TABLE(claims_used,claims_threshold,claims_policy_limit),NA())'
    sheet.array(fits, len(FAMILIES) + 1, (TEXT, TEXT, AMOUNT_2, AMOUNT_2, DECIMAL_3, TEXT), "fit_table")
    sheet.heading("PH_TOWER, as one array formula")
    tower = "PH_TOWER(fit_risk,quotes_attachments,quotes_limits,quotes_restated,years_count)"
    forms = [form for _, form in TOWER_COLUMNS]
    sheet.array(f'=IF(COUNT(quotes_restated)=0,"",{tower})', LAYERS + 1, forms, "quotes_tower")
    sheet.heading("Points on the chart of the tail")
    return sheet, sheet.table(
        Label("point", "Point", range(1, _POINTS + 1), WHOLE),
        # From the smallest claim to the largest, evenly on the chart's log scale.
        Calc("rank", "Rank, largest first", f"=ROUND(claims_count^(1-([point]-1)/{_POINTS - 1}),0)", WHOLE),
        Calc("amount", "Trended claim", "=LARGE(claims_used,[rank])", AMOUNT),
        Calc("multiple", "Multiple of the smallest", "=[amount]/MIN([amount:])", DECIMAL_2),
        Calc("observed", "Share of claims above", "=([rank]-0.5)/claims_count", PERCENT_2),
        Calc("fitted", "Fitted chance", "=PH_SURVIVAL(fit_curve,[amount])", PERCENT_2),
    )
