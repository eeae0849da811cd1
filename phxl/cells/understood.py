"""A typed value, with an account of how its cells were read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T", covariant=True)


class Caveat(str):
    """A note on something that could change the price. The audit and the workbooks' status lines show it."""


@dataclass(frozen=True, slots=True)
class Understood(Generic[T]):
    value: T
    account: object
    """Put into words only when someone asks."""
    notes: Sequence[str] = ()

    @property
    def text(self) -> str:
        return str(self.account)
