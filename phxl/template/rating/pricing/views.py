"""Each layer priced three ways on the same terms, and the weighted result."""

from collections.abc import Callable

from phxl.template.kit import Calc, Check, Field, Result, Section, Sheet
from phxl.template.kit.forms import AMOUNT, DECIMAL_3, DECIMAL_4, PERCENT, PERCENT_1, PERCENT_2, WHOLE, WORD
from phxl.template.kit.formulas import agree, first_of, if_number, unless_blank
from phxl.template.rating import sizes
from phxl.template.rating.pricing.programme import ORDINALS
from phxl.template.rating.shared import NO_CLAIMS, NO_PROFILE, layer_numbers

_RATES = f"[rate1]:[rate{len(ORDINALS)}]"
_FROM_CLAIMS = f'IF(OR({NO_CLAIMS},[attachment]<claims_threshold),"n/a","yes")'
# Title, whether the view applies, and its number and size of claims.
_VIEWS = {
    "burning": ("Burning cost", _FROM_CLAIMS, "years_count,claims_used"),
    "fitted": ("Fitted", _FROM_CLAIMS, "years_count,fit_risk"),
    "exposure": ("Exposure", f'IF({NO_PROFILE},"n/a","yes")', "mixed_count,mixed_risk"),
}


def lay_out() -> Sheet:
    sheet = Sheet(
        "Views", "Views", "Working: each layer by burning cost, fitted curve and exposure", sizes.LAYERS + 3
    )
    sheet.portrait = True
    with sheet.panel(1, 4):
        sheet.value("Return period of the remote loss, in years", "views_period", 200, WHOLE)
    sheet.note(
        "Amounts include any covered claim expenses. The chances and the remote loss are found only for a "
        "view with weight. The remote loss is an average of the views' own, unless the weighted chances "
        "show that it is 0 or the annual limit."
    )
    sheet.table_across(*_terms(), *_prices(), *_chances(), *_checks())
    return sheet


def _terms() -> list[Field]:
    def term(key: str, title: str, formula: str, form: str = AMOUNT) -> Field:
        return Calc(key, title, if_number("[r]", formula), form, name=f"views_{key}s")

    aal = 'IF(ISNUMBER([@programme_aals]),[@programme_aals]*programme_index,"")'
    cap = first_of(
        ("[reinstated]>0", "([reinstated]+1)*[limit]"), ('[aal]=""', '"unlimited"'), otherwise="[aal]"
    )
    return [
        layer_numbers(),
        Section("terms", "The terms, after any index clause"),
        Calc("r", "r", "=[@programme_rs]", DECIMAL_3),
        term("attachment", "Attachment", "[@programme_attachments]*programme_index"),
        term("limit", "Limit", "[@programme_limits]*programme_index"),
        term("top", "Top of the layer", "[attachment]+[limit]"),
        term("aad", "Annual aggregate deductible", "[@programme_aads]*programme_index"),
        term("aal", "Annual aggregate limit", aal),
        *(
            Calc(
                f"rate{n}",
                f"Rate for the {ordinal} reinstatement",
                unless_blank(*[f"[@programme_rates_{n}]"] * 2),
                PERCENT,
            )
            for n, ordinal in enumerate(ORDINALS, 1)
        ),
        Calc("reinstated", "Reinstatements with a rate", if_number("[r]", f"COUNT({_RATES})"), WHOLE),
        term("cap", "Most that is paid in a year", cap),
        Calc("load", "Load for pro rata expenses", "=[@excess_loads]", DECIMAL_4),
        Section("applies", "Whether each view can price it"),
        *(
            Calc(view, title, if_number("[r]", applies), WORD, name=f"views_{view}")
            for view, (title, applies, _) in _VIEWS.items()
        ),
        Section("weights", "Weights"),
        *(
            Calc(f"{view}_weight", title, f"=[@programme_{view}_used]", PERCENT_1)
            for view, (title, *_) in _VIEWS.items()
        ),
    ]


def _three_views(
    block: str, title: str, figure: Callable[[str, str], str], form: str = AMOUNT, if_weighted: bool = False
) -> list[Field]:
    """`figure` is a formula, from the view's key and the start of its arguments."""
    fields: list[Field] = [Section(f"{block}_title", title)]
    for view, (label, _, model) in _VIEWS.items():
        one = figure(view, f"{model},[attachment],[limit]")
        formula = (
            f'=IF(N([{view}_weight]),{one},"")' if if_weighted else f'=IF([{view}]="yes",{one},[{view}])'
        )
        fields.append(Calc(f"{block}_{view}", label, formula, form, name=f"programme_{view}_{block}"))
    # A view with no weight may be n/a, or an error.
    weighted = "+".join(f"IF([{view}_weight]>0,[{view}_weight]*[{block}_{view}],0)" for view in _VIEWS)
    return [*fields, Result(block, "Weighted", if_number("[r]", weighted), form, name=f"views_{block}")]


def _prices() -> list[Field]:
    def price(terms: str) -> Callable[[str, str], str]:
        return lambda _, layer: f"PH_XOL({layer},{terms})*[load]"

    def further(view: str, _: str) -> str:
        # At break-even, the deposit and its reinstatement premiums add up to the expected loss.
        return f"IF(SUM({_RATES})*[pure_{view}]>0,[loss_{view}]/[pure_{view}]-1,0)"

    return [
        *_three_views("premium", "Premium at r, up front", price(f"[r],[aad],[aal],{_RATES}")),
        *_three_views("loss", "Expected loss, after annual terms", price("r_expected,[aad],[cap]")),
        *_three_views("pure", "Break-even premium, up front", price(f"r_expected,[aad],[aal],{_RATES}")),
        *_three_views("further", "Expected reinstatement premium, over the deposit", further, PERCENT_2),
        *_three_views("gross", "Expected loss, before annual terms", price("r_expected")),
    ]


def _chances() -> list[Field]:
    def measure(
        block: str, title: str, name: str, form: str, period: str = '""', load: str = ""
    ) -> list[Field]:
        def figure(_: str, layer: str) -> str:
            return f'PH_XOL_MEASURE({layer},"{name}",{period},[aad],[cap]){load}'

        return _three_views(block, title, figure, form, if_weighted=True)

    # At either end the weighted chances settle it, and an average of quantiles could contradict them.
    settled = first_of(
        ("[exhaust]*views_period>=1", "[cap]*[load]"), ("[attach]*views_period<1", "0"), otherwise="[remote]"
    )
    return [
        *measure("attach", "Chance that it pays anything in a year", "attachment_chance", PERCENT_2),
        *measure("exhaust", "Chance that it pays its annual limit", "exhaustion_chance", PERCENT_2),
        *measure("remote", "The year's loss at the return period", "aep", AMOUNT, "views_period", "*[load]"),
        Result(
            "settled",
            "The same, in line with the chances",
            if_number("[r]", settled),
            AMOUNT,
            name="views_settled",
        ),
    ]


def _checks() -> list[Field]:
    others = {
        "burning": ("The As-if sheet's average", "[@as_if_gross]"),
        "fitted": (
            "Number of claims × size",
            "years_frequency*PH_LAYER(fit_risk,[attachment],[limit],r_expected)*[load]",
        ),
        "exposure": ("The Bands sheet's total", "[@bands_layer_losses]*[load]"),
    }
    fields: list[Field] = [Section("checks", "The loss before annual terms, another way")]
    for view, (title, other) in others.items():
        same = agree((f"[gross_{view}]", f"[other_{view}]"))
        fields += [
            Calc(f"other_{view}", title, f'=IF([{view}]="yes",{other},[{view}])', AMOUNT),
            Check(
                f"check_{view}", f"{_VIEWS[view][0]} agrees with it", if_number(f"[other_{view}]", same), WORD
            ),
        ]
    return fields
