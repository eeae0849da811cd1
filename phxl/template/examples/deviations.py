"""Wang 1997, example 8, and Wang 1998, table 1."""

from collections.abc import Sequence

from phxl.template.examples import pareto
from phxl.template.kit import Axis, Calc, Chart, Check, Printed, Result, Series, Sheet, Table
from phxl.template.kit.forms import FOUR_FIGURES, PERCENT, PERCENT_2, WORD
from phxl.template.kit.formulas import agree

# Attachment, and the printed standard deviation and right-tail deviation.
_WANG_1997 = (
    (0, 256.0, 200.5),
    (1_000, 214.3, 175.2),
    (10_000, 103.9, 94.24),
    (100_000, 29.76, 28.91),
    (1_000_000, 7.584, 7.528),
    (10_000_000, 1.908, 1.904),
    (100_000_000, 0.4793, 0.4791),
    (1_000_000_000, 0.1204, 0.1204),
)
_WANG_1998 = (
    (0, 369.2, 193.1),
    (1_000, 341.3, 238.8),
    (10_000, 85.43, 79.44),
    (100_000, 9.836, 9.755),
    (1_000_000, 0.9983, 0.9975),
    (10_000_000, 0.09998, 0.09998),
)


def lay_out() -> Sheet:
    summary = "The two meet in high layers. Wang 1997, example 8, and Wang 1998, table 1"
    sheet = Sheet("Deviations", "Standard deviation and right-tail deviation", summary, 10, {1: 110})
    with sheet.beside_chart() as slot:
        sheet.heading("The risk of Wang 1997")
        pareto.inputs(sheet, "deviation", 1.2, 2_000, prob=0.1)
        sheet.heading("The risk of Wang 1998")
        pareto.inputs(sheet, "deviation_1998", 2, 1_000, prob=1)
        sheet.skip()
        sheet.note(
            "The right-tail deviation is the price at r = 0.5 less the mean. Unlike the standard deviation, "
            "it adds up over layers."
        )
    table = _layers(sheet, "Wang 1997, example 8", "deviation", _WANG_1997)
    _layers(sheet, "Wang 1998, table 1", "deviation_1998", _WANG_1998)
    sheet.note(pareto.CLOSED_FORM + " The right-tail deviation is that at r = 0.5, less that at r = 1.")
    sheet.charts[slot] = Chart(
        "columns",
        "Standard deviation over right-tail deviation, less 1 (Wang 1997)",
        [Series("Difference", table["attachment"], table["gap"])],
        Axis("Attachment", '[>=1000000]#,##0,,"m";[>=1000]0,"k";0'),
        Axis(form=PERCENT),
    )
    return sheet


def _layers(sheet: Sheet, title: str, prefix: str, rows: Sequence[tuple[int, float, float]]) -> Table:
    sheet.heading(title)
    pareto.risk(sheet, prefix)
    attachments, standard, right_tail = zip(*rows, strict=True)
    measure = f'=PH_MEASURE({prefix}_risk,"{{}}",[attachment],[limit])'
    loaded, mean = (pareto.plain_price(prefix, r) for r in ("0.5", "1"))
    plain = f"=SQRT({prefix}_prob)*{loaded}-{prefix}_prob*{mean}"
    return sheet.table(
        *pareto.layer_fields(prefix, attachments),
        Calc("mean", "Expected loss", measure.format("mean"), FOUR_FIGURES),
        Result("sd", "Standard deviation", measure.format("sd"), FOUR_FIGURES, name=f"{prefix}_standard"),
        Printed("printed_sd", "Printed", standard, "General"),
        Result(
            "tail",
            "Right-tail deviation",
            measure.format("right_tail_deviation"),
            FOUR_FIGURES,
            name=f"{prefix}_right_tail",
        ),
        Printed("printed_tail", "Printed", right_tail, "General"),
        Calc("gap", "Difference", "=[sd]/[tail]-1", PERCENT_2),
        Calc("plain", "Plain Excel right-tail", plain, FOUR_FIGURES),
        Check("check", "Check", agree(("[tail]", "[plain]")), WORD),
    )
