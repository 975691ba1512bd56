"""From the series of a predicted cycle to the true orbit.

The multipliers are 1 + O(eps^j), so Newton's method slides to an equilibrium or a neighbour easily. It therefore starts
from the corrected series; where that fails it starts at a smaller eps and continues the orbit from there.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from zhdsl.algebra.arithmetic.decimals import Number
from zhdsl.averaging.return_map import ReturnMap, SeriesOrbit
from zhdsl.cycles.zeros import Zero
from zhdsl.errors import ZhError
from zhdsl.orbits.field import NoCrossing, NoOrbit
from zhdsl.orbits.numerical_system import NumericalSystem
from zhdsl.orbits.orbit_series import orbit_series
from zhdsl.orbits.series_in_floats import floats, points_of
from zhdsl.orbits.shooting import PeriodicOrbit, nodes_for, segments_for, shoot, size_of

_HALVINGS = 7
_CONTINUATION_STEPS = 60
_WELL_CONDITIONED = 1e-3


@dataclass(frozen=True)
class Search:
    """What came of one zero: an orbit, or the reason why there is none."""

    zero: Zero
    prediction: SeriesOrbit
    orbit: PeriodicOrbit | None = None
    multipliers: tuple[Number, ...] = ()
    reason: str = ""


class OrbitFinder:
    def __init__(self, return_map: ReturnMap, system: NumericalSystem, zeros: Sequence[Zero], eps: float) -> None:
        """`zeros` are all that an orbit could be taken for. `eps` is the root in which the scale is whole."""
        self.return_map = return_map
        self.system = system
        self.zeros = zeros
        self.eps = eps
        self._found: list[PeriodicOrbit] = []

    def search(self, zero: Zero) -> Search:
        search = Search(zero, self._prediction(zero))
        try:
            with np.errstate(all="ignore"):
                orbit = self._find(search)
                self._check_new(orbit)
                multipliers = tuple(orbit.multipliers)
        except NoOrbit as failure:
            return replace(search, reason=str(failure))
        except (np.linalg.LinAlgError, ArithmeticError, ValueError, TypeError):
            return replace(search, reason="the field cannot be evaluated along the predicted orbit")
        self._found.append(orbit)
        return replace(search, orbit=orbit, multipliers=multipliers)

    def _prediction(self, zero: Zero) -> SeriesOrbit:
        first = min(self.return_map.weights)
        try:
            return orbit_series(self.return_map, zero.bifurcation, zero.approximately(), first + 1)
        except ZhError:
            # Some return maps have no term beyond their first.
            return orbit_series(self.return_map, zero.bifurcation, zero.approximately(), first)

    def _find(self, search: Search) -> PeriodicOrbit:
        failures: list[NoOrbit] = []
        for halvings in range(_HALVINGS + 1):
            try:
                orbit = self._from_prediction(search, self.eps / 2**halvings)
            except NoOrbit as failure:
                failures.append(failure)
            else:
                return self._continued(orbit, self.eps / 2**halvings, failures)
        raise failures[0]

    def _from_prediction(self, search: Search, eps: float) -> PeriodicOrbit:
        field = self.system.field(eps)
        (period,) = floats([search.prediction.period], eps)
        start = self.system.to_scaled(points_of(search.prediction, eps), eps)
        if not 0.5 < period / floats([search.prediction.period], 0)[0] < 2:
            raise NoOrbit("eps is too large for the series to give a first guess")
        count = segments_for(field, start, abs(period))
        nodes = points_of(search.prediction, eps, (np.sign(period) * np.arange(count) / count) % 1)
        orbit = shoot(field, self.system.to_scaled(nodes, eps), abs(period))
        found = np.array(self.return_map.on_section(orbit.nodes[0]))
        distances = {zero: np.linalg.norm(found - list(zero.floats.values())) for zero in self.zeros}
        size = size_of(field, np.linalg.norm(list(search.zero.floats.values())))
        if min(distances, key=distances.__getitem__) is not search.zero or distances[search.zero] > size / 3:
            raise NoOrbit("the search ends on an orbit far from the predicted one")
        return orbit

    def _continued(self, orbit: PeriodicOrbit, eps: float, failures: Sequence[NoOrbit]) -> PeriodicOrbit:
        """Follow an orbit from a smaller eps, in steps that it takes without a jump."""
        growth = 0.5
        cause = next((f"; beyond that, {failure}" for failure in failures if isinstance(failure, NoCrossing)), "")
        for _ in range(_CONTINUATION_STEPS):
            if eps == self.eps:
                return orbit
            if growth < 0.005:
                break
            goal = min(eps * (1 + growth), self.eps, key=abs)
            growth /= 2
            try:
                nodes = nodes_for(orbit)
                rough = goal != self.eps and orbit.least_gap > _WELL_CONDITIONED
                moved = shoot(self.system.field(goal), nodes, orbit.period, rough)
                if np.abs(moved.nodes[0] - nodes[0]).max() < 0.2 * size_of(orbit.field, nodes):
                    orbit = moved
                    eps = goal
                    growth = min(growth * 3, 0.5)
            except NoCrossing as failure:
                cause = f"; beyond that, {failure}"
            except NoOrbit:
                continue
        lost = eps**self.return_map.model.root
        raise NoOrbit(f"the cycle exists at smaller values but is lost near eps = {lost:.3g}{cause}")

    def _check_new(self, orbit: PeriodicOrbit) -> None:
        start = orbit.nodes[0]
        velocity, _ = orbit.field(start)
        for earlier in self._found:
            gap = start - earlier.nodes[0]
            if orbit.field.period is None:
                # The two sections may differ a little, so compare across the flow.
                gap -= velocity * (gap @ velocity) / (velocity @ velocity)
            is_near = np.abs(gap).max() < 1e-5 * size_of(orbit.field, start)
            if is_near and abs(orbit.period - earlier.period) < 1e-6 * orbit.period:
                raise NoOrbit("the search ends on a cycle that is already listed")
