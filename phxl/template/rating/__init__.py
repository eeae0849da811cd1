"""The broker's rating workbook, one file a sheet. The sheets refer to one another by defined names."""

from phxl.template.kit import Sheet, styles
from phxl.template.rating import (
    as_if,
    claims,
    exposure,
    fit,
    market,
    programme,
    quotes,
    start,
    summary,
    workings,
    years,
)


def lay_out() -> list[Sheet]:
    back, tail_points = workings.lay_out()
    fitted, priced = fit.lay_out(tail_points), programme.lay_out()
    # The summary repeats the tower and the tail.
    page = summary.lay_out(*priced.charts.values(), *fitted.charts.values())
    groups = {
        styles.TEAL: [claims.lay_out(), years.lay_out(), fitted, exposure.lay_out(), market.lay_out()],
        styles.BLUE: [priced, as_if.lay_out(), quotes.lay_out()],
        styles.ORANGE: [page],
        styles.GREY: [back],
    }
    for colour, group in groups.items():
        for sheet in group:
            sheet.tab_colour = colour
    sheets = [sheet for group in groups.values() for sheet in group]
    return [start.lay_out(sheets), *sheets]
