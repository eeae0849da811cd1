"""The number of claims a year, from the years observed and the volume of business in each."""

from phxl.template.kit import Calc, Input, Sheet, rules
from phxl.template.kit.forms import AMOUNT, AMOUNT_2, DECIMAL_2, DECIMAL_3, GENERAL
from phxl.template.kit.formulas import first_of, not_numbers, unless_blank, verdict
from phxl.template.rating.shared import YEARS, claim_count

_STATUS = verdict(
    ('claims_status<>"OK"', '=claims_status&" (Claims sheet)"'),
    ("N(years_dispersion)<1", "Fix: variance over mean must be a number, 1 or more"),
    (not_numbers("years_volumes"), "Fix: an entry in the volume table is not a number"),
    (
        "COUNT(years_weights)<claims_last_year-claims_first_year+1",
        "Fix: the volume table needs each year observed and the renewal year, once each, with a volume "
        "above 0",
    ),
)
# Poisson counts pass this chi-squared test 19 times in 20.
_FREEDOM = "(COUNT(years_weights)-1)"
_ADVICE = verdict(
    ('OR(years_status<>"OK",COUNT(years_weights)<2)', ""),
    (
        f"years_spread*{_FREEDOM}>years_dispersion*CHIINV(0.05,{_FREEDOM})",
        "Note: the counts vary more than the price allows for. Look for growth, or raise variance over mean",
    ),
    otherwise="",
)


def lay_out() -> Sheet:
    sheet = Sheet("Years", "Years", "The number of claims a year, allowing for growth in the business", 9)
    sheet.portrait = True
    with sheet.panel(1, 4):
        sheet.heading("Frequency")
        sheet.value("Claims used", "", "=claims_count", AMOUNT)
        sheet.value(
            "Years observed, at the renewal's volume", "years_observed", "=SUM(years_weights)", DECIMAL_2
        )
        frequency = '=IF(years_status="OK",claims_count/years_observed,NA())'
        sheet.result("Claims a year above the threshold", "years_frequency", frequency, AMOUNT_2)
    with sheet.panel(6, 9, 3):
        sheet.heading("Volatility")
        spread = "SUMPRODUCT(years_weights,years_squares)/(COUNT(years_weights)-1)/years_frequency"
        sheet.value(
            "Variance over mean, as observed",
            "years_spread",
            f'=IF(COUNT(years_weights)>1,{spread},"n/a")',
            DECIMAL_2,
        )
        hint = "1 gives a Poisson number of claims, and more gives a negative binomial."
        sheet.input(
            "Variance over mean, to price with", "years_dispersion", 1, DECIMAL_2, rules.at_least(1), hint
        )
    sheet.text("Number of claims", "years_count", claim_count("years_frequency"))
    sheet.status("years_status", _STATUS, label_span=2)
    sheet.status("years_advice", _ADVICE, "Advice", label_span=2)
    sheet.note(
        "With the volume table empty, every year counts alike. To allow for growth, give a measure of "
        "volume, such as premium at today's rates, for each year observed and for the renewal year. For a "
        "year whose claims are not all reported, cut its volume to the share that is."
    )
    top = sheet.row
    with sheet.panel(1, 6):
        _record(sheet)
    with sheet.panel(8, 9, top):
        sheet.heading("Volume (optional)")
        volumes = sheet.table(
            Input("year", "Year", (), GENERAL, rules.YEAR, name="years_volume_years"),
            Input("volume", "Volume", (), AMOUNT, rules.POSITIVE, name="years_volume_amounts"),
            size=YEARS + 1,
        )
        sheet.names["years_volumes"] = volumes["year"].to(volumes["volume"])
    return sheet


def _record(sheet: Sheet) -> None:
    sheet.heading("Claims by year")
    volume = "SUMIF(years_volume_years,{},years_volume_amounts)".format
    given = ",".join(
        f"COUNTIF(years_volume_years,{year})=1,{volume(year)}>0" for year in ("[year]", "claims_renewal_year")
    )
    weight = first_of(
        ('[year]=""', '""'),
        ("COUNTA(years_volumes)=0", "1"),
        (f"AND({given})", f"{volume('[year]')}/{volume('claims_renewal_year')}"),
        otherwise='"missing"',
    )
    later = '=IF(OR([year-1]="",[year-1]>=claims_last_year),"",[year-1]+1)'
    sheet.table(
        Calc("year", "Year", ["=claims_first_year"] + [later] * (YEARS - 1), GENERAL, name="years_list"),
        Calc("weight", "Volume over the renewal's", weight, DECIMAL_3, name="years_weights"),
        Calc(
            "count",
            "Claims used",
            unless_blank("[year]", 'COUNTIFS(claims_years,[year],claims_states,"Used")'),
            AMOUNT,
        ),
        Calc(
            "total",
            "Their trended total",
            unless_blank("[year]", "SUMIF(claims_years,[year],claims_used)"),
            AMOUNT,
        ),
        Calc(
            "scaled", "Claims at the renewal's volume", unless_blank("[year]", "[count]/[weight]"), AMOUNT_2
        ),
        Calc(
            "square",
            "Squared gap from the mean",
            unless_blank("[year]", "([scaled]-years_frequency)^2"),
            AMOUNT_2,
            name="years_squares",
        ),
        size=YEARS,
    )
