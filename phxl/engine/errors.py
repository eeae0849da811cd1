"""How the engine refuses, and the domains of its parameters."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from phxl.engine.numerics import Mask

Message = str | Callable[[int], str]

# Squares and products of parameters must stay within floating point.
LARGEST_PARAMETER = 1e100


class NoAnswer(ValueError):
    """The question is understood but has no answer. The message gives the cause and the cure.

    In a vectorised call `where` marks the elements at fault: a mask, True for all of them, or None
    when that is not known. The message may then be a function of the element's index.
    """

    def __init__(self, message: Message, where: Mask | bool | None = None) -> None:
        self._message = message
        self.where = where
        super().__init__(self.message_at(int(np.argmax(where)) if isinstance(where, np.ndarray) else 0))

    def message_at(self, index: int) -> str:
        return self._message if isinstance(self._message, str) else self._message(index)


def refuse(where: Mask, message: Message) -> None:
    if where.any():
        raise NoAnswer(message, where)


class Domain(NamedTuple):
    words: str
    holds: Callable[[float], bool]

    def check(self, **parameters: float) -> None:
        for name, value in parameters.items():
            if not self.holds(value):
                raise NoAnswer(f"{name.rstrip('_')} is {shown(value)}, but must be {self.words}", True)
            if value and not 1 / LARGEST_PARAMETER <= abs(value) <= LARGEST_PARAMETER:
                raise NoAnswer(
                    f"{name.rstrip('_')} is {shown(value)}: its size must lie between 1e-100 and 1e100", True
                )


FINITE = Domain("a finite number", lambda x: abs(x) < np.inf)
POSITIVE = Domain("above 0", lambda x: x > 0)
NOT_NEGATIVE = Domain("0 or more", lambda x: x >= 0)
ONE_OR_MORE = Domain("1 or more", lambda x: x >= 1)
FRACTION = Domain("between 0 and 1", lambda x: 0 <= x <= 1)


def shown(number: float) -> str:
    """A number for a message."""
    return f"{number:,.10g}"
