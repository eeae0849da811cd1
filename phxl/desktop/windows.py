"""What Windows says about this user and this PC. The installer runs on the standard library alone."""

import ctypes
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from phxl.excel.settings import ADDIN_NAME
from phxl.files import UsageError

ON_WINDOWS = sys.platform == "win32"
NOT_WINDOWS = "The phxl add-in needs Excel for Windows. `phxl doctor` says what works on this system."

_DOCUMENTS, _ROAMING, _LOCAL = 0x05, 0x1A, 0x1C
_NO_WINDOW = 0x08000000 if ON_WINDOWS else 0


@dataclass(frozen=True)
class Profile:
    """A user's folders, and phxl's places in them."""

    local: Path
    roaming: Path
    documents: Path

    @property
    def home(self) -> Path:
        return self.local / "phxl"

    @property
    def launcher(self) -> Path:
        return self.home / "phxl.bat"

    @property
    def addin(self) -> Path:
        # Excel loads what is in XLSTART and trusts it by default, so no setting has to change.
        return self.roaming / "Microsoft" / "Excel" / "XLSTART" / ADDIN_NAME


def current_profile() -> Profile:
    return Profile(_known_folder(_LOCAL), _known_folder(_ROAMING), _known_folder(_DOCUMENTS))


def _known_folder(number: int) -> Path:
    # Not from environment variables: xlwings' DLL passes those through a code page.
    if sys.platform != "win32":
        raise UsageError(NOT_WINDOWS)
    buffer = ctypes.create_unicode_buffer(260)
    if ctypes.windll.shell32.SHGetFolderPathW(None, number, None, 0, buffer):
        raise UsageError("Windows cannot find your profile's folders: sign out and in, and try again.")
    return Path(buffer.value)


def registry_values(key: str) -> dict[str, object]:
    """The values under a key such as HKCU\\Software, by lower-case name. Empty if it cannot be read."""
    if sys.platform != "win32":
        return {}
    import winreg

    hive, _, path = key.partition("\\")
    root = {"HKCU": winreg.HKEY_CURRENT_USER, "HKLM": winreg.HKEY_LOCAL_MACHINE}[hive]
    try:
        with winreg.OpenKey(root, path, access=winreg.KEY_READ | winreg.KEY_WOW64_64KEY) as opened:
            entries = [winreg.EnumValue(opened, at) for at in range(winreg.QueryInfoKey(opened)[1])]
    except OSError:
        return {}
    return {name.lower(): value for name, value, _ in entries}


def excel_is_running() -> bool:
    if sys.platform != "win32":
        return False
    return bool(ctypes.windll.user32.FindWindowW("XLMAIN", None))


def open_as_double_click(path: Path) -> bool:
    if sys.platform != "win32":
        return False
    try:
        os.startfile(path)
    except OSError:
        return False
    return True


@dataclass(frozen=True)
class Outcome:
    succeeded: bool
    output: str


Runner = Callable[[Sequence[str | Path]], Outcome]


def run_python(command: Sequence[str | Path]) -> Outcome:
    """Run an interpreter, the first item, isolated from the user's Python settings and with no shell."""
    python, *arguments = command
    # A file, since a pipe would stay open for as long as any process that inherited it.
    with tempfile.TemporaryFile() as output:
        try:
            status = subprocess.call(
                [python, "-I", "-X", "utf8", *arguments],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                creationflags=_NO_WINDOW,
            )
        except OSError as error:
            return Outcome(False, f"{python} could not be started: {error.strerror}")
        output.seek(0)
        return Outcome(status == 0, output.read().decode(errors="replace").strip())
