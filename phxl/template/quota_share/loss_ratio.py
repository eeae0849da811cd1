"""The distribution of the year's loss ratio, from one of four sources."""

from phxl.template.kit import Axis, Calc, Chart, Label, Series, Sheet, Table, rules
from phxl.template.kit.forms import AMOUNT, DECIMAL_2, PERCENT, PERCENT_1, WHOLE, WORD
from phxl.template.kit.formulas import first_of, is_none_of, must_fix, not_numbers
from phxl.template.quota_share import synthetic
from phxl.template.working import reading, summary

SOURCES = ("History", "Table", "Parts", "Own text")
_FAMILIES = ("lognormal", "gamma")
# The chart's loss ratios, as shares of the 1-in-200.
_SHARES = [step / 32 for step in range(37)]
_MOMENTS = "ratio_own_mean,ratio_own_sd,small_own_mean,small_own_sd"
_TABLE = '"sum",IF(COUNT(table_chances)=0,table_ratios,table_headed)'
READING = reading.Reading("outcomes", "The Table sheet", 'ratio_source="Table"', f'"PH_RISK",{_TABLE}')


def _chosen(source: str, fault: str) -> str:
    return f'IF(ratio_source="{source}",{fault},FALSE)'


_FAULTS = (
    (is_none_of("ratio_source", *SOURCES), "Fix: choose a source from the list"),
    (is_none_of("ratio_family", *_FAMILIES), "Fix: choose a family from the list"),
    ("N(subject_premium)<=0", "Fix: the subject premium must be a number above 0"),
    (not_numbers(_MOMENTS), "Fix: your own mean or standard deviation is not a number"),
    (
        f"MAX({_MOMENTS})>=5",
        "Fix: your own mean or standard deviation is 500% or more. Give it as a share, such as 65%",
    ),
    (
        _chosen("History", 'COUNTIF(ratio_moments,">0")<2'),
        "Fix: the mean and standard deviation must be above 0. Mend the History sheet, or give your own",
    ),
    (
        _chosen("Table", f"OR({must_fix('table_status')},COUNT(table_ratios)=0)"),
        "Fix: the Table sheet is empty, or has something to fix",
    ),
    (
        _chosen("Parts", 'COUNTIF(small_moments,">0")<2'),
        "Fix: the attritional mean and standard deviation must be above 0. Mend the History sheet, or give "
        "your own",
    ),
    *(
        (
            _chosen("Parts", f'AND({name}_count<>0,COUNTIF({name}_inputs,">0")<4)'),
            f"Fix: {title} need four numbers above 0, or no number a year",
        )
        for name, title in (("large", "large losses"), ("event", "catastrophes"))
    ),
    (
        _chosen("Parts", "AND(large_count<>0,N(large_limit)<=N(large_threshold))"),
        "Fix: the largest large loss must be above the smallest",
    ),
    (_chosen("Own text", "NOT(ISTEXT(ratio_own_text))"), "Fix: give your own risk text"),
    (
        'IF(ratio_source="Parts",AND(SUM(history_large)=0,small_own_mean=0,SUM(large_count,event_count)>0),FALSE)',
        "Note: the history splits out no large or catastrophe losses, so they may be counted twice",
    ),
)
_RESULT_FAULTS = (
    (
        "ISERROR(ratio_mean)",
        "Fix: the loss ratio has no mean. If all above is in order, choose Explain this cell on it",
    ),
    (
        _chosen("Table", "ABS(ratio_mean-table_mean)>check_tolerance"),
        "Fix: phxl's mean is not that of the Table sheet",
    ),
    reading.warning("outcomes"),
    (
        "IF(ISNUMBER(ratio_mean),OR(ratio_mean<0.1,ratio_mean>1.5),FALSE)",
        "Note: the mean is below 10% or over 150%. Is it a share, with all amounts in one unit?",
    ),
)


def lay_out() -> Sheet:
    sheet = Sheet("Loss ratio", "Loss ratio", "The distribution of the coming year's loss ratio, Z", 12)
    sheet.portrait = True
    with sheet.beside_chart(rows=17) as slot:
        sheet.heading("The account")
        hint = "For 100% of the account in the coming year."
        sheet.input(
            "Subject premium", "subject_premium", synthetic.SUBJECT_PREMIUM, AMOUNT, rules.POSITIVE, hint
        )
        sheet.input("Source of the distribution", "ratio_source", SOURCES[0], WORD, rules.one_of(*SOURCES))
        hint = "For History, and for the attritional part."
        sheet.input("Family", "ratio_family", _FAMILIES[0], WORD, rules.one_of(*_FAMILIES), hint)
        _measures(sheet)
    sheet.checklist("ratio_status", *_FAULTS, label="Inputs")
    sheet.checklist("ratio_reading", *_RESULT_FAULTS, label="Result")
    top = sheet.row
    with sheet.panel(1, 4):
        _moments(sheet, "History: all losses together", "ratio", "history")
    with sheet.panel(6, 12, top):
        sheet.heading("Own text")
        hint = "Any risk that phxl reads, as a share of the premium: gamma(mean=65%, sd=10%)."
        sheet.input("Risk text", "ratio_own_text", None, WORD, rules.TEXT, hint, span=6)
        sheet.skip()
        sheet.note(
            "Only the source that you choose above is used. A short history seldom holds the worst years, "
            "so prefer Parts for a cap or a stop loss. The parts are taken as independent, and r applies to "
            "their sum: three separate prices would overstate it."
        )
    _parts(sheet)
    _texts(sheet)
    top = sheet.row
    with sheet.panel(1, 4):
        curve = _curve(sheet)
    with sheet.panel(6, 10, top):
        _synthetic(sheet)
    sheet.last_printed_row = top - 1
    sheet.charts[slot] = Chart(
        "lines",
        "The risk load is the area between the two curves",
        [
            Series("Chance of exceeding", curve["z"], curve["s"]),
            Series("Loaded at r", curve["z"], curve["g"]),
        ],
        Axis("Loss ratio", PERCENT),
        Axis(form=PERCENT, low=0, high=1),
    )
    return sheet


def _measures(sheet: Sheet) -> None:
    sheet.heading("The loss ratio")
    sheet.result("Mean", "ratio_mean", "=PH_MEAN(ratio_risk,r_expected)", PERCENT_1)
    sheet.value("Standard deviation", "ratio_sd", '=PH_MEASURE(ratio_risk,"sd")', PERCENT_1)
    sheet.skip()
    sheet.table(
        Label("period", "One year in", (5, 10, 25, 100, 200), WHOLE),
        Calc("chance", "Chance", "=1/[period]", PERCENT_1),
        Calc("level", "Level", "=1-[chance]", PERCENT_1),
        Calc(
            "ratio",
            "Loss ratio",
            '=PH_MEASURE(ratio_risk,"value_at_risk",,,[level])',
            PERCENT_1,
            name="ratio_quantiles",
        ),
    )


def _moments(sheet: Sheet, title: str, prefix: str, source: str) -> None:
    sheet.heading(title)
    moments = {"mean": "Mean", "sd": "Standard deviation"}
    for key, label in moments.items():
        hint = "Leave it blank to use that of the History sheet."
        sheet.input(f"Your own {label.lower()}", f"{prefix}_own_{key}", None, PERCENT_1, rules.POSITIVE, hint)
    mean, deviation = (
        sheet.value(
            f"{label} used",
            f"{prefix}_used_{key}",
            f"=IF(ISBLANK({prefix}_own_{key}),{source}_{key},{prefix}_own_{key})",
            PERCENT_1,
        )
        for key, label in moments.items()
    )
    sheet.names[f"{prefix}_moments"] = mean.to(deviation)


def _parts(sheet: Sheet) -> None:
    top = sheet.row
    with sheet.panel(1, 4):
        _moments(sheet, "Parts: attritional losses", "small", "history_small")
    number = ("count", "Number a year (Poisson)", DECIMAL_2)
    large = (
        number,
        ("threshold", "Smallest", AMOUNT),
        ("alpha", "Pareto shape, α", DECIMAL_2),
        ("limit", "Largest", AMOUNT),
    )
    events = (
        number,
        ("mean", "Mean (lognormal)", AMOUNT),
        ("cv", "Coefficient of variation", DECIMAL_2),
        ("limit", "Limit for one event", AMOUNT),
    )
    for left, title, prefix, inputs, example in (
        (6, "Parts: large losses", "large", large, synthetic.LARGE),
        (10, "Parts: catastrophes", "event", events, synthetic.EVENTS),
    ):
        with sheet.panel(left, left + 2, top):
            sheet.heading(title)
            sheet.names[f"{prefix}_inputs"] = sheet.area(sheet.row, sheet.right, len(inputs))
            for (key, label, form), value in zip(inputs, example, strict=True):
                sheet.input(label, f"{prefix}_{key}", value, form, rules.NOT_NEGATIVE)


def _texts(sheet: Sheet) -> None:
    def text(label: str, name: str, source: str, formula: str, lines: int = 1) -> None:
        sheet.text(label, name, f'=IF(ratio_source="{source}",{formula},"")', lines)

    def total(title: str, prefix: str, severity: str) -> None:
        def then(label: str, key: str, formula: str, lines: int = 1) -> None:
            sheet.text(f"{title}: {label}", f"{prefix}_{key}", f'=IF({prefix}_used,{formula},"")', lines)

        sheet.value(
            f"{title}: used",
            f"{prefix}_used",
            f'=AND(ratio_source="Parts",N({prefix}_count)>0)',
            "text",
            span=sheet.span - 2,
        )
        then("number", "number", f'PH_RISK("poisson","mean",{prefix}_count)')
        then("size", "size", severity)
        then(
            "limited",
            "limited",
            f'PH_RISK("layer","risk",{prefix}_size,"limit",{prefix}_limit/subject_premium)',
        )
        then("a year", "risk", f'PH_RISK("compound","frequency",{prefix}_number,"severity",{prefix}_limited)')

    sheet.heading("As phxl reads it, in shares of the subject premium")
    moments = 'PH_RISK(ratio_family,"mean",{0}_used_mean,"sd",{0}_used_sd)'.format
    text("History", "ratio_history", "History", moments("ratio"))
    text(
        "Table",
        "ratio_table",
        "Table",
        f"PH_RISK({_TABLE})",
        2,
    )
    text("Attritional", "small_risk", "Parts", moments("small"))
    total(
        "Large", "large", 'PH_RISK("pareto1","alpha",large_alpha,"threshold",large_threshold/subject_premium)'
    )
    total("Catastrophe", "event", 'PH_RISK("lognormal","mean",event_mean/subject_premium,"cv",event_cv)')
    text("Parts", "ratio_parts", "Parts", 'PH_RISK("sum",small_risk,large_risk,event_risk)', 3)
    text("Own text", "ratio_own", "Own text", "ratio_own_text")
    chosen = first_of(
        (must_fix("ratio_status"), "NA()"), otherwise="ratio_history&ratio_table&ratio_parts&ratio_own"
    )
    sheet.text("The loss ratio, Z", "ratio_risk", chosen, 3)


def _synthetic(sheet: Sheet) -> None:
    premiums = sum(row[1] for row in synthetic.HISTORY)
    ratios = [ratio for ratio, _ in synthetic.TABLE]
    by_history = 'OR(ratio_source="History",ratio_source="Parts")'
    by_table = f'ratio_source="Table",COUNT(table_ratios)={len(ratios)}'
    events = f"event_count={synthetic.EVENTS[0]},event_mean={synthetic.EVENTS[1]}"
    large = f"large_count={synthetic.LARGE[0]},large_threshold={synthetic.LARGE[1]}"
    tests = {
        "history": f"AND({by_history},SUM(history_premiums)={premiums})",
        "table": f"AND({by_table},ROUND(SUM(table_ratios),9)={sum(ratios):g})",
        "large losses": f"AND(large_used,{large})",
        "catastrophes": f"AND(event_used,{events})",
        "deals": 'AND(market_synthetic<>"",ISBLANK(terms_own_r))',
    }
    summary.synthetic_sources(sheet, tests)


def _curve(sheet: Sheet) -> Table:
    sheet.heading("Points on the chart")
    return sheet.table(
        Label("step", "Of the 1-in-200", _SHARES, PERCENT_1),
        Calc("z", "Loss ratio", "=MAX(ratio_quantiles)*[step]", PERCENT_1),
        Calc("s", "Chance of exceeding", "=PH_SURVIVAL(ratio_risk,[z])", PERCENT_1),
        Calc("g", "Loaded at r", "=IF([s]>0,[s]^terms_r,0)", PERCENT_1),
    )
