"""The segments of a switching surface on which a solution stays at rest, as a block does under dry friction.

In Filippov's sense, a point of a surface is an equilibrium if a convex combination of the fields on its two sides
vanishes there. As the weight of the combination goes from 0 to 1, its zero traces a curve. That curve usually crosses
the surface at isolated points, but it may also run within it, and is then a whole segment of equilibria.
"""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from zhdsl.orbits.field import Array, VectorField

# The end of a segment that leaves its surface is then found to within 1/64 of the curve, which is enough for a picture.
_WEIGHTS = np.linspace(0, 1, 65)
# From a neighbouring weight, Newton's method needs only a few steps. The first start may be far away.
_NEWTON_STEPS = 30
# An odd number of starts, evenly spaced along the diagonal, has the origin among them.
_STARTS = 5
# Coordinates are of size 1, so this is far above the rounding errors and far below what a picture shows.
_NEGLIGIBLE = 1e-9
# Points that are closer than this are drawn as one.
_SAME_POINT = 1e-6


def sticking_segments(field: VectorField, dimension: int, reach: float) -> list[Array]:
    """Return each segment that Newton's method finds near the origin, as an array of its points within `reach`."""
    if field.holds_time:
        return []
    found: list[Array] = []
    # The origin may be a singular point, and a system may rest at several places along the axis of its rotation.
    for start in np.linspace(-reach / 2, reach / 2, _STARTS)[:, None] * np.ones(dimension):
        for surface in range(len(field.surfaces)):
            for segment in _segments_from(field, surface, start, reach):
                if not any(lies_on(segment[len(segment) // 2], other) for other in found):
                    found.append(segment)
    return found


def lies_on(point: Array, segment: Array) -> bool:
    """Say whether the point is as close to one of the segment's points as these are to each other."""
    spacing = np.linalg.norm(np.diff(segment, axis=0), axis=1).max()
    return bool(np.linalg.norm(segment - point, axis=1).min() <= spacing)


def _segments_from(field: VectorField, surface: int, start: Array, reach: float) -> Iterator[Array]:
    zeros = []
    for weight in _WEIGHTS:
        zero = _zero_of_combination(field, surface, weight, start)
        start = start if zero is None else zero
        is_kept = zero is not None and np.abs(zero).max() < reach
        zeros.append(zero if is_kept and abs(field.surfaces[surface].level(0.0, zero)) < _NEGLIGIBLE else None)
    for is_on_surface, run in groupby(zeros, lambda zero: zero is not None):
        if is_on_surface and np.ptp(points := np.array(list(run)), axis=0).max() > _SAME_POINT:
            yield points


def _zero_of_combination(field: VectorField, surface: int, weight: float, point: Array) -> Array | None:
    try:
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                sides = field.sides(point, 0.0, np.zeros(len(point)))
                above, below = (
                    field.piece_at(0.0, (*sides[:surface], s, *sides[surface + 1 :]))(0.0, point) for s in (1, -1)
                )
                velocity, slope = (weight * a + (1 - weight) * b for a, b in zip(above, below, strict=True))
                if np.abs(velocity).max() < _NEGLIGIBLE / 1000:
                    return point
                point = point - np.linalg.solve(slope, velocity)
    except (np.linalg.LinAlgError, ArithmeticError, ValueError, TypeError):
        pass
    return None
