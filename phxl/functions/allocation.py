"""The worksheet function that shares the price of a total among its parts."""

from typing import Annotated

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.block import read_block
from phxl.cells.columns import beside, read_column
from phxl.cells.layout import TOTAL, Layout, read_layout
from phxl.cells.understood import Understood
from phxl.cells.values import Cell, quoted
from phxl.engine.allocation import allocate
from phxl.engine.numerics import Floats
from phxl.functions import arguments
from phxl.functions.arguments import DistortionArg
from phxl.functions.broadcasting import Answer
from phxl.functions.registry import worksheet_function


def _read_scenarios(value: Cell) -> Understood[Layout]:
    layout = read_layout(read_block(value))
    data = layout.complete()
    for column, header in enumerate(layout.headers):
        is_sum = data.shape[1] > 1 and np.allclose(2 * data[:, column], data.sum(axis=1), 1e-9, 0)
        if is_sum and TOTAL.search(header.lower()):
            raise CellError(
                VALUE, f"the column {quoted(header)} is the sum of the others: leave it out of the range"
            )
    return Understood(layout, "{:,} scenarios of {:,} parts".format(*data.shape), layout.notes)


@worksheet_function(
    group="Programmes",
    example="=PH_ALLOCATE({0,10;20,10;10,20;80,30}, 0.7)",
    formula="each column's mean, with the chance of each row total t replaced by"
    " g(P(total >= t)) - g(P(total > t))",
    returns_table=True,
)
def PH_ALLOCATE(
    scenarios: Annotated[
        Layout,
        arguments.whole_range(_read_scenarios, "Losses: a row for each scenario, a column for each part."),
    ],
    r: DistortionArg,
    weights: Annotated[
        Floats | None,
        arguments.whole_range(read_column, "The chance or weight of each row. Omit it for equal ones."),
    ] = None,
) -> Answer:
    """A row of each column's share of the price of the row totals. The shares add up to that price."""
    if weights is None or np.isnan(weights).all():
        chances: Floats = np.ones(len(scenarios.data))
    else:
        chances = beside(scenarios, weights, "weights")
        if np.isnan(chances).any():
            place = scenarios.name(int(np.argmax(np.isnan(chances))), 0)
            raise CellError(VALUE, f"weights: the scenario at {place} has none: give every scenario a weight")
    shares = allocate(scenarios.data, r, chances)
    # A blank column between two parts keeps its place, so that the shares line up under their columns.
    by_column = dict(zip(scenarios.columns.tolist(), shares.value.tolist(), strict=True))
    row = [by_column.get(column, "") for column in range(min(by_column), max(by_column) + 1)]
    return Answer([row], shares.method, float(shares.error))
