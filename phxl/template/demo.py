"""The demonstration: write the template, calculate it, and read back its headline figures."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from phxl.files import write_atomically
from phxl.headless import Calculator
from phxl.template import build_template

_ILF_COLUMNS = ("ilf_limits", "ilf_expected", "ilf_unloaded", "ilf_load", "ilf_loaded")


@dataclass(frozen=True)
class Demonstration:
    files: list[Path]
    expected_loss_ratio: float
    premium: float
    implied_r: float
    ilf_r: float
    ilf_rows: list[tuple[Any, ...]]


def demonstrate(folder: Path) -> Demonstration:
    files = [
        _keep_or_write(folder / f"phxl-template{suffix}", build_template(macros))
        for suffix, macros in ((".xlsm", True), (".xlsx", False))
    ]
    get: Callable[[str], Any] = Calculator(files[0]).get
    columns = [[row[0] for row in get(name)] for name in _ILF_COLUMNS]
    return Demonstration(
        files,
        get("qs_expected"),
        get("qs_premium"),
        get("qs_r"),
        get("ilf_r"),
        list(zip(*columns, strict=True)),
    )


def _keep_or_write(path: Path, content: bytes) -> Path:
    """A file with this content, at `path` or the next free name. A file that differs is the user's."""
    candidate = path
    for number in count(2):
        if not os.path.lexists(candidate):
            write_atomically(candidate, content)
            break
        if _holds(candidate, content):
            break
        candidate = path.with_stem(f"{path.stem}-{number}")
    return candidate


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.is_file() and path.read_bytes() == content
    except OSError:
        return False
