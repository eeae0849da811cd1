"""The number of claims a year, from the years observed, their volume and how fully they are reported."""

from phxl.template.kit import Calc, Field, Input, Sheet, rules
from phxl.template.kit.forms import AMOUNT, AMOUNT_2, DECIMAL_2, DECIMAL_3, GENERAL, PERCENT_1, WHOLE, WORD
from phxl.template.kit.formulas import first_of, if_number, must_fix, not_numbers, unless_blank
from phxl.template.rating import sizes
from phxl.template.rating.shared import NO_CLAIMS, claim_count, from_claims

# The latest one, two and three years are each tested, so a mature record is queried about 1 time in 25.
_LATEST, _TOO_FEW = 3, 0.02


def _unpaired(keys: str, values: str) -> str:
    return f"SUMPRODUCT(--(ISBLANK({keys})<>ISBLANK({values})))>0"


_FAULTS = (
    (must_fix("claims_status"), "Fix: see the Claims sheet"),
    (must_fix("development_status"), "Fix: see the Development sheet"),
    (
        'COUNTIF(years_shares,"none")+COUNTIF(years_growths,"none")>0',
        "Fix: the triangle has no suggestion for a year. Type a link ratio where the Development sheet says "
        "none, or give that year's share and growth here",
    ),
    ("N(years_dispersion)<1", "Fix: variance over mean must be a number, 1 or more"),
    (not_numbers("years_volumes"), "Fix: an entry in the volume table is not a number"),
    (
        'COUNTIF(years_relative_volumes,"missing")>0',
        "Fix: the volume table needs each year observed and the renewal year, once, with a volume above 0",
    ),
    (not_numbers("years_reported"), "Fix: an entry in the table of reported shares is not a number"),
    (
        _unpaired("years_reported_years", "years_reported_shares"),
        "Fix: each row of the table of reported shares needs a year and a share",
    ),
    (
        'COUNTIFS(years_reported_years,">=1900",years_reported_years,"<=2200")<COUNT(years_reported_years)',
        "Fix: the table of reported shares needs years, such as 2021, in its first column",
    ),
    (
        'COUNTIFS(years_reported_shares,">0",years_reported_shares,"<=1")<COUNT(years_reported_shares)',
        "Fix: a share reported must be above 0% and at most 100%",
    ),
    (
        "SUMPRODUCT(--(COUNTIF(years_reported_years,years_reported_years)>1))>0",
        "Fix: a year is in the table of reported shares twice",
    ),
    (
        'OR(COUNTIF(years_growth,">0")<COUNTA(years_growth),COUNT(years_ages)<>COUNT(years_growth_factors))',
        "Fix: each row of the growth table needs an age and a factor, both above 0",
    ),
    (
        "AND(COUNTA(years_growth)>0,years_valued<claims_last_year)",
        "Fix: the growth table needs the year of valuation, which is not before the last year observed",
    ),
    (
        'OR(COUNTIF(years_growths,"missing")>0,MAX(years_ages)>=1900)',
        "Fix: the growth table needs each age once, from the last year's age to the oldest that it gives",
    ),
)


def _advice(condition: str, message: str) -> tuple[str, str]:
    return f"IF(ISNUMBER(years_frequency),{condition},FALSE)", f"Note: {message}"


_ADVICE = (
    _advice(
        f'COUNTIF(years_chances,"<"&{_TOO_FEW})>0',
        "the latest years have few claims, and look immature. Give the share reported, or leave them out",
    ),
    # Poisson counts pass this chi-squared test 19 times in 20.
    _advice(
        "IF(years_freedom>0,years_spread*years_freedom>years_dispersion*CHIINV(0.05,years_freedom),FALSE)",
        "the counts vary more than the price allows for. Look for growth, or raise variance over mean",
    ),
    _advice(
        'AND(COUNTIF(listing_open,"Open")>0,NOT(years_have_growth))',
        "some claims are open, but there is no growth table, so they are taken as settled",
    ),
    _advice(
        'AND(COUNTIF(listing_open,"Open")=0,years_have_growth)',
        "there is a growth table, but no claim is marked Open, so it has no effect",
    ),
)


def lay_out() -> Sheet:
    summary = "The number of claims a year, allowing for volume, late reports and open claims"
    sheet = Sheet("Years", "Years", summary, 14, dict.fromkeys(range(1, 15), 84))
    sheet.portrait = True
    top = sheet.row
    with sheet.panel(1, 6):
        _frequency(sheet)
    with sheet.panel(8, 14, top):
        _volatility(sheet)
    sheet.text("Number of claims", "years_count", claim_count(sheet, "years_frequency", "years_variance"))
    sheet.checklist("years_status", *_FAULTS, label_span=2)
    sheet.checklist("years_advice", *_ADVICE, label="Advice", label_span=2)
    _tables(sheet)
    _record(sheet)
    return sheet


def _frequency(sheet: Sheet) -> None:
    sheet.heading("Frequency")
    sheet.value("Claims used", "", "=claims_count", AMOUNT)
    label = "Years observed, at the renewal's volume and fully reported"
    sheet.value(label, "years_observed", "=SUM(years_weights)", DECIMAL_2)
    frequency = from_claims("claims_count/years_observed")
    sheet.result("Claims a year above the threshold", "years_frequency", frequency, AMOUNT_2)
    variance = if_number("years_frequency", "years_frequency*years_dispersion")
    sheet.value("Their variance", "years_variance", variance, AMOUNT_2)


def _volatility(sheet: Sheet) -> None:
    sheet.heading("Volatility")
    sheet.value("Degrees of freedom", "years_freedom", "=COUNT(years_weights)-1", WHOLE)
    spread = 'IF(years_freedom>0,SUM(years_squares)/years_freedom/years_frequency,"n/a")'
    sheet.value(
        "Variance over mean, as observed", "years_spread", if_number("years_frequency", spread), DECIMAL_2
    )
    hint = "1 gives a Poisson number of claims, and more gives a negative binomial."
    sheet.input(
        "Variance over mean, to price with", "years_dispersion", 1, DECIMAL_2, rules.at_least(1), hint
    )


def _tables(sheet: Sheet) -> None:
    def table(left: int, title: str, name: str, key: Field, value: Field, size: int) -> None:
        with sheet.panel(left, left + 1, top):
            sheet.heading(title)
            made = sheet.table(key, value, size=size)
            sheet.names[name] = made[key.key].to(made[value.key])

    top = sheet.row
    year = Input("year", "Year", (), GENERAL, rules.YEAR, name="years_volume_years")
    volume = Input("volume", "Volume", (), AMOUNT, rules.POSITIVE, name="years_volume_amounts")
    table(1, "Volume (optional)", "years_volumes", year, volume, sizes.YEARS + 1)
    year = Input("year", "Year", (), GENERAL, rules.YEAR, name="years_reported_years")
    share = Input("share", "Share", (), PERCENT_1, rules.FRACTION, name="years_reported_shares")
    table(4, "Reported (optional)", "years_reported", year, share, sizes.YEARS)
    age = Input("age", "Age", (), GENERAL, rules.between(1, 100, "integer"), name="years_ages")
    factor = Input("factor", "Factor", (), DECIMAL_3, rules.POSITIVE, name="years_growth_factors")
    table(7, "Growth (optional)", "years_growth", age, factor, sizes.YEARS)
    with sheet.panel(10, 14, top):
        sheet.heading("The three tables")
        hint = "The year at whose end the claims were valued. A claim of that year has age 1."
        sheet.input("Year of valuation, for growth", "years_valuation", None, WHOLE, rules.YEAR, hint)
        for note in (
            "Volume: with none, every year counts alike. To allow for a change in the business, give a "
            "measure such as premium at today's rates, for each year observed and for the renewal year.",
            "Reported: the share of a year's claims above the threshold that are known so far. A year that "
            "is not listed is taken as complete.",
            "Growth: the factor that takes an open claim of that age to its final value. Older claims, and "
            "those not marked Open, stay as they are.",
            "The shares allow for claims that will grow past the threshold. So in a year with a share, a "
            "claim that only growth lifts over it is not counted.",
            "If you take the suggestions on the Development sheet, they serve for the years and ages that "
            "are not listed here.",
        ):
            sheet.note(note)


def _applied(sheet: Sheet) -> None:
    given = "=OR(development_growth_taken,COUNTA(years_growth)>0)"
    sheet.value("There are factors for growth", "years_have_growth", given, WORD)
    open_claims = 'COUNTIFS(claims_years,years_list,listing_open,"Open")'
    grown = f"=SUMPRODUCT({open_claims}*ISNUMBER(years_growths)*(years_growths<>1))>0"
    sheet.value("They apply to some claim", "years_are_grown", grown, WORD)
    greatest = '=IF(years_are_grown,MAX(years_growths),"not applied")'
    sheet.value("The greatest of them", "years_greatest_growth", greatest, DECIMAL_3)


def _record(sheet: Sheet) -> None:
    def step(key: str, title: str, formula: str, form: str, name: str = "") -> Field:
        return Calc(key, title, unless_blank("[year]", formula), form, name=name and f"years_{name}")

    def once(keys: str, key: str, values: str) -> tuple[str, str]:
        return f"COUNTIF({keys},{key})", f"SUMIF({keys},{key},{values})"

    sheet.heading("Claims by year")
    top = sheet.row
    with sheet.panel(8, 14):
        _applied(sheet)
    rows, factor = once("years_ages", "[age]", "years_growth_factors")
    growth = first_of(
        (f"{rows}=1", factor),
        (f"development_growth_taken*({rows}=0)", "[@development_growths]"),
        ("[age]>MAX(years_ages)", "1"),
        otherwise='"missing"',
    )
    rows, amount = once("years_volume_years", "[year]", "years_volume_amounts")
    volume = first_of(("COUNTA(years_volumes)=0", "1"), (f"{rows}=1", amount), otherwise="0")
    rows, amount = once("years_volume_years", "claims_renewal_year", "years_volume_amounts")
    renewal = first_of(("COUNTA(years_volumes)=0", "1"), (f"{rows}=1", amount), otherwise="0")
    with sheet.panel(1, 6, top):
        sheet.value("The renewal year's volume", "years_renewal_volume", renewal, GENERAL)
        valued = "=IF(ISBLANK(years_valuation),triangles_latest,N(years_valuation))"
        sheet.value("Year of valuation, or else the loss run's", "years_valued", valued, '0;0;"none"')
        late = '=OR(development_shares_taken,COUNTIF(years_shares,"<1")>0)'
        sheet.value("Shares reported are applied", "years_are_late", late, WORD)
    relative = 'IF(MIN([volume],years_renewal_volume)>0,[volume]/years_renewal_volume,"missing")'
    reported = first_of(
        ("COUNTIF(years_reported_years,[year])", "VLOOKUP([year],years_reported,2,FALSE)"),
        ("development_shares_taken", "[@development_shares]"),
        otherwise="1",
    )
    square = f"IF({NO_CLAIMS},0,[weight]*([count]/[weight]-years_frequency)^2)"
    latest = f'IF(AND([year]>claims_last_year-{_LATEST},SUM([count<])>0),{{}},"")'.format
    expected = latest("SUM([count<])*(years_observed/SUM([weight<])-1)")
    year = "claims_first_year+ROWS([year<])-1"
    table = sheet.table(
        Calc("year", "Year", f'=IF({year}>claims_last_year,"",{year})', GENERAL, name="years_list"),
        step("age", "Age", "MAX(years_valued,claims_last_year)-[year]+1", WHOLE),
        step("growth", "Growth of an open claim", growth, DECIMAL_3, "growths"),
        step("trend", "Trend", "(1+claims_trend)^(claims_renewal_year-[year])", DECIMAL_3, "trends"),
        step("open", "Trend and growth", "[trend]*IF(N([growth])>0,[growth],1)", DECIMAL_3),
        step("volume", "Volume", volume, GENERAL),
        step("relative", "Over the renewal's", relative, DECIMAL_3, "relative_volumes"),
        step("share", "Share reported", reported, PERCENT_1, "shares"),
        step("weight", "Counts as this many years", "N([relative])*N([share])", DECIMAL_3, "weights"),
        step("count", "Claims used", 'COUNTIFS(claims_years,[year],claims_used,">0")', AMOUNT, "counts"),
        step("scaled", "At the renewal's volume, in full", "[count]/[weight]", AMOUNT_2),
        step("square", "Weighted squared gap from the mean", square, AMOUNT_2, "squares"),
        step("expected", "Expected from here, by earlier years", expected, AMOUNT_2),
        Calc(
            "chance",
            "Chance of so few",
            unless_blank("[expected]", "POISSON(claims_count-SUM([count<]),[expected],TRUE)"),
            PERCENT_1,
            name="years_chances",
        ),
        size=sizes.YEARS,
        in_use="year",
    )
    sheet.names["years_factors"] = table["trend"].to(table["open"])
