"""The r that each quote implies, and the one r that fits them all."""

from phxl.template.kit import Calc, Check, Label, Result, Sheet, Table
from phxl.template.kit.forms import AMOUNT, CHANGE, DECIMAL_3, WHOLE
from phxl.template.kit.formulas import first_of, unless_blank, verdict
from phxl.template.rating.shared import LAYERS, TOWER_COLUMNS, of_layer


def lay_out() -> Sheet:
    sheet = Sheet(
        "Quotes", "Quotes", "The r that each quote implies, and which layers are rich or cheap", 10, {10: 110}
    )
    quotes = _quotes(sheet)
    sheet.note(
        "The implied r prices the layer at its quote, on the fitted view and with all its terms. Log it on "
        "the Market sheet once the deal is bound."
    )
    sheet.heading("The quotes without annual terms, against one r")

    def shown(column: int) -> list[str]:
        return [
            unless_blank(quotes.cell("limit", index), f"INDEX(quotes_tower,{index + 2},{column})")
            for index in range(LAYERS)
        ]

    sheet.table(
        *(Calc(title, title, shown(column), form) for column, (title, form) in enumerate(TOWER_COLUMNS, 1))
    )
    sheet.note(
        "Layers with different terms cannot be compared as they stand. So each quote is restated, at its "
        "own r, for the same layer with no annual deductible and unlimited free reinstatements. A layer is "
        "rich, with a positive figure in the last column, if its quote is above the premium at the one r "
        "that fits the quotes best."
    )
    return sheet


def _quotes(sheet: Sheet) -> Table:
    def own(name: str) -> str:
        return of_layer(f"programme_{name}", "[number]")

    def if_modelled(name: str) -> str:
        return first_of(
            (f'OR({own("fitted_pure")}="",{own("fitted_pure")}="n/a")', '""'), otherwise=own(name)
        )

    layer = "years_count,fit_risk,[attachment],[limit]"
    terms = f"{own('aads')},{own('aals')},INDEX(programme_reinstatements,0,[number])"
    implied = first_of(
        ('OR([quote]="",[limit]="")', '""'),
        (f"[quote]<{own('fitted_pure')}", '""'),
        otherwise=f"PH_XOL_IMPLIED_R({layer},[quote],{terms})",
    )
    state = verdict(
        ('[quote]=""', ""),
        ('[limit]=""', "Note: no fitted view"),
        (f"[quote]<{own('fitted_pure')}", "Note: below break-even, so no r"),
        ("ISERROR([r])", "Fix: no r gives this quote"),
    )
    sheet.heading("Each quote")
    return sheet.table(
        Label("number", "Layer", range(1, LAYERS + 1), WHOLE),
        Calc("attachment", "Attachment", if_modelled("attachments"), AMOUNT, name="quotes_attachments"),
        Calc("limit", "Limit", if_modelled("limits"), AMOUNT, name="quotes_limits"),
        Calc("quote", "Quote", unless_blank(own("quotes"), own("quotes")), AMOUNT),
        Calc("indicated", "Indicated premium", "=" + own("premiums"), AMOUNT),
        Calc(
            "gap",
            "Quote over indicated",
            first_of(('[quote]=""', '""'), ("[indicated]=0", '"n/a"'), otherwise="[quote]/[indicated]-1"),
            CHANGE,
            name="quotes_gaps",
        ),
        Result(
            "r",
            "Implied r",
            implied,
            DECIMAL_3,
            name="quotes_implied_r",
        ),
        Calc(
            "restated",
            "Quote without annual terms",
            unless_blank("[r]", f"PH_XOL({layer},[r])"),
            AMOUNT,
            name="quotes_restated",
        ),
        Check("state", "Status", state, span=2, name="quotes_states"),
    )
