"""Fixtures for the tests that run the add-in."""

from importlib import metadata

import pytest

from phxl.excel.addin import build_addin, current_settings
from tests.excel.fake_com import Windows, xlwings_for_windows
from tests.excel.fake_excel import Excel, modules_in

ENVIRONMENT = r"C:\Users\Zoë 山田 & O'Neil\AppData\Local\phxl\python"
PYTHON = rf"{ENVIRONMENT}\Scripts\pythonw.exe"
DLLS = {bits: rf"{ENVIRONMENT}\xlwings{bits}-{metadata.version('xlwings')}.dll" for bits in (32, 64)}


@pytest.fixture(scope="session")
def addin_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "phxl.xlam"
    path.write_bytes(build_addin(current_settings(PYTHON)))
    return path


@pytest.fixture(scope="session")
def addin_modules(addin_file):
    return modules_in(addin_file)


@pytest.fixture(scope="module")
def xlwings():
    with xlwings_for_windows() as module:
        yield module


@pytest.fixture
def windows(xlwings):
    return Windows([PYTHON, *DLLS.values()])


@pytest.fixture
def excel(addin_modules, windows):
    return Excel(addin_modules, windows)
