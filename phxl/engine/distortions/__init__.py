"""Distortions of the survival probability."""

from phxl.engine.distortions.base import EXPECTED, PH, Curve, Distortion
from phxl.engine.distortions.combined import Blend, Market, blend, compose, confidence
from phxl.engine.distortions.families import (
    FAMILIES,
    Denneberg,
    Dual,
    Exp,
    Log,
    Quadratic,
    Sine,
    SquareRoot,
    TailValue,
    Wang,
)

__all__ = [
    "EXPECTED", "FAMILIES", "PH", "Blend", "Curve", "Denneberg", "Distortion", "Dual", "Exp", "Log",
    "Market", "Quadratic", "Sine", "SquareRoot", "TailValue", "Wang", "blend", "compose", "confidence",
]  # fmt: skip
