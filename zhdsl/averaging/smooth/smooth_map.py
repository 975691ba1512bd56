"""The return map of a smooth autonomous field to the half-plane theta = 0. Each term is computed once."""

from collections.abc import Callable, Sequence
from math import factorial

import sympy as sp

from zhdsl.algebra.arithmetic import matrices, series
from zhdsl.algebra.arithmetic.auxiliary import PI
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix, Reduce
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.arithmetic.trigonometry import CIRCLE, THETA, after_turns
from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.model import Model
from zhdsl.averaging.return_map import Arc, ExactField, LinearChange, ReturnMap, SeriesOrbit
from zhdsl.averaging.setup.frame import find_frame, stated_change
from zhdsl.averaging.setup.polar import RADIUS, slow_names
from zhdsl.averaging.setup.scaling import ScaledSystem, other_scales
from zhdsl.averaging.smooth.engine import Engine
from zhdsl.averaging.smooth.mirror import MirrorSection
from zhdsl.averaging.smooth.standard_form import cartesian, rates, solution


class SmoothReturnMap(ReturnMap):
    def __init__(self, model: Model, assumed: Domain, inherited: Matrix | None = None) -> None:
        self._frame = frame = find_frame(model, assumed, inherited)
        self.model = model
        self.assumed = assumed
        self.domain = frame.domain
        self.section = MirrorSection([RADIUS, *slow_names(frame.dimension)])
        self.period = Frac.variable(PI) * 2
        self.frequency = frame.frequency
        self.change = LinearChange(frame.centre, frame.basis, frame.jordan)
        self.transverse = frame.hyperbolic
        self.removed = [name for name in slow_names(len(model.variables)) if name not in self.unknowns]
        self._reduce = frame.domain.triangular.reduce
        self._scaled: ScaledSystem | None = None
        self._engine: Engine | None = None
        self._known: dict[tuple[str, int], list[Frac]] = {}

    @property
    def provisos(self) -> list[Sign]:
        return self._frame.stated_provisos

    def _scaled_through(self, order: int) -> ScaledSystem:
        if self._scaled is None or self._scaled.order < order:
            self._scaled = ScaledSystem(self.model, self._frame, order)
        return self._scaled

    def _engine_through(self, order: int) -> Engine:
        if self._engine is None or self._engine.order < order:
            scaled = self._scaled_through(order)
            self._engine = Engine(scaled.terms[:order], scaled.names)
        return self._engine

    def _once(self, name: str, order: int, compute: Callable[[], list[Frac]]) -> list[Frac]:
        if (name, order) not in self._known:
            self._known[name, order] = [self._reduce(component) for component in compute()]
        return self._known[name, order]

    def drift(self, order: int) -> list[Frac]:
        return self._once("g", order, lambda: self._engine_through(order).drift(order))

    def term(self, order: int) -> list[Frac]:
        return self._once("f", order, lambda: self._engine_through(order).averaged(order))

    def standard_form(self, order: int) -> list[Frac]:
        def compute() -> list[Frac]:
            state = [Frac.variable(name) for name in self.unknowns]
            *found, _time = rates(self._scaled_through(order), state, order + 1, self._reduce)
            return [series.coefficient(rate, order) for rate in found]

        return self._once("F", order, compute)

    def integral(self, order: int) -> list[Frac]:
        def compute() -> list[Frac]:
            start = [Frac.variable(name) for name in self.unknowns]
            *found, _time = solution(self._scaled_through(order), start, order, self._reduce)
            return [series.coefficient(entry, order) * factorial(order) for entry in found]

        return self._once("y", order, compute)

    @property
    def weights(self) -> list[int]:
        return self._scaled_through(1).weights

    def moving_centre(self) -> list[Frac]:
        scaled = self._scaled_through(1)
        origin = dict.fromkeys(scaled.names, Frac.of(0))
        return [entry.substitute(origin) for entry in scaled.position]

    def scaled_coordinates(self) -> list[Frac]:
        state = [Frac.variable(name) for name in self.unknowns]
        return list(cartesian(self._scaled_through(1), state).values())

    def on_section(self, scaled: Sequence[float]) -> list[float]:
        return [scaled[0], *scaled[2 : self._frame.dimension]]

    def orbit(self, start: Sequence[Frac], order: int, reduce: Reduce) -> SeriesOrbit:
        scaled = self._scaled_through(max(order, 1))
        *state, time = solution(scaled, start, order, reduce)
        # The terms in theta itself cancel on a cycle, up to the rounding of a numerical zero.
        at = cartesian(scaled, [Frac(entry.num.truncate(THETA, 1), entry.den) for entry in state])
        position = [CIRCLE.reduce(reduce(series.compose(entry, at, order + 1))) for entry in scaled.position]
        return SeriesOrbit([Arc(Frac.of(0), self.period, position)], reduce(after_turns(time, 1) / self.frequency))

    def exact_field(self) -> ExactField:
        model, scaled = self.model, self._scaled_through(1)
        names = (*scaled.names, *self.removed)
        weights = (*scaled.weights, *[min(scaled.weights)] * len(self.removed))
        eps, in_root = sp.Symbol(EPS), model.in_root
        local = [*map(to_sympy, scaled.local[: len(scaled.names)])]
        local += [eps ** weights[-1] * sp.Symbol(name) for name in self.removed]

        rows = stated_change(model)[1] if model.coordinates else matrices.mapped(to_sympy, self._frame.basis)
        basis = sp.Matrix(matrices.mapped(in_root, rows))
        inverse = (
            basis.adjugate() / basis.det()
            if basis.has(eps)
            else sp.Matrix(matrices.mapped(to_sympy, self._frame.inverse))
        )
        position = sp.Matrix(list(map(in_root, self._frame.centre))) + basis * sp.Matrix(local)
        at = dict(zip(map(sp.Symbol, model.variables), position, strict=True))
        speeds = inverse * sp.Matrix([in_root(side).xreplace(at) for side in model.field()])
        return ExactField(names, tuple(speeds), weights, to_sympy(self.frequency))

    def other_scales(self) -> list[Model]:
        return other_scales(self.model, self._frame)
