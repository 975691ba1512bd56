"""The answers that describe each cycle: those of `list`, `expand` and `verify`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from zhdsl.results.base import Answer

if TYPE_CHECKING:
    from fractions import Fraction

    from sympy import Basic, Expr


@dataclass(frozen=True, kw_only=True)
class Cycle:
    zero: Mapping[str, Any]
    """The unknowns are floats, or closed forms where parameters are free."""
    stability: str
    exact: Mapping[str, Expr] | None = None
    enclosure: Mapping[str, tuple[Fraction, Fraction]] | None = None
    eigenvalues: tuple[complex, ...] = ()
    """These are the eigenvalues of the Jacobian of the deciding function."""
    exists_if: tuple[Basic, ...] = ()
    stable_if: tuple[Basic, ...] = ()
    undecided_if: tuple[Basic, ...] = ()
    """This is where the stability is undecided, if it is so for some values and not for others."""


@dataclass(frozen=True, kw_only=True)
class Cycles(Answer):
    kind = "cycles"
    cycles: tuple[Cycle, ...]
    degenerate: bool = False
    undecided: int = 0
    """If a kind of cycle was asked for, this many more may exist whose stability is undecided."""


@dataclass(frozen=True, kw_only=True)
class OrbitPiece:
    start: Expr
    end: Expr
    orbit: Mapping[str, Sequence[Expr]]


@dataclass(frozen=True, kw_only=True)
class OrbitSeries:
    zero: Mapping[str, Expr]
    orbit: Mapping[str, Sequence[Expr]]
    """This gives each variable's coefficients of eps^0, eps^1, ..., as functions of theta, or of t if it is forced."""
    period: Sequence[Expr]
    exists_if: tuple[Basic, ...] = ()
    pieces: tuple[OrbitPiece, ...] = ()
    """If the field switches, these give the orbit between each two switches. `orbit` joins them with `heaviside`."""


@dataclass(frozen=True, kw_only=True)
class Expansion(Answer):
    kind = "expansion"
    cycles: tuple[OrbitSeries, ...]
    root: int = 1
    """The series are in powers of eps^(1/root)."""
    undecided: int = 0
    """If a kind of cycle was asked for, this many more may exist whose stability is undecided."""


@dataclass(frozen=True, kw_only=True)
class Orbit:
    status: str
    """The status is `confirmed` or `not found`."""
    zero: Mapping[str, float]
    predicted_stability: str
    point: tuple[float, ...] = ()
    period: float | None = None
    multipliers: tuple[complex, ...] = ()
    residual: float | None = None
    distance: float | None = None
    """This is the distance between `point` and the point that the series predicts."""
    stability: str = "undecided"
    """This is the stability that the multipliers show."""
    agrees: bool = True
    """This is False when the multipliers contradict the predicted stability."""
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class Verification(Answer):
    kind = "verification"
    variables: tuple[str, ...]
    cycles: tuple[Orbit, ...]
