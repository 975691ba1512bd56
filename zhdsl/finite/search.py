"""The search for the periodic orbits of a system whose parameters all have values.

Guesses come from several sources, and Newton's method turns each into an orbit or drops it. The random points are
seeded and the work is counted in steps, so every run gives the same answer. A search proves no absence.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from zhdsl.finite import rest_points
from zhdsl.finite.foci import ellipses_around, guesses_around
from zhdsl.finite.loop import Loop
from zhdsl.finite.multipliers import distance_from_one
from zhdsl.finite.newton import is_isolated, orbit_near
from zhdsl.finite.rays import Ray
from zhdsl.finite.returns import CloseReturn, Returns
from zhdsl.finite.system import System
from zhdsl.finite.trajectories import Fate, Follower, Trajectory
from zhdsl.orbits.field import Array, NoCrossing, NoOrbit
from zhdsl.runtime import progress

# Long solutions start at these distances from the equilibria, in units of the spread of the equilibria or of 1.
_DISTANCES = (0.03, 0.3, 1.0, 3.0, 10.0)
# Around a focus, Newton's method starts from ellipses of these sizes, in the same units.
_RADII = (0.3, 1.0, 2.5, 6.0)
# A solution is looked at after each batch of steps. It is given up after so many turns, or so many batches.
_BATCH, _ENOUGH_TURNS, _MOST_BATCHES = 600, 40, 8
# The first few solutions that have not settled by then go on for this many times as long.
_PATIENT, _PATIENCE = 2, 5
# A ray reaches from and to these multiples of the unit.
_NEAREST, _FARTHEST = 1e-4, 1e2
# Chaos has orbits without number, and each costs a check.
MOST_ORBITS = 16
# These are the numbers of long solutions, of close returns that are tried, and of starts for a forced system.
_SOLUTIONS, _CLOSE_RETURNS, _FORCED_STARTS = 20, 30, 60
# A guess whose period, mean and extent are all this near to those of an earlier one would give the same orbit.
_ALIKE = 0.01
# A solution that returns this closely is periodic to all appearances.
_CLOSED, _MOST_UNCONFIRMED = 1e-4, 2


class Search:
    def __init__(self, system: System, value: float = 0.0, effort: float = 1.0) -> None:
        """An `effort` below 1 makes a quick search, with that share of the starts."""
        self.system, self.value = system, value
        # A loop that switches costs some twenty times as much as a smooth one.
        self._effort = effort if system.is_smooth else effort / 3
        self._random = np.random.default_rng(0)
        self._period = system.period(value)
        self._tried: list[Loop] = []
        self.orbits: list[Loop] = []
        self._initial = system.initial
        self.equilibria = [] if self._period else rest_points.equilibria(system, value, self._initial)
        self._centres = [*self._initial, *self.equilibria] or [np.zeros(system.dimension)]
        self._unit = max(1.0, float(np.median(np.abs(self._centres).max(axis=1))))
        self.starts: list[Array] = []
        self.fates: Counter[Fate] = Counter()
        """This counts what became of the solutions that were followed forwards, and settled on no orbit."""
        self.trajectories: list[Trajectory] = []
        self.rays = 0
        self.ray_length = 0.0
        self.met_neutral = False
        """This says whether orbits were met that close up with a multiplier 1, and so need not be isolated."""
        self.unconfirmed: list[float] = []
        """These are the periods of solutions that close up, and that Newton's method did not confirm."""
        self.met_sliding = False
        self.wanders = False
        """This says whether a solution stayed bounded for long, and neither settled nor approached an orbit."""

    def run(self, guesses: Iterable[Loop] = ()) -> Search:
        """Search, beginning with the caller's own guesses."""
        if self.system.dimension == 1 and not self._period:
            return self
        self.try_all(guesses)
        self._follow_solutions()
        if self._period:
            self._shoot_from_points()
        elif self.system.dimension == 2:
            self._scan_rays()
        else:
            self._start_from_foci()
        return self

    def _start_from_foci(self) -> None:
        progress.report("following cycles out of the foci")
        if self.system.is_smooth:
            for centre in self.equilibria[: round(9 * self._effort)]:
                self.try_all(guesses_around(self.system, self.value, centre))
        for centre in (self.equilibria or self._centres)[: round(3 * self._effort)]:
            self.try_all(ellipses_around(self.system, self.value, centre, self._unit * np.array(_RADII)))

    def try_all(self, guesses: Iterable[Loop]) -> None:
        for guess in guesses:
            self._try(guess)

    def _try(self, guess: Loop, steps: int = 16) -> Loop | None:
        """Return the orbit to which the guess leads, and keep it if it is new and isolated."""
        if len(self.orbits) >= 2 * MOST_ORBITS:
            return None
        try:
            orbit = orbit_near(guess, steps)
            if known := next((other for other in self.orbits if other.is_same(orbit)), None):
                return known
            if not is_isolated(orbit):
                self.met_neutral = True
                return None
        except NoOrbit as failure:
            self.met_sliding |= isinstance(failure, NoCrossing)
            return None
        turns = np.zeros(self.system.dimension)
        turns[self.system.angles] = np.round(orbit.mean[self.system.angles] / (2 * np.pi) - 1e-6)
        self.orbits.append(orbit.moved(-2 * np.pi * turns, 0.0, 0.0) if turns.any() else orbit)
        return orbit

    def _is_new(self, guess: Loop) -> bool:
        def is_alike(other: Loop) -> bool:
            apart = np.abs([guess.mean - other.mean, guess.extent - other.extent]) / other.scale.max()
            is_in_step = not guess.repeats or other.distance_to(guess.nodes[0]) < 5 * _ALIKE
            return abs(guess.period / other.period - 1) < _ALIKE and apart.max() < _ALIKE and is_in_step

        if any(map(is_alike, [*self.orbits, *self._tried])):
            return False
        self._tried.append(guess)
        return True

    def _seeded_points(self, count: int, distances: Sequence[float] = _DISTANCES) -> Iterator[tuple[Array, float]]:
        """Yield points around the centres, each with its distance. Every other one keeps the signs of its centre."""
        for i in range(max(round(count * self._effort), 3)):
            centre = self._centres[i // len(distances) % len(self._centres)]
            distance = distances[i % len(distances)]
            offset = self._random.normal(size=self.system.dimension)
            offset *= distance / np.abs(offset).max()
            if i % 2 and centre.all():
                # The variables may have quite different units, which the centre shows.
                yield centre * (1 + np.abs(offset)) ** np.sign(offset), distance * np.abs(centre).min()
            else:
                yield centre + self._unit * (np.abs(offset) if i % 4 == 2 else offset), distance * self._unit

    def _beside_equilibria(self) -> Iterator[tuple[Array, float]]:
        """Yield a point on the fastest way out of each unstable equilibrium."""
        for point in self.equilibria:
            rates, vectors = rest_points.eigenvalues_at(self.system.field(self.value), point)
            if rates.real.max() > 0:
                others = [np.abs(point - other).max() for other in self.equilibria if other is not point]
                distance = min([self._unit, *others]) / 50
                yield point + distance * vectors[:, rates.real.argmax()].real, distance

    def _follow_solutions(self) -> None:
        starts = [*((point, self._unit / 10) for point in self._initial), *self._beside_equilibria()]
        starts += self._seeded_points(_SOLUTIONS // 2 if self._period or self.system.dimension == 2 else _SOLUTIONS)
        close: list[tuple[CloseReturn, Trajectory]] = []
        for number, (start, size) in enumerate(starts):
            progress.report(f"following solution {number + 1} of {len(starts)}")
            self.starts.append(start)
            # An orbit that repels in every direction attracts when the time is reversed.
            for direction in (1, -1) if number % 2 == 0 else (1,):
                close += self._follow(start, size, direction)
        # In the plane, the rays are a cheaper way to the orbits on which no solution has settled.
        is_planar = self.system.dimension == 2 and not self._period
        left = round(_CLOSE_RETURNS * self._effort / (5 if is_planar else 1))
        for piece, trajectory in sorted(close, key=lambda pair: pair[0].gap * pair[0].turns ** 2):
            if left > 0 and self._is_new(guess := self._cut(trajectory, piece)):
                self._try(guess)
                left -= 1

    def _cut(self, trajectory: Trajectory, piece: CloseReturn) -> Loop:
        return trajectory.loop(self.system, self.value, piece.since, piece.until, piece.turns if self._period else 0)

    def _follow(self, start: Array, size: float, direction: int) -> list[tuple[CloseReturn, Trajectory]]:
        """Follow one solution, keep the orbit on which it settles, and return its other close returns."""
        follower = Follower(self.system, self.value, start, min(size, self._unit), direction * np.inf)
        is_patient = direction > 0 and self.fates[Fate.GOES_ON] < _PATIENT * self._effort
        patience = max(round(_PATIENCE * self._effort), 2) if is_patient else 1
        for batch in range(1, _MOST_BATCHES * patience + 1):
            if batch > _MOST_BATCHES and batch % _PATIENCE:
                follower.run(_BATCH)
                continue
            trajectory = follower.run(_BATCH)
            if len(trajectory.times) < 4 or not np.isfinite(trajectory.points).all():
                self.fates[Fate.ESCAPES] += direction > 0
                return []
            returns = Returns(trajectory, self._period, direction < 0)
            settled = returns.settled() if follower.fate is Fate.GOES_ON or self._period else None
            if settled or follower.fate is not Fate.GOES_ON or returns.count > _ENOUGH_TURNS * patience:
                break
        is_new = settled and self._is_new(guess := self._cut(trajectory, settled))
        if settled and is_new and not self._try(guess) and settled.gap < _CLOSED and not self.met_neutral:
            self._insist(guess, direction)
        if direction > 0:
            self.trajectories.append(trajectory)
            self.fates[follower.fate] += not settled
            self.met_sliding |= follower.fate is Fate.SLIDES
            if is_patient and not settled and follower.fate is Fate.GOES_ON and returns.count > _ENOUGH_TURNS:
                self.wanders |= self.system.dimension + bool(self._period) > 2 and _keeps_its_size(trajectory)
        return [(piece, trajectory) for piece in returns.closest()]

    def _insist(self, guess: Loop, direction: int) -> None:
        """Try again from a more accurate solution. The jumps of a stiff orbit must be timed to within their length."""
        if len(self.unconfirmed) >= _MOST_UNCONFIRMED:
            return
        until, size = 3.2 * direction * guess.period, float(guess.scale.max())
        follower = Follower(self.system, self.value, guess.nodes[0], size, until, tolerance=1e-12)
        trajectory = follower.run(_PATIENCE * _MOST_BATCHES * _BATCH)
        piece = Returns(trajectory, self._period, direction < 0).settled() if len(trajectory.times) > 3 else None
        if piece and piece.gap < _CLOSED and not self._try(guess := self._cut(trajectory, piece)):
            self.unconfirmed.append(guess.period)
            # Within a family of closed orbits, Newton's method has nothing to converge to.
            with suppress(NoOrbit, np.linalg.LinAlgError):
                self.met_neutral |= piece.gap < _CLOSED / 10 and distance_from_one(guess.multipliers(True)) < _CLOSED

    def _scan_rays(self) -> None:
        field = self.system.field(self.value)
        centres = [x for x in self.equilibria if not np.prod(rest_points.eigenvalues_at(field, x)[0]).real < 0]
        if not self.system.is_smooth:
            # A cycle may surround a piece of a switching surface instead.
            empty = [orbit.mean for orbit in self.orbits if not any(_surrounds(orbit, x) for x in centres)]
            centres += empty[:1] or ([] if centres else [np.zeros(2)])
        for number, centre in enumerate(centres[: max(round(9 * self._effort), 1)], 1):
            progress.report(f"scanning ray {number} of {len(centres)}")
            unit = max(self._unit, np.abs(centre).max())
            others = [distance for other in self.equilibria if (distance := np.abs(centre - other).max())]
            nearest = min([_NEAREST * unit, *(distance / 30 for distance in others)])
            ray = Ray(self.system, self.value, centre, nearest, _FARTHEST * unit)
            self.rays, self.ray_length = number, max(self.ray_length, _FARTHEST * unit)
            self.try_all(ray.guesses())
            self.met_neutral |= ray.is_centre or ray.touches

    def _shoot_from_points(self) -> None:
        """Start Newton's method from one period of many solutions, and again near the orbits that this finds."""
        assert self._period
        progress.report("shooting from seeded points")
        self._shoot(self._seeded_points(_FORCED_STARTS, (0.01, 0.1, 0.2, 0.4, 0.7, 1.0, 1.5, 2.5, 4.0, 10.0)))
        if self.orbits and self._effort >= 1 / 3:
            # Orbits come in pairs, and near a resonance the two have much the same size and differ in their phase.
            paths = [orbit.path for orbit in self.orbits[:4]]
            count = round(8 * self._effort) * (1 if self.index_sum == 1 else 3)
            self._shoot((x, np.abs(path).max() or 1) for path in paths for x in path[:: len(path) // count][1:])

    def _shoot(self, starts: Iterable[tuple[Array, float]]) -> None:
        assert self._period
        for start, size in starts:
            self.starts.append(start)
            follower = Follower(self.system, self.value, start, size, self._period, tolerance=1e-5)
            trajectory = follower.run(_BATCH * 2)
            if follower.solver.status == "finished":
                self._try(trajectory.loop(self.system, self.value, 0.0, self._period, 1))
            else:
                # The solution does not last for a period, but a constant is a guess too.
                times = np.linspace(0, self._period, 80)
                still = Trajectory(times, np.tile(start, (len(times), 1)))
                self._try(still.loop(self.system, self.value, 0.0, self._period, 1))

    @property
    def may_have_missed_one(self) -> bool:
        """Whether a forced system looks dissipative, and yet the indices of its solutions do not add up to 1."""
        if not self._period or self.system.angles or self.fates[Fate.ESCAPES] or self.met_neutral or self.met_sliding:
            return False
        ends = [np.abs(trajectory.points[-len(trajectory.points) // 4 :]).max() for trajectory in self.trajectories]
        return bool(self.orbits) and max(ends, default=np.inf) < 5 * self._unit and self.index_sum != 1

    @property
    def index_sum(self) -> int:
        """The sum of the indices of the fixed points of the period map. It is 1 if a ball attracts every solution."""
        total = 0
        for orbit in (orbit for orbit in self.orbits if orbit.repeats == 1):
            with suppress(NoOrbit):
                total += (-1) ** sum(not z.imag and z.real > 1 for z in orbit.multipliers(is_rough=True))
        return total


def _keeps_its_size(trajectory: Trajectory) -> bool:
    """Return whether the last two quarters of a solution fill the same box, as they do not in a slow transient."""
    third, fourth = np.array_split(trajectory.points, 4)[2:]
    moved = np.abs([third.max(0) - fourth.max(0), third.min(0) - fourth.min(0)])
    return bool(moved.max() < 0.1 * np.ptp(fourth, axis=0).max())


def _surrounds(orbit: Loop, point: Array) -> bool:
    angles = np.unwrap(np.arctan2(*(orbit.path - point).T))
    return bool(abs(angles[-1] - angles[0]) > np.pi)
