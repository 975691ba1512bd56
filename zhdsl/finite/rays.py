"""In the plane, every cycle surrounds an equilibrium. So the displacement along a ray from it shows the cycles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from zhdsl.finite.loop import Loop
from zhdsl.finite.system import System
from zhdsl.finite.trajectories import Follower, Trajectory
from zhdsl.orbits.field import Array

# The ray is oblique, since switching surfaces and invariant lines tend to lie along the axes.
_ALONG, _ACROSS = np.array([0.96, 0.28]), np.array([-0.28, 0.96])
_RATIO = 1.45
# Each pass halves the intervals in which a zero may hide. This many part two cycles that are 0.3% apart.
_PASSES, _MOST_RADII = 7, 160
_NARROWEST = 1.002
# At each tolerance, a smaller relative displacement than the noise may be the integrator's error.
_TOLERANCE, _NOISE = 1e-10, 1e-7
_ROUGH_TOLERANCE, _ROUGH_NOISE = 1e-7, 2e-4
# One turn of a relaxation cycle takes about a thousand steps.
_MOST_STEPS = 2500
# A solution whose first variable has turned back this often is circling something else.
_MOST_REVERSALS = 8


@dataclass(frozen=True)
class _Return:
    displacement: float
    """It is relative, between -1 and 1, and positive if the solution moves outwards as time goes on."""
    span: tuple[float, float]
    trajectory: Trajectory
    time: float
    """It is negative if the solution was followed backwards."""


class Ray:
    def __init__(self, system: System, value: float, centre: Array, nearest: float, farthest: float) -> None:
        self._system, self._value, self._centre = system, value, centre
        count = int(np.log(farthest / nearest) / np.log(_RATIO)) + 2
        self._returns: dict[float, _Return | None] = {}
        radii = np.geomspace(nearest, farthest, count)
        # The radii are taken from both ends in turn, so that each solution clears as much of the ray as it can.
        for radius in np.column_stack([radii, radii[::-1]]).ravel()[:count].tolist():
            if not any(low < radius < high for low, high in self._cleared()):
                self._returns[radius] = self._either_way(radius)
        for _ in range(_PASSES):
            for radius in self._doubtful()[: max(_MOST_RADII - len(self._returns), 0)]:
                self._returns[radius] = self._either_way(radius)

    def _either_way(self, radius: float) -> _Return | None:
        found = self._return(radius, 1, _ROUGH_TOLERANCE) or self._return(radius, -1, _ROUGH_TOLERANCE)
        if found and abs(found.displacement) < _ROUGH_NOISE:
            return self._return(radius, 1 if found.time > 0 else -1, _TOLERANCE)
        return found

    def _cleared(self) -> list[tuple[float, float]]:
        """No solution crosses a cycle, so none lies between a point and its return."""
        return [found.span for found in self._returns.values() if found]

    def _gap(self, inner: float, outer: float) -> tuple[float, float]:
        """Return the part of the interval between two radii that is not cleared."""
        low = max([inner, *(high for low, high in self._cleared() if low <= inner)])
        return low, min([outer, *(low for low, high in self._cleared() if high >= outer)])

    def _return(self, radius: float, direction: int, tolerance: float) -> _Return | None:
        centre = self._centre
        start = centre + radius * _ALONG
        # The integrator's error is relative to the distance from the origin, and not from the centre.
        tolerance = max(tolerance * radius / (radius + np.abs(centre).max()), 1e-13)
        follower = Follower(self._system, self._value, start, radius, direction * np.inf, tolerance)
        sense = height = heading = 0.0
        (across_x, across_y), level = _ACROSS.tolist(), float(_ACROSS @ centre)
        reversals, last = 0, float(start[0])
        for point in follower.steps(_MOST_STEPS):
            x, y = point.tolist()
            before, height = height, across_x * x + across_y * y - level
            sense = sense or height
            if sense * before < 0 <= sense * height:
                step = follower.solver.dense_output()
                low, high = follower.times[-2:]
                if sense * _ACROSS @ (step(low) - centre) < 0 <= sense * _ACROSS @ (step(high) - centre):
                    high = brentq(lambda t, at=step: _ACROSS @ (at(t) - centre), low, high, xtol=1e-13 * abs(high))
                if (reached := _ALONG @ (step(high) - centre)) > 0:
                    span = min(radius, reached), max(radius, reached)
                    return _Return(direction * (reached - radius) / (reached + radius), span, follower.so_far(), high)
            reversals += heading * (x - last) < 0
            heading, last = x - last, x
            if reversals > _MOST_REVERSALS:
                break
        return None

    def _displacements(self) -> tuple[Array, Array]:
        """Return the radii in their order, and the displacements, with NaN where no solution returns."""
        radii = sorted(self._returns)
        return np.array(radii), np.array([r.displacement if (r := self._returns[x]) else np.nan for x in radii])

    def _doubtful(self) -> list[float]:
        """Return a radius inside each interval where the displacement is small beside its changes, or ends."""
        radii, moves = self._displacements()
        changes = np.pad(np.nan_to_num(np.abs(np.diff(moves))), 1)
        nearby = np.maximum.reduce([changes[:-2], changes[1:-1], changes[2:]])
        is_small = (np.minimum(np.abs(moves[:-1]), np.abs(moves[1:])) < nearby) & (nearby > _NOISE)
        ends = np.isnan(moves[:-1]) != np.isnan(moves[1:])
        gaps = (self._gap(radii[i], radii[i + 1]) for i in np.flatnonzero(is_small | ends))
        return [float(np.sqrt(low * high)) for low, high in gaps if high > _NARROWEST * low]

    def guesses(self) -> Iterator[Loop]:
        """Yield a loop for each change of sign, followed in the direction of time in which it attracts."""
        radii, moves = self._displacements()
        clear = [(radius, move) for radius, move in zip(radii, moves, strict=True) if not abs(move) <= _NOISE]
        for (inner, first), (outer, second) in pairwise(clear):
            if first * second < 0:
                radius = np.clip(inner + (outer - inner) * first / (first - second), *sorted(self._gap(inner, outer)))
                if found := self._return(float(radius), 1 if first > 0 else -1, _ROUGH_TOLERANCE):
                    yield found.trajectory.loop(self._system, self._value, min(found.time, 0.0), max(found.time, 0.0))

    @property
    def is_centre(self) -> bool:
        """Whether nearly all the solutions that return close up."""
        moves = np.abs(self._displacements()[1])
        closed = (moves <= _NOISE).sum()
        return bool(closed > 4 and closed > 4 * (moves > _NOISE).sum())

    @property
    def touches(self) -> bool:
        """Whether the displacement comes down to 0 between two stretches of one sign, as at a double cycle."""
        moves = self._displacements()[1]
        lows = (i for i in range(3, len(moves) - 3) if abs(moves[i]) <= np.abs(moves[i - 3 : i + 4]).min())
        around = (moves[i - 3 : i + 4] * np.sign(moves[i - 3]) for i in lows)
        return any(m.min() > -_NOISE and min(m[0], m[-1]) > max(8 * m[3], 10 * _NOISE) for m in around)
