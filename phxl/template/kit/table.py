"""Tables, with one formula a field.

In a formula, [key] is that field's cell in the same record, and [key-1] and [key+1] those before and
after. [key^] is the field from its first record to this one, [key<] from its title to the record before,
and [key>] from this record to the last. [key:] is the whole field, and [key#] its title. [@name] is the
same record's cell in the row or column of that defined name, on any sheet.
"""

import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import ClassVar

from xlsxwriter.utility import xl_rowcol_to_cell

from phxl.template.kit import forms
from phxl.template.kit.grid import Area, Content, Grid
from phxl.template.kit.links import linked
from phxl.template.kit.rules import Rule
from phxl.template.kit.styles import Style

_PLACEHOLDER = re.compile(r"\[(\w+)([:^<>#]|[-+]1)?\]")
_LINK = re.compile(r"\[@(\w+)\]")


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
    # One Ctrl+Shift+Enter formula over all records. LibreOffice recalculates it on opening.
    array: bool = False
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


class Report(Field):
    """A verdict that a checklist already covers: coloured like a check, and not counted again."""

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
        self.title_line = self._origin - 1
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

    def title(self, key: str) -> Area:
        return self.at(key, self.title_line - self._origin)

    def resolve(self, formula: str, index: int) -> str:
        def reference(match: re.Match[str]) -> str:
            key, suffix = match.groups()
            if suffix == ":":
                return self[key].local
            if suffix == "#":
                return self.title(key).local
            if suffix == "^":
                return f"{self.at(key, 0).local}:{self.cell(key, index)}"
            if suffix == "<":
                return f"{self.at(key, -1).local}:{self.cell(key, index - 1)}"
            if suffix == ">":
                return f"{self.cell(key, index)}:{self.at(key, self.size - 1).local}"
            return self.cell(key, index + int(suffix or 0))

        if not formula.startswith("="):
            return formula
        # The name may be on a sheet that is not laid out yet, so the book finishes these.
        return _LINK.sub(lambda match: linked(match[1], index), _PLACEHOLDER.sub(reference, formula))

    def fill(self, in_use: str = "") -> None:
        """With `in_use`, a calculated cell is ruled only where that field is not blank."""
        for field in self.fields:
            style = Style(field.role, field.form, field.wrap, bare=bool(in_use) and field.role != "input")
            for index in range(self.size):
                item = None if field.array else field.item(index)
                content = self.resolve(item, index) if isinstance(item, str) else item
                self.grid.put(*self.position(field.key, index), content, style, field.span)
            area = self[field.key]
            if field.array:
                self.grid.arrays[area] = self.resolve(str(field.content), 0)
            if field.name:
                self.grid.names[field.name] = area
            if field.rule:
                self.grid.rules[area] = (field.rule, field.hint)
            if isinstance(field, Check):
                self.grid.checks[area] = field.title
            if isinstance(field, Report):
                self.grid.reports.append(area)
            if style.bare:
                spanned = replace(area, right=area.right + field.span - 1)
                self.grid.ruled[spanned] = (f'={self.cell(in_use, 0)}<>""', field.role)
