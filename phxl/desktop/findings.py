"""What the doctor says about one link."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """A "note" may or may not stop phxl; a "fault" does."""

    status: Literal["ok", "note", "fault"]
    link: str
    detail: str
    cure: str = ""
