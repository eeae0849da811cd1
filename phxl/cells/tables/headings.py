"""The role of a column, from its heading, as people and RMS, Verisk and Oasis write it."""

import re
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from phxl.cells.values import tidy


class Role(Enum):
    """Each value is the role in a message's words."""

    AMOUNT = "amounts"
    EXPECTED = "expected losses"
    CHANCE = "probabilities"
    CUMULATIVE = "cumulative probabilities"
    EXCEEDANCE = "chances of exceedance"
    RETURN_PERIOD = "return periods"
    RATE = "rates"
    COUNT = "counts"
    FREQUENCY = "frequencies"
    YEAR = "years"
    YEAR_WEIGHT = "the weights of years"
    DEVIATION = "deviations"
    EXPOSURE = "exposures"
    RISK = "risk texts"
    LIMIT = "policy limits"
    THRESHOLD = "thresholds"
    ILF = "factors by limit"
    FROM = "the lower ends of bands"
    TO = "the upper ends of bands"
    FLAG = "flags"
    SPLIT = "codes that tell one table from another"
    STATISTIC = "statistics"
    PERCENTILE = "percentiles"
    ID = "ids"
    DATE = "dates"
    REMARK = "remarks"
    UNKNOWN = "numbers that are not understood"


WEIGHTS = frozenset(
    {Role.CHANCE, Role.CUMULATIVE, Role.EXCEEDANCE, Role.RETURN_PERIOD, Role.RATE, Role.COUNT, Role.FREQUENCY}
)
"""The roles that say how likely a row is."""
NAMES = frozenset({Role.ID, Role.DATE, Role.REMARK, Role.SPLIT, Role.FLAG, Role.YEAR})
"""The roles whose cells name a row, and so may hold any text."""
CLAIM_YEAR = "Claim year"
"""The heading that PH_CLAIMS writes. Its claims are also a plain list."""


class Heading(NamedTuple):
    text: str
    role: Role
    words: str
    """In lower case, with one space between words however they were joined."""

    def says(self, pattern: str) -> bool:
        return bool(re.search(rf"\b(?:{pattern})\b", self.words))

    def is_just(self, pattern: str) -> bool:
        return bool(re.fullmatch(pattern, self.words))

    @property
    def names_event(self) -> bool:
        return self.role is Role.ID and self.says(EVENT)

    @property
    def dates_a_report(self) -> bool:
        """Of the claim, or else of the whole run."""
        return self.role is Role.DATE and self.says(_LATER)

    @property
    def describes(self) -> bool:
        """Rows that differ in this column are different losses, as with a policy number or a peril."""
        if self.says(f"{PART}|{PREMIUM}") or self.role in (Role.FLAG, Role.SPLIT):
            return not self.says(VALUATION)
        if self.role is Role.DATE:
            return self.says(f"{OCCURRED}|{_LATER}") or self.is_just("month|day|hour|minute|quarter")
        return self.role is Role.REMARK and not self.says(VERSION)

    @property
    def in_per_cent(self) -> bool:
        return self.says("percent|per cent|pct|percentage")


AMOUNT_WORDS = (
    "loss|losses|amount|amounts|amt|outcome|outcomes|size|severity|cost|costs|value|incurred|paid|outstanding"
    "|reserves?|ultimate|indemnity|damage|gross|net|ground up|fgu|gu|gul|retained|ceded|alae|expenses?|mean"
    "|average|avg|totals?|pml|payments?|recovery|recoveries|result|ratio|schaden\\w*|betrag|montant|importe"
    "|impact|\\w*aufwand"
)
# What a heading says of its column beyond its role. None of these is needed to raise a doubt.
PAID = "paid|payments?|settled|bezahlt|zahlung\\w*|pay[ée]\\w*|pagado|pagato"
OUTSTANDING = "outstanding|reserves?|o s|os|r[üu]e?ckstellung\\w*|r[ée]serv[ae]s?|riserva"
INCURRED = "incurred|ultimate|\\w*aufwand"
PREMIUM = "premiums?|[gn][wne]p|e?gnpi|pr[äa]e?mien?|primes?|primas?"
CLAIM = "claims?|clm|loss|case|schaden\\w*|sinistr[eo]|siniestro"
EVENT = "event|storm|cat|catastrophe"
OCCURRENCE = "event|occurrence|accident|incident"
SAMPLE = "sample|sidx|simul|realisation|realization"
VALUATION = (
    "valuation|valued|eval\\w*|as (?:at|of)|asof|dev|devt|development|maturity|snapshot|stichtag|stand"
)
TRANSACTION = "payment|paid|pay|transaction|trans|txn|booking|booked|posting|movement|cheque|check"
OCCURRED = f"loss|{OCCURRENCE}|dol|origin|schaden\\w+|survenance"
_LATER = r"report\w*|notif\w+|advised|opened|closed?|settled"
NUMBERING = "number|no|nr|num|n|id|ref|reference|rank|item|seq|index"
VERSION = "basis|type|model|source|view|version|scenario|case"
PART = (
    "policy|police|poliz\\w+|p[óo]liza|vertrag\\w*|contract|treaty|account|insured|risk|loc|location|site|line"
    "|coverage|cover|section|peril|region|zone|area|zip|postcode|postal|plz|cause|class|lob"
    "|portfolio|branch|segment|claimant|model code|built|birth"
)
_NUMBER = "number|no|nr|nbr|num|n"
_YEAR = "year|yr|period|trial|simulation|sim|iteration|season|\\w*jahr|ann[ée]e|ay|uwy|uy|yoa"
_RATE_OF_SOMETHING_ELSE = (
    "burn|burning|exchange|fx|interest|discount|premium|line|inflation|tax|trend|growth|commission|change"
    "|combined|technical|quoted|damage|hazard"
)

# Whole phrases, wherever they stand in a heading. The first that fits decides.
_PHRASES = [
    (Role.SPLIT, r"^(?:summary|sample|anls|analysis|ensemble) (?:id|type|number|no)$|^sidx$"),
    (Role.SPLIT, r"^(?:simul|reali[sz]ation)(?: id| number| no)?$"),
    (Role.SPLIT, r"^ep (?:\w+ )?(?:calc|type)\b|^(?:financial )?persp(?:ective)?(?: code)?$|^catalog type"),
    (Role.YEAR_WEIGHT, rf"^(?:{_YEAR}) weight$"),
    (
        Role.STATISTIC,
        r"\b(?:t ?va ?r|c ?va ?r|tce|cte|aal|aai|eai|average annual loss|pure premium|expected shortfall)\b",
    ),
    (Role.AMOUNT, r"\b(?:return period|rp|[oa]?ep|exceedance) (?:gross |net )?loss(?:es)?\b(?! prob)"),
    (Role.AMOUNT, r"^at event$|^o s$|\bprobable\b|^loss(?:es)? (?:at|by|for) (?:each )?(?:return|rp)"),
    (Role.AMOUNT, r"^(?:loss|losses|amount) exceed(?:ed|ing)"),
    (Role.RETURN_PERIOD, r"\breturn ?(?:period|time)|^rp\b|\brp$|\brecurrence\b|^ari\b|^(?:1|one) in\b"),
    (Role.RETURN_PERIOD, r"^wiederkehr|^jährlichkeit|\bp[ée]riode de retour"),
    (Role.CUMULATIVE, r"\bnon ?exceed|^cdf\b"),
    (Role.EXCEEDANCE, r"exceed|decumul|surviv|\b[oa]?ep\b|^poe$"),
    (Role.CUMULATIVE, r"\bcum(?:ul\w*)?\b.*\b(?:prob|chance)|\b(?:prob|chance)\w* cum"),
    (Role.CHANCE, r"\b(?:probs?|probab\w+|chances?|likelihood|wahrscheinlichkeit)\b|^(?:p|pr|pmf|pdf)$"),
    (Role.AMOUNT, rf"\bcum(?:ul\w*)? (?:{AMOUNT_WORDS})\b|\b(?:loss|amount|outcome) rates?\b"),
    (Role.AMOUNT, r"^loss(?:es)? (?!occurrence|event|annual).*\brates?\b"),
    (Role.CUMULATIVE, r"\bcum(?:ul\w*)?\b"),
    (Role.PERCENTILE, r"\b(?:percentile|quantile|confidence level)\b"),
    (Role.DEVIATION, r"\b(?:sd|sd[ic]|std|stdev|stddev|sdev|dev [ic]|st dev|deviation|sigma|cv|variance)\b"),
    (Role.DEVIATION, r"\bcoefficient of variation\b"),
    (Role.EXPOSURE, r"\b(?:tiv|tsi|sums? insured|(?:insured|exposure|exposed|exp) val(?:ue)?s?)\b|^exp$"),
    (Role.EXPOSURE, r"^tot value$"),
    (Role.ILF, r"\b(?:lev|las|ler|limited (?:expected|average|mean|severity)|elimination|excess ratio)\b"),
    (Role.EXPOSURE, r"^max(?:imum)? (?:possible )?loss$|^max(?:imum)?$|^mpl$"),
    (Role.EXPECTED, r"^(?:annual )?(?:expected|exp) (?:annual )?(?:loss|losses|cost)\b|^el$|^loss cost$"),
    (Role.ILF, r"\bilfs?\b|\b(?:increased )?limits? factors?\b|^factors?$"),
    (
        Role.UNKNOWN,
        rf"\b(?:{_RATE_OF_SOMETHING_ELSE}) rates?\b|\brates? (?:on|of) (?:line|exchange)|\brate change",
    ),
    (
        Role.RATE,
        r"\bannual freq|\bfreq\w* per (?:year|annum)|^lambda$|^expected (?:annual )?(?:number|count)",
    ),
    (Role.DATE, rf"^(?:{VALUATION})(?: (?:year|yr|period|age|lag|months?|quarter))?$|^age (?:in )?months$"),
    (Role.YEAR, rf"^(?:\w+ )?(?:{_YEAR}) (?:id|index|{_NUMBER})$"),
    (Role.YEAR, r"^(?:periods|trials|simulations|sims|run|path|draw)$"),
    (Role.UNKNOWN, r"\b(?:prior|previous|current|last|next|this) (?:year|period)$"),
    (Role.REMARK, r"^(?:exp )?(?:lat|lon|latitude|longitude)$"),
    (Role.ID, rf"^(?:{_NUMBER}) (?:de )?(?:sinistr[eo]|siniestro)$"),
    (Role.COUNT, rf"^(?:{_NUMBER}|count) (?:of \w+|\w+s\b)"),
    (Role.FROM, r"^(?:\w+ )?(?:from|lower(?: bound| limit| end)?)$"),
    (Role.FROM, r"^(?:over|above|greater than|more than|min|minimum)$"),
    (Role.TO, r"^(?:\w+ )?(?:to|upper(?: bound| limit| end)?)$|^(?:less than|not over)$"),
    (Role.ID, r"^(?:event|scenario|claim|case|item|policy|row|storm|record|sample)$"),
    (Role.DATE, r"^(?:month|day|hour|minute|time|quarter|dol)$|^date\b"),
]

# Otherwise the last of these words decides: "loss year" is a year, and "year loss" is a loss.
_NOUNS = [
    (Role.YEAR, _YEAR),
    (Role.DATE, r"date|\w*datum|\w+tag|survenance"),
    (Role.ID, rf"id|ids|sid|ref|reference|key|code|index|rank|\w*nummer|{_NUMBER}"),
    (Role.AMOUNT, AMOUNT_WORDS),
    (Role.RATE, "rates?"),
    (Role.FREQUENCY, "freq|frequency|frequencies|weights?|häufigkeit"),
    (Role.COUNT, "counts?|anzahl"),
    (Role.EXPOSURE, "exposures?"),
    (Role.LIMIT, "limits?"),
    (Role.THRESHOLD, "thresholds?|deductibles?|truncation"),
    (Role.FLAG, "flag|censored|capped|indicator"),
    (
        Role.REMARK,
        "remarks?|comments?|notes?|description|desc|name|cause|peril|region|country|state|zone|territory"
        "|status|type|class|category|currency|ccy|lob|claimant|location|source|basis|model|info"
        "|information|band|range|unit",
    ),
]
_PHRASE_ROLES = [(role, re.compile(pattern)) for role, pattern in _PHRASES]
_NOUN_ROLES = [(role, re.compile(pattern)) for role, pattern in _NOUNS]
# F(x) and f(x) differ only in case.
_SYMBOLS = [
    (Role.CUMULATIVE, re.compile(r"F ?\(|(?i:pr?|prob) ?\(\w+ ?(?:<=|≤) ?\w+\)")),
    (Role.EXCEEDANCE, re.compile(r"(?i:[sg] ?\(|(?:pr?|prob) ?\(\w+ ?> ?\w+\)|1 ?- ?f ?\()")),
    (Role.CHANCE, re.compile(r"f ?\(|(?i:pr?) ?\(\w+(?: ?= ?\w+)?\)")),
]
# What a database runs together, as in PERSPVALUE, STDDEVI and eventid.
_PIECE = (
    "event|rate|loss|mean|gross|net|ground|up|persp|value|code|std|dev|sdev|sd|exposure|exp|return|period"
    "|year|id|summary|sample|type|anls|ep|calc|weight|max|claim|count|amount|annual|trial|date|name|number"
    "|num|no|policy|limit|total|model|peril|prob|freq|val"
)
_PIECES = re.compile(rf"(?:{_PIECE})(?=(?:{_PIECE})*(?:(?<=dev)[ic])?$)|(?<=dev)[ic]$")
_LONGEST_COMPOUND = 30
_WORD = re.compile(r"[A-Z]{2,}s\b|[A-Z]+(?![^\W\dA-Z_])|[^\W\d_][^\W\dA-Z_]*|\d+")
_BRACKETS = re.compile(r"\([^)]*\)|\[[^]]*\]")
_QUALIFIER = re.compile(
    r" (?:above|over|below|of|per|a|each|every|by|in|at|to|for|as|from|before|after|with|incl|excl) .*"
)
_LONGEST_HEADING = 200
# More words than this are a title, such as "Large claims over a five year period".
_LONGEST_NAME = 3


@lru_cache(4096)
def read_heading(text: str) -> Heading:
    text = tidy(text[:_LONGEST_HEADING])
    words = _words(text)
    role = next((role for role, pattern in _SYMBOLS if pattern.match(text)), Role.UNKNOWN)
    # Brackets mostly hold units, so they speak only if the rest says nothing, or says less.
    for part in (_words(_BRACKETS.sub(" ", text)), words):
        if role is Role.UNKNOWN:
            role = _role(part.removesuffix(" percent"), nouns=part != words or "(" not in text)
    if role is Role.CHANCE and (whole := _role(words, nouns=False)) in (Role.CUMULATIVE, Role.EXCEEDANCE):
        role = whole
    return Heading(text, role, words)


def _words(text: str) -> str:
    words = []
    for word in _WORD.findall(text.replace("%", " percent ").replace("#", " number ")):
        word = word.lower()
        pieces = _PIECES.findall(word) if len(word) <= _LONGEST_COMPOUND else []
        words += pieces if "".join(pieces) == word else [word]
    return " ".join(words)


def _role(words: str, *, nouns: bool) -> Role:
    for role, pattern in _PHRASE_ROLES:
        if pattern.search(words):
            return role
    head = _QUALIFIER.sub("", words).split() if nouns else []
    for word in reversed(head):
        role = next((role for role, pattern in _NOUN_ROLES if pattern.fullmatch(word)), Role.UNKNOWN)
        # "Year 2021" and "Class A" each name one column of amounts among others.
        is_name = word == head[-1] and len(head) <= _LONGEST_NAME
        if role is not Role.UNKNOWN and (role not in NAMES or is_name):
            return role
    return Role.UNKNOWN
