"""The rows of data in a range, its columns, and a reading of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from phxl.cell_error import NUM, VALUE, CellError
from phxl.cells.block import Block
from phxl.cells.tables.column import Column
from phxl.cells.tables.headings import NAMES, Heading, Role
from phxl.cells.understood import Caveat
from phxl.cells.values import MOST_LISTED, listed, quoted
from phxl.engine.errors import shown
from phxl.engine.numerics import Floats, Indices, Mask
from phxl.engine.risks import Risk

_CANNOT_MATTER = NAMES | {Role.STATISTIC, Role.EXPOSURE}


class Reading(NamedTuple):
    risk: Risk
    account: object
    """What the table is, in words."""
    used: Sequence[Column | None]
    notes: Sequence[str] = ()
    harmless: Sequence[Column] = ()


@dataclass(frozen=True)
class Table:
    block: Block
    rows: Indices
    columns: Sequence[Column]
    empty: Sequence[Heading]
    """Headings with nothing beneath them."""
    titles: Sequence[str]
    """Every text above the data, headings included."""
    notes: Sequence[str]

    def having(self, *roles: Role, saying: str = "") -> list[Column]:
        return [one for one in self.columns if one.role in roles and (not saying or one.heading.says(saying))]

    @property
    def has_event_ids(self) -> bool:
        return bool(self.having(Role.ID, saying="event"))

    def one(self, *roles: Role) -> Column | None:
        found = self.having(*roles)
        if len(found) > 1:
            raise CellError(
                VALUE,
                f"{names(found)} each hold {found[0].role.value}: keep the one that you mean, and leave the"
                " rest out of the range",
            )
        return found[0] if found else None

    def recast(self, columns: Sequence[Column], role: Role) -> Self:
        return replace(self, columns=[replace(c, role=role) if c in columns else c for c in self.columns])

    def place(self, row: int, column: Column | None = None) -> str:
        in_range = int(self.rows[row])
        return self.block.name(in_range, column.index) if column else self.block.row_name(in_range)

    def two_alike(self, keys: Indices, column: Column) -> str:
        first, second = np.flatnonzero(keys == np.argmax(np.bincount(keys) > 1))[:2].tolist()
        return f"{self.place(first).split(' of ')[0]} and {self.place(second)} have the same {column.name}"

    def values(self, column: Column, blank: float | None = None) -> Floats:
        """A number for every row, since a blank beside a number would lose that number's meaning."""
        missing = np.isnan(column.numbers)
        if not missing.any():
            return column.numbers
        if (worded := missing & (column.codes > 0)).any():
            raise self.block.refusal((int(self.rows[np.argmax(worded)]), column.index))
        if blank is None:
            raise self.blank(column, missing)
        return np.where(missing, blank, column.numbers)

    def blank(self, column: Column, where: Mask) -> CellError:
        place = self.place(int(np.argmax(where)), column)
        return CellError(
            VALUE, f"{place} is blank, but the rest of its row is not: fill it in, or clear the row"
        )

    def refuse(self, column: Column, wrong: Mask, fault: str) -> None:
        if wrong.any():
            row = int(np.argmax(wrong))
            raise CellError(NUM, f"{self.place(row, column)} is {shown(column.numbers[row])}, but {fault}")

    def notes_after(self, used: Iterable[Column | None], harmless: Iterable[Column] = ()) -> list[str]:
        """With those on the columns that were not used. The `harmless` are known not to change the price."""
        taken, excused = {one.index for one in used if one}, {one.index for one in harmless}
        unused = [column for column in self.columns if column.index not in taken]
        left_out = [f"{column.name} ({column.role.value})" for column in unused]
        left_out += [f"{quoted(heading.text)} (blank)" for heading in self.empty]
        notes = (
            [*self.notes, f"Left out: {listed(left_out, 3 * MOST_LISTED)}."] if left_out else [*self.notes]
        )
        weighty = [one for one in unused if one.role not in _CANNOT_MATTER and one.index not in excused]
        if weighty := [one for one in weighty if (abs(one.numbers) > 0).any()]:
            notes.append(
                Caveat(f"The numbers under {names(weighty)} are left out: check that they should be.")
            )
        return notes

    def beside(self, column: Floats, name: str) -> Floats:
        """Another range's number for each row: by place if the two are as long, or else in order."""
        length = len(self.block.numbers)
        if column.size == length:
            return column[self.rows]
        filled = np.flatnonzero(~np.isnan(column))
        if filled.size == self.rows.size and np.array_equal(np.diff(filled), np.diff(self.rows)):
            return column[filled]
        raise CellError(
            VALUE,
            f"{name}: it has {column.size:,} cells for {length:,} rows: make the two ranges the same length",
        )


def names(columns: Iterable[Column]) -> str:
    return listed([column.name for column in columns])


def span(amounts: Floats) -> str:
    return f"from {shown(amounts.min())} to {shown(amounts.max())}"
