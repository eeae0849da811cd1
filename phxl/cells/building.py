"""Turns parsed notation into the engine's risks and distortions."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from phxl.cell_error import VALUE, CellError
from phxl.cells.notation import Call, Item
from phxl.cells.numbers import number_text
from phxl.cells.synonyms import MEANINGS, SYNONYMS, cure_for_name
from phxl.cells.values import nearest, quoted
from phxl.cells.vocabulary import (
    DISTORTION_PARAMETERS,
    DISTORTIONS,
    LISTS,
    POINT_LISTS,
    RISK_PARAMETERS,
    RISKS,
    Form,
    independent_sum,
    needs_names,
    usage,
)
from phxl.engine import risks
from phxl.engine.distortions import PH, Distortion, blend
from phxl.engine.errors import NoAnswer
from phxl.engine.risks import Risk
from phxl.engine.risks.profile import profile
from phxl.engine.weights import normalised


def build_risk(node: float | Call, notes: list[str] | None = None) -> Risk:
    """`notes` gains what the risk, and those within it, have to say of how they were read."""
    if not isinstance(node, Call):
        return risks.certain(node)
    notes = [] if notes is None else notes
    chances = [item for item in node.items if item.key == "prob"]
    if chances:
        rest = Call(node.name, tuple(item for item in node.items if item.key != "prob"))
        prob = _named(node.name, chances, ())["prob"]
        # A curve's notes give its S, which prob changes.
        risk = build_risk(rest, [] if node.name == "curve" else notes)
        return _noted(risks.occasional(risk, _number(node.name, "prob", prob)), notes)
    if node.name == "mix":
        return _mixture(_pairs(node.name, node.items), notes)
    if node.name == "profile":
        bands = _pairs(node.name, node.items)
        return profile([build_risk(band, notes) for _, band in bands], [rate for rate, _ in bands])
    if node.name == "sum":
        return _sum(node, notes)
    if node.name in POINT_LISTS:
        risk = _from_points(node, notes)
    elif node.name in RISKS:
        risk = _build(node, RISKS[node.name], notes)
    else:
        raise unknown_risk(node.name)
    return _noted(risk, notes)


def _noted(risk: Risk, notes: list[str]) -> Risk:
    notes += [note for note in getattr(risk, "notes", ()) if note not in notes]
    return risk


def build_distortion(node: float | Call) -> Distortion:
    if not isinstance(node, Call):
        return PH(node)
    if node.name == "mix":
        return blend([(weight, build_distortion(part)) for weight, part in _pairs(node.name, node.items)])
    if node.name not in DISTORTIONS:
        is_risk = node.name in RISKS | LISTS and node.name != "exponential"
        cure = "it is a risk, so check the order of the arguments"
        cure = cure if is_risk else nearest(node.name, [*DISTORTIONS, "mix"])
        cure = "did you mean exp?" if node.name == "exponential" else cure
        raise CellError(VALUE, f"{quoted(node.name)} is not a distortion: {cure}")
    return _build(node, DISTORTIONS[node.name], [])


def unknown_risk(name: str) -> CellError:
    is_distortion = name in DISTORTIONS and name not in ("exp", "log")
    cure = (
        "it is a distortion, which goes where r does"
        if is_distortion
        else cure_for_name(name, [*RISKS, *LISTS])
    )
    return CellError(VALUE, f"{quoted(name)} is not a family of risks: {cure}")


def _mixture(parts: list[tuple[float, float | Call]], notes: list[str]) -> Risk:
    """The plain amounts become one table, since a mixture looks at each of its parts for every amount."""
    weighted = list(
        zip(normalised([weight for weight, _ in parts]), (part for _, part in parts), strict=True)
    )
    built = [(weight, build_risk(part, notes)) for weight, part in weighted if isinstance(part, Call)]
    plain = [(weight, part) for weight, part in weighted if not isinstance(part, Call)]
    if share := min(math.fsum(weight for weight, _ in plain), 1.0):
        built.append(
            (share, risks.table([amount for _, amount in plain], [weight / share for weight, _ in plain]))
        )
    return risks.mixture(built)


def _sum(call: Call, notes: list[str]) -> Risk:
    if not call.items or any(item.key not in (None, "risk") for item in call.items):
        raise CellError(VALUE, f"sum takes a list of risks, with no names or weights: write {usage('sum')}")
    parts = [build_risk(item.value, notes) for item in call.items]
    for part in parts:
        if isinstance(part, risks.Events):
            raise CellError(
                VALUE,
                "in sum, a profile is the size of one claim: for the total of a year, write"
                f" compound(frequency=poisson(mean={number_text(part.rate)}), severity=profile(...))",
            )
    return independent_sum(parts)


def _from_points(call: Call, notes: list[str]) -> Risk:
    form = POINT_LISTS[call.name]
    listed = [item for item in call.items if isinstance(item.key, float)]
    rest = tuple(item for item in call.items if not isinstance(item.key, float))
    if sum(item.key is None for item in rest) > form.unnamed:
        listed = list(call.items)
    points = [(at, _number(call.name, "a point", value)) for at, value in _pairs(call.name, listed)]
    return _build(Call(call.name, rest), [form], notes, points)


def _build(call: Call, forms: list[Form], notes: list[str], *first: object) -> Any:
    given = _named(call.name, call.items, forms[0].required[: forms[0].unnamed])
    for form in forms:
        values, names = dict(form.optional) | given, form.names
        if values.keys() == set(names):
            arguments = [_argument(call.name, name, values[name], notes) for name in names]
            try:
                return form.build(*first, *arguments)
            except NoAnswer as error:
                raise NoAnswer(f"in {call.name}, {error}", True) from None
    meaning = f". Here {MEANINGS[call.name]}" if call.name in MEANINGS else ""
    raise CellError(VALUE, _mismatch(call, list(given), forms) + meaning)


def _mismatch(call: Call, given: list[str], forms: list[Form]) -> str:
    family = call.name
    known = list(dict.fromkeys(name for form in forms for name in form.names))
    for name in given:
        if name not in known:
            cure = cure_for_name(name, known if family in DISTORTIONS else [*known, "prob"])
            advice = f"{cure} It is written" if cure.endswith("?") else "write"
            return f"{family} has no parameter {quoted(name)}: {advice} {usage(family)}"
    fitting = [form for form in forms if set(given) <= set(form.names)]
    if not fitting:
        typed = " and ".join(item.key for item in call.items if isinstance(item.key, str))
        return f"{family} cannot take {typed} together: write {usage(family)}"
    missing = [name for name in fitting[0].required if name not in given]
    return f"{family} needs {' and '.join(missing)}: write {usage(family)}"


def _named(family: str, items: Iterable[Item], unnamed: tuple[str, ...]) -> dict[str, float | Call]:
    given: dict[str, float | Call] = {}
    spare, synonyms = list(unnamed), SYNONYMS.get(family, {})
    for key, value in items:
        if key is None and spare:
            key = spare.pop(0)
        if not isinstance(key, str):
            raise needs_names(family)
        name = synonyms.get(key, key)
        if name in given:
            also = f", which {quoted(key)} also names" if name != key else ""
            raise CellError(VALUE, f"{family} is given {quoted(name)} twice{also}: give it once")
        given[name] = value
    return given


def _argument(family: str, name: str, value: float | Call, notes: list[str]) -> Any:
    if name in RISK_PARAMETERS:
        return build_risk(value, notes)
    return build_distortion(value) if name in DISTORTION_PARAMETERS else _number(family, name, value)


def _number(family: str, name: str, value: float | Call) -> float:
    if isinstance(value, Call):
        raise CellError(VALUE, f"in {family}, {name} is {quoted(value)}: it must be a number")
    return value


def _pairs(family: str, items: Sequence[Item]) -> list[tuple[float, float | Call]]:
    pairs = [(item.key, item.value) for item in items if isinstance(item.key, float)]
    if not pairs or len(pairs) < len(items):
        raise CellError(VALUE, f"{family} takes pairs joined by a colon: write {usage(family)}")
    return pairs
