"""Writing a file without ever losing one."""

import os
import secrets
from pathlib import Path


class UsageError(Exception):
    """A file or an option cannot be used. The message gives the cause and the cure."""


def check_free(path: Path, *, overwrite: bool) -> None:
    """Long work calls this first, so as not to be refused at its end."""
    if path.is_dir():
        raise UsageError(f"{path} is a folder: give the name of a file.")
    if not overwrite and os.path.lexists(path):
        raise UsageError(f"{path} already exists: choose another name, or add --force to replace it.")


def write_atomically(path: Path, content: bytes, *, overwrite: bool = False) -> None:
    """Write the whole of `content`, or leave `path` as it was."""
    check_free(path, overwrite=overwrite)
    draft = path.with_name(f".phxl-{secrets.token_hex(6)}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except PermissionError as error:
        raise UsageError(
            f"{path} cannot be written: close it if it is open in Excel, or choose another folder."
        ) from error
    except OSError as error:
        raise UsageError(f"{path} cannot be written: {error.strerror}.") from error
