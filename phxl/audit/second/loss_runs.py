"""Claims and triangles counted again, one claim at a time, from the columns that phxl took."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from phxl.audit.second.approx import Approx
from phxl.audit.second.layers import EXACT, Claim
from phxl.cells.loss_runs.amounts import named_figures
from phxl.cells.loss_runs.naming import Named, is_blank_column
from phxl.cells.loss_runs.reading import read_loss_run
from phxl.cells.loss_runs.sheet import Sheet
from phxl.engine.development import History
from phxl.headless.workbook.book import Rows, Value

METHOD = "the claims counted again one by one"
# Of a sum, against the size of its terms.
_ROUNDING = 1e-13

# When a figure was valued or paid, its amount, and the calendar year of that time.
_Entry = tuple[float, float, float]


def _by_claim(history: History, years: Sequence[float] = ()) -> dict[int, list[_Entry]]:
    entries = defaultdict(list)
    times, amounts = history.times.tolist(), history.amounts.tolist()
    for claim, entry in zip(
        history.claims.tolist(), zip(times, amounts, years or times, strict=True), strict=True
    ):
        entries[claim].append(entry)
    return entries


def _standing(entries: list[_Entry], is_valuation: bool) -> Approx:
    """The latest valuation, or the sum of the payments. Its error is what rounding could leave of 0."""
    last = max(entries, default=(0.0,))[0]
    amounts = [amount for time, amount, _ in entries if time == last or not is_valuation]
    return Approx(math.fsum(amounts), _ROUNDING * math.fsum(map(abs, amounts)))


def _claim(claimed: Value, value: float, what: str, size: float = 0.0) -> Claim:
    number = claimed if isinstance(claimed, float) else math.inf
    return Claim(number, Approx(value, 0.0, size), EXACT, what, max(abs(value), size, 1e-9), METHOD)


def claims(
    result: Rows, sheet: Sheet, amount: str, claim: str, year: str, valuation: str, lowest: float, also: str
) -> Iterator[Claim]:
    run = read_loss_run(sheet, Named(amount, claim, year, valuation, also)).value
    entries = _by_claim(run.history)
    found = {key: _standing(entries[key], run.is_valuation) for key in run.with_amounts.tolist()}
    kept = [key for key, total in found.items() if total.value + total.error >= lowest]
    yield _claim(len(result) - 1.0, len(kept), "the number of claims")
    if len(kept) != len(result) - 1:
        return
    first = 1 if run.years is None else 2
    columns = {first: found}
    for place, heading in enumerate(map(str, result[0][first + 1 :]), first + 1):
        if f"+{heading}" in also.replace("+ ", "+") and not is_blank_column(run.table, heading):
            entries = _by_claim(run.history_of(named_figures(run.table, heading)))
            columns[place] = {key: _standing(entries[key], run.is_valuation) for key in kept}
    for place, totals in columns.items():
        for key, row in zip(kept, result[1:], strict=True):
            yield _claim(row[place] or 0.0, totals[key].value, "a claim's amount", totals[key].error / EXACT)


def triangle(
    result: Rows,
    sheet: Sheet,
    measure: str,
    attachment: float,
    limit: float,
    amount: str,
    claim: str,
    year: str,
    valuation: str,
    trend: float,
    trend_to: float,
) -> Iterator[Claim]:
    run = read_loss_run(sheet, Named(amount, claim, year, valuation)).value
    history, years, times = run.history, run.years, run.times
    assert years is not None and times is not None, "there would be no triangle"
    valued = times._replace(values=history.times).calendar_years(years[history.claims]).tolist()
    last = max(valued)
    cells: dict[tuple[float, int], list[float]] = defaultdict(list)
    for key, entries in _by_claim(history, valued).items():
        origin, before = float(years[key]), None
        factor = (1 + trend) ** (trend_to - origin) if trend else 1.0
        for age in range(1, int(last - origin) + 2):
            stood = _standing([entry for entry in entries if entry[2] < origin + age], run.is_valuation)
            size = stood.value * factor
            is_above = size > attachment + stood.error * factor
            if is_above and not (measure.startswith("known") and before is None):
                figures = {"count": 1.0, "loss": min(size - attachment, limit), "known_before": before or 0.0}
                cells[origin, age].append(figures.get(measure, size))
            before = size if is_above else None
    # A layer's loss is a difference, and keeps the rounding of the claim.
    rounding = 0.0 if measure == "count" else _ROUNDING * float(abs(history.amounts).sum()) / EXACT
    for origin, row in enumerate(result[1:], int(years.min())):
        for age in range(1, int(last - origin) + 2):
            yield _claim(row[age], math.fsum(cells[origin, age]), f"year {origin} at age {age}", rounding)
