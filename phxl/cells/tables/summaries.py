"""Tells totals and statistics from the rows that they sum up, in a range or in a file."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from phxl.cell_error import VALUE, CellError
from phxl.cells.block import Block
from phxl.cells.tables import labels
from phxl.cells.understood import Caveat
from phxl.cells.values import MOST_LISTED, quoted, tidy
from phxl.engine.errors import shown
from phxl.engine.numerics import Floats, Indices, Mask

# However coarsely a total is shown, it is this close to its sum.
_MOST_ROUNDING = 1e-3
# A last "Total loss" within this factor of the sum is more likely a stale total than a claim.
_STALE_TOTAL = 1.25
# Fewer rows than this add up to the next by chance too often.
_FEWEST_UNDER_BARE_SUM = 3
_STATISTICS: dict[str, Callable[[Floats], float]] = {
    **dict.fromkeys(("average", "avg", "mean", "expected loss", "expected value", "average annual"), np.mean),
    **dict.fromkeys(("max", "maximum", "largest"), np.max),
    **dict.fromkeys(("min", "minimum", "smallest"), np.min),
    **dict.fromkeys(("overall", "all years", "all claims", "all events"), np.sum),
    "burning cost": np.mean,
    "median": np.median,
    **dict.fromkeys(("sd", "std"), lambda values: float(np.std(values, ddof=1))),
}


class _Label(NamedTuple):
    text: str
    leads: bool
    """It is the first thing in its row, as a total's label is and a remark is not."""


def without_summaries(block: Block, rows: Indices, summed: list[int]) -> tuple[Indices, list[str]]:
    """The rows of data, and notes on the rest. `summed` are the columns that could be added up."""
    picked = block.picker(rows)
    codes, filled = block.codes[picked], block.is_filled[picked]
    found: dict[int, _Label] = {}
    if codes.any() and (suspects := labels.possible_summaries(block.words)):
        for row, column in np.argwhere(np.isin(codes, suspects)).tolist():
            # A label above its number, in the same column, is a word among numbers.
            if row not in found and block.is_number[rows[row]].any():
                found[row] = _Label(tidy(block.words[codes[row, column]]), not filled[row, :column].any())
    if not summed or (not found and filled[-1].sum() >= filled[0].sum()):
        return rows, []
    body = _Body(
        block.numbers[picked][:, summed], filled.sum(axis=1), found, lambda at: block.row_name(rows[at])
    )
    statistics = body.statistics()
    counted = ~np.isin(np.arange(rows.size), statistics)
    totals = body.totals(counted) if counted.any() else []
    counted[totals] = False
    if not counted.any():
        raise CellError(VALUE, "every row is a total or a statistic: select the rows that they sum up")
    if not totals:
        body.refuse_bare_sum(np.flatnonzero(counted))
    notes = [
        (Caveat if labels.describes_claim(found[row].text) else str)(
            f"Left out the total labelled at {body.place(row)}, which is the sum of the others."
        )
        for row in totals[:MOST_LISTED]
    ] + [
        f"Left out {quoted(found[row].text)} at {body.place(row)}, which is a statistic of the others."
        for row in statistics[:MOST_LISTED]
    ]
    return rows[counted], notes


@dataclass(frozen=True)
class _Body:
    amounts: Floats
    filled: Indices
    """The number of cells that each row fills."""
    labels: dict[int, _Label]
    """By row, in order."""
    place: Callable[[int], str]

    @cached_property
    def _usual_fill(self) -> int:
        tally = np.bincount(self.filled)
        return int(tally.size - 1 - np.argmax(tally[::-1]))

    def _has_gaps(self, row: int) -> bool:
        return bool(self.filled[row] < self._usual_fill)

    def statistics(self) -> list[int]:
        """They stand at the head or the foot, and at least one of each group must leave no doubt."""
        texts = {label.text for label in self.labels.values()}
        kinds = {text: labels.statistic(text) for text in texts}
        named = [row for row, label in self.labels.items() if kinds[label.text]]
        if not named:
            return []
        is_data = np.ones(len(self.amounts), bool)
        is_data[named] = False
        is_data[[row for row, label in self.labels.items() if labels.is_total(label.text)]] = False
        data = np.flatnonzero(is_data)
        first, last = (data[0], data[-1]) if data.size else (len(is_data), len(is_data))
        groups = [row for row in named if row < first], [row for row in named if row > last]
        found = [
            row for group in groups if any(self._is_statistic(row, data) for row in group) for row in group
        ]
        for row in sorted(set(named) - set(found)):
            label = self.labels[row]
            if label.leads or labels.is_surely_statistic(label.text):
                raise CellError(
                    VALUE,
                    f"{self.place(row)} is labelled {quoted(label.text)}: leave the row out if it is a"
                    " statistic of the others, or else give it another label",
                )
        return found

    def _is_statistic(self, row: int, data: Indices) -> bool:
        text = self.labels[row].text
        if labels.is_surely_statistic(text) or (self.labels[row].leads and self._has_gaps(row)):
            return True
        formula = _STATISTICS.get(labels.statistic(text) or "")
        for column in self.amounts.T if formula else ():
            values = column[data][~np.isnan(column[data])]
            if formula and values.size > 1 and _agree(column[row], formula(values), 1):
                return True
        return False

    def totals(self, counted: Mask) -> list[int]:
        """A total is the sum of every row, or of the rows since the total before it."""
        uses = Counter(label.text for label in self.labels.values())
        # A kind of claim that recurs this often is no total, and need not be looked at row by row.
        kinds = {text for text, times in uses.items() if times > MOST_LISTED and labels.describes_claim(text)}
        texts = {text for text in uses if labels.mentions_total(text)} - kinds
        rows = [row for row, label in self.labels.items() if label.text in texts and counted[row]]
        if not rows:
            return []
        values = np.where(np.isnan(self.amounts) | ~counted[:, None], 0.0, self.amounts)
        last = int(np.flatnonzero(counted)[-1])
        # For a total that stands above its rows.
        beneath = values.sum(axis=0) - values[rows].sum(axis=0)
        before, section, start, size = np.zeros(values.shape[1]), np.zeros(values.shape[1]), 0, 0
        totals, claims = [], []
        for row in rows:
            since = values[start:row].sum(axis=0)
            before, section, size, start = before + since, section + since, size + row - start, row + 1
            sums = [(section, size), (before, row), (beneath, last + 1 - len(rows))]
            if self._is_total(row, sums):
                section, size = np.zeros_like(section), 0
                totals.append(row)
            elif self._is_claim(row, sums, is_last=row == last, is_repeated=uses[self.labels[row].text] > 1):
                claims.append((row, section))
                start = row
            else:
                raise self._not_a_sum(row, before if row else beneath)
        # One label cannot mean a total in one row and a claim in another.
        proven = {self.labels[row].text for row in totals}
        for row, section in claims:
            if self.labels[row].text in proven:
                raise self._not_a_sum(row, section)
        return totals

    def _is_total(self, row: int, sums: list[tuple[Floats, int]]) -> bool:
        text, stated = self.labels[row].text, self.amounts[row]
        if np.isnan(stated).all():
            return labels.is_total(text)
        # One claim is often the size of the one before it.
        fewest = 2 if labels.describes_claim(text) or not self.labels[row].leads else 1
        given = np.flatnonzero((stated != 0) & ~np.isnan(stated) if np.nanmax(abs(stated)) else stated == 0)
        # Beside the sum of its rates, the total of an event table shows the average annual loss.
        enough = any if labels.is_total(text) else all
        return any(
            size >= fewest and enough(_agree(stated[column], totals[column], size) for column in given)
            for totals, size in sums
        )

    def _is_claim(
        self, row: int, sums: list[tuple[Floats, int]], *, is_last: bool, is_repeated: bool
    ) -> bool:
        label, stated = self.labels[row], self.amounts[row]
        is_kind = labels.describes_claim(label.text)
        if not is_repeated and (is_last or not is_kind):
            is_near = any(
                size > 1 and ((total < _STALE_TOTAL * stated) & (stated < _STALE_TOTAL * total)).any()
                for total, size in sums[:2]
            )
            # Any two of the three signs of a total.
            if self._has_gaps(row) or labels.is_total(label.text) + is_last + is_near > 1:
                return False
        return is_kind or not (label.leads or self._has_gaps(row))

    def _not_a_sum(self, row: int, sums: Floats) -> CellError:
        column = int(np.argmax(~np.isnan(self.amounts[row])))
        fault = (
            "it holds no amount"
            if np.isnan(self.amounts[row]).all()
            else f"{shown(self.amounts[row, column])} is not the sum of the others, {shown(sums[column])}"
        )
        return CellError(
            VALUE,
            f"{self.place(row)} is labelled {quoted(self.labels[row].text)}, but {fault}:"
            " leave the row out if it is a total, or else give it another label",
        )

    def refuse_bare_sum(self, rows: Indices) -> None:
        last = int(rows[-1])
        if last < _FEWEST_UNDER_BARE_SUM or self.filled[last] >= min(self.filled[last - 1], self.filled[0]):
            return
        sums = np.nansum(self.amounts[rows[:-1]], axis=0)
        pairs = zip(self.amounts[last].tolist(), sums.tolist(), strict=True)
        if any(one and _agree(one, total, last) for one, total in pairs):
            raise CellError(
                VALUE,
                f"{self.place(last)} has no label and is the sum of the rows above: leave it out, or label it"
                " Total",
            )


def _agree(stated: float, exact: float, terms: int) -> bool:
    """A total and its terms may each be shown to fewer decimals than they have."""
    decimals = len(f"{stated:.15g}".partition(".")[2])
    rounding = min(10.0**-decimals * math.sqrt(terms), _MOST_ROUNDING * abs(stated))
    return not math.isnan(stated) and math.isclose(stated, exact, rel_tol=1e-9, abs_tol=rounding)
