"""The columns taken from a file, and what their headers say about them."""

import re
from dataclasses import dataclass, field

from phxl.cell_error import CellError
from phxl.cells.tables import labels
from phxl.cells.tables.headings import NAMES, WEIGHTS, Role, read_heading
from phxl.cells.values import listed
from phxl.headless.datafiles.typed_text import AmbiguousDate
from phxl.headless.datafiles.unpicked import Hidden
from phxl.headless.workbook.book import Rows, Value

_OPTIONAL_AMOUNTS = r"alae|expenses?|outstanding|reserves?|recover\w+"
# More columns of amounts are a triangle, which has blanks by nature.
_MOST_AMOUNTS = 3
_RISK_TEXT = re.compile(r"\w+\(.*[\d].*\)")
_PER_CENT = re.compile(r"\(?(?:in )?(?:%|per ?cent\w*|pct)\)?", re.IGNORECASE)


@dataclass
class Columns:
    header: list[Value] | None
    rows: Rows
    # What was left out.
    notes: list[str] = field(default_factory=list)
    # The places in `rows` of claims with no amount.
    blank: list[int] = field(default_factory=list)
    # Where the columns stand in the file, and what the others there show.
    places: list[int] = field(default_factory=list)
    hidden: Hidden | None = None

    def as_range(self) -> Rows:
        """Several columns keep their headers, which say what kind of table it is."""
        if not self.header or not self.header[1:]:
            return self.rows
        rows = [list(map(as_written, row)) for row in self.rows]
        # Blanked, not dropped, so that another column of the same file still lines up.
        for index in self.blank:
            rows[index] = [None] * len(self.header)
        return [self.header, *rows]

    def note_blank_amounts(self, label: str, lines: list[int | None]) -> None:
        """Once a column is picked, a claim with no amount looks like a blank line, which is passed over.

        `lines` has the number in the file of each row, or None for a blank line.
        """
        headers = [str(header or "") for header in self.header or [None] * len(self.rows[0])]
        roles = list(map(role_of, headers))
        amounts = [place for place, role in enumerate(roles) if role is Role.AMOUNT] or [
            place for place, role in enumerate(roles) if role is Role.UNKNOWN
        ]
        for place in amounts if WEIGHTS.isdisjoint(roles) and len(amounts) <= _MOST_AMOUNTS else ():
            header, cells = headers[place], [row[place] for row in self.rows]
            blank = [index for index, cell in enumerate(cells) if cell is None and lines[index]]
            is_optional = len(amounts) > 1 and read_heading(header).says(_OPTIONAL_AMOUNTS)
            if not blank or is_optional or float not in map(type, cells):
                continue
            rows = f"row{'s' * (len(blank) > 1)} {listed([str(lines[index]) for index in blank])}"
            self.notes.append(
                f"{label} has no amount{header and f' under {header}'} in {rows}: a blank amount is left"
                " out, not taken as 0."
            )
            if len(amounts) == 1:
                self.blank = blank


def as_written(value: Value) -> Value:
    """A table's reader knows whether the order of a date's day and month matters."""
    return value.text if type(value) is AmbiguousDate else value


def role_of(header: Value) -> Role:
    return read_heading(header).role if isinstance(header, str) else Role.UNKNOWN


def without_per_cent(header: Value, first: Value) -> Value:
    """Once "10%" has been read as 0.1, its header must no longer say that it is in per cent."""
    if (
        isinstance(header, str)
        and isinstance(first, str)
        and first.endswith("%")
        and role_of(header) in WEIGHTS
    ):
        return _PER_CENT.sub("", header).strip()
    return header


def stray_words(column: list[Value], role: Role, *, is_alone: bool) -> list[int]:
    """The places of errors, and of words among numbers, which SUM and ISNUMBER would pass over in silence."""
    odd = [
        index
        for index, value in enumerate(column)
        if not (value is None or isinstance(value, float) or _stands_for_number(value, role))
    ]
    # Beside other columns, a code or a remark may be a number in one row and a word in the next.
    is_name = not is_alone and role in NAMES - {Role.YEAR, Role.DATE}
    if not is_name and sum(isinstance(value, float) for value in column) >= len(odd):
        return odd
    return [index for index in odd if isinstance(column[index], CellError)]


def _stands_for_number(value: Value, role: Role) -> bool:
    """In phxl's own functions."""
    if not isinstance(value, str):
        return False
    if role is Role.TO or role is Role.RETURN_PERIOD:
        return labels.is_open_end(value) if role is Role.TO else bool(labels.return_period(value))
    return value.casefold() == "unlimited" or bool(_RISK_TEXT.fullmatch(value))
