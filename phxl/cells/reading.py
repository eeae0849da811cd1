"""An argument as a risk or a distortion, whether it is a text or a range."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

import numpy as np

from phxl.cell_error import NUM, VALUE, CellError
from phxl.cells import notation
from phxl.cells.block import Block, read_block
from phxl.cells.building import build_distortion, build_risk, unknown_risk
from phxl.cells.numbers import read_number
from phxl.cells.recent_ranges import forget_ranges as forget_ranges
from phxl.cells.recent_ranges import remembered
from phxl.cells.risk_tables.kinds import read_table
from phxl.cells.tables.labels import is_risk_text
from phxl.cells.understood import Understood
from phxl.cells.values import Cell, is_blank, is_one_cell, pass_on_error, quoted, single_cell, tidy
from phxl.cells.vocabulary import DISTORTIONS, LISTS, RISKS, usage
from phxl.engine.distortions import Distortion
from phxl.engine.errors import NoAnswer
from phxl.engine.risks import Risk

T = TypeVar("T")
_REMEMBERED_TEXTS = 256


def understand_risk(value: Cell) -> Understood[Risk]:
    if not is_one_cell(value):
        return understand_table(read_block(value))
    value = single_cell(value)
    pass_on_error(value)
    if is_blank(value):
        raise CellError(
            VALUE, 'it is blank: give a range of losses, or text such as "exponential(mean=1000)"'
        )
    return risk_from_text(value) if isinstance(value, str) else _certain(value)


def understand_table(block: Block) -> Understood[Risk]:
    return remembered(block, _read_table)


def _read_table(block: Block) -> Understood[Risk]:
    return _translating(lambda cells: read_table(cells, risk_from_text), block)


def lists_risks(block: Block) -> bool:
    """Whether a range is several risks, each to be priced alone, and not one table."""
    is_line = min(block.numbers.shape) == 1
    if len(block.words) == 1:
        return False
    if np.isnan(block.numbers).all():
        return any(map(_has_parameters, block.words))
    # A list of risks that ends in a plain number would otherwise be priced as that number alone.
    for place, cell in block.others.items() if is_line and any(map(is_risk_text, block.words)) else ():
        if is_risk_text(cell):
            raise CellError(
                VALUE,
                f"{block.name(*place)} is the risk text {quoted(cell)}, but other cells are numbers: leave"
                ' it out if it is a heading, write each number as a risk, such as "mix(1: 3)", or for a'
                ' profile put the headings "risk" and "rate" above',
            )
    return False


def _has_parameters(cell: Cell) -> bool:
    return isinstance(cell, str) and notation.looks_like_call(cell) and ("=" in cell or ":" in cell)


def understand_distortion(value: Cell) -> Understood[Distortion]:
    cell = single_cell(value)
    pass_on_error(cell)
    if isinstance(cell, str) and not is_blank(cell) and not _starts_like_number(cell):
        return _distortion_from_text(cell)
    return _built(build_distortion, read_number(cell))


def read_risk(value: Cell) -> Risk:
    return understand_risk(value).value


def read_distortion(value: Cell) -> Distortion:
    return understand_distortion(value).value


def _certain(cell: Cell) -> Understood[Risk]:
    risk = _built(build_risk, read_number(cell))
    return replace(risk, notes=["A plain number is a certain amount or count, not an average."])


def _starts_like_number(text: str) -> bool:
    return not text.lstrip()[:1].isalpha() and not notation.looks_like_call(text) and "=" not in text


@lru_cache(_REMEMBERED_TEXTS)
def risk_from_text(text: str) -> Understood[Risk]:
    if _starts_like_number(text):
        return _certain(text)
    if "(" not in text and not any(map(str.isdigit, text.replace("pareto1", ""))):
        name = notation.canonical_name(text)
        if name in RISKS or name in LISTS:
            raise CellError(VALUE, f"{name} needs its parameters: write {usage(name)}")
        raise unknown_risk(name)
    notes: list[str] = []
    return replace(_built(lambda node: build_risk(node, notes), notation.parse(text)), notes=notes)


@lru_cache(_REMEMBERED_TEXTS)
def _distortion_from_text(text: str) -> Understood[Distortion]:
    if "(" not in text:
        name = notation.canonical_name(text)
        cure = (
            f"write {usage(name)}"
            if name in DISTORTIONS
            else 'give r, such as 0.8, or text such as "wang(0.3)"'
        )
        raise CellError(VALUE, f"{quoted(tidy(text))} is neither a number nor a distortion: {cure}")
    return _built(build_distortion, notation.parse(text))


def _built(build: Callable[[float | notation.Call], T], node: float | notation.Call) -> Understood[T]:
    return Understood(_translating(build, node), notation.Item(None, node))


def _translating(build: Callable[..., T], source: object) -> T:
    try:
        return build(source)
    except NoAnswer as error:
        raise CellError(NUM, str(error)) from None
    except ArithmeticError:
        raise CellError(NUM, "its parameters are too extreme to work with: use less extreme ones") from None
