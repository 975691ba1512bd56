"""The flow of a numerical vector field, with its Jacobian."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

Array = Any
Field = Callable[[Array], tuple[Array, Array]]
"""The velocity and its Jacobian at a point. Coordinates are of size 1."""

TOLERANCE = 1e-12
_EVALUATIONS = 300_000


class NoOrbit(Exception):
    """The search failed, for the reason in its message."""


def integrate(field: Field, start: Array, time: float, samples: int = 0, tolerance: float = TOLERANCE) -> Array:
    """The point and the flow's Jacobian, side by side in each row, at every step or at `samples` equal times."""
    size = len(start)
    calls = 0

    def right_side(_: float, state: Array) -> Array:
        nonlocal calls
        calls += 1
        if calls > _EVALUATIONS or not np.abs(state[:size]).max() < 1e6 * (1 + np.abs(start).max()):
            raise NoOrbit("the solution escapes, or is too stiff to follow")
        velocity, slope = field(state[:size])
        return np.concatenate([velocity, (slope @ state[size:].reshape(size, size)).ravel()])

    initial = np.concatenate([start, np.eye(size).ravel()])
    times = np.linspace(0, time, samples) if samples else None
    try:
        run = solve_ivp(right_side, (0, time), initial, "DOP853", t_eval=times, rtol=tolerance, atol=tolerance)
    except (ArithmeticError, ValueError, TypeError):
        raise NoOrbit("the solution leaves the domain of the field") from None
    if not run.success:
        raise NoOrbit("the integration fails")
    return run.y.T


def follow(rates: Callable[[float, Array], Array], start: Array, times: Array) -> Array:
    """The state at each of `times`, the first of which is that of `start`."""
    calls = count()

    def counted_rates(time: float, state: Array) -> Array:
        if next(calls) > _EVALUATIONS // 30:
            raise NoOrbit("the solution escapes, or is too stiff to follow")
        return rates(time, state)

    span, tolerance = (times[0], times[-1]), TOLERANCE / 10
    run = solve_ivp(counted_rates, span, start, "DOP853", t_eval=times, rtol=tolerance, atol=tolerance)
    if not run.success:
        raise NoOrbit("the integration fails")
    return run.y.T
