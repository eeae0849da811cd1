import io
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from installer import bundle
from phxl import __version__
from phxl.desktop.interpreter import PYTHON_VERSIONS

PYTHON = (3, 13)
XLWINGS = "xlwings-1.0-cp313-cp313-win_amd64.whl"
PYWIN32 = "pywin32-312-cp313-cp313-win_amd64.whl"
PINNED = [Requirement("xlwings==1.0"), Requirement("pywin32==312")]


def wheel(path, files, requires=()):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("x.dist-info/METADATA", "".join(f"Requires-Dist: {each}\n" for each in requires))
        for name in files:
            archive.writestr(f"data/{name}", "")


@pytest.fixture
def wheels(tmp_path):
    requires = [
        'pywin32>=224; platform_system == "Windows"',
        'mac; platform_system == "Darwin"',
        'x; extra == "all"',
    ]
    wheel(tmp_path / XLWINGS, ["xlwings32-1.0.dll", "xlwings64-1.0.dll"], requires)
    wheel(tmp_path / PYWIN32, ["pythoncom313.dll", "pywintypes313.dll"])
    return tmp_path


def test_a_complete_set_has_no_gaps(wheels):
    assert bundle.gaps(wheels, PYTHON, [Requirement("xlwings>=1")], PINNED) == []


def test_a_dependency_that_only_windows_has_must_be_pinned(wheels):
    assert bundle.gaps(wheels, PYTHON, [], PINNED[:1]) == ["pywin32>=224"]


def test_a_missing_dll_is_a_gap(wheels):
    wheel(wheels / XLWINGS, ["xlwings64-1.0.dll"])
    assert bundle.gaps(wheels, PYTHON, [], PINNED) == [f"xlwings32-1.0.dll in {XLWINGS}"]


@pytest.mark.parametrize("tag", ["cp312-cp312-win_amd64", "cp313-cp313-manylinux_2_17_x86_64"])
def test_a_wheel_for_another_python_or_system_is_a_gap(wheels, tag):
    (wheels / XLWINGS).rename(wheels / f"xlwings-1.0-{tag}.whl")
    assert bundle.gaps(wheels, PYTHON, [], PINNED) == ["xlwings==1.0"]


@pytest.mark.parametrize("python", PYTHON_VERSIONS)
def test_the_pins_are_exact_and_meet_the_project_s_requirements(python):
    exact = {canonicalize_name(pin.name): str(pin.specifier).split("==")[1] for pin in bundle.pins(python)}
    assert "pywin32" in exact
    for requirement in bundle.project_requirements(python):
        assert exact[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_bundle_holds_the_installer_the_package_and_the_wheels(wheels):
    names = zipfile.ZipFile(io.BytesIO(bundle.pack(wheels))).namelist()
    expected = ["Install phxl.bat", "install.py", "get-python.txt", "Note for IT.txt", f"wheels/{PYWIN32}"]
    expected += ["phxl/excel/vba/PhxlServer.cls", "phxl/excel/ribbon.xml", "phxl/desktop/requirements.txt"]
    assert {f"phxl-{__version__}/{name}" for name in expected} <= set(names)
