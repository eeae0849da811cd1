"""Spelling Python values and worksheet functions as VBA.

VBA source is stored in a code page that differs from PC to PC, so all that is written here is ASCII.
"""

import re
import unicodedata
from importlib import resources

from phxl.functions import WorksheetFunction

# Words that a pricing function might want for an argument, and that VBA keeps for itself.
_RESERVED = frozenset({"array", "currency", "date", "end", "input", "loop", "scale", "step", "to", "type"})
_PIECE = re.compile(r"([ -~]{1,100})|(.)", re.DOTALL)
# VBA allows 1,023 characters a line and 24 continuations a statement.
_LINE_LENGTH = 400


def module_source(file_name: str) -> str:
    """One of the modules that are kept as VBA files."""
    return (resources.files("phxl.excel") / "vba" / file_name).read_text(encoding="ascii")


def text_literal(text: str) -> str:
    """An expression that gives exactly `text`, whatever its letters and length."""
    lines = [""]
    for plain, other in _PIECE.findall(text):
        piece = _quoted(plain) if plain else _code_units(other)
        if len(lines[-1]) > _LINE_LENGTH:
            lines.append("")
        lines[-1] += f" & {piece}" if lines[-1] else piece
    return " & _\n        ".join(lines) or '""'


def _quoted(plain: str) -> str:
    return '"' + plain.replace('"', '""') + '"'


def _code_units(letter: str) -> str:
    encoded = letter.encode("utf-16-be", "surrogatepass")
    units = (int.from_bytes(encoded[at : at + 2]) for at in range(0, len(encoded), 2))
    return " & ".join(f"ChrW({unit})" for unit in units)


def parameter_name(argument_name: str) -> str:
    """The name under which an argument is legal in both VBA and Python."""
    name = re.sub(r"\W+", "_", argument_name, flags=re.ASCII).strip("_")
    return f"{name}_value" if name.lower() in _RESERVED else name


def wrapper(function: WorksheetFunction, callee: str) -> str:
    """A VBA function for cells that hands its name and its arguments, untouched, to `callee`."""
    parameters, fixed, setup, repeated = [], [], [], "Array()"
    # Python decides what may be left out, as in =PH_XOL(,table,...). VBA bars Optional beside a ParamArray.
    optional = "" if any(argument.repeats for argument in function.arguments) else "Optional "
    for argument in function.arguments:
        name = parameter_name(argument.name)
        if argument.repeats:
            parameters.append(f"ParamArray {name}() As Variant")
            # VBA will not pass a ParamArray on by reference.
            setup = ["    Dim repeated As Variant", f"    repeated = {name}"]
            repeated = "repeated"
        else:
            parameters.append(f"{optional}{name} As Variant")
            fixed.append(name)
    description = unicodedata.normalize("NFKD", function.summary).encode("ascii", "ignore").decode()
    lines = [
        f"Public Function {function.name}({', '.join(parameters)}) As Variant",
        f"Attribute {function.name}.VB_Description = {_quoted(' '.join(description.split()))}",
        *setup,
        f'    {function.name} = {callee}("{function.name}", Array({", ".join(fixed)}), {repeated})',
        "End Function",
    ]
    return "\n".join(lines) + "\n"
