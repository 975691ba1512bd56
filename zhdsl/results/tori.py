"""The answers of `find tori` and `verify tori`, and the facts that only they state."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TYPE_CHECKING

from zhdsl.results.base import Answer
from zhdsl.results.facts import Fact

if TYPE_CHECKING:
    from sympy import Basic, Expr


@dataclass(frozen=True, kw_only=True)
class Torus:
    zero: Mapping[str, Expr]
    """These are the unknowns of the cycle that sheds the torus, at eps = 0."""
    critical: tuple[Expr, ...]
    """These are the coefficients of eps^0, eps^1, ... of the parameter's critical value."""
    exists_if: tuple[Basic, ...] = ()
    stability: str = "undecided"
    stability_if: Mapping[str, tuple[Basic, ...]] = field(default_factory=dict)
    """If the stability depends on the parameters, this says when the torus is stable and when it is repelling."""
    side: str | None = None
    """The torus exists `above` or `below` the critical value. Without this and `side_if`, no torus is claimed."""
    side_if: Mapping[str, tuple[Basic, ...]] = field(default_factory=dict)
    lyapunov: Expr | None = None
    """This is the first term of l in r' = alpha r + l r^3, with |theta| as time and r the size of `amplitude_of`."""
    lyapunov_order: int | None = None
    speed: Expr | None = None
    """This is the first term of the derivative of alpha by the parameter."""
    speed_order: int | None = None
    amplitude_of: Expr | None = None


@dataclass(frozen=True, kw_only=True)
class Tori(Answer):
    kind = "tori"
    parameter: str
    tori: tuple[Torus, ...]
    root: int = 1
    """The series are in powers of eps^(1/root)."""
    is_complete: bool = True
    """This is False if a remark names a place at which a further torus may be born."""


@dataclass(frozen=True, kw_only=True)
class NumericalTorus:
    status: str
    """The status is `confirmed` or `not found`."""
    zero: Mapping[str, float]
    """These are the unknowns of the cycle around which the torus was sought."""
    reason: str = ""
    size: Mapping[str, float] = field(default_factory=dict)
    """This is half the width of the torus's curve on the section, in each variable."""
    rotation_number: float | None = None
    """This is the part of a turn around the curve that one return makes, between 0 and 1/2."""
    residual: float | None = None
    stability: str = "undecided"


@dataclass(frozen=True, kw_only=True)
class TorusVerification(Answer):
    kind = "torus_verification"
    tori: tuple[NumericalTorus, ...]
    suggestion: Mapping[str, Expr] | None = None
    """If no torus was found here, this is a nearby value of one parameter at which one was."""


class NoTorusCause(Enum):
    ONE_UNKNOWN = auto()
    NO_CYCLE = auto()
    NO_CROSSING = auto()


@dataclass(frozen=True)
class NoTorus(Fact):
    cause: NoTorusCause
    parameter: str


class UnexaminedCause(Enum):
    NOT_SIMPLE = auto()
    """Two exponents sum to zero at a zero that is not simple."""
    NOT_SEPARATED = auto()
    """A curve or a surface of zeros has a point at which the motion across it is not faster than that along it."""
    NON_RESONANT = auto()
    """The real part of a pair that is not in resonance with the forcing vanishes to first order."""
    HYPERBOLIC = auto()
    """Directions that were removed as hyperbolic have an imaginary pair."""
    EDGE = auto()
    """A critical value tends to the edge of the assumptions as eps goes to 0."""


@dataclass(frozen=True)
class Unexamined(Fact):
    """A torus may be born at a place where the method does not look."""

    cause: UnexaminedCause
    parameter: str
    where: tuple[Basic, ...]
    """These are the equations for the parameter. If there are none, every value is meant."""
    declared: int


@dataclass(frozen=True)
class NeutralPair(Fact):
    """Two exponents sum to zero for all values of the parameter, through the declared order."""

    declared: int


@dataclass(frozen=True)
class NotTransversal(Fact):
    parameter: str
    value: Expr


@dataclass(frozen=True)
class PairUndecided(Fact):
    parameter: str
    value: Expr
    declared: int


@dataclass(frozen=True)
class LyapunovDecidedLater(Fact):
    declared: int
    deciding: int


@dataclass(frozen=True)
class TorusUndecided(Fact):
    declared: int
    has_lyapunov: bool
    """If the Lyapunov coefficient is known, it is the sign of another exponent that is missing."""
