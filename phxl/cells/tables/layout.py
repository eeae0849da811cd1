"""Finds the data in a range as people keep it: down or across, under titles, above totals and notes."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.block import Block, Place
from phxl.cells.tables import labels
from phxl.cells.tables.ages import row_of_ages
from phxl.cells.tables.column import Column
from phxl.cells.tables.headings import NAMES, WEIGHTS, Heading, Role, read_heading
from phxl.cells.tables.summaries import without_summaries
from phxl.cells.tables.table import Table
from phxl.cells.values import Cell, listed, quoted, tidy
from phxl.engine.numerics import Indices

_MOST_TITLE_ROWS = 12
# No table has more fields than this, so a longer range lies down.
_MOST_FIELDS = 40
# Words of this length after a blank row are a sentence, not a missing amount.
_FOOTNOTE_WORDS = 3
_NO_HEADING = read_heading("")
# Labels such as "Max" and "Total loss" have roles too, but a row of them is still one list.
_TELLING = WEIGHTS | (NAMES - {Role.REMARK}) | {Role.ILF}

Headings = Mapping[int, Heading]


def find_table(block: Block, *, may_lie_across: bool = True) -> Table:
    block.pass_on_errors()
    if not block.is_number.any():
        raise _no_numbers(block)
    if (row := row_of_ages(block)) is not None:
        raise CellError(
            VALUE,
            f"{block.row_name(row)} holds ages or dates, so each row is one claim at several valuations: for"
            " the last figure of each, give PH_CLAIMS(range)",
        )
    block = block.transpose() if may_lie_across and _lies_across(block) else block
    numbered, numeric = _numeric(block)
    above = _words_above(block, int(numbered[0]))
    heading_row, headings = _headings(above, numeric.tolist())
    _check_titles(block, above, numeric.tolist(), heading_row, headings)
    top = min(
        [numbered[0], *(row for (row, _), text in above.items() if row > heading_row and _is_datum(text))]
    )
    titles = [tidy(str(text)) for (row, _), text in above.items() if row < top]
    _refuse_late_headings(block, numbered)
    return table_from(block, int(top), headings, titles)


def table_under(block: Block, row: int, summed: Sequence[int] = ()) -> Table:
    """With the headings in this row, be they words or numbers. Those that repeat take the title above."""
    texts, above = block.texts_in(row), block.texts_in(row - 1) if row else {}
    uses = Counter(texts.values())
    for at in [at for at, text in texts.items() if uses[text] > 1]:
        if titled := [place for place in above if place <= at]:
            texts[at] = " ".join(sorted((above[titled[-1]], texts[at]), key=lambda text: text[0].isdigit()))
    return table_from(
        block, row + 1, {at: read_heading(text) for at, text in texts.items()}, [*texts.values()], summed
    )


def table_from(
    block: Block, top: int, headings: Headings, titles: Sequence[str] = (), summed: Sequence[int] = ()
) -> Table:
    """The data from row `top` on. A total is known by the columns `summed`, or else by all with figures."""
    rows = np.flatnonzero(block.is_filled[top:].any(axis=1)) + top
    if not rows.size:
        raise CellError(VALUE, "the range holds headings and no numbers: put the data beneath them")
    notes: list[str] = []
    if len(block.words) > 1:
        numeric = np.flatnonzero(block.is_number[top:].any(axis=0)).tolist()
        figures = [index for index in summed or numeric if headings.get(index, _NO_HEADING).role not in NAMES]
        rows, on_footnotes = _without_footnotes(block, rows)
        rows, on_spare_rows = _without_spare_rows(block, rows, headings)
        rows, on_summaries = without_summaries(block, rows, figures or numeric)
        notes += on_footnotes + on_spare_rows + on_summaries
    picked = block.picker(rows)
    filled = np.flatnonzero(block.is_filled[picked].any(axis=0)).tolist()
    columns = []
    uses = Counter(heading.text for heading in headings.values())
    for index in filled:
        heading = headings.get(index, _NO_HEADING)
        name = quoted(heading.text) if heading.text else block.column_name(index)
        name += f" in {block.column_name(index)}" if heading.text and uses[heading.text] > 1 else ""
        cells = block.numbers[picked, index], block.codes[picked, index], block.words
        columns.append(Column(index, name, heading, heading.role, *cells))
    empty = [headings[index] for index in sorted(headings.keys() - set(filled))]
    return Table(block, rows, columns, empty, titles, notes)


def _numeric(block: Block) -> tuple[Indices, Indices]:
    """The rows and the columns that hold a number."""
    return np.flatnonzero(block.is_number.any(axis=1)), np.flatnonzero(block.is_number.any(axis=0))


def _no_numbers(block: Block) -> CellError:
    if len(block.words) == 1:
        return CellError(VALUE, "the range is blank: point at the cells that hold the data")
    places = np.argwhere(block.codes)
    row, column = places[-1].tolist()
    last = block.words[block.codes[row, column]]
    if places[0, 0] == row and labels.is_label(last) and read_heading(last).role is not Role.UNKNOWN:
        return CellError(VALUE, "the range holds headings and no numbers: put the data beneath them")
    return block.refusal((row, column))


def _lies_across(block: Block) -> bool:
    """The headings decide, and failing those the shape."""
    rows, columns = _numeric(block)
    if rows.size > _MOST_FIELDS or any(map(labels.is_risk_text, block.words_in(rows[0]).values())):
        return False
    down, across = _share_headed(block, rows, columns), _share_headed(block.transpose(), columns, rows)
    if columns.size > 2 >= rows.size or (rows.size, columns.size) == (1, 2):
        return across >= down
    return across > max(down, 0.5) and (columns.size > 1 or across == 1)


def _share_headed(block: Block, rows: Indices, columns: Indices) -> float:
    """The share of the columns of numbers whose heading is known, if together they head a table."""
    if columns.size > _MOST_FIELDS or rows[0] == 0:
        return 0.0
    _, headings = _headings(_words_above(block, int(rows[0]), checked=False), columns.tolist())
    found = [headings.get(column, _NO_HEADING) for column in columns.tolist()]
    # "RP100" labels one point of a curve, and "Rate dispute" one claim.
    if any(labels.return_period(heading.text) for heading in found):
        return 0.0
    roles = [
        heading.role
        for heading in found
        if heading.role is not Role.UNKNOWN and not heading.says("^rate (?!per|of|annual)[a-z]{5,}")
    ]
    is_table = len(set(roles)) > 1 and not _TELLING.isdisjoint(roles)
    is_pair = len(found) == 2 and len(roles) == 1 and roles[0] in WEIGHTS
    return 1.0 if is_pair else len(roles) / len(found) if is_table else 0.0


def _is_datum(text: str) -> bool:
    return labels.is_risk_text(text) or labels.is_year(text) or bool(labels.return_period(text))


def _words_above(block: Block, top: int, *, checked: bool = True) -> dict[Place, Cell]:
    worded = np.flatnonzero(block.codes[:top].any(axis=1)).tolist()
    if checked and len(worded) > _MOST_TITLE_ROWS:
        raise block.refusal((worded[_MOST_TITLE_ROWS], min(block.words_in(worded[_MOST_TITLE_ROWS]))))
    return {(row, at): cell for row in worded[-_MOST_TITLE_ROWS:] for at, cell in block.words_in(row).items()}


def _headings(above: dict[Place, Cell], numeric: list[int]) -> tuple[int, Headings]:
    """The last row with words above a number, joined to any rows above it that also head every column."""
    widths, is_numeric = Counter(row for row, _ in above), set(numeric)
    over_numbers = [row for row, column in above if column in is_numeric]
    # Failing that, a row of two or more, since one word alone is a title.
    last = max(over_numbers or [row for row, width in widths.items() if width > 1], default=-1)
    used = [last]
    for row in sorted((row for row in widths if row < last), reverse=True):
        is_title = len(numeric) == 1 and 1 in (widths[row], widths[last])
        if is_title or any((row, column) not in above for column in is_numeric):
            break
        used.insert(0, row)
    return last, {
        column: read_heading(" ".join(str(above[row, column]) for row in used if (row, column) in above))
        for column in sorted({column for row, column in above if row in used})
    }


def _check_titles(
    block: Block, above: dict[Place, Cell], numeric: list[int], heading_row: int, headings: Headings
) -> None:
    """A mistyped or missing first number must not pass for a heading."""
    is_numeric = set(numeric)
    for (row, column), cell in above.items():
        is_understood = row < heading_row and headings.get(column, _NO_HEADING).role is not Role.UNKNOWN
        is_heading = isinstance(cell, str) and (
            is_understood or read_heading(cell).role is Role.RETURN_PERIOD
        )
        if column in is_numeric and not (is_heading or labels.names_a_row(cell)):
            raise block.refusal((row, column))


def _refuse_late_headings(block: Block, numbered: Indices) -> None:
    between = np.arange(numbered[0], numbered[-1])[~block.is_number[numbered[0] : numbered[-1]].any(axis=1)]
    for row in between[block.codes[between].any(axis=1)][:_MOST_TITLE_ROWS].tolist():
        roles = {read_heading(cell).role for cell in block.words_in(row).values() if isinstance(cell, str)}
        if len(roles - {Role.UNKNOWN}) > 1 and not roles <= NAMES | {Role.UNKNOWN}:
            raise CellError(
                VALUE,
                f"{block.row_name(row)} holds headings, but there are numbers before it: select one table,"
                " from its headings on",
            )


def _without_footnotes(block: Block, rows: Indices) -> tuple[Indices, list[str]]:
    numbered = np.flatnonzero(block.is_number[block.picker(rows)].any(axis=1))
    end = int(numbered[-1]) + 1 if numbered.size else rows.size
    for place in range(end, min(rows.size, end + _MOST_TITLE_ROWS)):
        row = int(rows[place])
        cell = next(iter(block.words_in(row).values()))
        is_sentence = row > rows[place - 1] + 1 and len(labels.plain(cell).split()) >= _FOOTNOTE_WORDS
        if labels.is_footnote(cell) or (
            is_sentence and labels.is_label(cell) and not labels.is_risk_text(cell)
        ):
            return rows[:place], [f"Left out the footnotes from {block.row_name(row)}: {quoted(cell)}."]
    return rows, []


def _without_spare_rows(block: Block, rows: Indices, headings: Headings) -> tuple[Indices, list[str]]:
    """A form may number its rows beyond the last in use, and CLIMADA lists its places beside its events."""
    ids = [index for index, heading in headings.items() if heading.role is Role.ID]
    places = [index for index, heading in headings.items() if heading.is_just("eai exp|exp lat|exp lon")]
    spare = places or (ids if len(ids) == 1 and block.is_number[rows[-1], ids[0]] else [])
    if not spare or np.delete(block.is_filled[rows[-1]], spare).any():
        return rows, []
    in_use = rows[np.delete(block.is_filled[rows], spare, axis=1).any(axis=1)]
    if not in_use.size:
        return rows, []
    held = listed([quoted(headings[index].text) for index in spare])
    return rows[rows <= in_use[-1]], [
        f"Left out the rows after {block.row_name(in_use[-1])}, which hold only {held}."
    ]
