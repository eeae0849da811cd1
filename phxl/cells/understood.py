"""A typed value, with an account of how its cells were read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T", covariant=True)


@dataclass(frozen=True, slots=True)
class Understood(Generic[T]):
    value: T
    text: str
    notes: Sequence[str] = ()
