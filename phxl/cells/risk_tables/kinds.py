"""A range as a risk. The set of its columns' roles decides what kind of table it is."""

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.block import Block
from phxl.cells.risk_tables import catastrophe, exposure, outcomes, years
from phxl.cells.risk_tables.reading import Reading
from phxl.cells.tables.amounts import Amounts, find_amounts, no_amounts
from phxl.cells.tables.bands import refuse_bands
from phxl.cells.tables.column import Column
from phxl.cells.tables.headings import NAMES, SAMPLE, WEIGHTS, Role
from phxl.cells.tables.lists import refuse_unless_list
from phxl.cells.tables.money import refuse_money_left_out
from phxl.cells.tables.roles import read_roles, refuse_several_tables, year_column
from phxl.cells.tables.rows import refuse_other_rows
from phxl.cells.tables.table import Table
from phxl.cells.understood import Understood
from phxl.cells.values import quoted
from phxl.engine.errors import NoAnswer
from phxl.engine.pricing import quietly
from phxl.engine.risks import Risk

# A rounded chance and its rounded return period multiply to within this factor of 1.
_AGREEMENT = 1.6
_READERS = {
    Role.CHANCE: outcomes.read_chances,
    Role.COUNT: outcomes.read_counts,
    Role.FREQUENCY: outcomes.read_counts,
    Role.CUMULATIVE: outcomes.read_cumulative,
    Role.EXCEEDANCE: outcomes.read_exceedance,
}


@quietly
def read_table(block: Block, read_text: exposure.ReadText) -> Understood[Risk]:
    table = _with_unheaded_chances(years.with_weights_of_years(read_roles(block)))
    try:
        risk, account, used, notes, harmless = _reading(table, read_text)
    except NoAnswer as error:
        if isinstance(error.where, np.ndarray) and error.where.shape == table.rows.shape:
            raise NoAnswer(f"at {table.place(int(np.argmax(error.where)))}, {error}", True) from None
        raise
    return Understood(risk, account, [*notes, *table.notes_after(used, harmless)])


def _reading(table: Table, read_text: exposure.ReadText) -> Reading:
    is_by_year = table.having(Role.YEAR) and not table.having(*WEIGHTS)
    samples = (
        next(iter(table.having(Role.SPLIT, saying=f"(?:{SAMPLE})(?! type)")), None) if is_by_year else None
    )
    refuse_several_tables(table, but=samples)
    if texts := table.one(Role.RISK):
        return exposure.read_profile(table, texts, read_text)
    if by_limit := exposure.read_by_limit(table):
        return by_limit
    weights = _weights(table)
    weight = weights[0] if weights else None
    amounts = find_amounts(table, weight)
    if weight is None:
        reading = _unweighted(table, amounts, samples)
    else:
        reading = _weighted(table, amounts, weight) if amounts else _weights_alone(table, weight)
    return reading._replace(harmless=[*weights, *(amounts.parts if amounts else ())])


def _unweighted(table: Table, amounts: Amounts | None, samples: Column | None) -> Reading:
    if blank := [heading for heading in table.empty if heading.role in WEIGHTS or heading.says("ilf")]:
        raise CellError(
            VALUE,
            f"the column {quoted(blank[0].text)} is blank: fill it in, or leave it out of the range if the"
            " outcomes are equally likely",
        )
    if amounts is None:
        raise no_amounts(table)
    column = year_column(table)
    # Years in words that head only the first row of each do not place every loss.
    if column and column is not amounts.column and (column.has_numbers or column.is_full):
        return years.read_years(table, amounts, column, samples)
    refuse_unless_list(table, amounts)
    outcomes.refuse_deviations(table, amounts.column)
    return outcomes.read_sample(table, amounts.column)


def _weighted(table: Table, amounts: Amounts, weight: Column) -> Reading:
    losses = amounts.column
    if weight.role is Role.RATE:
        events = catastrophe.read_events(table, losses, weight)
        refuse_other_rows(table, losses, weight)
        refuse_money_left_out(table, *amounts, None)
        return events
    if weight.role is Role.RETURN_PERIOD or catastrophe.is_curve(losses, weight):
        refuse_other_rows(table, losses, weight)
        return catastrophe.read_curve(table, losses, weight)
    outcomes.refuse_deviations(table, losses)
    return _READERS[weight.role](table, losses, weight)


def _weights(table: Table) -> list[Column]:
    """The column that says how likely each row is, and then any that say the same."""
    if rate := table.one(Role.RATE):
        rivals = table.having(*(WEIGHTS - {Role.RATE, Role.COUNT}))
        rivals += [
            column for column in table.having(Role.YEAR) if column.has_numbers and table.having(Role.AMOUNT)
        ]
        if rivals and not table.has_event_ids:
            raise _rivals(rate, rivals[0])
        return [rate]
    chance, period = table.one(Role.CHANCE), table.one(Role.RETURN_PERIOD)
    others = table.having(Role.CHANCE, Role.EXCEEDANCE, Role.CUMULATIVE)
    if period is None or (chance and chance.adds_up_to_one):
        weight = chance or table.one(Role.EXCEEDANCE) or table.one(Role.CUMULATIVE) or table.one(*WEIGHTS)
        return [weight, *others] if weight else []
    for other in others:
        if not _says_the_same(period, other):
            raise _rivals(period, other)
    return [period, *others]


def _says_the_same(period: Column, other: Column) -> bool:
    rare = period.numbers >= 2
    for scale in (1, 100):
        for chances in (other.numbers[rare] / scale, 1 - other.numbers[rare] / scale):
            products = chances * period.numbers[rare]
            # The remotest chances may be shown as 0.
            if not ((products > _AGREEMENT) | ((products < 1 / _AGREEMENT) & (chances != 0))).any():
                return True
    return False


def _rivals(one: Column, other: Column) -> CellError:
    return CellError(
        VALUE,
        f"{one.name} holds {one.role.value} and {other.name} holds {other.role.value}, which make different"
        " tables: leave out the one that is not meant",
    )


def _with_unheaded_chances(table: Table) -> Table:
    """Two columns of numbers are outcome and probability, unless their headings say otherwise."""
    numeric = [column for column in table.columns if column.has_numbers or column.role is Role.UNKNOWN]
    if len(numeric) != 2 or numeric[1].role in NAMES | WEIGHTS | {Role.ILF}:
        return table
    first, second = numeric
    is_unheaded = first.role is second.role is Role.UNKNOWN
    is_shares = second.adds_up_to_one and np.nanmin(second.numbers) >= 0
    is_loss = second.role is Role.AMOUNT and first.role in NAMES | WEIGHTS
    is_weighted = table.having(*WEIGHTS - {Role.COUNT}, Role.YEAR_WEIGHT)
    return (
        table.recast([second], Role.CHANCE)
        if (is_unheaded or is_shares) and not (is_loss or is_weighted)
        else table
    )


def _weights_alone(table: Table, weight: Column) -> Reading:
    """Yearly counts, or yearly rates, are a sample of their own."""
    numeric = [column for column in table.columns if column.has_numbers and column.role is not Role.YEAR]
    year = year_column(table)
    is_yearly = year is None or not year.has_numbers or year.is_unique
    if weight.role is Role.COUNT or weight.heading.role is Role.FREQUENCY:
        refuse_bands(table, weight)
    else:
        is_yearly = weight.role is Role.RATE and (len(table.columns) == 1 or (year is not None and is_yearly))
    if numeric != [weight] or not is_yearly or weight.role is Role.CHANCE or table.has_event_ids:
        raise no_amounts(table)
    note = f"With no amounts beside them, the numbers under {weight.name} are the outcomes."
    return outcomes.read_sample(table, weight, note)
