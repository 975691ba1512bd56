"""zhdsl: the limit cycles born at zero-Hopf equilibria."""

from typing import Any

from zhdsl.api import Session, run
from zhdsl.errors import ZhError
from zhdsl.results import (
    Bound,
    Branches,
    Case,
    Classification,
    Count,
    Cycle,
    Cycles,
    Expansion,
    GreatestCount,
    Maximum,
    Note,
    NumericalTorus,
    Orbit,
    OrbitSeries,
    PointFamily,
    Points,
    Proof,
    ProvedCycle,
    Result,
    Samples,
    Tori,
    Torus,
    TorusVerification,
    Value,
    VanishingBranch,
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
    "GreatestCount",
    "Maximum",
    "Note",
    "NumericalTorus",
    "Orbit",
    "OrbitSeries",
    "PointFamily",
    "Points",
    "Proof",
    "ProvedCycle",
    "Result",
    "Samples",
    "Session",
    "Tori",
    "Torus",
    "TorusVerification",
    "Value",
    "VanishingBranch",
    "Verification",
    "ZhError",
    "run",
]


def load_ipython_extension(shell: Any) -> None:
    """What `%load_ext zhdsl` calls."""
    from zhdsl.shell.notebook import register

    register(shell)
