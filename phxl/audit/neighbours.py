"""Cells that break a run of formulas: a number typed over one, or a formula unlike the others."""

from collections import Counter
from collections.abc import Iterator
from itertools import takewhile

from phxl.audit.findings import Finding
from phxl.headless.address import LAST_COLUMN, LAST_ROW, Cell
from phxl.headless.book import Book, Sheet
from phxl.headless.display import cell_text
from phxl.headless.shapes import Shape
from phxl.headless.syntax import Token
from phxl.headless.typed_text import is_number

# So many copies in a row make a pattern.
_RUN = 3
_LONGEST_GAP = 5
_Step = tuple[int, int]
_STEPS = ((1, 0), (-1, 0), (0, 1), (0, -1))


def breaks_in_runs(book: Book, sheet: Sheet, shapes: dict[Cell, Shape]) -> list[Finding]:
    return _Runs(book, sheet, shapes).findings()


def _moved(cell: Cell, step: _Step, times: int = 1) -> Cell:
    return Cell(cell.sheet, cell.row + step[0] * times, cell.column + step[1] * times)


def _reverse(step: _Step) -> _Step:
    return -step[0], -step[1]


def _is_constant(shape: Shape) -> bool:
    return all(isinstance(node, Token) and node.kind in ("number", "operator") for node in shape.nodes)


class _Runs:
    def __init__(self, book: Book, sheet: Sheet, shapes: dict[Cell, Shape]) -> None:
        self._book = book
        self._sheet = sheet
        self._shapes = shapes
        arrays = [
            formula.array for formula in sheet.formulas.values() if formula.array and formula.array.size > 1
        ]
        self._in_arrays = {cell for area in arrays for cell in area.cells()}
        # Formulas that differ only in spacing, letter case or an add-in's path are alike.
        numbers: dict[object, int] = {}
        alike = {shape: numbers.setdefault(shape.expression, len(numbers)) for shape in set(shapes.values())}
        self._pattern = {
            (cell.row, cell.column): alike[shape]
            for cell, shape in shapes.items()
            if cell not in self._in_arrays and shape.references
        }

    def findings(self) -> list[Finding]:
        found: dict[Cell | str, Finding] = {}
        patterns, name = self._pattern, self._sheet.name
        copies = Counter(patterns.values())
        repeated = {place: pattern for place, pattern in patterns.items() if copies[pattern] > 1}
        for step in _STEPS:
            down, across = step
            for (row, column), pattern in repeated.items():
                beyond = (row + down, column + across)
                if patterns.get(beyond) != pattern and (
                    beyond in patterns
                    or self._sheet.value(*beyond) is not None
                    or Cell(name, *beyond) in self._shapes
                ):
                    for finding in self._past_the_end(Cell(name, row, column), step):
                        found.setdefault(finding.where, finding)
        return list(found.values())

    def _length(self, cell: Cell, step: _Step) -> int:
        """How many copies start at `cell`, counted no further than a run needs."""
        pattern = self._pattern.get(cell[1:], -1)
        return next(
            (n for n in range(1, _RUN) if self._pattern.get(_moved(cell, step, n)[1:]) != pattern), _RUN
        )

    def _is_typed_number(self, cell: Cell) -> bool:
        if cell in self._in_arrays:
            return False
        if cell in self._shapes:
            return _is_constant(self._shapes[cell])
        return is_number(self._sheet.value(cell.row, cell.column))

    def _past_the_end(self, last: Cell, step: _Step) -> Iterator[Finding]:
        """What follows `last`, the final copy of a formula in one direction."""
        shape, first = self._shapes[last], _moved(last, step)
        typed = list(takewhile(self._is_typed_number, (_moved(first, step, n) for n in range(_LONGEST_GAP))))
        resumed = _moved(first, step, max(len(typed), 1))
        length = self._length(last, _reverse(step))
        is_resumed = self._pattern.get(resumed[1:]) == self._pattern[last[1:]]
        copies = length + self._length(resumed, step) if is_resumed else 0
        is_between = copies >= (2 if shape.phxl_calls else _RUN)
        if not is_between and not (shape.phxl_calls and length >= _RUN and self._would_fit(last, step)):
            return
        # Inputs and results may alternate, above all across a row.
        is_input = self._reads(last, first) or (
            is_between and self._reads(resumed, _moved(resumed, step, -1))
        )
        if is_input and is_between and copies < _RUN:
            return
        if typed and (step[0] or not is_input):
            for cell in typed if is_between else typed[:1]:
                value = cell_text(self._book.value(cell), 10)
                message = f"{value} is typed where its neighbours' formula would be ={shape.text_at(cell)}"
                yield Finding(cell, "typed-over", message)
        elif not typed and self._is_odd_formula(last, step, copies if is_between else 0):
            odd, usual = self._shapes[first].text_at(first), shape.text_at(first)
            yield Finding(
                first,
                "inconsistent-formula",
                f"It has ={odd} where its neighbours' formula would be ={usual}",
            )

    def _is_odd_formula(self, last: Cell, step: _Step, copies_around: int) -> bool:
        cell = _moved(last, step)
        if cell not in self._shapes or cell in self._in_arrays or self._totals(cell, last):
            return False
        odd, usual, sideways = self._shapes[cell], self._shapes[last], (step[1], step[0])
        has_own_run = self._length(cell, sideways) > 1 or self._length(cell, _reverse(sideways)) > 1
        if copies_around:
            # A whole row may have been altered, so a variant in a column is odd even with a run of its own.
            return not has_own_run or (
                odd.functions == usual.functions and copies_around >= _RUN and step[0] != 0
            )
        same_calls = [call.name for call in odd.phxl_calls] == [call.name for call in usual.phxl_calls]
        return same_calls and not has_own_run and self._length(cell, step) == 1

    def _reads(self, cell: Cell, other: Cell) -> bool:
        return any(reference.at(cell).holds(other) for reference in self._shapes[cell].references)

    def _totals(self, cell: Cell, neighbour: Cell) -> bool:
        areas = (reference.at(cell) for reference in self._shapes[cell].references)
        return any(area.size > 1 and area.holds(neighbour) for area in areas)

    def _would_fit(self, last: Cell, step: _Step) -> bool:
        """Whether one more copy would find inputs like the others', so that the run should go on."""
        beyond = _moved(last, step)
        if not (1 <= beyond.row <= LAST_ROW and 1 <= beyond.column <= LAST_COLUMN) or self._reads(
            last, beyond
        ):
            return False
        areas = ((reference.at(last), reference.at(beyond)) for reference in self._shapes[last].references)
        pairs = [
            (self._book.value(old.corner), self._book.value(new.corner)) for old, new in areas if old != new
        ]
        return any(old is not None for old, _ in pairs) and all(
            _sort(old) == _sort(new) for old, new in pairs
        )


def _sort(value: object) -> object:
    """Tells an input from a heading."""
    if isinstance(value, str):
        return (
            float
            if is_number(value) or value.strip().lower() == "unlimited"
            else "(" in value and "=" in value
        )
    return type(value)
