"""The return map of a smooth autonomous field to the half-plane theta = 0. Each term is computed once."""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import factorial

import sympy as sp

from zhdsl.algebra.arithmetic import series
from zhdsl.algebra.arithmetic.auxiliary import PI
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix, Reduce
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.arithmetic.trigonometry import CIRCLE, THETA, after_turns
from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.coordinates import Coordinates
from zhdsl.averaging.model import Model
from zhdsl.averaging.phase import PolarAngle
from zhdsl.averaging.return_map import Arc, ExactField, ReturnMap, SeriesOrbit
from zhdsl.averaging.setup.frame import find_frame
from zhdsl.averaging.setup.polar import RADIUS, slow_names
from zhdsl.averaging.setup.scaling import ScaledSystem, coordinates_of, other_scales
from zhdsl.averaging.smooth.engine import Engine
from zhdsl.averaging.smooth.mirror import MirrorSection
from zhdsl.averaging.smooth.standard_form import cartesian, rates, solution
from zhdsl.errors import ZhError


class SmoothReturnMap(ReturnMap):
    def __init__(self, model: Model, assumed: Domain, inherited: Matrix | None = None) -> None:
        self._frame = frame = find_frame(model, assumed, inherited)
        self.model = model
        self.assumed = assumed
        self.domain = frame.domain
        self.section = MirrorSection([RADIUS, *slow_names(frame.dimension)])
        self.period = Frac.variable(PI) * 2
        self.frequency = frame.frequency
        self.basis = frame.basis
        self.normal_form = frame.jordan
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

    @property
    def phase(self) -> PolarAngle:
        return PolarAngle()

    @cached_property
    def coordinates(self) -> Coordinates:
        try:
            shift = self._scaled_through(1).shift
        except ZhError:
            # The scale does not suit the system. Each query says so, and the frame can still be shown.
            shift = []
        return coordinates_of(self.model, self._frame, shift)

    def orbit(self, start: Sequence[Frac], order: int, reduce: Reduce) -> SeriesOrbit:
        scaled = self._scaled_through(max(order, 1))
        *state, time = solution(scaled, start, order, reduce)
        # The terms in theta itself cancel on a cycle, up to the rounding of a numerical zero.
        at = cartesian(scaled, [Frac(entry.num.truncate(THETA, 1), entry.den) for entry in state])
        position = [CIRCLE.reduce(reduce(series.compose(entry, at, order + 1))) for entry in scaled.position]
        return SeriesOrbit([Arc(Frac.of(0), self.period, position)], reduce(after_turns(time, 1) / self.frequency))

    def exact_field(self) -> ExactField:
        names, coordinates = (*self._scaled_through(1).names, *self.removed), self.coordinates
        point = list(map(sp.Symbol, names))
        speeds = coordinates.speeds(list(map(self.model.in_root, self.model.field())), point)
        return ExactField(
            names=names,
            speeds=tuple(speeds),
            weights=coordinates.weights,
            frequency=to_sympy(self.frequency),
            phase=self.phase,
            position=tuple(coordinates.position(point)),
        )

    def other_scales(self) -> list[Model]:
        return other_scales(self.model, self._frame)
