"""Compares what a formula gives with what the file holds, and finds calls that fail."""

import math
import re

from phxl.audit.calls import PhxlCall
from phxl.audit.findings import Finding
from phxl.audit.recompute import Subject
from phxl.audit.second.checks import ANNUAL, ANNUAL_FUNCTIONS, EXACT
from phxl.cell_error import CellError
from phxl.headless.address import Cell, area_from
from phxl.headless.book import Book, Value, as_rows, errors_in, item_at
from phxl.headless.display import cell_text
from phxl.headless.syntax import Token

_NUMBER_IN_TEXT = re.compile(r"(\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)")
_CATCH_ERRORS = frozenset({"IFERROR", "IFNA", "ISERROR", "ISERR", "ISNA", "ISNUMBER", "AGGREGATE", "COUNT"})
# Their results come from a search or a grid, and are the same on another PC only to this.
_INEXACT = ANNUAL_FUNCTIONS | {"PH_FIT", "PH_FIT_TABLE", "PH_TOWER"}
_MINUS = Token("operator", "-")


def failure(subject: Subject) -> tuple[PhxlCall, CellError] | None:
    """The first call that gives an error, whether or not the cell shows it."""
    for call in subject.calls:
        if isinstance(call.result, CellError):
            return call, call.result
        if isinstance(call.result, list) and (errors := errors_in(call.result)):
            functions = subject.shape.functions
            # In an array, IF sets aside the unused rows only after they have been worked out.
            is_set_aside = (
                "IF" in functions and not _CATCH_ERRORS & set(functions) and not errors_in(subject.result)
            )
            if not is_set_aside:
                return call, errors[0]
    return None


def describe_failure(book: Book, subject: Subject, call: PhxlCall, error: CellError) -> Finding:
    message = f"{call.function} gives {error.code} ({error.message.removesuffix('.')})."
    stored = None if subject.name else book.value(subject.cell)
    if not errors_in(subject.result):
        shown = cell_text(as_rows(subject.result)[0][0], 10) or "nothing"
        message += f" The formula hides the error, and shows {shown}."
    elif stored is not None and not isinstance(stored, CellError) and not isinstance(subject.result, list):
        message += f" Yet the file holds {cell_text(stored, 10)}."
    return Finding(subject.where, "call-fails", message, (subject.shape, call.function, error.code))


def difference(book: Book, subject: Subject) -> Finding | None:
    """A finding on the first cell whose stored value is not the recomputed one."""
    area, result = subject.formula.array, subject.result
    if area is None:
        stored, fresh = book.value(subject.cell), result[0][0] if isinstance(result, list) else result
        if stored == fresh and type(stored) is type(fresh):
            return None
        return None if _agree(subject, stored, fresh) else _differs(book, subject, subject.cell, fresh, 0)
    rows = as_rows(result)
    if subject.formula.spills:
        spilled = area_from(subject.cell, len(rows), len(rows[0]))
        # Writers other than Excel record only a spill's first cell.
        if spilled != area and area.size > 1:
            message = f"The formula fills {spilled.a1}, but the file holds results in {area.a1}."
            return Finding(subject.cell, "stored-value-differs", message)
        area = spilled
    pairs = ((cell, item_at(rows, cell.row - area.top, cell.column - area.left)) for cell in area.cells())
    wrong = [(cell, fresh) for cell, fresh in pairs if not _agree(subject, book.value(cell), fresh)]
    # A value that is absent is less to the point than one that is wrong.
    wrong.sort(key=lambda pair: book.value(pair[0]) is None)
    return _differs(book, subject, *wrong[0], len(wrong) - 1) if wrong else None


def _differs(book: Book, subject: Subject, cell: Cell, fresh: Value, others: int) -> Finding:
    stored = book.value(cell)
    shown = [
        cell_text(value, 12) if not isinstance(value, str) else f'"{value}"' for value in (stored, fresh)
    ]
    message = f"The file holds {shown[0]}, but the formula gives {shown[1]} from the stored inputs."
    if others:
        message += f" {others:,} more of the array's cells differ too."
    if stored == 0 or stored == CellError("#NAME?"):
        message += " It may have been saved where phxl was not running."
    elif book.precision_as_displayed:
        message += " The workbook is set to round each value as it is displayed."
    return Finding(cell, "stored-value-differs", message, subject.shape)


def _agree(subject: Subject, stored: Value, fresh: Value) -> bool:
    if isinstance(stored, CellError) and isinstance(fresh, CellError):
        return stored.code == fresh.code
    if isinstance(stored, float) and isinstance(fresh, float):
        if math.isclose(stored, fresh, rel_tol=EXACT, abs_tol=1e-300):
            return True
        # The difference of two prices is only as exact as they are.
        results = [value for call in subject.calls for row in as_rows(call.result) for value in row]
        sizes = [abs(value) for value in results if isinstance(value, float)]
        dust = 1e-11 * max(sizes, default=0) if _MINUS in subject.shape.nodes else 0.0
        if "PH_TOWER" in subject.shape.functions:
            # Rich or cheap is a ratio less 1.
            dust = max(dust, ANNUAL)
        return math.isclose(stored, fresh, rel_tol=_tolerance(subject), abs_tol=dust)
    if isinstance(stored, str) and isinstance(fresh, str):
        return stored == fresh or _texts_agree(stored, fresh, _tolerance(subject))
    # Some writers store nothing for an empty text.
    return (
        (stored is None and fresh in ("", None))
        or (fresh is None and stored == 0)
        or (isinstance(stored, bool) and stored is fresh)
    )


def _tolerance(subject: Subject) -> float:
    for call in subject.calls:
        texts = (argument for argument in call.arguments if isinstance(argument, str))
        if call.function in _INEXACT or any("compound" in text.lower() for text in texts):
            return ANNUAL
    return EXACT


def _texts_agree(stored: str, fresh: str, tolerance: float) -> bool:
    """Excel writes a number into text to 15 digits, and with the decimal mark of its own language."""
    old, new = _NUMBER_IN_TEXT.split(stored), _NUMBER_IN_TEXT.split(fresh)
    return old[::2] == new[::2] and all(
        math.isclose(float(one.replace(",", ".")), float(other.replace(",", ".")), rel_tol=tolerance)
        for one, other in zip(old[1::2], new[1::2], strict=True)
    )
