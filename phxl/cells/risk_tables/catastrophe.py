"""What a catastrophe model writes: exceedance curves and event loss tables."""

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.risk_tables.outcomes import running_chances
from phxl.cells.risk_tables.reading import Reading
from phxl.cells.tables import labels
from phxl.cells.tables.column import Column, distinct, paired
from phxl.cells.tables.headings import Heading, Role, read_heading
from phxl.cells.tables.roles import several_tables
from phxl.cells.tables.table import Table, names, span
from phxl.cells.understood import Caveat
from phxl.engine.catastrophe.event_table import uncertain_events
from phxl.engine.errors import shown
from phxl.engine.numerics import Floats, Indices
from phxl.engine.risks import EventTable, ReturnPeriodCurve
from phxl.engine.risks.return_period import Basis

_SHORT_NAMES: dict[Basis, str] = {"occurrence": "oep", "aggregate": "aep"}
_LONG_NAMES: dict[Basis, str] = {"occurrence": "oep|occ|occurrence", "aggregate": "aep|agg|aggregate"}
# Oasis's EPType. 2 and 4 are the averages beyond each point of these two.
_EP_TYPES: dict[float, Basis] = {1: "occurrence", 3: "aggregate"}
_PERSPECTIVE = "gross|net|ground up|gu|retained|ceded"


def is_curve(amounts: Column, column: Column) -> bool:
    """Whether chances are points on a curve, as against the steps of a table of outcomes."""
    if column.role is not Role.EXCEEDANCE or not column.has_numbers:
        return column.role is Role.CHANCE and amounts.heading.says("[oa]?ep") and not column.adds_up_to_one
    if column.heading.says(r"rates?|freq\w*"):
        raise CellError(
            VALUE,
            f'the heading {column.name} could mean a chance or an annual rate: head chances "EP", or turn'
            ' each rate into 1 - EXP(-rate) and head those "OEP"',
        )
    if column.heading.says("[oa]?ep|annual|occurrence|aggregate|poe") or amounts.heading.says("[oa]?ep|pml"):
        return True
    return column.heading.says(r"exceed\w* prob\w*|prob\w* of exceed\w*") and not (column.numbers <= 0).any()


def read_curve(table: Table, amounts: Column, column: Column) -> Reading:
    losses = table.values(amounts)
    periods = table.values(column) if column.role is Role.RETURN_PERIOD else 1 / _exceedance(table, column)
    # A model that counts events, not years, gives such periods to its smallest losses.
    short = periods < 1
    is_foot = (periods > 0) & (losses <= losses[~short].min(initial=np.inf)) & (np.count_nonzero(~short) > 1)
    table.refuse(
        column, short & ~is_foot, 'a return period is 1 year or more: if these are chances, head them "EP"'
    )
    table.refuse(amounts, losses < 0, "a loss on a curve cannot be negative")
    notes = (
        [f"Left out {short.sum():,} of the points, whose return period is below 1."] if short.any() else []
    )
    if table.has_event_ids:
        cure = 'If each is an event with its own return period, give 1 over it under "rate".'
        notes.append(Caveat(f"The rows are taken as points of one curve. {cure}"))
    basis, stated_in = _basis(table, amounts, column)
    kind = f"an {basis} curve" if basis else "a return-period curve"
    losses, periods = losses[~short], periods[~short]
    account = f"{losses.size:,} points of {kind}, {span(losses)}"
    return Reading(ReturnPeriodCurve(losses, periods, basis), account, [amounts, column, stated_in], notes)


def _exceedance(table: Table, column: Column) -> Floats:
    chances = running_chances(table, column)
    largest = column.numbers.max()
    if column.heading.in_per_cent and largest <= 1 and largest not in table.block.per_cents:
        raise CellError(
            VALUE,
            f"under {column.name}, {shown(largest)} may mean {shown(100 * largest)}% or {shown(largest)}%:"
            ' for the first, head the column "EP"; for the second, divide it by 100 and head it "EP"',
        )
    return np.clip(chances, 0, 1)


def _basis(table: Table, amounts: Column, column: Column) -> tuple[Basis | None, Column | None]:
    """From the most telling of the rows, the headings and the titles."""
    for other in table.columns:
        if other.heading.is_just("ep type") and other.has_numbers:
            if other.numbers[0] not in _EP_TYPES:
                raise CellError(
                    VALUE,
                    f"{other.name} is {shown(other.numbers[0])}, which is not a curve of losses: select the"
                    " rows of 1 for the occurrence curve, or of 3 for the aggregate one",
                )
            return _EP_TYPES[other.numbers[0]], other
        words = [read_heading(word) for word in other.labels if isinstance(word, str)]
        if tail := [word for word in words if word.says("t ?va ?r|tce")]:
            raise CellError(
                VALUE,
                f"{other.name} holds {tail[0].text}, an average of the tail: select the rows of OEP or AEP",
            )
        found = _named(words, _LONG_NAMES if other.role is Role.SPLIT else _SHORT_NAMES)
        if len(found) > 1:
            raise several_tables(other, ["OEP", "AEP"])
        if found:
            return found[0], other
    found = _named([amounts.heading, column.heading], _LONG_NAMES)
    if len(found) > 1:
        raise CellError(
            VALUE, f"{names([amounts, column])} belong to different curves: select the two columns of one"
        )
    found = found or _named(list(map(read_heading, table.titles)), _SHORT_NAMES)
    return found[0] if len(found) == 1 else None, None


def _named(texts: list[Heading], spellings: dict[Basis, str]) -> list[Basis]:
    return [basis for basis, pattern in spellings.items() if any(text.says(pattern) for text in texts)]


def read_rates(table: Table, column: Column) -> tuple[Floats, list[str]]:
    rates = table.values(column)
    table.refuse(column, rates < 0, "a rate cannot be negative")
    for unit in table.having(*Role, saying="freq\\w* unit"):
        if not all(map(labels.is_yearly, unit.labels)):
            raise CellError(
                VALUE, f"{unit.name} is not 1/year: make the rates yearly, and leave that column out"
            )
    if not column.heading.in_per_cent or rates.max() > 1:
        return rates / 100 if column.heading.in_per_cent else rates, []
    return rates, [f"Under {column.name}, 0.01 is taken as 1%. If it means 0.01%, divide the column by 100."]


def read_events(table: Table, amounts: Column, column: Column) -> Reading:
    losses, (rates, notes) = table.values(amounts), read_rates(table, column)
    if repeated := repeated_event(table, np.zeros(losses.size, np.intp)):
        raise CellError(
            VALUE,
            f"{repeated}: give each event one row, with its whole loss and its rate once; if they are"
            " separate events, leave the ids out",
        )
    deviations, used = _deviations(table, losses), [amounts, column, *table.having(Role.DEVIATION)]
    if deviations is None or not deviations.any():
        events = EventTable(losses, rates)
        account = f"{losses.size:,} events, {shown(events.rate)} a year in all, {span(losses)}"
        return Reading(events, account, used, notes)
    exposure = _exposure(table)
    risk, all_or_nothing = uncertain_events(rates, losses, deviations, table.values(exposure))
    if all_or_nothing:
        notes.append(
            f"{all_or_nothing:,} of the events have a deviation too large for any beta variable. Each is"
            " taken to lose nothing or its whole exposure, with the same mean."
        )
    account = (
        f"{losses.size:,} events, {shown(risk.rate)} a year in all, with mean losses {span(losses)};"
        " each loss is its exposure times a beta variable"
    )
    return Reading(risk, account, [*used, exposure], notes)


def repeated_event(table: Table, years: Indices, words: str = "event") -> str | None:
    """Two rows of one event, in one year, as when a model writes a row for each region or line."""
    ids = table.having(Role.ID, saying=words)
    if len(ids) != 1 or ids[0].is_unique:
        return None
    events = paired(years, ids[0].keys)
    return table.two_alike(events, ids[0]) if distinct(events) < events.size else None


def _deviations(table: Table, means: Floats) -> Floats | None:
    """The independent and the correlated deviation add, as the models have it."""
    found = table.having(Role.DEVIATION)
    if not found:
        if table.having(Role.EXPOSURE) and (doubtful := table.having(Role.UNKNOWN)):
            raise CellError(
                VALUE, f'{names(doubtful)} may be a deviation: if so head it "sd", and if not leave it out'
            )
        return None
    ratios = [column for column in found if column.heading.says("cv|coefficient|variance")]
    found = [column for column in found if column not in ratios] or ratios[:1]
    found = [column for column in found if column.heading.says("total|combined")] or found
    are_parts = len(found) == 2 and len({column.heading.says("ind\\w*|i|sdi") for column in found}) == 2
    if len(found) > 2 or (
        len(found) == 2 and not are_parts and any(one.heading.says(_PERSPECTIVE) for one in found)
    ):
        raise CellError(
            VALUE, f"{names(found)} each hold deviations: keep one, or the independent and the correlated one"
        )
    for column in found:
        table.refuse(column, table.values(column) < 0, "a deviation cannot be negative")
    total: Floats = np.sum([column.numbers for column in found], axis=0)
    if found[0] not in ratios:
        return total
    return np.sqrt(total) if found[0].heading.says("variance") else total * means


def _exposure(table: Table) -> Column:
    """Of Oasis's four, MaxLoss is the one that bounds the loss."""
    bounds = table.having(Role.EXPOSURE, saying=r"max\w* (?:\w+ )?loss")
    exposure = bounds[0] if len(bounds) == 1 else table.one(Role.EXPOSURE)
    if exposure is None:
        raise CellError(
            VALUE,
            f"{names(table.having(Role.DEVIATION))} cannot be used without each event's largest possible"
            ' loss: add a column headed "exposure"',
        )
    return exposure
