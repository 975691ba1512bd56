"""`verify cycles` and `plot cycles`: each predicted cycle, sought in the original system."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from zhdsl.algebra.arithmetic.decimals import Number
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.cycles.stability import KINDS, REPELLING, SADDLE, STABLE, UNDECIDED
from zhdsl.errors import ZhError
from zhdsl.orbits.field import Array
from zhdsl.orbits.integration import TOLERANCE
from zhdsl.orbits.numerical_system import NumericalSystem
from zhdsl.orbits.search import OrbitFinder, Search
from zhdsl.orbits.series_in_floats import floats, points_of
from zhdsl.orbits.shooting import size_of
from zhdsl.orbits.sticking import lies_on, sticking_segments
from zhdsl.problem.advice import scale_with_cycles
from zhdsl.problem.at_values import ZerosAtValues, numerical_values
from zhdsl.problem.query import Query
from zhdsl.problem.shifts import facts_about_time
from zhdsl.results import Orbit, Verification
from zhdsl.results.artifacts import Curve, OrbitPlot
from zhdsl.results.facts import MultipliersDisagree
from zhdsl.runtime import progress

# Multipliers are found to about 1e-11, so one that is nearer to the unit circle than this is not placed.
_NEUTRAL = 1e-9
_PLOTTED_POINTS = 400
# A wall is drawn with so many points, and reaches this far beyond the largest cycle.
_WALL_POINTS, _WALL_REACH = 30, 1.2


class Verifier:
    def __init__(self, query: Query, eps: float) -> None:
        root = query.problem.model.root
        if eps < 0 and root > 1:
            raise ZhError("this scale takes a root of eps, which is negative", "choose a positive value")
        self.eps = eps if root == 1 else eps ** (1 / root)
        self.zeros = ZerosAtValues(query, numerical_values(query))
        self.system = NumericalSystem(query.return_map, query.domain, self.zeros.at)
        finder = OrbitFinder(query.return_map, self.system, self.zeros.isolated, self.eps)
        self.searches: list[Search] = []
        for number, zero in enumerate(self.zeros.cycles, 1):
            progress.report(f"shooting, cycle {number} of {len(self.zeros.cycles)}")
            self.searches.append(finder.search(zero))
        if self.searches and all(search.is_far_too_large for search in self.searches):
            raise ZhError(
                self.searches[0].reason, "averaging predicts the cycles for small eps; choose a smaller value"
            )

    def outcome(self, search: Search) -> Orbit:
        predicted = self.zeros.verdict(search.zero).name
        orbit = search.orbit
        if orbit is None:
            return Orbit(
                status="not found", zero=search.zero.floats, predicted_stability=predicted, reason=search.reason
            )
        point = self.system.to_original(orbit.nodes[0], self.eps)
        observed, kind = stability_by_multipliers(search.multipliers), self.zeros.query.kind
        if kind and observed != UNDECIDED and observed not in KINDS[kind]:
            reason = f"the orbit that is there at this eps is {'a saddle' if observed == SADDLE else observed}"
            return Orbit(
                status="not found", zero=search.zero.floats, predicted_stability=predicted, reason=reason, agrees=False
            )
        # A coordinate below the integrator's accuracy is 0 for all that is known.
        accuracy = 10 * TOLERANCE * size_of(orbit.field, orbit.nodes[0]) * self.system.resolution(self.eps)
        return Orbit(
            status="confirmed",
            zero=search.zero.floats,
            predicted_stability=predicted,
            point=tuple(map(float, np.where(np.abs(point) > accuracy, point, 0.0))),
            period=float(orbit.period),
            multipliers=search.multipliers,
            residual=float(orbit.residual * np.abs(self.system.matrix(self.eps)).max()),
            distance=float(np.linalg.norm(point - points_of(search.prediction, self.eps))),
            stability=observed,
            agrees=observed == predicted or UNDECIDED in (observed, predicted),
        )

    def drawn_names(self, least: int = 2) -> tuple[str, ...]:
        """Return the axes of a picture. Time may be one of them, if there would be fewer than `least`."""
        return_map = self.zeros.query.return_map
        variables = return_map.model.variables
        return (*return_map.phase.extra_axes, *variables) if len(variables) < least else variables

    def drawn(self, points: Array, least: int = 2) -> Array:
        """Return points on the axes of a picture. Along their first index, they go through one period."""
        if len(self.drawn_names(least)) == points.shape[-1]:
            return points
        times = np.linspace(0, self.system.phase(self.eps).return_time(0.0), len(points))
        return np.insert(points, 0, times.reshape(-1, *[1] * (points.ndim - 2)), axis=-1)

    def curve(self, search: Search, least: int = 2) -> Curve:
        predicted = self.drawn(points_of(search.prediction, self.eps, np.linspace(0, 1, _PLOTTED_POINTS)), least)
        if search.orbit is None:
            return Curve(self.zeros.verdict(search.zero).name, predicted, None)
        path = self.system.to_original(search.orbit.trace(_PLOTTED_POINTS), self.eps)
        return Curve(stability_by_multipliers(search.multipliers), predicted, self.drawn(path, least))

    def walls(self) -> list[Array]:
        """Return each switching surface near the cycles, as a grid of points: outwards, and along the axis."""
        return_map = self.zeros.query.return_map
        if not (walls := return_map.walls()) or not self.searches:
            return []
        radii, *slow = np.array([list(search.zero.floats.values()) for search in self.searches]).T
        reach = _WALL_REACH * radii.max()
        axis = [np.linspace(x.min() - reach / 8, x.max() + reach / 8, 2) for x in slow[:1]]
        at = [np.linspace(reach / 1000, reach, _WALL_POINTS)[:, None], *axis, *(x.mean() for x in slow[1:])]
        grid = dict(zip(return_map.unknowns, at, strict=True))
        removed = [Frac.of(0)] * len(return_map.removed)
        scaled = (floats([*map(self.system.number, wall), *removed], self.eps, **grid) for wall in walls)
        return [self.system.to_original(points, self.eps) for points in scaled]

    def start_of(self, search: Search) -> list[float]:
        """Return the best guess of the orbit's state on the section."""
        predicted = self.system.to_scaled(points_of(search.prediction, self.eps), self.eps)
        return list(self.system.to_section(search.orbit.nodes[0] if search.orbit else predicted).tolist())

    def equilibria(self) -> list[Array]:
        """Return the equilibria near the cycles."""
        sizes = [abs(x) for zero in self.zeros.isolated for x in zero.floats.values()]
        return self.system.equilibria(self.eps, reach=2 * max(sizes, default=1))

    def sticking(self) -> list[Array]:
        """Return the segments of equilibria within the switching surfaces, near the cycles."""
        reach = 3 * max((abs(x) for zero in self.zeros.isolated for x in zero.floats.values()), default=1)
        segments = sticking_segments(self.system.field(self.eps), self.system.dimension, reach)
        return [self.system.to_original(segment, self.eps) for segment in segments]

    def verification(self) -> Verification:
        query = self.zeros.query
        cycles = tuple(map(self.outcome, self.searches))
        found = [*self.zeros.degeneracies, *facts_about_time(self.zeros)]
        if not cycles:
            found += scale_with_cycles(query)
        if query.kind:
            found += self.zeros.stability_facts()
        if not all(cycle.agrees for cycle in cycles):
            found.append(MultipliersDisagree())
        return Verification(variables=query.problem.model.variables, cycles=cycles, **query.common(*found))


def stability_by_multipliers(multipliers: Sequence[Number]) -> str:
    inside = [abs(multiplier) < 1 - _NEUTRAL for multiplier in multipliers]
    outside = [abs(multiplier) > 1 + _NEUTRAL for multiplier in multipliers]
    if all(inside):
        return STABLE
    if all(outside):
        return REPELLING
    return SADDLE if any(inside) and any(outside) else UNDECIDED


def verifier_of(query: Query, eps: float) -> Verifier:
    return query.workspace.remember(("verifier", query, eps), lambda: Verifier(query, eps))


def verify_cycles(query: Query, eps: float) -> Verification:
    return verifier_of(query, eps).verification()


def orbit_plot(query: Query, eps: float) -> OrbitPlot:
    verifier = verifier_of(query, eps)
    verification = verifier.verification()
    curves = tuple(map(verifier.curve, verifier.searches))
    walls, sticking = tuple(verifier.walls()), tuple(verifier.sticking())
    equilibria = tuple(x for x in verifier.equilibria() if not any(lies_on(x, segment) for segment in sticking))
    return OrbitPlot(verification.question, verifier.drawn_names(), curves, equilibria, walls, sticking)
