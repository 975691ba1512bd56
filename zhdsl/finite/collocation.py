"""A loop of a smooth field, as polynomials that satisfy the equation at the Gauss points of each interval.

This is the method of AUTO (Doedel, Keller and Kernevez, 1991). It is implicit, so stiff and unstable orbits cost no
more than others, and the field is evaluated at all the points at once.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev, legendre

from zhdsl.algebra.arithmetic.decimals import Number
from zhdsl.finite import multipliers
from zhdsl.finite.loop import Loop
from zhdsl.finite.system import SmoothField
from zhdsl.orbits.field import Array, NoOrbit

# The error at the nodes has twice this order. With an even degree, no real rate makes an interval's equations singular.
DEGREE = 6
LEAST_INTERVALS, _MOST_INTERVALS = 10, 1500
# Over an interval whose length times the fastest rate is this, the Jacobian of the flow is right to 1e-9, or to 1e-6.
_FINE_REACH, _ROUGH_REACH = 2.0, 3.2
# These many pieces take a few seconds, and a few hundredths of a second.
_MOST_PIECES, _MOST_ROUGH_PIECES = 20_000, 1000
_AGREED = 1e-4
# Between two waypoints an error grows by e to this power at most, and an explicit method takes a few hundred steps.
_GROWTH, _STIFFNESS = 2.0, 500.0

_PLACES = -np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)
_GAUSS, _GAUSS_WEIGHTS = legendre.leggauss(DEGREE)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_PLACES, DEGREE))
_VALUES = chebyshev.chebvander(_GAUSS, DEGREE) @ _TO_CHEBYSHEV
_DERIVATIVES = 2 * chebyshev.chebvander(_GAUSS, DEGREE - 1) @ chebyshev.chebder(_TO_CHEBYSHEV)


def shares_on(mesh: Array, places: Array = _PLACES[:-1]) -> Array:
    return mesh[:-1, None] + np.diff(mesh)[:, None] * (places + 1) / 2


def _closed(points: Array) -> Array:
    """Give each interval the next node as its last point."""
    return np.concatenate([points, np.concatenate([points[1:, :1], points[:1, :1]])], axis=1)


@dataclass(frozen=True, eq=False)
class CollocatedLoop(Loop):
    system: SmoothField

    def shares_on(self, mesh: Array) -> Array:
        return shares_on(mesh)

    @cached_property
    def _coefficients(self) -> Array:
        return _TO_CHEBYSHEV @ _closed(self.points)

    def at(self, shares: Array) -> Array:
        interval = np.clip(np.searchsorted(self.mesh, shares, "right") - 1, 0, len(self.nodes) - 1)
        places = 2 * (shares - self.mesh[interval]) / np.diff(self.mesh)[interval] - 1
        return np.einsum("...k,...kv->...v", chebyshev.chebvander(places, DEGREE), self._coefficients[interval])

    def carried(self, change: Array, mesh: Array) -> Array:
        return replace(self, points=change).at(shares_on(mesh))

    def velocities(self) -> Array:
        return self.system.velocities(shares_on(self.mesh) * self.period, self.points, self.value)

    @cached_property
    def _at_gauss(self) -> tuple[Array, Array]:
        return shares_on(self.mesh, _GAUSS), _VALUES @ _closed(self.points)

    @cached_property
    def _slopes(self) -> Array:
        """The Jacobian of the field at the Gauss points, with the length of each interval as the unit of time."""
        shares, points = self._at_gauss
        lengths = self.period * np.diff(self.mesh)[:, None, None, None]
        slopes = lengths * self.system.slopes(shares * self.period, points, self.value)
        if not np.isfinite(slopes).all():
            raise NoOrbit("the orbit leaves the domain of the field")
        return slopes

    def linearised(self, value_step: float = 0.0) -> Array:
        count, _, size = self.points.shape
        shares, points = self._at_gauss

        def advance(change: float) -> Array:
            value = self.value + change
            period = self.repeats * (self.system.period(value) or 0.0) or self.period
            return period * np.diff(self.mesh)[:, None, None] * self.system.velocities(shares * period, points, value)

        advances = advance(0.0)
        by_value = (advance(value_step) - advances) / value_step if value_step else 0 * advances
        misses = advances - _DERIVATIVES @ (_closed(self.points) - self.points[:, :1])
        matrix = _DERIVATIVES[:, None, :, None] * np.eye(size)[:, None, :]
        matrix = matrix - self._slopes[:, :, :, None, :] * _VALUES[:, None, :, None]
        matrix = matrix.reshape(count, DEGREE * size, -1)
        others = np.stack([advances, by_value, misses], axis=-1).reshape(count, -1, 3)
        solved = np.linalg.solve(matrix[:, :, size:], np.concatenate([-matrix[:, :, :size], others], axis=-1))
        return solved.reshape(count, DEGREE, size, size + 3)

    def better_mesh(self, tolerance: float) -> Array | None:
        # The last Chebyshev coefficient bounds the error, and goes with the length of the interval to the degree.
        errors = np.abs(self._coefficients[:, -1] / self.scale).max(axis=1)
        lengths = np.diff(self.mesh)
        parts = (errors / tolerance) ** (1 / DEGREE)
        # A coefficient may vanish by chance, so the neighbours have a say.
        parts = np.maximum.reduce([parts, np.roll(parts, 1) / 2, np.roll(parts, -1) / 2, LEAST_INTERVALS * lengths])
        if parts.max() < 1.4 and parts.mean() > 0.5:
            return None
        total = np.concatenate([[0], np.cumsum(parts)])
        if total[-1] > _MOST_INTERVALS:
            raise NoOrbit("the orbit has too many sharp turns to be resolved")
        return np.interp(np.linspace(0, total[-1], int(1.1 * total[-1]) + 2), total, self.mesh)

    @cached_property
    def _rates(self) -> Array:
        """The eigenvalues of the field at three points of each interval, times the interval's length."""
        return np.linalg.eigvals(self._slopes[:, [0, DEGREE // 2, -1]]).reshape(len(self.nodes), -1)

    def _divided(self, parts: Array) -> Array:
        """Return the mesh with each interval cut into at least so many equal parts."""
        ends = np.concatenate([[0], np.cumsum(np.maximum(np.ceil(parts), 1))])
        return np.interp(np.arange(ends[-1] + 1), ends, self.mesh)

    @property
    def _log_volume(self) -> float:
        """By Liouville's formula this is the logarithm of the multipliers' product, however stiff the orbit is."""
        return float((np.einsum("ijvv->ij", self._slopes) @ _GAUSS_WEIGHTS).sum() / 2)

    def multipliers(self, is_rough: bool = False) -> list[Number]:
        if self.points.shape[-1] == (1 if self.repeats else 2):
            return [multipliers.exponential(self._log_volume)]
        parts = np.abs(self._rates).max(axis=1) / (_ROUGH_REACH if is_rough else _FINE_REACH)
        if is_rough:
            # On longer pieces a fast direction still shrinks or grows as it should, though by too little.
            return self._on_pieces(parts * min(1, _MOST_ROUGH_PIECES / max(parts.sum(), 1)), is_rough)
        if parts.sum() <= _MOST_PIECES:
            return self._on_pieces(parts)
        # One direction may be left unresolved, since the product gives its multiplier. Two meshes must then agree.
        slower = np.sort(np.abs(self._rates).reshape(len(parts), 3, -1))[:, :, -2].max(axis=1) / _FINE_REACH
        if slower.sum() <= _MOST_PIECES:
            parts = np.maximum(slower, np.minimum(parts, _MOST_PIECES / 4 / len(parts)))
            first, second = (multipliers.completed(self._on_pieces(k * parts), self._log_volume) for k in (1, 1.5))
            if all(abs(a / b - 1) < _AGREED for a, b in zip(first, second, strict=True)):
                return second
        raise NoOrbit("it is too stiff for its multipliers to be found")

    def _on_pieces(self, parts: Array, is_rough: bool = False) -> list[Number]:
        fine = self.on(self._divided(parts)) if parts.max() > 1 else self
        velocities = None if self.repeats else fine.velocities()[:, 0]
        return multipliers.of_maps(fine.linearised()[:, -1, :, : len(self.scale)], self.scale, velocities, is_rough)

    def waypoints(self) -> tuple[Array, float]:
        forwards, backwards = (np.maximum(sign * self._rates.real, 0).max(axis=1) for sign in (1, -1))
        stiffness = np.abs(self._rates).max(axis=1)
        # A very stiff orbit is followed by an implicit method, which needs no further waypoints.
        for_steps = stiffness / _STIFFNESS * min(1, _MOST_INTERVALS / max(stiffness.sum() / _STIFFNESS, 1))
        growth = min(forwards, backwards, key=np.sum)
        if growth.sum() > _MOST_PIECES:
            raise NoOrbit("the orbit is too unstable, in both directions of time, to be checked")
        shares = self._divided(np.maximum(growth / _GROWTH, for_steps))
        return shares if growth is forwards else shares[::-1], float(stiffness.sum())
