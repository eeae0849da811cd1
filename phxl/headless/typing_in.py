"""Puts the text of `--set REF=VALUE` into a workbook, as a user would type or paste it."""

from phxl.cell_error import CellError
from phxl.cells.numbers import AmbiguousNumber
from phxl.files import UsageError
from phxl.headless.calculation.calculator import Calculator, evaluate
from phxl.headless.datafiles import read_source, split_source
from phxl.headless.datafiles.typed_text import typed
from phxl.headless.workbook.address import Area
from phxl.headless.workbook.book import Result, Rows, Value, as_rows, errors_in

_FILE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")


def type_in(calculator: Calculator, reference: str, text: str, decimal: str | None) -> list[str]:
    """Returns notes on anything that was left out or replaced."""
    notes: list[str] = []
    value: Result
    if text.startswith("@") or _names_a_file(text):
        value = _pasted(calculator, reference, text, decimal, notes)
    else:
        value = _typed_value(text, decimal, calculator.dates_from_1904)
    replaced = calculator.set(reference, value)
    if replaced:
        more = f" and {len(replaced) - 1:,} more" if len(replaced) > 1 else ""
        notes.append(f"The value replaces the formula in {replaced[0]}{more}.")
    return notes


def _names_a_file(text: str) -> bool:
    """Without this, a forgotten @ would fill the range with the file's name."""
    return not text.startswith("'") and split_source(text)[0].suffix.lower() in _FILE_SUFFIXES


def _pasted(calculator: Calculator, reference: str, text: str, decimal: str | None, notes: list[str]) -> Rows:
    columns = read_source(text.removeprefix("@"), decimal, calculator.dates_from_1904)
    if columns.hidden:
        raise UsageError(columns.hidden.fault)
    notes += columns.notes
    headings = _headings(calculator.typed_rows(reference, height=2))
    area, width = calculator.area(reference), len(columns.rows[0])
    if columns.header and (None in headings or _is_loss_run(calculator, area)):
        # Spare columns show that it takes any table, whose own headings say what it holds.
        rows = columns.as_range() if columns.header[1:] else [columns.header, *columns.rows]
    else:
        rows = [headings, *columns.rows] if headings and None not in headings else columns.rows
        if width < area.width and area.height > 1:
            notes.append(
                f"{text} fills {width} of the {area.width} columns of {reference}. The rest are now blank."
            )
    if errors := errors_in(rows):
        raise UsageError(errors[0].message or f"{text} holds {errors[0].code}.")
    return rows


def _is_loss_run(calculator: Calculator, area: Area) -> bool:
    """The rating workbook's range starts blank, so only its name shows that it wants headings."""
    try:
        return calculator.find_area("loss_run") == area
    except UsageError:
        return False


def _headings(rows: Rows) -> list[Value]:
    """The range's first row, if it holds only text, and some of that stands over a number."""
    pairs = list(zip(*rows, strict=True)) if len(rows) == 2 else []
    is_text = all(above is None or isinstance(above, str) for above, _ in pairs)
    return rows[0] if is_text and any(above and isinstance(below, float) for above, below in pairs) else []


def _typed_value(text: str, decimal: str | None, from_1904: bool) -> Result:
    if text.startswith("'"):
        return text[1:]
    text = text.strip()
    if text.startswith("="):
        raise UsageError(f"--set takes a value, not a formula. For the text {text}, put an apostrophe first.")
    if text.startswith("{"):
        result = evaluate(text)
        if isinstance(result, CellError):
            raise UsageError(f'{text} is not a list: write it as {{1,2,"unlimited"}}, with ; between rows.')
        return [[None if value == "" else value for value in row] for row in as_rows(result)]
    try:
        # Nobody types a thousands point into a command, but 1,500 is as likely to be one and a half.
        return typed(text, decimal or (None if "," in text else "."), from_1904=from_1904) if text else None
    except AmbiguousNumber as error:
        raise UsageError(f"{error.message}, or give --decimal point or --decimal comma.") from None
