"""The cycles around a focus in three or more dimensions, which may be saddles that no solution approaches.

A linear damping in the plane of the focus is added, until the focus is a Hopf point. The branch that is born there is
then followed while the damping is taken away again.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from zhdsl.finite.branch import Walk
from zhdsl.finite.hopf import first_station, still_loop, wave_on
from zhdsl.finite.loop import Loop
from zhdsl.finite.rest_points import eigenvalues_at
from zhdsl.finite.stepping import Metric
from zhdsl.finite.system import System
from zhdsl.orbits.field import Array, NoOrbit

# The branch may fold, so it is followed somewhat beyond the Hopf point at 0 and the true system at 1.
_LIMITS = (-1.0, 2.0)
_MOST_WORK = 8000


@dataclass(frozen=True, eq=False)
class _Damped:
    """Its parameter is 0 at the Hopf point, and 1 at the true system."""

    system: System
    own_value: float
    centre: Array
    damping: Array
    is_smooth = True

    def period(self, value: float) -> None:
        return None

    def velocities(self, times: Array, points: Array, value: float) -> Array:
        true = self.system.velocities(times, points, self.own_value)
        return true - (1 - value) * (points - self.centre) @ self.damping.T

    def slopes(self, times: Array, points: Array, value: float) -> Array:
        return self.system.slopes(times, points, self.own_value) - (1 - value) * self.damping


def guesses_around(system: System, value: float, centre: Array) -> Iterator[Loop]:
    rates, vectors = eigenvalues_at(system.field(value), centre)
    for i in np.flatnonzero((rates.imag > 0) & (rates.real != 0)):
        with suppress(NoOrbit, np.linalg.LinAlgError):
            projection = 2 * np.outer(vectors[:, i], np.linalg.inv(vectors)[i]).real
            damped = _Damped(system, value, centre, rates[i].real * projection)
            metric = Metric(width=4 * (_LIMITS[1] - _LIMITS[0]))
            start = first_station(still_loop(damped, centre, 2 * np.pi / rates[i].imag, 0.0), vectors[:, i], metric)
            for guess in Walk(start, metric, _LIMITS).run(_MOST_WORK, with_events=False).at(1.0):
                yield replace(guess, system=system, value=value)


def ellipses_around(system: System, value: float, centre: Array, radii: Iterable[float]) -> Iterator[Loop]:
    """Yield turns of the linear part at these radii. They need no smooth field, and serve if it is nearly linear."""
    rates, vectors = eigenvalues_at(system.field(value), centre)
    for i, radius in product(np.flatnonzero(rates.imag > 0), radii):
        still = still_loop(system, centre, 2 * np.pi / rates[i].imag, value)
        yield replace(still, points=still.points + radius * wave_on(still, vectors[:, i]))
