"""The flow of a numerical vector field, with its Jacobian.

At a switching surface the integration stops and starts anew. Nearby orbits cross a little earlier or later, which
multiplies the Jacobian by the saltation matrix (Aizerman and Gantmacher, 1958). For x' = -1 while x > 0, then -2:

>>> from zhdsl.averaging.phase import PolarAngle
>>> wall = Surface("x", lambda t, x: x[0], lambda t, x: (0.0, np.ones(1)))
>>> def piece(sides):
...     return lambda t, x: (np.array([(sides[0] - 3) / 2]), np.zeros((1, 1)))
>>> integrate(VectorField(piece, PolarAngle(), [wall]), np.ones(1), 2.0).end.round(9).tolist()
[-2.0]
>>> integrate(VectorField(piece, PolarAngle(), [wall]), np.ones(1), 2.0).jacobian.round(9).tolist()
[[2.0]]
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count

import numpy as np
from scipy.integrate import DOP853, solve_ivp

from zhdsl.orbits.crossings import first_zero, may_cross
from zhdsl.orbits.field import Array, NoCrossing, NoOrbit, Surface, VectorField

# This is about the least error that the method reaches in double precision.
TOLERANCE = 1e-12
# One integration may take a few seconds. An explicit method needs more only if the field is stiff.
EVALUATIONS = 300_000
# No orbit of one turn has this many crossings, unless it chatters.
_MOST_CROSSINGS = 1000
# A simple field allows long steps, along which a curved surface could not be interpolated.
_STEPS_NEAR_SURFACES = 48
# At a smaller angle, the saltation matrix would magnify the error past any use.
_GRAZING_ANGLE = 1e-6
# A solution that has grown by this factor has left the region of the cycles for good.
_ESCAPE = 1e6


@dataclass(frozen=True)
class Run:
    """A piece of a solution, given at every step and every switch, or at equal times."""

    times: Array
    points: Array
    jacobian: Array
    """This is the derivative of the last point by the first."""

    @property
    def end(self) -> Array:
        return self.points[-1]


@dataclass(frozen=True)
class _Step:
    """A state is the point, followed by the entries of the flow's Jacobian."""

    time: float
    state: Array
    interpolant: Callable[[], Callable[[float], Array]]
    """It costs further evaluations, and so is made only when it is asked for."""
    crossed: int | None = None
    """This is the number of the surface on which the step was cut short."""


def integrate(
    field: VectorField,
    start: Array,
    time: float,
    samples: int = 0,
    tolerance: float = TOLERANCE,
    since: float = 0.0,
    share: float = 1.0,
) -> Run:
    """Follow the solution for `time`, and return it at every step or at `samples` equal times.

    The time is this `share` of a whole turn.
    """
    size, wanted = len(start), np.linspace(since, since + time, samples)
    times, points = [since], [start]
    try:
        for step in _steps(field, start, since, since + time, tolerance, share):
            if not samples:
                times.append(step.time)
                points.append(step.state[:size])
            for passed in wanted[len(times) : np.searchsorted(wanted, step.time, "right")]:
                times.append(passed)
                points.append(step.interpolant()(passed)[:size])
    except (ArithmeticError, ValueError, TypeError):
        raise NoOrbit("the solution leaves the domain of the field") from None
    return Run(np.array(times), np.array(points), step.state[size:].reshape(size, size))


def _steps(
    field: VectorField, start: Array, since: float, end: float, tolerance: float, share: float
) -> Iterator[_Step]:
    """Yield the steps of the integration, starting anew at every switch."""
    size, calls, reach = len(start), count(), _ESCAPE * (1 + np.abs(start).max())
    longest = (end - since) / share / _STEPS_NEAR_SURFACES if field.surfaces else np.inf
    state, sides = np.concatenate([start, np.eye(size).ravel()]), field.sides(start, since)

    def right_side(now: float, state: Array) -> Array:
        if next(calls) > EVALUATIONS or not np.abs(state[:size]).max() < reach:
            raise NoOrbit("the solution escapes, or is too stiff to follow")
        velocity, slope = piece(now, state[:size])
        return np.concatenate([velocity, (slope @ state[size:].reshape(size, size)).ravel()])

    for _ in range(_MOST_CROSSINGS):
        piece, until = field.piece_at(since, sides), min(field.timetable.stretch_at(since)[1], end)
        solver = DOP853(right_side, since, state, until, longest, rtol=tolerance, atol=tolerance)
        for step in _smooth_steps(solver, list(zip(field.surfaces, sides, strict=True)), size):
            yield step
        since, state = step.time, step.state
        if since >= end:
            return
        if step.crossed is not None:
            state, sides = _across(field, step.crossed, sides, since, state, size)
    raise NoCrossing("the orbit chatters between the zones")


def _smooth_steps(solver: DOP853, walls: list[tuple[Surface, int]], size: int) -> Iterator[_Step]:
    """Yield the solver's steps until its time is up, or until the orbit leaves its side of one of the surfaces."""

    def clearances() -> list[tuple[float, float]]:
        """Return each level and its rate, with the sign that makes the level positive inside the zone."""
        found = []
        for surface, side in walls:
            rate, normal = surface.gradient(solver.t, solver.y[:size])
            found.append((side * surface.level(solver.t, solver.y[:size]), side * (rate + normal @ solver.f[:size])))
        return found

    def leaving(surface: Surface, side: int) -> float | None:
        return first_zero(lambda now: side * surface.level(now, interpolant()(now)[:size]), solver.t_old, solver.t)

    after = clearances()
    while solver.status == "running":
        if solver.step() is not None:
            raise NoOrbit("the integration fails")
        interpolant, before, after = cache(solver.dense_output), after, clearances()
        crossings = []
        for i, (first, last) in enumerate(zip(before, after, strict=True)):
            is_near = may_cross((first[0], last[0]), (first[1], last[1]), solver.step_size)
            if is_near and (time := leaving(*walls[i])) is not None:
                crossings.append((time, i))
        if crossings:
            time, crossed = min(crossings)
            yield _Step(time, interpolant()(time), interpolant, crossed)
            return
        yield _Step(solver.t, solver.y, interpolant)


def _across(
    field: VectorField, crossed: int, sides: tuple[int, ...], time: float, state: Array, size: int
) -> tuple[Array, tuple[int, ...]]:
    """Return the state and the sides just after a crossing."""
    surface, point, flow = field.surfaces[crossed], state[:size], state[size:].reshape(size, size)
    before = field.piece_at(time, sides)(time, point)[0]
    sides = tuple(-sides[i] if i == crossed else side for i, side in enumerate(field.sides(point, time, before)))
    after = field.piece_at(time, sides)(time, point)[0]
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
    """Return the state at each of `times`, the first of which is that of `start`."""
    calls = count()

    def counted_rates(time: float, state: Array) -> Array:
        # Each evaluation is on a whole curve of points, and so costs more.
        if next(calls) > EVALUATIONS // 30:
            raise NoOrbit("the solution escapes, or is too stiff to follow")
        return rates(time, state)

    span, tolerance = (times[0], times[-1]), TOLERANCE / 10
    run = solve_ivp(counted_rates, span, start, "DOP853", t_eval=times, rtol=tolerance, atol=tolerance)
    if not run.success:
        raise NoOrbit("the integration fails")
    return run.y.T
