"""The quota share workbook, one file a sheet. The sheets refer to one another by defined names."""

from phxl.template.kit import Sheet, styles
from phxl.template.quota_share import (
    history,
    loss_ratio,
    results,
    stop_loss,
    summary,
    synthetic,
    table,
    terms,
    workings,
)
from phxl.template.working import market, reading, start

_ADVICE = (
    "Describe the year's loss ratio: from your History, from a Table, or as attritional, large and "
    "catastrophe losses. Enter one or two sets of Terms. Results then values each term, and gives the r "
    "that the terms imply. Stop loss prices layers of the same loss ratio.",
    "Every figure here is synthetic: clear the yellow cells, and enter your own.",
)


def lay_out() -> list[Sheet]:
    (first, first_line), (second, second_line) = (workings.lay_out(name) for name in terms.SETS)
    charts = results.charts(first_line, second_line)
    groups = {
        styles.TEAL: [
            history.lay_out(),
            table.lay_out(),
            loss_ratio.lay_out(),
            market.lay_out("Motor", "Quota share", synthetic.DEALS),
        ],
        styles.BLUE: [terms.lay_out(), results.lay_out(charts), stop_loss.lay_out()],
        styles.ORANGE: [summary.lay_out(charts)],
        styles.GREY: [first, second, reading.lay_out(loss_ratio.READING)],
    }
    subtitle = "From a history of premiums and losses to the terms of a quota share or stop loss, with phxl"
    return start.assemble("Quota share workbook", subtitle, _ADVICE, groups)
