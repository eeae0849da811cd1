"""A small account in the rating workbook, whose prices have closed forms."""

from math import log

from phxl import CellError
from tests.template.books import calculated, flat

# Five years, of which 2022 has no claim.
YEARS = (2020, 2020, 2021, 2021, 2021, 2023, 2024, 2024)
AMOUNTS = (1.1e6, 2.6e6, 1.3e6, 1.7e6, 6e6, 1.05e6, 3.5e6, 1.45e6)
CLAIMS = [list(claim) for claim in zip(YEARS, AMOUNTS, strict=True)]
PLAIN = {
    "claims": CLAIMS, "claims_first_year": 2020, "claims_last_year": 2024, "claims_renewal_year": 2025,
    "claims_trend": 0, "claims_reporting_threshold": 1e6, "fit_choice": "pareto1", "exposure_profile": None,
    "programme_layers": [[2e6], [3e6]], "programme_aads": None, "programme_reinstatements": None,
    "programme_quotes": None, "programme_burning_weights": None, "programme_exposure_weights": None,
    "programme_own_r": 0.8,
}  # fmt: skip
ALPHA = len(CLAIMS) / sum(log(amount / 1e6) for _, amount in CLAIMS)

# A claim's year, its status, and its amount at the end of each year until 2024. None is not yet reported.
HISTORIES = {
    "A": (2022, "Open", (2e6, 3e6, 3.3e6)),
    "B": (2022, "Closed", (0.5e6, 1.5e6, 1.65e6)),
    "C": (2022, "Open", (None, None, 2.5e6)),
    "D": (2023, "Closed", (3e6, 4.5e6)),
    "E": (2023, "Open", (None, 0.95e6)),
    "F": (2024, "Open", (2.4e6,)),
}
RUN = [
    ["Claim no", "Year", "Valuation", "Status", "Incurred"],
    *(
        [claim, year, year + age, status, amount]
        for claim, (year, status, amounts) in HISTORIES.items()
        for age, amount in enumerate(amounts)
        if amount
    ),
]
ON_RUN = {
    "claims": None, "loss_run": RUN, "claims_first_year": 2022, "claims_reporting_threshold": 5e5,
    "claims_chosen_threshold": 1e6,
}  # fmt: skip


def rated(name="short rating", **changes):
    """One layer, 3m xs 2m, with no annual terms."""
    return calculated(name, **PLAIN | changes)


def first(book, name):
    return flat(book.get(name))[0]


def pareto_layer(attachment, limit, alpha=ALPHA):
    return 1e6**alpha * (attachment ** (1 - alpha) - (attachment + limit) ** (1 - alpha)) / (alpha - 1)


def assert_stopped(book):
    assert isinstance(book.get("programme_total"), CellError)
    assert book.get("all_checks") == "CHECK"
    assert book.get("summary_status").startswith("Fix")
