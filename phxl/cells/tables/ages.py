"""Finds the row of ages, years or dates that heads a triangle, though it holds numbers."""

import numpy as np

from phxl.cells.block import Block
from phxl.cells.dates import CALENDAR_YEARS
from phxl.cells.tables import labels
from phxl.cells.tables.headings import Role, read_heading
from phxl.cells.tables.patterns import OLDEST_MONTHS
from phxl.engine.numerics import Floats

_DAYS_OF_A_YEAR = 366


def row_of_ages(block: Block) -> int | None:
    """The first row with numbers, if they are ages beside a word that heads other numbers or ids."""
    row = int(np.argmax(block.is_number.any(axis=1)))
    places = block.is_number[row]
    is_headed = row > 0 and block.codes[row - 1][places].all()
    if is_headed or row + 1 == len(block.numbers) or not _are_ages(block.numbers[row][places]):
        return None
    is_ragged = not block.is_number[row + 1 :, places][block.is_filled[row + 1 :].any(axis=1)].all()
    for column, word in block.words_in(row).items():
        is_id = isinstance(word, str) and read_heading(word).role in (Role.ID, Role.DATE)
        if labels.is_label(word) and ((is_id and is_ragged) or block.is_number[row + 1, column]):
            return row
    return None


def _are_ages(numbers: Floats) -> bool:
    """In even steps, perhaps once for paid and again for incurred."""
    ages = np.unique(numbers)
    if ages.size < 2 or not np.array_equal(numbers, np.resize(ages, numbers.size)):
        return False
    steps = np.diff(ages)
    is_dated = ages[0] >= CALENDAR_YEARS[0] and steps[0] <= _DAYS_OF_A_YEAR
    # A leap year has one more day.
    return bool(np.ptp(steps) <= (steps.min() > 1) and (ages[-1] <= OLDEST_MONTHS or is_dated))
