"""Confirms or corrects, from its cells, the role that each column's heading proposes."""

from dataclasses import replace

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.block import Block
from phxl.cells.tables import labels
from phxl.cells.tables.column import Column
from phxl.cells.tables.headings import NAMES, VALUATION, WEIGHTS, Role
from phxl.cells.tables.layout import find_table
from phxl.cells.tables.table import Table, names
from phxl.cells.values import listed, quoted
from phxl.engine.errors import shown


def read_roles(block: Block, *, may_lie_across: bool = True) -> Table:
    return with_roles(find_table(block, may_lie_across=may_lie_across))


def with_roles(table: Table) -> Table:
    worded = replace(table, columns=[_by_words(table, one) if one.labels else one for one in table.columns])
    roles = [_by_numbers(worded, one) if one.has_numbers else one.role for one in worded.columns]
    columns = zip(worded.columns, roles, strict=True)
    return replace(
        table, columns=[one if role is one.role else replace(one, role=role) for one, role in columns]
    )


def _by_words(table: Table, column: Column) -> Column:
    words, role = column.labels, column.role
    if role not in NAMES and any(map(labels.is_risk_text, words)):
        role = Role.RISK
    elif _holds_return_periods(table, column):
        periods = column.spread(
            [labels.return_period(column.words[at]) or np.nan for at in column.distinct_codes]
        )
        is_chance = role in (Role.CHANCE, Role.RATE, Role.FREQUENCY)
        numbers = np.where(column.codes > 0, 1 / periods if is_chance else periods, column.numbers)
        return replace(column, numbers=numbers, role=role if is_chance else Role.RETURN_PERIOD)
    elif column.has_numbers or role in WEIGHTS | {Role.ILF, Role.SPLIT, Role.YEAR}:
        return column
    elif len(words) > 1 and all(map(labels.is_basis, words)):
        role = Role.SPLIT
    elif any(map(labels.is_risk_text, words)) and table.having(Role.RATE, Role.EXPECTED, Role.FREQUENCY):
        # Under "Class" or "Band".
        role = Role.REMARK if table.having(Role.RISK, Role.AMOUNT) else Role.RISK
    elif all(map(labels.is_year, words)) and role is Role.UNKNOWN and not table.having(Role.YEAR):
        role = Role.YEAR
    elif all(isinstance(word, bool | np.bool_) for word in words) and column.heading.text:
        role = Role.FLAG
    elif role not in NAMES and column.dates:
        role = Role.DATE
    elif role not in NAMES and any(map(labels.names_a_row, words)):
        role = Role.REMARK
    return column if role is column.role else replace(column, role=role)


def _holds_return_periods(table: Table, column: Column) -> bool:
    if column.role is Role.RETURN_PERIOD:
        return True
    if column.role in WEIGHTS:
        is_chances = column.role is Role.EXCEEDANCE and column.has_numbers
        return any(map(labels.return_period, column.labels)) and not is_chances
    # Beside chances they are names, and where they repeat they are the terms of policies.
    if column.has_numbers or any(not other.heading.says("[oa]ep") for other in table.having(*WEIGHTS)):
        return False
    count = sum(bool(labels.return_period(word)) for word in column.labels)
    return 2 * count >= len(column.labels) and not column.heading.says(f"{labels.POLICY_TERM}|{VALUATION}")


def _by_numbers(table: Table, column: Column) -> Role:
    heading, role = column.heading, column.role
    if role in (Role.ID, Role.YEAR) and not column.is_whole:
        return Role.UNKNOWN
    if role is Role.ID and heading.is_just("number|no|nr|num|n") and not column.counts_rows:
        # Claim numbers or numbers of claims.
        return Role.UNKNOWN
    if not heading.text and table.titles and len(table.columns) > 2 and column is table.columns[0]:
        return Role.ID if column.counts_rows else role
    if heading.is_just("factors?") and (table.having(Role.AMOUNT) or not table.having(Role.LIMIT)):
        return Role.UNKNOWN
    if heading.is_just("type") and table.having(Role.SPLIT):
        return Role.SPLIT
    if role is Role.FREQUENCY:
        is_weight, has_texts, has_ids = (
            heading.says("weights?"),
            table.having(Role.RISK),
            table.having(Role.ID),
        )
        if column.adds_up_to_one and not has_texts and (is_weight or not has_ids):
            return Role.CHANCE
        return Role.COUNT if is_weight or (column.is_whole and not has_texts and not has_ids) else Role.RATE
    if heading.role is Role.EXCEEDANCE and heading.says("[oa]ep") and _holds_losses(table, column):
        return Role.AMOUNT
    return role


def _holds_losses(table: Table, column: Column) -> bool:
    """A column headed OEP may hold either the losses of the curve or their chances."""
    if column.heading.says("prob\\w*|percent"):
        return False
    for other in table.having(
        Role.RETURN_PERIOD, Role.CHANCE, Role.CUMULATIVE, Role.EXCEEDANCE, Role.PERCENTILE
    ):
        if not other.heading.says("[oa]ep") and other.has_numbers:
            rarity = other.numbers if other.role in (Role.RETURN_PERIOD, Role.CUMULATIVE) else -other.numbers
            return not column.numbers[np.nanargmax(rarity)] < column.numbers[np.nanargmin(rarity)]
    return bool(np.nanmax(column.numbers) > 1) and not table.having(Role.AMOUNT, Role.UNKNOWN)


def year_column(table: Table) -> Column | None:
    """Beside its Period, Oasis writes the Year in which each event falls."""
    years = table.having(Role.YEAR)
    simulated = [column for column in years if not column.heading.says("year|yr")]
    if len(simulated) != 1:
        return table.one(Role.YEAR)
    if not simulated[0].heading.says("period") and not all(year.is_fixed_by(simulated[0]) for year in years):
        raise CellError(
            VALUE,
            f'{names(years)} do not agree on what a year is: head {simulated[0].name} "sample id" if it'
            " numbers samples of each year, or else leave one of them out",
        )
    return simulated[0]


def codes_in(column: Column) -> list[str]:
    """Each value once, as a message shows it."""
    numbers = column.numbers[~np.isnan(column.numbers)]
    found = numbers[:1] if (numbers == numbers[:1]).all() else np.unique(numbers)
    return [*map(shown, found), *map(quoted, {labels.plain(word): word for word in column.labels}.values())]


def dividers(table: Table) -> list[Column]:
    """Oasis writes every sample, summary and kind of curve into one file, and RMS every perspective."""
    is_list = not table.having(*WEIGHTS, Role.YEAR, Role.ID)
    counts = {column: len(codes_in(column)) for column in table.having(Role.SPLIT)}
    return [
        column for column, count in counts.items() if count > 1 and not (is_list and count == table.rows.size)
    ]


def refuse_several_tables(table: Table, but: Column | None = None) -> None:
    for column in dividers(table):
        if column is not but:
            raise several_tables(column, codes_in(column))
    for column in table.having(Role.SPLIT, saying="^sample id$|^sidx$"):
        if column.has_numbers and (highest := float(np.nanmax(column.numbers))) < -1:
            raise CellError(
                VALUE,
                f"{column.name} is {shown(highest)}, whose rows are statistics, not losses: select the rows"
                " of -1, which is the mean loss, or of one sample",
            )


def several_tables(column: Column, values: list[str]) -> CellError:
    return CellError(
        VALUE,
        f"{column.name} holds {listed(values)}, so the range is several tables in one: keep the rows of one"
        " of them",
    )
