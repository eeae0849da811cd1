"""Scenarios in rows and the parts of a portfolio in columns, for an allocation."""

from dataclasses import dataclass

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.block import read_block
from phxl.cells.tables import labels
from phxl.cells.tables.amounts import SUM_ROUNDING
from phxl.cells.tables.column import Column
from phxl.cells.tables.headings import NAMES, WEIGHTS, Role, read_heading
from phxl.cells.tables.roles import read_roles, refuse_several_tables
from phxl.cells.tables.table import Table
from phxl.cells.understood import Caveat, Understood
from phxl.cells.values import Cell, quoted
from phxl.engine.errors import shown
from phxl.engine.numerics import Floats
from phxl.engine.pricing import quietly

# Fewer losses than this may run 1, 2, 3 in an example.
_FEWEST_NUMBERED = 6
_WHOLE = "all|portfolio|combined|overall|aggregate|company|group|whole"


@dataclass(frozen=True)
class Scenarios:
    data: Floats
    """A column for each part."""
    columns: list[int]
    """The place of each part in the range."""
    table: Table
    own_weights: Column | None

    def weights(self, given: Floats | None) -> Floats:
        """One for each scenario: those given, or else the table's own, or else all the same."""
        own = self.own_weights
        if given is None or np.isnan(given).all():
            return own.numbers if own else np.ones(len(self.data))
        weights = self.table.beside(given, "weights")
        if np.isnan(weights).any():
            place = self.table.place(int(np.argmax(np.isnan(weights))))
            raise CellError(VALUE, f"weights: the scenario at {place} has none: give every scenario a weight")
        if own and not np.allclose(weights * own.numbers.sum(), own.numbers * weights.sum(), 1e-9, 0):
            raise CellError(
                VALUE, f"weights: they differ from the scenarios' own {own.name}: give only one set"
            )
        return weights


@quietly
def read_scenarios(value: Cell) -> Understood[Scenarios]:
    table = read_roles(read_block(value), may_lie_across=False)
    refuse_several_tables(table)
    _refuse_across(table)
    weights = _weights(table)
    parts = [column for column in table.columns if column is not weights and _is_part(column)]
    for years in [column for column in table.having(Role.YEAR) if column not in parts][:1]:
        _check_years(table, years, is_weighted=weights is not None)
    for column in parts:
        table.values(column)
    if parts and _may_number_rows(parts[0]):
        raise CellError(
            VALUE,
            f'{parts[0].name} counts the rows: head it "scenario" if it numbers them, or add "loss" to its'
            " heading if it is a part",
        )
    _refuse_unheaded_chances(parts)
    used = [weights, *parts]
    parts, notes = _without_totals(parts)
    if not parts:
        raise CellError(VALUE, "no column holds losses: give a column for each part, under its name")
    data = np.column_stack([column.numbers for column in parts])
    account = "{:,} scenarios of {:,} parts".format(*data.shape)
    scenarios = Scenarios(data, [column.index for column in parts], table, weights)
    return Understood(
        scenarios,
        f"{account}, weighted by {weights.name}" if weights else account,
        notes + table.notes_after(used),
    )


def _refuse_across(table: Table) -> None:
    for column in table.having(Role.REMARK):
        texts = [word for word in column.labels if isinstance(word, str)]
        for heading in map(read_heading, texts):
            if heading.is_just("year|period|trial|probability|weight|(?:event|scenario)(?: id)?"):
                raise CellError(
                    VALUE,
                    f"{quoted(heading.text)} labels a row, so the scenarios seem to lie across: give a row"
                    " for each scenario, with TRANSPOSE",
                )


def _weights(table: Table) -> Column | None:
    found = [
        column
        for column in table.having(*WEIGHTS, Role.YEAR_WEIGHT, Role.PERCENTILE)
        # "Mortgage rate" may be a line of business.
        if not (column.role is Role.RATE and not column.heading.says("^(?:event |annual )?rates?$|freq\\w*"))
    ]
    for column in found:
        is_weight = column.role in (Role.CHANCE, Role.YEAR_WEIGHT) or column.heading.says("weights?")
        if not is_weight or len(found) > 1:
            raise CellError(
                VALUE,
                f"{column.name} holds {column.role.value}, and is not a part: leave it out of the range, or"
                ' head it "weight" if each row\'s chance is in proportion to it; if it is a part, give it'
                " another heading",
            )
        table.values(column)
    if not found and (blank := [heading for heading in table.empty if heading.role in WEIGHTS]):
        raise CellError(VALUE, f"the column {quoted(blank[0].text)} is blank: fill it in, or leave it out")
    return found[0] if found else None


def _is_part(column: Column) -> bool:
    if column.role not in NAMES:
        return column.role is not Role.RISK
    # "North region" and "Weather index" name parts, where "Region" and "Index" hold codes.
    may_be_name = column.role is Role.REMARK or (column.heading.says("index|key") and not column.counts_rows)
    is_named = may_be_name and " " in column.heading.words and not column.distinct_codes
    return column.has_numbers and (is_named or not column.is_whole) and column.role is not Role.DATE


def _refuse_unheaded_chances(parts: list[Column]) -> None:
    shares = [one for one in parts if one.numbers.min() > 0 and abs(one.numbers.sum() - 1) < SUM_ROUNDING]
    for column in shares if len(shares) < len(parts) and parts[0].numbers.size > 1 else ():
        if column.role is Role.UNKNOWN or labels.mentions_total(column.heading.words):
            raise CellError(
                VALUE,
                f'{column.name} adds up to 1: head it "probability" if it holds the chances of the rows, or'
                ' add "loss" to its heading if it is a part',
            )


def _may_number_rows(column: Column) -> bool:
    is_long = column.numbers.size >= _FEWEST_NUMBERED
    return is_long and column.role is Role.UNKNOWN and bool(column.heading.text) and column.counts_rows


def _check_years(table: Table, column: Column, *, is_weighted: bool) -> None:
    """A year loss table has a row for each event, and none for a year without one."""
    years = np.sort(column.numbers if column.has_numbers else column.codes[column.codes > 0])
    steps = np.diff(years)
    if (steps == 0).any():
        raise CellError(
            VALUE,
            f"{column.name} has several rows for one year: add up each year's losses in one row, or leave the"
            " column out if each row is a scenario of its own",
        )
    if column.has_numbers and (steps > 1).any() and not is_weighted:
        raise CellError(
            VALUE,
            f"{column.name} has no row for {shown(years[np.argmax(steps > 1)] + 1)}: add a row of zeros for"
            " each year with no loss, or leave the column out if these rows are all the scenarios",
        )


def _without_totals(columns: list[Column]) -> tuple[list[Column], list[str]]:
    """A total is the sum of all the parts, or of those since the total before it."""
    named = [one for one in columns if labels.mentions_total(one.heading.text) or one.heading.says(_WHOLE)]
    unnamed = [column for column in columns if column not in named]
    parts: list[Column] = []
    notes: list[str] = []
    start = 0
    for place, column in enumerate(columns):
        later = [one for one in columns[place + 1 :] if one in unnamed] if column in named else []
        sets = (parts[start:], parts + later, parts + columns[place + 1 :]) if column in named else ()
        # One part may equal another, so only a plain "Total" is the sum of one.
        fewest = 1 if labels.is_total(column.heading.text) else 2
        if any(len(some) >= fewest and _is_sum(column, some) for some in sets):
            notes.append(f"Left out {column.name}, which is the sum of other columns.")
            start = len(parts)
        elif len(columns) > 1 and _can_only_be_total(column, named):
            raise CellError(
                VALUE,
                f"{column.name} is not the sum of the others: leave it out of the range if it is their"
                " total, or else give it another heading",
            )
        else:
            parts.append(column)
    for column in (parts[0], parts[-1]) if len(parts) > 2 else ():
        if column.numbers.any() and _is_sum(column, [one for one in parts if one is not column]):
            notes.append(
                Caveat(f"{column.name} equals the sum of the others. If it is a total, leave it out.")
            )
    return parts, notes


def _can_only_be_total(column: Column, named: list[Column]) -> bool:
    """Beside "Total wind", "Total fire" is a part."""
    mentions = [one for one in named if labels.mentions_total(one.heading.text)]
    is_loss = column.heading.is_just("(?:grand )?total (?:loss|losses|amount)")
    return labels.is_total(column.heading.text) or (mentions == [column] and is_loss)


def _is_sum(total: Column, parts: list[Column]) -> bool:
    """But for the rounding of each figure."""
    added = np.sum([column.numbers for column in parts], axis=0)
    unit = 1.0 if total.is_whole else 0.01
    rounding = min(unit * (len(parts) + 1) / 2, 50 * SUM_ROUNDING * np.abs(added).max())
    return bool(np.allclose(total.numbers, added, SUM_ROUNDING, rounding))
