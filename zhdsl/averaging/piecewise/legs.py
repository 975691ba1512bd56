"""An orbit's way through one sector, from a point of one wall to the next wall.

The zone's solution is known in closed form, so the phase at which it reaches the wall is a series in eps, by the
implicit function theorem. Formulas that integrate between fixed angles miss that series, and are wrong from order 2
(Bastos, Buzzi, Llibre and Novaes, arXiv:1810.02993).
"""

from collections.abc import Sequence
from functools import cached_property

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Reduce
from zhdsl.algebra.arithmetic.polynomial import Ring
from zhdsl.algebra.arithmetic.trigonometry import COS, SIN, THETA, turned
from zhdsl.averaging.flows.angles import RUNNING, Angle
from zhdsl.averaging.flows.composition import Coefficients, Composition, Split, split
from zhdsl.averaging.flows.solution import LinearMotion, solution
from zhdsl.averaging.piecewise.zones import Sector


class Leg:
    """Everything is a function of the entry point, which is given by R and the slow coordinates."""

    def __init__(self, sector: Sector, names: Sequence[str], ring: Ring, reduce: Reduce) -> None:
        """All the work is done within one `ring`, so that long polynomials are never converted."""
        self.sector = sector
        self._names = names
        self._reduce = reduce
        field = {n: [term.within(ring) for term in rate] for n, rate in zip(names, sector.zone.field, strict=True)}
        start = [[term.within(ring) for term in entry] for entry in sector.entry.point(names[2:])]
        self._flow = solution(LinearMotion(sector.zone.linear, (0, 1), [], reduce), field, start, Angle.quarters(0))
        self._order = len(self._flow[0]) - 1

    def _taylor(self, entry: Coefficients, angle: Angle) -> list[Split]:
        """Return one coordinate near this phase, in powers of the delay."""
        found: list[Split] = []
        for k, term in enumerate(entry):
            parts: dict[tuple[int, ...], Frac] = {}
            for power in range(self._order - k + 1):
                parts[power,] = self._reduce(angle.put_into(term))
                term = self._reduce(term.derivative(THETA) + turned(term)) / (power + 1)
            found.append(parts)
        return found

    def _arrival(self, angle: Angle, level: Coefficients) -> tuple[list[Coefficients], Coefficients]:
        """Return the point at which `level` vanishes near this phase, and the delay."""
        taylor = [self._taylor(entry, angle) for entry in self._flow]
        splits = [split(term, self._names) for term in level]
        delay = [Frac.of(0)]
        delayed = Composition({"delay": delay}, self._reduce)
        point = {name: [entry[0][0,]] for name, entry in zip(self._names, taylor, strict=True)}
        if not self._order:
            return list(point.values()), delay
        velocity = [entry[0][1,] for entry in taylor]
        gradient = [Composition(point, self._reduce).of([level[0].derivative(name)])[0] for name in self._names]
        slope = self._reduce(matrices.dot(gradient, velocity))
        for k in range(1, self._order + 1):
            for entry, function in zip(point.values(), taylor, strict=True):
                entry.append(delayed.coefficient(function, k))
            delay.append(self._reduce(-Composition(point, self._reduce).coefficient(splits, k) / slope))
            for entry, speed in zip(point.values(), velocity, strict=True):
                entry[k] = self._reduce(entry[k] + speed * delay[k])
        return list(point.values()), delay

    @cached_property
    def _at_exit(self) -> tuple[list[Coefficients], Coefficients]:
        return self._arrival(self.sector.angle, self.sector.exit.level)

    @cached_property
    def image(self) -> list[Coefficients]:
        """R and the slow coordinates on the next wall."""
        (first, second, *slow), (a, b) = self._at_exit[0], self.sector.exit.ray
        return [[self._reduce((u * a + v * b) / (a * a + b * b)) for u, v in zip(first, second, strict=True)], *slow]

    @property
    def time(self) -> Coefficients:
        phases = [self.sector.angle.value, *self._at_exit[1][1:]]
        return [self._reduce(phase / self.sector.zone.speed) for phase in phases]

    def path(self, since: Angle) -> list[Coefficients]:
        """Return the scaled coordinates on the ray that the unperturbed orbit reaches at the phase theta - since."""
        u, v = (entry[0].derivative(self._names[0]) for entry in self._flow[:2])
        point, _ = self._arrival(RUNNING, [Frac.variable(self._names[1]) * u - Frac.variable(self._names[0]) * v])
        phase = RUNNING.plus(since, self._reduce, -1)
        shifted = Composition({THETA: [phase.value], COS: [phase.cos], SIN: [phase.sin]}, self._reduce)
        return [shifted.of(entry) for entry in point]
