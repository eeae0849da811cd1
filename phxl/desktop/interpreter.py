"""Whether a Python can carry the add-in."""

import sys
import sysconfig
from dataclasses import dataclass

# The versions for which every pinned package has a Windows wheel.
PYTHON_VERSIONS = ((3, 11), (3, 12), (3, 13), (3, 14))


@dataclass(frozen=True)
class Interpreter:
    version: tuple[int, int]
    platform: str
    folder: str
    free_threaded: bool = False

    @classmethod
    def running(cls) -> "Interpreter":
        free_threaded = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
        return cls(sys.version_info[:2], sysconfig.get_platform(), sys.base_prefix, free_threaded)

    def fault(self) -> str:
        """Why it will not do, or nothing."""
        oldest, newest, own = (
            ".".join(map(str, version)) for version in (PYTHON_VERSIONS[0], PYTHON_VERSIONS[-1], self.version)
        )
        if self.version not in PYTHON_VERSIONS:
            return f"it is version {own}, and phxl needs one from {oldest} to {newest}"
        if self.platform != "win-amd64":
            return "it is not the 64-bit (x64) edition for Windows, which serves 32-bit Excel too"
        if "\\windowsapps\\" in self.folder.lower():
            return "it comes from the Microsoft Store, which hides the files that it writes from Excel"
        if self.free_threaded:
            return "it is the free-threaded build, which pywin32 does not support"
        return ""
