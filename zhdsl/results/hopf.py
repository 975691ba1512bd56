"""The answer of `find hopf points`, and the facts that only it states."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING

from zhdsl.results.base import Answer
from zhdsl.results.facts import Fact

if TYPE_CHECKING:
    from fractions import Fraction

    from sympy import Basic, Expr

SUPERCRITICAL, SUBCRITICAL, DEGENERATE = "supercritical", "subcritical", "degenerate"
ABOVE, BELOW = "above", "below"


class Degeneracy(StrEnum):
    """This says why Hopf's theorem is not applied at a point that has an imaginary pair."""

    LYAPUNOV_ZERO = "lyapunov coefficient zero"
    TANGENTIAL = "tangential"
    """The real part of the pair has the derivative 0."""
    ZERO_EIGENVALUE = "zero eigenvalue"
    DOUBLE_HOPF = "double hopf"
    OTHER_PAIRS = "other pairs"
    """Other eigenvalues sum to zero, and it is not known whether they are imaginary."""
    TOO_LARGE = "too large"
    """The Lyapunov coefficient was given up for its size."""


@dataclass(frozen=True, kw_only=True)
class HopfDecimals:
    critical: float
    frequency: float
    equilibrium: tuple[float, ...]
    period: float
    lyapunov: float | None = None
    speed: float | None = None
    amplitudes: tuple[float, ...] | None = None
    """Each variable's amplitude is this times the square root of the parameter's distance from its critical value."""


@dataclass(frozen=True, kw_only=True)
class HopfPoint:
    """The exact fields are None for a point that is only enclosed, and `decimal` is None while parameters are free."""

    equilibrium: tuple[Expr, ...] | None = None
    critical: Expr | None = None
    frequency_squared: Expr | None = None
    period: Expr | None = None
    equations: tuple[Basic, ...] = ()
    """An unknown that has no closed form stands for itself, and each real solution of these equations is a point."""
    exists_if: tuple[Basic, ...] = ()
    provided: tuple[Basic, ...] = ()
    """Where one of these fails, the point may be degenerate, and nothing is claimed of its cycle."""
    type: str | None = None
    """This is `supercritical`, `subcritical`, `degenerate` or `undecided`, or None if `type_if` decides."""
    type_if: Mapping[str, tuple[Basic, ...]] = field(default_factory=dict)
    degeneracy: Degeneracy | None = None
    side: str | None = None
    """The cycle exists `above` or `below` the critical value."""
    side_if: Mapping[str, tuple[Basic, ...]] = field(default_factory=dict)
    stability: str = "undecided"
    stability_if: Mapping[str, tuple[Basic, ...]] = field(default_factory=dict)
    """If the stability depends on the parameters, this says when the cycle is stable and when it is repelling."""
    lyapunov: Expr | None = None
    """This is l in r' = alpha r + l r^3, for the amplitude r of the variable `amplitude_of`."""
    focus_order: int | None = None
    focus_quantity: Expr | None = None
    """If l is 0, these are the order and the value of the first Lyapunov quantity that is not, if one was found."""
    is_centre: bool = False
    """This is true if the equilibrium is proved to be a centre at the critical value."""
    speed: Expr | None = None
    """This is the derivative of alpha by the parameter."""
    amplitude: Expr | None = None
    """This is r on the cycle, to leading order, as a function of the parameter."""
    amplitude_of: str | None = None
    decimal: HopfDecimals | None = None
    enclosure: tuple[Fraction, Fraction] | None = None
    """The critical value is proved to lie in this interval."""


@dataclass(frozen=True, kw_only=True)
class Hopf(Answer):
    kind = "hopf"
    order: int = 0
    """No averaged function takes part in this answer."""
    parameter: str
    variables: tuple[str, ...]
    points: tuple[HopfPoint, ...]
    is_complete: bool = True
    """This is False if the search was numerical, or a remark names a place at which there may be further points."""
    equilibrium: tuple[Expr, ...] | None = None
    """This is the declared equilibrium, if the search kept to it."""


@dataclass(frozen=True)
class SearchedNumerically(Fact):
    curves: int
    function: Expr | None
    """This function makes the equations transcendental. If there is none, they were too large to solve exactly."""


@dataclass(frozen=True)
class Unproved(Fact):
    """A pair seems to be imaginary at these values, but the point is not a simple solution of its equations."""

    values: Mapping[str, float]


@dataclass(frozen=True)
class OnlyTheOrigin(Fact):
    """The other equilibria have no exact form, and free parameters rule out a numerical search."""

    free: tuple[str, ...]


@dataclass(frozen=True)
class LastingPair(Fact):
    """A pair is imaginary along a whole curve of equilibria."""

    parameter: str
    has_zero: bool


@dataclass(frozen=True)
class NoPairThere(Fact):
    """Two real eigenvalues sum to zero at these values, which other programs may list among the Hopf points."""

    parameter: str
    values: tuple[Expr | float, ...]
    are_zero: bool


@dataclass(frozen=True)
class ChosenParameter(Fact):
    parameter: str
    others: tuple[str, ...]


@dataclass(frozen=True)
class Nearest(Fact):
    """The user has named a point, and the answer has only the Hopf points nearest to it."""

    typed: Mapping[str, Expr]
    is_close: bool
    is_exact: bool = False


@dataclass(frozen=True)
class Refined(Fact):
    """A point that was declared in decimals has been replaced by the true one nearby."""

    values: Mapping[str, Expr]
    has_parameters: bool
