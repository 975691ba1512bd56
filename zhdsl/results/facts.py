"""What an answer has to say beside its value. `render/wording/remarks.py` puts each fact into words."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sympy import Basic, Expr


@dataclass(frozen=True)
class Fact:
    pass


# How the answer was reached


@dataclass(frozen=True)
class MeaningOfCount(Fact):
    positive: tuple[str, ...]
    """These are the unknowns that must be positive."""
    is_forced: bool = False


@dataclass(frozen=True)
class TaylorExpanded(Fact):
    pass


@dataclass(frozen=True)
class CentreManifold(Fact):
    directions: int


@dataclass(frozen=True)
class NonResonant(Fact):
    directions: int
    unknowns: tuple[str, ...]


@dataclass(frozen=True)
class Scaled(Fact):
    sizes: tuple[Expr, ...]


@dataclass(frozen=True)
class MovingCentre(Fact):
    """The unknowns are measured from a point that the user did not state."""

    variables: tuple[str, ...]
    point: tuple[Expr, ...]


@dataclass(frozen=True)
class RescaledUnknowns(Fact):
    """Unknowns that have the names of the user's variables stand for these functions of them."""

    meanings: tuple[tuple[str, Expr], ...]


@dataclass(frozen=True)
class NegativeFrequency(Fact):
    angle: str = "theta"


class Vanishing(Enum):
    """These are the answers to the question of where an averaged function vanishes identically."""

    NOWHERE = auto()
    ON_ONE_BRANCH = auto()
    PERHAPS = auto()


@dataclass(frozen=True)
class LowerOrderDecides(Fact):
    order: int
    declared: int
    vanishing: Vanishing | None
    """This is None if values were given, which an assumption would contradict."""


@dataclass(frozen=True)
class VanishesWhen(Fact):
    order: int
    conditions: tuple[Basic, ...]


# These say how the method was applied, which is the same for every question about one system.
ABOUT_THE_METHOD = TaylorExpanded, CentreManifold, NonResonant, Scaled, LowerOrderDecides


# Solutions of a forced system


@dataclass(frozen=True)
class ConstantSolution(Fact):
    zero: Mapping[str, Any] = field(hash=False)
    through: Expr | None
    """The series was seen to be constant through this power of eps.

    It is None if the solution is so exactly.
    """


@dataclass(frozen=True)
class CountsEquilibrium(Fact):
    pass


@dataclass(frozen=True)
class TimeShifts(Fact):
    shift: Expr
    groups: tuple[tuple[int, ...], ...] = ()
    """These are the numbers of the solutions that are shifts of one another, if they are known."""


# Zeros that are not isolated, or not simple


@dataclass(frozen=True)
class ZeroSet:
    """A curve or surface on which the averaged function of this order vanishes."""

    order: int
    shape: str
    equations: tuple[Expr, ...]


class Obstacle(Enum):
    """Why Lyapunov-Schmidt reduction gives no cycles."""

    DEGENERATE = auto()
    ORDER_TOO_LOW = auto()
    VANISHING = auto()


@dataclass(frozen=True)
class Reduced(Fact):
    zeros: ZeroSet
    order: int


@dataclass(frozen=True)
class NotReduced(Fact):
    zeros: ZeroSet
    obstacle: Obstacle
    declared: int


@dataclass(frozen=True)
class GapInReduction(Fact):
    zeros: ZeroSet


@dataclass(frozen=True)
class MultipleZeros(Fact):
    count: int


@dataclass(frozen=True)
class SometimesDegenerate(Fact):
    pass


# Stability


@dataclass(frozen=True)
class StabilityDecidedLater(Fact):
    order: int
    deciding: int


@dataclass(frozen=True)
class StabilityUndecided(Fact):
    """An exponent is on the imaginary axis through order `declared`, unless another cause is given."""

    count: int
    is_left_out: bool
    declared: int
    depends_on: tuple[str, ...] = ()
    is_uncertified: bool = False
    preserves_volume: bool = False


@dataclass(frozen=True)
class MultipliersDisagree(Fact):
    pass


@dataclass(frozen=True)
class ProvedFromSearch(Fact):
    """Averaging did not apply, and a numerical search gave this many orbits to prove."""

    count: int


# Samples and cases


@dataclass(frozen=True)
class AboveBound(Fact):
    bound: int


@dataclass(frozen=True)
class NoSampleAboveBound(Fact):
    bound: int


@dataclass(frozen=True)
class NoSampleOffBorder(Fact):
    counts: tuple[int, ...]


@dataclass(frozen=True)
class NoSampleFound(Fact):
    is_too_large: bool


@dataclass(frozen=True)
class CaseMayBeEmpty(Fact):
    count: int


@dataclass(frozen=True)
class LongTheorem(Fact):
    parameters: tuple[str, ...]


# Why there is no cycle, and what to try


@dataclass(frozen=True)
class NoSimpleZero(Fact):
    order: int
    positive: tuple[str, ...]


@dataclass(frozen=True)
class ZerosOnAxis(Fact):
    radius: str = "R"


@dataclass(frozen=True)
class OtherScale(Fact):
    statements: str
    count: int
    values: Mapping[str, Expr] = field(hash=False)


@dataclass(frozen=True)
class NextOrder(Fact):
    order: int
    vanishing: Vanishing


# What `solve` leaves out


@dataclass(frozen=True)
class SolvedWhereNonzero(Fact):
    polynomials: tuple[Expr, ...]


@dataclass(frozen=True)
class ComplexSolutionsLeftOut(Fact):
    count: int


@dataclass(frozen=True)
class SolutionsMayBeMissing(Fact):
    pass
