"""Loss runs of known claims, in the layouts that cedants send."""

import string
from datetime import date, timedelta
from typing import NamedTuple

LAST_YEAR = 2023
LAYOUTS = ["listing", "parts", "valuations", "valued parts", "payments", "triangle"]
HEADINGS = {
    "claim": ["Claim no", "Claim ID", "claim_number", "Ref", "Schadennummer"],
    "year": ["Year", "Accident year", "UW year", "Schadenjahr"],
    "date of loss": ["Date of loss", "Loss date", "DOL"],
    "valuation": ["Valuation", "As at", "eval", "Stand"],
    "payment date": ["Payment date", "Transaction date", "Date"],
    "incurred": ["Incurred", "Total incurred", "Loss", "Amount"],
    "payment": ["Payment", "Paid", "Amount"],
    "paid": ["Paid", "Paid to date"],
    "outstanding": ["Outstanding", "O/S", "Reserve"],
}


class Claim(NamedTuple):
    id: object
    occurred: date
    path: dict[int, float]
    """Its amount at the end of each year from that of its report."""
    extras: dict[str, object]


class Run(NamedTuple):
    cells: list[list]
    names: tuple
    """Amount, claim, year and valuation, as PH_CLAIMS takes them."""
    claims: list[Claim]


def nonsense(dice):
    return "Q" + "".join(dice.choices("bcdfghjkqvwxz", k=5))


def known_claims(dice):
    years = range(LAST_YEAR - dice.randint(2, 6), LAST_YEAR + 1)
    style, most = dice.choice(["text", "number", "large", "restart"]), dice.choice([3, 6, 25])
    claims = []
    for year in years:
        for serial in range(1, dice.randint(2, most) + 1):
            count = len(claims) + 1
            id = {"text": f"K{count}", "number": count, "large": 5_100_000 + 37 * count, "restart": serial}[
                style
            ]
            amount, path = dice.lognormvariate(11, 1), {}
            for valued in range(min(year + dice.choice([0, 0, 0, 1]), LAST_YEAR), LAST_YEAR + 1):
                path[valued] = round(amount, 2)
                amount *= dice.choice([1, dice.uniform(0.8, 1), dice.uniform(1, 2), dice.uniform(1, 2)])
            extras = {
                "Policy no": f"P{dice.randint(1, 4)}",
                "Cause": dice.choice(["Fire", "Theft", "Water"]),
                "Injured": dice.choice([1, 1, 1, 2, 3]),
                "Claimant": "".join(dice.choices(string.ascii_lowercase, k=7)),
                "Sum insured": dice.choice([20, 50, 100]) * 1e6,
                "Currency": "EUR",
            }
            claims.append(Claim(id, date(year, 1, 1) + timedelta(dice.randrange(300)), path, extras))
    return claims


def made_run(layout, dice):
    claims = known_claims(dice)
    written = dice.choice([date.isoformat, lambda day: (day - date(1899, 12, 30)).days, "{:%d-%b-%Y}".format])
    valuation = dice.choice(
        [
            lambda claim, year: written(date(year, 12, 31)),
            lambda claim, year: year,
            lambda claim, year: 12 * (year - claim.occurred.year + 1),
            lambda claim, year: year - claim.occurred.year + 1,
        ]
    )
    year_field = dice.choice(["year", "year", "date of loss"])
    extras = dice.sample(sorted(claims[0].extras), dice.randrange(4))
    records = [
        {
            "claim": claim.id,
            year_field: claim.occurred.year if year_field == "year" else written(claim.occurred),
            **{name: claim.extras[name] for name in extras},
            **figures,
        }
        for claim in claims
        for figures in _figures(layout, claim, dice, written, valuation)
    ]
    fields = list(dict.fromkeys(field for record in records for field in record))
    ages = [field for field in fields if isinstance(field, int)]
    fields = [field for field in fields if field not in ages]
    dice.shuffle(fields)
    if dice.random() < 0.5:
        dice.shuffle(records)
    garbled = dice.choice([0, 0.3, 1])
    headings = {
        field: nonsense(dice) if dice.random() < garbled else dice.choice(HEADINGS.get(field, [field]))
        for field in fields
    }
    cells = [[*headings.values(), *sorted(ages)]]
    cells += [[record.get(field) for field in fields + sorted(ages)] for record in records]
    amount = " + ".join(
        headings[one] for one in ("incurred", "payment", "paid", "outstanding") if one in fields
    )
    valued = headings.get("valuation", "none" if layout == "payments" else None)
    return Run(cells, (amount or None, headings["claim"], headings[year_field], valued), claims)


def _figures(layout, claim, dice, written, valuation):
    def split(amount):
        paid = round(amount * dice.choice([dice.random(), dice.random(), 1]), 2)
        return {"paid": paid, "outstanding": amount - paid} if "parts" in layout else {"incurred": amount}

    latest = claim.path[LAST_YEAR]
    if layout in ("listing", "parts"):
        return [split(latest)]
    if layout == "triangle":
        return [{12 * (year - claim.occurred.year + 1): amount for year, amount in claim.path.items()}]
    if layout == "payments":
        shares = [dice.expovariate(1) for _ in range(dice.randint(1, 5))]
        days = (date(LAST_YEAR, 12, 31) - claim.occurred).days
        return [
            {
                "payment date": written(claim.occurred + timedelta(dice.randint(0, days))),
                "payment": latest * share / sum(shares),
            }
            for share in shares
        ]
    return [{"valuation": valuation(claim, year), **split(amount)} for year, amount in claim.path.items()]


def layer_cost(claims, attachment, limit, years):
    return sum(min(max(claim.path[LAST_YEAR] - attachment, 0), limit) for claim in claims) / years
