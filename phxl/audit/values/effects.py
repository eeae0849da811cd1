"""Works out what each fault does to the results, and ranks the faults by it."""

from collections.abc import Callable, Mapping

from phxl.audit.findings import KINDS, Fault, Move
from phxl.audit.structure.model import Model
from phxl.audit.structure.prices import Results, in_reading_order
from phxl.audit.values.recompute import affected, recalculated
from phxl.headless.calculation import Refusal, agrees
from phxl.headless.workbook.address import Cell, area_from
from phxl.headless.workbook.book import Book, Value

MOST_MOVES = 10
# The work allowed for trying corrections, in cells read or recalculated, and for searches of the graph.
# Faults beyond it are ranked by kind. Counts, unlike a time limit, give the same report on every PC.
_TRIAL_BUDGET = 250_000
_MOST_TRIALS = 40
_SEARCH_BUDGET = 3_000_000
# A phxl formula costs as much as this many others.
_CALL_COST = 3
# A warning that reaches a price by an unknown amount ranks as if it moved it by this much.
_ASSUMED_MOVE = {"absurd-price": 1e3, "check-fails": 1.0, "stored-error": 1.0, "doubtful-input": 0.1}
_ASSUMED_OTHERWISE = 1e-4
_ORDER = {kind: rank for rank, kind in enumerate(KINDS)}


def ranked(
    model: Model, results: Results, faults: list[Fault], advance: Callable[[int], None]
) -> list[Fault]:
    """Errors first and changed inputs last, each by effect on the final prices, other prices and results."""
    faults = sorted(faults, key=lambda fault: _ORDER[fault.first.kind])
    scale = _Scale(model, results)
    size = len(model.shape_at) + 1
    budget, trials = _TRIAL_BUDGET, _MOST_TRIALS
    for fault in faults[: max(_SEARCH_BUDGET // size, 1)]:
        correction = {
            cell: entry for finding in fault.findings for cell, entry in (finding.correction or {}).items()
        }
        sources = {model.anchor_of.get(cell, cell) for cell in fault.cells} | correction.keys()
        reached = affected(model, sources)
        # A blank that would be filled is no node of the graph.
        if blanks := [cell for cell in correction if model.fresh.value(cell) is None]:
            reached |= _behind_blanks(model, blanks)
        touched = reached | sources
        if fault.first.kind == "stored-value-differs":
            after = {cell: model.fresh.value(cell) for cell in touched - model.unknown}
            scale.measure(fault, model.book, after, touched & model.unknown)
        elif correction and trials and budget > 0:
            values = recalculated(model, model.fresh, correction, reached)
            unknown = {cell for cell, value in values.items() if isinstance(value, Refusal)}
            scale.measure(
                fault, model.fresh, {cell: values[cell] for cell in values.keys() - unknown}, unknown
            )
            calls = sum(bool(model.shape_at[cell].phxl_calls) for cell in reached if cell in model.shape_at)
            budget, trials = budget - len(reached) - _CALL_COST * calls - size // 2, trials - 1
        else:
            scale.assume(fault, touched)
        advance(1)
    return sorted(faults, key=_standing, reverse=True)


def _standing(fault: Fault) -> tuple[bool, bool, tuple[float, ...]]:
    return fault.first.severity == "error", fault.first.kind != "input-changed", fault.weight


def _behind_blanks(model: Model, blanks: list[Cell]) -> set[Cell]:
    sheets = {cell.sheet for cell in blanks}
    readers = {
        cell
        for shape, copies in model.copies.items()
        for reference in shape.references
        if reference.sheet in sheets
        for cell in (
            copies if any(reference.moving) or any(map(reference.at(copies[0]).holds, blanks)) else ()
        )
        if not any(reference.moving) or any(map(reference.at(cell).holds, blanks[:MOST_MOVES]))
    }
    return readers | model.graph.downstream(readers)


class _Scale:
    def __init__(self, model: Model, results: Results) -> None:
        self._model = model
        self._leading = results.leading
        self._tiers = (set(self._leading), results.prices, results.ends)

    def _in_order(self, cells: set[Cell]) -> list[Cell]:
        final, prices, ends = self._tiers
        rest = (cells & prices - final, (cells & ends) - prices)
        first = [cell for cell in self._leading if cell in cells]
        return first + [cell for tier in rest for cell in in_reading_order(self._model, tier)]

    def _tier(self, cell: Cell) -> int:
        return next(len(self._tiers) - index for index, tier in enumerate(self._tiers) if cell in tier)

    def measure(self, fault: Fault, before: Book, after: Mapping[Cell, Value], unknown: set[Cell]) -> None:
        changed = {cell for cell, value in after.items() if not agrees(before.value(cell), value)}
        moved = self._in_order(changed)
        if not moved and self._in_order(unknown):
            self.assume(fault, unknown)
            return
        labels = self._model.labels
        fault.moved = len(moved)
        fault.moves = [
            Move(cell, labels.of(area_from(cell)), before.value(cell), after[cell])
            for cell in moved[:MOST_MOVES]
        ]
        if moved:
            chief = [move for move in fault.moves if self._tier(move.cell) == self._tier(moved[0])]
            is_total = len(self._leading) > 1 and moved[0] == self._leading[0]
            fault.weight = (
                self._tier(moved[0]),
                chief[0].size if is_total else max(move.size for move in chief),
            )

    def assume(self, fault: Fault, touched: set[Cell]) -> None:
        size = _ASSUMED_MOVE.get(fault.first.kind, _ASSUMED_OTHERWISE)
        fed = self._in_order(touched)
        own = set(fault.cells)
        fault.feeds = next((cell for cell in fed if cell not in own), None)
        if fault.first.kind == "check-fails":
            fault.weight = (len(self._tiers), size)
        elif fed:
            fault.weight = (self._tier(fed[0]), size)
