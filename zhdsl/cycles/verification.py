"""Each predicted cycle, sought in the original system."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from .. import progress
from ..algebra.decimals import Number
from ..artifacts import Curve, OrbitPlot
from ..errors import ZhError
from ..facts import MultipliersDisagree
from ..results import Orbit, Verification
from .census import Census
from .integration import TOLERANCE, Array, NoOrbit
from .numerical import NumericalSystem, floats, numerical_sheet
from .orbit_series import SeriesOrbit, orbit_series
from .query import Query
from .shooting import PeriodicOrbit, nodes_for, segments_for, shoot, trace
from .stability import REPELLING, SADDLE, STABLE, UNDECIDED
from .zeros import Zero

_HALVINGS = 7
_CONTINUATION_STEPS = 60
_NEUTRAL = 1e-9
_WELL_CONDITIONED = 1e-3
_PLOTTED_POINTS = 400


@dataclass(frozen=True)
class _Search:
    zero: Zero
    prediction: SeriesOrbit
    orbit: PeriodicOrbit | None = None
    multipliers: tuple[Number, ...] = ()
    reason: str = ""


class _Verifier:
    def __init__(self, query: Query, eps: float) -> None:
        self.root = query.problem.model.root
        if eps < 0 and self.root > 1:
            raise ZhError("this scale takes a root of eps, which is negative", "choose a positive value")
        self.census, self.eps = Census(query, numerical_sheet(query)), eps if self.root == 1 else eps ** (1 / self.root)
        self.system = NumericalSystem(query, self.census.at)
        self.searches: list[_Search] = []
        for number, zero in enumerate(self.census.cycles, 1):
            progress.report(f"shooting, cycle {number} of {len(self.census.cycles)}")
            order = min(query.analysis.averaging.preparation(1).weights) + 1
            search = _Search(zero, orbit_series(query.analysis, zero.layer, zero.approximately(), order))
            try:
                with np.errstate(all="ignore"):
                    orbit = self._distinct(self._find(search))
                    search = replace(search, orbit=orbit, multipliers=tuple(orbit.multipliers))
            except NoOrbit as failure:
                search = replace(search, reason=str(failure))
            except (np.linalg.LinAlgError, ArithmeticError, ValueError, TypeError):
                search = replace(search, reason="the field cannot be evaluated along the predicted orbit")
            self.searches.append(search)

    def _from_prediction(self, search: _Search, eps: float) -> PeriodicOrbit:
        field, (period,) = self.system.field(eps), floats([search.prediction.period], eps)
        start = self.system.to_scaled(floats(search.prediction.position, eps), eps)
        if not 0.5 < period / floats([search.prediction.period], 0)[0] < 2:
            raise NoOrbit("eps is too large for the series to give a first guess")
        count = segments_for(field, start, abs(period))
        angles = np.sign(period) * 2 * np.pi * np.arange(count) / count
        orbit = shoot(field, self.system.to_scaled(floats(search.prediction.position, eps, angles), eps), abs(period))
        found = np.delete(orbit.nodes[0], 1)[: len(search.zero.floats)]
        distances = {zero: np.linalg.norm(found - list(zero.floats.values())) for zero in self.census.zeros}
        size = np.linalg.norm(list(search.zero.floats.values()))
        if min(distances, key=distances.__getitem__) is not search.zero or distances[search.zero] > size / 3:
            raise NoOrbit("the search ends on an orbit far from the predicted one")
        return orbit

    def _find(self, search: _Search) -> PeriodicOrbit:
        failures = []
        for halvings in range(_HALVINGS + 1):
            try:
                orbit = self._from_prediction(search, self.eps / 2**halvings)
            except NoOrbit as failure:
                failures.append(failure)
            else:
                return self._continued(orbit, self.eps / 2**halvings)
        raise failures[0]

    def _continued(self, orbit: PeriodicOrbit, eps: float) -> PeriodicOrbit:
        """Follow an orbit from a smaller eps, in steps that it takes without a jump."""
        growth = 0.5
        for _ in range(_CONTINUATION_STEPS):
            if eps == self.eps:
                return orbit
            if growth < 0.005:
                break
            goal = min(eps * (1 + growth), self.eps, key=abs)
            growth /= 2
            with suppress(NoOrbit):
                nodes = nodes_for(self.system.field(eps), orbit)
                _, nearest, *_ = sorted(abs(multiplier - 1) for multiplier in orbit.rough_multipliers)
                rough = goal != self.eps and nearest > _WELL_CONDITIONED
                moved = shoot(self.system.field(goal), nodes, orbit.period, rough)
                if np.abs(moved.nodes[0] - nodes[0]).max() < 0.2 * np.abs(nodes).max():
                    orbit, eps, growth = moved, goal, min(growth * 3, 0.5)
        raise NoOrbit(f"the cycle exists at smaller values but is lost near eps = {eps**self.root:.3g}")

    def _distinct(self, orbit: PeriodicOrbit) -> PeriodicOrbit:
        for earlier in (search.orbit for search in self.searches if search.orbit):
            # The two sections may differ a little, so compare across the flow.
            gap, velocity = orbit.nodes[0] - earlier.nodes[0], self.system.field(self.eps)(orbit.nodes[0])[0]
            gap -= velocity * (gap @ velocity) / (velocity @ velocity)
            near = np.abs(gap).max() < 1e-5 * np.abs(orbit.nodes[0]).max()
            if near and abs(orbit.period - earlier.period) < 1e-6 * orbit.period:
                raise NoOrbit("the search ends on a cycle that is already listed")
        return orbit

    def outcome(self, search: _Search) -> Orbit:
        predicted, orbit = self.census.verdict(search.zero).name, search.orbit
        if orbit is None:
            return Orbit(
                status="not found", zero=search.zero.floats, predicted_stability=predicted, reason=search.reason
            )
        point, observed = self.system.to_original(orbit.nodes[0], self.eps), _stability(search.multipliers)
        # A coordinate below the integrator's accuracy is 0 for all that is known.
        accuracy = 10 * TOLERANCE * np.abs(orbit.nodes[0]).max() * self.system.resolution(self.eps)
        return Orbit(
            status="confirmed",
            zero=search.zero.floats,
            predicted_stability=predicted,
            point=tuple(map(float, np.where(np.abs(point) > accuracy, point, 0.0))),
            period=float(orbit.period),
            multipliers=search.multipliers,
            residual=float(orbit.residual * np.abs(self.system.matrix(self.eps)).max()),
            distance=float(np.linalg.norm(point - floats(search.prediction.position, self.eps))),
            stability=observed,
            agrees=observed == predicted or UNDECIDED in (observed, predicted),
        )

    def curve(self, search: _Search) -> Curve:
        predicted = floats(search.prediction.position, self.eps, np.linspace(0, 2 * np.pi, _PLOTTED_POINTS))
        if search.orbit is None:
            return Curve(self.census.verdict(search.zero).name, predicted, None)
        path = self.system.to_original(trace(self.system.field(self.eps), search.orbit, _PLOTTED_POINTS), self.eps)
        return Curve(_stability(search.multipliers), predicted, path)

    def equilibria(self) -> list[Array]:
        """Those that Newton's method finds from the axis of the rotation, near the cycles."""
        field, size = self.system.field(self.eps), len(self.system.basis)
        reach = 2 * max((abs(x) for zero in self.census.zeros for x in zero.floats.values()), default=1)
        found: list[Array] = []
        for point in np.random.default_rng(0).uniform(-reach, reach, (60, size)) * np.arange(60).clip(0, 1)[:, None]:
            point[:2] = 0
            with suppress(np.linalg.LinAlgError, ArithmeticError, ValueError, TypeError), np.errstate(all="ignore"):
                for _ in range(30):
                    point = point - np.linalg.solve(*field(point)[::-1])
                is_new = all(np.abs(point - other).max() > 1e-3 * reach for other in found)
                if np.abs(field(point)[0]).max() < 1e-11 and np.abs(point).max() < 1.5 * reach and is_new:
                    found.append(point)
        return [self.system.to_original(point, self.eps) for point in found]

    def verification(self) -> Verification:
        query, cycles = self.census.query, tuple(map(self.outcome, self.searches))
        found = list(self.census.silences)
        if query.kind:
            found += self.census.stability_facts()
        if not all(cycle.agrees for cycle in cycles):
            found.append(MultipliersDisagree())
        return Verification(variables=query.problem.model.variables, cycles=cycles, **query.common(*found))


def _stability(multipliers: Sequence[Number]) -> str:
    inside = [abs(multiplier) < 1 - _NEUTRAL for multiplier in multipliers]
    outside = [abs(multiplier) > 1 + _NEUTRAL for multiplier in multipliers]
    if all(inside):
        return STABLE
    if all(outside):
        return REPELLING
    return SADDLE if any(inside) and any(outside) else UNDECIDED


def _verifier(query: Query, eps: float) -> _Verifier:
    return query.workspace.remember(("verifier", query, eps), lambda: _Verifier(query, eps))


def verify_cycles(query: Query, eps: float) -> Verification:
    return _verifier(query, eps).verification()


def orbit_plot(query: Query, eps: float) -> OrbitPlot:
    verifier = _verifier(query, eps)
    verification = verifier.verification()
    curves = tuple(map(verifier.curve, verifier.searches))
    return OrbitPlot(verification.question, verification.variables, curves, tuple(verifier.equilibria()))
