"""All the branches of periodic orbits that can be reached in a range of one parameter.

They start at Hopf points, at the orbits that a quick search finds at a few values, and where another branch doubles its
period or meets them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from zhdsl.finite import events
from zhdsl.finite.branch import CLOSED, FIRST_STEP, NEUTRAL, Branch, Range, Walk
from zhdsl.finite.checking import check
from zhdsl.finite.events import Event
from zhdsl.finite.hopf import first_station, rest_curves
from zhdsl.finite.loop import Loop
from zhdsl.finite.newton import FINE, Change, Linearisation, resolved
from zhdsl.finite.rest_points import eigenvalues_at
from zhdsl.finite.search import Search
from zhdsl.finite.stepping import Metric, Station, other_direction, station_near
from zhdsl.finite.system import System
from zhdsl.orbits.field import NoOrbit
from zhdsl.runtime import progress

# The searches are at these shares of the range. They are off the simple fractions, at which events tend to lie.
_SHARES = (0.523, 0.031, 0.971, 0.277, 0.743)
_QUICK = 0.25
# A cascade of doublings has no end, nor have the orbits of chaos.
_MOST_GENERATIONS, _MOST_BRANCHES = 3, 16
# The second is about half a minute.
_WORK_PER_WALK, _WORK_IN_ALL = 150_000, 300_000
# A branch that leaves the origin of a forced system starts with about this size.
_SIZE_FROM_REST = 0.1


class Diagram:
    def __init__(
        self, system: System, limits: Range, guesses: Callable[[float], Iterable[Loop]] = lambda _: ()
    ) -> None:
        """`guesses` gives the caller's own guesses of orbits at a value of the parameter."""
        self.system, self.limits, self.width = system, limits, limits[1] - limits[0]
        self._metric, self._work = Metric(self.width), 0
        self.branches: list[Branch] = []
        self.is_cut_short = False
        """This says whether there were branches that the limits on the work left out."""
        self.neutral_values: list[float] = []
        """At these values, orbits were met that need not be isolated."""
        self.failures: list[Event] = []
        shares = _SHARES if system.is_smooth else _SHARES[:3]
        self.values = [float(f"{limits[0] + share * self.width:.{_digits(limits)}g}") for share in shares]
        is_autonomous = system.phase.period is None
        self.rest_curves = rest_curves(system, limits, self.values) if is_autonomous else []
        self.hopf_points = [hopf for curve in self.rest_curves for hopf in curve.hopf_points()]
        for hopf in self.hopf_points:
            self._from_hopf_point(hopf)
        for value in self.values:
            self._from_search(Search(system, value, _QUICK).run(guesses(value)))

    @property
    def events(self) -> list[Event]:
        """Every event, by the value of the parameter. Mirror images each have their own."""
        met = [event for branch in self.branches for event, _ in branch.events]
        exact = [event for event in met if not event.is_rough and event.type != events.HOPF]
        rough = [event for event in met if event.is_rough and not any(event.is_same(e, self.width) for e in exact)]
        return sorted([*self.hopf_points, *exact, *rough, *self.failures], key=lambda event: event.value)

    def _may_go_on(self) -> bool:
        """Return whether another branch may be followed. If not, remember that one was left out."""
        is_spent = self._work > _WORK_IN_ALL or len(self.branches) >= _MOST_BRANCHES
        self.is_cut_short |= is_spent
        return not is_spent

    def _walk(self, start: Station, metric: Metric) -> Branch:
        progress.report(f"following branch {len(self.branches) + 1}")
        walk = Walk(start, metric, self.limits, self.hopf_points)
        branch = walk.run(_WORK_PER_WALK)
        self._work += walk.work
        return branch

    def _from_hopf_point(self, hopf: Event) -> None:
        if any(event is hopf for branch in self.branches for event, _ in branch.events) or not self._may_go_on():
            return
        rates, vectors = eigenvalues_at(self.system.field(hopf.value), hopf.loop.mean)
        try:
            vector = vectors[:, np.abs(rates - 2j * np.pi / hopf.loop.period).argmin()]
            start = first_station(hopf.loop, vector, self._metric)
        except NoOrbit as failure:
            self.failures.append(replace(hopf, type=events.LOST, reason=str(failure)))
            return
        if self.limits[0] - 1e-9 * self.width <= start.loop.value <= self.limits[1] + 1e-9 * self.width:
            self._add(self._walk(start, self._metric), (hopf, Station(hopf.loop, start.tangent)))

    def _from_search(self, search: Search) -> None:
        self.neutral_values += [search.value] if search.met_neutral else []
        orbits = sorted(search.orbits, key=lambda loop: loop.period)
        for orbit in orbits:
            if any(branch.holds(orbit) for branch in self.branches):
                continue
            if search.wanders and orbit.period > 1.5 * orbits[0].period and abs(orbit.multipliers(True)[-1]) > 1:
                self.is_cut_short = True
            elif self._may_go_on():
                with suppress(NoOrbit):
                    self._both_ways(orbit)

    def _both_ways(self, orbit: Loop) -> None:
        rising = Change(np.zeros_like(orbit.points), 0.0, 1.0)
        metric = replace(self._metric, least_size=_least_size(orbit))
        tangent = metric.unit(orbit, Linearisation(orbit, rising, self.width).tangent())
        branch = self._walk(Station(orbit, tangent), metric)
        if branch.end == CLOSED:
            branch.start = CLOSED
        else:
            branch = branch.joined_to(self._walk(Station(orbit, tangent * -1), metric))
        self._add(branch)

    def _add(self, branch: Branch, origin: tuple[Event, Station] | None = None, generation: int = 0) -> None:
        """Keep a branch that was followed from this origin, and follow those that start on it."""
        if branch.end == NEUTRAL or branch.is_neutral:
            self.neutral_values.append(branch.stations[0].loop.value)
            return
        if reason := _fails_check(branch):
            loop = branch.stations[0].loop
            self.failures.append(Event(events.LOST, loop.value, loop, reason))
            return
        junctions = [(event, station) for event, station in branch.events if not event.is_rough]
        if origin:
            branch.stations.insert(0, origin[1])
            branch.events.insert(0, origin)
            branch.start = CLOSED if branch.end == CLOSED else origin[0].type
        self.branches.append(branch)
        for event, station in junctions:
            if event.type in (events.DOUBLING, events.BRANCH_POINT):
                with suppress(NoOrbit):
                    self._switch(event, station, generation + 1)

    def _switch(self, event: Event, station: Station, generation: int) -> None:
        met = (other for branch in self.branches for other, _ in branch.events if other.is_rough)
        if any(
            event.is_same(other, self.width) and event.loop.distance_to(other.loop.nodes[0]) < 0.02 for other in met
        ):
            return
        # Beyond the first generation, only those that may lead to a stable orbit are worth the work.
        is_unstable = abs(station.multipliers[-1]) > 1.01
        if generation > (1 if is_unstable else _MOST_GENERATIONS):
            self.is_cut_short = True
            return
        metric, is_doubling = replace(self._metric, least_size=_least_size(event.loop)), event.type == events.DOUBLING
        loop, direction = other_direction(station, metric, is_doubling)
        # Both ways from a doubling lead to one orbit, half a period apart.
        for way in [direction] if is_doubling else [direction, direction * -1]:
            start = station_near((way * (FIRST_STEP / 4)).added_to(loop), way, metric)[0]
            is_inside = self.limits[0] <= start.loop.value <= self.limits[1]
            if is_inside and not any(branch.holds(start.loop) for branch in self.branches) and self._may_go_on():
                origin = replace(event, is_rough=True), Station(loop, way)
                self._add(self._walk(start, metric), origin, generation)


def _digits(limits: Range) -> int:
    """Return how many digits tell a thousand values within the range apart."""
    return 4 + int(np.log10(max(map(abs, limits)) / (limits[1] - limits[0])) + 0.5)


def _least_size(loop: Loop) -> float:
    return _SIZE_FROM_REST if loop.repeats and np.abs(loop.points).max() < 1e-9 else 0.0


def _fails_check(branch: Branch) -> str:
    """Return why none of a few orbits on the branch passes the plain check, or nothing if one does."""
    reason = ""
    for share in (0.5, 0.25, 0.0):
        try:
            check(resolved(branch.stations[int(share * len(branch.stations))].loop.sharpened(), FINE))
        except NoOrbit as failure:
            reason = str(failure)
        else:
            return ""
    return reason
