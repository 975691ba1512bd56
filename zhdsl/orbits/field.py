"""A vector field in floats. It may depend on time, and may switch between smooth pieces."""

from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from zhdsl.averaging.phase import Phase

Array = Any
Piece = Callable[[float, Array], tuple[Array, Array]]
"""A smooth piece gives the velocity and its Jacobian, at a time and a point. Coordinates are of size 1."""

# A point on a surface belongs to the zone that it is in after this time. It is far above the error of a crossing.
_MOMENT = 1e-10
# Two times that differ by less than this share of the period are one time, rounded in two ways.
_ROUNDING = 1e-13


class NoOrbit(Exception):
    """The search failed, for the reason in its message."""


class NoCrossing(NoOrbit):
    """An orbit meets a switching surface, and does not cross it."""


@dataclass(frozen=True)
class Surface:
    name: str
    level: Callable[[float, Array], float]
    """This function of the time and the point changes its sign on the surface."""
    gradient: Callable[[float, Array], tuple[float, Array]]
    """This gives the level's derivatives by the time and by the point."""


@dataclass(frozen=True)
class Timetable:
    """The switches that depend on time alone. Their times are known beforehand, so that no step can miss one."""

    ends: Sequence[float] = (inf,)
    """The stretches of one period end at these times."""
    signs: Sequence[tuple[int, ...]] = ((),)
    """On each stretch, the switching functions of time have these signs."""

    def stretch_at(self, time: float) -> tuple[tuple[int, ...], float]:
        """Return the signs that hold just after this time, and the time until which they hold."""
        if len(self.ends) == 1:
            return self.signs[0], inf
        period = self.ends[-1]
        periods, rest = divmod(time + _ROUNDING * period, period)
        index = bisect(self.ends, rest)
        return self.signs[index], periods * period + self.ends[index]


@dataclass(frozen=True)
class VectorField:
    piece: Callable[[tuple[int, ...]], Piece]
    """This gives the smooth piece for the signs of the timetable, followed by the sides of the surfaces."""
    phase: Phase
    surfaces: Sequence[Surface] = ()
    timetable: Timetable = Timetable()
    holds_time: bool = False
    """Where the velocity moves with time, a point at which it vanishes need not be an equilibrium."""

    def __call__(self, point: Array, time: float = 0.0) -> tuple[Array, Array]:
        return self.piece_at(time, self.sides(point, time))(time, point)

    def piece_at(self, time: float, sides: tuple[int, ...]) -> Piece:
        return self.piece(self.timetable.stretch_at(time)[0] + sides)

    def sides(self, point: Array, time: float, velocity: Array | None = None) -> tuple[int, ...]:
        """Return the side of each surface on which an orbit through the point goes on."""
        if not self.surfaces:
            return ()
        if velocity is None:
            velocity = self.piece_at(time, self.sides(point, time, np.zeros(len(point))))(time, point)[0]
        levels = (surface.level(time + _MOMENT, point + _MOMENT * velocity) for surface in self.surfaces)
        return tuple(1 if level >= 0 else -1 for level in levels)

    def across(self, point: Array, time: float = 0.0) -> Array:
        """Return orthonormal rows that span the directions across a periodic orbit through the point."""
        slides = self.phase.slides(self(point, time)[0])
        return np.linalg.svd(np.array([*slides, np.zeros(len(point))]))[2][len(slides) :]
