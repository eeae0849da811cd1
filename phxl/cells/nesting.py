"""A range written out as risk text, so that it can stand inside another risk."""

import math
from fractions import Fraction

from phxl.cell_error import VALUE, CellError
from phxl.cells.notation import LONGEST_TEXT, Call, Item, parse
from phxl.cells.reading import understand_risk
from phxl.cells.risk_tables.exposure import ProfileAccount
from phxl.cells.values import Cell
from phxl.engine.risks import Discrete, Events, LimitCurve, Risk

_TAKES_THE_RANGE = {
    "compound": "PH_XOL and PH_XOL_MEASURE take the range itself, as their severity",
    "layer": "PH_LAYER and PH_MEASURE take the range itself, with an attachment and a limit",
    "payoff": "PH_PAYOFF takes the range itself",
}
_ANY_FUNCTION = "PH_LAYER, PH_MEASURE and PH_XOL take the range itself, and PH_FIT gives claims a short text"
# "0.5: 1, " is the least that an outcome takes.
_MOST_OUTCOMES = LONGEST_TEXT // 8
_LARGEST_DENOMINATOR = 10**7
_ROUNDING = 1e-12


def range_as_text(family: str, cells: Cell, notes: list[str]) -> tuple[Call, float | None]:
    """The risk that a range describes, to go inside `family`, and its yearly number of claims, if any.

    `notes` gains those on how the range was read, of which the text keeps no trace.
    """
    understood = understand_risk(cells)
    notes += understood.notes
    risk = understood.value
    rate = risk.rate if isinstance(risk, Events) else None
    if isinstance(understood.account, ProfileAccount):
        written = Call("profile", tuple(Item(rate, parse(text)) for rate, text in understood.account.bands))
    else:
        written = _written(family, risk)
    if rate and family in ("sum", "payoff"):
        raise CellError(
            VALUE,
            'the range gives the size of one event: for the total of a year, give PH_RISK("compound",'
            ' "severity", range) in its place',
        )
    return written, rate


def too_long(family: str) -> CellError:
    cure = _TAKES_THE_RANGE.get(family, _ANY_FUNCTION)
    return CellError(
        VALUE, f"the text would be longer than the {LONGEST_TEXT:,} characters of a cell: {cure}"
    )


def _written(family: str, risk: Risk) -> Call:
    if isinstance(risk, LimitCurve):
        chance = [Item("prob", risk.prob)] if risk.prob < 1 else []
        return Call("curve", (*map(Item, risk.limits, risk.factors), *chance))
    if not isinstance(risk, Discrete):
        cure = _TAKES_THE_RANGE.get(family, _ANY_FUNCTION)
        raise CellError(VALUE, f"this kind of table cannot be written as text: {cure}")
    if risk.outcomes.size > _MOST_OUTCOMES:
        raise too_long(family)
    chances = risk.probabilities.tolist()
    return Call("mix", tuple(map(Item, map(_as_given, chances), risk.outcomes.tolist())))


def _as_given(chance: float) -> float:
    """A table keeps log S, from which 0.1 or 1/371 comes back a few roundings out."""
    if chance > 1 / _LARGEST_DENOMINATOR and math.isclose(
        simple := 1 / round(1 / chance), chance, rel_tol=_ROUNDING
    ):
        return simple
    simple = float(Fraction(chance).limit_denominator(_LARGEST_DENOMINATOR))
    return simple if math.isclose(simple, chance, rel_tol=_ROUNDING) else chance
