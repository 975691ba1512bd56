"""The return map of a piecewise smooth field: the composition of its legs, from wall to wall.

The coordinates are those of the zone that is written first. If a wall moves across the half-plane theta = 0, the orbit
is read off there with the field of the zone that follows, continued back. For dry friction:

>>> import sympy as sp
>>> x, y, eps = sp.symbols("x y eps")
>>> PiecewiseReturnMap(Model("s", ("x", "y"), (-y, x - eps * sp.sign(y)), scale=(0,)), Domain()).term(1)
[-4]
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from zhdsl.algebra.arithmetic import series
from zhdsl.algebra.arithmetic.auxiliary import PI
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix, Reduce
from zhdsl.algebra.arithmetic.polynomial import Ring, variables_of
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.arithmetic.trigonometry import COS, SIN, THETA, on_circle
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.notation import listed
from zhdsl.averaging.coordinates import Coordinates
from zhdsl.averaging.flows.angles import Angle
from zhdsl.averaging.flows.chart import Chart
from zhdsl.averaging.flows.composition import Coefficients, Composition, terms_of
from zhdsl.averaging.flows.series_map import SeriesMap
from zhdsl.averaging.model import Model
from zhdsl.averaging.phase import PolarAngle
from zhdsl.averaging.piecewise.legs import Leg
from zhdsl.averaging.piecewise.zones import sectors
from zhdsl.averaging.return_map import Arc, SeriesOrbit
from zhdsl.averaging.section import Section
from zhdsl.averaging.setup.expansion import Expander
from zhdsl.averaging.setup.frame import Frame, find_frame, stated_change
from zhdsl.averaging.setup.polar import HEIGHT, RADIUS, slow_names
from zhdsl.averaging.setup.scaling import coordinates_of, other_scales, weights_in
from zhdsl.averaging.switching import smooth_piece
from zhdsl.errors import ZhError
from zhdsl.runtime import progress

# The terms after this order move a wall by less than a picture shows.
_DRAWN_ORDER = 3


def _first_frame(model: Model, assumed: Domain, inherited: Matrix | None) -> Frame:
    if model.coordinates and any(EPS in map(str, e.free_symbols) for row in stated_change(model)[1] for e in row):
        raise ZhError("the axes of a piecewise system's coordinates may not move with eps", "leave eps out of them")
    first = replace(model, equations=tuple(smooth_piece(side, None) for side in model.bare_field()), guards=())
    try:
        return find_frame(first, assumed, inherited)
    except ZhError as error:
        hint = (
            "at eps = 0 each zone must be a linear centre around one point, or orbits may slide; multiply a jump by eps"
        )
        raise ZhError(f"in the first zone, {error.message}", error.hint if model.coordinates else hint) from None


class PiecewiseReturnMap(SeriesMap):
    def __init__(self, model: Model, assumed: Domain, inherited: Matrix | None = None) -> None:
        frame = _first_frame(model, assumed, inherited)
        expander = Expander(frame.domain, model.root)
        self._weights = weights_in(model.weights, frame)
        names = [RADIUS, HEIGHT, *slow_names(len(model.variables))]
        weights = self._weights + [min(self._weights)] * len(frame.hyperbolic)
        chart = Chart(model, expander, frame.centre, frame.basis, frame.inverse, names, weights)
        self._sectors = {1: sectors(chart, frame, 1)}
        self._frame = replace(frame, domain=expander.domain, provisos=(*frame.provisos, *expander.provisos))
        self._legs: dict[int, list[Leg]] = {}
        super().__init__(chart)
        self.assumed = assumed
        self.section = Section([RADIUS, *slow_names(frame.dimension)], positive=[RADIUS])
        self.period = Frac.variable(PI) * 2
        self.frequency = frame.frequency
        self.basis = frame.basis
        self.normal_form = frame.jordan
        self.transverse = frame.hyperbolic
        self.removed = names[frame.dimension :]

    @property
    def provisos(self) -> list[Sign]:
        return self._frame.stated_provisos

    @property
    def weights(self) -> list[int]:
        return self._weights

    def _legs_through(self, order: int) -> list[Leg]:
        if self.transverse and order > 1:
            raise _only_first_order()
        if order not in self._legs:
            found = self._sectors.get(order) or sectors(self.chart, self._frame, order)
            if not set(self.chart.expander.provisos) <= set(self._frame.provisos):
                raise ZhError("undecided, because a thin zone needs further assumptions", "give the parameters values")
            terms = [term for s in found for entry in (*s.zone.field, *s.zone.linear, s.exit.level) for term in entry]
            names = self.chart.names[: self._frame.dimension]
            constants = variables_of(value for s in found for value in (s.angle.value, s.angle.cos, s.angle.sin))
            ring = Ring.of(variables_of(terms).union(names, constants, [THETA, COS, SIN]))
            self._legs[order] = [Leg(sector, names, ring, self.chart.reduce) for sector in found]
        return self._legs[order]

    def image(self, order: int) -> list[Coefficients]:
        state = [[Frac.variable(name)] for name in self.unknowns]
        legs = self._legs_through(order)
        for i, leg in enumerate(legs, 1):
            progress.report(f"order {order}, zone {i} of {len(legs)}")
            state = list(
                map(Composition(dict(zip(self.unknowns, state, strict=True)), self.chart.reduce).of, leg.image)
            )
        if any(entry[0] - Frac.variable(name) for name, entry in zip(self.unknowns, state, strict=True)):
            raise ZhError(
                f"at eps = 0 the orbits do not close: one turn takes ({listed(self.unknowns)}) "
                f"to ({listed(entry[0] for entry in state)})",
                "the method perturbs a centre; multiply the difference between the zones by eps",
            )
        return state

    def standard_form(self, order: int) -> list[Frac]:
        raise ZhError(
            "a piecewise system has a standard form for each zone", "state one zone as a system to see its own"
        )

    integral = standard_form

    @property
    def phase(self) -> PolarAngle:
        return PolarAngle()

    @cached_property
    def coordinates(self) -> Coordinates:
        return coordinates_of(self.model, self._frame)

    def orbit(self, start: Sequence[Frac], order: int, reduce: Reduce) -> SeriesOrbit:
        if self.transverse and order > min(self.weights):
            raise _only_first_order()

        def reduced(value: Frac) -> Frac:
            return reduce(self.chart.reduce(value))

        state = [terms_of(entry, order) for entry in start]
        since, period, arcs = Angle.quarters(0), Frac.of(0), []
        for leg in self._legs_through(max(order, 1)):
            entering = Composition(dict(zip(self.unknowns, state, strict=True)), reduced)
            until = since.plus(leg.sector.angle, self.chart.reduce)
            if leg.sector.angle.value:
                scaled = [series.from_coefficients(entering.of(entry)) for entry in leg.path(since)]
                position = [on_circle(reduce(entry)) for entry in self.chart.position(scaled, order + 1)]
                arcs.append(Arc(since.value, until.value, position))
            period += series.from_coefficients(entering.of(leg.time)[: order + 1])
            state, since = list(map(entering.of, leg.image)), until
        return SeriesOrbit(arcs, period)

    def walls(self) -> list[list[Frac]]:
        found = sectors(self.chart, self._frame, _DRAWN_ORDER)
        points = (sector.exit.point(self.unknowns[1:]) for sector in found if sector.exit.functions)
        return [list(map(series.from_coefficients, point)) for point in points]

    def other_scales(self) -> list[Model]:
        return other_scales(self.model, self._frame)


def _only_first_order() -> ZhError:
    return ZhError(
        "undecided, because a piecewise system with hyperbolic directions is averaged to order 1 only",
        "it has no smooth centre manifold; `count`, `list` and `verify` work at order 1",
    )
