"""The first sheet: the account, the order of work, and the state of each sheet."""

from collections.abc import Sequence

from phxl.template import front
from phxl.template.kit import Sheet, forms, rules
from phxl.template.kit.sheet import HOME
from phxl.template.rating.shared import BANDS, CLAIMS, DEALS, LAYERS, YEARS


def lay_out(sheets: Sequence[Sheet]) -> Sheet:
    sheet = Sheet(
        HOME, "Rating workbook", "From claims and quotes to a priced excess-of-loss programme, with phxl"
    )
    top = sheet.row
    with sheet.panel(1, 5):
        sheet.heading("The account")
        sheet.input("Name", "account_name", "Synthetic example", forms.WORD, rules.TEXT, span=3)
        hint = "A label only. Give every amount in the same currency and unit."
        sheet.input("Currency", "account_currency", "EUR", forms.WORD, rules.TEXT, hint, span=3)
        sheet.heading("How to use it")
        sheet.note(
            "Work through the sheets from left to right. The claims, the risk profile, the deals and the "
            "quotes are synthetic: clear them, and paste your own with Paste Special, Values. A message "
            "that starts with Fix stops the prices that depend on it; one that starts with Note is for "
            "your judgement.",
            "prose",
        )
        sheet.note(
            f"There is room for {CLAIMS:,} claims over {YEARS} years, {BANDS} profile bands, {DEALS} deals "
            f"and {LAYERS} layers. Do not insert, delete or cut rows."
        )
        front.key(sheet)
    with sheet.panel(7, 11, top):
        front.add_in_status(sheet)
        front.constants(sheet)
    sheet.heading("Contents")
    front.contents(sheet, "Sheet", sheets)
    front.all_checks(sheet)
    return sheet
