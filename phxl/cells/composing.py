"""Writes risk text from cells that hold its names and values."""

import re
from collections.abc import Iterator, Sequence

from phxl.cell_error import VALUE, CellError
from phxl.cells import notation
from phxl.cells.building import unknown_risk
from phxl.cells.nesting import range_as_text, too_long
from phxl.cells.notation import Call, Item
from phxl.cells.numbers import read_limit, read_number
from phxl.cells.reading import understand_distortion, understand_risk
from phxl.cells.understood import Understood
from phxl.cells.values import (
    Cell,
    Rows,
    as_rows,
    is_blank,
    is_one_cell,
    is_range,
    pass_on_error,
    quoted,
    single_cell,
)
from phxl.cells.vocabulary import DISTORTIONS, LISTS, POINT_LISTS, RISK_PARAMETERS, RISKS

_HEADINGS = {"parameter", "parameters", "name", "weight", "threshold", "probability"}
# A first-loss scale may run a little past the sum insured, but not to ten times it.
_MOST_SHARE = 10


def compose_text(family: str, cells: Sequence[Cell]) -> Understood[object]:
    """A risk or a distortion, whose text has been read back and found sound."""
    name = notation.canonical_name(family)
    if name not in RISKS | DISTORTIONS | LISTS:
        raise unknown_risk(name)
    notes: list[str] = []
    call = _call(name, cells, notes)
    is_distortion = name in DISTORTIONS or any(
        isinstance(item.value, Call) and item.value.name in DISTORTIONS for item in call.items
    )
    text = str(call)
    if len(text) > notation.LONGEST_TEXT:
        raise too_long(name)
    composed = understand_distortion(text) if is_distortion and name != "sum" else understand_risk(text)
    return Understood(composed.value, composed.account, list(dict.fromkeys([*notes, *composed.notes])))


def _call(family: str, cells: Sequence[Cell], notes: list[str]) -> Call:
    if family == "sum":
        return Call(family, tuple(_terms(cells, notes)))
    if family == "profile" and len(cells) == 1 and not is_one_cell(cells[0]) and _starts_with_words(cells[0]):
        # Only its headings can say whether the numbers are rates or expected losses.
        written, _ = range_as_text(family, cells[0], notes)
        if written.name != family:
            raise CellError(
                VALUE, 'a profile is a column of risk texts, beside one headed "rate" or "expected loss"'
            )
        return written
    return Call(family, tuple(_items(family, cells, notes)))


def _starts_with_words(value: Cell) -> bool:
    first = next((cell for row in as_rows(value) for cell in row if not is_blank(cell)), None)
    return isinstance(first, str) and (_is_risk_text(first) or not _is_value(first))


def _terms(cells: Sequence[Cell], notes: list[str]) -> Iterator[Item]:
    """Each cell is a risk. So is a whole range, unless it lists risk texts. Blank cells are spare."""
    for argument in cells:
        rows = as_rows(argument)
        filled = [cell for row in rows for cell in row if not is_blank(cell)]
        is_list = min(len(rows), len(rows[0])) == 1 and any(map(_is_risk_text, filled))
        if len(filled) > 1 and not is_list:
            yield Item(None, range_as_text("sum", rows, notes)[0])
            continue
        for cell in filled:
            pass_on_error(cell, "a part")
            if not (isinstance(cell, str) and notation.canonical_name(cell) == "risk"):
                yield Item(None, _value(cell))


def _items(family: str, cells: Sequence[Cell], notes: list[str]) -> Iterator[Item]:
    pairs = list(_pairs(family, cells))
    for key, value in pairs:
        name = _name_in(key)
        try:
            if not _is_name(name) and family not in LISTS:
                raise CellError(VALUE, "that is not a name: give each parameter as a name and then a value")
            written, rate = range_as_text(family, value, notes) if is_range(value) else (_value(value), None)
            if rate and family == "compound" and len(pairs) == 1:
                yield Item("frequency", Call("poisson", (Item("mean", rate),)))
            yield Item(name if _is_name(name) else read_number(key), written)
        except CellError as error:
            raise type(error)(error.code, f"at {quoted(key)}, {error.message}") from None


def _value(cell: Cell) -> float | Call:
    return (
        notation.parse(cell) if isinstance(cell, str) and notation.looks_like_call(cell) else read_limit(cell)
    )


def _pairs(family: str, cells: Sequence[Cell]) -> Iterator[tuple[Cell, Cell]]:
    """Names or numbers, each with its value. A value is a range only where a risk is wanted."""
    flat: list[Cell] = ["risk"] if _starts_with_its_risk(family, cells) else []
    waiting = [as_rows(argument) for argument in reversed(cells)]
    while waiting:
        rows = waiting.pop()
        wants_risk = len(flat) % 2 and (family == "mix" or _name_in(flat[-1]) in RISK_PARAMETERS)
        if wants_risk and not is_one_cell(rows) and not _is_risk_text(rows[0][0]):
            flat.append(rows)
            continue
        if _is_column(rows) and waiting and _is_column(waiting[-1]) and len(waiting[-1]) == len(rows):
            rows = [(left[0], right[0]) for left, right in zip(rows, waiting.pop(), strict=True)]
        elif len(rows) == 2 and (len(rows[0]) > 2 or (len(rows[0]) == 2 and _names_lie_across(family, rows))):
            rows = list(zip(*rows, strict=True))
        if len(rows) > 1 and len(rows[0]) != 2:
            raise CellError(VALUE, "a range of parameters must have two columns: the names, then the values")
        flat += (cell for row in _without_header(family, rows) for cell in row)
    for cell in flat:
        pass_on_error(cell, "a parameter")
    for key, value in zip(flat[::2], [*flat[1::2], None], strict=False):
        if is_blank(key) != is_blank(value):
            lone = f"the value {quoted(value)} has no name" if is_blank(key) else f"{quoted(key)} is blank"
            cure = "give each parameter as a name and then a value"
            if family in POINT_LISTS and not _is_name(key):
                lone = f"{quoted(value if is_blank(key) else key)} has a blank beside it"
                cure = "fill it in, or clear the whole point"
            raise CellError(VALUE, f"{lone}: {cure}")
        if not is_blank(key):
            yield key, value


def _starts_with_its_risk(family: str, cells: Sequence[Cell]) -> bool:
    """As in the text, a leading risk needs no name."""
    form = POINT_LISTS.get(family) or (RISKS[family][0] if family in RISKS else None)
    if not (form and form.unnamed and cells):
        return False
    if is_one_cell(cells[0]):
        return _is_risk_text(single_cell(cells[0]))
    return not any(
        _name_in(cell) == "risk" for argument in cells for row in as_rows(argument) for cell in row
    )


def _is_column(rows: Rows) -> bool:
    return len(rows) > 1 and len(rows[0]) == 1


def _is_risk_text(cell: Cell) -> bool:
    if not (isinstance(cell, str) and notation.looks_like_call(cell)):
        return False
    name = notation.canonical_name(cell.partition("(")[0])
    return name in RISKS or name in LISTS


def _name_in(key: Cell) -> Cell:
    return notation.canonical_name(key.rstrip(" =:")) if isinstance(key, str) else key


def _is_name(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.fullmatch(r"[^\W\d]\w*", notation.canonical_name(cell)))


def _names_lie_across(family: str, rows: Rows) -> bool:
    first, second = rows
    return all(map(_is_name, first)) and not _is_header(family, first) and not _is_name(second[0])


def _without_header(family: str, rows: Rows) -> Rows:
    if len(rows) == 1:
        return rows
    filled = [row for row in rows if not all(map(is_blank, row))]
    if not (filled and _is_header(family, filled[0])):
        return filled
    heading, points = filled[0][0], filled[1:]
    if (
        family == "curve"
        and "%" in heading
        and any(isinstance(at, int | float) and at > _MOST_SHARE for at, _ in points)
    ):
        raise CellError(
            VALUE,
            f"the limits under {quoted(heading)} seem to be in per cent: type 10% or 0.1 in place of 10",
        )
    return points


def _is_header(family: str, row: Sequence[Cell]) -> bool:
    if family in LISTS:
        words = all(
            isinstance(cell, str) and re.search(r"[^\W\d]{2}", cell) and not _is_value(cell) for cell in row
        )
        return words and _name_in(row[0]) not in (POINT_LISTS[family].names if family in POINT_LISTS else ())
    return all(map(_is_name, row)) and notation.canonical_name(row[0]) in _HEADINGS


def _is_value(text: str) -> bool:
    try:
        read_limit(text)
    except CellError as error:
        return type(error) is not CellError or _is_risk_text(text)
    return True
