"""A range of cells as a risk: a sample, a table of chances, a return-period curve or an event loss table."""

import re
from collections.abc import Callable

import numpy as np

from phxl.cell_error import NUM, VALUE, CellError
from phxl.cells.block import Block
from phxl.cells.layout import Layout, extent, read_layout
from phxl.cells.understood import Understood
from phxl.cells.values import quoted, tidy
from phxl.engine.errors import shown
from phxl.engine.numerics import Floats, Mask
from phxl.engine.risks import EventTable, ReturnPeriodCurve, Risk, sample, table
from phxl.engine.risks.discrete import from_log_exceedance
from phxl.engine.weights import SUM_TOLERANCE

# The first that fits decides. F(x) and f(x) differ only in case.
_HEADINGS = {
    "return period": re.compile(r"return.?period|^rp\b", re.I),
    "cumulative": re.compile(r"non.?exceed|(?<!de)cumul|^cum\b|^cdf\b|(?-i:^F ?\()", re.I),
    "exceedance": re.compile(r"exceed|decumul|surviv|^[oa]?ep\b|^[sg] ?\(|^pr? ?\(\w+ ?> ?\w+\)", re.I),
    "probability": re.compile(r"prob|chance|^p$|^pmf$|(?-i:^f ?\()", re.I),
    "rate": re.compile(r"(?<![a-z])rates?(?![a-z])|annual.?freq", re.I),
}
_AMOUNT_HEADING = re.compile(r"loss|amount|outcome", re.I)


def _heading_kind(header: str) -> str | None:
    kind = next((kind for kind, pattern in _HEADINGS.items() if pattern.search(header)), None)
    # "Cumulative loss" and "loss rate" are amounts.
    is_amount = _AMOUNT_HEADING.search(header) and not _HEADINGS["probability"].search(header)
    return None if is_amount and kind in ("cumulative", "rate") else kind


def read_table(block: Block) -> Understood[Risk]:
    layout = read_layout(block.transpose() if _lies_across(block) else block)
    count, width = layout.data.shape
    if width == 1:
        return _read_sample(layout)
    if width > 2:
        raise CellError(
            VALUE,
            f"the range has {count:,} rows and {width:,} columns of numbers:"
            " give one column of outcomes, or two columns, outcome and probability",
        )
    kind, column = _weights_column(layout)
    data = layout.complete()
    outcomes, weights = data[:, 1 - column], data[:, column]

    def refuse(wrong: Mask, fault: str) -> None:
        if wrong.any():
            row = int(np.argmax(wrong))
            raise CellError(NUM, f"{layout.name(row, column)} is {shown(weights[row])}, but {fault}")

    risk, what = _READERS[kind](outcomes, weights, refuse)
    return Understood(risk, f"{count:,} {what}, {_span(outcomes)}", layout.notes)


def _lies_across(block: Block) -> bool:
    rows, columns = extent(block)
    if not rows.size or rows.size > 2 or columns.size > 2:
        return columns.size > 2 >= rows.size
    words = {place: tidy(cell) for place, cell in block.others.items() if isinstance(cell, str)}
    if rows.size == 1:
        headers = [text for (row, _), text in words.items() if row < rows[0]]
        return columns.size == 2 and not any(map(_heading_kind, headers))
    return any(
        _heading_kind(text) for (row, column), text in words.items() if row in rows and column < columns[0]
    )


def _read_sample(layout: Layout) -> Understood[Risk]:
    outcomes = layout.complete()[:, 0]
    look_like_chances = outcomes.min() >= 0 and abs(outcomes.sum() - 1) < 1e-3
    kind = _heading_kind(layout.headers[0])
    if kind not in (None, "rate") or (layout.has_labels and look_like_chances):
        raise CellError(
            VALUE,
            f"the only numbers are of {kind or 'probability'}, with no outcomes beside them:"
            " give two columns of numbers, the outcomes and their chances",
        )
    notes = layout.notes
    if outcomes.size > 4 and outcomes[-1] > 0 and np.isclose(outcomes[:-1].sum(), outcomes[-1], 1e-9, 0):
        notes = [*notes, "The last outcome equals the sum of the others. If it is a total, leave it out."]
    return Understood(
        sample(outcomes), f"{outcomes.size:,} equally likely outcomes, {_span(outcomes)}", notes
    )


def _span(outcomes: Floats) -> str:
    return f"from {shown(outcomes.min())} to {shown(outcomes.max())}"


def _weights_column(layout: Layout) -> tuple[str, int]:
    first, second = kinds = [_heading_kind(header) for header in layout.headers]
    for header, kind in zip(layout.headers, kinds, strict=True):
        if kind == "exceedance" and re.search(r"rate|freq", header, re.I):
            raise CellError(
                VALUE,
                f"the heading {quoted(header)} could mean a chance or an annual rate:"
                ' head the column "exceedance", "return period" or "rate"',
            )
    if first and second:
        raise CellError(
            VALUE,
            f"neither {quoted(layout.headers[0])} nor {quoted(layout.headers[1])} reads as the outcomes:"
            ' head that column "loss"',
        )
    return (first, 0) if first else (second or "probability", 1)


Refuse = Callable[[Mask, str], None]


def _refuse_non_chances(weights: Floats, refuse: Refuse) -> None:
    refuse(weights < -SUM_TOLERANCE, "a probability cannot be negative")
    refuse(
        weights > 1 + SUM_TOLERANCE,
        "a probability is at most 1: two columns mean outcome and probability (10% is 0.1);"
        " for a list of claims, select the amounts alone",
    )


def _probabilities(outcomes: Floats, weights: Floats, refuse: Refuse) -> tuple[Risk, str]:
    _refuse_non_chances(weights, refuse)
    return table(outcomes, np.maximum(weights, 0)), "outcomes with probabilities"


def _exceedance(outcomes: Floats, weights: Floats, refuse: Refuse) -> tuple[Risk, str]:
    _refuse_non_chances(weights, refuse)
    with np.errstate(divide="ignore"):
        risk = _steps(outcomes, np.log(np.clip(weights, 0, 1)), refuse, "fall", 0)
    return risk, "outcomes with the chance of exceeding each"


def _cumulative(outcomes: Floats, weights: Floats, refuse: Refuse) -> tuple[Risk, str]:
    _refuse_non_chances(weights, refuse)
    # A running sum may stop a rounding short of 1, which a low r would magnify into a real chance.
    reached = weights >= min(weights.max(), 1) if weights.max() >= 1 - SUM_TOLERANCE else False
    with np.errstate(divide="ignore"):
        risk = _steps(outcomes, np.log1p(-np.where(reached, 1, np.clip(weights, 0, 1))), refuse, "rise", 1)
    return risk, "outcomes with cumulative probabilities"


def _steps(outcomes: Floats, log_s: Floats, refuse: Refuse, direction: str, end: int) -> Risk:
    order = np.lexsort((-log_s, outcomes))
    amounts, levels = outcomes[order], log_s[order]
    rows = np.arange(order.size)
    backwards = order[1:][levels[1:] > levels[:-1]]
    refuse(np.isin(rows, backwards), f"the column must {direction} as the outcomes grow: check the heading")
    refuse(
        (rows == order[-1]) & (levels[-1] > np.log(1e-15)),
        f"the largest outcome must have {end}, or the size of larger losses is unknown: add the maximum loss",
    )
    levels[levels <= levels[-1]] = -np.inf
    last_of_each = np.append(amounts[1:] > amounts[:-1], True)
    return from_log_exceedance(amounts[last_of_each], levels[last_of_each])


def _return_periods(outcomes: Floats, weights: Floats, refuse: Refuse) -> tuple[Risk, str]:
    refuse(weights < 1, "a return period is 1 year or more")
    return ReturnPeriodCurve(outcomes, weights), "points of a return-period curve"


def _events(outcomes: Floats, weights: Floats, refuse: Refuse) -> tuple[Risk, str]:
    refuse(weights < 0, "a rate cannot be negative")
    events = EventTable(outcomes, weights)
    return events, f"events, {shown(events.rate)} a year in all; the risk is the size of one event"


_READERS = {
    "probability": _probabilities,
    "exceedance": _exceedance,
    "cumulative": _cumulative,
    "return period": _return_periods,
    "rate": _events,
}
