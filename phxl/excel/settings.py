"""What is fixed in an add-in when it is built: which Python it starts, and how."""

import json
import sys
import zipfile
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path, PureWindowsPath
from xml.etree import ElementTree

from phxl import __version__

ADDIN_NAME = "phxl.xlam"
# The DLL puts a class id of its own choosing in place of the mark.
SERVER_CODE = "import phxl.excel.server; phxl.excel.server.serve('$(CLSID)')"
_DAMAGED = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)
_PROPERTY = "{http://purl.org/dc/elements/1.1/}"


@dataclass(frozen=True)
class Settings:
    python: str
    xlwings_version: str
    phxl_version: str = __version__

    @property
    def folder(self) -> str:
        return str(PureWindowsPath(self.python).parent)

    @property
    def command(self) -> str:
        """The command line that xlwings' DLL runs, with no shell, in `folder`."""
        # The DLL passes it through the PC's code page, and expands $(...) in it.
        spellable = self.python.isascii() and "$(" not in self.python
        python = self.python if spellable else f".\\{PureWindowsPath(self.python).name}"
        return f'"{python}" -I -c "{SERVER_CODE}"'

    def as_text(self) -> str:
        return json.dumps(asdict(self))


def windowless_python() -> str:
    """This interpreter, in the form that opens no console."""
    windowless = Path(sys.executable).with_name("pythonw.exe")
    return str(windowless) if windowless.is_file() else sys.executable


def read_settings(addin: Path) -> Settings | None:
    """The settings in an add-in's document properties; None for a file that phxl did not build."""
    try:
        with zipfile.ZipFile(addin) as package:
            properties = ElementTree.fromstring(package.read("docProps/core.xml"))
        if properties.findtext(f"{_PROPERTY}title") != "phxl":
            return None
        stored = json.loads(properties.findtext(f"{_PROPERTY}subject") or "")
        return Settings(stored["python"], stored["xlwings_version"], stored["phxl_version"])
    except (*_DAMAGED, ElementTree.ParseError, KeyError, TypeError, ValueError):
        return None


def dll_name(bits: int, xlwings_version: str) -> str:
    return f"xlwings{bits}-{xlwings_version}.dll"


def find_dll(python_folder: Path, bits: int, xlwings_version: str) -> Path | None:
    """Where the add-in will find the DLL for an Excel of 32 or 64 bits."""
    places = (folder / dll_name(bits, xlwings_version) for folder in (python_folder, python_folder.parent))
    return next((place for place in places if place.is_file()), None)
