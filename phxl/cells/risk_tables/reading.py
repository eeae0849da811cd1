"""What the reader of one kind of table makes of it."""

from collections.abc import Sequence
from typing import NamedTuple

from phxl.cells.tables.column import Column
from phxl.engine.risks import Risk


class Reading(NamedTuple):
    risk: Risk
    account: object
    """What the table is, in words."""
    used: Sequence[Column | None]
    notes: Sequence[str] = ()
    harmless: Sequence[Column] = ()
    """Columns that are left out, and are known not to change the price."""
