"""What the words beside a row say of it: a total, a statistic, a return period, a band of size, a year."""

import math
import re

from phxl.cell_error import CellError
from phxl.cells.dates import read_dates
from phxl.cells.notation import canonical_name, looks_like_call
from phxl.cells.numbers import parse_number
from phxl.cells.values import Cell, error_code, tidy
from phxl.cells.vocabulary import LISTS, RISKS

_MISSING = re.compile(
    r"n/?a|n\.a\.?|nan|nil|none|null|tb[acd]|unknown|missing|unlimited|inf|true|false|[-–—?.]+"
)
_NUMERAL = re.compile(r"[-+(<>~$€£. ]*[0-9]")
_WORD = re.compile(r"[^\W\d]{4}")
# A misspelt family must not pass for a label.
_CALL = re.compile(r"[a-z]\w{3,}\(\w+ ?= ?[\d.].*\)")
_UNIT = re.compile(r"\(?[$€£]? ?['’]?000s?\)?")

_TOTAL_WORD = r"(?:(?:grand ?|sub-? ?)?tota(?:ls?|le|al|ux)|sum(?:me|a)?|somme|gesamt\w*|[σ∑])"
_TOTAL = re.compile(rf"{_TOTAL_WORD}\W*")
_MENTIONS_TOTAL = re.compile(rf"(?<!\w){_TOTAL_WORD}(?!\w)")
_DESCRIBES_CLAIM = re.compile(
    r"\btotal(?: and| &)? (?:loss|write.?off|theft|destruction|collapse|wreck|disab\w+|permanent)\b"
    r"|\b(?:permanent|temporary) total\b|\bsum (?:insured|assured)|\blump sum"
)
_STATISTIC_WORDS = (
    r"aal|aal \(.*\)|average annual loss|annual average(?: loss)?|pure premium"
    r"|(?:st|std|standard)\.? ?dev\w*(?:\.[sp]?)?"
    r"|coefficient of variation|variance|skew(?:ness)?|kurtosis|count|number of \w+|[tc]var|tce"
    r"|(?:[tc]?var|tce|percentile|quantile) ?[@(]? ?[\d.,]+ ?%?\)?"
    r"|[\d.,]+ ?(?:%|th|st|nd|rd) (?:[tc]?var|percentile)"
)
# These may also be the name of a scenario, a person or a state.
_LOOSE_STATISTIC_WORDS = (
    r"average|avg|mean|median|max|maximum|min|minimum|sd|std|cv|cov|var|expected (?:loss|value)"
    r"|largest|smallest|overall|all (?:years|claims|events)|burning cost|average annual"
)
_OF_WHAT = (
    r"(?: (?:of )?(?:annual )?(?:loss(?:es)?|claims?|amount|value|size|ratio|loss ratio))?(?: \(.*\))?\W*"
)
_STATISTIC = re.compile(rf"(?:{_STATISTIC_WORDS}){_OF_WHAT}")
_ANY_STATISTIC = re.compile(rf"(?:\d+.(?:year|yr) )?({_STATISTIC_WORDS}|{_LOOSE_STATISTIC_WORDS}){_OF_WHAT}")
# Every total and statistic holds one of these, and a plain search for them is quick on a million labels.
_SUMMARY_STEMS = (
    *("tota", "sum", "somme", "gesamt", "σ", "∑", "aal", "av", "pure", "dev", "var", "skew", "kurt", "count"),
    *("number", "tce", "ile", "mean", "median", "max", "min", "sd", "std", "cv", "cov", "expected"),
    *("est", "all", "burning"),
)
_FOOTNOTE = re.compile(
    r"[*†©]|\(?\d\) \w|(?:sources?|notes?|nb|prepared|produced|generated|all (?:figures|amounts))\b"
)

_BASIS = re.compile(
    r"(?:gross|net|ceded|retained|ground.?up|fgu|brutto|netto|brute?|nette|brut[oa]|net[oa]|lordo)(?: .*)?"
    r"|[oa]ep|occ|agg"
)
_CURRENCY = re.compile(
    "usd|eur|gbp|chf|jpy|cad|aud|nzd|dkk|nok|sek|pln|czk|cny|hkd|sgd|inr|brl|mxn|zar|[$€£¥]"
)

_PERIOD = r"(\d[\d,. ]*?)"
_YEARS = r"[- ]?(?:years?|yrs?|y|jahre|ans)"
_RETURN_PERIOD = re.compile(
    rf"(?:1|one)[- ]?(?:in|:|/)[- ]?{_PERIOD}(?:{_YEARS})?"
    rf"|(?:rp|rt|return period)[-_ :]*{_PERIOD}(?:{_YEARS})?"
    rf"|{_PERIOD}(?:{_YEARS}(?: rp| return period)?| ?rp)"
)
_AROUND_PERIOD = re.compile(r"(?<![a-z])(?:[oa]ep|pml|loss|event|gross|net)(?![a-z])|\([^)\d]*\)|[()_]")
_CURVE_PERIOD = re.compile(rf"(?:[oa]ep|pml)[-_ ]*{_PERIOD}")
_HINTS_AT_CURVE = re.compile(
    r"\b(?:1|one)[- ]in[- ]\d|\brp ?\d|\d[- ]?(?:year|yr)\b|^[pq] ?\d\d(?:\.\d+)?$|percentile"
)
_YEAR = re.compile(
    r"(?:fy|ay|uy|uw|uwy|py|cy|yoa|year|yr|y|trial|sim|period)[-_ ']*\d+(?:[-/]\d+)?"
    r"|(?:19|20)\d\d ?[-/–] ?\d\d(?:\d\d)?"
)

_END = r"([$€£]? ?\d[\d.,' ]*(?:k|m|mn|bn)?)"
_BAND = re.compile(rf"(?:from )?{_END} ?(?:-|–|—|to) ?{_END}")
_UP_TO = re.compile(rf"(?:up to|under|below|less than|<=?|≤) ?{_END}|{_END} (?:or|and) (?:less|under|below)")
_OVER = re.compile(
    rf"(?:over|above|more than|greater than|>=?|≥) ?{_END}|{_END} ?(?:\+|(?:or|and|&) (?:more|over|above|up))"
)
_OPEN_END = re.compile(r"unlimited|inf|infinity|∞|\+|(?:and |or |& )?(?:over|above|more|up)|open|[-–—]")
_LONGEST_LABEL = 200
POLICY_TERM = "term|duration|tenor|age|policy"
"""Under these headings, "3 year" is no return period."""


def plain(cell: Cell) -> str:
    """A text in the form that the patterns expect. Anything else is ""."""
    return tidy(cell[:_LONGEST_LABEL]).lower() if isinstance(cell, str) else ""


def is_label(cell: Cell) -> bool:
    """Words, as against a mistyped number or a stand-in for a missing one."""
    if not isinstance(cell, str) or error_code(cell):
        return False
    text = plain(cell)
    if _MISSING.fullmatch(text):
        return False
    return not _NUMERAL.match(text) or bool(_WORD.search(text) or _UNIT.fullmatch(text))


def names_a_row(cell: Cell) -> bool:
    """A label, or one of the things that start with a digit and still are not a number."""
    return is_label(cell) or bool(read_dates([cell]) or is_year(cell) or band(cell) or return_period(cell))


def possible_summaries(cells: list[Cell]) -> list[int]:
    """The places of the texts that label a total or a statistic, or that mention a total."""
    texts = [cell if isinstance(cell, str) else "" for cell in cells]
    joined = "\n".join(texts).lower()
    stems = [stem for stem in _SUMMARY_STEMS if stem in joined]
    holds_stem = re.compile("|".join(stems), re.IGNORECASE).search
    suspects = [index for index, text in enumerate(texts) if holds_stem(text)] if stems else []
    return [index for index in suspects if mentions_total(texts[index]) or statistic(texts[index])]


def is_risk_text(cell: Cell) -> bool:
    """A family with its parameters. "Pareto (fitted)" is a label."""
    if not isinstance(cell, str) or not ("=" in cell or ":" in cell) or not looks_like_call(cell):
        return False
    name = canonical_name(cell.partition("(")[0])
    return name in RISKS or name in LISTS or bool(_CALL.fullmatch(cell.strip()))


def is_total(cell: Cell) -> bool:
    return bool(_TOTAL.fullmatch(plain(cell)))


def mentions_total(cell: Cell) -> bool:
    return bool(_MENTIONS_TOTAL.search(plain(cell)))


def describes_claim(cell: Cell) -> bool:
    """Such as "Total loss", which is a kind of claim as often as it is a sum."""
    return bool(_DESCRIBES_CLAIM.search(plain(cell)))


def statistic(cell: Cell) -> str | None:
    """The statistic that a label may name."""
    found = _ANY_STATISTIC.fullmatch(plain(cell))
    return found[1] if found else None


def is_surely_statistic(cell: Cell) -> bool:
    return bool(_STATISTIC.fullmatch(plain(cell)))


def is_basis(cell: Cell) -> bool:
    return bool(_BASIS.fullmatch(plain(cell)))


def is_currency(cell: Cell) -> bool:
    return bool(_CURRENCY.fullmatch(plain(cell)))


def is_yearly(cell: Cell) -> bool:
    return bool(re.search("year|annu|^1/y|^p.?a", plain(cell)))


def is_footnote(cell: Cell) -> bool:
    return bool(_FOOTNOTE.match(plain(cell)))


def is_year(cell: Cell) -> bool:
    return bool(_YEAR.fullmatch(plain(cell)))


def is_open_end(cell: Cell) -> bool:
    return bool(_OPEN_END.fullmatch(plain(cell)))


def return_period(cell: Cell) -> float | None:
    """The years of "1 in 100", "100 year", "RP100" or "OEP 100"."""
    text = plain(cell)
    found = _CURVE_PERIOD.fullmatch(text) or _RETURN_PERIOD.fullmatch(tidy(_AROUND_PERIOD.sub(" ", text)))
    return _amount(found[found.lastindex or 0]) if found else None


def hints_at_curve(cell: Cell) -> bool:
    """Such as "100 year storm" or "P99"."""
    return bool(_HINTS_AT_CURVE.search(plain(cell)))


def band(cell: Cell) -> tuple[float, float] | None:
    """The ends of "25k - 50k" or "Over 50k". The lower end of "Up to 25k" is NaN."""
    text = plain(cell)
    if found := _BAND.fullmatch(text):
        ends = _amount(found[1]), _amount(found[2])
    elif found := _UP_TO.fullmatch(text):
        ends = math.nan, _amount(found[1] or found[2])
    elif found := _OVER.fullmatch(text):
        ends = _amount(found[1] or found[2]), math.inf
    else:
        return None
    return None if ends[0] is None or ends[1] is None or ends[0] >= ends[1] else (ends[0], ends[1])


def _amount(text: str) -> float | None:
    """No return period or band has three decimals, so 1,000 and 1.000 are both a thousand."""
    try:
        return parse_number(text, "," if re.search(r"\.\d{3}$", text.strip()) else ".")
    except CellError:
        return None
