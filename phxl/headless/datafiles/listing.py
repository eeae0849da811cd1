"""Picks columns from a listing as people keep it: titles, a header, blank rows, perhaps a total."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from phxl.cell_error import CellError
from phxl.cells.block import read_block
from phxl.cells.numbers import AmbiguousNumber
from phxl.cells.tables.ages import row_of_ages
from phxl.cells.tables.headings import Role
from phxl.cells.tables.labels import is_label
from phxl.cells.tables.layout import table_from, table_under
from phxl.cells.tables.roles import with_roles
from phxl.cells.tables.table import Table
from phxl.cells.values import listed
from phxl.engine.pricing import quietly
from phxl.files import UsageError
from phxl.headless.datafiles.columns import Columns, as_written, role_of, stray_words, without_per_cent
from phxl.headless.datafiles.typed_text import (
    AmbiguousDate,
    code_of,
    day_comes_first,
    decimal_marks,
    is_number,
    typed,
)
from phxl.headless.datafiles.unpicked import hidden_by_picking, notes_on_unpicked
from phxl.headless.formulas.resolve import suggestion
from phxl.headless.workbook.address import column_letters, column_number
from phxl.headless.workbook.book import Rows, Value

_HEADER_WITHIN = 100
_EVERY_ROW = "*"
# As numbers, claims 21.1 and 21.10 would be one, and so would two of more than 15 digits.
_WHOLE_ID, _LONG_ID = re.compile(r"-?(?:0|[1-9]\d{0,14})(?:\.0)?"), re.compile(r"\d{16,}")
# Full-width letters and digits become plain ones, and a space of no width goes.
_LOOKALIKES = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x200B: None}
# Digits other than a year or a unit of thousands.
_AMOUNT = re.compile(r"(?<![\w.,])(?!(?:(?:19|20)\d\d|0+s?|1,?000s?)\b)\d")


def item(row: Sequence[Value], position: int) -> Value:
    return row[position] if position < len(row) else None


def _key(value: Value) -> str:
    text = f"{value:.15g}" if isinstance(value, float) else str(value or "")
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _tidy(value: Value) -> Value:
    if not isinstance(value, str):
        return value
    return (value if value.isascii() else value.translate(_LOOKALIKES)).strip() or None


def _places(wanted: str) -> list[int]:
    """Columns given by number or letter, counted from 0. Anything else is -1."""

    def number(name: str) -> int:
        if name.isdecimal():
            return int(name)
        return column_number(name) if name.isascii() and name.isalpha() else 0

    return [number(name.strip()[:9]) - 1 for name in wanted.split(",")]


def _stands_for_number(value: Value) -> bool:
    return not is_label(value) or bool(_AMOUNT.search(str(value)))


class Listing:
    """`separator` is the file's, or None for a sheet, whose numbers are mostly numbers already."""

    def __init__(
        self, rows: Rows, label: str, separator: str | None, decimal: str | None, from_1904: bool
    ) -> None:
        self._label = label
        self._separator = separator
        self._decimal = decimal
        self._from_1904 = from_1904
        self._rows = [list(map(_tidy, row)) for row in rows]
        for row in self._rows:
            while row and row[-1] is None:
                row.pop()
        while self._rows and not self._rows[-1]:
            self._rows.pop()

    def is_empty(self) -> bool:
        return not self._rows

    def find(self, wanted: str) -> tuple[int, list[int]] | None:
        """The row and the columns of a header, or of several with commas between them."""
        if not self._rows:
            return None
        for names in ([wanted], wanted.split(",")):
            # A title may be the same word as the header beneath it.
            for index in (max(self._header_row, 0), *range(min(len(self._rows), _HEADER_WITHIN))):
                keys = list(map(_key, self._rows[index]))
                if all(_key(name) in keys for name in names) and self._may_head(index, wanted):
                    if repeated := [name for name in names if keys.count(_key(name)) > 1]:
                        raise UsageError(
                            f"{self._label} has two columns headed {repeated[0]}: give the letter of one."
                        )
                    return index, [keys.index(_key(name)) for name in names]
        return None

    def _may_head(self, index: int, wanted: str) -> bool:
        """A column's number or letter, such as 2 or B, is often a value too: a claim's number or class."""
        header, (first, usual) = self._header_row, self._first_data
        if index == header or not self._are_places(wanted):
            return True
        if not usual:
            return index == 0
        if index > first or (header >= 0 and all(item(self._rows[header], place) for place in usual)):
            return False
        if index == first:
            raise UsageError(
                f"{self._label}: {wanted} may be a column's place or its header in row {index + 1}. "
                "Put a row of headers, in words, above the data."
            )
        return True

    def _are_places(self, wanted: str) -> bool:
        # A number beyond the last column is a mistake, unless it is as long as a year.
        places = zip(wanted.split(","), _places(wanted), strict=True)
        width = max(map(len, self._rows[: 2 * _HEADER_WITHIN]))
        return all(0 <= place < (999 if name.strip().isdecimal() else width) for name, place in places)

    @quietly
    def select(self, wanted: str | None) -> Columns:
        if not self._rows:
            raise UsageError(f"{self._label} is empty.")
        wanted, conditions = self._without_conditions(wanted)
        header, positions = (self.find(wanted) if wanted else None) or (
            self._header_row,
            self._by_place(wanted),
        )
        if not self._rows[header + 1 :]:
            raise UsageError(f"{self._label} has a header and no rows beneath it.")
        self._check_widths(header)
        notes: list[str] = []
        if not wanted and any(self._rows[: max(header, 0)]):
            notes.append(
                f"{self._label}: row {header + 1} is taken as the header, and the rows above it as titles."
            )
        headers = self._rows[header] if header >= 0 else []
        titles = [item(headers, position) for position in positions]
        typed_columns = {position: self._column(position, header) for position in positions}
        lines = self._lines(header, conditions)
        table = self._table(header, lines, typed_columns)
        notes += table.notes
        kept = set((table.rows + 1).tolist())
        # Blank rows stay, so that another column of the same file still lines up.
        lines = [
            line for line in lines if line in kept or (line < table.rows[-1] + 1 and not self._rows[line - 1])
        ]
        columns = [[typed_columns[position][line - 1] for line in lines] for position in positions]
        body = [self._rows[line - 1] for line in lines]
        notes += notes_on_unpicked(table, positions)
        for position, column, title in zip(positions, columns, titles, strict=True):
            for index in stray_words(column, role_of(title), is_alone=len(columns) == 1):
                column[index] = _error(column[index], self._place(lines[index], position))
        titles = [
            without_per_cent(title, item(body[0], at)) for title, at in zip(titles, positions, strict=True)
        ]
        joined = {column.index: column.heading.text for column in table.columns}
        titles = [
            joined.get(at, title) if headers.count(title) > 1 else title
            for title, at in zip(titles, positions, strict=True)
        ]
        hidden = hidden_by_picking(table, positions, conditions) if wanted else None
        if hidden and positions[1:]:
            raise UsageError(hidden.fault)
        # One column may be on its way to a FILTER.
        notes = [hidden.fault, *notes] if hidden else notes
        rows = list(map(list, zip(*columns, strict=True)))
        found = Columns(titles if header >= 0 else None, rows, notes, places=positions, hidden=hidden)
        found.note_blank_amounts(
            self._label, [line if row else None for line, row in zip(lines, body, strict=True)]
        )
        return found

    def _without_conditions(self, wanted: str | None) -> tuple[str | None, dict[int, str]]:
        """Takes out each such as SampleId=-1, and gives the code that it asks of its column."""
        if not wanted or "=" not in wanted or self.find(wanted):
            return wanted, {}
        names, conditions = [], {}
        for name in wanted.split(","):
            title, equals, code = name.rpartition("=")
            if equals and title and (found := self.find(title)):
                conditions[found[1][0]] = code_of(code.strip())
            else:
                names.append(name)
        return ",".join(names) or None, conditions

    def _table(self, header: int, lines: list[int], typed_columns: dict[int, list[Value]]) -> Table:
        """Every column of these rows, read as a range is: one that is not taken may show what a row is."""
        wanted = {header, header + 1, *lines}
        rows = self._padded([row if line in wanted else [] for line, row in enumerate(self._rows, 1)])
        for position, column in typed_columns.items():
            for line in lines:
                rows[line - 1][position] = as_written(column[line - 1])
        block = replace(read_block(rows), source=self._label)
        summed = list(typed_columns)
        try:
            return with_roles(
                table_under(block, header, summed) if header >= 0 else table_from(block, 0, {}, (), summed)
            )
        except CellError as error:
            raise UsageError(f"{self._label}: {error.message.replace(f' of {self._label}', '')}.") from None

    def _padded(self, rows: Rows) -> Rows:
        width = max(map(len, self._rows))
        return [[*row, *[None] * (width - len(row))] for row in rows]

    def _lines(self, header: int, conditions: dict[int, str]) -> list[int]:
        """The numbers of the rows to read, counted from 1."""
        lines = list(range(header + 2, len(self._rows) + 1))
        for position, code in conditions.items():
            if code == _EVERY_ROW:
                continue
            values = [item(self._rows[line - 1], position) for line in lines]
            codes = {value: code_of(value) for value in set(values)}
            lines = [line for line, value in zip(lines, values, strict=True) if codes[value] == code]
            if not lines:
                raise UsageError(
                    f"{self._label} has no row with {code} in column {column_letters(position + 1)}, which"
                    f" holds {listed(sorted(set(codes.values())))}."
                )
        return lines

    @cached_property
    def _number_places(self) -> list[frozenset[int]]:
        start = self._rows[: 2 * _HEADER_WITHIN]
        return [frozenset(place for place, value in enumerate(row) if is_number(value)) for row in start]

    @cached_property
    def _first_data(self) -> tuple[int, frozenset[int]]:
        """The first full row of data, and the columns in which most rows have their numbers."""
        patterns = self._number_places
        for usual, _ in Counter(filter(None, reversed(patterns))).most_common(1):
            return next(index for index, pattern in enumerate(patterns) if pattern >= usual), usual
        return 0, frozenset()

    @cached_property
    def _header_row(self) -> int:
        """A triangle's row of ages, or the last row of words above the first full row of data, or -1."""
        if (ages := row_of_ages(read_block(self._padded(self._rows[:_HEADER_WITHIN])))) is not None:
            return ages
        first, usual = self._first_data
        worded = [index for index in range(first) if self._rows[index] and not self._number_places[index]]
        # A first row of data with "n/a" or "about 500" for its number must not pass for the header.
        while len(worded) > 1 and worded[-2] == worded[-1] - 1:
            above, below = ([item(self._rows[row], place) for place in usual] for row in worded[-2:])
            if None in above or not any(map(_stands_for_number, below)):
                break
            worded.pop()
        return max(worded, default=-1)

    def _by_place(self, wanted: str | None) -> list[int]:
        used = {
            place
            for row in self._rows[max(self._header_row, 0) :]
            for place, value in enumerate(row)
            if value is not None
        }
        if not wanted:
            return sorted(used)
        places = _places(wanted)
        if set(places) <= used:
            return places
        headers = (
            [str(value) for value in self._rows[self._header_row] if value] if self._header_row >= 0 else []
        )
        cure = (
            f"Its columns are: {', '.join(headers)}."
            if headers
            else "It has no header: give a letter, such as A."
        )
        raise UsageError(f"{self._label} has no column {wanted}{suggestion(wanted, headers)}. {cure}")

    def _check_widths(self, header: int) -> None:
        """A separator inside an unquoted value, as in 1,000, moves every later value one column along."""
        if not self._separator or (header < 0 and self._separator != ","):
            return
        if header < 0:
            # The shorter of two lengths that are equally common.
            width = Counter(sorted(filter(None, map(len, self._rows)))).most_common(1)[0][0]
            usual = f"where others have {width}"
        else:
            width = len(self._rows[header])
            usual = f"under {width} headers"
        for number, row in enumerate(self._rows[header + 1 :], header + 2):
            if len(row) > width:
                raise UsageError(
                    f"{self._label}, row {number} has {len(row)} values {usual}: "
                    f"put quotation marks round any value that holds {self._separator!r}, or "
                    "give every column a header."
                )

    @cached_property
    def _decimal_of_file(self) -> str | None:
        marks = decimal_marks(value for row in self._rows[self._header_row + 1 :] for value in row)
        if len(marks) == 1:
            return marks.pop()
        return "." if not marks and self._separator == "," else None

    def _column(self, position: int, header: int) -> list[Value]:
        """A value for every row of the file."""
        whole = [item(row, position) for row in self._rows[header + 1 :]]
        is_id = header >= 0 and role_of(item(self._rows[header], position)) is Role.ID
        marks = decimal_marks(whole)
        decimal = self._decimal or (
            marks.pop() if len(marks) == 1 else None if marks else self._decimal_of_file
        )
        day_first = day_comes_first(whole)
        values: dict[Value, Value] = {}
        for text in [value for value in dict.fromkeys(whole) if isinstance(value, str)]:
            try:
                is_kept = not _WHOLE_ID.fullmatch(text) if is_id else _LONG_ID.fullmatch(text)
                values[text] = text if is_kept else typed(text, decimal, day_first, self._from_1904)
            except AmbiguousNumber:
                raise UsageError(
                    f"{self._place(header + 2 + whole.index(text), position)}: {text} is ambiguous, since its"
                    " separator may mark thousands or decimals, and the rest of the file does not settle"
                    " it. Give --decimal point or --decimal comma."
                ) from None
        return [*[None] * (header + 1), *(values[value] if type(value) is str else value for value in whole)]

    def _place(self, line: int, position: int) -> str:
        return f"{self._label}, cell {column_letters(position + 1)}{line}"


def _error(value: Value, place: str) -> CellError:
    if isinstance(value, AmbiguousDate):
        return AmbiguousDate(value.text, place)
    if isinstance(value, CellError):
        return CellError(value.code, f"{place}: {value.message or f'it holds {value.code}'}")
    return CellError("#VALUE!", f"{place} holds {value!r} among numbers: correct or clear it.")
