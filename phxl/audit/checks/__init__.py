"""The warnings: what an auditor looks for in a workbook whose values may all follow from their formulas."""

from collections.abc import Iterator

from phxl.audit.checks.absurd_prices import absurd_prices
from phxl.audit.checks.adjoining_columns import hidden_by_columns
from phxl.audit.checks.buried_factors import buried_factors
from phxl.audit.checks.caveats import caveats
from phxl.audit.checks.check_cells import failing_checks
from phxl.audit.checks.habits import habits
from phxl.audit.checks.hidden_cells import hidden_inputs
from phxl.audit.checks.runs import breaks_in_runs
from phxl.audit.checks.short_ranges import short_ranges
from phxl.audit.checks.stored_errors import stored_errors
from phxl.audit.checks.text_numbers import numbers_as_text
from phxl.audit.findings import Finding
from phxl.audit.structure.model import Model
from phxl.audit.structure.prices import Results
from phxl.audit.values.subjects import Subject


def warnings(
    model: Model, results: Results, subjects: list[Subject], errors: list[Finding]
) -> Iterator[Finding]:
    breaks = breaks_in_runs(model)
    yield from breaks
    # A formula that is shown beside its neighbours' needs no second word on how it differs.
    shown = {finding.where for finding in breaks}
    for finding in (*short_ranges(model, subjects), *buried_factors(model, results)):
        if finding.where not in shown:
            yield finding
    yield from numbers_as_text(model)
    yield from hidden_inputs(model, results)
    yield from stored_errors(model, {finding.where for finding in errors if finding.kind == "call-fails"})
    yield from failing_checks(model)
    yield from absurd_prices(model, results, subjects)
    yield from caveats(subjects)
    yield from hidden_by_columns(model, subjects)
    yield from habits(model.book, subjects)
