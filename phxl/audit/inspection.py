"""The audit itself: finds every phxl call in a workbook, checks it, and gathers the findings."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from phxl.audit import stored
from phxl.audit.findings import KINDS, Finding
from phxl.audit.habits import habits
from phxl.audit.ilf_tables import check_ilf_table
from phxl.audit.neighbours import breaks_in_runs
from phxl.audit.recompute import Subject, recompute
from phxl.audit.second.checks import NO_PRICE
from phxl.audit.second.confirm import confirm
from phxl.cell_error import CellError
from phxl.headless import builtins
from phxl.headless.address import Area, Cell, CellSet, area_from
from phxl.headless.book import Book, Formula
from phxl.headless.bulk import in_bulk
from phxl.headless.locate import OUTSIDE, locate
from phxl.headless.package import read_file
from phxl.headless.shapes import Shape, Shapes
from phxl.headless.syntax import Group
from phxl.headless.xlsx import read_book

# Called with a stage's name, the work done and the work in all.
Progress = Callable[[str, int, int], None]

PASSED, UNCONFIRMED, FAILED, NOT_CHECKED = "passed", "unconfirmed", "failed", "not checked"

# Also catches a misspelt function, and one in a formula that cannot be read.
_LOOKS_LIKE_PHXL = re.compile(r"(?<![A-Za-z0-9])(?:PH_\w+|RIGHT_TAIL_INDEX)\(", re.IGNORECASE)
_RECALCULATE = "calculate the workbook in Excel with phxl running, and save it"
_TEXT = re.compile(r'"[^"]*"')


@dataclass
class Audit:
    file_name: str
    sha256: str
    book: Book
    subjects: list[Subject]
    findings: list[Finding]
    ilf_ranges: Sequence[str]

    @property
    def counts(self) -> Counter[str]:
        return Counter(subject.status for subject in self.subjects)

    @property
    def checked(self) -> int:
        return sum(subject.status != NOT_CHECKED for subject in self.subjects)

    def count(self, severity: str) -> int:
        return sum(finding.severity == severity for finding in self.findings)


@in_bulk()
def audit(
    source: Path | bytes, ilf_ranges: Sequence[str] = (), progress: Progress = lambda *_: None
) -> Audit:
    """Runs no macro, follows no link, and leaves the file as it is."""
    content, name = (
        (source, "The workbook") if isinstance(source, bytes) else (read_file(source), source.name)
    )
    book = read_book(content, name, lambda done, total: progress("Reading", done, total))
    for reference in ilf_ranges:
        locate(book, reference)
    shapes = Shapes(book)
    subjects, findings = [], []
    names_used: set[str] = set()
    for sheet in book.sheets.values():
        found = {cell: shapes.of(formula) for cell, formula in sheet.formulas.items()}
        kinds = set(found.values())
        relevant = set(filter(_concerns_phxl, kinds))
        subjects += [
            Subject(cell, sheet.formulas[cell], shape) for cell, shape in found.items() if shape in relevant
        ]
        names_used |= {
            node.name.casefold() for shape in relevant for node in shape.nodes if isinstance(node, Group)
        }
        findings += breaks_in_runs(book, sheet, found)
    subjects += _outside_cells(book, shapes, names_used)
    _note_obstacles(book, subjects)

    ready = [subject for subject in subjects if not subject.obstacle]
    recompute(book, ready, _counter(progress, "Recomputing", len(ready)))
    calls = list(dict.fromkeys(call for subject in ready if not subject.obstacle for call in subject.calls))
    confirm(calls, _counter(progress, "Confirming by a second method", len(calls)))

    findings += _judged(book, subjects)
    findings += habits(book, shapes, subjects)
    for reference in ilf_ranges:
        findings += check_ilf_table(book, reference, subjects)
    if book.manual_calculation:
        first = Cell(next(iter(book.sheets.values())).name, 1, 1)
        message = (
            "The workbook recalculates only on request, so any value may be stale: set Formulas > "
            "Calculation Options to Automatic."
        )
        findings.append(
            Finding(
                next((item.cell for item in subjects if not item.name), first), "manual-calculation", message
            )
        )
    ranks = {kind: rank for rank, kind in enumerate(KINDS)}
    findings.sort(key=lambda finding: ranks[finding.kind])
    return Audit(name, hashlib.sha256(content).hexdigest(), book, subjects, findings, ilf_ranges)


def _counter(progress: Progress, stage: str, total: int) -> Callable[[int], None]:
    done = 0

    def advance(amount: int) -> None:
        nonlocal done
        done += amount
        progress(stage, min(done, total), total)

    advance(0)
    return advance


def _concerns_phxl(shape: Shape) -> bool:
    if shape.phxl_calls or any(_LOOKS_LIKE_PHXL.match(f"{name}(") for name in shape.functions):
        return True
    return shape.is_unreadable and bool(_LOOKS_LIKE_PHXL.search(_TEXT.sub("", shape.text_at(OUTSIDE))))


def _outside_cells(book: Book, shapes: Shapes, names_used: set[str]) -> Iterator[Subject]:
    """Calls in defined names that no cell uses, and in conditional formats and validations."""
    for (scope, key), (name, text) in book.names.items():
        if key in names_used or "(" not in text:
            continue
        cell = OUTSIDE if scope not in book.sheets else Cell(book.sheets[scope].name, 1, 1)
        formula = Formula(text, cell, area_from(cell))
        if _concerns_phxl(shape := shapes.of(formula)):
            subject = Subject(cell, formula, shape, name if cell is OUTSIDE else f"{cell.sheet}!{name}")
            if "LAMBDA" in shape.functions[:1] or any(
                any(item.moving) or item.sheet == OUTSIDE.sheet for item in shape.references
            ):
                subject.obstacle = "no cell uses this name, and its value depends on the cell that does"
            yield subject
    for sheet in book.sheets.values():
        for rule in sheet.rules:
            if _concerns_phxl(shape := shapes.of(rule)):
                reason = "the call is in a conditional format or a validation, whose result is not stored"
                yield Subject(rule.origin, rule, shape, obstacle=reason)


def _note_obstacles(book: Book, subjects: list[Subject]) -> None:
    """Marks the formulas whose inputs are not in the file."""
    unvalued = CellSet(
        filled
        for sheet in book.sheets.values()
        for cell, formula in sheet.formulas.items()
        if sheet.value(cell.row, cell.column) is None
        for filled in formula.cells_filled(cell)
    )
    gaps: dict[Area, list[Cell]] = {}
    volatile = {
        shape: builtins.VOLATILE.intersection(shape.functions) for shape in {item.shape for item in subjects}
    }
    for subject in subjects:
        if volatile[subject.shape]:
            subject.obstacle = f"{min(volatile[subject.shape])} gives a new value at each calculation"
        elif unvalued and not subject.obstacle:
            for area in subject.shape.areas_read(book, subject.cell):
                if area not in gaps:
                    gaps[area] = list(islice(unvalued.inside(area), 2))
                if gap := next((cell for cell in gaps[area] if cell != subject.cell), None):
                    subject.obstacle = f"its input {gap} is a formula with no stored value: {_RECALCULATE}"
                    break


def _judged(book: Book, subjects: list[Subject]) -> Iterator[Finding]:
    """Sets each subject's status."""
    failures = {
        subject: found for subject in subjects if not subject.obstacle and (found := stored.failure(subject))
    }
    filled = (subject.formula.cells_filled(subject.cell) for subject in subjects if not subject.name)
    error_cells = (
        CellSet(cell for cells in filled for cell in cells if isinstance(book.value(cell), CellError))
        if failures
        else CellSet([])
    )
    for subject in subjects:
        errors = []
        if subject in failures:
            call, error = failures[subject]
            sources = (
                cell
                for reference in subject.shape.references
                for cell in error_cells.inside(reference.at(subject.cell))
            )
            source = next((cell for cell in sources if cell != subject.cell), None)
            if (
                source
                and isinstance(book.value(subject.cell), CellError)
                and book.value(source) == CellError(error.code)
            ):
                subject.obstacle = f"its input {source} holds {error.code}: see that cell"
            else:
                errors.append(stored.describe_failure(book, subject, call, error))
        elif not subject.obstacle and not subject.name:
            errors += _against_stored(book, subject)
        for call in subject.calls:
            if call.verdict and call.verdict.state == "disagrees":
                errors.append(
                    Finding(
                        subject.where,
                        "methods-disagree",
                        f"{call.function}: {call.verdict.text}",
                        subject.shape,
                    )
                )
        yield from errors
        if errors:
            subject.status = FAILED
        elif subject.obstacle:
            subject.status = NOT_CHECKED
            reason = subject.obstacle.removesuffix(".")
            yield Finding(subject.where, "not-checked", f"{reason[0].upper()}{reason[1:]}.", subject.shape)
        else:
            subject.status = UNCONFIRMED if subject.doubt else PASSED


def _against_stored(book: Book, subject: Subject) -> list[Finding]:
    finding = stored.difference(book, subject)
    if finding is None:
        return []
    if isinstance(finding.where, Cell) and book.value(finding.where) is None:
        subject.obstacle = f"the file holds no value for {finding.where}: {_RECALCULATE}"
    elif (
        subject.calls
        and all(call.function in NO_PRICE for call in subject.calls)
        and subject.calls[-1].function != "PH_RISK"
    ):
        # The words of PH_VERSION and PH_EXPLAIN vary with the release and the PC, and no price rests on them.
        subject.aside = "its stored text is not what this release of phxl gives"
    else:
        return [finding]
    return []
