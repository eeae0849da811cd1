"""Insurance and reinsurance prices by Wang's proportional hazard transform."""

from phxl.cell_error import CellError

__version__ = "0.1.0"
__all__ = ["CellError", "__version__"]
