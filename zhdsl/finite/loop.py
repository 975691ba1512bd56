"""A closed curve that is, or is about to become, a periodic orbit.

Its period is cut into intervals, and each interval holds the same number of points, of which the first is its node.
`collocation.py` and `segments.py` are the two ways of saying what the differential equation asks of those points.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from zhdsl.algebra.arithmetic.decimals import Number
from zhdsl.orbits.field import Array

# A variable that hardly moves is measured against this share of its size, and against that of the widest variable.
_OF_ITS_SIZE, _OF_THE_WIDEST = 1e-4, 1e-5
# A forced solution may be the origin itself, which has no size.
_LEAST_FORCED_SIZE = 1e-9
# Two orbits are one if they are this near. A polygon through `path` follows its curve to about a tenth of that.
_SAME = 5e-4
_PATH_POINTS = 600
_ACCURACY = 1e-9
# A loop that repeats itself does so to the accuracy of Newton's method, even near a period doubling.
_REPEATED = 1e-5
_PRIMES = (2, 3, 5, 7)


@dataclass(frozen=True, eq=False)
class Loop(ABC):
    system: Any
    mesh: Array
    """The intervals end at these shares of the period, from 0 to 1."""
    points: Array
    """They are indexed by the interval, the place within it, and the variable."""
    period: float
    value: float = 0.0
    """This is the value of the parameter that varies."""
    repeats: int = 0
    """The period is this many periods of the forcing. It is 0 if there is no forcing."""

    @abstractmethod
    def linearised(self, value_step: float = 0.0) -> Array:
        """Return Newton's correction of each point after a node, up to the next node, as an affine function.

        The last index runs over the correction of the interval's own node, those of the logarithm of the period and of
        the parameter, and the constant term. The derivative by the parameter is a difference over `value_step`.
        """

    @abstractmethod
    def at(self, shares: Array) -> Array:
        """Return the points at these shares of the period."""

    @abstractmethod
    def shares_on(self, mesh: Array) -> Array:
        """Return the share of the period at which each point lies, for a loop of this kind on that mesh."""

    @abstractmethod
    def better_mesh(self, tolerance: float) -> Array | None:
        """Return a mesh on which the error is about the tolerance, or None if the present one serves."""

    @abstractmethod
    def velocities(self) -> Array:
        """Return the field at the points."""

    @abstractmethod
    def multipliers(self, is_rough: bool = False) -> list[Number]:
        """Return the Floquet multipliers by increasing modulus, without the trivial one.

        Rough ones take less time, and are accurate only near the unit circle and outside it.
        """

    @abstractmethod
    def waypoints(self) -> tuple[Array, float]:
        """Return shares from 0 to 1, or from 1 to 0, between which a solution can be followed, and its stiffness."""

    def carried(self, change: Array, mesh: Array) -> Array:
        """Return a small change of the points, moved to another mesh."""
        own, wanted = self.shares_on(self.mesh).ravel(), self.shares_on(mesh)
        columns = change.reshape(len(own), -1).T
        return np.stack([np.interp(wanted, own, column, period=1) for column in columns], axis=-1)

    def sharpened(self) -> Self:
        """Return the orbit as accurately as its mesh allows."""
        return self

    def cleared(self, points: Array) -> Array:
        """Return the points with 0 for each coordinate that is 0 within the accuracy."""
        return np.where(np.abs(points) > _ACCURACY * np.maximum(self.scale, 1e-3 * self.scale.max()), points, 0.0)

    def on(self, mesh: Array) -> Self:
        return replace(self, mesh=mesh, points=self.at(self.shares_on(mesh)))

    def moved(self, points: Array, log_period: float, value: float) -> Self:
        """Return the loop with these changes added."""
        value += self.value
        period = self.repeats * self.system.period(value) if self.repeats else self.period * np.exp(log_period)
        return replace(self, points=self.points + points, period=float(period), value=float(value))

    @property
    def cost(self) -> int:
        """The work of one step along a branch, in units of roughly a ten-thousandth of a second."""
        return 40 + self.nodes.size * max(self.nodes.shape[1] // 2, 1)

    @property
    def nodes(self) -> Array:
        return self.points[:, 0]

    @cached_property
    def weights(self) -> Array:
        """The share of the period that each point stands for."""
        return np.diff(self.mesh)[:, None, None] / self.points.shape[1]

    @cached_property
    def mean(self) -> Array:
        return (self.weights * self.points).sum(axis=(0, 1))

    @cached_property
    def extent(self) -> Array:
        return np.ptp(self.points, axis=(0, 1))

    @cached_property
    def scale(self) -> Array:
        """The size against which a change of each variable is measured, so that the user's units do not matter."""
        sizes = np.maximum(self.extent, (1.0 if self.repeats else _OF_ITS_SIZE) * np.abs(self.mean))
        return np.maximum(sizes, max(_OF_THE_WIDEST * sizes.max(), _LEAST_FORCED_SIZE if self.repeats else 1e-300))

    @cached_property
    def path(self) -> Array:
        """Enough points to draw the loop. The last is the first."""
        return self.at(self.path_shares)

    @property
    def bounds(self) -> tuple[Array, Array]:
        """The least and the greatest value of each variable."""
        return self.path.min(axis=0), self.path.max(axis=0)

    @cached_property
    def path_shares(self) -> Array:
        count = len(self.nodes)
        steps = np.linspace(0, count, max(_PATH_POINTS * max(self.repeats, 1), 12 * count) + 1)
        return np.interp(steps, np.arange(count + 1), self.mesh)

    def distance_to(self, point: Array) -> float:
        """Return how far the point is from the loop, in the loop's scale. If forced, the point is at t = 0."""
        if self.repeats:
            return float(np.abs((self.at(np.arange(self.repeats) / self.repeats) - point) / self.scale).max(1).min())
        corners = (self.path - point) / self.scale
        sides = np.diff(corners, axis=0)
        along = np.clip(-(corners[:-1] * sides).sum(1) / np.maximum((sides**2).sum(1), 1e-300), 0, 1)
        return float(np.linalg.norm(corners[:-1] + along[:, None] * sides, axis=1).min())

    def is_same(self, other: Loop) -> bool:
        """Return whether the two are one orbit, perhaps with other starting points or whole turns of an angle apart."""
        if abs(self.period / other.period - 1) > _SAME:
            return False
        # The polygon cuts the corners of a loop that switches, so more than one point is tried.
        points, angles = other.nodes[[0] if self.repeats else [0, len(other.nodes) // 3, -2]], self.system.angles
        points[:, angles] -= 2 * np.pi * np.round((other.mean - self.mean)[angles] / (2 * np.pi))
        return bool(np.median(list(map(self.distance_to, points))) < _SAME)

    def times_run(self, accuracy: float = _REPEATED) -> int:
        """Return a prime number of times that the loop runs through one orbit, or else 1."""
        # The probes are spread in time and not along the mesh, since in a fast jump a tiny delay would part the turns.
        probes = np.array([0.031, 0.173, 0.297, 0.419])
        here = self.at(probes)
        for count in (count for count in _PRIMES if self.repeats % count == 0):
            if np.abs((self.at((probes + 1 / count) % 1) - here) / self.scale).max() < accuracy:
                return count
        return 1

    def first_part(self, count: int) -> Self:
        """Return the first of so many equal parts, as a loop of its own."""
        steps = np.linspace(0, np.interp(1 / count, self.mesh, np.arange(len(self.mesh))), len(self.mesh))
        mesh = np.interp(steps, np.arange(len(self.mesh)), self.mesh) * count
        points = self.at(self.shares_on(mesh) / count)
        return replace(self, mesh=mesh, points=points, period=self.period / count, repeats=self.repeats // count)

    def run_twice(self) -> Self:
        mesh, points = np.concatenate([self.mesh[:-1], 1 + self.mesh]) / 2, np.concatenate([self.points] * 2)
        return replace(self, mesh=mesh, points=points, period=2 * self.period, repeats=2 * self.repeats)
