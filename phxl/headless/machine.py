"""One run of formualizer over a workbook's values, with the callbacks that translated formulas use."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, TypeVar

import formualizer

from phxl.cell_error import CellError
from phxl.headless import builtins
from phxl.headless.address import Cell, area_from, column_letters
from phxl.headless.book import MAX_RANGE_CELLS, Book, Result, Value, as_rows, item_at
from phxl.headless.resolve import resolve
from phxl.headless.syntax import Reference, sole_node

T = TypeVar("T")

CIRCULAR = CellError("#CALC!", "it is part of a circular reference")
NOT_IMPLEMENTED = CellError("#CALC!", "it uses a feature that needs Excel")

_KINDS = {
    "#NULL!": "Null",
    "#DIV/0!": "Div",
    "#VALUE!": "Value",
    "#REF!": "Ref",
    "#NAME?": "Name",
    "#NUM!": "Num",
    "#N/A": "Na",
    "#SPILL!": "Spill",
    "#CALC!": "Calc",
}
_CODES = {kind: code for code, kind in _KINDS.items()}
_PLAIN = (float, str, bool, type(None))


def to_engine(value: Any) -> Any:
    if isinstance(value, list):
        return [item if type(item) in _PLAIN else to_engine(item) for item in value]
    if isinstance(value, CellError):
        return {"type": "Error", "kind": _KINDS.get(value.code, "Value"), "message": value.message}
    return float(value) if isinstance(value, float) else value


def from_engine(value: Any) -> Any:
    if type(value) in _PLAIN:
        return value
    if isinstance(value, list | tuple):
        return [item if type(item) in _PLAIN else from_engine(item) for item in value]
    if isinstance(value, dict):
        if value.get("kind") in _CODES:
            return CellError(_CODES[value["kind"]], value.get("message") or "")
        return CIRCULAR if value.get("kind") == "Circ" else NOT_IMPLEMENTED
    return float(value)


def _runs(column: Mapping[int, T]) -> Iterator[tuple[int, list[T]]]:
    """Each stretch of neighbouring rows: its first row and its contents."""
    start, run = 0, list[T]()
    for row in sorted(column):
        if run and row != start + len(run):
            yield start, run
            run = []
        if not run:
            start = row
        run.append(column[row])
    if run:
        yield start, run


def _new_workbook(sheets: Iterable[str], *, dates_from_1904: bool) -> formualizer.Workbook:
    settings = formualizer.EvaluationConfig()
    settings.enable_parallel = False
    # Like Excel, accept a circle that runs only through the branch of an IF that is not taken.
    settings.cycle_detection = "runtime"
    settings.date_system = "1904" if dates_from_1904 else "1900"
    workbook = formualizer.Workbook(
        config=formualizer.WorkbookConfig(mode=formualizer.WorkbookMode.Ephemeral, eval_config=settings)
    )
    workbook.set_temporal_egress("serial")
    for sheet in sheets:
        workbook.add_sheet(sheet)
    return workbook


class Machine:
    """`cells[n]` is the cell of the formula with serial number n."""

    def __init__(self, book: Book, aliases: dict[str, str], cells: list[Cell]) -> None:
        self._book = book
        self._aliases = aliases
        self._cells = cells
        self._workbook = _new_workbook(self._aliases.values(), dates_from_1904=book.dates_from_1904)
        self._raised: BaseException | None = None
        # By serial number, the formulas that met something that only Excel can calculate.
        self.obstacles: dict[int, CellError] = {}
        self.register("PHXL.BLANK", lambda: None)
        self.register("PHXL.OBSTACLE", self._obstacle)
        self.register("PHXL.ADDRESS", self._address)
        self.register("PHXL.EACH", partial(_each, book.dates_from_1904))

    def register(self, name: str, callback: Callable[..., Result]) -> None:
        def guarded(*arguments: Any) -> Any:
            try:
                return to_engine(callback(*from_engine(arguments))) if self._raised is None else None
            except BaseException as error:
                # formualizer would turn it into #VALUE!, which IFERROR hides and Ctrl+C cannot stop.
                self._raised = error
                return None

        self._workbook.register_function(name, guarded)

    def put_book_values(self) -> None:
        for sheet in self._book.sheets.values():
            for column, values in sheet.values.items():
                for row, run in _runs(values):
                    rows = [[item] for item in to_engine(run)]
                    self._workbook.set_values_batch(self._aliases[sheet.name], row, column, rows)

    def put_formulas(self, formulas: Mapping[Cell, str]) -> dict[Cell, CellError]:
        """Returns the formulas that formualizer refused."""
        columns: dict[tuple[str, int], dict[int, str]] = {}
        for (sheet, row, column), text in formulas.items():
            columns.setdefault((sheet, column), {})[row] = "=" + text
        refused: dict[Cell, CellError] = {}
        for (sheet, column), texts in columns.items():
            for start, run in _runs(texts):
                if self._put_run(Cell(sheet, start, column), run):
                    cells = area_from(Cell(sheet, start, column), len(run)).cells()
                    refused |= {
                        cell: error for cell in cells if (error := self._put_run(cell, [texts[cell.row]]))
                    }
        return refused

    def _put_run(self, cell: Cell, texts: list[str]) -> CellError | None:
        try:
            self._workbook.set_formulas_batch(
                self._aliases[cell.sheet], cell.row, cell.column, [[text] for text in texts]
            )
        except (RuntimeError, formualizer.ExcelEvaluationError) as error:
            if "#CIRC" in str(error):
                return CIRCULAR
            if "limit exceeded" in str(error):
                return CellError("#CALC!", "the formula is too long to calculate without Excel")
            return CellError("#NAME?", "the formula cannot be read: check its operators and brackets")
        return None

    def calculate(self) -> None:
        # Evaluating only the cells wanted would be quicker, but it can read a precedent that is not ready.
        self._workbook.evaluate_all()
        if self._raised:
            raise self._raised

    def value(self, cell: Cell) -> Value:
        return from_engine(self._workbook.get_value(self._aliases[cell.sheet], cell.row, cell.column))

    def _obstacle(self, number: float, code: str, reason: str) -> CellError:
        return self.obstacles.setdefault(int(number), CellError(code, reason))

    def _address(self, number: float, text: Result, a1_style: Result = True) -> Value:
        """The text that INDIRECT was given, in the sheet names that formualizer knows."""
        if isinstance(text, CellError):
            return text
        if isinstance(text, list) or not a1_style:
            return self._obstacle(number, "#CALC!", "INDIRECT of an array or of R1C1 text needs Excel")
        cell = self._cells[int(number)]
        expression = resolve(self._book, str(text), cell)
        target = sole_node(expression)
        if isinstance(target, Reference):
            area = self._book.used_part(target.at(cell))
            if area.size <= MAX_RANGE_CELLS:
                return f"{self._aliases[area.sheet]}!{area.a1}"
        return self._obstacle(number, "#REF!", f"INDIRECT cannot find the range {text}")


def _each(dates_from_1904: bool, function: str, *arguments: Result) -> Result:
    """A function of Excel's, calculated by formualizer once for each element of its array arguments."""
    whole = {
        position: argument
        for position, argument in enumerate(arguments)
        if isinstance(argument, list) and not builtins.takes_one_value(function, position)
    }
    varied = {position: as_rows(item) for position, item in enumerate(arguments) if position not in whole}
    height = max(len(rows) for rows in varied.values())
    width = max(len(rows[0]) for rows in varied.values())
    # The type is part of the key because TRUE equals 1 in Python.
    grid = [
        [
            tuple((type(item), item) for item in (item_at(rows, row, column) for rows in varied.values()))
            for column in range(width)
        ]
        for row in range(height)
    ]
    cases = list(dict.fromkeys(case for row in grid for case in row))

    workbook = _new_workbook(
        ["cases", *(f"whole_{position}" for position in whole)], dates_from_1904=dates_from_1904
    )
    workbook.set_values_batch("cases", 1, 2, to_engine([[item for _, item in case] for case in cases]))
    written = {position: column_letters(index + 2) + "{0}" for index, position in enumerate(varied)}
    for position, rows in whole.items():
        workbook.set_values_batch(f"whole_{position}", 1, 1, to_engine(rows))
        written[position] = f"whole_{position}!$A$1:${column_letters(len(rows[0]))}${len(rows)}"
    results: dict[float, Result] = {}
    workbook.register_function(
        "KEEP", lambda row, result: results.setdefault(row, from_engine(result)) and None
    )
    formula = f"=KEEP({{0}},{function}({','.join(written[position] for position in sorted(written))}))"
    workbook.set_formulas_batch("cases", 1, 1, [[formula.format(row + 1)] for row in range(len(cases))])
    workbook.evaluate_all()
    answers: dict[object, Result] = {
        case: results[row] if row in results else from_engine(workbook.get_value("cases", row, 1))
        for row, case in enumerate(cases, 1)
    }
    if height == width == 1:
        return answers[cases[0]]
    return [[as_rows(answers[case])[0][0] for case in row] for row in grid]
