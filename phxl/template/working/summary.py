"""The blocks of a one-page summary."""

from collections.abc import Mapping

from phxl.template.kit import Sheet
from phxl.template.kit.formulas import verdict
from phxl.template.kit.styles import Style


def page(title: str, renewal: str, columns: int, widths: Mapping[int, int] | None = None) -> Sheet:
    """The sheet, headed by the account and any warning of synthetic data. `renewal` is the year's formula."""
    sheet = Sheet("Summary", title, "The result and its basis, on one page to print", columns, widths)
    subtitle = f'=account_name&": "&{renewal}&" renewal. Amounts in "&account_currency'
    sheet.cells[1, 1] = (subtitle, Style("subtitle"))
    warning = '="Not for quoting. Still synthetic: "&MID(synthetic_sources,3,99)'
    sheet.line(verdict(('synthetic_sources=""', ""), otherwise=warning), "warning", "summary_synthetic")
    return sheet


def synthetic_sources(sheet: Sheet, tests: Mapping[str, str]) -> None:
    """For a sheet of workings: whether each source is still the example's. The summary's warning needs it."""
    sheet.heading("What is still synthetic")
    found = []
    for source, test in tests.items():
        flag = sheet.value(source.capitalize(), "", f"={test}", "word", span=sheet.span - 2)
        found.append(f'IF({flag.local},", {source}","")')
    sheet.value("As a list", "synthetic_sources", "=" + "&".join(found), "word", span=sheet.span - 2)


def basis(sheet: Sheet, *rows: tuple[str, str, str], title: str = "Basis") -> None:
    """A list of (label, formula, number format)."""
    sheet.put(sheet.row, sheet.left, title, Style("heading"), sheet.span)
    sheet.skip()
    for label, formula, form in rows:
        sheet.value(label, "", formula, form)


def status(sheet: Sheet, reading: str) -> None:
    """The first failure of any check, or that all pass. Another Note must not hide a table's warnings."""
    warnings = f"{reading}_warnings"
    hidden = f'AND({warnings}<>"",ISERROR(FIND({warnings},checks_first)))'
    line = sheet.line(f'=checks_first&IF({hidden},". Also: "&{warnings},"")', "check", "summary_status")
    sheet.reports.append(line)
    sheet.wrap(line, 2)
