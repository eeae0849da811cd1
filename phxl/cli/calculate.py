"""`phxl eval` and `phxl calc`: the worksheet functions without Excel."""

import json
import re
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from phxl.cell_error import CellError
from phxl.files import UsageError

if TYPE_CHECKING:
    from phxl.headless import Calculator
    from phxl.headless.workbook.book import Result, Rows

commands = typer.Typer()

_DISCREPANCIES_SHOWN = 5


class Decimal(StrEnum):
    POINT = "point"
    COMMA = "comma"


_MARKS = {Decimal.POINT: ".", Decimal.COMMA: ",", None: None}

DecimalOption = Annotated[
    Decimal | None,
    typer.Option("--decimal", help="The decimal mark, where a number such as 1,234 leaves doubt."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


@commands.command("eval")
def evaluate_formula(
    formula: Annotated[str, typer.Argument(help="A formula, as typed in English Excel.", show_default=False)],
    ranges: Annotated[
        list[str] | None,
        typer.Option(
            "--range", metavar="NAME=FILE[:COLUMN]", help="Name a column of a CSV file or a workbook."
        ),
    ] = None,
    decimal: DecimalOption = None,
    as_json: JsonOption = False,
) -> None:
    """Evaluate one formula."""
    from phxl.headless import evaluate
    from phxl.headless.datafiles import read_source, split_source
    from phxl.headless.display import as_text, for_json
    from phxl.headless.workbook.book import errors_in

    named: dict[str, Rows] = {}
    taken = []
    hints = []
    for item in ranges or []:
        name, source = _pair(item, "--range", "losses=claims.csv:Loss")
        if name.casefold() in map(str.casefold, named):
            raise UsageError(f"--range names {name} twice.")
        columns = read_source(source, _MARKS[decimal])
        named[name] = columns.as_range()
        taken.append((split_source(source)[0], columns))
        if len(columns.rows[0]) > 1 and not split_source(source)[1]:
            hints.append(
                f"{name} is all {len(columns.rows[0])} columns of its file. For one, "
                f"write {name}={source}:COLUMN."
            )
    for path, columns in taken:
        # With the columns that show it in other ranges, the formula can choose its own rows.
        places = {place for other, more in taken if other == path for place in more.places}
        if columns.hidden and not columns.hidden.places <= places:
            raise UsageError(columns.hidden.fault)
        _tell(columns.notes)
    result = evaluate(formula, named, lambda warning: _tell([warning]))
    print(json.dumps(for_json(result)) if as_json else as_text(result))
    if errors_in(result):
        _tell_errors("", result, beside_value=not as_json)
        _tell(hints)
        for rows in named.values():
            _tell([error.message for error in errors_in(rows)[:3] if error.message not in str(result)])
        raise typer.Exit(1)


@commands.command("calc")
def calculate_book(
    book: Annotated[Path, typer.Argument(help="An .xlsx or .xlsm workbook.", show_default=False)],
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="REF=VALUE",
            help="Put a number, text, {1,2,3}, @FILE:COLUMN or nothing in a cell, range or name.",
        ),
    ] = None,
    references: Annotated[
        list[str] | None,
        typer.Option(
            "--get", metavar="REF", help="Print a cell, range or name. Default: every phxl formula."
        ),
    ] = None,
    decimal: DecimalOption = None,
    as_json: JsonOption = False,
) -> None:
    """Recalculate a workbook from its own formulas. The file is left as it is."""
    from phxl.headless import Calculator
    from phxl.headless.display import as_text, for_json
    from phxl.headless.typing_in import type_in
    from phxl.headless.workbook.book import errors_in

    calculator = Calculator(book)
    _warn_of_discrepancies(calculator, references or [])
    for item in settings or []:
        _tell(type_in(calculator, *_pair(item, "--set", "qs_premium=0.68"), _MARKS[decimal]))
    wanted = references or [str(area) for area in calculator.phxl_formulas()]
    if not wanted:
        raise UsageError(f"{book} has no phxl formula: say what to print with --get.")
    results = {reference: calculator.get(reference) for reference in wanted}
    if as_json:
        print(json.dumps({reference: for_json(result) for reference, result in results.items()}))
    for reference, result in results.items():
        if not as_json:
            between = "\n" if isinstance(result, list) else " "
            print(f"{reference} ={between}{as_text(result)}")
        _tell_errors(reference, result, beside_value=not as_json)
    if any(map(errors_in, results.values())):
        raise typer.Exit(1)


def _warn_of_discrepancies(calculator: "Calculator", references: list[str]) -> None:
    """If the file's own results cannot be reproduced, neither can the effect of a change be relied on."""
    from phxl.headless.display import cell_text

    found = calculator.discrepancies()
    if not found:
        return
    wanted = [area for reference in references if (area := calculator.find_area(reference))]
    found.sort(key=lambda item: not any(area.holds(item.cell) for area in wanted))
    count = f"{len(found):,} cells differ" if found[1:] else "1 cell differs"
    lines = [f"Warning: before any change, {count} from the results stored in the file."]
    for cell, *values in found[:_DISCREPANCIES_SHOWN]:
        stored, fresh = (cell_text(value, 12) or "nothing" for value in values)
        lines.append(f"  {cell}: stored {stored}, calculated {fresh}")
    cause = "  Either it was saved without recalculating, or Excel calculates it otherwise."
    _tell([*lines, f"{cause} phxl audit shows where the difference starts."])


def _pair(item: str, option: str, example: str) -> tuple[str, str]:
    # A quoted sheet name may hold an equals sign.
    start = item.find("'!") if item.startswith("'") else 0
    cut = item.find("=", max(start, 0))
    if cut < 1:
        raise UsageError(f"{option} {item} needs a name and a value, as in {option} {example}.")
    return item[:cut].strip(), item[cut + 1 :]


def _tell(notes: list[str]) -> None:
    from phxl.headless.display import printable

    for note in notes:
        print(printable(note), file=sys.stderr)


def _tell_errors(reference: str, result: "Result", *, beside_value: bool) -> None:
    """The messages for which a table or JSON has no room."""
    from phxl.headless.workbook.book import as_rows

    if beside_value and not isinstance(result, list):
        return
    first_places: dict[tuple[str, str], str] = {}
    for row, values in enumerate(as_rows(result), 1):
        for column, value in enumerate(values, 1):
            if isinstance(value, CellError):
                place = f"row {row}, column {column}" if isinstance(result, list) else ""
                # One fault reaches many cells, by many ways.
                cause = re.sub(r"^From .*?![A-Z]+[0-9]+: ", "", value.message)
                first_places.setdefault((value.code, cause), f"{reference} {place}".strip() + f": {value}")
    lines = list(first_places.values())
    _tell([line.removeprefix(": ") for line in lines[:20]])
