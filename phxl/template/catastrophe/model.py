"""The model's output, pasted as it stands. No cell works on its rows: the functions take the whole range."""

from dataclasses import replace

from phxl.template.catastrophe import synthetic
from phxl.template.kit import Sheet, rules
from phxl.template.kit.forms import AMOUNT, CHANGE, GENERAL, TEXT, WHOLE, WORD
from phxl.template.kit.formulas import first_of, is_none_of, must_fix, not_numbers
from phxl.template.kit.grid import Content
from phxl.template.working import reading

KINDS = YEAR_TABLE, EVENT_TABLE, CURVE = ("Year table", "Event table", "Occurrence curve")
COLUMNS = 26
_PRINTED = 25
# A model's own mean is often sampled, and rounded.
_MEAN_TOLERANCE = 0.01
READING = reading.Reading(
    "mean",
    "The mean annual loss",
    "ISTEXT(model_frequency)",
    '"PH_XOL",model_frequency,model_table,0,"unlimited",r_expected',
)


def cause(attachment: str, limit: str) -> str:
    """What phxl says is wrong with the expected loss of a layer."""
    explained = f'PH_EXPLAIN("PH_XOL",model_frequency,model_table,{attachment},{limit},r_expected)'
    return f'VLOOKUP("Cause and cure",{explained},2,FALSE)'


def lay_out() -> Sheet:
    sheet = Sheet(
        "Model",
        "Model output",
        "An event table, a year table or an occurrence curve",
        7,
        dict.fromkeys(range(1, 8), 130),
    )
    sheet.portrait = True
    top = sheet.row
    with sheet.panel(1, 3):
        sheet.heading("What you paste")
        sheet.input("Kind of table", "model_kind", YEAR_TABLE, WORD, rules.one_of(*KINDS))
        hint = "For a year table. Count the years with no loss too: the table leaves them out."
        sheet.input(
            "Years simulated", "model_years", synthetic.YEARS, AMOUNT, rules.between(1, 1e9, "integer"), hint
        )
        hint = "Optional. The model's own average annual loss, to confirm that the table is rightly read."
        sheet.input("Mean that the model reports", "model_reported_mean", None, AMOUNT, rules.POSITIVE, hint)
    with sheet.panel(5, 7, top):
        sheet.heading("What phxl finds")
        sheet.value("Rows, with headings", "model_rows", "=COUNTA(INDEX(model_table,0,1))", AMOUNT)
        mean = first_of(
            ("model_is_curve", '"n/a"'),
            otherwise='PH_XOL(model_frequency,model_table,0,"unlimited",r_expected)',
        )
        sheet.result("Mean annual loss", "model_mean", mean, AMOUNT)
        gap = '=IF(COUNT(model_mean,model_reported_mean)=2,model_mean/model_reported_mean-1,"n/a")'
        sheet.value("Against the model's own", "model_gap", gap, CHANGE)
    sheet.checklist("model_status", *_faults(), label="Inputs")
    sheet.checklist("model_reading", *_READING_FAULTS, label="Reading")
    sheet.note(
        "To clear what is below, type model_table in the Name Box, and press Enter and Delete. Then paste "
        f"the table with its headings at the first yellow cell. It may fill the sheet's length and {COLUMNS} "
        "columns, but is quicker without columns that are not needed. A year table needs Year and Loss. An "
        "event table needs Rate and Loss, and may add SD and Exposure. A curve needs Return period and OEP: "
        "an aggregate curve cannot price a layer for each event."
    )
    sheet.text(
        "Warnings, or why it cannot be read", "model_cause", "=IF(model_readable,mean_warnings,mean_cause)", 3
    )
    sheet.heading(f"The table (its first {_PRINTED} rows print)")
    rows: list[tuple[Content, ...]] = [("Event", "Year", "Loss"), *synthetic.year_table()]
    area = sheet.paste_area("model_table", rows, (TEXT, GENERAL, GENERAL), _PRINTED)
    sheet.names["model_table"] = replace(area, right=area.left + COLUMNS - 1)
    sheet.rules[area] = (rules.TEXT, "")
    return sheet


def _faults() -> list[tuple[str, str]]:
    rows = len(synthetic.year_table())
    whole = "AND(N(model_years)>=1,MOD(N(model_years),1)=0)"
    return [
        (
            is_none_of("model_kind", *KINDS),
            "Fix: choose the kind of table from the list",
        ),
        (f"AND(model_is_years,NOT({whole}))", "Fix: a year table needs the number of years simulated"),
        (
            f'OR({not_numbers("model_reported_mean")},COUNTIF(model_reported_mean,"<=0")>0)',
            "Fix: the mean that the model reports is not a number above 0",
        ),
        ("COUNT(model_table)=0", "Fix: there is no table, or it holds no numbers"),
        (
            f"AND(OR(model_example_rows>0,model_example_losses),model_example_rows<>{rows})",
            "Fix: part of the example is still below or beside your table. Clear it all, and paste again",
        ),
    ]


_READING_FAULTS = (
    ("NOT(model_readable)", "Fix: the table cannot be read as that kind of table. The Model sheet says why"),
    reading.warning("mean"),
    (
        f"ABS(N(model_gap))>{_MEAN_TOLERANCE}",
        f"Note: the mean is over {_MEAN_TOLERANCE:.0%} from the model's own. Is the table whole, with the "
        "right years?",
    ),
)


def workings(sheet: Sheet) -> None:
    sheet.heading("The model")
    sheet.value("It is a year table", "model_is_years", f'=model_kind="{YEAR_TABLE}"', WORD)
    sheet.value("It is a curve", "model_is_curve", f'=model_kind="{CURVE}"', WORD)
    frequency = first_of(
        (must_fix("model_status"), "NA()"),
        ("model_is_years", 'PH_RISK("years","n",model_years)'),
        otherwise='""',
    )
    sheet.value("Its frequency, unless it brings its own", "model_frequency", frequency, WORD, span=2)
    readable = "=IF(model_is_curve,COUNT(curve_oep)>0,ISNUMBER(model_mean))"
    sheet.value("It can be read", "model_readable", readable, WORD)
    marked = f'=COUNTIF(INDEX(model_table,0,1),"{synthetic.MARK} *")'
    sheet.value("Rows of the example", "model_example_rows", marked, WHOLE)
    total = sum(loss for *_, loss in synthetic.year_table())
    sheet.value(
        "The example's losses are there",
        "model_example_losses",
        f'=SUMIF(INDEX(model_table,0,3),">0")={total}',
        WORD,
    )
