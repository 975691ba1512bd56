"""Newton's method on a loop, with its period and one parameter among the unknowns.

Two equations close the system. One stops an autonomous orbit from sliding along itself. The other holds the parameter
fixed, or, along a branch, keeps the loop on a hyperplane across the branch (Keller's pseudo-arclength method).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_matrix
from scipy.sparse.linalg import splu

from zhdsl.finite.loop import Loop
from zhdsl.finite.multipliers import distance_from_one
from zhdsl.finite.system import UNDEFINED
from zhdsl.orbits.field import Array, NoOrbit

ROUGH, FINE = 1e-6, 1e-9
"""These are tolerances for a mesh. The error at its nodes is about their square."""
# The convergence is quadratic, so the error after a correction of this size is that of rounding.
_CONVERGED = 1e-7
# A longer correction, in the scale of the loop, would leave the orbit for a neighbour.
_LONGEST = 0.4
# A loop that has shrunk by this factor is on its way to an equilibrium.
_COLLAPSED = 1e-2
# The derivative by the parameter is a difference over this share of its range.
_VALUE_STEP = 1e-7
_MOST_MESHES = 6
# At a fold the error of a multiplier is the square root of that of the orbit, which is about the first of these.
_NEAR_ONE, _DOUBTFUL = 2e-7, 1e-3


@dataclass(frozen=True)
class Change:
    """A change of a loop, or a linear function of such changes."""

    points: Array
    log_period: float = 0.0
    value: float = 0.0

    def __mul__(self, factor: float) -> Change:
        return Change(self.points * factor, self.log_period * factor, self.value * factor)

    def __matmul__(self, other: Change) -> float:
        return float((self.points * other.points).sum() + self.log_period * other.log_period + self.value * other.value)

    def added_to(self, loop: Loop) -> Loop:
        return loop.moved(self.points, self.log_period, self.value)


class Linearisation:
    """The linear equations of one step, with the points inside the intervals eliminated."""

    def __init__(self, loop: Loop, across: Change | None = None, width: float = 0.0) -> None:
        """A correction is to be a zero of `across`. The parameter varies over a range of this `width`, or is fixed."""
        count, _, size = loop.points.shape
        self._size, total = size, count * size
        # The difference is taken away from 0, where the domain of a parameter tends to end.
        self._maps = maps = loop.linearised(np.copysign(_VALUE_STEP * width, loop.value))
        if not np.isfinite(maps).all():
            raise NoOrbit("the orbit leaves the domain of the field")
        nothing = np.zeros_like(loop.points)
        sliding = Change(nothing, 1.0) if loop.repeats else Change(loop.weights * loop.velocities() / loop.scale**2)
        borders = np.array([self._condensed(sliding), self._condensed(across or Change(nothing, 0.0, 1.0))])
        self._border_sizes = np.abs(borders[:, :-1]).max(axis=1)
        borders /= self._border_sizes[:, None]
        self._constants = np.concatenate([maps[:, -1, :, -1].ravel(), borders[:, -1]])
        # Each row has the entries of its own node, of the period and the parameter, and -1 at the next node.
        own = np.arange(total)
        columns = np.empty((total, size + 3), dtype=int)
        columns[:, :size] = (own // size * size)[:, None] + np.arange(size)
        columns[:, size:-1], columns[:, -1] = [total, total + 1], (own + size) % total
        entries = maps[:, -1].reshape(total, -1).copy()
        entries[:, -1] = -1
        # The transpose is factored, since its two dense columns come last and so fill nothing in.
        starts = np.concatenate([np.arange(total + 1) * (size + 3), total * (size + 3) + (total + 2) * np.arange(1, 3)])
        indices = np.concatenate([columns.ravel(), np.tile(np.arange(total + 2), 2)])
        try:
            self._factors = splu(csc_matrix((np.concatenate([entries, borders[:, :-1]], axis=None), indices, starts)))
        except RuntimeError:
            raise NoOrbit("the equations of the orbit are singular") from None

    def _condensed(self, function: Change) -> Array:
        """Return a linear function's coefficients of the nodes, the period and the parameter, and its constant."""
        inner = np.einsum("ikv,ikvc->ic", function.points[:, 1:], self._maps[:, :-1])
        others = inner[:, self._size :].sum(axis=0) + np.array([function.log_period, function.value, 0])
        return np.concatenate([(function.points[:, 0] + inner[:, : self._size]).ravel(), others])

    def _solved(self, right_side: Array, constant: float) -> Change:
        solution = self._factors.solve(right_side, "T")
        if not np.isfinite(solution).all():
            raise NoOrbit("the equations of the orbit are singular")
        nodes = solution[:-2].reshape(-1, self._size)
        inner = np.einsum("ikvc,ic->ikv", self._maps[:, :-1, :, : self._size], nodes)
        inner += self._maps[:, :-1, :, self._size :] @ np.array([*solution[-2:], constant])
        return Change(np.concatenate([nodes[:, None], inner], axis=1), *map(float, solution[-2:]))

    def correction(self) -> Change:
        return self._solved(-self._constants, 1.0)

    def tangent(self) -> Change:
        """Return the direction of the branch, at which `across` is 1."""
        right_side = np.zeros(len(self._constants))
        right_side[-1] = 1 / self._border_sizes[-1]
        return self._solved(right_side, 0.0)

    def null_direction(self) -> Change:
        """Return the change that the equations hardly notice, if they are nearly singular: one inverse iteration."""
        return self._solved(np.random.default_rng(0).normal(size=len(self._constants)), 0.0)


def corrected(
    guess: Loop, across: Change | None = None, width: float = 0.0, steps: int = 16
) -> tuple[Loop, Linearisation, int]:
    """Return the orbit near the guess and on its mesh, the last linear equations, and the number of steps taken."""
    loop, lengths = guess, []
    try:
        for step in range(1, steps + 1):
            equations = Linearisation(loop, across, width)
            change = equations.correction()
            # A variable that hardly moves on the guess may have far to go, so the widest one limits the step.
            reach = max(np.abs(change.points).max() / loop.scale.max(), abs(change.log_period))
            lengths.append(max(np.abs(change.points / loop.scale).max(), reach, abs(change.value) / (width or 1)))
            longest = _LONGEST * (3 if loop.repeats else 1)
            loop = (change * (longest / max(reach, longest))).added_to(loop)
            if lengths[-1] < _CONVERGED:
                return loop, equations, step
            if not loop.repeats and loop.extent.max() < _COLLAPSED * guess.extent.max():
                raise NoOrbit("the search slides to an equilibrium")
            if not 1 / 4 < loop.period / guess.period < 4 or (across and step > 2 and lengths[-1] > lengths[-3]):
                break
    except (*UNDEFINED, np.linalg.LinAlgError):
        raise NoOrbit("the orbit leaves the domain of the field") from None
    raise NoOrbit("Newton's method does not converge")


def resolved(loop: Loop, tolerance: float) -> Loop:
    """Return an orbit again, on a mesh that is fitted to it."""
    for _ in range(_MOST_MESHES):
        if (mesh := loop.better_mesh(tolerance)) is None:
            break
        loop = corrected(loop.on(mesh))[0]
    return loop


def orbit_near(guess: Loop, steps: int = 16) -> Loop:
    """Return the orbit near the guess, run once."""
    loop = resolved(corrected(guess, steps=steps)[0], ROUGH)
    while (count := loop.times_run()) > 1:
        loop = resolved(corrected(loop.first_part(count))[0], ROUGH)
    return loop


def is_isolated(orbit: Loop) -> bool:
    """Return whether the orbit has no multiplier 1, as far as floats can tell."""
    distance = distance_from_one(orbit.multipliers(is_rough=True))
    if not _NEAR_ONE < distance < _DOUBTFUL:
        return distance > _NEAR_ONE
    # Towards a double orbit Newton's method only creeps, and each further step brings the multiplier nearer to 1.
    further = corrected(corrected(resolved(orbit.sharpened(), FINE))[0])[0]
    return abs(distance_from_one(further.multipliers(is_rough=True)) / distance - 1) < 0.1
