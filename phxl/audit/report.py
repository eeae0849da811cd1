"""The audit as one self-contained HTML page."""

from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.resources import files

import jinja2

from phxl.audit import picture, summary
from phxl.audit.calls import Argument, PhxlCall, Range
from phxl.audit.findings import describe_places, grouped
from phxl.audit.inspection import FAILED, NOT_CHECKED, PASSED, UNCONFIRMED, Audit
from phxl.audit.recompute import Subject, copies_by_shape
from phxl.cell_error import CellError
from phxl.functions import FUNCTIONS, Working
from phxl.headless.book import Result
from phxl.headless.bulk import in_bulk
from phxl.headless.display import cell_text

# A page of 100,000 rows helps nobody. What is left out is counted, and the JSON has every finding.
MOST_GROUPS = 500
MOST_ROWS = 200
_MOST_CALLS = 6
_LONGEST_TEXT = 600
_WORST_FIRST = (FAILED, NOT_CHECKED, UNCONFIRMED, PASSED)


@dataclass(frozen=True)
class _Shown:
    call: PhxlCall
    working: Working
    picture: picture.Picture | None


@dataclass(frozen=True)
class _Group:
    """A formula and its copies. The first of the worst is worked in full."""

    copies: list[Subject]
    places: str
    hidden: bool
    calls: list[_Shown]


def _rank(subject: Subject) -> int:
    return _WORST_FIRST.index(subject.status)


def _groups(audit: Audit) -> list[list[Subject]]:
    by_shape = copies_by_shape(audit.subjects)
    groups = [sorted(copies, key=lambda copy: (_rank(copy), not copy.calls)) for copies in by_shape.values()]
    return sorted(groups, key=lambda copies: _rank(copies[0]))


def _worked(audit: Audit, copies: list[Subject]) -> _Group:
    first = copies[0]
    calls = list(dict.fromkeys(first.calls))[:_MOST_CALLS]
    return _Group(
        copies,
        describe_places([copy.where for copy in copies]),
        not first.name and audit.book.sheet(first.cell.sheet).hidden,
        [
            _Shown(call, FUNCTIONS[call.function].work(*call.cell_values), picture.picture(call))
            for call in calls
        ],
    )


def _value(result: Result | Argument) -> str:
    if isinstance(result, Range):
        return result.label
    if isinstance(result, list):
        return f"{len(result):,} x {len(result[0]):,} cells, from {_value(result[0][0])}"
    if isinstance(result, float) and 1e4 <= abs(result) < 1e12:
        return f"{result:,.12g}"
    text = cell_text(result, 12)
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}..."


@in_bulk()
def render(audit: Audit) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(
        value=_value,
        places=describe_places,
        plural=summary.plural,
        number="{:,}".format,
        small="{:.0e}".format,
    )
    environment.tests.update(
        error=lambda value: isinstance(value, CellError), array=lambda value: isinstance(value, list)
    )
    groups, findings = _groups(audit), grouped(audit.findings)
    template = environment.from_string(files(__package__).joinpath("report.html").read_text("utf-8"))
    return template.render(
        audit=audit,
        counts=audit.counts,
        made=datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
        versions=summary.versions(),
        tone=summary.tone(audit),
        conclusion=summary.conclusion(audit),
        findings=findings,
        doubts=summary.doubts(audit),
        groups=[_worked(audit, copies) for copies in groups[:MOST_GROUPS]],
        left_out=[copy.where for copies in groups[MOST_GROUPS:] for copy in copies],
        most_groups=MOST_GROUPS,
        most_rows=MOST_ROWS,
        frame=picture,
    )
