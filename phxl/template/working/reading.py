"""What PH_EXPLAIN says of each call that reads a user's table: its method, its warnings, or why it fails."""

from typing import NamedTuple

from phxl.template.kit import Calc, Sheet
from phxl.template.kit.forms import TEXT
from phxl.template.kit.formulas import padded, unless_blank

# The lines on a call's arguments, notes, method and failure come first, and fit in these.
_LINES = 40


class Reading(NamedTuple):
    """Defines NAME_read, NAME_method, NAME_cause and NAME_warnings, by one call if `wanted` holds."""

    name: str
    title: str
    wanted: str
    arguments: str


def warning(name: str) -> tuple[str, str, str]:
    """For a checklist."""
    return f'{name}_warnings<>""', "Note: check how the table was read", f'". "&{name}_warnings'


def lay_out(*readings: Reading) -> Sheet:
    summary = "Working: what phxl took from your table, and what it left out"
    sheet = Sheet("Reading", "Reading", summary, 4, {1: 150, 2: 600, 3: 220, 4: 220})
    sheet.portrait = True
    for reading in readings:
        _explain(sheet, *reading)
    return sheet


def _explain(sheet: Sheet, name: str, title: str, wanted: str, arguments: str) -> None:
    def said(topic: str) -> str:
        return f'=IF(COUNTIF({name}_topics,"{topic}"),VLOOKUP("{topic}",{name}_lines,3,FALSE),"")'

    sheet.heading(title)
    read = f'=AND(COUNTIF({name}_topics,"Result")>0,{name}_cause="")'
    sheet.value("It has a result", f"{name}_read", read, TEXT, span=3)
    sheet.text("How", f"{name}_method", said("Method"), 2, label_span=1)
    sheet.text("Why not", f"{name}_cause", said("Cause and cure"), 2, label_span=1)
    sheet.text("Warnings", f"{name}_warnings", f"=TRIM(INDEX({name}_joined,1))", 2, label_span=1)
    # Working upwards joins the lines of a long text, and then all the warnings.
    whole = unless_blank("[line]", 'TRIM([line]&IF([topic+1]=""," "&[text+1],""))')
    joined = '=IF([topic]="Warning",[text]&" ","")&[joined+1]'
    table = sheet.table(
        Calc("topic", "Topic", name=f"{name}_topics"),
        Calc("line", "Its line, from PH_EXPLAIN"),
        Calc("text", "With the lines that continue it", whole),
        Calc("joined", "Warnings from here on", joined, name=f"{name}_joined"),
        size=_LINES,
        in_use="line",
    )
    sheet.names[f"{name}_lines"] = table["topic"].to(table["text"])
    explained = padded(wanted, f"PH_EXPLAIN({arguments})", _LINES, 2)
    sheet.arrays[table["topic"].to(table["line"])] = f"={explained}"
