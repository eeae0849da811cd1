"""Loss runs and event tables at full size, each in a process of its own: python -m benchmarks.tables"""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from benchmarks.scale import peak_megabytes
from benchmarks.timing import duration, print_table
from phxl import CellError, functions
from phxl.cells import read_risk

HEADER = ["Work", "Rows", "Time", "Peak memory"]
ROWS_TIMED = 500_000
LAST_YEAR = 2025

Rows = list[list[Any]]


def loss_run(dice: np.random.Generator, size: int) -> Rows:
    """Twenty columns, and a row for each claim at each year's end, in no order."""
    years = dice.integers(LAST_YEAR - 9, LAST_YEAR + 1, size // 4)
    lengths = LAST_YEAR + 1 - years
    claim = np.repeat(np.arange(years.size), lengths)[:size]
    age = (np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths))[:size]
    order = dice.permutation(size)
    claim, age = claim[order], age[order]
    occurred = np.floor((years - 1900) * 365.25 + dice.uniform(3, 360, years.size))[claim]
    incurred = np.round(dice.lognormal(10, 1.5, years.size)[claim] * (2 - 0.6**age), 2)
    paid = np.round(incurred * (1 - 0.7 ** (age + 1)), 2)

    def texts(form: str, values: np.ndarray) -> list[str]:
        return [form.format(value) for value in values.tolist()]

    def drawn(most: int) -> np.ndarray:
        return dice.integers(1, most, years.size)[claim]

    columns = {
        "Claim no": texts("CL-{:08}", claim),
        "Accident year": years[claim],
        "Date of loss": occurred,
        "Date reported": occurred + drawn(90),
        "Valuation date": texts("{}-12-31", years[claim] + age),
        "Paid": paid,
        "Outstanding": incurred - paid,
        "Incurred": incurred,
        "Policy no": texts("P{}", drawn(size // 8)),
        "Insured": texts("Insured {}", drawn(size // 8)),
        "Description": texts("Damage at site {}", drawn(size)),
        "Cause": texts("Cause {}", drawn(12)),
        "Region": texts("Region {}", drawn(40)),
        "Status": np.where(age < drawn(8), "Open", "Closed"),
        "Currency": np.full(size, "EUR"),
        "Sum insured": 1e6 * drawn(50),
        "Postcode": 10_000 + drawn(80_000),
        "Injured": drawn(4),
        "Handler": drawn(300),
        "Branch": drawn(20),
    }
    cells = [column if isinstance(column, list) else column.tolist() for column in columns.values()]
    return [list(columns), *map(list, zip(*cells, strict=True))]


def event_table(dice: np.random.Generator, size: int) -> Rows:
    columns = np.arange(1, size + 1), dice.exponential(2e-4, size), np.round(dice.lognormal(13, 2, size))
    return [["EventID", "Rate", "Loss"], *np.column_stack(columns).tolist()]


WORK: dict[str, tuple[Callable[[np.random.Generator, int], Rows], Callable[[Rows], Any], list[int]]] = {
    "PH_CLAIMS on a loss run of 20 columns": (
        loss_run,
        lambda rows: functions.PH_CLAIMS(rows),
        [10_000, 100_000, 1_000_000],
    ),
    "PH_TRIANGLE on the same": (loss_run, lambda rows: functions.PH_TRIANGLE(rows, "loss", 1e5), [100_000]),
    "Reading an event table": (event_table, read_risk, [32_060]),
}


def _measure(label: str, size: int) -> None:
    """Each round draws new input, so no cache helps. The first round loads code."""
    make, call, _ = WORK[label]
    rounds = []
    for seed in range(1 + max(1, ROWS_TIMED // size)):
        rows = make(np.random.default_rng(seed), size)
        start = time.process_time()
        result = call(rows)
        rounds.append(time.process_time() - start)
        assert not isinstance(result, CellError), result
        del rows, result
    print(np.median(rounds[1:]), peak_megabytes() if sys.platform == "linux" else "nan")


def rows() -> Iterator[list[str]]:
    for label, (_, _, sizes) in WORK.items():
        for size in sizes:
            printed = subprocess.check_output([sys.executable, "-m", "benchmarks.tables", label, str(size)])
            seconds, megabytes = map(float, printed.split())
            yield [label, f"{size:,}", duration(seconds), f"{megabytes:.0f} MB"]


if __name__ == "__main__":
    if sys.argv[1:]:
        _measure(sys.argv[1], int(sys.argv[2]))
    else:
        print_table("Tables", HEADER, rows())
