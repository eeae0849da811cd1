"""Reinstatements as a range of rates, or as text from a slip: "2@100%", "1 free, 1@50%", "none"."""

import re
from collections.abc import Sequence

import numpy as np

from phxl.cell_error import NUM, VALUE, CellError
from phxl.cells.block import Block, read_block
from phxl.cells.columns import read_column
from phxl.cells.numbers import number_text, parse_number
from phxl.cells.understood import Caveat, Understood
from phxl.cells.values import Cell, as_rows, error_code, is_one_cell, quoted, single_cell, tidy
from phxl.engine.annual.terms.reinstatements import Rates, Unlimited

MOST_REINSTATEMENTS = 100
# No slip charges more. A higher rate is a percentage typed without its sign.
_HIGHEST_RATE = 10.0

_COUNTS = ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
_ORDINALS = ["first", "second", "third", "fourth", "fifth"]
_PLACE = rf"[0-9]{{1,2}}(?:st|nd|rd|th)|{'|'.join(_ORDINALS)}"
_NONE = re.compile(r"none|nil|(?:no|0) reinstatements?")
_ENDLESS = re.compile(r"unlimited(?: reinstatements)?")
_RUN = re.compile(
    rf"""(?:(?P<place>{_PLACE})|(?P<count>[0-9]{{1,6}}|unlimited|{"|".join(_COUNTS)}))
    (?:\ full)?(?:\ reinstatements?)?\ ?
    (?:(?:(?:@|at|x|×)\ ?)?(?:free|nil)(?:\ reinstatements?)?
      |(?:@|at|x|×)\ ?(?P<rate>(?![0-9],000)[0-9]*[.,]?[0-9]+(?:\ ?%)?)(?:\ (?:ap|additional\ premium))?)
    (?:(?:\ ?[,;+&]\ ?|\ )(?:and\ )?(?:then\ )?(?=.)|[.;]?$)""",
    re.VERBOSE,
)
# The usual basis, which is the one priced. Any other wording is refused.
_TO_AMOUNT = re.compile(r"[,;]? \(?pro.?rata (?:as )?to amount(?: only)?(?:,? (?:and )?100% as to time)?\)?")
# Wider than what can be read, so that a slip of the pen is an error in its own cell and not a heading.
_MEANT_AS_TERMS = re.compile(
    rf"@|^(?:[0-9]+|{'|'.join(_COUNTS)}) ?(?:free|nil|[x×]|at |full |reinst)"
    rf"|^(?:{_PLACE}) (?:reinstatement )?(?:free|nil|at )|^unlimited|^(?:{_NONE.pattern})$"
)
_EXAMPLES = '"2@100%", "1 free, 1@50%", "none" or "unlimited"'


def _is_slip_text(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_MEANT_AS_TERMS.search(tidy(cell).lower()))


def lists_terms(block: Block) -> bool:
    """Whether each cell has the terms of one layer, rather than the rate of one reinstatement."""
    return any(map(_is_slip_text, block.words))


def read_reinstatements(value: Cell) -> Understood[Rates]:
    if is_one_cell(value):
        cell = single_cell(value)
        if isinstance(cell, str) and read_block(cell).others and not error_code(cell):
            return _described(_from_slip(cell))
    return _from_rates(value)


def read_terms_of_layers(value: Cell) -> Understood[list[Rates | CellError]]:
    """One entry for each cell if they are texts, or else one for all the layers. A heading is an error."""
    block = read_block(value)
    if block.numbers.size == 1 or not lists_terms(block):
        shared = read_reinstatements(value)
        return Understood([shared.value], shared.account, shared.notes)
    if min(block.numbers.shape) > 1:
        raise CellError(VALUE, "it has several rows and several columns: give one cell for each layer")
    terms: list[Rates | CellError] = []
    notes: list[str] = []
    for cell in (cell for row in as_rows(value) for cell in row):
        try:
            one = read_reinstatements(cell)
            terms.append(one.value)
            notes += one.notes
        except CellError as error:
            terms.append(error)
    return Understood(terms, f"{len(terms):,} cells, each with the terms of its layer", notes)


def _from_slip(cell: str) -> Rates:
    text = _TO_AMOUNT.sub("", tidy(cell).lower())
    if _NONE.fullmatch(text):
        return []
    if _ENDLESS.fullmatch(text):
        return None
    rates: list[float] = []
    while text:
        run = _RUN.match(text)
        if not run or _is_out_of_turn(run, len(rates)):
            raise CellError(
                VALUE,
                f"{quoted(cell)} cannot be read: give the number and the rate, as in {_EXAMPLES}",
            )
        rate = parse_number(run["rate"]) if run["rate"] else 0.0
        if rate > 1 and "%" not in run["rate"]:
            raise CellError(VALUE, f"in {quoted(cell)}, the rate needs its sign: write {run['rate']}%")
        if run["count"] == "unlimited":
            return Unlimited([*rates, rate]) if rate or any(rates) else None
        rates += [rate] * (_numeral(run["count"], _COUNTS) if run["count"] else 1)
        _check(rates)
        text = text[run.end() :]
    return rates


def _numeral(word: str, names: list[str]) -> int:
    return names.index(word) + 1 if word in names else int(word.rstrip("stndrh"))


def _is_out_of_turn(run: re.Match[str], earlier: int) -> bool:
    if run["place"]:
        return _numeral(run["place"], _ORDINALS) != earlier + 1
    return run["count"] == "unlimited" and run.end() < len(run.string)


def _from_rates(value: Cell) -> Understood[Rates]:
    if any(isinstance(cell, str) and tidy(cell).lower() == "free" for cell in read_block(value).words):
        raise CellError(
            VALUE, 'in a range of rates, write 0 for "free". For the terms of a layer, write "1 free"'
        )
    column = read_column(value)
    given = np.flatnonzero(~np.isnan(column.value))
    if not given.size:
        if column.notes:
            raise CellError(
                VALUE,
                f"it holds words but no rate: give one for each, such as {{1,0.5}}, or write {_EXAMPLES}",
            )
        return Understood(None, "omitted")
    rates = column.value[given[0] : given[-1] + 1].tolist()
    if given.size < len(rates) or given[0] > len(column.notes):
        raise CellError(VALUE, "a blank comes before a rate: write 0 for a free reinstatement")
    has_sign = any(
        isinstance(cell, str) and cell.rstrip().endswith("%") for row in as_rows(value) for cell in row
    )
    return _described(rates, [*column.notes, *([] if has_sign else _taken_for_a_count(rates))])


def _taken_for_a_count(rates: list[float]) -> list[str]:
    if rates == [0]:
        return [Caveat('0 is one free reinstatement. Write "none" for none, or "1 free" if it is meant.')]
    if len(rates) == 1 and rates[0] >= 2 and rates[0] == int(rates[0]):
        count = int(rates[0])
        return [
            Caveat(
                f'{count} is one reinstatement at {count}00%. For {count} of them, write "{count}@100%";'
                f' if the rate is meant, write "1@{count}00%".'
            )
        ]
    return []


def _check(rates: Sequence[float]) -> None:
    if len(rates) > MOST_REINSTATEMENTS:
        raise CellError(
            NUM,
            f"it has {len(rates):,} reinstatements, but at most {MOST_REINSTATEMENTS} are taken:"
            ' check it, or write "unlimited@100%"',
        )
    if min(rates, default=0) < 0:
        raise CellError(NUM, f"a rate is {number_text(min(rates))}, but must be 0 or more")
    if (highest := max(rates, default=0)) > _HIGHEST_RATE:
        raise CellError(
            NUM,
            f"a rate is {100 * highest:,.10g}%, but at most 1,000% is taken: 1 means 100%,"
            f" so for {highest:.10g}% write {highest / 100:.10g}",
        )


def _described(rates: Rates, notes: Sequence[str] = ()) -> Understood[Rates]:
    if rates is None:
        return Understood(None, "free, and without end")
    _check(rates)
    listed = ", ".join(f"{100 * rate:.10g}%" for rate in rates)
    if isinstance(rates, Unlimited):
        return Understood(rates, f"without end, at {listed} of the premium, and so on")
    return Understood(rates, f"{len(rates)}, at {listed} of the premium" if rates else "none", notes)
