import pytest

from phxl.desktop.install import install
from tests.desktop.fake_pc import Programs, new_profile
from tests.excel.fixtures import addin_file, addin_modules, excel, windows, xlwings  # noqa: F401


@pytest.fixture
def profile(tmp_path):
    return new_profile(tmp_path)


@pytest.fixture
def installed(profile):
    install(profile, run=Programs())
    return profile
