"""A last check of a torus, in the equations as the user wrote them.

The search works in scaled coordinates, with an angle as time. This check knows neither: it follows a few points of the
torus in the user's own variables and in real time, and measures how far they pass from where the search says they do.

>>> from zhdsl.averaging.phase import PolarAngle
>>> flow = PlainFlow(lambda t, x, y: [-y, x], PolarAngle())
>>> flow.miss(np.array([1.0, 0.0]), np.array([1.0, 0.0]), 6.0) < 1e-9
True
>>> round(flow.miss(np.array([1.0, 0.0]), np.array([1.1, 0.0]), 6.0), 6)
0.1
"""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from zhdsl.averaging.phase import Phase
from zhdsl.orbits.field import Array, NoOrbit
from zhdsl.orbits.plain_check import Rates

# This is near the least relative tolerance that SciPy accepts.
_TOLERANCE = 1e-13
# An orbit on the torus returns within this share of the period of the cycle inside it. Neither no return nor
# two returns fall in the range, unless the torus is far from the limit of small eps.
_LEEWAY = 0.75
# With this many samples, the nearest is close enough to the return for the iteration of Gauss and Newton to converge.
_SAMPLES, _NEWTON_STEPS = 600, 6


@dataclass(frozen=True)
class PlainFlow:
    """This is the flow of a smooth field, whose `rates` come from the `PlainSystem` of `plain_check.py`."""

    rates: Rates
    phase: Phase

    def _velocity(self, time: float, point: Array) -> Array:
        return np.array(self.rates(time, *point), dtype=float)

    def miss(self, start: Array, target: Array, period: float) -> float:
        """Returns how far from `target` the orbit from `start` returns.

        The orbit starts at t = 0. It returns after about `period`, or after just that time if the phase fixes it.
        """
        earliest, end = (self.phase.return_time(share * period) for share in (1 - _LEEWAY, 1 + _LEEWAY))
        least = _TOLERANCE * max(np.abs(start).max(), np.abs(target).max())
        try:
            run = solve_ivp(self._velocity, (0, end), start, "DOP853", dense_output=True, rtol=_TOLERANCE, atol=least)
        except (ArithmeticError, ValueError, TypeError):
            raise NoOrbit("an orbit on it leaves the domain of the original equations") from None
        if run.t[-1] < earliest:
            return np.inf
        # Along a strongly repelling direction the orbit may escape after its return, which does no harm.
        times = np.linspace(earliest, run.t[-1], _SAMPLES)
        time = times[np.argmin(np.linalg.norm(run.sol(times).T - target, axis=1))]
        for _ in range(_NEWTON_STEPS):
            velocity = self._velocity(time, run.sol(time))
            for along in self.phase.slides(velocity):
                time = np.clip(time + along @ (target - run.sol(time)) / (along @ along), times[0], times[-1])
        return float(np.abs(run.sol(time) - target).max())
