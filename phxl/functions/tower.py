"""The worksheet function that sets a quoted programme against one best-fitting r."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np

from phxl.cell_error import NUM, CellError
from phxl.cells.columns import read_column, read_limits, rows_of_layers
from phxl.cells.reading import understand_risk
from phxl.engine.errors import NoAnswer, shown
from phxl.engine.estimate import Estimate
from phxl.engine.numerics import Floats
from phxl.engine.risks import EventTable, Risk
from phxl.functions import arguments
from phxl.functions.annual import claim_count
from phxl.functions.broadcasting import Answer
from phxl.functions.registry import worksheet_function

HEADER = [
    "Attachment", "Limit", "Quote", "Expected loss", "Rate on line", "Multiple", "Implied r",
    "Fitted r", "Fitted premium", "Rich or cheap",
]  # fmt: skip
MOST_LAYERS = 1000

Result = float | CellError


@worksheet_function(
    group="Programmes",
    example='=PH_TOWER("pareto(alpha=1.5, lambda=1m, prob=0.3)", {1000000;2000000;5000000},'
    " {1000000;3000000;5000000}, {130000;190000;140000})",
    formula="the fitted r has the least sum over the quotes of ln(quote / price)^2;"
    " rich or cheap is quote / fitted premium - 1",
    returns_table=True,
)
def PH_TOWER(
    risk: Annotated[
        Risk, arguments.whole_range(understand_risk, "The loss; with a frequency, the size of one claim.")
    ],
    attachments: Annotated[Floats, arguments.whole_range(read_column, "A column: where each layer starts.")],
    limits: Annotated[Floats, arguments.whole_range(read_limits, 'A column: each limit, or "unlimited".')],
    premiums: Annotated[
        Floats,
        arguments.whole_range(read_column, "A column: each quote. Leave a layer blank to have it priced."),
    ],
    frequency: Annotated[
        Risk | None,
        arguments.RISK.saying(
            "The number of claims a year. Omit it for a single loss, or an event loss table."
        ),
    ] = None,
) -> Answer:
    """A table of a quoted programme: each layer's implied r, and its premium at the one r that fits best."""
    # Imported on use, to keep annual totals off the path to a first cell.
    from phxl.engine.programme import Programme

    if isinstance(risk, EventTable):
        frequency = claim_count(frequency, risk)
    used = rows_of_layers(attachments, limits, MOST_LAYERS, premiums=premiums)
    quotes = premiums[used]
    if (quotes <= 0).any():
        least = shown(float(np.nanmin(quotes)))
        raise CellError(NUM, f"premiums: a quote is {least}, but must be above 0, or blank")
    programme = Programme(risk, frequency, attachments[used], limits[used])
    attempt = _Attempts()
    layers = range(used.size)
    expected = [attempt(programme.price, 1.0, [i]) for i in layers]
    quoted = [i for i in layers if not np.isnan(quotes[i])]
    implied = {i: attempt(programme.implied_r, quotes[[i]], [i]) for i in quoted}
    # No r moves the price of a layer that no loss reaches, so its quote says nothing about r.
    telling = [i for i in quoted if isinstance(loss := expected[i], float) and loss > 0]
    fitted: Result = CellError(
        NUM, "there is no quote to fit r to: give one for a layer that losses can reach"
    )
    if telling:
        own = [r if isinstance(r := implied[i], float) else np.nan for i in telling]
        fitted = programme.best_r(quotes[telling], np.array(own), telling)

    rows: list[list[Any]] = [[""] * len(HEADER) for _ in attachments]
    for i, row in enumerate(used.tolist()):
        start, width, quote = float(attachments[row]), float(limits[row]), float(quotes[i])
        premium = attempt(programme.price, fitted, [i]) if isinstance(fitted, float) else fitted
        rows[row][:4] = start, width if width < np.inf else "unlimited", "", expected[i]
        rows[row][7:9] = fitted, premium
        if i in implied:
            rows[row][2] = quote
            rows[row][4:7] = (
                _ratio(quote, width) if width < np.inf else "",
                _ratio(quote, expected[i]),
                implied[i],
            )
            rows[row][9] = _ratio(quote, premium, less=1.0)
    notes = [f"r is fitted to {len(telling)} of the {len(quoted)} quotes."]
    return Answer([list(HEADER), *rows], "; ".join(attempt.methods), attempt.error, notes)


class _Attempts:
    """Calculates one cell of the table, and keeps the methods and the largest error."""

    def __init__(self) -> None:
        self.methods: dict[str, None] = {}
        self.error = 0.0

    def __call__(self, calculate: Callable[..., Estimate], *inputs: Any) -> Result:
        try:
            estimate = calculate(*inputs)
        except NoAnswer as failure:
            return CellError(NUM, str(failure))
        self.methods.update(dict.fromkeys(estimate.method.split("; ")))
        self.error = max(self.error, float(np.max(estimate.error)))
        return estimate.value.item()


def _ratio(top: float, bottom: Result, less: float = 0.0) -> Result:
    if isinstance(bottom, CellError):
        return bottom
    if not top < bottom * 1e300:
        return CellError(
            NUM, "the quote is set against an amount of 0: check that losses can reach the layer"
        )
    return top / bottom - less
