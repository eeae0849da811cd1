"""The broker's rating workbook, one file a sheet. The sheets refer to one another by defined names."""

from phxl.template.kit import Sheet, styles
from phxl.template.rating import sizes, summary, workings
from phxl.template.rating.experience import (
    as_if,
    claims,
    development,
    excess,
    fit,
    listing,
    loss_run,
    triangles,
    years,
)
from phxl.template.rating.exposure import bands, curves, profile
from phxl.template.rating.pricing import programme, quotes, slip, views
from phxl.template.working import market, reading, start


def lay_out() -> list[Sheet]:
    back, tower, tail, curve = workings.lay_out()
    claims_sheet, typed = claims.lay_out()
    listed, call = listing.lay_out(typed)
    experience = [loss_run.lay_out(), claims_sheet, development.lay_out(), years.lay_out(), fit.lay_out(tail)]
    inputs = [*experience, profile.lay_out(curve), curves.lay_out()]
    runs = [listed, triangles.lay_out(), reading.lay_out(call, triangles.READING)]
    groups = {
        styles.TEAL: [*inputs, market.lay_out("Property", "Per risk XL")],
        styles.BLUE: [programme.lay_out(tower), slip.lay_out(), as_if.lay_out(), quotes.lay_out()],
        styles.ORANGE: [summary.lay_out(tower, tail)],
        styles.GREY: [*runs, views.lay_out(), bands.lay_out(), excess.lay_out(), back],
    }
    advice = (
        "Work through the green and blue sheets from left to right, and print the Summary. The grey sheets "
        "show the working. The claims, the risk profile, the curves, the deals and the quotes are "
        "synthetic: clear them, and paste your own.",
        f"There is room for a loss run of {sizes.RUN_ROWS:,} rows, {sizes.CLAIMS:,} claims over "
        f"{sizes.YEARS} years, {sizes.BANDS} profile bands, {market.DEALS} deals and {sizes.LAYERS} layers.",
    )
    title = "From claims and quotes to a priced excess-of-loss programme, with phxl"
    return start.assemble("Rating workbook", title, advice, groups)
