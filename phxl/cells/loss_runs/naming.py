"""Columns by their headings, in any language, and amounts that add and subtract them."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from phxl.cell_error import VALUE, CellError
from phxl.cells.block import Block
from phxl.cells.tables.ages import row_of_ages
from phxl.cells.tables.column import Column
from phxl.cells.tables.layout import find_table, table_under
from phxl.cells.tables.table import Table
from phxl.cells.values import MOST_LISTED, listed, quoted, tidy

NONE = "none"
_HEADINGS_WITHIN = 40
_SIGN = re.compile(r"[-+−–]")


class Named(NamedTuple):
    """The headings as they were given. "" is a column to be found, and NONE one that is not there."""

    amount: str = ""
    claim: str = ""
    year: str = ""
    valuation: str = ""
    also: str = ""


def heading_key(text: str) -> str:
    return tidy(unicodedata.normalize("NFKC", text).casefold().replace("_", " "))


def headed_table(block: Block, named: Named) -> Table:
    """A heading that the user names shows where the headings are, whatever stands above them."""
    if (row := row_of_ages(block)) is not None:
        return table_under(block, row)
    rows = range(min(len(block.numbers), _HEADINGS_WITHIN))
    # Paid, O/S and Incurred again under each date.
    for row in [
        row
        for row in rows[1:]
        if not block.is_number[row].any() and block.is_number[:row].any(axis=1).sum() < 2
    ]:
        if (words := block.words_in(row)) and len(words) - len(set(map(str, words.values()))) > 1:
            return table_under(block, row)
    wanted = {heading_key(part) for name in named for part in (name, *_SIGN.split(name))} - {"", NONE}
    counts = [
        len(wanted & set(map(heading_key, block.texts_in(row).values()))) * block.codes[row].any()
        for row in rows
    ]
    if not any(counts):
        return find_table(block, may_lie_across=False)
    with suppress(CellError):
        table = find_table(block, may_lie_across=False)
        if len(wanted & {heading_key(column.heading.text) for column in table.columns}) >= max(counts):
            return table
    return table_under(block, counts.index(max(counts)))


def column_named(table: Table, argument: str, name: str) -> Column | None:
    if not name:
        return None
    found = [column for column in table.columns if heading_key(column.heading.text) == heading_key(name)]
    if len(found) > 1:
        raise CellError(
            VALUE, f"{argument}: {len(found)} columns are headed {quoted(name)}: rename all but one"
        )
    if found or heading_key(name) == NONE:
        return found[0] if found else None
    raise no_such_heading(table, argument, name)


def is_blank_column(table: Table, name: str) -> bool:
    return any(heading_key(heading.text) == heading_key(name) for heading in table.empty)


def no_such_heading(table: Table, argument: str, name: str) -> CellError:
    if is_blank_column(table, name):
        return CellError(
            VALUE, f"{argument}: the column {quoted(name)} is blank: fill it in, or name another"
        )
    headed = [column.name for column in table.columns if column.heading.text]
    cure = f"the headings are {listed(headed, 3 * MOST_LISTED)}" if headed else "include the row of headings"
    return CellError(VALUE, f"{argument}: no column is headed {quoted(name)}: {cure}")


def signed_names(table: Table, argument: str, text: str, known: set[str]) -> list[tuple[int, str]]:
    """The terms of "Paid + O/S - Salvage". A heading may hold a sign, so the longest that fits is taken."""
    terms, sign, rest = [], 1, tidy(text)
    if _SIGN.match(rest) and heading_key(rest) not in known:
        sign, rest = 1 if rest[0] == "+" else -1, rest[1:]
    while True:
        ends = [*(found.start() for found in _SIGN.finditer(rest)), len(rest)]
        end = next((end for end in reversed(ends) if heading_key(rest[:end]) in known), None)
        if end is None:
            raise no_such_heading(table, argument, re.split(r"\s[-−–]\s|\+", rest)[0].strip())
        terms.append((sign, rest[:end].strip()))
        if end == len(rest):
            return terms
        sign, rest = 1 if rest[end] == "+" else -1, rest[end + 1 :]


def listed_names(table: Table, also: str) -> Iterator[str]:
    """The items of "Status, +ALAE". A heading may itself hold a comma."""
    known = {heading_key(column.heading.text) for column in table.columns}
    parts = also.split(",")
    while parts:
        ends = range(len(parts), 0, -1)
        end = next((end for end in ends if heading_key(",".join(parts[:end]).strip("+ ")) in known), 1)
        name, parts = ",".join(parts[:end]).strip(), parts[end:]
        if name.strip("+ "):
            yield name
