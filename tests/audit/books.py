"""A sound rating sheet, whose stored values come from a closed form, ready to have faults planted in it."""

import io
import math

import openpyxl

from phxl.audit import audit
from tests.headless.workbooks import EXPONENTIAL, build, edited

R = 0.8
ROWS = range(2, 9)


def layer(attachment, limit, r=R):
    """The price of a layer of EXPONENTIAL."""
    return 1000 / r * math.exp(-r * attachment / 1000) * -math.expm1(-r * limit / 1000)


def rating_sheet():
    cells = {"A1": "Attachment", "B1": "Limit", "C1": "Premium", "F1": EXPONENTIAL, "F2": R}
    for row in ROWS:
        cells |= {f"A{row}": 100 * row, f"B{row}": 500}
        cells[f"C{row}"] = (f"=PH_LAYER($F$1,A{row},B{row},$F$2)", layer(100 * row, 500))
    return cells


def by_openpyxl(cells):
    """openpyxl cannot store a formula's value, so the values are put into its XML afterwards."""
    workbook = openpyxl.Workbook()
    workbook.active.title = "S"
    stored = []
    for address, content in cells.items():
        workbook.active[address] = content[0] if isinstance(content, tuple) else content
    for row in workbook.active.iter_rows():
        stored += [cells[cell.coordinate][1] for cell in row if cell.data_type == "f"]
    stream = io.BytesIO()
    workbook.save(stream)

    def fill(text):
        first, *rest = text.replace("<v></v>", "<v />").replace("<v/>", "<v />").split("<v />")
        return first + "".join(f"<v>{value!r}</v>{after}" for value, after in zip(stored, rest, strict=True))

    return edited(stream.getvalue(), "xl/worksheets/sheet1.xml", fill)


def found(content, **options):
    return {(str(item.where), item.kind) for item in audit(content, **options).findings}


def audit_of(changes, names=None, extra=None):
    return audit(build(rating_sheet() | changes, names, extra))


def findings_of(changes, names=None, extra=None):
    return found(build(rating_sheet() | changes, names, extra))
