"""zhdsl: the limit cycles born at zero-Hopf equilibria."""

from typing import Any

from .api import Session, run
from .errors import ZhError
from .results import (
    Bound,
    Branches,
    Case,
    Classification,
    Count,
    Cycle,
    Cycles,
    Expansion,
    Note,
    Orbit,
    OrbitSeries,
    PointFamily,
    Points,
    Result,
    Samples,
    Value,
    Verification,
)

__version__ = "0.1.0"

__all__ = [
    "Bound",
    "Branches",
    "Case",
    "Classification",
    "Count",
    "Cycle",
    "Cycles",
    "Expansion",
    "Note",
    "Orbit",
    "OrbitSeries",
    "PointFamily",
    "Points",
    "Result",
    "Samples",
    "Session",
    "Value",
    "Verification",
    "ZhError",
    "run",
]


def load_ipython_extension(shell: Any) -> None:
    """What `%load_ext zhdsl` calls."""
    from .shell.notebook import register

    register(shell)
