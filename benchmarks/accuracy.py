"""The seeded sweep of single risks against mpmath."""

from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

from tests.reference import sweep

HEADER = [
    "Cases",
    "Within 1e-9",
    "Infinite, and refused",
    "Missed",
    "Refused",
    "Error understated",
    "Largest error",
]


def _judged(seed: int) -> tuple[str, float]:
    case = sweep.case(seed)
    verdict, error, _ = sweep.verdict(case, case.reference())
    if verdict not in ("exact", "rightly refused"):
        print(f"seed {seed}: {verdict}: {case.call}")
    return verdict, error


def rows(cases: int) -> Iterator[list[str]]:
    with ProcessPoolExecutor() as pool:
        verdicts, errors = zip(*pool.map(_judged, range(cases), chunksize=20), strict=True)
    count = Counter(verdicts)
    within = count["exact"] + count["underestimated"]
    tallies = (
        cases,
        within,
        count["rightly refused"],
        count["missed"],
        count["refused"],
        count["underestimated"],
    )
    yield [*(f"{tally:,}" for tally in tallies), f"{max(errors):.1e}"]
