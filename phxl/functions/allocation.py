"""The worksheet function that shares the price of a total among its parts."""

from typing import Annotated

from phxl.cells.columns import read_column
from phxl.cells.scenarios import Scenarios, read_scenarios
from phxl.engine.allocation import allocate
from phxl.engine.numerics import Floats
from phxl.functions import arguments
from phxl.functions.arguments import DistortionArg
from phxl.functions.broadcasting import Answer
from phxl.functions.registry import worksheet_function


@worksheet_function(
    group="Programmes",
    example="=PH_ALLOCATE({0,10;20,10;10,20;80,30}, 0.7)",
    formula="each column's mean, with the chance of each row total t replaced by"
    " g(P(total >= t)) - g(P(total > t))",
    returns_table=True,
)
def PH_ALLOCATE(
    scenarios: Annotated[
        Scenarios,
        arguments.whole_range(read_scenarios, "Losses: a row for each scenario, a column for each part."),
    ],
    r: DistortionArg,
    weights: Annotated[
        Floats | None,
        arguments.whole_range(read_column, "The chance or weight of each row. Omit it for equal ones."),
    ] = None,
) -> Answer:
    """A row of each column's share of the price of the row totals. The shares add up to that price."""
    shares = allocate(scenarios.data, r, scenarios.weights(weights))
    # Any other column between two parts keeps its place, so that the shares line up under their columns.
    by_column = dict(zip(scenarios.columns, shares.value.tolist(), strict=True))
    row = [by_column.get(column, "") for column in range(min(by_column), max(by_column) + 1)]
    return Answer([row], shares.method, float(shares.error))
