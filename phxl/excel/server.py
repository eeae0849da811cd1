"""The process that the add-in starts: xlwings' COM server, with the functions loaded."""

import atexit

from xlwings import _xlwindows, com_server


def serve(class_id: str) -> None:
    # Loaded first, so that a broken installation is one failure to start and not an error in every cell.
    import phxl.excel.udfs  # noqa: F401

    spare_other_excels()
    com_server.serve(class_id)  # type: ignore[no-untyped-call]


def spare_other_excels() -> None:
    """On exit xlwings kills each Excel that has no workbook window, whoever started it."""
    atexit.unregister(_xlwindows.cleanup)
