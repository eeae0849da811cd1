"""What each past year would have cost each layer, in plain Excel formulas."""

from collections.abc import Callable

from phxl.template.kit import Calc, Sheet, Table
from phxl.template.kit.forms import AMOUNT, DECIMAL_3, GENERAL
from phxl.template.kit.formulas import first_of
from phxl.template.rating.shared import LAYERS, YEARS, of_layer


def lay_out() -> Sheet:
    summary = "What each past year would have cost each layer, at the renewal's prices and volume"
    sheet = Sheet("As-if", "As-if record", summary, LAYERS + 2)
    sheet.portrait = True
    sheet.note(
        "Before annual terms, the average is the burning cost on the Programme sheet. After them the two "
        "differ: this sheet applies the terms to the few years that happened, and the Programme sheet to "
        "every year that the same claims could make. Averages are weighted by volume."
    )
    before = _record(sheet, "Before annual terms", "as_if_gross", lambda number, _: _layer_total(number))

    def after_terms(number: int, index: int) -> str:
        net = f"MAX({before.cell(f'layer{number}', index)}-{of_layer('programme_aads', number)},0)"
        # MIN passes over the word "unlimited".
        return f"MIN({net},{of_layer('programme_annual_limits', number)})"

    _record(sheet, "After the annual deductible and limit", "as_if_net", after_terms)
    return sheet


def _layer_total(number: int) -> str:
    def excess_of(amount: str) -> str:
        larger = f'claims_years,[year],claims_used,">"&{amount}'
        return f"(SUMIFS(claims_used,{larger})-{amount}*COUNTIFS({larger}))"

    attachment, limit = of_layer("programme_attachments", number), of_layer("programme_limits", number)
    return f"({excess_of(attachment)}-{excess_of(f'({attachment}+{limit})')})/[weight]"


def _record(sheet: Sheet, title: str, name: str, loss: Callable[[int, int], str]) -> Table:
    sheet.heading(title)
    layers = []
    for number in range(1, LAYERS + 1):
        # The burning cost is blank for an unused layer, and n/a for one below the threshold.
        view = of_layer("programme_burning_gross", number)
        not_priced = (f"NOT(ISNUMBER({view}))", view)
        losses = [
            first_of(('[year]=""', '""'), not_priced, otherwise=loss(number, index)) for index in range(YEARS)
        ]
        average = first_of(not_priced, otherwise=f"SUMPRODUCT([layer{number}:],[weight:])/years_observed")
        layers.append(Calc(f"layer{number}", f"Layer {number}", losses, AMOUNT, total=average))
    rows = range(1, YEARS + 1)
    table = sheet.table(
        Calc("year", "Year", [f"=INDEX(years_list,{row})" for row in rows], GENERAL, total="Average"),
        Calc("weight", "Volume", [f"=INDEX(years_weights,{row})" for row in rows], DECIMAL_3),
        *layers,
    )
    sheet.names[name] = table.at("layer1", YEARS).to(table.at(f"layer{LAYERS}", YEARS))
    return table
