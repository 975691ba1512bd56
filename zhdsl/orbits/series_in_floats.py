"""Exact series at a numerical eps."""

import numpy as np

from zhdsl.algebra.arithmetic.auxiliary import auxiliaries
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.trigonometry import COS, SIN, THETA
from zhdsl.averaging.return_map import SeriesOrbit
from zhdsl.orbits.field import Array


def floats(values: list[Frac], eps: float, angles: Array = 0.0, **others: Array) -> Array:
    """Return series in eps at given values of theta and of `others`. The last index is that of the series."""
    at = {EPS: eps, THETA: angles, COS: np.cos(angles), SIN: np.sin(angles), **others}
    at |= {name: float(name.expression) for name in auxiliaries(variables_of(values)) if name.expression.is_number}
    columns = [value.num.evaluate(at, float) / value.den.evaluate(at, float) for value in values]
    return np.stack(np.broadcast_arrays(*columns, angles, *others.values())[: len(values)], axis=-1)


def points_of(orbit: SeriesOrbit, eps: float, shares: Array = 0.0) -> Array:
    """Return the points of an orbit in the user's variables, after these shares of the period of theta."""
    ends = floats([arc.end for arc in orbit.arcs], eps)
    angles = np.asarray(shares) * ends[-1]
    points = floats(orbit.arcs[0].position, eps, angles)
    for start, arc in zip(ends, orbit.arcs[1:], strict=False):
        points = np.where((angles > start)[..., None], floats(arc.position, eps, angles), points)
    return points
