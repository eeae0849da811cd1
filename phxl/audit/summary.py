"""An audit as JSON, and as a few lines for the terminal."""

import platform
from importlib.metadata import version

from phxl import __version__
from phxl.audit.findings import describe_places, grouped
from phxl.audit.inspection import FAILED, NOT_CHECKED, PASSED, UNCONFIRMED, Audit
from phxl.headless.address import Cell

_MOST_GROUPS = 40


def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "scipy", "formualizer")}
    return {"phxl": __version__, "Python": platform.python_version(), **libraries}


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def conclusion(audit: Audit) -> str:
    counts = audit.counts
    if audit.count("error"):
        return "Do not rely on the prices until the errors are explained."
    if not audit.subjects:
        return "The workbook has no phxl formula, so no price was checked."
    if counts[NOT_CHECKED]:
        return f"No error was found, but {plural(counts[NOT_CHECKED], 'formula')} could not be checked."
    if counts[UNCONFIRMED]:
        return (
            "No error was found, but the second method could not confirm "
            f"{plural(counts[UNCONFIRMED], 'formula')}."
        )
    if audit.findings:
        return f"Every phxl formula is confirmed, but see the {plural(len(audit.findings), 'warning')}."
    return "Every phxl formula follows from its stored inputs, and a second method confirms every price."


def doubts(audit: Audit) -> dict[str, list[Cell | str]]:
    """By reason, the formulas that match the file but were not confirmed."""
    by_reason: dict[str, list[Cell | str]] = {}
    for subject in audit.subjects:
        if subject.status == UNCONFIRMED:
            by_reason.setdefault(subject.doubt, []).append(subject.where)
    return by_reason


def as_json(audit: Audit) -> dict[str, object]:
    counts = audit.counts
    return {
        "file": audit.file_name,
        "sha256": audit.sha256,
        "versions": versions(),
        "formulas": len(audit.subjects),
        "checked": audit.checked,
        "passed": counts[PASSED],
        "failed": counts[FAILED],
        "findings": [
            {"cell": str(item.where), "severity": item.severity, "kind": item.kind, "message": item.message}
            for item in audit.findings
        ],
        "unconfirmed": [
            {"cell": str(place), "reason": reason}
            for reason, places in doubts(audit).items()
            for place in places
        ],
        "not_checked": [
            {"cell": str(subject.where), "reason": subject.obstacle}
            for subject in audit.subjects
            if subject.status == NOT_CHECKED
        ],
    }


def as_lines(audit: Audit) -> list[tuple[str, str]]:
    """Each line with its tone: error, warning, good or plain."""
    lines = [("plain", f"{audit.file_name}  SHA-256 {audit.sha256}"), ("plain", "")]
    groups = grouped(audit.findings)
    for first, *rest in groups[:_MOST_GROUPS]:
        places = describe_places([item.where for item in (first, *rest)])
        lines.append((first.severity, f"{first.severity:7}  {places}  [{first.kind}]"))
        is_example = any(item.message != first.message for item in rest)
        lines.append(("plain", f"         {f'In {first.where}: ' if is_example else ''}{first.message}"))
    if len(groups) > _MOST_GROUPS:
        lines.append(
            ("plain", f"... and {len(groups) - _MOST_GROUPS:,} more: add --html FILE or --json to see all.")
        )
    for reason, doubted in list(doubts(audit).items())[:_MOST_GROUPS]:
        lines.append(("plain", f"Not confirmed: {describe_places(doubted)}: {reason}."))
    if audit.ilf_ranges:
        lines.append(("plain", f"Tested as ILF tables: {', '.join(audit.ilf_ranges)}."))
    if len(lines) > 2:
        lines.append(("plain", ""))
    counts = audit.counts
    tally = ", ".join(f"{counts[status]:,} {status}" for status in (PASSED, FAILED, UNCONFIRMED, NOT_CHECKED))
    found = f"{plural(audit.count('error'), 'error')}, {plural(audit.count('warning'), 'warning')}"
    lines.append(("plain", f"{plural(len(audit.subjects), 'phxl formula')}: {tally}. {found}."))
    return [*lines, (tone(audit), conclusion(audit))]


def tone(audit: Audit) -> str:
    if audit.count("error"):
        return "error"
    return (
        "good"
        if audit.subjects and audit.counts[PASSED] == len(audit.subjects) and not audit.findings
        else "warning"
    )
