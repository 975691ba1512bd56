"""The map of a forced system over the least common period of its forcing and its resonant frequencies.

At eps = 0 it is the identity on the resonant directions, so its terms are averaged functions in the usual sense. The
other directions follow the resonant ones, which is the reduction of Lyapunov and Schmidt (Malkin, 1956; Roseau, 1966).

>>> x, eps = sp.symbols("x eps")
>>> ForcedReturnMap(Model("s", ("x",), (eps * x * sp.cos(TIME) ** 2,), scale=(0,), is_forced=True), Domain()).term(1)
[1/2*_pi*x]
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from math import factorial

import sympy as sp

from zhdsl.algebra.arithmetic import matrices, series
from zhdsl.algebra.arithmetic.conversion import from_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix, Reduce
from zhdsl.algebra.arithmetic.polynomial import Ring, variables_of
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.arithmetic.trigonometry import ANGLE, COS, SIN, THETA, WAVE_SYMBOLS, integrate, on_circle, turned
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.notation import text
from zhdsl.averaging.coordinates import Coordinates
from zhdsl.averaging.flows.angles import Angle
from zhdsl.averaging.flows.composition import Coefficients, Composition, terms_of
from zhdsl.averaging.flows.series_map import SeriesMap
from zhdsl.averaging.flows.solution import LinearMotion, solution
from zhdsl.averaging.forced.setting import find_setting
from zhdsl.averaging.model import TIME, Model
from zhdsl.averaging.phase import ForcingTime, TimeShift
from zhdsl.averaging.return_map import Arc, ExactField, SeriesOrbit
from zhdsl.averaging.section import Section
from zhdsl.averaging.setup.frame import stated_provisos
from zhdsl.errors import UnsuitedScale, ZhError
from zhdsl.results import facts
from zhdsl.runtime import progress


class ForcedReturnMap(SeriesMap):
    removed_kind = "non-resonant"

    def __init__(self, model: Model, assumed: Domain, inherited: Matrix | None = None) -> None:
        self._setting = setting = find_setting(model, assumed, inherited)
        chart = setting.chart
        self._size, *others, hyperbolic = setting.resonance.sizes
        self._cuts = [Angle.of(cut, chart.expander) for cut in (0 * sp.pi, *(s.end for s in setting.stretches))]
        super().__init__(chart)
        self.assumed = assumed
        self.section = Section(chart.names[: self._size])
        self.removed = chart.names[self._size :]
        self.period = self._cuts[-1].value
        self.frequency = setting.frequency
        self.basis = chart.basis
        self.normal_form = setting.linear
        self.transverse = _block(setting.linear, self._size + sum(others), hyperbolic)
        in_phase = matrices.mapped(lambda entry: chart.reduce(entry / self.frequency), setting.linear)
        self._in_phase = in_phase
        rest = _block(in_phase, self._size, len(self.removed))
        self._motion = LinearMotion(_block(in_phase, 0, self._size), setting.harmonics, rest, chart.reduce)
        self._solutions: dict[int, list[list[Coefficients]]] = {}
        self._check_unperturbed()

    @property
    def provisos(self) -> list[Sign]:
        return stated_provisos(self.domain, self.chart.expander.provisos)

    @property
    def weights(self) -> list[int]:
        return list(self.chart.weights[: self._size])

    def reduction(self) -> list[facts.Fact]:
        return [facts.NonResonant(len(self.removed), tuple(self.unknowns))] if self.removed else []

    @cached_property
    def phase(self) -> ForcingTime:
        rate, stretches = self._setting.forcing.rate, self._setting.stretches
        at_rest = dict(zip(map(sp.Symbol, self.model.variables), self.chart.centre, strict=True))
        return ForcingTime(
            rate=rate,
            period=to_sympy(self.period) / rate,
            switches=tuple(stretch.start / rate for stretch in stretches[1:]),
            shift=self._time_shift(),
            centre_is_solution=all(side.xreplace(at_rest) == 0 for stretch in stretches for side in stretch.sides),
        )

    def _time_shift(self) -> TimeShift | None:
        forcing, share = self._setting.forcing, 2 * sp.pi / self._setting.forcing.repeats
        if share == to_sympy(self.period):
            return None
        stretch = next(i for i, s in enumerate(self._setting.stretches) if s.end >= share)
        image = (to_sympy(entry[0]).xreplace({ANGLE: share}) for entry in self._solution(0)[stretch][: self._size])
        return TimeShift(share / forcing.rate, tuple(image))

    @cached_property
    def coordinates(self) -> Coordinates:
        chart = self.chart
        return Coordinates(
            variables=self.model.variables,
            origin=tuple(map(self.model.in_root, chart.centre)),
            basis=sp.ImmutableMatrix(matrices.mapped(to_sympy, chart.basis)),
            inverse=sp.ImmutableMatrix(matrices.mapped(to_sympy, chart.inverse)),
            weights=tuple(chart.weights),
            root=self.model.root,
            names=tuple(chart.names),
        )

    def _fields(self, order: int) -> Iterator[list[Coefficients]]:
        """Yield the field on each stretch, with theta as time and without its linear part."""
        chart = self.chart
        linear = matrices.apply(self._in_phase, [Frac.variable(name) for name in chart.names])
        for stretch in self._setting.stretches:
            rates = chart.field([side / self._setting.forcing.rate for side in stretch.sides], order)
            yield [[chart.reduce(rate[0] - part), *rate[1:]] for rate, part in zip(rates, linear, strict=True)]

    def _solution(self, order: int) -> list[list[Coefficients]]:
        """Return the solution on each stretch that starts from the unknowns at theta = 0."""
        if order not in self._solutions:
            state, found = [[Frac.variable(name)] for name in self.unknowns], []
            for field, (since, until) in zip(self._fields(order), pairwise(self._cuts), strict=True):
                progress.report(f"averaging, order {order}")
                ring = Ring.of(
                    variables_of(t for rate in field for t in rate).union(self.chart.names, [THETA, COS, SIN])
                )
                rates = {n: [t.within(ring) for t in rate] for n, rate in zip(self.chart.names, field, strict=True)}
                found.append(solution(self._motion, rates, state, since))
                state = self._at(found[-1], until)
            self._solutions[order] = found
        return self._solutions[order]

    def _at(self, state: list[Coefficients], angle: Angle) -> list[Coefficients]:
        return [[self.chart.reduce(angle.put_into(term)) for term in entry] for entry in state[: self._size]]

    def _check_unperturbed(self) -> None:
        forcings = {tuple(rate[0] for rate in field[self._size :]) for field in self._fields(0)}
        if len(forcings) > 1:
            raise _only_first_order()
        for name, (end,) in zip(self.unknowns, self.image(0), strict=True):
            if growth := end - Frac.variable(name):
                raise UnsuitedScale(
                    f"the system is in resonance already at eps = 0: in each period {name} grows by {text(growth)}",
                    "multiply the resonant forcing by a further power of eps",
                )

    def _check_order(self, order: int, highest: int) -> None:
        if order > highest and self.removed and len(self._setting.stretches) > 1:
            raise _only_first_order()

    def image(self, order: int) -> list[Coefficients]:
        self._check_order(order, 1)
        return self._at(self._solution(order)[-1], self._cuts[-1])

    @cached_property
    def neutral_rates(self) -> list[Frac]:
        """To first order, a simple pair's real part is the mean of half the divergence within its plane."""
        resonance, names = self._setting.resonance, self.chart.names
        starts = list(accumulate(resonance.sizes))[:-2]
        rates = [Frac.of(0)] * len(starts)
        if not resonance.are_apart:
            return rates
        for field, state, (since, until) in zip(self._fields(1), self._solution(0), pairwise(self._cuts), strict=True):
            along = Composition(dict(zip(names, state, strict=True)), self.chart.reduce)
            for i, start in enumerate(starts):
                gained = integrate(
                    along.of([Frac.sum(field[j][1].derivative(names[j]) for j in (start, start + 1))])[0]
                )
                rates[i] = self.chart.reduce(rates[i] + (until.put_into(gained) - since.put_into(gained)) / self.period)
        return rates

    def _in_time(self, value: Frac) -> Frac:
        """A detuned frequency is taken out by rescaling time."""
        phase = to_sympy(self.frequency) * TIME
        return Angle(*map(from_sympy, (phase, sp.cos(phase), sp.sin(phase)))).put_into(value)

    def _check_smooth(self) -> None:
        if len(self._setting.stretches) > 1:
            raise ZhError("forcing that switches has one formula for each stretch of time", "`f[k]` sums over them")

    def standard_form(self, order: int) -> list[Frac]:
        self._check_smooth()
        # Only the other directions move with eps while the constants of the resonant ones are held.
        if self.removed and order > 1:
            raise ZhError("with non-resonant directions, only F[1] is a function of the unknowns", "ask for `f[k]`")
        along = Composition(dict(zip(self.chart.names, self._solution(0)[0], strict=True)), self.chart.reduce)
        rates = [along.of([rate[order]])[0] for rate in next(self._fields(order))[: self._size]]
        pulled = matrices.apply(self._motion.backward, rates)
        return [self._in_time(self.chart.reduce(rate * self.frequency)) for rate in pulled]

    def integral(self, order: int) -> list[Frac]:
        self._check_smooth()
        pulled = matrices.apply(
            self._motion.backward, [entry[order] for entry in self._solution(order)[0][: self._size]]
        )
        return [self._in_time(self.chart.reduce(entry) * factorial(order)) for entry in pulled]

    def orbit(self, start: Sequence[Frac], order: int, reduce: Reduce) -> SeriesOrbit:
        depth = max(order - min(self.weights), 0)
        self._check_order(depth, 0)
        entering = Composition({n: terms_of(x, depth) for n, x in zip(self.unknowns, start, strict=True)}, reduce)
        arcs = []
        for state, (since, until) in zip(self._solution(depth), pairwise(self._cuts), strict=True):
            scaled = [series.from_coefficients(entering.of(entry)) for entry in state]
            if len(self._cuts) == 2:
                # The terms in theta itself cancel on a periodic solution, up to the rounding of a numerical zero.
                scaled = [Frac(entry.num.truncate(THETA, 1), entry.den) for entry in scaled]
            position = [on_circle(reduce(entry)) for entry in self.chart.position(scaled, order + 1)]
            arcs.append(Arc(since.value, until.value, position))
        return SeriesOrbit(arcs, reduce(self.chart.expand([self.phase.period], order + 1)[0]))

    def exact_field(self) -> ExactField | None:
        """Its coordinates are the constants of the unperturbed solution, which move slowly, and then the others."""
        (stretch, *others), coordinates, size = self._setting.stretches, self.coordinates, self._size
        if others:
            return None

        def written(rows: Matrix) -> sp.Matrix:
            return sp.Matrix(matrices.mapped(lambda entry: to_sympy(entry, WAVE_SYMBOLS), rows))

        unperturbed = [entry[0] for entry in self._solution(0)[0][:size]]
        point = list(written([[entry] for entry in (*unperturbed, *map(Frac.variable, self.removed))]))
        speeds = coordinates.speeds(list(map(self.model.in_root, stretch.sides)), point)
        # Each row is brought to the highest weight, so that rows can be mixed without dividing by eps.
        eps, top = sp.Symbol(EPS), max(coordinates.weights)
        speeds = sp.diag(*(eps ** (top - weight) for weight in coordinates.weights)) * speeds
        # Variation of constants: what the unperturbed solution does not account for moves its constants.
        rate = self.model.in_root(self.phase.rate)
        turning = written([[turned(entry)] for entry in unperturbed]) * rate
        slow = written(self._motion.backward) * (speeds[:size, :] - eps**top * turning)
        return ExactField(
            names=coordinates.names,
            speeds=(*slow, *speeds[size:]),
            weights=(top,) * len(speeds),
            frequency=rate,
            phase=self.phase,
            period=to_sympy(self.period),
            position=tuple(coordinates.position(point)),
        )


def _block(matrix: Matrix, start: int, size: int) -> Matrix:
    return [row[start : start + size] for row in matrix[start : start + size]]


def _only_first_order() -> ZhError:
    return ZhError(
        "undecided, because switched forcing of non-resonant directions is averaged to order 1 only, and must be small",
        "`count`, `list` and `verify` work at order 1; or use the first terms of the forcing's Fourier series",
    )
