"""Year loss tables: a row for each event or claim, beside its year."""

from phxl.cell_error import NUM, VALUE, CellError
from phxl.cells.risk_tables.catastrophe import repeated_event
from phxl.cells.risk_tables.reading import Reading
from phxl.cells.tables.amounts import Amounts
from phxl.cells.tables.bands import refuse_bands
from phxl.cells.tables.column import Column, paired
from phxl.cells.tables.headings import CLAIM_YEAR, OCCURRENCE, Role
from phxl.cells.tables.lists import refuse_curve, refuse_unless_list
from phxl.cells.tables.money import refuse_money_left_out
from phxl.cells.tables.rows import refuse_other_rows
from phxl.cells.tables.table import Table, span
from phxl.cells.understood import Caveat
from phxl.engine.catastrophe.year_table import year_table
from phxl.engine.errors import shown
from phxl.engine.numerics import Floats, Indices

# Oasis writes the weight of a period to six decimals.
_WEIGHT_ROUNDING = 5e-7


def with_weights_of_years(table: Table) -> Table:
    """A weight that is each year's own, or a rate that all rows share, is the chance of a year."""
    years = table.having(Role.YEAR)
    for column in (
        table.having(Role.RATE, Role.COUNT, Role.CHANCE) if years and table.having(Role.AMOUNT) else ()
    ):
        is_shared = column.role is not Role.CHANCE and (column.numbers == column.numbers[0]).all()
        is_yearly = column.heading.says("weights?") and any(column.is_fixed_by(year) for year in years)
        if (is_shared or is_yearly) and 0 < column.numbers.max() < 1:
            table = table.recast([column], Role.YEAR_WEIGHT)
    is_modelled = table.having(Role.RATE, Role.YEAR_WEIGHT) or (years and table.has_event_ids)
    # Oasis's mean loss already allows for it.
    return (
        table.recast(table.having(Role.CHANCE, saying="^chance of loss$"), Role.STATISTIC)
        if is_modelled
        else table
    )


def read_years(table: Table, amounts: Amounts, column: Column, samples: Column | None) -> Reading:
    losses, in_words = table.values(amounts.column), not column.has_numbers
    years = _years_in_words(column) if in_words else table.values(column)
    if in_words:
        refuse_unless_list(table, amounts, column)
    else:
        refuse_bands(table, amounts.column)
        refuse_curve(table, amounts.column)
        if samples is None or not samples.varies:
            refuse_other_rows(table, amounts.column, column)
        refuse_money_left_out(table, *amounts, column)
    for deviation in table.having(Role.DEVIATION):
        if (deviation.numbers > 0).any():
            raise CellError(
                VALUE,
                f"{deviation.name} cannot be used in a year loss table: give the model's sampled losses, or"
                " leave the column out to price the mean losses, which understates a high layer",
            )
    weight = table.one(Role.YEAR_WEIGHT)
    weights = table.values(weight) if weight else None
    is_even = weights is None or (weights == weights[0]).all()
    # One row a year, with weights that add up to 1, is also a table of outcomes.
    is_outcomes = weight is not None and weight.adds_up_to_one and column.is_unique
    risk = year_table(
        years,
        losses,
        also_a_sample=in_words or column.heading.text == CLAIM_YEAR or is_outcomes,
        stated_years=_stated_years(weight) if weight and is_even else None,
        weights=None if is_even else weights,
        samples=_sample_ids(table, samples) if samples else None,
    )
    # A simulation may draw one event twice in a year, so this is no fault in itself.
    repeated = repeated_event(
        table, paired(column.keys, samples.keys) if samples else column.keys, OCCURRENCE
    )
    cure = "if they are parts of one event, add them up with PH_CLAIMS"
    note = f"In one year, {repeated}. Each row is layered alone: {cure}."
    what = "equally likely outcomes, each with its year" if in_words else "losses of a year loss table"
    account = f"{losses.size:,} {what}, {span(losses)}"
    return Reading(
        risk, account, [amounts.column, column, weight, samples], [Caveat(note)] if repeated else []
    )


def _sample_ids(table: Table, column: Column) -> Floats | Indices:
    return table.values(column) if column.has_numbers else column.keys + 1


def _years_in_words(column: Column) -> Floats:
    """Case and spaces do not make another year."""
    codes: dict[str, int] = {}
    texts = ("".join(str(column.words[code]).lower().split()) for code in column.distinct_codes)
    return column.spread([codes.setdefault(text, len(codes)) for text in texts])


def _stated_years(column: Column) -> int | None:
    weight = column.numbers[0]
    if not 0 < weight <= 1:
        raise CellError(
            NUM, f"{column.name} is {shown(weight)}, but a year's weight is above 0 and at most 1"
        )
    years = round(1 / weight)
    is_exact = abs(years * weight - 1) < 1e-9 and years**2 * _WEIGHT_ROUNDING < 1e4
    return years if is_exact or years**2 * _WEIGHT_ROUNDING < 0.5 else None
