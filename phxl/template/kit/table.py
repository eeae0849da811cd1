"""Tables, with one formula a field.

In a formula, [key] is that field's cell in the same record, [key-1] the cell in the record before,
[key^] the field from its first record to this one, [key<] the field from its title to the record
before, and [key:] the whole field.
"""

import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

from xlsxwriter.utility import xl_rowcol_to_cell

from phxl.template.kit import forms
from phxl.template.kit.grid import Area, Content, Grid
from phxl.template.kit.rules import Rule
from phxl.template.kit.styles import Style

_PLACEHOLDER = re.compile(r"\[(\w+)([:^<]|-1)?\]")


@dataclass(frozen=True)
class Field:
    """A column, or a row of a table that is laid across. `content` is one formula, or one item a record."""

    key: str
    title: str
    content: str | Sequence[Content] = ()
    form: str = forms.TEXT
    rule: Rule | None = None
    _: KW_ONLY
    name: str = ""
    hint: str = ""
    span: int = 1
    wrap: bool = False
    total: str = ""
    role: ClassVar[str] = "calc"

    def item(self, index: int) -> Content:
        if isinstance(self.content, str):
            return self.content
        return self.content[index] if index < len(self.content) else None


class Label(Field):
    role = "label"


class Input(Field):
    role = "input"


class Calc(Field):
    role = "calc"


class Result(Field):
    role = "result"


class Printed(Field):
    """A figure as the paper prints it."""

    role = "printed"


class Check(Field):
    """A verdict: OK, CHECK, or a sentence that starts with Fix or Note."""

    role = "check"


class Header(Field):
    """The top row of a table that is laid across."""

    role = "header"


class Section(Field):
    """A sub-heading, in a table that is laid across."""

    role = "section"


class Table:
    """Records run down from (top, left), or across from it."""

    def __init__(
        self, grid: Grid, top: int, left: int, fields: Sequence[Field], size: int, across: bool
    ) -> None:
        self.grid, self.fields, self.size, self.across = grid, fields, size, across
        self._origin = left if across else top
        self._lines: dict[str, int] = {}
        line = top if across else left
        for field in fields:
            if field.key in self._lines:
                raise ValueError(f"{grid.name} has two fields called {field.key}")
            self._lines[field.key] = line
            line += 1 if across else field.span

    def position(self, key: str, index: int) -> tuple[int, int]:
        line, step = self._lines[key], self._origin + index
        return (line, step) if self.across else (step, line)

    def cell(self, key: str, index: int) -> str:
        """A reference that stays on its field when the formula is filled along the records."""
        return xl_rowcol_to_cell(*self.position(key, index), self.across, not self.across)

    def at(self, key: str, index: int) -> Area:
        return self.grid.area(*self.position(key, index))

    def __getitem__(self, key: str) -> Area:
        return self.at(key, 0).to(self.at(key, self.size - 1))

    def resolve(self, formula: str, index: int) -> str:
        def reference(match: re.Match[str]) -> str:
            key, suffix = match.groups()
            if suffix == ":":
                return self[key].local
            if suffix == "^":
                return f"{self.at(key, 0).local}:{self.cell(key, index)}"
            if suffix == "<":
                return f"{self.at(key, -1).local}:{self.cell(key, index - 1)}"
            return self.cell(key, index - bool(suffix))

        return _PLACEHOLDER.sub(reference, formula) if formula.startswith("=") else formula

    def fill(self) -> None:
        for field in self.fields:
            style = Style(field.role, field.form, field.wrap)
            for index in range(self.size):
                item = field.item(index)
                content = self.resolve(item, index) if isinstance(item, str) else item
                self.grid.put(*self.position(field.key, index), content, style, field.span)
            area = self[field.key]
            if field.name:
                self.grid.names[field.name] = area
            if field.rule:
                self.grid.rules[area] = (field.rule, field.hint)
            if isinstance(field, Check):
                self.grid.checks.append(area)
