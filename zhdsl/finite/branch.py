"""A branch of periodic orbits, followed in one direction until it leaves the range or ends."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from zhdsl.finite import events
from zhdsl.finite.events import Event
from zhdsl.finite.loop import Loop
from zhdsl.finite.newton import corrected
from zhdsl.finite.stepping import Metric, Station, Step, between, on_better_mesh
from zhdsl.orbits.field import NoCrossing, NoOrbit

Range = tuple[float, float]
RANGE_END, CLOSED, NEUTRAL = "range", "closed", "neutral"
"""A branch ends in one of these ways, or with an event."""

FIRST_STEP, _LONGEST_STEP, _SHORTEST_STEP = 0.04, 0.2, 1e-5
# The steps are fitted so that the branch turns by about the first angle, and one that turns by the second is refused.
_USUAL_TURN, _SHARPEST_TURN = 0.15, 0.45
# Where the field switches a branch may have a corner, so a step this short may turn by any angle.
_CORNER_STEP = 2e-3
# As an orbit shrinks, changes are measured against no less than this share of the greatest size that it has had.
_OF_THE_LARGEST = 0.1
# These shares of that size are where a Hopf point is looked for, and where the orbit counts as a point.
_SMALL, _POINTLIKE = 0.1, 1e-3
_UNBOUNDED = 1e5
# This share of the range is as near to a value as the end of a branch is placed.
_SETTLED, _AT_THE_END = 2e-7, 1e-3
# After so many steps with a multiplier 1 and no change of the parameter, the orbits are those of a centre.
_NEUTRAL_STEPS = 25
# A branch is lost if this many steps together are shorter than one good step.
_STAGNANT = 40
_STEPS_PER_EVENT = 8


@dataclass
class Branch:
    stations: list[Station]
    events: list[tuple[Event, Station]] = field(default_factory=list)
    """Each has the station at which it happens."""
    start: str = RANGE_END
    end: str = RANGE_END

    def at(self, value: float) -> list[Loop]:
        """Return a guess of each orbit that the branch has at this value of the parameter."""
        pairs = pairwise(station.loop for station in self.stations)
        return [between(a, b, value) for a, b in pairs if min(a.value, b.value) <= value <= max(a.value, b.value)]

    def holds(self, orbit: Loop) -> bool:
        for guess in self.at(orbit.value):
            with suppress(NoOrbit):
                if abs(guess.period / orbit.period - 1) < 0.1 and corrected(guess)[0].is_same(orbit):
                    return True
        return False

    @property
    def is_neutral(self) -> bool:
        return all(abs(station.tests[0]) < 10 * events.NOISE for station in self.stations)

    def joined_to(self, backwards: Branch) -> Branch:
        """Return the whole branch, of which the other is the part that was followed the other way."""
        stations = [*backwards.stations[:0:-1], *self.stations]
        return Branch(stations, [*backwards.events[::-1], *self.events], backwards.end, self.end)


class Walk:
    def __init__(self, start: Station, metric: Metric, limits: Range, hopf_points: Sequence[Event] = ()) -> None:
        self.branch = Branch([start])
        self._metric, self._limits, self._hopf_points = metric, limits, hopf_points
        self._station, self._length = start, FIRST_STEP
        self.work = 0
        """Each step that is tried adds the cost of its loop."""
        self._largest = float(start.loop.extent.max())

    def run(self, most_work: int, with_events: bool = True) -> Branch:
        lengths = []
        while self.work < most_work:
            lengths.append(self._length)
            if len(lengths) > _STAGNANT and sum(lengths[-_STAGNANT:]) < _LONGEST_STEP:
                return self._give_up("the steps along it become too short")
            try:
                step = self._step(with_events)
                if self._take(step, with_events):
                    return self.branch
            except NoOrbit as failure:
                return self._give_up(str(failure))
        return self._give_up("the limit on the work is reached")

    def _step(self, with_events: bool) -> Step:
        """Return the longest step that follows the branch closely."""
        start = self._station = on_better_mesh(self._station, self._metric)
        loop = start.loop
        if not loop.repeats:
            # A step must not shrink the orbit through a point, beyond which the branch would run back along itself.
            centred = loop.weights * (loop.points - loop.mean)
            growth = (centred * start.tangent.points).sum() / (centred * loop.points).sum()
            self._length = min(self._length, 0.5 / max(-growth, 1e-9))
        reason = "the branch turns too sharply"
        while self._length > _SHORTEST_STEP:
            self.work += loop.cost
            try:
                step = Step(start, self._length, self._metric)
                turn = step.turn
                is_clear = turn < _SHARPEST_TURN and not (with_events and _hides_events(step))
                if is_clear or (self._length < _CORNER_STEP and turn < 3):
                    factor = np.clip(_USUAL_TURN / max(turn, 1e-9), 0.7, 1.8 if step.corrections < 5 else 1.1)
                    self._length = min(self._length * factor, _LONGEST_STEP)
                    return step
            except NoOrbit as failure:
                reason = str(failure) if isinstance(failure, NoCrossing) or "surface" not in reason else reason
                self._length /= 1.5
            self._length /= 2
        raise NoOrbit(reason)

    def _take(self, step: Step, with_events: bool) -> bool:
        """Add the step to the branch, and return whether the branch ends within it."""
        stations, (low, high), width = self.branch.stations, self._limits, self._metric.width
        special = step.special_points() if with_events else []
        self.work += _STEPS_PER_EVENT * len(special) * step.end.loop.cost
        for event, station in [*special, (None, step.end)]:
            if not low <= station.loop.value <= high:
                self._land(station, low if station.loop.value < low else high)
                return True
            stations.append(station)
            if event and min(event.value - low, high - event.value) > _SETTLED * width:
                self.branch.events.append((event, station))
                if event.is_rough and event.type == events.DOUBLING:
                    self.branch.end = event.type
                    return True
        self._station = step.end
        self._largest = max(self._largest, float(step.end.loop.extent.max()))
        self._metric = replace(self._metric, least_size=max(self._metric.least_size, _OF_THE_LARGEST * self._largest))
        if with_events and len(stations) > 5 and Branch([step.start, step.end]).holds(stations[0].loop):
            stations[-1] = stations[0]
            self.branch.end = CLOSED
            return True
        if with_events and len(stations) == _NEUTRAL_STEPS and self.branch.is_neutral:
            self.branch.end = NEUTRAL
            return True
        return self._ends_at(step.end.loop)

    def _land(self, beyond: Station, value: float) -> None:
        last = self.branch.stations[-1]
        loop = between(last.loop, beyond.loop, value)
        # If the equations are singular at the very end, as at eps = 0, the guess has to serve.
        with suppress(NoOrbit):
            exact = corrected(loop, steps=5)[0]
            loop = exact if np.abs((exact.points - loop.points) / loop.scale).max() < _LONGEST_STEP / 4 else loop
        self.branch.stations.append(Station(replace(loop, value=value), last.tangent))

    def _ends_at(self, loop: Loop) -> bool:
        size, first = loop.extent.max(), self.branch.stations[0].loop
        if np.abs(loop.points).max() > _UNBOUNDED * max(np.abs(first.points).max(), 1):
            self._give_up("the orbit grows without bound")
        elif loop.repeats:
            return False
        elif size < _SMALL * self._largest and (hopf := self._hopf_point_at(loop)):
            self._end_with(hopf, Station(hopf.loop, self._station.tangent))
        elif size < _POINTLIKE * self._largest:
            self._give_up("the orbit shrinks to a point")
        elif self._is_homoclinic(_SETTLED):
            self._end_with(Event(events.HOMOCLINIC, loop.value, loop))
        else:
            return False
        return True

    def _hopf_point_at(self, loop: Loop) -> Event | None:
        for hopf in self._hopf_points:
            is_near = abs(hopf.value - loop.value) < _AT_THE_END * self._metric.width
            is_inside = np.abs(hopf.loop.mean - loop.mean).max() < loop.extent.max()
            if is_near and is_inside and abs(hopf.loop.period / loop.period - 1) < 0.02:
                return hopf
        return None

    def _is_homoclinic(self, accuracy: float) -> bool:
        """Return whether the period has grown by a tenth, while the parameter and the shape have stood still."""
        last, values = self.branch.stations[-1].loop, []
        for loop in (station.loop for station in reversed(self.branch.stations)):
            values.append(loop.value)
            if np.ptp(values) > accuracy * self._metric.width or last.repeats:
                return False
            if loop.period < 0.9 * last.period:
                speeds = np.abs(last.velocities() / last.scale).max(axis=-1)
                has_kept_shape = np.abs((loop.extent - last.extent) / last.scale).max() < 0.02
                return bool(has_kept_shape and speeds.min() < 0.02 * speeds.max())
        return False

    def _give_up(self, reason: str) -> Branch:
        loop = self.branch.stations[-1].loop
        # The field may be undefined beyond the range, or singular at its end.
        if min(abs(loop.value - end) for end in self._limits) < _AT_THE_END * self._metric.width / 10:
            return self.branch
        if self._is_homoclinic(_AT_THE_END):
            reason = f"the period grows, as near a homoclinic orbit, until {reason}"
        self._end_with(Event(events.LOST, loop.value, loop, reason))
        return self.branch

    def _end_with(self, event: Event, station: Station | None = None) -> None:
        self.branch.stations += [station] if station else []
        self.branch.events.append((event, self.branch.stations[-1]))
        self.branch.end = event.type


def _hides_events(step: Step) -> bool:
    """Return whether more multipliers have crossed the unit circle than one event explains."""
    before, after = (sum(abs(z) > 1 + 1e-6 for z in station.multipliers) for station in (step.start, step.end))
    one, minus_one, pair = map(events.changes_sign, step.start.tests, step.end.tests)
    is_clear = min(abs(abs(z) - 1) for station in (step.start, step.end) for z in station.multipliers) > 1e-5
    return one + minus_one > 1 or (is_clear and abs(after - before) > one + minus_one + 2 * pair)
