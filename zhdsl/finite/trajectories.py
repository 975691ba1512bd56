"""Solutions that are followed cheaply, only to see where they go, and the guesses of orbits that are cut from them."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np
from scipy.integrate import LSODA
from scipy.interpolate import CubicSpline

from zhdsl.finite import collocation
from zhdsl.finite.collocation import CollocatedLoop
from zhdsl.finite.loop import Loop
from zhdsl.finite.segments import SEGMENTS, ShotLoop
from zhdsl.finite.system import UNDEFINED, System
from zhdsl.orbits.field import Array

# A solution that has grown by this factor has left the region of the cycles for good.
_ESCAPE = 1e5
# What has become of a solution is judged after every so many steps.
_BATCH = 50
# A solution is at rest if a batch of steps moves it by this many times the tolerance.
_AT_REST = 30
# The steps of the integrator are a good mesh. A polynomial of collocation spans about this many of them.
_STEPS_PER_INTERVAL = 5
_MOST_GUESSED_INTERVALS = 500
# A forced solution may rest between two pulses, and the steps must not pass over the next.
_STEPS_PER_FORCING = 16


class Fate(Enum):
    GOES_ON = auto()
    RESTS = auto()
    ESCAPES = auto()
    """It grows without bound, or leaves the domain of the field."""
    SLIDES = auto()
    """It is caught on a switching surface."""


class Follower:
    """One solution, followed step by step with LSODA, which turns to an implicit method where the field is stiff."""

    def __init__(
        self, system: System, value: float, start: Array, size: float, until: float = np.inf, tolerance: float = 1e-7
    ) -> None:
        """`size` is that of the motion which is expected. `until` is negative to go back in time."""
        self._system, self._size, self._tolerance = system, size, tolerance
        self._reach = _ESCAPE * max(size, np.abs(start).max(), 1)
        self._period = system.period(value)
        self.fate = Fate.GOES_ON
        self.times, self.points = [0.0], [start]
        longest = self._period / _STEPS_PER_FORCING if self._period else np.inf
        # LSODA fits its first step to the end of the time, which must therefore be finite.
        end = float(np.clip(until, -1e12, 1e12))
        rate = self._guarded(system.rate(value))
        first = min(1e-6 * size / (np.abs(rate(0.0, start)).max() or 1), 1e-6, abs(end))
        self.solver = LSODA(rate, 0.0, start, end, first, 0.0, longest, rtol=tolerance, atol=tolerance * size / 100)

    def _guarded(self, rate: Callable[[float, Array], list[float]]) -> Callable[[float, Array], Array]:
        def guarded(time: float, point: Array) -> Array:
            try:
                return np.array(rate(time, point), dtype=float)
            except UNDEFINED:
                self.fate = Fate.ESCAPES
                return np.zeros(len(point))

        return guarded

    def steps(self, most: int) -> Iterator[Array]:
        """Yield the point after each further step, until the fate is known or the time is up."""
        solver = self.solver
        for _ in range(most):
            if solver.status != "running" or self.fate is not Fate.GOES_ON:
                return
            if solver.step() is not None or solver.t == self.times[-1] or self.fate is not Fate.GOES_ON:
                is_caught = not self._system.is_smooth and np.abs(solver.y).max() < self._reach / 100
                self.fate = Fate.SLIDES if is_caught and self.fate is Fate.GOES_ON else Fate.ESCAPES
                return
            self.times.append(solver.t)
            self.points.append(solver.y)
            if len(self.times) % _BATCH == 0:
                self.fate = self._judged()
            yield solver.y

    def _judged(self) -> Fate:
        last = np.array(self.points[-3 * _BATCH :])
        if not np.abs(last).max() < self._reach:
            return Fate.ESCAPES
        if len(last) < 3 * _BATCH:
            return Fate.GOES_ON
        elapsed = abs(self.times[-1] - self.times[-3 * _BATCH])
        moved = np.ptp(last, axis=0).max() / (np.abs(last).max() + self._size / 100)
        if not self._system.is_smooth and moved < 1e-3 and elapsed < 1e-3 * abs(self.times[-1]) + 1e-4:
            return Fate.SLIDES
        return Fate.RESTS if moved < _AT_REST * self._tolerance else Fate.GOES_ON

    def run(self, most: int) -> Trajectory:
        """Take up to so many further steps, and return the solution so far."""
        for _ in self.steps(most):
            pass
        return self.so_far()

    def so_far(self) -> Trajectory:
        order = slice(None, None, 1 if self.times[-1] >= 0 else -1)
        return Trajectory(np.array(self.times[order]), np.array(self.points[order]))


@dataclass(frozen=True, eq=False)
class Trajectory:
    times: Array
    """They increase, even if the solution was followed backwards."""
    points: Array

    @cached_property
    def at(self) -> CubicSpline:
        return CubicSpline(self.times, self.points)

    def loop(self, system: System, value: float, since: float, until: float, repeats: int = 0) -> Loop:
        """Return the part between these times as a loop, with its gap spread evenly along it."""
        inside = self.times[(since < self.times) & (self.times < until)]
        gap = self.at(until) - self.at(since)
        if system.is_smooth:
            count = np.clip(len(inside) // _STEPS_PER_INTERVAL, collocation.LEAST_INTERVALS, _MOST_GUESSED_INTERVALS)
            steps = (np.concatenate([[since], inside, [until]]) - since) / (until - since)
            mesh = np.interp(np.linspace(0, len(steps) - 1, count + 1), np.arange(len(steps)), steps)
            shares = collocation.shares_on(mesh)
        else:
            mesh = np.linspace(0, 1, SEGMENTS * max(repeats, 1) + 1)
            # A piece tends to start at a corner, and a node on a switching surface would have two velocities.
            shares = mesh[:-1, None] + (0 if repeats else 0.37 * mesh[1])
        points = self.at(since + shares * (until - since)) - shares[..., None] * gap
        kind = CollocatedLoop if system.is_smooth else ShotLoop
        return kind(system, mesh, points, float(until - since), value, repeats)


@contextmanager
def quietly() -> Iterator[None]:
    """Silence overflows and failed steps. A search expects them, and looks at what comes out."""
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        yield
