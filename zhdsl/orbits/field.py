"""A vector field in floats. It may depend on time, and may switch between smooth pieces."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

Array = Any
Piece = Callable[[float, Array], tuple[Array, Array]]
"""The velocity and its Jacobian, at a time and a point. Coordinates are of size 1."""

# A point on a surface belongs to the zone that it is in after this time.
_MOMENT = 1e-10


class NoOrbit(Exception):
    """The search failed, for the reason in its message."""


class NoCrossing(NoOrbit):
    """An orbit meets a switching surface, and does not cross it."""


@dataclass(frozen=True)
class Surface:
    name: str
    level: Callable[[float, Array], float]
    """It changes its sign on the surface."""
    gradient: Callable[[float, Array], tuple[float, Array]]
    """Of the level: by time, and by the point."""


@dataclass(frozen=True)
class Field:
    piece: Callable[[tuple[int, ...]], Piece]
    """For these sides of the surfaces."""
    surfaces: Sequence[Surface] = ()
    period: float | None = None
    """That of the solutions which are sought, if the field depends on time."""

    def __call__(self, point: Array, time: float = 0.0) -> tuple[Array, Array]:
        return self.piece(self.sides(point, time))(time, point)

    def sides(self, point: Array, time: float, velocity: Array | None = None) -> tuple[int, ...]:
        """Of the surfaces, on which an orbit through the point goes on."""
        if not self.surfaces:
            return ()
        if velocity is None:
            velocity = self.piece(self.sides(point, time, np.zeros(len(point))))(time, point)[0]
        levels = (surface.level(time + _MOMENT, point + _MOMENT * velocity) for surface in self.surfaces)
        return tuple(1 if level >= 0 else -1 for level in levels)
