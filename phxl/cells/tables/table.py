"""The rows of data in a range, and its columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from phxl.cell_error import NUM, VALUE, CellError
from phxl.cells.block import Block
from phxl.cells.tables.column import Column
from phxl.cells.tables.headings import NAMES, Heading, Role
from phxl.cells.understood import Caveat
from phxl.cells.values import MOST_LISTED, listed, quoted
from phxl.engine.errors import shown
from phxl.engine.numerics import Floats, Indices, Mask

_CANNOT_MATTER = NAMES | {Role.STATISTIC, Role.EXPOSURE}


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
    """On the rows that are left out."""

    def having(self, *roles: Role, saying: str = "") -> list[Column]:
        return [one for one in self.columns if one.role in roles and (not saying or one.heading.says(saying))]

    @property
    def has_event_ids(self) -> bool:
        return bool(self.having(Role.ID, saying="event"))

    @property
    def has_unique_ids(self) -> bool:
        return any(column.is_unique for column in self.having(Role.ID))

    def one(self, *roles: Role) -> Column | None:
        found = self.having(*roles)
        if len(found) > 1:
            raise CellError(
                VALUE,
                f"{names(found)} each hold {found[0].role.value}: keep the one that you mean, and leave the"
                " rest out of the range",
            )
        return found[0] if found else None

    def without(self, *columns: Column | None) -> Self:
        taken = {column.index for column in columns if column}
        return replace(self, columns=[column for column in self.columns if column.index not in taken])

    def recast(self, columns: Sequence[Column], role: Role) -> Self:
        return replace(self, columns=[replace(c, role=role) if c in columns else c for c in self.columns])

    def place(self, row: int, column: Column | None = None) -> str:
        in_range = int(self.rows[row])
        return self.block.name(in_range, column.index) if column else self.block.row_name(in_range)

    def two_alike(self, keys: Indices, column: Column) -> str:
        first, second = np.flatnonzero(keys == np.argmax(np.bincount(keys) > 1))[:2].tolist()
        return f"{self.place(first).split(' of ')[0]} and {self.place(second)} have the same {column.name}"

    def values(self, column: Column, *, may_be_blank: bool = False) -> Floats:
        """A number for every row, since a blank beside a number would lose that number's meaning."""
        missing = np.isnan(column.numbers)
        if not missing.any():
            return column.numbers
        if (worded := missing & (column.codes > 0)).any():
            raise self.block.refusal((int(self.rows[np.argmax(worded)]), column.index))
        if not may_be_blank:
            self.refuse_blanks(column)
        return column.numbers

    def refuse_blanks(self, column: Column) -> None:
        if not column.is_full:
            place = self.place(int(np.argmax(np.isnan(column.numbers) & (column.codes == 0))), column)
            raise CellError(
                VALUE, f"{place} is blank, but the rest of its row is not: fill it in, or clear the row"
            )

    def refuse(self, column: Column, wrong: Mask, fault: str) -> None:
        if wrong.any():
            row = int(np.argmax(wrong))
            raise CellError(NUM, f"{self.place(row, column)} is {shown(column.numbers[row])}, but {fault}")

    def notes_after(self, used: Sequence[Column | None], harmless: Sequence[Column] = ()) -> list[str]:
        """With those on the columns that were not used. The `harmless` are known not to change the price."""
        unused = self.without(*used).columns
        left_out = [f"{column.name} ({column.role.value})" for column in unused]
        left_out += [f"{quoted(heading.text)} (blank)" for heading in self.empty]
        notes = [f"Taken as headings: {listed(list(map(quoted, self.titles)))}."] if self.titles else []
        notes += [*self.notes, f"Left out: {listed(left_out, 3 * MOST_LISTED)}."] if left_out else self.notes
        weighty = [one for one in self.without(*used, *harmless).columns if one.role not in _CANNOT_MATTER]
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


def claims_formula(*named: Column | str | None) -> str:
    """The call that settles a doubt."""
    texts = [one.heading.text if isinstance(one, Column) else one or "" for one in named]
    arguments = ", ".join(text and '"{}"'.format(text.replace('"', '""')) for text in texts)
    return f"PH_CLAIMS({f'range, {arguments}'.rstrip(', ')})"


def span(amounts: Floats) -> str:
    return f"from {shown(amounts.min())} to {shown(amounts.max())}"
