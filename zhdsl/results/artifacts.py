"""What statements ask a front end to draw or typeset."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from zhdsl.results import Classification, Question, Result

if TYPE_CHECKING:
    from sympy import Basic, Expr, Symbol


@dataclass(frozen=True)
class Curve:
    stability: str
    predicted: Any
    """This is an array of points, one in each row."""
    numerical: Any | None


@dataclass(frozen=True)
class OrbitPlot:
    question: Question
    variables: tuple[str, ...]
    curves: tuple[Curve, ...]
    equilibria: tuple[Sequence[float], ...]
    walls: tuple[Any, ...] = ()
    """These are the switching surfaces, each as a grid of points."""
    sticking: tuple[Any, ...] = ()
    """These are the segments of equilibria within the switching surfaces, each as an array of points."""


@dataclass(frozen=True, kw_only=True)
class Portrait(OrbitPlot):
    """The curves come from a numerical search, and nothing is predicted."""

    attracts: tuple[bool, ...]
    """This says of each equilibrium whether it is stable."""
    window: Any
    """This is an array of the lowest and the highest corner of the picture."""
    solutions: tuple[Any, ...]
    levels: Any | None
    """These are the switching functions, on a grid over the window."""


@dataclass(frozen=True)
class Stroke:
    stability: str
    points: Sequence[tuple[float, float]]


@dataclass(frozen=True)
class ResponsePlot:
    question: Question
    parameter: str
    range: tuple[float, float]
    amplitude_of: str
    is_signed: bool
    """This says whether the value of `amplitude_of` is drawn, and not its greatest modulus."""
    strokes: tuple[Stroke, ...]
    folds: tuple[tuple[float, float], ...]


@dataclass(frozen=True, kw_only=True)
class BranchPlot(ResponsePlot):
    """The strokes are branches of the original system, and their height is the greatest value of `amplitude_of`."""

    predicted: tuple[Stroke, ...]
    marks: tuple[tuple[str, float, float], ...]
    """Each event has its type, its value and its height here."""
    equilibria: tuple[Stroke, ...]


@dataclass(frozen=True)
class DrawnTorus:
    stability: str
    surface: Any
    """This is an array of points, by the angle of the rotation and then along the invariant curve."""
    cycle: Curve
    section: Any
    """This is the invariant curve, in the unknowns."""
    centre: Sequence[float]


@dataclass(frozen=True)
class TorusPlot:
    question: Question
    variables: tuple[str, ...]
    unknowns: tuple[str, ...]
    tori: tuple[DrawnTorus, ...]
    suggestion: Mapping[str, Expr] | None


@dataclass(frozen=True)
class RegionPlot:
    axes: tuple[str, str]
    ranges: tuple[tuple[float, float], tuple[float, float]]
    classification: Classification
    relations: tuple[tuple[Symbol, Expr], ...]
    """Further parameters, each with the polynomial that ties it to the axes and those before it."""
    conditions: tuple[Basic, ...]

    @property
    def question(self) -> Question:
        return self.classification.question


@dataclass(frozen=True)
class ChangeOfVariables:
    equations: tuple[Basic, ...]
    frequency: Expr
    scaled: Mapping[str, Expr]
    """This gives each new coordinate in terms of eps, theta and the unknowns."""
    period: Expr | None = None
    """This is the period of the solutions, if the system is forced."""
    angle: str = "theta"
    names: tuple[str, ...] = ()
    """These are the names of the new coordinates."""
    positive: tuple[str, ...] = ()
    """A zero counts only where these unknowns are positive."""
    time: str = "t"


@dataclass(frozen=True)
class Step:
    order: int
    unknowns: tuple[str, ...]
    function: Sequence[Any]
    assumptions: tuple[Basic, ...]
    """These are the assumptions that were made since the step before."""
    change: ChangeOfVariables | None
    """This is the change of variables, or None if that of the step before still serves."""
    vanishes_if: tuple[Basic, ...] = ()
    """These are the conditions that were adopted to go on to the next order."""


Plot = OrbitPlot | TorusPlot | RegionPlot | ResponsePlot


@dataclass(frozen=True)
class AveragedFunction:
    order: int
    unknowns: tuple[str, ...]
    components: Sequence[Any]


@dataclass(frozen=True)
class Finding:
    """An answer or a plot, as it stands in a report."""

    content: Result | Plot
    functions: tuple[AveragedFunction, ...] = ()
    """These are the functions on which it rests, at its own values and under its own assumptions."""
    assumptions: tuple[Basic, ...] = ()
    """These were in force when it was asked for."""


@dataclass(frozen=True)
class Report:
    name: str
    equations: Mapping[str, Expr]
    parameters: tuple[str, ...]
    perturbation: Mapping[str, Expr]
    findings: tuple[Finding, ...] = ()
    steps: tuple[Step, ...] = ()
    is_forced: bool = False
    is_truncated: bool = False
    """Whether the system is a generic family, of which `equations` hold only the terms that matter."""
    root: int = 1
    """The series are in powers of eps^(1/root)."""
    time: str = "t"

    @property
    def plots(self) -> list[Plot]:
        return [finding.content for finding in self.findings if not isinstance(finding.content, Result)]


Artifact = Plot | Report
