"""The commands that put phxl into Excel, and check it there."""

from pathlib import Path, PureWindowsPath
from typing import Annotated

import typer

from phxl.files import UsageError, write_atomically

commands = typer.Typer()

Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


@commands.command()
def addin(
    file: Annotated[Path, typer.Argument(help="The add-in to write: phxl.xlam.", metavar="FILE")],
    python: Annotated[
        str | None, typer.Option(help="The full Windows path of the pythonw.exe to start, if not this one.")
    ] = None,
    force: Force = False,
) -> None:
    """Build the Excel add-in. Excel is not needed."""
    from phxl.excel.addin import build_addin, current_settings
    from phxl.excel.settings import ADDIN_NAME

    if file.suffix.lower() != ".xlam":
        raise UsageError(f"{file} is not the name of an add-in: end it in .xlam, as in {ADDIN_NAME}.")
    if python is not None and not _is_windows_program(python):
        raise UsageError(r"--python needs a full Windows path, such as C:\phxl\Scripts\pythonw.exe.")
    settings = current_settings(python)
    write_atomically(file, build_addin(settings), overwrite=force)
    print(f"Wrote {file}, which starts {settings.python} with xlwings {settings.xlwings_version}.")
    if file.name.lower() != ADDIN_NAME:
        print(f"Name it {ADDIN_NAME} before use: the templates look for that name.")
    if not _is_windows_program(settings.python):
        print("Excel for Windows cannot start that Python: build the add-in on the PC, or give --python.")


def _is_windows_program(path: str) -> bool:
    spellable = path.isprintable() and '"' not in path
    return spellable and PureWindowsPath(path).is_absolute() and path.lower().endswith(".exe")


@commands.command()
def install(
    wheels: Annotated[
        Path | None, typer.Option(help="Take the packages from this folder, not from the internet.")
    ] = None,
    open_template: Annotated[bool, typer.Option("--open/--no-open", help="Open the template.")] = True,
    force: Annotated[
        bool, typer.Option("--force", help="Replace a phxl.xlam that phxl did not make.")
    ] = False,
) -> None:
    """Install or upgrade the add-in for this Windows user."""
    from phxl.desktop.install import install_here

    install_here(wheels, force, open_template)


@commands.command()
def uninstall() -> None:
    """Remove what `phxl install` put on this PC. Workbooks stay."""
    from phxl.desktop.uninstall import uninstall
    from phxl.desktop.windows import current_profile

    print("\n".join(uninstall(current_profile())))


@commands.command()
def doctor() -> None:
    """Check each link from Excel to the engine, and give the cure for each fault."""
    from phxl.desktop.doctor import as_text, diagnose

    findings = diagnose()
    print(as_text(findings))
    raise typer.Exit(int(any(finding.status == "fault" for finding in findings)))


@commands.command()
def selftest(
    report: Annotated[
        Path | None, typer.Option(help="The report to write. By default, a new file in Documents.")
    ] = None,
    force: Force = False,
) -> None:
    """Run every function in real Excel, compare with the engine, and write a report."""
    from phxl.desktop.selftest.run import selftest_here

    raise typer.Exit(0 if selftest_here(report, force) else 1)
