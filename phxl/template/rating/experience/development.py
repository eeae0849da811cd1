"""Chain ladder on the loss run's triangles: link ratios, and the shares and growth that they suggest."""

from phxl.template.kit import Calc, Field, Input, Label, Result, Sheet, rules
from phxl.template.kit.forms import AMOUNT, CHANGE, DECIMAL_3, GENERAL, PERCENT_1, WHOLE, WORD
from phxl.template.kit.formulas import first_of, if_number, is_none_of, unless_blank, verdict
from phxl.template.rating import sizes

CHOICES = NOT_TAKEN, SHARES, BOTH = ("Not taken", "Shares", "Shares and growth")
_LADDERS = {"count": "Claim counts", "growth": "Known claims", "loss": "Layer's loss"}
# Development of less than this share is not worth a Note.
_SLIGHT = 0.02
_FAR_APART = 0.25
_OWN = ",".join(f"development_{key}_links" for key in _LADDERS) + ",development_tails"

_FAULTS = (
    (is_none_of("development_choice", *CHOICES), "Fix: choose from the list whether to take the suggestions"),
    (
        f"ISNA(MATCH(development_layer,{{{','.join(map(str, range(1, sizes.LAYERS + 1)))}}},0))",
        f"Fix: the layer to compare on must be a whole number from 1 to {sizes.LAYERS}",
    ),
    (
        "development_unfit>0",
        "Fix: a link ratio or a tail of your own is not a number above 0",
    ),
    (
        "AND(development_shares_taken,NOT(development_ready))",
        "Fix: there are no suggestions to take. Choose Not taken",
        '". "&development_lack',
    ),
)
_ADVICE = (
    (
        f"AND(development_ready,NOT(years_are_late),MIN(development_shares,1)<1-{_SLIGHT})",
        "Note: the triangle suggests development, which is not in the price. Take the suggested shares "
        "reported, or give your own",
    ),
    (
        f"AND(development_ready,NOT(years_have_growth),MAX(development_growths)>1+{_SLIGHT})",
        "Note: the triangle suggests development of known claims, which is not in the price. Take the "
        "suggested growth, or give your own",
    ),
    (
        f"AND(development_growth_taken,ABS(N(development_gap))>{_FAR_APART})",
        f"Note: the two ways of developing the layer are over {_FAR_APART:.0%} apart. See the link ratios",
    ),
    (
        f"AND(NOT(development_shares_taken),COUNT({_OWN})>COUNT(development_loss_links,development_loss_tail))",
        "Note: your link ratios are not in the price until you take the suggestions",
    ),
    (
        'AND(development_shares_taken,triangles_warnings<>"")',
        "Note: check how the triangles were made",
        '". "&triangles_warnings',
    ),
)


def lay_out() -> Sheet:
    summary = "From a loss run with several valuations: link ratios, and what they suggest"
    sheet = Sheet("Development", "Development", summary, 14, dict.fromkeys(range(1, 15), 92))
    sheet.portrait = True
    top = sheet.row
    with sheet.panel(1, 6):
        _inputs(sheet)
    with sheet.panel(8, 14, top):
        _results(sheet)
    sheet.skip()
    sheet.checklist("development_status", *_FAULTS, label_span=2)
    sheet.checklist("development_advice", *_ADVICE, label="Advice", label_span=2)
    lack = verdict(
        ("NOT(run_read)", "No loss run is read"),
        ("NOT(history_read)", "=history_cause"),
        ("history_has_gap", "A year has no valuation"),
        (f"triangles_ages>{sizes.YEARS}", f"The run spans over {sizes.YEARS} years"),
        ("MAX(listing_dates)>2200", "Name a column of treaty years, not dates"),
        otherwise="",
    )
    sheet.text("If there are none, why", "development_lack", lack, 2)
    priced = '=TRIM(run_warnings&IF(development_shares_taken," "&triangles_warnings,""))'
    sheet.text("Warnings on what is priced", "development_warnings", priced, 2)
    sheet.note(
        "There are two ways to develop a layer, and using both would count the same thing twice. The price "
        "can take only the second, which serves every layer. Its shares reported allow for claims that will "
        "grow past the threshold, so growth is applied only to those already above it. It is found on those "
        "that stay above it, closed ones too, so it is on the low side if you mark which are open. "
        "An entry on the Years sheet replaces the suggestion for its year or age. In the averages, a "
        "year counts as its volume times the share of it that is developed."
    )
    _by_year(sheet)
    _links(sheet)
    return sheet


def _inputs(sheet: Sheet) -> None:
    sheet.heading("Inputs")
    choices = rules.one_of(*CHOICES)
    sheet.input("Suggestions to price with", "development_choice", NOT_TAKEN, WORD, choices, span=2)
    layers = rules.between(1, sizes.LAYERS, "integer")
    sheet.input("Layer to compare the two ways on", "development_layer", 1, WHOLE, layers)
    hint = "The factor from the triangle's oldest age to the end. Blank is 1."
    for key, title in _LADDERS.items():
        sheet.input(f"{title}: tail", f"development_{key}_tail", None, DECIMAL_3, rules.POSITIVE, hint)
    sheet.names["development_tails"] = sheet.names["development_count_tail"].to(
        sheet.names["development_loss_tail"]
    )
    taken = f'=OR(development_choice="{SHARES}",development_growth_taken)'
    sheet.value("The shares reported are taken", "development_shares_taken", taken, WORD)
    sheet.value("The growth is taken", "development_growth_taken", f'=development_choice="{BOTH}"', WORD)
    sheet.value("There are suggestions", "development_ready", '=development_lack=""', WORD)
    fit = "+".join(f'COUNTIF({name},">0")' for name in _OWN.split(","))
    sheet.value("Entries to fix", "development_unfit", f"=COUNTA({_OWN})-({fit})", WHOLE)


def _results(sheet: Sheet) -> None:
    sheet.heading("The layer's loss a year, before expenses and annual terms")
    for label, name, key in (("Attachment", "foot", "attachments"), ("Limit", "limit", "limits")):
        term = f"N(INDEX(programme_{key},development_layer))*programme_index"
        sheet.value(label, f"development_{name}", f"={term}", AMOUNT)
    sheet.value("Top", "development_top", "=development_foot+development_limit", AMOUNT)
    has = (
        "IF(ISNUMBER(development_limit),AND(development_limit>0,development_foot>=triangles_threshold),FALSE)"
    )
    sheet.value("It can be compared", "development_has_layer", f"=AND(history_read,{has})", WORD)
    for label, name, losses, weights in (
        ("As reported", "reported", "reported_losses", "years_relative_volumes"),
        (
            "First way: its own triangle, developed",
            "by_triangle",
            "reported_losses",
            "development_first_weights",
        ),
        ("Second way: late reports and growth", "by_claims", "grown_losses", "development_second_weights"),
    ):
        average = f'SUMIF({weights},">0",development_{losses})/SUM({weights})'
        known = f"COUNT(development_{losses})*SUM({weights})>0"
        sheet.result(label, f"development_{name}", f'=IF({known},{average},"n/a")', AMOUNT)
    both = "N(development_by_triangle)*N(development_by_claims)>0"
    gap = f'=IF({both},development_by_claims/development_by_triangle-1,"n/a")'
    sheet.value("The second against the first", "development_gap", gap, CHANGE)


def _by_year(sheet: Sheet) -> None:
    def step(key: str, title: str, formula: str, form: str = DECIMAL_3, kind: type[Field] = Calc) -> Field:
        return kind(key, title, unless_blank("[year]", formula), form)

    def of_layer(key: str, title: str, formula: str, form: str = AMOUNT, kind: type[Field] = Calc) -> Field:
        return kind(key, title, first_of(("development_has_layer*N([year])", formula), otherwise='""'), form)

    def factor(key: str) -> str:
        return f'IF([age]<1,"none",INDEX(development_{key}_factors,MIN([age],{sizes.YEARS})))'

    def excess(point: str) -> str:
        grown = 'listing_known*[growth]^(listing_open<>"Closed")'
        counted = "(claims_years=[year])*(listing_known>triangles_threshold)"
        return if_number("[growth]", f"SUMPRODUCT({counted}*({grown}>{point})*({grown}-{point}))")

    sheet.heading("By year: the suggestions, and the layer's loss developed both ways")
    latest = "INDEX(triangles_loss,0,1+MEDIAN(1,[age],triangles_ages))"
    share = if_number("[count]", "MIN(1/[count],1)")
    volume = "N([@years_relative_volumes])"
    table = sheet.table(
        Calc("year", "Year", '=IF(development_ready,[@years_list],"")', GENERAL),
        step("age", "Age", "triangles_latest-[year]+1", WHOLE),
        step("count", "Factor for its claim count", factor("count")),
        step("share", "Suggested share", share, PERCENT_1, Result),
        step("growth", "Suggested growth", factor("growth"), kind=Result),
        of_layer("reported", "Loss, as reported", f"SUMIF(INDEX(triangles_loss,0,1),[year],{latest})"),
        of_layer("factor", "Factor for the layer", factor("loss"), DECIMAL_3),
        of_layer("foot", "Grown, over its foot", excess("development_foot")),
        of_layer("top", "Grown, over its top", excess("development_top")),
        of_layer("grown", "Loss, grown", if_number("[growth]", "[foot]-[top]")),
        of_layer("first", "First way", if_number("[factor]", "[reported]*[factor]"), kind=Result),
        of_layer("second", "Second way", 'IF(COUNT([grown],[share])=2,[grown]/[share],"none")', kind=Result),
        of_layer("first_weight", "First way counts as", f"IF(N([factor]),{volume}/[factor],0)", DECIMAL_3),
        of_layer(
            "second_weight", "Second way counts as", f"ISNUMBER([second])*N([share])*{volume}", DECIMAL_3
        ),
        size=sizes.YEARS,
        in_use="year",
    )
    for key in ("share", "growth", "first_weight", "second_weight"):
        sheet.names[f"development_{key}s"] = table[key]
    for key in ("reported", "grown"):
        sheet.names[f"development_{key}_losses"] = table[key]


def _links(sheet: Sheet) -> None:
    def ladder(key: str, title: str) -> list[Field]:
        before, after = f"[@triangles_{key}_from]", f"[@triangles_{key}_to]"
        found = first_of(
            (f'{before}=""', '""'),
            (f"{before}={after}", "1"),
            (f"{before}*{after}=0", '"none"'),
            otherwise=f"{after}/{before}",
        )
        used = f"=IF(ISNUMBER([{key}_own]),[{key}_own],[{key}_found])"
        onward = f"[{key}_used>]"
        factor = f'=IF(COUNTIF({onward},"none"),"none",PRODUCT(1,{onward},development_{key}_tail))'
        return [
            Calc(f"{key}_found", title, found, DECIMAL_3, name=f"development_{key}_ratios"),
            Input(f"{key}_own", "Yours", (), DECIMAL_3, rules.POSITIVE, name=f"development_{key}_links"),
            Calc(f"{key}_used", "Used", used, DECIMAL_3),
            Calc(f"{key}_factor", "To the end", factor, DECIMAL_3, name=f"development_{key}_factors"),
        ]

    sheet.heading("Link ratios, from each age to the next, weighted by volume")
    fields = [field for key, title in _LADDERS.items() for field in ladder(key, title)]
    sheet.table(Label("age", "Age", range(1, sizes.YEARS + 1), WHOLE), *fields)
