"""What phxl's own calls warn of, which a user sees only in PH_EXPLAIN: input left out, or read in doubt."""

import re
from collections.abc import Iterator

from phxl.audit.findings import Finding
from phxl.audit.values.subjects import Subject
from phxl.cell_error import CellError

_ARGUMENT = re.compile(r"^[a-z0-9_]+: ")
_FIGURE = re.compile(r"\d[\d,.]*")


def caveats(subjects: list[Subject]) -> Iterator[Finding]:
    """The calls that give one warning are a group, and so are copies whose warnings differ in figures."""
    groups: dict[object, object] = {}
    for subject in subjects:
        given: set[object] = set()
        for call in subject.calls:
            for warning in () if isinstance(call.result, CellError) else call.warnings:
                # One range may be the risk of one function and the severity of another.
                words = _ARGUMENT.sub("", warning)
                alike = (subject.shape, _FIGURE.sub("#", words))
                group = groups.get(words) or groups.get(alike) or words
                groups[words] = groups[alike] = group
                if group not in given:
                    given.add(group)
                    joint = ": " if words == warning else ", "
                    yield Finding(
                        subject.where, "doubtful-input", f"In {call.function}{joint}{warning}", group
                    )
