"""A loop of a field that switches, as segments of true solutions: multiple shooting.

A polynomial cannot follow a corner, but the integrator stops at each switching surface.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from zhdsl.algebra.arithmetic.decimals import Number
from zhdsl.finite import multipliers
from zhdsl.finite.loop import Loop
from zhdsl.finite.newton import corrected
from zhdsl.finite.system import System
from zhdsl.orbits import floquet
from zhdsl.orbits.field import Array, VectorField
from zhdsl.orbits.integration import TOLERANCE, Run, integrate

# With a prime number of segments, a symmetry of the orbit does not put several nodes on switching surfaces.
SEGMENTS = 11
# The integrator's own limit on the step, for a whole turn, is needlessly short for a search.
_LONGER_STEPS = 2.5
_ROUGH_TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False)
class ShotLoop(Loop):
    system: System
    tolerance: float = _ROUGH_TOLERANCE

    @property
    def cost(self) -> int:
        return 120 * len(self.nodes)

    def sharpened(self) -> ShotLoop:
        return cast(ShotLoop, corrected(replace(self, tolerance=TOLERANCE))[0])

    def shares_on(self, mesh: Array) -> Array:
        return mesh[:-1, None]

    @cached_property
    def _field(self) -> VectorField:
        return self.system.field(self.value)

    def _run(self, segment: int, until: float, samples: int = 0) -> Run:
        since, share = self.mesh[segment], until - self.mesh[segment]
        turn = share * max(self.repeats, 1) / _LONGER_STEPS
        start, period = self.nodes[segment], self.period
        return integrate(self._field, start, share * period, samples, self.tolerance, since * period, turn)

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

    def first_part(self, count: int) -> ShotLoop:
        mesh = np.linspace(0, 1, SEGMENTS * max(self.repeats // count, 1) + 1)
        points = self.at(self.shares_on(mesh) / count)
        return replace(self, mesh=mesh, points=points, period=self.period / count, repeats=self.repeats // count)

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
        return floquet.multipliers(self._field, self.nodes, self.period, list(maps))

    def waypoints(self) -> tuple[Array, float]:
        return self.mesh, 0.0
