"""Worksheet functions that give words: risk text, the working of a call, the version."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Any

from phxl import __version__
from phxl.cell_error import VALUE, CellError
from phxl.cells.composing import compose_text
from phxl.cells.understood import Caveat, Understood
from phxl.cells.values import Cell, is_blank, nearest, pass_on_error, quoted, single_cell, tidy
from phxl.functions.arguments import Argument
from phxl.functions.broadcasting import Answer
from phxl.functions.registry import FUNCTIONS, Working, worksheet_function

# Excel refuses an array that holds a text of more than 255 characters.
_LONGEST_LINE = 240
_MOST_CELLS_EXPLAINED = 12


def _read_name(value: Cell) -> Understood[str]:
    cell = single_cell(value)
    pass_on_error(cell)
    if is_blank(cell) or not isinstance(cell, str):
        raise CellError(VALUE, "it must be a name: type one in quotation marks")
    return Understood(tidy(cell), tidy(cell))


def _name(help: str) -> Argument:
    return Argument("range", _read_name, help)


def _rest(help: str) -> Argument:
    return replace(_name(help), repeats=True)


@worksheet_function(
    group="Help",
    example='=PH_RISK("pareto", "alpha", 1.2, "lambda", 2000)',
    formula="each number is written with as many digits as it takes to read back exactly",
)
def PH_RISK(
    family: Annotated[str, _name('A family, such as "pareto" or "lognormal".')],
    parameters: Annotated[
        Sequence[Cell],
        _rest("Name, value and so on; or two columns, of names and values or points. A risk may be a range."),
    ] = (),
) -> Answer:
    """Risk text built from cells, at full precision and in any locale."""
    composed = compose_text(family, parameters)
    return Answer(composed.text, notes=composed.notes)


@worksheet_function(
    group="Help",
    example='=PH_EXPLAIN("PH_LAYER", "pareto(alpha=1.2, lambda=2000)", 0, "unlimited", 0.75)',
    returns_table=True,
)
def PH_EXPLAIN(
    function_name: Annotated[str, _name('The function to explain, such as "PH_LAYER".')],
    arguments: Annotated[Sequence[Cell], _rest("That function's arguments, in their order.")] = (),
) -> Answer:
    """The working of a call, in two columns. For a call that fails, the cause and the cure."""
    name = re.sub(r"^= ?|\( ?\)?$", "", function_name).upper()
    if name in FUNCTIONS and name != "PH_EXPLAIN":
        lines = [
            ("Function", f"{name}: {FUNCTIONS[name].summary}"),
            *_lines(FUNCTIONS[name].work(*arguments)),
        ]
    else:
        cure = nearest(name, [known for known in FUNCTIONS if known != "PH_EXPLAIN"])
        lines = [
            ("Cause and cure", f"{quoted(function_name)} is not a function that can be explained: {cure}")
        ]
    return Answer([row for label, content in lines for row in _wrapped(label, content)])


def _lines(working: Working) -> Iterator[tuple[str, Any]]:
    yield from working.inputs
    yield from (("Warning" if isinstance(note, Caveat) else "Note", note) for note in working.notes)
    if working.formula:
        yield "Formula", working.formula
    if working.method:
        yield "Method", working.method
    yield from _results(working.result)
    if working.error is not None:
        yield "Relative error estimate", working.error


def _results(result: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(result, CellError):
        yield "Result", f"the error {result.code}"
        yield "Cause and cure", result.message
    elif isinstance(result, list):
        cells = [(i + 1, j + 1, cell) for i, row in enumerate(result) for j, cell in enumerate(row)]
        failed = [entry for entry in cells if isinstance(entry[2], CellError)]
        yield "Result", f"{len(result):,} x {len(result[0]):,} cells, of which {len(failed):,} are errors"
        for row, column, cell in (failed or cells)[:_MOST_CELLS_EXPLAINED]:
            content = f"the error {cell.code}, because {cell.message}" if failed else cell
            yield f"Row {row}, column {column}", content
    else:
        yield "Result", result


def _wrapped(label: str, content: Any) -> list[list[Any]]:
    if not isinstance(content, str):
        return [[label, content]]
    pieces = textwrap.wrap(content, _LONGEST_LINE, max_lines=8, break_on_hyphens=False) or [""]
    return [["" if index else label, piece] for index, piece in enumerate(pieces)]


@worksheet_function(group="Help", example="=PH_VERSION()")
def PH_VERSION() -> Answer:
    """The version of phxl. If this shows, the add-in is running."""
    return Answer(f"phxl {__version__}")
