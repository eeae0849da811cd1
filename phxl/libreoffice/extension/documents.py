"""Keeps the phxl formulas of each open document in the form that Calc needs."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from itertools import product
from typing import Any

import unohelper
from com.sun.star.document import XDocumentEventListener
from com.sun.star.util import XModifyListener

from .cells import Contents, count_formulas, phxl_formulas
from .formulas import SERVICE, Content, for_calc
from .office import FUNCTIONS, warn, when_idle
from .saving import ExcelExport

# A rewritten formula may itself give TRUE, and so call for a guard elsewhere.
_MOST_PASSES = 3
# Searching more than this after each edit would be felt, so without phxl's they are left until one is called.
_MOST_OTHER_FORMULAS = 500
_TABLES = tuple(name for name, function in FUNCTIONS.items() if function["returns_table"])
# Copying a table's text takes three calls for one, so it is done only in arrays and beside these functions.
_MAY_COMPARE_TEXT = re.compile(r"^\{|LOOKUP\(|MATCH\(|SUMPRODUCT\(")
_watched: dict[str, Document] = {}


def open_document(model: Any) -> None:
    was_modified = model.isModified()
    (_watched.get(model.RuntimeUID) or Document(model)).modified()
    if not was_modified and model.isModified():
        model.setModified(False)


def calling_document(model: Any) -> Document:
    if model.RuntimeUID not in _watched:
        when_idle(Document(model).modified)
    return _watched[model.RuntimeUID]


class Document(unohelper.Base, XModifyListener, XDocumentEventListener):
    def __init__(self, model: Any) -> None:
        self._model, self._id = model, model.RuntimeUID
        self._is_reviewing = self._was_reviewed = self._owes_results = False
        self._export = ExcelExport()
        self._warnings = {"python": "", "sheets": ""}
        # By sheet and formula: what its references held when it was last found to be right.
        self._settled: dict[tuple[str, str], dict[str, Content]] = {}
        _watched[self._id] = self
        model.addModifyListener(self)
        model.addDocumentEventListener(self)

    def postpones(self, arguments: tuple[Any, ...]) -> bool:
        """Before the first review, a 0 or a 1 may be a blank or a TRUE."""
        if self._was_reviewed or not any(each in (0, 1) or isinstance(each, tuple) for each in arguments):
            return False
        self._owes_results = True
        return True

    def say(self, topic: str, message: str) -> None:
        if self._warnings[topic] != message:
            self._warnings[topic] = message
            when_idle(self._show_warnings)

    def _show_warnings(self) -> None:
        if self._id in _watched:
            warn(self._model, " ".join(filter(None, self._warnings.values())))

    def modified(self, _: Any = None) -> None:
        if self._is_reviewing or _watched.get(self._id) is not self:
            return
        self._is_reviewing = self._was_reviewed = True
        try:
            uses_phxl = self._review()
            if self._owes_results:
                self._owes_results = False
                self._model.calculateAll()
        except Exception as error:
            # LibreOffice would drop it unseen.
            self.say("sheets", f"phxl cannot check this file, and may read a blank cell as 0: {error!r}")
            return
        finally:
            self._is_reviewing = False
        if not uses_phxl and count_formulas(self._model) > _MOST_OTHER_FORMULAS:
            self._model.removeModifyListener(self)
            self._model.removeDocumentEventListener(self)
            self.disposing(None)

    def documentEventOccured(self, event: Any) -> None:
        if event.EventName in ("OnSave", "OnSaveAs", "OnCopyTo") and self._settled:
            self._export.offer()
        elif event.EventName.endswith(("Done", "Failed")):
            self._export.withdraw()

    def disposing(self, _: Any) -> None:
        _watched.pop(self._id, None)

    def _review(self) -> bool:
        """Rewrites the formulas that need it. Tells whether the document has any phxl formula."""
        sheets = self._model.Sheets
        for _ in range(_MOST_PASSES):
            named = [(sheet, sheet.Name) for sheet in sheets]
            cells = [
                (sheet, name, *cell) for sheet, name in named for cell in phxl_formulas(sheet, FUNCTIONS)
            ]
            edits, refused = self._edits(cells)
            if not edits:
                break
            with self._quietly():
                for edit in edits:
                    edit()
        cure = "Unprotect {}: until then phxl cannot calculate array formulas there, or named formulas."
        self.say("sheets", cure.format(", ".join(sorted(refused))) if refused else "")
        return bool(refused or self._settled)

    def _edits(
        self, cells: list[tuple[Any, str, int, int, str]]
    ) -> tuple[list[Callable[[], None]], set[str]]:
        """The changes to make, and the sheets that refuse one."""
        contents = Contents(self._model)
        earlier, self._settled = self._settled, {}

        # Each cell of an array repeats its formula.
        @lru_cache(maxsize=None)
        def rewritten(sheet: str, formula: str) -> str:
            held = earlier.get((sheet, formula))
            if held is None or any(contents.of(sheet, each) != was for each, was in held.items()):
                seen: dict[str, Content] = {}
                old = formula[1:-1] if formula.startswith("{") else formula
                tables = _TABLES if _MAY_COMPARE_TEXT.search(formula) else ()
                new = for_calc(old, FUNCTIONS, lambda at: seen.setdefault(at, contents.of(sheet, at)), tables)
                if new != old:
                    return new
                held = seen
            if SERVICE.upper() in formula:
                self._settled[sheet, formula] = held
            return formula

        edits: list[Callable[[], None]] = []
        refused = set()
        in_arrays: set[tuple[str, int, int]] = set()
        for sheet, title, column, row, formula in cells:
            if (title, column, row) in in_arrays or (new := rewritten(title, formula)) == formula:
                continue
            cell = sheet.getCellByPosition(column, row)
            if not formula.startswith("{"):
                edits.append(partial(cell.setFormula, new))
                continue
            array = sheet.createCursorByRange(cell)
            array.collapseToCurrentArray()
            at = array.RangeAddress
            columns, rows = range(at.StartColumn, at.EndColumn + 1), range(at.StartRow, at.EndRow + 1)
            in_arrays.update(product([title], columns, rows))
            if sheet.isProtected():
                refused.add(title)
            else:
                edits.append(partial(array.setArrayFormula, new))
        # Names come last: a change to one shrinks each array that still has an unknown function to one cell.
        for scope in () if refused else (self._model, *self._model.Sheets):
            for name in scope.NamedRanges:
                if "(" in (old := name.Content):
                    home = self._model.Sheets[name.ReferencePosition.Sheet].Name
                    if (new := rewritten(home, old)) != old:
                        edits.append(partial(name.setContent, new))
        return edits, refused

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Out of the undo list, in a read-only document too, and with one recalculation at the end."""
        model = self._model
        could_change, model.IsChangeReadOnlyEnabled = model.IsChangeReadOnlyEnabled, True
        model.UndoManager.lock()
        model.addActionLock()
        try:
            yield
        finally:
            model.removeActionLock()
            model.UndoManager.unlock()
            model.IsChangeReadOnlyEnabled = could_change
        if not model.isAutomaticCalculationEnabled():
            model.calculate()
