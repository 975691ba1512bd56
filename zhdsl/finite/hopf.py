"""The Hopf points on the curves of equilibria, in floats, and the first small orbit of the branch born at each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from scipy.optimize import brentq

from zhdsl.finite import events, rest_points
from zhdsl.finite.branch import Range
from zhdsl.finite.collocation import LEAST_INTERVALS, CollocatedLoop, shares_on
from zhdsl.finite.events import Event
from zhdsl.finite.loop import Loop
from zhdsl.finite.newton import Change
from zhdsl.finite.segments import SEGMENTS, ShotLoop
from zhdsl.finite.stepping import Metric, Station, station_near
from zhdsl.finite.system import UNDEFINED, System
from zhdsl.orbits.field import Array, NoOrbit

_FAILURES = (*UNDEFINED, np.linalg.LinAlgError)
# Two Hopf points that are nearer than the longest step, as a share of the range, may hide each other.
_LONGEST_STEP, _SHORTEST_STEP, _MOST_STEPS = 0.01, 1e-7, 1200
# A Hopf point at the very end of the range is inside this margin.
_MARGIN = 1e-9
# The first orbit is so small that the parameter and the period have moved by no more than these shares.
_FIRST_MOVE, _FIRST_DETUNING = 1e-4, 1e-3


class RestCurve:
    """A curve of equilibria. A point of it is the variables, followed by the parameter."""

    def __init__(self, system: System, limits: Range, start: Array) -> None:
        self._system, self._limits, self._width = system, limits, limits[1] - limits[0]
        self._unit = max(np.abs(start[:-1]).max(), 1.0)
        self.points = np.array([*reversed(list(self._follow(start, -1))), start, *self._follow(start, 1)])

    def _scale(self, point: Array) -> Array:
        return np.append(3 * (np.abs(point[:-1]) + self._unit), self._width)

    def _solved(self, point: Array, across: Array) -> tuple[Array, Array]:
        """Return the equilibrium on the hyperplane through the point, and the direction of the curve there."""
        scale = self._scale(point)
        for _ in range(8):
            velocity, slope = self._system.field(point[-1])(point[:-1])
            change = np.copysign(1e-7 * self._width, point[-1])
            by_value = (np.array(self._system.rate(point[-1] + change)(0.0, point[:-1]), float) - velocity) / change
            matrix = np.vstack([np.column_stack([slope, by_value]) * scale, across])
            last = np.eye(len(point))[-1]
            step, tangent = np.linalg.solve(matrix, np.column_stack([np.append(-velocity, 0), last])).T
            point = point + step * scale
            if np.abs(step).max() < 1e-10:
                return point, tangent / np.linalg.norm(tangent)
        raise ArithmeticError("Newton's method does not converge")

    def _follow(self, start: Array, direction: int) -> Iterator[Array]:
        point, tangent, length = start, direction * np.eye(len(start))[-1], _LONGEST_STEP / 4
        with suppress(*_FAILURES):
            tangent = self._solved(point, tangent)[1]
        for count in range(_MOST_STEPS):
            try:
                reached, turned = self._solved(point + length * tangent * self._scale(point), tangent)
                is_good = turned @ tangent > 0.98
            except _FAILURES:
                is_good = False
            length = min(length * (1.5 if is_good else 0.4), _LONGEST_STEP)
            if is_good:
                point, tangent = reached, turned
                yield point
            is_back = count > 20 and np.linalg.norm((point - start) / self._scale(start)) < length / 2
            is_inside = self._limits[0] <= point[-1] <= self._limits[1] and np.abs(point[:-1]).max() < 1e4 * self._unit
            if length < _SHORTEST_STEP or is_back or not is_inside:
                return

    def holds(self, point: Array) -> bool:
        for a, b in pairwise(self.points):
            if min(a[-1], b[-1]) <= point[-1] <= max(a[-1], b[-1]):
                guess = a + (b - a) * (point[-1] - a[-1]) / (b[-1] - a[-1] or 1)
                found = rest_points.equilibrium_near(self._system.field(point[-1]), guess[:-1])
                if found is not None and rest_points.is_same(found, point[:-1]):
                    return True
        return False

    def rates(self, point: Array) -> Array:
        return rest_points.eigenvalues_at(self._system.field(point[-1]), point[:-1])[0]

    def _test(self, point: Array) -> float:
        """This vanishes where two eigenvalues have the sum 0: at a Hopf point, and also at a neutral saddle."""
        return events.signed_least([(a + b) / (abs(a) + abs(b) or 1) for a, b in combinations(self.rates(point), 2)])

    def hopf_points(self) -> Iterator[Event]:
        low, high = self._limits[0] - _MARGIN * self._width, self._limits[1] + _MARGIN * self._width
        for (a, first), (b, second) in pairwise(zip(self.points, map(self._test, self.points), strict=True)):
            if events.changes_sign(first, second):
                with suppress(*_FAILURES):
                    point = self._zero_between(a, b)
                    rate = min((z for z in self.rates(point) if z.imag > 0), key=lambda z: abs(z.real / z.imag))
                    if abs(rate.real) < 1e-6 * rate.imag and low <= point[-1] <= high:
                        loop = still_loop(self._system, point[:-1], 2 * np.pi / rate.imag, point[-1])
                        yield Event(events.HOPF, float(point[-1]), loop)

    def _zero_between(self, a: Array, b: Array) -> Array:
        def at(share: float) -> Array:
            return self._solved(a + share * (b - a), (b - a) / self._scale(a))[0]

        return at(brentq(lambda share: self._test(at(share)), 0.0, 1.0, xtol=1e-13))


def rest_curves(system: System, limits: Range, values: Sequence[float]) -> list[RestCurve]:
    """Return the curves through the equilibria that are found at these values of the parameter."""
    curves: list[RestCurve] = []
    for value in values:
        for point in rest_points.equilibria(system, value, system.initial):
            if not any(curve.holds(np.append(point, value)) for curve in curves):
                curves.append(RestCurve(system, limits, np.append(point, value)))
    return curves


def still_loop(system: Any, point: Array, period: float, value: float) -> Loop:
    mesh = np.linspace(0, 1, 1 + (LEAST_INTERVALS + 2 if system.is_smooth else SEGMENTS))
    places = shares_on(mesh).shape if system.is_smooth else (SEGMENTS, 1)
    kind = CollocatedLoop if system.is_smooth else ShotLoop
    return kind(system, mesh, np.tile(point, (*places, 1)), float(period), float(value))


def wave_on(still: Loop, vector: Array) -> Array:
    """Return one turn of size 1 in the plane of a complex eigenvector. It starts a little off the axes."""
    return (np.exp(2j * np.pi * (still.shares_on(still.mesh)[..., None] + 0.01)) * vector / np.abs(vector).max()).real


def first_station(still: Loop, vector: Array, metric: Metric) -> Station:
    """Return a small orbit around a Hopf point, at which this is the eigenvector of the positive frequency."""
    wave = wave_on(still, vector)
    for size in max(np.abs(still.mean).max(), 1) * np.geomspace(1e-2, 1e-7, 9):
        guess = replace(still, points=still.points + size * wave)
        with suppress(NoOrbit):
            station = station_near(guess, Change(wave), metric)[0]
            moved, detuned = abs(station.loop.value - still.value), abs(station.loop.period / still.period - 1)
            if moved < _FIRST_MOVE * metric.width and detuned < _FIRST_DETUNING:
                return station
    raise NoOrbit("no small orbit is found near the Hopf point")
