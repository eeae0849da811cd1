"""The claims' excess over the foot and the top of each layer, and the expenses that go with it."""

from phxl.template.kit import Calc, Field, Result, Sheet, Table
from phxl.template.kit.forms import AMOUNT, DECIMAL_4, GENERAL
from phxl.template.kit.formulas import first_of, unless_blank
from phxl.template.rating import sizes
from phxl.template.rating.shared import layer_numbers

_PRO_RATA = 'claims_treatment="Pro rata"'


def lay_out() -> Sheet:
    summary = "Working: a layer's loss is the claims' excess over its foot, less their excess over its top"
    sheet = Sheet("Excess", "Excess", summary, sizes.LAYERS + 1, {1: 270})
    sheet.portrait = True
    sheet.heading("All years observed, at their own volume")
    totals = sheet.table_across(*_totals(), label_span=1)
    sheet.note(
        "Pro rata, each claim's expenses fall on a layer in the same share as its loss. All three views take "
        "the layer's load from here. A layer that no claim reaches takes that of all the claims used."
    )
    for end in ("foot", "top"):
        _by_year(sheet, totals, end)
    return sheet


def _totals() -> list[Field]:
    def step(key: str, title: str, formula: str) -> Field:
        return Calc(key, title, unless_blank("[foot]", formula), AMOUNT)

    def expenses_above(point: str) -> str:
        # Adding 1 to a loss of 0 avoids dividing by it, and it is above no layer.
        share = f"(claims_losses>{point})*(1-{point}/(claims_losses+(claims_losses=0)))"
        return f"IF({_PRO_RATA},SUMPRODUCT({share}*ISNUMBER(claims_used),claims_trended_expenses),0)"

    load = first_of(
        ('[@views_attachments]=""', '""'),
        ("N([loss])>0", "[total]/[loss]"),
        otherwise=f"1+IF({_PRO_RATA},claims_expense_share,0)",
    )
    return [
        layer_numbers(),
        Calc("foot", "Its foot", '=IF([@views_burning]="yes",[@views_attachments],"")', AMOUNT),
        step("top", "Its top", "[@views_tops]"),
        step("loss", "Loss to the layer", "[@excess_foot_totals]-[@excess_top_totals]"),
        step("above_foot", "Pro rata expenses above its foot", expenses_above("[foot]")),
        step("above_top", "Pro rata expenses above its top", expenses_above("[top]")),
        Result(
            "total",
            "Loss and expenses to the layer",
            unless_blank("[foot]", "[loss]+[above_foot]-[above_top]"),
            AMOUNT,
            name="excess_totals",
        ),
        Result("load", "Load for pro rata expenses", load, DECIMAL_4, name="excess_loads"),
    ]


def _by_year(sheet: Sheet, totals: Table, end: str) -> None:
    sheet.heading(f"The claims' excess over the {end} of each layer")
    layers = []
    for index in range(sizes.LAYERS):
        point = totals.at(end, index).fixed_row
        larger = f'claims_years,[year],claims_used,">"&{point}'
        excess = f"SUMIFS(claims_used,{larger})-{point}*COUNTIFS({larger})"
        key = f"layer{index}"
        total = unless_blank(point, f"SUM([{key}:])")
        formula = f'=IF(OR([year]="",{point}=""),"",{excess})'
        layers.append(Calc(key, f"Layer {index + 1}", formula, AMOUNT, name=by_year(end, index), total=total))
    year = Calc("year", "Year", "=[@years_list]", GENERAL, total="Total")
    table = sheet.table(year, *layers, size=sizes.YEARS, in_use="year")
    sheet.names[f"excess_{end}_totals"] = table.at("layer0", -1).to(table.at(layers[-1].key, -1))


def by_year(end: str, index: int) -> str:
    """The name of one layer's column."""
    return f"excess_{end}_{index + 1}"
