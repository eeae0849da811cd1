"""What an input cell accepts."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Rule:
    options: dict[str, Any]
    wanted: str

    def validation(self, hint: str) -> dict[str, Any]:
        """The rule as XlsxWriter takes it. The hint shows while the cell is selected."""
        refusal = {"error_title": "Not a value for this cell", "error_message": f"Enter {self.wanted}."}
        return {**self.options, **refusal, **({"input_message": hint} if hint else {})}


def between(low: float, high: float, kind: str = "decimal") -> Rule:
    number = "a whole number" if kind == "integer" else "a number"
    options = {"validate": kind, "criteria": "between", "minimum": low, "maximum": high}
    return Rule(options, f"{number} from {low:g} to {high:g}")


def above(low: float) -> Rule:
    return Rule({"validate": "decimal", "criteria": ">", "value": low}, f"a number above {low:g}")


def at_least(low: float) -> Rule:
    return Rule({"validate": "decimal", "criteria": ">=", "value": low}, f"a number, {low:g} or more")


def one_of(*choices: str) -> Rule:
    return Rule({"validate": "list", "source": list(choices)}, "one of the choices in the list")


def listed_in(name: str) -> Rule:
    return Rule({"validate": "list", "source": f"={name}"}, "one of the choices in the list")


POSITIVE = above(0)
NOT_NEGATIVE = at_least(0)
FRACTION = Rule(between(0, 1).options, "a share from 0% to 100%")
R = Rule(between(0, 1).options, "r from 0 to 1. If your source gives rho, enter 1 / rho")
YEAR = between(1900, 2200, "integer")
NUMBER = between(-1e15, 1e15)
DATE = Rule(at_least(3000).options, "a date")
TEXT = Rule({"validate": "length", "criteria": "<=", "value": 255}, "at most 255 characters")
