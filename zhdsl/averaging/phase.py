"""The phase theta: what cuts an orbit into turns.

A phase says where the section theta = 0 lies, how one return to it is recognised, and how long that takes. Shooting,
the Floquet multipliers and the proofs ask it these things, and so they serve every class of systems alike.

A state is a list of the unknowns and then any removed directions. A point is a list of scaled coordinates. The
methods use only sums, products and quotients, so their numbers may be floats, arrays, SymPy expressions or jets.

>>> PolarAngle().point([2, 5], cos=0, sin=1)
[0, 2, 5]
>>> PolarAngle().state([2, 0, 5])
[2, 5]
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import atan2, remainder, tau
from typing import Any

import sympy as sp

from zhdsl.algebra.arithmetic.trigonometry import ANGLE
from zhdsl.averaging.model import TIME

# An orbit that is this much smaller than its distance from the origin is an equilibrium, as far as floats can tell.
POINTLIKE = 1e-6


@dataclass(frozen=True)
class TimeShift:
    """The forcing repeats after `time`, sooner than the solutions do, so a solution's shift is a solution too."""

    time: sp.Expr
    image: tuple[sp.Expr, ...]
    """These are the unknowns after that time, at eps = 0."""


class Phase(ABC):
    """Unless a phase says otherwise, theta does not depend on the point, and so a state is a whole point."""

    clock: sp.Symbol
    """An orbit is written as a function of this symbol."""
    rate: sp.Expr
    """Theta is `rate` times the clock."""
    own_rate: sp.Expr
    """This is the part of theta' that comes from the passing of time alone, whatever the state does."""
    period: sp.Expr | None
    """This is the time of one return if it is the same for all orbits, and otherwise None."""
    switches: tuple[sp.Expr, ...] = ()
    """These are the times within one period at which the field jumps, whatever the state."""
    shift: TimeShift | None = None
    admits_constants: bool
    """This says whether a solution that stands still returns to the section, and so counts."""
    centre_is_solution: bool = False
    """This says whether the origin of the coordinates is such a solution."""
    least_size: float
    """The errors of an orbit are measured against its size, but against no less than this."""
    extra_axes: tuple[str, ...]
    """A picture with too few variables takes these as axes."""

    def at(self, values: Mapping[sp.Symbol, sp.Expr]) -> Phase:
        """Return this phase with numbers for eps and the parameters."""
        return self

    @abstractmethod
    def return_time(self, guess: float) -> float:
        """Return the time of one return. The guess stands where that depends on the orbit."""

    def point(self, state: Sequence[Any], cos: Any, sin: Any) -> list[Any]:
        """Return the point that has this state, at the theta with this cosine and sine."""
        return list(state)

    def state(self, point: Sequence[Any]) -> list[Any]:
        """Return the state of a point on the section."""
        return list(point)

    def rates(self, state: Sequence[Any], velocity: Sequence[Any], cos: Any, sin: Any) -> tuple[list[Any], Any]:
        """Return the rates of the state, and the part of theta' that comes from the velocity of the point."""
        return list(velocity), velocity[0] * 0

    def radii(self, state: Sequence[Any]) -> list[Any]:
        """Return the entries of the state that must stay positive for theta to have a meaning."""
        return []

    def steady_velocity(self, point: Sequence[Any], frequency: Any) -> list[Any]:
        """Return the velocity that keeps the state fixed while theta grows at this frequency."""
        return [0 for _ in point]

    @abstractmethod
    def normals(self, dimension: int) -> list[list[float]]:
        """Return the vectors whose products with a point vanish on the section."""

    @abstractmethod
    def slides(self, velocity: Any) -> list[Any]:
        """Return the directions in which a point of a periodic orbit can move and still lie on a periodic orbit.

        There is one for each normal of the section, and each gives a trivial multiplier 1.
        """

    @abstractmethod
    def turns(self, path: Sequence[Sequence[float]], size: float) -> int:
        """Return how often a closed path of about this size returns to the section. An equilibrium may give 0."""


@dataclass(frozen=True)
class PolarAngle(Phase):
    """Theta is the angle of the first two coordinates, and the first unknown is their radius."""

    clock = ANGLE
    rate = sp.S.One
    own_rate = sp.S.Zero
    period = None
    admits_constants = False
    least_size = 0.0
    extra_axes = ()

    def return_time(self, guess: float) -> float:
        return guess

    def point(self, state: Sequence[Any], cos: Any, sin: Any) -> list[Any]:
        radius, *rest = state
        return [radius * cos, radius * sin, *rest]

    def state(self, point: Sequence[Any]) -> list[Any]:
        return [point[0], *point[2:]]

    def rates(self, state: Sequence[Any], velocity: Sequence[Any], cos: Any, sin: Any) -> tuple[list[Any], Any]:
        first, second, *rest = velocity
        return [first * cos + second * sin, *rest], (second * cos - first * sin) / state[0]

    def radii(self, state: Sequence[Any]) -> list[Any]:
        return [state[0]]

    def steady_velocity(self, point: Sequence[Any], frequency: Any) -> list[Any]:
        return [-frequency * point[1], frequency * point[0], *(0 for _ in point[2:])]

    def normals(self, dimension: int) -> list[list[float]]:
        return [[float(i == 1) for i in range(dimension)]]

    def slides(self, velocity: Any) -> list[Any]:
        return [velocity]

    def turns(self, path: Sequence[Sequence[float]], size: float) -> int:
        # The angle is taken around the middle of the path, since at a larger eps it may drift off the axis.
        xs, ys = [point[0] for point in path], [point[1] for point in path]
        if max(max(xs) - min(xs), max(ys) - min(ys)) < 2 * POINTLIKE * size:
            return 0
        middle_x, middle_y = (max(xs) + min(xs)) / 2, (max(ys) + min(ys)) / 2
        angles = [atan2(y - middle_y, x - middle_x) for x, y in zip(xs, ys, strict=True)]
        swept = sum(remainder(after - before, tau) for before, after in pairwise(angles))
        return max(abs(round(swept / tau)), 1)


@dataclass(frozen=True, kw_only=True)
class ForcingTime(Phase):
    """Theta is a multiple of the time, and the section is t = 0. Every time here may move with eps."""

    rate: sp.Expr
    period: sp.Expr
    switches: tuple[sp.Expr, ...] = ()
    shift: TimeShift | None = None
    centre_is_solution: bool = False

    clock = TIME
    admits_constants = True
    # A solution may be the origin itself.
    least_size = 1.0
    extra_axes = (TIME.name,)

    @property
    def own_rate(self) -> sp.Expr:
        return self.rate

    def at(self, values: Mapping[sp.Symbol, sp.Expr]) -> ForcingTime:
        switches = tuple(time.xreplace(values) for time in self.switches)
        return replace(self, rate=self.rate.xreplace(values), period=self.period.xreplace(values), switches=switches)

    def return_time(self, guess: float) -> float:
        return abs(float(self.period))

    def normals(self, dimension: int) -> list[list[float]]:
        return []

    def slides(self, velocity: Any) -> list[Any]:
        return []

    def turns(self, path: Sequence[Sequence[float]], size: float) -> int:
        return 1
