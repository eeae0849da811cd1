"""A typed value, with an account of how its cells were read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T", covariant=True)


@dataclass(frozen=True, slots=True)
class Understood(Generic[T]):
    value: T
    account: object
    """Put into words only when someone asks."""
    notes: Sequence[str] = ()

    @property
    def text(self) -> str:
        return str(self.account)
