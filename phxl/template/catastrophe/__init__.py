"""The catastrophe workbook, one file a sheet. The sheets refer to one another by defined names."""

from phxl.template.catastrophe import curve, model, programme, quotes, slip, summary, synthetic, workings
from phxl.template.kit import Sheet, styles
from phxl.template.working import market, reading, start

_ADVICE = (
    "Paste a catastrophe model's output on the Model sheet, and enter the layers and any quotes on the "
    "Programme sheet. Curve shows the losses by return period, and Quotes the r that each quote implies.",
    "Every figure here is synthetic: clear the yellow cells, and enter your own.",
)


def lay_out() -> list[Sheet]:
    back, points = workings.lay_out()
    losses, rates = curve.chart(points), quotes.chart(points)
    groups = {
        styles.TEAL: [
            model.lay_out(),
            market.lay_out("Property", "Catastrophe XL", synthetic.DEALS),
            slip.lay_out(),
        ],
        styles.BLUE: [programme.lay_out(), curve.lay_out(losses), quotes.lay_out(rates)],
        styles.ORANGE: [summary.lay_out(losses, rates)],
        styles.GREY: [back, reading.lay_out(model.READING)],
    }
    subtitle = "From a catastrophe model's output to a priced programme, with phxl"
    return start.assemble("Catastrophe workbook", subtitle, _ADVICE, groups)
