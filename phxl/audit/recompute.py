"""Recomputes each formula that calls phxl from the stored values of its inputs."""

from collections.abc import Callable
from dataclasses import dataclass, field

from phxl.audit.calls import Argument, Calls, PhxlCall, Range
from phxl.cell_error import CellError
from phxl.functions import FUNCTIONS
from phxl.headless.address import Area, Cell
from phxl.headless.book import MAX_RANGE_CELLS, Book, Formula, Result, Value, errors_in
from phxl.headless.conversion import CIRCULAR, NOT_IMPLEMENTED
from phxl.headless.machine import Machine
from phxl.headless.shapes import Shape
from phxl.headless.syntax import Call, Expression, Reference, Token, sole_node
from phxl.headless.translate import Part, Translator, call_parts, render, serial

# With fewer formulas than this, making each call as it comes is quicker than another pass.
_WORTH_BATCHING = 200
_MOST_PASSES = 5
_NOT_YET = CellError("#N/A", "not yet calculated")

Reader = Callable[[Cell], Argument]


@dataclass(slots=True, eq=False)
class Subject:
    """A formula under audit. One that is only a defined name has that `name`."""

    cell: Cell
    formula: Formula
    shape: Shape
    name: str = ""
    # The calls that ran, innermost first. One in the branch of an IF that is not taken is not among them.
    calls: list[PhxlCall] = field(default_factory=list)
    result: Result = None
    # Why it could not be checked.
    obstacle: str = ""
    # A difference that is no fault, but keeps it from passing.
    aside: str = ""
    status: str = ""

    @property
    def where(self) -> Cell | str:
        return self.name or self.cell

    @property
    def doubt(self) -> str:
        """Why it is not confirmed, if it is not."""
        for call in self.calls:
            if call.verdict and call.verdict.state == "unconfirmed":
                return call.verdict.text
        return self.aside


def copies_by_shape(subjects: list[Subject]) -> dict[Shape, list[Subject]]:
    by_shape: dict[Shape, list[Subject]] = {}
    for subject in subjects:
        by_shape.setdefault(subject.shape, []).append(subject)
    return by_shape


@dataclass(frozen=True)
class _Site:
    """A phxl call in a shape. An argument with no reader is worked out by formualizer."""

    function: str
    readers: tuple[Reader | None, ...]
    is_direct: bool
    is_whole_formula: bool


class _SiteTranslator(Translator):
    """Reads plain references here, since formualizer would copy a long range afresh for every call."""

    def __init__(self, book: Book) -> None:
        super().__init__(book)
        self.sites: list[_Site] = []
        self._ranges: dict[Area, Range] = {}
        self._readers: dict[Reference, Reader] = {}
        self._whole: object = None

    def plan(self, shape: Shape) -> tuple[list[Part], list[_Site]]:
        first, self._whole = len(self.sites), sole_node(shape.expression)
        if isinstance(self._whole, Call) and self._whole.name in FUNCTIONS:
            return self.phxl_call(self._whole), self.sites[first:]
        return self.translate(shape), self.sites[first:]

    def phxl_call(self, call: Call) -> list[Part]:
        readers = tuple(map(self._reader, call.arguments))
        computed = [
            self.phxl_argument(item)
            for item, reader in zip(call.arguments, readers, strict=True)
            if not reader
        ]
        self.sites.append(_Site(call.name, readers, not computed, call is self._whole))
        return call_parts("PHXL.CALL", [[serial], [str(len(self.sites) - 1)], *computed])

    def _reader(self, argument: Expression) -> Reader | None:
        node = sole_node(argument)
        if not argument:
            return lambda _: None
        if isinstance(node, Token) and node.kind in ("number", "text"):
            typed = float(node.text) if node.kind == "number" else node.text[1:-1].replace('""', '"')
            return lambda _: typed
        if not isinstance(node, Reference):
            return None
        if node not in self._readers:
            self._readers[node] = self._reference_reader(node)
        return self._readers[node]

    def _reference_reader(self, node: Reference) -> Reader:
        if not any(node.moving):
            fixed = self._read(node.at(Cell(node.sheet, 1, 1)))
            return lambda _: fixed
        return lambda cell: self._read(node.at(cell))

    def _read(self, area: Area) -> Argument:
        if area.top == area.bottom and area.left == area.right:
            return self._book.sheet(area.sheet).value(area.top, area.left)
        if area not in self._ranges:
            used = self._book.used_part(area)
            if used.size > MAX_RANGE_CELLS:
                return CellError("#REF!", f"{area} has more than the limit of {MAX_RANGE_CELLS:,} cells.")
            self._ranges[area] = Range(self._book.rows(used), str(used))
        return self._ranges[area]


def recompute(book: Book, subjects: list[Subject], advance: Callable[[int], None]) -> None:
    """Fills in each subject's calls and result, or its obstacle."""
    translator, calls = _SiteTranslator(book), Calls()
    plans: dict[Shape, tuple[list[Part], list[_Site]]] = {}
    general = []
    for subject in subjects:
        if subject.shape not in plans:
            plans[subject.shape] = translator.plan(subject.shape)
        sites = plans[subject.shape][1]
        if sites and sites[-1].is_whole_formula and sites[-1].is_direct:
            subject.calls = [_request(calls, sites[-1], subject.cell, [])]
            continue
        general.append(subject)
        if len(subjects) >= _WORTH_BATCHING:
            # Having these ready saves a pass. One with a blank input is probably in an unused branch.
            for site in sites:
                if site.is_direct and None not in (arguments := _arguments(site, subject.cell, [])):
                    calls.request(site.function, arguments)
    calls.settle(advance)
    for subject in subjects:
        if subject.calls:
            subject.result = subject.calls[0].result
    for number in range(1, _MOST_PASSES + 1):
        if general:
            texts = [
                render(plans[subject.shape][0], subject.cell, index) for index, subject in enumerate(general)
            ]
            defer = len(general) >= _WORTH_BATCHING and number < _MOST_PASSES
            general = _Pass(book, translator, calls, general, defer=defer).run(texts, advance)


def _arguments(site: _Site, cell: Cell, computed: list[Argument]) -> tuple[Argument, ...]:
    rest = iter(computed)
    return tuple([reader(cell) if reader else next(rest) for reader in site.readers])


def _request(calls: Calls, site: _Site, cell: Cell, computed: list[Argument]) -> PhxlCall:
    return calls.request(site.function, _arguments(site, cell, computed))


class _Pass:
    """One run of formualizer. With `defer`, new calls are only noted, and are made together afterwards."""

    def __init__(
        self, book: Book, translator: _SiteTranslator, calls: Calls, subjects: list[Subject], *, defer: bool
    ) -> None:
        self._book = book
        self._translator = translator
        self._calls = calls
        self._subjects = subjects
        self._defer = defer
        self._unfinished: set[int] = set()
        self._results: dict[int, Result] = {}
        self._whole_calls: dict[int, PhxlCall] = {}

    def run(self, texts: list[str], advance: Callable[[int], None]) -> list[Subject]:
        """Returns the subjects that need another pass."""
        subjects, aliases = self._subjects, self._translator.aliases
        # Each formula goes on a twin of its sheet, so that it keeps its row and column and hides no value.
        places = [
            Cell("/names", number + 1, 1)
            if subject.name
            else subject.cell._replace(sheet="/" + subject.cell.sheet)
            for number, subject in enumerate(subjects)
        ]
        twins = {sheet: f"twin_{index}" for index, sheet in enumerate({place.sheet for place in places})}
        machine = Machine(self._book, aliases | twins, [subject.cell for subject in subjects])
        machine.register("PHXL.CALL", self._call)
        machine.register("PHXL.KEEP", self._keep)
        machine.put_book_values()
        for subject in subjects:
            subject.calls = []
        refused = machine.put_formulas(
            {
                place: f"PHXL.KEEP({number},{text})" if subject.shape.is_array else text
                for number, (place, subject, text) in enumerate(zip(places, subjects, texts, strict=True))
            }
        )
        machine.calculate()
        self._calls.settle(advance)
        for number, (place, subject) in enumerate(zip(places, subjects, strict=True)):
            if number in self._unfinished:
                continue
            if number in self._whole_calls:
                subject.result = self._whole_calls[number].result
            else:
                subject.result = self._results[number] if number in self._results else machine.value(place)
            beyond = (error for error in errors_in(subject.result) if error in (CIRCULAR, NOT_IMPLEMENTED))
            if error := refused.get(place) or machine.obstacles.get(number) or next(beyond, None):
                subject.obstacle = error.message
        return [subjects[number] for number in sorted(self._unfinished)]

    def _call(self, number: float, site_number: float, *computed: Result) -> Result:
        index, site = int(number), self._translator.sites[int(site_number)]
        if index in self._unfinished and _NOT_YET.code in (
            item.code for item in computed if isinstance(item, CellError)
        ):
            return _NOT_YET
        subject = self._subjects[index]
        call = _request(self._calls, site, subject.cell, list(map(self._calls.argument, computed)))
        subject.calls.append(call)
        if site.is_whole_formula:
            self._whole_calls[index] = call
            return None
        if call.result is None and self._defer:
            self._unfinished.add(index)
            return _NOT_YET
        if call.result is None:
            self._calls.settle()
        return call.result

    def _keep(self, number: float, result: Result) -> Value:
        self._results[int(number)] = result
        return None
