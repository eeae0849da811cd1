"""Turns parsed notation into the engine's risks and distortions."""

from collections.abc import Iterable
from typing import Any

from phxl.cell_error import VALUE, CellError
from phxl.cells.notation import Call, Item
from phxl.cells.values import nearest, quoted
from phxl.cells.vocabulary import DISTORTION_PARAMETERS, DISTORTIONS, LISTS, RISK_PARAMETERS, RISKS, Form
from phxl.engine import risks
from phxl.engine.distortions import PH, Distortion, blend
from phxl.engine.errors import NoAnswer
from phxl.engine.risks import Risk


def build_risk(node: float | Call) -> Risk:
    if not isinstance(node, Call):
        return risks.certain(node)
    chances = [item for item in node.items if item.key == "prob"]
    if chances:
        rest = Call(node.name, tuple(item for item in node.items if item.key != "prob"))
        prob = _named(node.name, chances, ())["prob"]
        return risks.occasional(build_risk(rest), _number(node.name, "prob", prob))
    if node.name == "mix":
        return risks.mixture([(weight, build_risk(part)) for weight, part in _pairs(node)])
    if node.name == "piecewise_pareto":
        return risks.PiecewisePareto([(at, _number(node.name, "alpha", alpha)) for at, alpha in _pairs(node)])
    if node.name not in RISKS:
        raise unknown_risk(node.name)
    return _build(node, RISKS[node.name])


def build_distortion(node: float | Call) -> Distortion:
    if not isinstance(node, Call):
        return PH(node)
    if node.name == "mix":
        return blend([(weight, build_distortion(part)) for weight, part in _pairs(node)])
    if node.name not in DISTORTIONS:
        is_risk = node.name in RISKS and node.name != "exponential"
        cure = "it is a risk, so check the order of the arguments"
        cure = cure if is_risk else nearest(node.name, [*DISTORTIONS, "mix"])
        raise CellError(VALUE, f"{quoted(node.name)} is not a distortion: {cure}")
    return _build(node, DISTORTIONS[node.name])


def unknown_risk(name: str) -> CellError:
    is_distortion = name in DISTORTIONS and name not in ("exp", "log")
    cure = "it is a distortion, which goes where r does" if is_distortion else nearest(name, [*RISKS, *LISTS])
    return CellError(VALUE, f"{quoted(name)} is not a family of risks: {cure}")


def usage(name: str) -> str:
    if name in LISTS:
        return LISTS[name]
    forms = RISKS.get(name) or DISTORTIONS[name]
    return " or ".join(f"{name}({', '.join(f'{key}=...' for key in form.required)})" for form in forms)


def _build(call: Call, forms: list[Form]) -> Any:
    given = _named(call.name, call.items, forms[0].required[: forms[0].unnamed])
    for form in forms:
        values, names = dict(form.optional) | given, form.names
        if values.keys() == set(names):
            arguments = [_argument(call.name, name, values[name]) for name in names]
            try:
                return form.build(*arguments)
            except NoAnswer as error:
                raise NoAnswer(f"in {call.name}, {error}", True) from None
    raise CellError(VALUE, _mismatch(call.name, list(given), forms))


def _mismatch(family: str, given: list[str], forms: list[Form]) -> str:
    known = list(dict.fromkeys(name for form in forms for name in form.names))
    for name in given:
        if name not in known:
            cure = nearest(name, [*known, "prob"] if family in RISKS else known)
            return f"{family} has no parameter {quoted(name)}: {cure} It is written {usage(family)}"
    fitting = [form for form in forms if set(given) <= set(form.names)]
    if not fitting:
        return f"{family} cannot take {' and '.join(given)} together: write {usage(family)}"
    missing = [name for name in fitting[0].required if name not in given]
    return f"{family} needs {' and '.join(missing)}: write {usage(family)}"


def _named(family: str, items: Iterable[Item], unnamed: tuple[str, ...]) -> dict[str, float | Call]:
    given: dict[str, float | Call] = {}
    spare = list(unnamed)
    for key, value in items:
        if key is None and spare:
            key = spare.pop(0)
        if not isinstance(key, str):
            raise CellError(
                VALUE,
                f"each parameter of {family} needs its name, since packages disagree on their order:"
                f" write {usage(family)}",
            )
        if key in given:
            raise CellError(VALUE, f"{family} is given {quoted(key)} twice: give it once")
        given[key] = value
    return given


def _argument(family: str, name: str, value: float | Call) -> Any:
    if name in RISK_PARAMETERS:
        return build_risk(value)
    return build_distortion(value) if name in DISTORTION_PARAMETERS else _number(family, name, value)


def _number(family: str, name: str, value: float | Call) -> float:
    if isinstance(value, Call):
        raise CellError(VALUE, f"in {family}, {name} is {quoted(value)}: it must be a number")
    return value


def _pairs(call: Call) -> list[tuple[float, float | Call]]:
    pairs = [(item.key, item.value) for item in call.items if isinstance(item.key, float)]
    if not pairs or len(pairs) < len(call.items):
        raise CellError(VALUE, f"{call.name} takes pairs joined by a colon: write {usage(call.name)}")
    return pairs
