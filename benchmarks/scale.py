"""Time and peak memory as the input grows tenfold, each in a process of its own."""

import subprocess
import sys
import time
from collections.abc import Iterator

import numpy as np

from benchmarks.timing import duration
from phxl.functions import PH_LAYER

HEADER = ["Work", "100,000", "Peak memory", "1,000,000", "Peak memory"]
WORK = {"claims": "One layer on this many claims", "layers": "This many lognormal layers"}


def rows() -> Iterator[list[str]]:
    for kind, label in WORK.items():
        row = [label]
        for size in (100_000, 1_000_000):
            printed = subprocess.check_output([sys.executable, "-m", __name__, kind, str(size)], text=True)
            seconds, megabytes = map(float, printed.split())
            row += [duration(seconds), f"{megabytes:.0f} MB"]
        yield row


def _peak_megabytes() -> float:
    """Of this process alone, the input lists included. Linux only."""
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1000


def _measure(kind: str, size: int) -> None:
    dice = np.random.default_rng(size)
    first, second = (dice.lognormal(13, 1.5, (size, 1)).tolist() for _ in range(2))
    start = time.perf_counter()
    if kind == "claims":
        price = PH_LAYER(first, 1e6, 4e6, 0.8)
    else:
        price = PH_LAYER("lognormal(mean=500k, cv=3)", first, second, 0.8)[-1][0]
    assert price > 0
    print(time.perf_counter() - start, _peak_megabytes() if sys.platform == "linux" else "nan")


if __name__ == "__main__":
    _measure(sys.argv[1], int(sys.argv[2]))
