"""Tables of outcomes: equally likely, or with their chances, counts, or cumulative or exceedance chances."""

import numpy as np

from phxl.cell_error import NUM, VALUE, CellError
from phxl.cells.risk_tables.reading import Reading
from phxl.cells.tables.bands import band_ends
from phxl.cells.tables.column import Column
from phxl.cells.tables.headings import Role
from phxl.cells.tables.table import Table, names, span
from phxl.cells.understood import Caveat
from phxl.engine import risks
from phxl.engine.errors import LARGEST_PARAMETER
from phxl.engine.numerics import Floats
from phxl.engine.risks import Risk
from phxl.engine.risks.discrete import from_log_exceedance, weighted
from phxl.engine.weights import SUM_TOLERANCE

# Chances that were typed to a few decimals add up to 1 this closely.
_LOOSE_SUM = 1e-3
_NO_CHANCE = 1e-15
_AS_CURVE = 'if the rows are points on a catastrophe model\'s curve, head the column "EP"'


def refuse_deviations(table: Table, amounts: Column) -> None:
    if found := [column for column in table.having(Role.DEVIATION) if column is not amounts]:
        raise CellError(
            VALUE,
            f'{names(found)} can be used only in an event loss table: add columns headed "rate" and'
            ' "exposure", or leave it out if each loss is certain to be its amount',
        )


def read_sample(table: Table, amounts: Column, *notes: str) -> Reading:
    outcomes = table.values(amounts)
    is_labelled = any(column.distinct_codes for column in table.columns)
    is_headed = amounts.role is Role.AMOUNT
    if is_labelled and not is_headed and outcomes.min() >= 0 and abs(outcomes.sum() - 1) < _LOOSE_SUM:
        raise CellError(
            VALUE,
            "the only numbers add up to 1, like probabilities with no outcomes beside them: give the"
            ' outcomes as numbers, or head this column "loss" if it holds them',
        )
    if outcomes.size > 4 and outcomes[-1] > 0 and np.isclose(outcomes[:-1].sum(), outcomes[-1], 1e-9, 0):
        notes += (Caveat("The last outcome equals the sum of the others. If it is a total, leave it out."),)
    account = f"{outcomes.size:,} equally likely outcomes, {span(outcomes)}"
    return Reading(risks.sample(outcomes), account, [amounts], notes)


def read_chances(table: Table, amounts: Column, column: Column) -> Reading:
    outcomes, chances = table.values(amounts), table.values(column)
    if column.heading.in_per_cent and abs(chances.sum() - 100) < abs(chances.sum() - 1):
        chances = chances / 100
    _refuse_non_chances(table, column, chances)
    if abs(chances.sum() - 1) > SUM_TOLERANCE:
        cures = ["include every outcome once, a loss of 0 too"]
        if table.has_event_ids or column.heading.says("annual|event"):
            cures.append(
                'if the rows are events that can each occur in a year, give -LN(1 - chance) under "rate"'
            )
        if (np.diff(chances[np.argsort(outcomes)]) < 0).all() and abs(chances.sum() - 1) > _LOOSE_SUM:
            cures.append(_AS_CURVE)
        raise CellError(
            NUM, f"the probabilities add up to {chances.sum():.12g}, but must add up to 1: {'; '.join(cures)}"
        )
    return _reading(risks.table(outcomes, np.maximum(chances, 0)), amounts, column, "with probabilities")


def read_counts(table: Table, amounts: Column, column: Column) -> Reading:
    outcomes, counts = table.values(amounts), table.values(column)
    refuse_non_counts(table, column)
    ends = band_ends(table)
    is_total = amounts.heading.says("totals?|aggregate|sum|incurred|paid") or (
        ends is not None and ((counts > 0) & ((outcomes < ends[0]) | (outcomes > ends[1]))).any()
    )
    is_listing = table.having(Role.YEAR, Role.DATE, Role.ID) and not column.heading.says("weights?")
    if (is_total and not amounts.heading.says("average|mean|avg")) or is_listing:
        raise CellError(
            VALUE,
            f"{amounts.name} may be each row's total, and not the size of each of its {column.name}: to price"
            ' the rows as they are, leave the counts out; to weight sizes, give only "size" and "count"',
        )
    if not counts.any():
        raise CellError(NUM, f"every count in {column.name} is 0: at least one outcome must be possible")
    return _reading(weighted(outcomes, counts), amounts, column, f"weighted by {column.name}")


def refuse_non_counts(table: Table, column: Column) -> None:
    wrong = (column.numbers < 0) | (column.numbers > LARGEST_PARAMETER)
    table.refuse(column, wrong, "a count must lie between 0 and 1e100")


def read_exceedance(table: Table, amounts: Column, column: Column) -> Reading:
    chances = running_chances(table, column)
    log_s = np.log(np.clip(chances, 0, 1))
    cure = f"{_AS_CURVE}; if they are the only outcomes, add the largest"
    risk = _steps(table, amounts, column, log_s, ("fall", f"0, or larger losses are unknown: {cure}"))
    note = f"No loss lies between the outcomes listed. Instead, {_AS_CURVE}."
    return _reading(risk, amounts, column, "with the chance of exceeding each", note)


def read_cumulative(table: Table, amounts: Column, column: Column) -> Reading:
    chances = running_chances(table, column)
    # A running sum may stop a rounding short of 1, which a low r would magnify into a real chance.
    reached = chances >= min(chances.max(), 1) if chances.max() >= 1 - SUM_TOLERANCE else False
    log_s = np.log1p(-np.where(reached, 1, np.clip(chances, 0, 1)))
    cure = (
        'if the rows are points on a catastrophe model\'s curve, give 1 minus each under the heading "EP";'
        " if they are the only outcomes, add the largest"
    )
    risk = _steps(table, amounts, column, log_s, ("rise", f"1, or larger losses are unknown: {cure}"))
    return _reading(risk, amounts, column, "with cumulative probabilities")


def running_chances(table: Table, column: Column) -> Floats:
    """As fractions. A cell formatted as 10% holds 0.1, whatever its heading says."""
    chances = table.values(column)
    if column.heading.in_per_cent and chances.max() > 1 + SUM_TOLERANCE:
        chances = chances / 100
    _refuse_non_chances(table, column, chances)
    return chances


def _refuse_non_chances(table: Table, column: Column, chances: Floats) -> None:
    table.refuse(column, chances < -SUM_TOLERANCE, "a probability cannot be negative")
    cure = (
        'if the column is in per cent, add "(%)" to its heading'
        if column.heading.role in (Role.CHANCE, Role.CUMULATIVE, Role.EXCEEDANCE)
        else 'two columns mean outcome and probability unless headings say otherwise: head one "loss",'
        ' and the other "count", "rate", "return period", "year", "id" or "probability (%)"'
    )
    table.refuse(column, chances > 1 + SUM_TOLERANCE, f"a probability is at most 1: {cure}")


def _steps(table: Table, amounts: Column, column: Column, log_s: Floats, musts: tuple[str, str]) -> Risk:
    outcomes, (direction, end) = table.values(amounts), musts
    order = np.lexsort((-log_s, outcomes))
    ordered, levels = outcomes[order], log_s[order]
    rows = np.arange(order.size)
    backwards = order[1:][levels[1:] > levels[:-1]]
    table.refuse(
        column,
        np.isin(rows, backwards),
        f"the column must {direction} as the outcomes grow: check the heading",
    )
    table.refuse(
        column,
        (rows == order[-1]) & (levels[-1] > np.log(_NO_CHANCE)),
        f"the largest outcome must have {end}",
    )
    levels[levels <= levels[-1]] = -np.inf
    last_of_each = np.append(ordered[1:] > ordered[:-1], True)
    return from_log_exceedance(ordered[last_of_each], levels[last_of_each])


def _reading(risk: Risk, amounts: Column, column: Column, how: str, *notes: str) -> Reading:
    account = f"{amounts.numbers.size:,} outcomes {how}, {span(amounts.numbers)}"
    return Reading(risk, account, [amounts, column], notes)
