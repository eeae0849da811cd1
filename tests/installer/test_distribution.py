"""phxl as others get it: from a wheel or a git URL, run outside the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

from installer.bundle import ROOT
from phxl.excel.settings import read_settings

OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]

pytest.importorskip("hatchling", reason="it builds the wheel")


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    python("-m", "pip", "wheel", *OFFLINE, "--wheel-dir", folder, ROOT)
    return next(folder.glob("phxl-*-py3-none-any.whl"))


def git_url(_):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this is not a git clone")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_copy_runs_the_demo_and_builds_the_addin(tmp_path, source):
    packages = tmp_path / "packages"
    python("-m", "pip", "install", *OFFLINE, "--no-compile", "--target", packages, source(tmp_path))
    outside = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(packages)}}
    assert python("-c", "import phxl; print(phxl.__file__)", **outside).startswith(str(packages))
    # Steinbach's r for the quota share.
    assert "0.589" in python("-m", "phxl", "demo", **outside)
    python("-m", "phxl", "addin", "phxl.xlam", **outside)
    assert read_settings(tmp_path / "phxl.xlam")
    assert (packages / "phxl" / "desktop" / "requirements.txt").is_file()
