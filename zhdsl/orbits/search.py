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
from zhdsl.orbits import plain_check
from zhdsl.orbits.field import NoCrossing, NoOrbit
from zhdsl.orbits.integration import EVALUATIONS
from zhdsl.orbits.numerical_system import NumericalSystem
from zhdsl.orbits.orbit_series import orbit_series
from zhdsl.orbits.series_in_floats import floats, points_of
from zhdsl.orbits.shooting import PeriodicOrbit, nodes_for, segments_for, shoot, size_of

# A first guess is tried down to a hundredth of eps. Below that, continuing the orbit would take too long.
_HALVINGS = 7
_CONTINUATION_STEPS = 60
# With a multiplier nearer to 1 than this, a rough integration could not place the orbit.
_WELL_CONDITIONED = 1e-3
# An explicit method takes about two evaluations for each unit of the largest rate times the period.
_STIFFEST = EVALUATIONS / 2
# Beyond this many times the rates at eps = 0, the perturbation is all there is to the field.
_LARGEST_PERTURBATION = 1000
_SAMPLED_SHARES = np.arange(7) / 7


class FarTooLarge(NoOrbit):
    """At this eps, the perturbation outweighs the rest of the field near the predicted cycle."""


@dataclass(frozen=True)
class Search:
    """This is what came of one zero: an orbit, or the reason why none was found."""

    zero: Zero
    prediction: SeriesOrbit
    orbit: PeriodicOrbit | None = None
    multipliers: tuple[Number, ...] = ()
    reason: str = ""
    is_far_too_large: bool = False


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
                self._check_rates(search)
                orbit = self._find(search)
                self._check_new(orbit)
                self._check_plainly(orbit)
                multipliers = tuple(orbit.multipliers)
        except NoOrbit as failure:
            return replace(search, reason=str(failure), is_far_too_large=isinstance(failure, FarTooLarge))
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

    def _check_rates(self, search: Search) -> None:
        """Give up at once where the field is too fast to be followed."""
        tiny = self.eps / 2**40
        rates = [float(self.system.phase(eps).rate) for eps in (self.eps, tiny)]
        if rates[0] / rates[1] < 1 / _LARGEST_PERTURBATION:
            raise NoOrbit("the forcing's frequency falls to 0 on the way to this eps")
        period = abs(floats([search.prediction.period], 0)[0])
        path = self.system.to_scaled(points_of(search.prediction, self.eps / 2**20, _SAMPLED_SHARES), self.eps / 2**20)

        def largest_rate(eps: float) -> float:
            field, places = self.system.field(eps), zip(path, _SAMPLED_SHARES * period, strict=True)
            return max(np.abs(np.linalg.eigvals(field(point, time)[1])).max() for point, time in places)

        rate, unperturbed = largest_rate(self.eps), max(largest_rate(tiny), 2 * np.pi / period)
        if rate > _LARGEST_PERTURBATION * unperturbed:
            raise FarTooLarge(
                f"eps = {self.eps**self.return_map.model.root:.3g} is far too large: "
                f"the perturbation is {rate / unperturbed:.1g} times as strong as the rest of the field"
            )
        if rate * period > _STIFFEST:
            raise NoOrbit("the field is too stiff to follow")

    def _check_plainly(self, orbit: PeriodicOrbit) -> None:
        times = np.concatenate([segment.times[:-1] for segment in orbit.segments] + [[orbit.period]])
        scaled = np.concatenate([segment.points[:-1] for segment in orbit.segments] + [orbit.nodes[:1]])
        path = list(zip(times.tolist(), self.system.to_original(scaled, self.eps).tolist(), strict=True))
        size = size_of(orbit.field, scaled) * self.system.resolution(self.eps).max()
        if not self.system.plain(self.eps).is_periodic_orbit(path, size):
            raise NoOrbit(f"the search ends on an orbit, but {plain_check.FAILS}")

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
        for earlier in self._found:
            is_near = np.abs(start - earlier.nodes[0]).max() < 1e-5 * size_of(orbit.field, start)
            if is_near and abs(orbit.period - earlier.period) < 1e-6 * orbit.period:
                raise NoOrbit("the search ends on a cycle that is already listed")
