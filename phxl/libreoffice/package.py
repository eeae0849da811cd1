"""Builds the extension, an .oxt file, from the functions' declarations."""

import json
import zipfile
from dataclasses import replace
from importlib.resources import files
from io import BytesIO

from phxl import __version__
from phxl.functions import FUNCTIONS, WorksheetFunction
from phxl.functions.arguments import Argument
from phxl.libreoffice.extension.formulas import SERVICE

_MANIFEST = """\
<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">
  <manifest:file-entry manifest:full-path="functions.idl"
    manifest:media-type="application/vnd.sun.star.uno-typelibrary;type=RDB"/>
  <manifest:file-entry manifest:full-path="phxl.components"
    manifest:media-type="application/vnd.sun.star.uno-components"/>
  <manifest:file-entry manifest:full-path="Jobs.xcu"
    manifest:media-type="application/vnd.sun.star.configuration-data"/>
</manifest:manifest>
"""

_DESCRIPTION = f"""\
<description xmlns="http://openoffice.org/extensions/description/2006">
  <identifier value="org.phxl"/>
  <version value="{__version__}"/>
  <display-name><name lang="en">phxl</name></display-name>
</description>
"""

_COMPONENTS = f"""\
<components xmlns="http://openoffice.org/2010/uno-components">
  <component loader="com.sun.star.loader.Python" uri="./component.py">
    <implementation name="{SERVICE}">
      <service name="{SERVICE}"/><service name="com.sun.star.sheet.AddIn"/>
    </implementation>
    <implementation name="org.phxl.Opening"><service name="org.phxl.Opening"/></implementation>
  </component>
</components>
"""

_JOBS = """\
<oor:component-data xmlns:oor="http://openoffice.org/2001/registry"
  oor:package="org.openoffice.Office" oor:name="Jobs">
  <node oor:name="Jobs">
    <node oor:name="org.phxl.Opening" oor:op="replace">
      <prop oor:name="Service"><value>org.phxl.Opening</value></prop>
      <prop oor:name="Context"><value>com.sun.star.sheet.SpreadsheetDocument</value></prop>
    </node>
  </node>
  <node oor:name="Events">
    <node oor:name="OnCreate" oor:op="fuse">
      <node oor:name="JobList"><node oor:name="org.phxl.Opening" oor:op="replace"/></node>
    </node>
    <node oor:name="OnLoadFinished" oor:op="fuse">
      <node oor:name="JobList"><node oor:name="org.phxl.Opening" oor:op="replace"/></node>
    </node>
  </node>
</oor:component-data>
"""


def build_extension(python: str) -> bytes:
    """`python` is the interpreter that the extension starts."""
    settings = {"python": python, "functions": {name: _help(each) for name, each in FUNCTIONS.items()}}
    methods = "\n".join(map(_method, FUNCTIONS.values()))
    parts = {
        "META-INF/manifest.xml": _MANIFEST,
        "description.xml": _DESCRIPTION,
        "phxl.components": _COMPONENTS,
        "Jobs.xcu": _JOBS,
        # LibreOffice reads a type library from source too, so no compiler is needed.
        "functions.idl": f"module org {{ module phxl {{ interface XFunctions {{\n{methods}\n}}; }}; }};\n",
        "component.py": "from phxl_calc.addin import g_ImplementationHelper\n",
        "pythonpath/phxl_calc/settings.json": json.dumps(settings, indent=1),
    }
    for source in files("phxl.libreoffice.extension").iterdir():
        if source.name.endswith(".py"):
            parts[f"pythonpath/phxl_calc/{source.name}"] = source.read_text(encoding="utf-8")
    content = BytesIO()
    with zipfile.ZipFile(content, "w") as package:
        for name, text in sorted(parts.items()):
            package.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _declared(function: WorksheetFunction) -> list[Argument]:
    """In an array formula, Calc calls once for each cell of a range that falls among the repeated arguments.

    So PH_EXPLAIN has a place of its own for each argument that another function can have.
    """
    if not (function.returns_table and function.arguments[-1].repeats):
        return list(function.arguments)
    *fixed, last = function.arguments
    most = max(len(each.arguments) for each in FUNCTIONS.values())
    return [*fixed, *[replace(last, repeats=False)] * most, last]


def _method(function: WorksheetFunction) -> str:
    """An omitted `any` arrives as None."""
    parameters = ["[in] com::sun::star::beans::XPropertySet document"] + [
        f"[in] {'sequence<any>' if each.repeats else 'any'} argument{place}"
        for place, each in enumerate(_declared(function), 1)
    ]
    result = "sequence< sequence<any> >" if function.returns_table else "any"
    return f"{result} {function.name}({', '.join(parameters)});"


def _help(function: WorksheetFunction) -> dict[str, object]:
    table = " It gives a table: enter it with Ctrl+Shift+Enter." if function.returns_table else ""
    return {
        "summary": function.summary + table,
        # The wizard calls every `any` optional.
        "arguments": [
            [each.name, each.help if each.optional else f"Required. {each.help}"]
            for each in _declared(function)
        ],
        "repeats": any(each.repeats for each in function.arguments),
        "returns_table": function.returns_table,
    }
