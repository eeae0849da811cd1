"""Writes risk text from cells that hold its names and values."""

import re
from collections.abc import Iterator, Sequence

from phxl.cell_error import VALUE, CellError
from phxl.cells import notation
from phxl.cells.building import unknown_risk
from phxl.cells.notation import Call, Item
from phxl.cells.numbers import read_limit, read_number
from phxl.cells.reading import understand_distortion, understand_risk
from phxl.cells.values import Cell, as_rows, is_blank, pass_on_error, quoted
from phxl.cells.vocabulary import DISTORTIONS, LISTS, RISKS

_HEADINGS = {"parameter", "parameters", "name", "weight", "threshold", "probability"}


def compose_text(family: str, cells: Sequence[Cell]) -> str:
    """The text of a risk or a distortion, which has been read back and found sound."""
    name = notation.canonical_name(family)
    if name not in RISKS | DISTORTIONS | LISTS:
        raise unknown_risk(name)
    call = Call(name, tuple(_item(name, key, value) for key, value in _pairs(cells)))
    is_distortion = name in DISTORTIONS or any(
        isinstance(item.value, Call) and item.value.name in DISTORTIONS for item in call.items
    )
    return (understand_distortion if is_distortion else understand_risk)(str(call)).text


def _pairs(cells: Sequence[Cell]) -> Iterator[tuple[Cell, Cell]]:
    flat: list[Cell] = []
    for argument in cells:
        rows = as_rows(argument)
        if len(rows) == 2 and (
            len(rows[0]) > 2 or (len(rows[0]) == 2 and _names_lie_across(rows[0], rows[1]))
        ):
            rows = list(zip(*rows, strict=True))
        if len(rows) > 1 and len(rows[0]) != 2:
            raise CellError(VALUE, "a range of parameters must have two columns: the names, then the values")
        flat += (cell for row in rows[_is_header(rows[0]) and len(rows) > 1 :] for cell in row)
    for cell in flat:
        pass_on_error(cell, "a parameter")
    for key, value in zip(flat[::2], [*flat[1::2], None], strict=False):
        if is_blank(key) != is_blank(value):
            lone = f"the value {quoted(value)} has no name" if is_blank(key) else f"{quoted(key)} is blank"
            raise CellError(VALUE, f"{lone}: give each parameter as a name and then a value")
        if not is_blank(key):
            yield key, value


def _is_name(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.fullmatch(r"[^\W\d]\w*", notation.canonical_name(cell)))


def _names_lie_across(first: Sequence[Cell], second: Sequence[Cell]) -> bool:
    return all(map(_is_name, first)) and not _is_header(first) and not _is_name(second[0])


def _is_header(row: Sequence[Cell]) -> bool:
    return all(map(_is_name, row)) and notation.canonical_name(row[0]) in _HEADINGS


def _item(family: str, key: Cell, value: Cell) -> Item:
    name = notation.canonical_name(key.rstrip(" =:")) if isinstance(key, str) else key
    try:
        if not _is_name(name) and family not in LISTS:
            raise CellError(VALUE, "that is not a name: give each parameter as a name and then a value")
        nested = isinstance(value, str) and notation.looks_like_call(value)
        return Item(
            name if _is_name(name) else read_number(key),
            notation.parse(value) if nested else read_limit(value),
        )
    except CellError as error:
        raise CellError(error.code, f"at {quoted(key)}, {error.message}") from None
