"""Warnings about how a phxl formula is written: a typed r, a short range, a path to the add-in."""

import math
from collections.abc import Iterator
from itertools import groupby

from phxl.audit.findings import Finding
from phxl.audit.recompute import Subject, copies_by_shape
from phxl.functions import FUNCTIONS
from phxl.headless.address import Area, Cell
from phxl.headless.book import MAX_RANGE_CELLS, Book
from phxl.headless.shapes import Shape, Shapes
from phxl.headless.syntax import Call, Expression, Group, Reference, Token, sole_node, walk
from phxl.headless.typed_text import is_number


def habits(book: Book, shapes: Shapes, subjects: list[Subject]) -> Iterator[Finding]:
    readers: dict[Area, list[Subject]] = {}
    for shape, copies in copies_by_shape(subjects).items():
        for kind, message in (("typed-r", _typed_r(shape)), ("add-in-link", _link(book, shape))):
            if message:
                yield from (Finding(subject.where, kind, message, message) for subject in copies)
        for reference in _data_ranges(shape):
            for subject in copies:
                readers.setdefault(reference.at(subject.cell), []).append(subject)
    yield from _short_ranges(book, shapes, readers)


def _declared(call: Call) -> Iterator[tuple[str, str, Expression]]:
    """The name, kind and expression of each argument."""
    for declared, argument in zip(FUNCTIONS[call.name].arguments, call.arguments, strict=False):
        if not declared.repeats:
            yield declared.name, declared.kind, argument


def _typed_r(shape: Shape) -> str:
    for call in shape.phxl_calls:
        for name, kind, argument in _declared(call):
            if (kind == "distortion" or name.startswith("r_")) and (typed := _typed_text(argument)):
                return (
                    f"{name} is typed as {typed}: put it in a labelled cell and refer to that, so "
                    "that it is seen and changed once."
                )
    return ""


def _typed_text(argument: Expression) -> str:
    nodes = list(walk(argument))
    if any(not isinstance(node, Token | Group) or (isinstance(node, Group) and node.name) for node in nodes):
        return ""
    tokens = [node for node in nodes if isinstance(node, Token)]
    only = sole_node(argument)
    # r = 1 is no judgement: it is the way to ask for the expected loss.
    if isinstance(only, Token) and only.kind == "number" and float(only.text) == 1:
        return ""
    return "" if any(token.kind == "local" for token in tokens) else "".join(token.text for token in tokens)


def _link(book: Book, shape: Shape) -> str:
    link = next((call.link for call in shape.phxl_calls if call.link), "")
    if not link:
        return ""
    number = link.strip("[]")
    if number.isdecimal() and 0 < int(number) <= len(book.links):
        link = book.links[int(number) - 1].removeprefix("file:///") or link
    return (
        f"It calls phxl through {link}, and will fail on a PC without that file: use "
        "Repair formulas on the phxl ribbon."
    )


def _data_ranges(shape: Shape) -> set[Reference]:
    arguments = [
        argument
        for call in shape.phxl_calls
        for _, kind, argument in _declared(call)
        if kind in ("risk", "range")
    ]
    found = set()
    for argument in arguments:
        nodes = list(walk(argument))
        # With these a range is a place to pick from, and need not be the whole of the data.
        if not any(isinstance(node, Call) and node.name in ("OFFSET", "INDEX") for node in nodes):
            found |= {node for node in nodes if isinstance(node, Reference) and not node.is_one_cell}
    return found


def _short_ranges(book: Book, shapes: Shapes, readers: dict[Area, list[Subject]]) -> Iterator[Finding]:
    # Two ranges that meet end to end are two sets of data.
    firsts = {area.corner for area in readers}
    lasts = {Cell(area.sheet, area.bottom, area.right) for area in readers}
    for area, subjects in readers.items():
        for step, others in ((1, firsts), (-1, lasts)):
            beyond = _data_beyond(book, area, step)
            if not beyond or _is_total(book, shapes, area, beyond):
                continue
            if (beyond.corner if step > 0 else Cell(area.sheet, beyond.bottom, beyond.right)) not in others:
                message = (
                    f"{area} leaves out the numbers that {'follow' if step > 0 else 'come before'} it, in "
                    f"{beyond.a1}: extend it, or move them apart."
                )
                yield from (
                    Finding(subject.where, "short-range", message, area)
                    for subject in dict.fromkeys(subjects)
                )
                break


def _data_beyond(book: Book, area: Area, step: int) -> Area | None:
    """The entry that would come next after a list (`step` 1) or before it (-1), if it holds numbers too."""
    is_across = area.height == 1 or (area.height == 2 and area.width > 2)

    def entry(distance: int) -> Area:
        if is_across:
            column = (area.right if step > 0 else area.left) + step * distance
            return area._replace(left=column, right=column)
        row = (area.bottom if step > 0 else area.top) + step * distance
        return area._replace(top=row, bottom=row)

    if area.size == 1 or book.used_part(area).size > MAX_RANGE_CELLS:
        return None
    if _is_data(book, entry(1)):
        return entry(1) if _is_data(book, entry(0)) or _is_data(book, entry(-1)) else None
    if book.value(entry(1).corner) is None and _is_data(book, entry(2)) and _is_data(book, entry(0)):
        # A blank row ends a list, unless the list has others.
        rows = book.rows(book.used_part(area))
        filled = [value is not None for value in (rows[0] if is_across else (row[0] for row in rows))]
        if sum(is_filled for is_filled, _ in groupby(filled)) > 1:
            return entry(2)
    return None


def _is_data(book: Book, entry: Area) -> bool:
    return is_number(book.value(entry.corner)) and all(
        is_number(value) for row in book.rows(entry) for value in row
    )


def _is_total(book: Book, shapes: Shapes, area: Area, beyond: Area) -> bool:
    cell = beyond.corner
    if formula := book.sheet(cell.sheet).formulas.get(cell):
        areas = (reference.at(cell) for reference in shapes.of(formula).references)
        return any(other.size > 1 and other.overlaps(area) for other in areas)
    line = area._replace(right=area.left) if beyond.top != area.top else area._replace(bottom=area.top)
    numbers = [value for row in book.rows(book.used_part(line)) for value in row if isinstance(value, float)]
    value = book.value(cell)
    return (
        len(numbers) > 2
        and isinstance(value, float)
        and math.isclose(value, math.fsum(numbers), rel_tol=1e-9)
    )
