"""The two services that LibreOffice asks for: the worksheet functions, and the job run on opening."""

from __future__ import annotations

from functools import lru_cache, partial
from typing import Any

import uno
import unohelper
from com.sun.star.lang import Locale, XServiceName
from com.sun.star.sheet import ResultEvent, XAddIn, XVolatileResult
from com.sun.star.task import XJob
from org.phxl import XFunctions

from .documents import calling_document, open_document
from .formulas import SERVICE
from .office import FUNCTIONS, SETTINGS
from .pipe import Server, Unavailable, error_value

_server = Server(SETTINGS["python"])


def _call(name: str, model: Any, *arguments: Any) -> Any:
    function = FUNCTIONS[name]
    if function["repeats"]:
        arguments = (*arguments[:-1], *(arguments[-1] or ()))
        while function["returns_table"] and len(arguments) > 1 and arguments[-1] is None:
            arguments = arguments[:-1]
    # A macro can call a function from no document.
    document = calling_document(model) if hasattr(model, "RuntimeUID") else None
    rows: list[list[Any]] = [[error_value("#N/A")]]
    fault = ""
    try:
        if not (document and document.postpones(arguments)):
            rows = _server.call(name, arguments)
    except Unavailable as error:
        fault = str(error)
        if name == "PH_EXPLAIN":
            rows = [["Cause and cure", fault]]
    if document:
        document.say("python", fault)
    table = tuple(map(tuple, rows))
    if function["returns_table"]:
        return table
    # One number must not be an array of one, whose error MIN and ERROR.TYPE would miss.
    if len(table) == len(table[0]) == 1:
        return table[0][0]
    return _grid(table) if document else error_value("#VALUE!")


class _Grid(unohelper.Base, XVolatileResult):
    """Python has no other way to return rows from a function that may also return a number."""

    def __init__(self, rows: tuple[Any, ...]) -> None:
        self._rows = rows

    def addResultListener(self, listener: Any) -> None:
        event = ResultEvent()
        event.Value = uno.Any("[][]any", self._rows)
        listener.modified(event)

    def removeResultListener(self, _: Any) -> None:
        """The result never changes, so no listener is kept."""


# Calc keeps each grid until its document closes, so a repeated result shares one.
_grid = lru_cache(maxsize=64)(_Grid)


class Functions(unohelper.Base, XFunctions, XAddIn, XServiceName):
    def __init__(self, _: Any) -> None:
        for name in FUNCTIONS:
            setattr(self, name, partial(_call, name))

    def getServiceName(self) -> str:
        return SERVICE

    def setLocale(self, _: Any) -> None:
        """The names and the help are in English everywhere."""

    def getLocale(self) -> Any:
        return Locale("en", "", "")

    def getDisplayFunctionName(self, name: str) -> str:
        return name

    def getFunctionDescription(self, name: str) -> str:
        return FUNCTIONS[name]["summary"]

    # The calling document is argument 0, and is not shown.
    def getDisplayArgumentName(self, name: str, place: int) -> str:
        return FUNCTIONS[name]["arguments"][place - 1][0]

    def getArgumentDescription(self, name: str, place: int) -> str:
        return FUNCTIONS[name]["arguments"][place - 1][1]

    def getProgrammaticCategoryName(self, _: str) -> str:
        return "Add-In"

    getDisplayCategoryName = getProgrammaticCategoryName
    # LibreOffice spells it so.
    getProgrammaticFuntionName = getDisplayFunctionName


class Opening(unohelper.Base, XJob):
    def __init__(self, _: Any) -> None:
        pass

    def execute(self, arguments: Any) -> None:
        environment = next(each.Value for each in arguments if each.Name == "Environment")
        open_document(next(each.Value for each in environment if each.Name == "Model"))


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Functions, SERVICE, (SERVICE, "com.sun.star.sheet.AddIn"))
g_ImplementationHelper.addImplementation(Opening, "org.phxl.Opening", ("org.phxl.Opening",))
