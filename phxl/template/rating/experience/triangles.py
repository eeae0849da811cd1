"""The loss run's triangles, and the totals from which their link ratios come."""

from xlsxwriter.utility import xl_col_to_name

from phxl.template.kit import Calc, Sheet
from phxl.template.kit.forms import AMOUNT, GENERAL, WHOLE, WORD
from phxl.template.kit.formulas import padded, unless_blank
from phxl.template.kit.grid import Area
from phxl.template.kit.styles import Style
from phxl.template.rating import sizes
from phxl.template.rating.experience.loss_run import COLUMN_NAMES
from phxl.template.working.reading import Reading

_PRINTED_AGES = 15
_ABOVE = "triangles_threshold,"


def ages() -> int:
    """One more than can be used, to show whether the run is longer."""
    return sizes.YEARS + 1


def _arguments(measure: str, layer: str = _ABOVE) -> str:
    return f'loss_run_table,"{measure}",{layer},{COLUMN_NAMES},claims_trend,claims_renewal_year'


READING = Reading("history", "The loss run's history", "run_read", f'"PH_TRIANGLE",{_arguments("count")}')


def lay_out() -> Sheet:
    summary = "The loss run's claims by year and age, trended, without expenses or policy limits"
    widths = dict.fromkeys(range(2, ages() + 2), 84) | {1: 110}
    sheet = Sheet("Triangles", "Triangles", summary, ages() + 1, widths)
    sheet.portrait, sheet.repeated_row = True, 0
    sheet.last_printed_column = min(_PRINTED_AGES, ages()) + 1
    with sheet.panel(1, 5):
        _basis(sheet)
    counts = _triangle(sheet, "Number of claims above the threshold", "count")
    _totals(sheet, "count", counts, counts)
    title = '="Loss to "&IF(development_has_layer,INDEX(programme_labels,development_layer),"the layer")'
    losses = _triangle(sheet, title, "loss", "development_foot,development_limit", "development_has_layer")
    _totals(sheet, "loss", losses, losses)
    before = _triangle(sheet, "Claims above it at this age and the last: their amounts then", "known_before")
    after = _triangle(sheet, "The same claims: their amounts now", "known_after")
    _totals(sheet, "growth", before, after, shift=1)
    return sheet


def _basis(sheet: Sheet) -> None:
    threshold = "=claims_threshold/(1+claims_included*N(claims_expense_rate))"
    sheet.value("Threshold, without expenses", "triangles_threshold", threshold, AMOUNT)
    sheet.value("Ages", "triangles_ages", "=COUNT(INDEX(triangles_count,1,0))", WHOLE)
    latest = "=IF(triangles_ages=0,0,MIN(INDEX(triangles_count,0,1))+triangles_ages-1)"
    sheet.value("Year of the latest valuation", "triangles_latest", latest, WHOLE)
    first = sheet.value("Year of the first valuation", "triangles_first", None, WHOLE)
    # Before the first valuation a triangle shows 0, which is not a count.
    cells = "triangles_count_cells"
    seen = f"MIN(IF(ISNUMBER({cells}),IF({cells}>0,triangles_years+triangles_count_ages-1)))"
    sheet.arrays[first] = f"=IF(history_starts_late,{seen},MIN(triangles_years))"
    own = 'MID(history_warnings,FIND("valuation: ",history_warnings&"valuation: "),999)'
    sheet.text("Warnings on the valuations", "triangles_warnings", f"={own}", 4)
    for label, name, words in (
        ("They start after the first year", "history_starts_late", "The first is in"),
        ("A later year has none", "history_has_gap", "There is none in"),
    ):
        sheet.value(label, name, f'=ISNUMBER(FIND("{words}",triangles_warnings))', WORD)


def _triangle(
    sheet: Sheet, title: str, measure: str, layer: str = _ABOVE, wanted: str = "history_read"
) -> Area:
    sheet.heading(title)
    size = ages() + 1
    call = f"PH_TRIANGLE({_arguments(measure, layer)})"
    sheet.array(
        "=" + padded(wanted, call, size, size), size, (GENERAL, *[AMOUNT] * ages()), f"triangles_{measure}"
    )
    area = sheet.names[f"triangles_{measure}"]
    for row, column in area.cells():
        if row > area.top:
            sheet.cells[row, column] = (None, Style("calc", AMOUNT if column > 1 else GENERAL, bare=True))
    if measure == "count":
        sheet.names["triangles_years"] = sheet.area(area.top + 1, 1, ages())
        sheet.names["triangles_count_ages"] = sheet.area(area.top, 2, 1, ages())
        sheet.names["triangles_count_cells"] = sheet.area(area.top + 1, 2, ages(), ages())
    return area


def _totals(sheet: Sheet, name: str, before: Area, after: Area, shift: int = 0) -> None:
    """For each age, over the years valued both then and a year later. `before` may be `shift` ages on."""

    def column(triangle: Area, age: int) -> str:
        letters = xl_col_to_name(triangle.left + age)
        return f"{letters}${triangle.top + 2}:{letters}${triangle.bottom + 1}"

    valued = f'{sheet.names["triangles_years"].local},">"&[skipped]'
    each = range(1, sizes.YEARS + 1)
    now = [f'SUMIFS({column(before, age + shift)},{valued},{column(after, age + 1)},">=0")' for age in each]
    then = [f"SUMIFS({column(after, age + 1)},{valued})" for age in each]
    sheet.table_across(
        Calc("age", "Age", '=IF(COLUMNS([age<])<triangles_ages,COLUMNS([age<]),"")', WHOLE),
        Calc("skipped", "Years after", unless_blank("[age]", "triangles_first-[age]"), WHOLE),
        *(
            Calc(
                key,
                title,
                [unless_blank("[age]", one) for one in sums],
                AMOUNT,
                name=f"triangles_{name}_{key}",
            )
            for key, title, sums in (("from", "At that age", now), ("to", "A year later", then))
        ),
        label_span=1,
    )
