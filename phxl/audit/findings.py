"""What an audit has to say about a cell."""

from dataclasses import dataclass
from itertools import groupby

from phxl.headless.address import Area, Cell, area_from

# Each kind of finding, most serious first, with its severity and its heading.
KINDS = {
    "call-fails": ("error", "A call fails"),
    "stored-value-differs": ("error", "The stored value is not what the formula gives"),
    "methods-disagree": ("error", "The two methods disagree"),
    "not-checked": ("warning", "Not checked"),
    "typed-over": ("warning", "A number is typed over a formula"),
    "inconsistent-formula": ("warning", "A formula differs from its neighbours"),
    "short-range": ("warning", "A range stops short of its data"),
    "ilf-table": ("warning", "An ILF table is inconsistent"),
    "manual-calculation": ("warning", "Calculation is manual"),
    "add-in-link": ("warning", "A formula is tied to an add-in's path"),
    "typed-r": ("warning", "r is typed into a formula"),
}


@dataclass(frozen=True, slots=True)
class Finding:
    """`where` is a cell or a defined name. Findings of one kind with the same `group` are shown as one."""

    where: Cell | str
    kind: str
    message: str
    group: object = None

    @property
    def severity(self) -> str:
        return KINDS[self.kind][0]

    @property
    def heading(self) -> str:
        return KINDS[self.kind][1]


def grouped(findings: list[Finding]) -> list[list[Finding]]:
    groups: dict[object, list[Finding]] = {}
    for index, finding in enumerate(findings):
        groups.setdefault((finding.kind, index if finding.group is None else finding.group), []).append(
            finding
        )
    return list(groups.values())


def describe_places(places: list[Cell | str], most: int = 6) -> str:
    """Cells joined into ranges, as in `Rates!B2:D9, Rates!F2`."""
    cells = sorted({(place.sheet, place.column, place.row) for place in places if isinstance(place, Cell)})
    by_rows: dict[tuple[str, int, int], list[Area]] = {}
    for _, run in groupby(enumerate(cells), lambda pair: (*pair[1][:2], pair[1][2] - pair[0])):
        (sheet, column, row), *rest = (cell for _, cell in run)
        area = area_from(Cell(sheet, row, column), 1 + len(rest))
        beside = by_rows.setdefault((sheet, area.top, area.bottom), [])
        if beside and beside[-1].right == column - 1:
            beside[-1] = beside[-1]._replace(right=column)
        else:
            beside.append(area)
    names = [str(area) for area in sorted(area for areas in by_rows.values() for area in areas)]
    names += [place for place in places if isinstance(place, str)]
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
