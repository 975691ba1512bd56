"""Periodic orbits of a numerical vector field, by multiple shooting.

The orbit is cut into segments, and Newton's method closes all the gaps at once. No segment magnifies errors much, so
unstable orbits are found as well as stable ones (Stoer and Bulirsch, Introduction to Numerical Analysis, ch. 7).

>>> def smooth(time, point):
...     x, y = point
...     pull = 1 - x * x - y * y
...     slope = [[pull - 2 * x * x, -1 - 2 * x * y], [1 - 2 * x * y, pull - 2 * y * y]]
...     return np.array([x * pull - y, y * pull + x]), np.array(slope)
>>> from zhdsl.averaging.phase import PolarAngle
>>> round(float(shoot(VectorField(lambda sides: smooth, PolarAngle()), np.array([[1.1, 0.0]]), 6.0).period), 6)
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
from zhdsl.orbits.field import Array, NoOrbit, VectorField
from zhdsl.orbits.integration import TOLERANCE, Run, integrate

# An orbit that is only a stepping stone needs to be no more accurate than the next guess.
_ROUGH_TOLERANCE = 1e-8
# Newton's method converges within a handful of steps once it is near, and damped steps bring it near.
_NEWTON_STEPS = 20
# The matrix of Newton's method is dense, and grows with the square of this number.
_MOST_SEGMENTS = 200
# A segment may magnify errors by e to this power, which costs about one digit.
_GROWTH_PER_SEGMENT = 2.0


@dataclass(frozen=True)
class PeriodicOrbit:
    field: VectorField
    period: float
    segments: list[Run]
    """They take equal times, and the first starts on the section."""
    residual: float

    @cached_property
    def nodes(self) -> Array:
        """The points at which the segments start."""
        return np.array([segment.points[0] for segment in self.segments])

    @cached_property
    def multipliers(self) -> list[Number]:
        """The Floquet multipliers, without the trivial ones."""
        flows = [segment.jacobian for segment in self.segments]
        return floquet.multipliers(self.field, self.nodes, self.period, flows)

    @cached_property
    def rough_multipliers(self) -> list[Number]:
        """All the multipliers, by a cheaper route on which those near 0 are only noise."""
        return floquet.eigenvalues_of_product([segment.jacobian for segment in self.segments])

    @property
    def least_gap(self) -> float:
        """Roughly the least distance from 1 to a multiplier that is not trivial."""
        gaps = sorted(abs(multiplier - 1) for multiplier in self.rough_multipliers)
        return float(gaps[len(self.field.phase.normals(len(gaps)))])

    def runs(self, samples: int) -> list[Array]:
        """Return the points at equal times from each node to the next, both included."""
        step = self.period / len(self.nodes)
        return [integrate(self.field, node, step, samples, since=i * step).points for i, node in enumerate(self.nodes)]

    def trace(self, samples: int) -> Array:
        """Return about so many points, at equal times through one period."""
        runs = self.runs(samples // len(self.nodes) + 2)
        return np.concatenate([*(run[:-1] for run in runs), runs[-1][-1:]])


def size_of(field: VectorField, points: Array) -> float:
    """Return the size against which the errors of an orbit through these points are measured."""
    return max(float(np.abs(points).max()), field.phase.least_size)


def segments_for(field: VectorField, point: Array, period: float) -> int:
    """Return a number of segments so large that none of them magnifies errors much."""
    growth = np.linalg.eigvals(field(point)[1]).real.max() * period
    return int(np.clip(np.ceil(growth / _GROWTH_PER_SEGMENT), 1, _MOST_SEGMENTS))


def nodes_for(orbit: PeriodicOrbit) -> Array:
    """Return the orbit's nodes, with more between them if its multipliers have grown."""
    count = len(orbit.nodes)
    growth = float(mpmath.log(max(map(abs, orbit.rough_multipliers)) + 1))
    parts = int(np.clip(np.ceil(growth / _GROWTH_PER_SEGMENT / count), 1, 8))
    if parts == 1 or count * parts > _MOST_SEGMENTS:
        return orbit.nodes
    return np.concatenate([run[:-1] for run in orbit.runs(parts + 1)])


def shoot(field: VectorField, guess: Array, period: float, rough: bool = False) -> PeriodicOrbit:
    """Find a periodic orbit by Newton's method, from the nodes `guess`.

    Where an orbit can slide along itself, its first node is held on the section, and its period is sought instead.
    A `rough` orbit is only a stepping stone, and takes a fraction of the time.
    """
    nodes = np.array(guess, dtype=float)
    first_period = period = field.phase.return_time(period)
    count, size = nodes.shape
    normals = np.reshape(field.phase.normals(size), (-1, size))
    scale = size_of(field, nodes)
    tolerance = _ROUGH_TOLERANCE if rough else TOLERANCE
    misses = []
    for _ in range(_NEWTON_STEPS):
        time = period / count
        nodes[0] -= normals.T @ (normals @ nodes[0])
        runs = [integrate(field, node, time, tolerance=tolerance, since=i * time) for i, node in enumerate(nodes)]
        gaps = (np.array([run.end for run in runs]) - np.roll(nodes, -1, axis=0)).ravel()
        matrix = _bordered_jacobian(field, runs, normals, first_period / count)
        uncertainty = tolerance * max(scale, 1) / max(np.linalg.svd(matrix, compute_uv=False)[-1], 1e-300)
        if uncertainty > 1e-2 * scale:
            raise NoOrbit("the return map cannot be told from the identity in double precision; try a larger eps")
        step = np.linalg.solve(matrix, np.concatenate([-gaps, np.zeros(len(normals))]))
        if np.abs(step).max() < max(100 * tolerance * scale, uncertainty / 10) or np.abs(gaps).max() < 1e-14 * scale:
            _check_turns(field, runs, scale)
            return PeriodicOrbit(field, period, runs, float(np.abs(gaps).max()))
        # A long step would leave the cycle for a neighbour, so it is damped.
        step *= min(1, 0.3 * scale / np.abs(step).max())
        period = period + step[count * size :].sum() * first_period
        nodes = nodes + step[: count * size].reshape(count, size)
        misses.append(np.abs(gaps).max())
        if not first_period / 3 < period < first_period * 3 or (len(misses) > 4 and misses[-1] > misses[-4] / 2):
            break
    raise NoOrbit("Newton's method does not converge")


def _bordered_jacobian(field: VectorField, runs: list[Run], normals: Array, time: float) -> Array:
    """Return the derivative of the gaps and of the section's equations, by the nodes and by the period."""
    size, total = normals.shape[1], len(runs) * normals.shape[1]
    by_nodes = block_diag(*(run.jacobian for run in runs)) - np.roll(np.eye(total), size, axis=1)
    velocities = np.concatenate([field(run.end, run.times[-1])[0] for run in runs])
    by_period = np.reshape(field.phase.slides(velocities * time), (-1, total)).T
    section = np.zeros((len(normals), total + len(normals)))
    section[:, :size] = normals
    return np.vstack([np.hstack([by_nodes, by_period]), section])


def _check_turns(field: VectorField, runs: list[Run], size: float) -> None:
    turns = field.phase.turns(np.concatenate([run.points for run in runs]).tolist(), size)
    if turns != 1:
        raise NoOrbit("the orbit found turns more than once" if turns else "the search slides to an equilibrium")
