"""The flow of a numerical vector field, with its Jacobian.

At a switching surface the integration stops and starts anew. Nearby orbits cross a little earlier or later, which
multiplies the Jacobian by the saltation matrix (Aizerman and Gantmacher, 1958). For x' = -1 while x > 0, then -2:

>>> wall = Surface("x", lambda t, x: x[0], lambda t, x: (0.0, np.ones(1)))
>>> field = Field(lambda sides: lambda t, x: (np.array([(sides[0] - 3) / 2]), np.zeros((1, 1))), [wall])
>>> integrate(field, np.ones(1), 2.0)[-1].round(9).tolist()
[-2.0, 2.0]
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from zhdsl.orbits.field import Array, Field, NoCrossing, NoOrbit, Piece, Surface

TOLERANCE = 1e-12
_EVALUATIONS = 300_000
_MOST_CROSSINGS = 1000
# A step that crosses a surface twice shows neither crossing.
_STEPS_NEAR_SURFACES = 48
_GRAZING_ANGLE = 1e-6


def integrate(
    field: Field, start: Array, time: float, samples: int = 0, tolerance: float = TOLERANCE, since: float = 0.0
) -> Array:
    """The point and the flow's Jacobian, side by side in each row, at every step or at `samples` equal times."""
    size, calls, end = len(start), count(), since + time
    reach = 1e6 * (1 + np.abs(start).max())

    def right_side(now: float, state: Array, piece: Piece) -> Array:
        if next(calls) > _EVALUATIONS or not np.abs(state[:size]).max() < reach:
            raise NoOrbit("the solution escapes, or is too stiff to follow")
        velocity, slope = piece(now, state[:size])
        return np.concatenate([velocity, (slope @ state[size:].reshape(size, size)).ravel()])

    options: dict[str, Any] = {"rtol": tolerance, "atol": tolerance, "dense_output": samples > 0}
    if field.surfaces:
        options["max_step"] = time / _STEPS_NEAR_SURFACES
    state, sides, rows = np.concatenate([start, np.eye(size).ravel()]), field.sides(start, since), []
    pending = np.linspace(since, end, samples)
    for _ in range(_MOST_CROSSINGS):
        events = [_leaving(surface, side, size) for surface, side in zip(field.surfaces, sides, strict=True)]
        try:
            arguments = (field.piece(sides),)
            run = solve_ivp(right_side, (since, end), state, "DOP853", events=events or None, args=arguments, **options)
        except (ArithmeticError, ValueError, TypeError):
            raise NoOrbit("the solution leaves the domain of the field") from None
        if not run.success:
            raise NoOrbit("the integration fails")
        since = run.t[-1]
        passed, pending = pending[pending <= since], pending[pending > since]
        rows += list(map(run.sol, passed) if samples else run.y.T)
        if since >= end:
            return np.array(rows)
        crossed = next(i for i, times in enumerate(run.t_events) if len(times))
        state, sides = _across(field, crossed, sides, since, run.y[:, -1], size)
    raise NoCrossing("the orbit chatters between the zones")


def _leaving(surface: Surface, side: int, size: int) -> Callable[..., float]:
    def event(time: float, state: Array, _: Piece) -> float:
        return side * surface.level(time, state[:size])

    vars(event).update(terminal=True, direction=-1)
    return event


def _across(
    field: Field, crossed: int, sides: tuple[int, ...], time: float, state: Array, size: int
) -> tuple[Array, tuple[int, ...]]:
    """The state and the sides just after a crossing."""
    surface, point, flow = field.surfaces[crossed], state[:size], state[size:].reshape(size, size)
    before = field.piece(sides)(time, point)[0]
    sides = tuple(-sides[i] if i == crossed else side for i, side in enumerate(field.sides(point, time, before)))
    after = field.piece(sides)(time, point)[0]
    rate, normal = surface.gradient(time, point)
    if not normal.any() or (after == before).all():
        return state, sides
    arriving, leaving = rate + normal @ before, rate + normal @ after
    if min(abs(arriving), abs(leaving)) < _GRAZING_ANGLE * np.linalg.norm(normal) * np.linalg.norm(before):
        raise NoCrossing(f"the orbit grazes the surface {surface.name} = 0")
    if arriving * leaving < 0:
        raise NoCrossing(f"the orbit slides on the surface {surface.name} = 0")
    saltation = np.eye(size) + np.outer(after - before, normal) / arriving
    return np.concatenate([point, (saltation @ flow).ravel()]), sides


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
