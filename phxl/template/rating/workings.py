"""The words and the chart points that the other sheets present."""

from phxl.template.kit import Axis, Calc, Chart, Field, Header, Label, Section, Series, Sheet
from phxl.template.kit.forms import (
    AMOUNT,
    DECIMAL_2,
    GENERAL,
    PERCENT,
    PERCENT_1,
    PERCENT_2,
    SHORT_AMOUNT,
    WHOLE,
    WORD,
)
from phxl.template.kit.formulas import first_of, if_number, unless_blank
from phxl.template.rating import sizes, synthetic
from phxl.template.rating.pricing.programme import ORDINALS
from phxl.template.rating.shared import layer_numbers
from phxl.template.working import summary

_POINTS = 25
_STILL_SYNTHETIC = {
    "claims": 'claims_synthetic<>""',
    "risk profile": 'exposure_synthetic<>""',
    "curves": 'COUNTIF(bands_curves,"Synthetic*")>0',
    "deals": 'market_synthetic<>""',
    "quotes": f"SUMPRODUCT(COUNTIF(programme_quotes,{{{','.join(map(str, synthetic.QUOTES))}}}))>0",
}


def lay_out() -> tuple[Sheet, Chart, Chart, Chart]:
    """The sheet, and the charts of the tower, the tail and the exposure curve."""
    sheet = Sheet(
        "Workings", "Workings", "Working: the charts' points and the Summary's words", sizes.LAYERS + 3
    )
    sheet.portrait = True
    tower = _tower(sheet)
    top = sheet.row
    with sheet.panel(1, 7):
        tail = _tail(sheet)
    with sheet.panel(9, 13, top):
        summary.synthetic_sources(sheet, _STILL_SYNTHETIC)
    return sheet, tower, tail, _curve(sheet)


def _tower(sheet: Sheet) -> Chart:
    def step(key: str, title: str, formula: str, form: str = AMOUNT, name: str = "") -> Field:
        return Calc(key, title, unless_blank("[attachment]", formula), form, name=name, wrap=key == "rates")

    def short(amount: str) -> str:
        """2.5m or 750k, in any locale."""
        return f'IF({amount}>=1000000,{amount}/1000000&"m",IF({amount}>=1000,{amount}/1000&"k",{amount}))'

    def rate(number: int) -> Field:
        cell = f"[@programme_rates_{number}]"
        words = f'IF(ISNUMBER({cell}),", "&ROUND(100*{cell},4)&"%","")'
        return step(f"rate{number}", f"Its {ORDINALS[number - 1]} reinstatement", words, WORD)

    numbers = range(1, len(ORDINALS) + 1)
    listed = "&".join(f"[rate{number}]" for number in numbers)
    rates = first_of(
        ('[rate1]<>""', f"MID({listed},3,99)"), ("[@programme_aals]=[limit]", '"none"'), otherwise='"free"'
    )
    weights = '&" / "&'.join(
        f"ROUND(100*[@programme_{view}_used],0)" for view in ("burning", "fitted", "exposure")
    )
    attachment = '=IF(COUNT([@programme_attachments],[@programme_limits])=2,[@programme_attachments],"")'
    table = sheet.table_across(
        layer_numbers(),
        Section("chart", "The chart of the programme"),
        Calc("attachment", "Attachment", attachment, AMOUNT),
        step("limit", "Limit", "[@programme_limits]"),
        step("below", "Top of the layers before it", "MAX([top<])", name="workings_below"),
        step("top", "Top of the tower so far", "MAX([attachment]+[limit],[below])"),
        step("gap", "Gap beneath it", "MAX([attachment]-[below],0)"),
        step("height", "Its height", "[top]-[below]-[gap]"),
        Section("words", "In words"),
        step("short_limit", "Limit", short("[limit]"), WORD),
        step("short_attachment", "Attachment", short("[attachment]"), WORD),
        step("label", "Its name", '[short_limit]&" xs "&[short_attachment]', WORD, "programme_labels"),
        *map(rate, numbers),
        step("rates", "Its reinstatements", rates, WORD, "programme_reinstatement_terms"),
        step("weights", "Its weights", weights, WORD, "workings_weights"),
    )
    series = []
    for index in range(sizes.LAYERS):
        one = table.at("number", 0)
        series.append(Series("Gap", one, table.at("gap", index), "gap"))
        series.append(Series(table.at("label", index), one, table.at("height", index)))
    return Chart("tower", "The programme", series, Axis(), Axis(form=SHORT_AMOUNT, low=0))


def _tail(sheet: Sheet) -> Chart:
    sheet.heading("The chart of the tail")
    # From the smallest claim to the largest, evenly on the chart's log scale.
    rank = if_number("years_frequency", "ROUND(claims_count^[height],0)")
    points = sheet.table(
        Label("point", "Point", range(1, _POINTS + 1), WHOLE),
        Calc("height", "Its height on the scale", "=1-([point]-1)/(MAX([point:])-1)", DECIMAL_2),
        Calc("rank", "Rank, largest first", rank, WHOLE),
        Calc("amount", "Trended claim", if_number("[rank]", "LARGE(claims_used,[rank])"), AMOUNT),
        Calc(
            "multiple", "Multiple of the smallest", if_number("[rank]", "[amount]/MIN([amount:])"), DECIMAL_2
        ),
        Calc(
            "observed", "Share of claims above", if_number("[rank]", "([rank]-0.5)/claims_count"), PERCENT_2
        ),
        Calc("fitted", "Fitted chance", if_number("[rank]", "PH_SURVIVAL(fit_curve,[amount])"), PERCENT_2),
    )
    return Chart(
        "lines",
        "The tail, on log scales",
        [
            Series("Claims", points["multiple"], points["observed"], "points"),
            Series("Fitted", points["multiple"], points["fitted"]),
        ],
        Axis("Size, as a multiple of the smallest claim used", GENERAL, log=True, low=1),
        Axis("Chance that a claim is larger", GENERAL, log=True, high=1),
    )


def _curve(sheet: Sheet) -> Chart:
    sheet.heading("The curve of the band with the largest sum")
    with sheet.panel(1, 3):
        band = if_number("exposure_frequency", "MATCH(MAX(exposure_sums),exposure_sums,0)")
        sheet.value("Band", "exposure_shown", band, WHOLE)
    below = "PH_LAYER(INDEX(bands_policies,exposure_shown),0,[amount],r_expected)"
    curve = sheet.table_across(
        Header("x", "Share of its limit", (0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1), PERCENT),
        Calc(
            "amount", "Amount", if_number("exposure_shown", "[x]*INDEX(bands_limits,exposure_shown)"), AMOUNT
        ),
        Calc("below", "Mean loss below it", if_number("[amount]", below), AMOUNT),
        Calc("g", "Share of the loss", if_number("[below]", "[below]/MAX([below:])"), PERCENT_1),
        label_span=2,
    )
    return Chart(
        "lines",
        "The curve of the band with the largest sum",
        [Series("Curve", curve["x"], curve["g"], "both")],
        Axis("Share of the limit", PERCENT, low=0, high=1),
        Axis("Share of the loss below it", PERCENT, low=0, high=1),
    )
