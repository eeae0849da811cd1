"""Measures phxl beside its peers, and prints the tables of the manual: python -m benchmarks [PART]..."""

import argparse
import os
import platform
import subprocess
import sys
from importlib.metadata import version
from itertools import chain
from pathlib import Path

import numpy as np

from benchmarks import accuracy, hard_cases, hosts, scale, speed
from benchmarks.timing import print_table

_MODULES = {
    "annual": "annual_sweep",
    "renewal": "renewal_sweep",
    "covers": "covers",
    "tables": "tables",
    "notation": "notation",
    "audit": "audit",
    "second": "second_method",
}
PARTS = ["speed", "hosts", "scale", "hard", "accuracy", *_MODULES]


def _claims(path: Path | None) -> tuple[np.ndarray, str]:
    if path:
        return np.loadtxt(path, skiprows=1), f"`{path.name}`"
    return np.round(25_000 + 40_000 * np.random.default_rng(0).pareto(2.2, 75_789), 2), "synthetic"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all if none")
    parser.add_argument("--claims", type=Path, help="a CSV file of one column, with a heading")
    parser.add_argument("--cases", type=int, default=3000, help="of the accuracy sweep")
    options = parser.parse_args()
    parts = options.parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part called {unknown.pop()}")

    packages = ["phxl", "numpy", "scipy", "xlwings", "formualizer", "mpmath", *hard_cases.installed_peers()]
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    print(", ".join(f"{name} {version(name)}" for name in packages))
    if "speed" in parts:
        claims = speed.claims_file(*_claims(options.claims))
        rows = speed.single_layers(), speed.many_layers(), speed.annual_total(), speed.implied_r(), claims
        print_table("Speed", speed.HEADER, chain(*rows, speed.first_price()))
    if "hosts" in parts:
        print_table("Hosts", hosts.HEADER, hosts.rows())
    if "scale" in parts:
        print_table("Scale", scale.HEADER, scale.rows())
    if "hard" in parts:
        print_table("Hard single risks", hard_cases.SINGLE_HEADER, hard_cases.single_risks())
        print_table("Hard annual totals", hard_cases.annual_header(), hard_cases.annual_totals())
    if "accuracy" in parts:
        print_table("Accuracy", accuracy.HEADER, accuracy.rows(options.cases))
    for part, module in _MODULES.items():
        if part in parts:
            print(f"\n## {part.capitalize()}\n", flush=True)
            subprocess.run([sys.executable, "-m", f"benchmarks.{module}"], check=True)


if __name__ == "__main__":
    main()
