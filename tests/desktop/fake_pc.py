"""A user's profile in a temporary folder, and a stand-in for the programs that the installer runs."""

import io
import sys
import zipfile
from pathlib import Path

from phxl.desktop.environments import place_in, python_in
from phxl.desktop.windows import Outcome, Profile
from phxl.excel.settings import Settings, dll_name

XLWINGS = "0.37.8"


def new_profile(folder):
    user = folder / "Zoë 山田 & O'Neil"
    for name in ("Local", "Roaming", "Documents"):
        (user / name).mkdir(parents=True)
    return Profile(user / "Local", user / "Roaming", user / "Documents")


def snapshot(profile):
    files = (path for path in profile.local.parent.rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files if path.name != "install.lock"}


def addin_for(settings):
    """As much of an add-in as the installer and the doctor read."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as package:
        subject = settings.as_text().replace("&", "&amp;")
        properties = (
            f"<p xmlns='http://purl.org/dc/elements/1.1/'><title>phxl</title><subject>{subject}</subject></p>"
        )
        package.writestr("docProps/core.xml", properties)
    return stream.getvalue()


class Programs:
    """Leaves what each command would leave. `at_step` is called with the command's module, before it."""

    def __init__(self, at_step=lambda step: None):
        self.at_step = at_step
        self.commands = []

    def __call__(self, command):
        python, _, module, *arguments = map(str, command)
        self.commands.append([python, module, *arguments])
        step = arguments[0] if module == "phxl" else module
        if (outcome := self.at_step(step)) is not None:
            return outcome
        if step == "venv":
            environment = Path(arguments[0])
            place_in(environment, "scripts").mkdir()
            python_in(environment).touch()
            (place_in(environment, "purelib") / "win32com").mkdir(parents=True)
            (environment / "pyvenv.cfg").write_text(f"home = {sys.base_prefix}\n", "utf-8")
        elif step == "pip":
            for bits in (32, 64):
                (Path(python).parents[1] / dll_name(bits, XLWINGS)).touch()
        elif step == "addin":
            Path(arguments[1]).write_bytes(addin_for(Settings(python, XLWINGS)))
        elif step == "template":
            Path(arguments[1]).write_bytes(b"template")
        return Outcome(True, "")
