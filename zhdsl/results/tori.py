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
    """The cycle that sheds it, at eps = 0."""
    critical: tuple[Expr, ...]
    """The coefficients of eps^0, eps^1, ... of the parameter's critical value."""
    exists_if: tuple[Basic, ...] = ()
    stability: str = "undecided"
    stability_if: Mapping[str, tuple[Basic, ...]] = field(default_factory=dict)
    """If it depends on the parameters: when it is stable, and when repelling. Otherwise it is a saddle."""
    side: str | None = None
    """`above` or `below` the critical value."""
    side_if: Mapping[str, tuple[Basic, ...]] = field(default_factory=dict)
    lyapunov: Expr | None = None
    """The first term of l in r' = alpha r + l r^3, for the amplitude r of `amplitude_of`, with theta as time."""
    lyapunov_order: int | None = None
    speed: Expr | None = None
    """The first term of the derivative of alpha by the parameter."""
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
    """False if the declared order leaves open whether there are more."""


@dataclass(frozen=True, kw_only=True)
class NumericalTorus:
    status: str
    """`confirmed` or `not found`."""
    zero: Mapping[str, float]
    """The cycle around which it was sought."""
    reason: str = ""
    size: Mapping[str, float] = field(default_factory=dict)
    """Half the width of its curve on the section, in each variable."""
    rotation_number: float | None = None
    """The turns around the curve in one return."""
    residual: float | None = None
    stability: str = "undecided"


@dataclass(frozen=True, kw_only=True)
class TorusVerification(Answer):
    kind = "torus_verification"
    tori: tuple[NumericalTorus, ...]
    suggestion: Mapping[str, Expr] | None = None
    """If there is no torus here, a nearby value of one parameter at which one was found."""


class NoTorusCause(Enum):
    ONE_UNKNOWN = auto()
    NO_CYCLE = auto()
    NO_CROSSING = auto()


@dataclass(frozen=True)
class NoTorus(Fact):
    cause: NoTorusCause
    parameter: str


@dataclass(frozen=True)
class NeutralPair(Fact):
    """Two exponents sum to zero for all values, through this order."""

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
    """If so, it is another exponent that is not known."""
