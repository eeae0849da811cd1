"""The worksheet function that takes a year loss table through a programme."""

from typing import Annotated, Any

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.columns import read_column, read_limits, rows_of_layers
from phxl.cells.reading import understand_risk
from phxl.engine.catastrophe.year_table import DatedSample, Years, YearTable
from phxl.engine.numerics import EPS, Floats
from phxl.engine.risks import Risk
from phxl.functions import cautions
from phxl.functions.annual import MOST_LAYERS, claim_count
from phxl.functions.arguments import whole_range
from phxl.functions.broadcasting import Answer
from phxl.functions.registry import worksheet_function

HEADER = ["Return period", "Gross", "Ceded", "Net"]


@worksheet_function(
    group="Programmes",
    example='=PH_GROSS_NET("years(n=10)", {"Year","Loss";1,30;1,45;4,12;7,80;9,25}, 20, 40, {5;10})',
    formula="each layer applies to each row; a year's total to it is cut to its annual terms and multiplied "
    "by its share; net is gross less ceded in each year; each column is the (n / return period)-th "
    "largest year",
    returns_table=True,
    cautions=cautions.on_gross_net,
)
def PH_GROSS_NET(
    frequency: Annotated[Risk, whole_range(understand_risk, 'The years simulated, such as "years(n=1000)".')],
    severity: Annotated[Risk, whole_range(understand_risk, "A year loss table, headed Year and Loss.")],
    attachments: Annotated[Floats, whole_range(read_column, "A column: where each layer starts.")],
    limits: Annotated[
        Floats, whole_range(read_limits, 'A column: each limit for one event, or "unlimited".')
    ],
    return_periods: Annotated[Floats, whole_range(read_column, "A column of return periods, in years.")],
    shares: Annotated[
        Floats | None, whole_range(read_column, "Each layer's share placed, or one for all. A blank is 100%.")
    ] = None,
    aads: Annotated[
        Floats | None, whole_range(read_column, "Each annual aggregate deductible, or one for all.")
    ] = None,
    aals: Annotated[
        Floats | None,
        whole_range(
            read_limits, "Each annual aggregate limit, or one for all: (reinstatements + 1) x limit."
        ),
    ] = None,
) -> Answer:
    """From a year loss table: gross, ceded and net losses at each return period, and their means."""
    # Imported here, to keep the FFT off the path to a first cell.
    from phxl.engine.annual.terms.gross_net import PlacedLayers, gross_ceded_net, periods_and_mean

    claim_count(frequency, severity)
    table = severity.by_year if isinstance(severity, DatedSample) else severity
    if not (isinstance(frequency, Years) and isinstance(table, YearTable)):
        raise CellError(
            VALUE,
            'it needs a year loss table, with columns headed "year" and "loss", and a frequency such as'
            ' "years(n=1000)". For one layer of any other model, use PH_XOL_MEASURE',
        )
    used = rows_of_layers(attachments, limits, MOST_LAYERS)
    optional = (("shares", shares, 1.0), ("aads", aads, 0.0), ("aals", aals, np.inf))
    terms = (attachments, limits, *(_for_each_layer(*column, attachments.size) for column in optional))
    yearly = gross_ceded_net(table, frequency, PlacedLayers(*(column[used] for column in terms)))
    asked = np.flatnonzero(~np.isnan(return_periods))
    if not asked.size:
        raise CellError(VALUE, "return_periods: it is blank: give at least one, such as 200")
    periods = return_periods[asked]
    *found, means = np.array([periods_and_mean(table, frequency, row, periods) for row in yearly]).T.tolist()
    rows: list[list[Any]] = [[""] * len(HEADER) for _ in return_periods]
    for row, period, figures in zip(asked, periods.tolist(), found, strict=True):
        rows[row] = [period, *figures]
    notes = [
        "Each column is in its own order, so ceded and net need not add up to gross, except in the mean."
    ]
    return Answer(
        [list(HEADER), *rows, ["Mean", *means]], "the years in order of each total", 64 * EPS, notes
    )


def _for_each_layer(name: str, column: Floats | None, blank: float, layers: int) -> Floats:
    if column is not None and column.size not in (1, layers):
        raise CellError(
            VALUE,
            f"{name}: it has {column.size:,} cells for {layers:,} attachments:"
            " make the ranges the same length, or give one cell for all",
        )
    return np.broadcast_to(blank if column is None else np.where(np.isnan(column), blank, column), layers)
