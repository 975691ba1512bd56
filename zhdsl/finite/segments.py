"""A loop of a field that switches, as segments of true solutions: multiple shooting.

A polynomial cannot follow a corner, but the integrator stops at each switching surface.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zhdsl.algebra.arithmetic.decimals import Number
from zhdsl.finite import multipliers
from zhdsl.finite.loop import Loop
from zhdsl.finite.system import System
from zhdsl.orbits import floquet
from zhdsl.orbits.field import Array, VectorField
from zhdsl.orbits.integration import Run, integrate

# With a prime number of segments, a symmetry of the orbit does not put several nodes on switching surfaces.
SEGMENTS = 11
# The integrator's own limit on the step, for a whole turn, is needlessly short for a search.
_LONGER_STEPS = 2.5


@dataclass(frozen=True, eq=False)
class ShotLoop(Loop):
    system: System

    def shares_on(self, mesh: Array) -> Array:
        return mesh[:-1, None]

    @cached_property
    def _field(self) -> VectorField:
        return self.system.field(self.value)

    def _run(self, segment: int, until: float, samples: int = 0) -> Run:
        since, share = self.mesh[segment], until - self.mesh[segment]
        turn = share * max(self.repeats, 1) / _LONGER_STEPS
        start = self.nodes[segment]
        return integrate(self._field, start, share * self.period, samples, since=since * self.period, share=turn)

    @cached_property
    def _runs(self) -> list[Run]:
        return [self._run(i, until) for i, until in enumerate(self.mesh[1:])]

    def at(self, shares: Array) -> Array:
        def point(share: float) -> Array:
            segment = min(int(np.searchsorted(self.mesh, share, "right")), len(self.nodes)) - 1
            return self._run(segment, share).end if share - self.mesh[segment] > 1e-14 else self.nodes[segment]

        return np.array(list(map(point, shares.ravel()))).reshape(*shares.shape, -1)

    @cached_property
    def path_shares(self) -> Array:
        each = 1 + 600 // SEGMENTS
        return np.interp(np.arange(len(self.nodes) * each + 1) / each, np.arange(len(self.mesh)), self.mesh)

    @cached_property
    def path(self) -> Array:
        samples = len(self.path_shares) // len(self.nodes) + 1
        runs = (self._run(i, until, samples) for i, until in enumerate(self.mesh[1:]))
        return np.concatenate([*(run.points[:-1] for run in runs), self.nodes[:1]])

    def velocities(self) -> Array:
        times = self.mesh[:-1] * self.period
        return np.array([[self._field(node, time)[0]] for node, time in zip(self.nodes, times, strict=True)])

    def linearised(self, value_step: float = 0.0) -> Array:
        ends = np.array([run.end for run in self._runs])
        by_period = np.array([self._field(run.end, run.times[-1])[0] for run in self._runs])
        by_period *= self.period * np.diff(self.mesh)[:, None]
        by_value = 0 * ends
        if value_step:
            by_value = (np.array([run.end for run in self.moved(0.0, 0.0, value_step)._runs]) - ends) / value_step
        others = np.stack([by_period, by_value, ends - np.roll(self.nodes, -1, axis=0)], axis=-1)
        return np.concatenate([np.array([run.jacobian for run in self._runs]), others], axis=-1)[:, None]

    def better_mesh(self, tolerance: float) -> Array | None:
        return None

    def multipliers(self, is_rough: bool = False) -> list[Number]:
        maps = np.array([run.jacobian for run in self._runs])
        if is_rough:
            return multipliers.of_maps(maps, self.scale, None if self.repeats else self.velocities()[:, 0], is_rough)
        even = self.on(np.linspace(0, 1, len(self.mesh)))
        return floquet.multipliers(self._field, even.nodes, self.period, list(maps))

    def waypoints(self) -> tuple[Array, float]:
        return self.mesh, 0.0
