"""Side-by-side timing: the contenders take turns, on fresh inputs each round."""

import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any


def medians(
    make_inputs: Callable[[], Any], contenders: Sequence[Callable[[Any], Any]], rounds: int
) -> list[float]:
    """The median seconds of each contender. A first round, which loads code, is not counted."""
    seconds: list[list[float]] = [[] for _ in contenders]
    for _ in range(rounds + 1):
        inputs = make_inputs()
        for times, contender in zip(seconds, contenders, strict=True):
            start = time.perf_counter()
            contender(inputs)
            times.append(time.perf_counter() - start)
    return [statistics.median(times[1:]) for times in seconds]


def duration(seconds: float) -> str:
    unit, size = next((unit, size) for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 0)) if seconds >= size)
    return f"{float(f'{seconds / (size or 1e-6):.3g}'):g} {unit}"


def times(ratio: float) -> str:
    return f"{float(f'{ratio:.3g}' if ratio >= 100 or ratio < 2 else f'{ratio:.2g}'):,g}x"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
