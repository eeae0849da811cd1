import sys

import pytest

from phxl.cli import main


@pytest.fixture
def phxl(monkeypatch, capsys, tmp_path):
    """Runs the command in an empty folder, and gives its exit status, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["phxl", *map(str, arguments)])
        with pytest.raises(SystemExit) as exit_:
            main()
        return exit_.value.code, *capsys.readouterr()

    return run
