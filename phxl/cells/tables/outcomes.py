"""Tables of outcomes: equally likely, or with their chances, counts, or cumulative or exceedance chances."""

import numpy as np

from phxl.cell_error import NUM, VALUE, CellError
from phxl.cells.tables import labels
from phxl.cells.tables.amounts import Amounts
from phxl.cells.tables.bands import band_ends, refuse_bands
from phxl.cells.tables.column import Column
from phxl.cells.tables.headings import NAMES, PREMIUM, Role
from phxl.cells.tables.rows import claims_formula, refuse_other_rows
from phxl.cells.tables.table import Reading, Table, names, span
from phxl.cells.understood import Caveat
from phxl.cells.values import quoted
from phxl.engine import risks
from phxl.engine.errors import LARGEST_PARAMETER
from phxl.engine.numerics import Floats
from phxl.engine.risks import Risk
from phxl.engine.risks.discrete import from_log_exceedance, weighted
from phxl.engine.weights import SUM_TOLERANCE

# Chances that were typed to a few decimals add up to 1 this closely.
_LOOSE_SUM = 1e-3
_NO_CHANCE = 1e-15
_AS_CURVE = 'if the rows are points on a catastrophe model\'s curve, head the column "EP"'
_SCALES = (Role.LIMIT, Role.THRESHOLD, Role.EXPOSURE)
_USUAL_PERIODS = [unit * 10**power for unit in (1, 1.5, 2, 2.5, 3, 4, 5, 7.5) for power in range(7)]


def refuse_unless_list(table: Table, amounts: Amounts, years: Column | None = None) -> None:
    """Beside a plain list, any other numbers might be its weights."""
    column = amounts.column
    refuse_curve(table, column)
    refuse_other_rows(table, column, years)
    doubtful = [
        one for one in table.having(Role.UNKNOWN, Role.PERCENTILE) if one not in (column, *amounts.parts)
    ]
    for other in doubtful:
        if not other.has_numbers:
            table.values(other)
        if other.role is Role.PERCENTILE:
            cure = 'give the chance of exceeding each loss, headed "EP"'
            raise CellError(VALUE, f"{other.name} marks points of a curve: {cure}")
    if doubtful:
        raise CellError(
            VALUE,
            f'{names(doubtful)} may say how likely each row is: if so, head it "probability", "count",'
            f' "rate", "return period" or "year"; if not, leave it out, or give {claims_formula(column, "", years or "none")}',
        )


def refuse_curve(table: Table, amounts: Column) -> None:
    """Bands, and the points of a curve, are not equally likely losses."""
    refuse_bands(table, amounts)
    for column in table.columns:
        hints = (
            [word for word in column.labels if labels.hints_at_curve(word)] if column.role in NAMES else []
        )
        # Each point of a curve has a label of its own.
        if (
            len(hints) > 1
            and 2 * len(hints) > table.rows.size
            and not column.heading.says(labels.POLICY_TERM)
        ):
            raise CellError(
                VALUE,
                f"labels such as {quoted(hints[0])} mark points of a curve, which are not equally likely:"
                ' give the years as numbers under "return period", or leave the labels out if the rows are'
                " a list",
            )
        if column is not amounts and column.has_numbers and _is_axis(column, amounts):
            raise CellError(
                VALUE,
                f"{names([column, amounts])} look like a curve or a profile, not a list of losses: head a curve"
                ' "limit" and "ILF" or "LEV", or "return period" and "loss"; give a profile a risk text for each'
                f" band; for a list, give {claims_formula(amounts, 'none', column if column.role is Role.YEAR else 'none')}",
            )


def _is_axis(column: Column, amounts: Column) -> bool:
    """It has one row for each limit or return period, and the amounts move with it or are not losses."""
    if amounts.role in _SCALES and column.role not in NAMES and not amounts.heading.says("loss"):
        return True
    size = column.numbers.size
    is_periods = column.role is Role.YEAR and size <= len(_USUAL_PERIODS) and not column.holds_years
    is_periods = (
        is_periods and np.isin(column.numbers, _USUAL_PERIODS).all() and column.numbers.max() * size >= 100
    )
    if column.role is Role.LIMIT and amounts.heading.says(PREMIUM):
        return True
    if not (is_periods or column.role in _SCALES) or size < 3 or not column.is_unique:
        return False
    changes = np.diff(amounts.numbers[np.argsort(column.numbers)])
    is_rising, is_loss = (changes > 0).all(), amounts.role is Role.AMOUNT
    if is_periods or column.role is Role.LIMIT or size > 4:
        if is_rising or ((changes < 0).all() and size > 3 and not is_periods):
            return True
    return not (is_periods or is_loss) and bool((np.diff(column.numbers) > 0).all())


def refuse_deviations(table: Table, amounts: Column) -> None:
    if found := [column for column in table.having(Role.DEVIATION) if column is not amounts]:
        raise CellError(
            VALUE,
            f'{names(found)} can be used only in an event loss table: add columns headed "rate" and'
            ' "exposure", or leave it out if each loss is certain to be its amount',
        )


def read_sample(table: Table, amounts: Column, *notes: str) -> Reading:
    outcomes = table.values(amounts)
    is_labelled = any(column.distinct_codes for column in table.columns)
    is_headed = amounts.role is Role.AMOUNT
    if is_labelled and not is_headed and outcomes.min() >= 0 and abs(outcomes.sum() - 1) < _LOOSE_SUM:
        raise CellError(
            VALUE,
            "the only numbers add up to 1, like probabilities with no outcomes beside them: give the"
            ' outcomes as numbers, or head this column "loss" if it holds them',
        )
    if outcomes.size > 4 and outcomes[-1] > 0 and np.isclose(outcomes[:-1].sum(), outcomes[-1], 1e-9, 0):
        notes += (Caveat("The last outcome equals the sum of the others. If it is a total, leave it out."),)
    account = f"{outcomes.size:,} equally likely outcomes, {span(outcomes)}"
    return Reading(risks.sample(outcomes), account, [amounts], notes)


def read_chances(table: Table, amounts: Column, column: Column) -> Reading:
    outcomes, chances = table.values(amounts), table.values(column)
    if column.heading.in_per_cent and abs(chances.sum() - 100) < abs(chances.sum() - 1):
        chances = chances / 100
    _refuse_non_chances(table, column, chances)
    if abs(chances.sum() - 1) > SUM_TOLERANCE:
        cures = ["include every outcome once, a loss of 0 too"]
        if table.has_event_ids or column.heading.says("annual|event"):
            cures.append(
                'if the rows are events that can each occur in a year, give -LN(1 - chance) under "rate"'
            )
        if (np.diff(chances[np.argsort(outcomes)]) < 0).all() and abs(chances.sum() - 1) > _LOOSE_SUM:
            cures.append(_AS_CURVE)
        raise CellError(
            NUM, f"the probabilities add up to {chances.sum():.12g}, but must add up to 1: {'; '.join(cures)}"
        )
    return _reading(risks.table(outcomes, np.maximum(chances, 0)), amounts, column, "with probabilities")


def read_counts(table: Table, amounts: Column, column: Column) -> Reading:
    outcomes, counts = table.values(amounts), table.values(column)
    refuse_non_counts(table, column)
    ends = band_ends(table)
    is_total = amounts.heading.says("totals?|aggregate|sum|incurred|paid") or (
        ends is not None and ((counts > 0) & ((outcomes < ends[0]) | (outcomes > ends[1]))).any()
    )
    is_listing = table.having(Role.YEAR, Role.DATE, Role.ID) and not column.heading.says("weights?")
    if (is_total and not amounts.heading.says("average|mean|avg")) or is_listing:
        raise CellError(
            VALUE,
            f"{amounts.name} may be each row's total, and not the size of each of its {column.name}: to price"
            ' the rows as they are, leave the counts out; to weight sizes, give only "size" and "count"',
        )
    if not counts.any():
        raise CellError(NUM, f"every count in {column.name} is 0: at least one outcome must be possible")
    return _reading(weighted(outcomes, counts), amounts, column, f"weighted by {column.name}")


def refuse_non_counts(table: Table, column: Column) -> None:
    wrong = (column.numbers < 0) | (column.numbers > LARGEST_PARAMETER)
    table.refuse(column, wrong, "a count must lie between 0 and 1e100")


def read_exceedance(table: Table, amounts: Column, column: Column) -> Reading:
    chances = running_chances(table, column)
    log_s = np.log(np.clip(chances, 0, 1))
    cure = f"{_AS_CURVE}; if they are the only outcomes, add the largest"
    risk = _steps(table, amounts, column, log_s, ("fall", f"0, or larger losses are unknown: {cure}"))
    note = f"No loss lies between the outcomes listed. Instead, {_AS_CURVE}."
    return _reading(risk, amounts, column, "with the chance of exceeding each", note)


def read_cumulative(table: Table, amounts: Column, column: Column) -> Reading:
    chances = running_chances(table, column)
    # A running sum may stop a rounding short of 1, which a low r would magnify into a real chance.
    reached = chances >= min(chances.max(), 1) if chances.max() >= 1 - SUM_TOLERANCE else False
    log_s = np.log1p(-np.where(reached, 1, np.clip(chances, 0, 1)))
    cure = (
        'if the rows are points on a catastrophe model\'s curve, give 1 minus each under the heading "EP";'
        " if they are the only outcomes, add the largest"
    )
    risk = _steps(table, amounts, column, log_s, ("rise", f"1, or larger losses are unknown: {cure}"))
    return _reading(risk, amounts, column, "with cumulative probabilities")


def running_chances(table: Table, column: Column) -> Floats:
    """As fractions. A cell formatted as 10% holds 0.1, whatever its heading says."""
    chances = table.values(column)
    if column.heading.in_per_cent and chances.max() > 1 + SUM_TOLERANCE:
        chances = chances / 100
    _refuse_non_chances(table, column, chances)
    return chances


def _refuse_non_chances(table: Table, column: Column, chances: Floats) -> None:
    table.refuse(column, chances < -SUM_TOLERANCE, "a probability cannot be negative")
    cure = (
        'if the column is in per cent, add "(%)" to its heading'
        if column.heading.role in (Role.CHANCE, Role.CUMULATIVE, Role.EXCEEDANCE)
        else 'two columns mean outcome and probability unless headings say otherwise: head one "loss",'
        ' and the other "count", "rate", "return period", "year", "id" or "probability (%)"'
    )
    table.refuse(column, chances > 1 + SUM_TOLERANCE, f"a probability is at most 1: {cure}")


def _steps(table: Table, amounts: Column, column: Column, log_s: Floats, musts: tuple[str, str]) -> Risk:
    outcomes, (direction, end) = table.values(amounts), musts
    order = np.lexsort((-log_s, outcomes))
    ordered, levels = outcomes[order], log_s[order]
    rows = np.arange(order.size)
    backwards = order[1:][levels[1:] > levels[:-1]]
    table.refuse(
        column,
        np.isin(rows, backwards),
        f"the column must {direction} as the outcomes grow: check the heading",
    )
    table.refuse(
        column,
        (rows == order[-1]) & (levels[-1] > np.log(_NO_CHANCE)),
        f"the largest outcome must have {end}",
    )
    levels[levels <= levels[-1]] = -np.inf
    last_of_each = np.append(ordered[1:] > ordered[:-1], True)
    return from_log_exceedance(ordered[last_of_each], levels[last_of_each])


def _reading(risk: Risk, amounts: Column, column: Column, how: str, *notes: str) -> Reading:
    account = f"{amounts.numbers.size:,} outcomes {how}, {span(amounts.numbers)}"
    return Reading(risk, account, [amounts, column], notes)
