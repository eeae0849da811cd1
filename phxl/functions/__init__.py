"""The worksheet functions. Each takes cell values and returns what the cell shows."""

from phxl.functions.allocation import PH_ALLOCATE
from phxl.functions.annual import PH_COMPENSATION, PH_XOL, PH_XOL_IMPLIED_R, PH_XOL_MEASURE
from phxl.functions.fitting import PH_FIT, PH_FIT_TABLE
from phxl.functions.gross_net import PH_GROSS_NET
from phxl.functions.loss_runs import PH_CLAIMS, PH_TRIANGLE
from phxl.functions.measures import PH_DISTANCE, PH_MEASURE, RIGHT_TAIL_INDEX
from phxl.functions.payoff import PH_PAYOFF
from phxl.functions.pricing import (
    PH_CALIBRATE,
    PH_FREQ_SEV,
    PH_ILF,
    PH_IMPLIED_R,
    PH_LAYER,
    PH_MEAN,
    PH_RETENTION,
    PH_SURVIVAL,
)
from phxl.functions.registry import FUNCTIONS, Working, WorksheetFunction
from phxl.functions.text import PH_EXPLAIN, PH_RISK, PH_VERSION
from phxl.functions.tower import PH_TOWER

__all__ = [
    "FUNCTIONS",
    "PH_ALLOCATE",
    "PH_CALIBRATE",
    "PH_CLAIMS",
    "PH_COMPENSATION",
    "PH_DISTANCE",
    "PH_EXPLAIN",
    "PH_FIT",
    "PH_FIT_TABLE",
    "PH_FREQ_SEV",
    "PH_GROSS_NET",
    "PH_ILF",
    "PH_IMPLIED_R",
    "PH_LAYER",
    "PH_MEAN",
    "PH_MEASURE",
    "PH_PAYOFF",
    "PH_RETENTION",
    "PH_RISK",
    "PH_SURVIVAL",
    "PH_TOWER",
    "PH_TRIANGLE",
    "PH_VERSION",
    "PH_XOL",
    "PH_XOL_IMPLIED_R",
    "PH_XOL_MEASURE",
    "RIGHT_TAIL_INDEX",
    "Working",
    "WorksheetFunction",
]
