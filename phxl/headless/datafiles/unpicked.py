"""What the columns left in a file show about those taken from it."""

from collections.abc import Collection
from typing import NamedTuple

from phxl.cells.tables.headings import WEIGHTS, Role
from phxl.cells.tables.money import is_money
from phxl.cells.tables.roles import codes_in
from phxl.cells.tables.selection import doubt_hidden
from phxl.cells.tables.table import Table, names


class Hidden(NamedTuple):
    """Why the rows taken are not one table of losses."""

    fault: str
    places: frozenset[int]
    """The columns that show it."""


def hidden_by_picking(table: Table, picked: Collection[int], settled: Collection[int]) -> Hidden | None:
    """`settled` are the columns whose rows the user has chosen."""
    chosen = [one for one in table.columns if one.index in settled and one.index not in picked]
    if not (doubt := doubt_hidden(table.without(*chosen), picked)):
        return None
    source, shown_by = table.block.source, [one for one in (doubt.claim, doubt.steps) if one]
    if shown_by[-1].role is Role.SPLIT:
        code = codes_in(shown_by[-1])[0].strip('"')
        fault = (
            f"In {source} {doubt.fault}: to take one, add {shown_by[-1].heading.text}={code} to the columns."
        )
    else:
        every_row = ",".join(f"{one.heading.text}=*" for one in shown_by)
        whole = " Take the whole file, as the rating workbook's loss_run or as a range." * bool(doubt.claim)
        fault = (
            f"The columns taken from {source} would hide that {doubt}.{whole} To take"
            f" every row as it is, add {every_row} to the columns."
        ).replace(f" of {source}", "")
    return Hidden(fault, frozenset(one.index for one in shown_by if one.index not in picked))


def notes_on_unpicked(table: Table, picked: Collection[int]) -> list[str]:
    taken = {column.role for column in table.columns if column.index in picked}
    left = table.without(*(column for column in table.columns if column.index in picked))
    if not (amounts := [column for column in table.having(Role.AMOUNT) if column.index in picked]):
        return []
    notes = []
    for roles, is_harmful, harm in (
        (
            WEIGHTS - {Role.COUNT},
            taken.isdisjoint(WEIGHTS | {Role.YEAR}),
            "so the amounts alone count as equally likely",
        ),
        ({Role.DEVIATION}, Role.RATE in taken, "which understates the spread of each event's loss"),
        ({Role.YEAR_WEIGHT}, True, "so the years count as equally likely"),
        ({Role.AMOUNT}, True, "though it also holds amounts"),
    ):
        if is_harmful and (columns := left.having(*roles)):
            notes.append(f"{table.block.source}: {names(columns)} is not taken, {harm}.")
    money = [one for one in left.having(Role.UNKNOWN) if is_money(one, amounts[0], None)]
    return notes + [
        f"{table.block.source}: {one.name} is not taken, though it may be money." for one in money
    ]
