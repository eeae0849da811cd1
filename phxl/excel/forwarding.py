"""The VBA of a macro-enabled template: functions that forward to whichever add-in the PC has.

A formula that calls an add-in directly is saved with that add-in's path, and breaks on the next PC.
"""

from phxl.excel.vba_project import pack_project
from phxl.excel.vba_source import module_source, wrapper
from phxl.functions import FUNCTIONS


def vba_project(sheet_code_names: list[str]) -> bytes:
    """The vbaProject.bin for a workbook with these sheet code names, itself named ThisWorkbook."""
    wrappers = [wrapper(function, "Forward") for function in FUNCTIONS.values()]
    source = "\n".join([module_source("PhxlForwarding.bas"), *wrappers])
    return pack_project(sheet_code_names, {"PhxlForwarding": source})
