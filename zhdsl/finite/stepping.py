"""One step along a branch of orbits, and the special points within it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from zhdsl.algebra.arithmetic.decimals import Number
from zhdsl.finite import events
from zhdsl.finite.events import Event, changes_sign
from zhdsl.finite.loop import Loop
from zhdsl.finite.newton import ROUGH, Change, Linearisation, corrected
from zhdsl.orbits.field import Array, NoOrbit

# A variable that hardly moves counts as if it had this share of the widest one's size.
_OF_THE_WIDEST = 0.05
# The whole range of the parameter is as long as this many relative changes of the orbit.
_RANGE_LENGTH = 4.0
_CORRECTOR_STEPS = 7
# A special point is placed to this share of a step. Where the equations are singular, they allow only the second.
_LOCATED, _ROUGHLY_LOCATED = 1e-7, 1e-3
# A test function that is this small at its change of sign has a zero there, and not a jump.
_VANISHES = 1e-2
# In a canard explosion the parameter moves by less than this, so that its turn is lost in rounding errors.
_VERTICAL = 1e-7


@dataclass(frozen=True)
class Metric:
    """Lengths along a branch are relative: to the orbit's size, to its period, and to the range of the parameter."""

    width: float
    least_size: float = 0.0

    def dual(self, loop: Loop, change: Change) -> Change:
        """Return the scalar product with this change, as a linear function."""
        scale = np.maximum(loop.scale, max(_OF_THE_WIDEST * loop.scale.max(), self.least_size))
        value = change.value * (_RANGE_LENGTH / self.width) ** 2
        return Change(change.points * loop.weights / scale**2, change.log_period, value)

    def length(self, loop: Loop, change: Change) -> float:
        return float(np.sqrt(self.dual(loop, change) @ change))

    def unit(self, loop: Loop, change: Change) -> Change:
        return change * (1 / self.length(loop, change))


@dataclass(frozen=True, eq=False)
class Station:
    """An orbit on a branch, with the direction in which the branch goes on."""

    loop: Loop
    tangent: Change

    @cached_property
    def multipliers(self) -> list[Number]:
        return self.loop.multipliers(is_rough=True)

    @cached_property
    def tests(self) -> list[float]:
        return events.tests_of(self.multipliers)


def chord(start: Loop, end: Loop) -> Change:
    points = (end if np.array_equal(end.mesh, start.mesh) else end.on(start.mesh)).points - start.points
    return Change(points, 0.0 if start.repeats else float(np.log(end.period / start.period)), end.value - start.value)


def between(start: Loop, end: Loop, value: float) -> Loop:
    """Return a guess of the orbit at a value of the parameter between those of two neighbours on a branch."""
    return (chord(start, end) * ((value - start.value) / (end.value - start.value or 1))).added_to(start)


def station_near(guess: Loop, direction: Change, metric: Metric) -> tuple[Station, int]:
    """Return the station on the hyperplane through the guess across this direction, and the steps that it took."""
    loop, equations, steps = corrected(guess, metric.dual(guess, direction), metric.width, _CORRECTOR_STEPS)
    return Station(loop, metric.unit(loop, equations.tangent())), steps


def on_better_mesh(station: Station, metric: Metric) -> Station:
    if (mesh := station.loop.better_mesh(ROUGH)) is None:
        return station
    direction = replace(station.tangent, points=station.loop.carried(station.tangent.points, mesh))
    return station_near(station.loop.on(mesh), direction, metric)[0]


def other_direction(station: Station, metric: Metric, doubled: bool) -> tuple[Loop, Change]:
    """Return the orbit at a branch point or a period doubling, and the direction of the branch that starts there."""
    loop, tangent = station.loop, station.tangent
    if doubled:
        loop, tangent = loop.run_twice(), replace(tangent, points=np.concatenate([tangent.points] * 2))
    direction = Linearisation(loop, metric.dual(loop, tangent), metric.width).null_direction()
    return loop, metric.unit(loop, direction)


class Step:
    def __init__(self, start: Station, length: float, metric: Metric) -> None:
        self.start, self._length, self._metric = start, length, metric
        self._guess = (start.tangent * length).added_to(start.loop)
        self.end, self.corrections = station_near(self._guess, start.tangent, metric)
        self._bend = chord(self._guess, self.end.loop)

    @property
    def turn(self) -> float:
        """The angle by which the branch turns. It is also large if the corrector has jumped to another branch."""
        loop, metric = self.start.loop, self._metric
        cosine = metric.dual(loop, metric.unit(loop, self.start.tangent)) @ metric.unit(loop, self.end.tangent)
        return max(float(np.arccos(min(cosine, 1))), 2 * metric.length(loop, self._bend) / self._length)

    def _at(self, share: float) -> Station:
        guess = (self._bend * share**2).added_to(
            (self.start.tangent * (share * self._length)).added_to(self.start.loop)
        )
        return station_near(guess, self.start.tangent, self._metric)[0]

    def _zero_of(self, test: Callable[[Station], float], accuracy: float) -> tuple[float, Station]:
        """Return where in the step the test changes its sign, and the station there."""
        seen = {0.0: self.start, 1.0: self.end}

        def tested(share: float) -> float:
            return test(seen[share] if share in seen else seen.setdefault(share, self._at(share)))

        # At a branch point the equations are singular, so the last few trials may fail.
        with suppress(NoOrbit, RuntimeError):
            brentq(tested, 0.0, 1.0, xtol=accuracy, maxiter=40)
        shares = sorted(seen)
        values: Array = np.array([test(seen[share]) for share in shares])
        i = int(np.flatnonzero((values[:-1] > 0) != (values[1:] > 0))[0])
        part = values[i] / (values[i] - values[i + 1])
        before, after = seen[shares[i]], seen[shares[i + 1]]
        loop = (chord(before.loop, after.loop) * part).added_to(before.loop)
        # Near a branch point the computed tangent is spoilt, so that of the nearer end of the step is kept.
        return shares[i] + part * (shares[i + 1] - shares[i]), Station(loop, seen[round(shares[i])].tangent)

    def special_points(self) -> list[tuple[Event, Station]]:
        """Return the events within the step, in their order."""
        return [(event, station) for _, event, station in sorted(self._special_points(), key=lambda found: found[0])]

    def _special_points(self) -> Iterator[tuple[float, Event, Station]]:
        first, second = (station.tangent.value / self._metric.width for station in (self.start, self.end))
        turns, is_vertical = changes_sign(first, second), min(abs(first), abs(second)) < _VERTICAL
        crossed = [changes_sign(a, b) for a, b in zip(self.start.tests, self.end.tests, strict=True)]
        for i in np.flatnonzero(crossed):
            share, station = self._zero_of(lambda station, i=i: station.tests[i], _LOCATED)  # type: ignore[misc]
            kind = [events.FOLD if turns or is_vertical else events.BRANCH_POINT, events.DOUBLING, events.TORUS][i]
            is_zero = abs(station.tests[i]) < _VANISHES
            # Two real multipliers with the product 1 mean nothing.
            on_circle = any(z.imag and abs(abs(z) - 1) < _VANISHES for z in station.multipliers)
            if on_circle if kind == events.TORUS else is_zero or (kind == events.FOLD and turns):
                yield share, Event(kind, station.loop.value, station.loop), station
        if turns and not crossed[0] and not is_vertical:
            # No multiplier passes 1, so this is the tip of a pitchfork: the branch meets one of more symmetry.
            share, station = self._zero_of(lambda station: station.tangent.value, _ROUGHLY_LOCATED)
            loop = station.loop
            if loop.times_run(_VANISHES) == 2:
                yield share, Event(events.DOUBLING, loop.value, loop.first_part(2), is_rough=True), station
            elif abs(station.tests[0]) < _VANISHES:
                yield share, Event(events.BRANCH_POINT, loop.value, loop, is_rough=True), station
