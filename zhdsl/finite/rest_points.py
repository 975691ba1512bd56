"""The equilibria of an autonomous system that Newton's method finds from seeded points."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from zhdsl.finite.system import UNDEFINED, System
from zhdsl.orbits.field import Array, VectorField

# Nothing is known of the user's units, so the starts have all these sizes.
_SIZES, _STARTS_PER_SIZE = (0.1, 1.0, 10.0, 100.0), 12
_NEWTON_STEPS = 40
# A periodic field, or a line of equilibria, has no end of them. Those nearest to the origin are kept.
_MOST = 9
# At a multiple equilibrium Newton's method gets only a few digits.
_SAME = 1e-5


def equilibrium_near(field: VectorField, point: Array) -> Array | None:
    try:
        for _ in range(_NEWTON_STEPS):
            velocity, slope = field(point)
            if not velocity.any():
                return point
            step = np.linalg.solve(slope, velocity)
            length, size = np.abs(step).max(), np.abs(point).max()
            point = point - step * min(1, 3 * (1 + size) / length)
            if length < 1e-11 * size + 1e-14:
                return point
    except (*UNDEFINED, np.linalg.LinAlgError):
        return None
    return point if length < _SAME * 1e-2 * (1 + size) else None


def equilibria(system: System, value: float, hints: Iterable[Array] = ()) -> list[Array]:
    """Return the equilibria, those nearest to the origin first. An angle is taken between -pi and pi."""
    field, random = system.field(value), np.random.default_rng(0)
    starts = [np.zeros(system.dimension), *hints]
    for size in _SIZES:
        # Many models live where all their variables are positive.
        points = size * random.normal(size=(_STARTS_PER_SIZE, system.dimension))
        starts += [*points[::2], *np.abs(points[1::2])]
    found: list[Array] = []
    for start in starts:
        if (point := equilibrium_near(field, start)) is not None and np.abs(point).max() < 1e8:
            point = point.copy()
            point[system.angles] -= 2 * np.pi * np.ceil(point[system.angles] / (2 * np.pi) - 0.5 - _SAME)
            point[np.abs(point) < 1e-14] = 0.0
            if not any(is_same(point, other) for other in found):
                found.append(point)
    return sorted(found, key=lambda point: float(np.abs(point).max()))[:_MOST]


def is_same(point: Array, other: Array) -> bool:
    return bool(np.abs(point - other).max() < _SAME * (np.abs(point).max() + 1e-2))


def eigenvalues_at(field: VectorField, point: Array) -> tuple[Array, Array]:
    """Return the eigenvalues and the eigenvectors of the linear part, or zeros where it does not exist."""
    try:
        return tuple(np.linalg.eig(field(point)[1]))
    except (*UNDEFINED, np.linalg.LinAlgError):
        return np.zeros(len(point)), np.eye(len(point))
