"""Periodic orbits of a numerical vector field, by multiple shooting.

The orbit is cut into segments, and Newton's method closes all the gaps at once. No segment magnifies errors much, so
unstable orbits are found as well as stable ones (Stoer and Bulirsch, Introduction to Numerical Analysis, ch. 7).

>>> def smooth(time, point):
...     x, y = point
...     pull = 1 - x * x - y * y
...     slope = [[pull - 2 * x * x, -1 - 2 * x * y], [1 - 2 * x * y, pull - 2 * y * y]]
...     return np.array([x * pull - y, y * pull + x]), np.array(slope)
>>> round(float(shoot(Field(lambda sides: smooth), np.array([[1.1, 0.0]]), 6.0).period), 6)
6.283185
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import mpmath
import numpy as np
from scipy.linalg import block_diag

from zhdsl.algebra.arithmetic.decimals import Number
from zhdsl.orbits import floquet
from zhdsl.orbits.field import Array, Field, NoOrbit
from zhdsl.orbits.integration import TOLERANCE, integrate

_ROUGH_TOLERANCE = 1e-8
_NEWTON_STEPS = 20
_MOST_SEGMENTS = 200
_GROWTH_PER_SEGMENT = 2.0


@dataclass(frozen=True)
class PeriodicOrbit:
    field: Field
    nodes: Array
    """Points at equal steps of time, the first on the section."""
    period: float
    flows: list[Array]
    """The flow's Jacobian from each node to the next."""
    residual: float

    @cached_property
    def multipliers(self) -> list[Number]:
        """Without the trivial one of an autonomous field."""
        return floquet.multipliers(self.field, self.nodes, self.period, self.flows)

    @cached_property
    def rough_multipliers(self) -> list[Number]:
        """Cheaper, and all of them; those near 0 are only noise."""
        return floquet.eigenvalues_of_product(self.flows)

    @property
    def least_gap(self) -> float:
        """Between 1 and a multiplier that is not the trivial one, roughly."""
        gaps = sorted(abs(multiplier - 1) for multiplier in self.rough_multipliers)
        return float(gaps[1 if self.field.period is None else 0])

    def runs(self, samples: int) -> list[Array]:
        """The points at equal times from each node to the next, both included."""
        (count, size), step = self.nodes.shape, self.period / len(self.nodes)
        return [integrate(self.field, self.nodes[i], step, samples, since=i * step)[:, :size] for i in range(count)]

    def trace(self, samples: int) -> Array:
        """About so many points, at equal times through one period."""
        runs = self.runs(samples // len(self.nodes) + 2)
        return np.concatenate([*(run[:-1] for run in runs), runs[-1][-1:]])


def size_of(field: Field, points: Array) -> float:
    """What an orbit's errors are measured by. A forced solution may be the origin itself."""
    return max(float(np.abs(points).max()), 0.0 if field.period is None else 1.0)


def segments_for(field: Field, point: Array, period: float) -> int:
    """Enough that no segment magnifies errors much."""
    growth = np.linalg.eigvals(field(point)[1]).real.max() * period
    return int(np.clip(np.ceil(growth / _GROWTH_PER_SEGMENT), 1, _MOST_SEGMENTS))


def nodes_for(orbit: PeriodicOrbit) -> Array:
    """The orbit's nodes, with more between them if its multipliers have grown."""
    count = len(orbit.nodes)
    growth = float(mpmath.log(max(map(abs, orbit.rough_multipliers)) + 1))
    parts = int(np.clip(np.ceil(growth / _GROWTH_PER_SEGMENT / count), 1, 8))
    if parts == 1 or count * parts > _MOST_SEGMENTS:
        return orbit.nodes
    return np.concatenate([run[:-1] for run in orbit.runs(parts + 1)])


def shoot(field: Field, guess: Array, period: float, rough: bool = False) -> PeriodicOrbit:
    """Newton's method on the nodes `guess`.

    For an autonomous field the period is sought too, and the second coordinate of the first node stays fixed.
    A `rough` orbit is only a stepping stone, and takes a fraction of the time.
    """
    nodes = np.array(guess, dtype=float)
    is_autonomous = field.period is None
    first_period = period = field.period or period
    count, size = nodes.shape
    scale = size_of(field, nodes)
    tolerance = _ROUGH_TOLERANCE if rough else TOLERANCE
    misses = []
    for _ in range(_NEWTON_STEPS):
        time = period / count
        runs = [integrate(field, node, time, tolerance=tolerance, since=i * time) for i, node in enumerate(nodes)]
        ends = np.array([run[-1, :size] for run in runs])
        flows = [run[-1, size:].reshape(size, size) for run in runs]
        gaps = (ends - np.roll(nodes, -1, axis=0)).ravel()
        matrix = block_diag(*flows) - np.roll(np.eye(count * size), size, axis=1)
        if is_autonomous:
            matrix[:, 1] = np.concatenate([field(end)[0] for end in ends]) * first_period / count
        uncertainty = tolerance * max(scale, 1) / max(np.linalg.svd(matrix, compute_uv=False)[-1], 1e-300)
        if uncertainty > 1e-2 * scale:
            raise NoOrbit("the return map cannot be told from the identity in double precision; try a larger eps")
        step = np.linalg.solve(matrix, -gaps)
        if np.abs(step).max() < max(100 * tolerance * scale, uncertainty / 10) or np.abs(gaps).max() < 1e-14 * scale:
            if is_autonomous:
                _check_winding(np.concatenate([run[:, :2] for run in runs]), scale)
            return PeriodicOrbit(field, nodes, period, flows, float(np.abs(gaps).max()))
        step *= min(1, 0.3 * scale / np.abs(step).max())
        if is_autonomous:
            period = period + step[1] * first_period
            step[1] = 0
        nodes += step.reshape(count, size)
        misses.append(np.abs(gaps).max())
        if not first_period / 3 < period < first_period * 3 or (len(misses) > 4 and misses[-1] > misses[-4] / 2):
            break
    raise NoOrbit("Newton's method does not converge")


def _check_winding(plane: Array, scale: float) -> None:
    offsets = plane - (plane.max(axis=0) + plane.min(axis=0)) / 2
    if np.abs(offsets).max() < 1e-6 * scale:
        raise NoOrbit("the search slides to an equilibrium")
    angles = np.unwrap(np.arctan2(offsets[:, 1], offsets[:, 0]))
    if abs(round((angles[-1] - angles[0]) / (2 * np.pi))) > 1:
        raise NoOrbit("the orbit found turns more than once")
