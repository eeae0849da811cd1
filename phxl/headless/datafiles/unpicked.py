"""What the columns left in a file show about those taken from it."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from phxl.cell_error import CellError
from phxl.cells.risk_tables.years import year_column
from phxl.cells.tables.column import Column
from phxl.cells.tables.headings import WEIGHTS, Role
from phxl.cells.tables.roles import codes_in, dividers
from phxl.cells.tables.rows import doubt_about_rows
from phxl.cells.tables.table import Table, names
from phxl.cells.values import listed


class Hidden(NamedTuple):
    """Why the rows taken are not one table of losses."""

    fault: str
    places: frozenset[int]
    """The columns that show it."""


def hidden_by_picking(table: Table, picked: Collection[int], settled: Collection[int]) -> Hidden | None:
    """`settled` are the columns whose rows the user has chosen."""
    table = replace(
        table, columns=[one for one in table.columns if one.index in picked or one.index not in settled]
    )
    amounts = next(
        (one for one in table.having(Role.AMOUNT) + table.having(Role.UNKNOWN) if _is_taken(one, picked)),
        None,
    )
    if amounts is None:
        return None
    source = table.block.source
    for column in dividers(table):
        if column.index not in picked:
            codes, header = [code.strip('"') for code in codes_in(column)], column.heading.text
            fault = f"{source} holds several tables, since {header} is {listed(codes)}"
            return Hidden(
                f"{fault}: to take one, add {header}={codes[0]} to the columns.", frozenset([column.index])
            )
    by = next(iter(table.having(Role.RATE, Role.RETURN_PERIOD, Role.EXCEEDANCE)), None)
    with suppress(CellError):
        by = (
            by
            or year_column(table)
            or next((one for one in table.columns if one.holds_years and _is_taken(one, picked)), None)
        )
    doubt = doubt_about_rows(table, amounts, None if by is amounts else by)
    unseen = [one for one in (doubt.claim, doubt.steps) if one and one.index not in picked] if doubt else []
    if not (doubt and unseen):
        return None
    every_row = ",".join(
        f"{one.heading.text or one.index + 1}=*" for one in (doubt.claim, doubt.steps) if one
    )
    return Hidden(
        f"{doubt.fault}, which the columns taken would hide. Take the whole file, as the rating workbook's"
        f" loss_run or as a range: {doubt.cure}. To take every row as it is, add {every_row} to the columns.",
        frozenset(one.index for one in unseen),
    )


def _is_taken(column: Column, picked: Collection[int]) -> bool:
    return column.index in picked and column.has_numbers


def notes_on_unpicked(table: Table, picked: Collection[int]) -> list[str]:
    taken = {column.role for column in table.columns if column.index in picked}
    left = replace(table, columns=[column for column in table.columns if column.index not in picked])
    if Role.AMOUNT not in taken:
        return []
    harms = [
        (
            left.having(*WEIGHTS - {Role.COUNT}) * taken.isdisjoint(WEIGHTS | {Role.YEAR}),
            "so the amounts alone count as equally likely",
        ),
        (
            left.having(Role.DEVIATION) * (Role.RATE in taken),
            "which understates the spread of each event's loss",
        ),
        (left.having(Role.YEAR_WEIGHT), "so the years count as equally likely"),
        (left.having(Role.AMOUNT), "though it also holds amounts"),
    ]
    return [
        f"{table.block.source}: {names(columns)} is not taken, {harm}." for columns, harm in harms if columns
    ]
