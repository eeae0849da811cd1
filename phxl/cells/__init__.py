"""Cell values to typed values: numbers, ranges and the notation for risks. Readers raise CellError."""

from phxl.cells.numbers import read_number
from phxl.cells.reading import read_distortion, read_risk

__all__ = ["read_distortion", "read_number", "read_risk"]
