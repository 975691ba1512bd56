"""Which equations decide the cycles of a problem, and their real solutions at given parameter values."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from .. import limits, progress
from ..algebra import series
from ..algebra.covers import Selection, System, covers_of
from ..algebra.decomposition import Branch, Decomposition, decompose
from ..algebra.fraction import Frac
from ..algebra.kernels import is_transcendental_number
from ..algebra.matrices import Matrix, Reduce
from ..algebra.points import AlgebraicPoint, Point
from ..algebra.polynomial import Poly, variables_of
from ..algebra.searching import random_points
from ..algebra.signs import TRUE, Sign
from ..algebra.solving import InfinitelyMany, exact_solutions, real_solutions
from ..averaging.averaged import Averaging
from ..averaging.model import SQUARE
from ..errors import ZhError
from .layer import Layer
from .radius import POSITIVE_RADIUS, RHO, R, fold
from .reduction import Manifold, equations_of, reduce_manifold, singular_locus

# Past this many parameters, one random member shows whether a family has curves of zeros.
_SYMBOLIC_PARAMETERS = 10
_CENTRE = "the cycles may form a continuum, as around a centre"


@dataclass(frozen=True, eq=False)
class Solutions:
    points: list[Point]
    """The isolated real solutions with R > 0, and perhaps some points of the manifolds."""
    manifolds: list[Branch]


class Analysis:
    """The cycles of one averaging, using orders up to `highest`."""

    def __init__(self, averaging: Averaging, highest: int, kernels: frozenset[str] = frozenset()) -> None:
        self.averaging, self.highest = averaging, highest
        self.domain = averaging.domain.adjoin(kernels)
        self.unknowns = [SQUARE, *averaging.unknowns[1:]]
        self._solutions: dict[tuple[Layer, str], Solutions] = {}
        self._decompositions: dict[Layer, Decomposition] = {}
        self._terms: dict[int, list[Frac]] = {}

    @cached_property
    def order(self) -> int:
        for order in range(1, self.highest + 1):
            if any(self.averaging.drift(order)):
                return order
        vanishing = "f[1] vanishes" if self.highest == 1 else f"f[1] to f[{self.highest}] vanish"
        hint = f"go further with `average to order {self.highest + 1}`"
        raise ZhError(f"undecided, because {vanishing} identically", hint if self.highest < limits.ORDER else _CENTRE)

    def _term(self, order: int) -> list[Frac]:
        if order not in self._terms:
            radial, *slow = self.averaging.drift(order)
            self._terms[order] = [fold(component) for component in (radial * R * 2, *slow)]
        return self._terms[order]

    def field(self, depth: int) -> list[Frac]:
        """The drift of (rho, X3, ...), divided by eps^order, through eps^depth."""
        terms = [self._term(self.order + i) for i in range(depth, -1, -1)][::-1]
        return [series.from_coefficients(column) for column in zip(*terms, strict=True)]

    @cached_property
    def leading(self) -> Layer:
        still = [Frac.of(0) for _ in self.unknowns]
        return Layer(self.order, self.unknowns, self._term(self.order), lambda depth: (self.field(depth), still))

    @cached_property
    def clock(self) -> Frac:
        """A factor that turns rates in theta into rates in real time."""
        frequency = self.averaging.frame.frequency
        sign = self.domain.sign(frequency)
        return Frac.of(sign) if sign else frequency

    def blocks(self, layer: Layer) -> Sequence[Matrix] | None:
        return [layer.slope] if layer is self.leading else layer.blocks

    @cached_property
    def manifolds(self) -> list[Manifold]:
        """The curves and surfaces of zeros that have real points with R > 0."""
        branches = [
            b
            for b in self._positive_dimensional()
            if self.has_point(Sign(Frac(p), "=") for p in equations_of(b, self.unknowns))
        ]
        branches = [b for b in branches if not any(self._inside(b, other) for other in branches)]
        return [reduce_manifold(branch, self.leading, self.field, self.highest) for branch in branches]

    @cached_property
    def is_large(self) -> bool:
        """Whether the equations have too many parameters to be decomposed."""
        return len(self.domain.free(self.leading.variables)) > _SYMBOLIC_PARAMETERS

    def handover(self) -> list[Poly]:
        """Off these polynomials, no higher order takes over from the layers or adds one to them."""
        if self.highest == self.order:
            return []
        if self.is_large:
            # The next order decides only where every coefficient vanishes, so any one of them will do.
            coefficients = [c for poly in self.leading.equations for c in poly.split(self.unknowns).values()]
            return [min(coefficients, key=lambda c: (not self.domain.evidently_nonzero(c), c.complexity))]
        return [poly for layer in self.layers for poly in self._decomposition(layer).assumed]

    def _positive_dimensional(self) -> list[Branch]:
        free = self.domain.free(self.leading.variables)
        if not free:
            return self.solutions(self.leading, self.sheets([self.leading])[0]).manifolds
        # Values with many digits, so that the member is not one at which a curve runs off to infinity.
        members = random_points(self.domain, self.domain.parameters(free), size=3, denominator=1_000_003)
        if self.is_large and (member := next(members, None)):
            try:
                real_solutions(self.leading.equations, self.unknowns, member, self.leading.nonzero)
                return []
            except InfinitelyMany:
                pass
        return [branch for branch in self._branches(self.leading) if not branch.bound.issuperset(self.unknowns)]

    def _inside(self, small: Branch, large: Branch) -> bool:
        if len(small.bound) <= len(large.bound) or not all(map(small.vanishes, equations_of(large, self.unknowns))):
            return False
        return not any(map(small.vanishes, singular_locus(large, self.unknowns)))

    def has_point(self, conditions: Iterable[Sign]) -> bool:
        """Whether the conditions on the unknowns hold somewhere with R > 0."""
        return next(self.domain.parts([*conditions, POSITIVE_RADIUS], self.unknowns), None) is not None

    @cached_property
    def layers(self) -> list[Layer]:
        manifolds = self.manifolds if self.highest > self.order else []
        return [self.leading, *(layer for manifold in manifolds for layer in manifold.layers)]

    @property
    def deciding_order(self) -> int:
        """`order`, or the higher one that a reduction reached."""
        return max(layer.order for layer in self.layers)

    def _decomposition(self, layer: Layer) -> Decomposition:
        if layer not in self._decompositions:
            progress.report("decomposing the averaged system")
            tower = self.domain.branch.tower
            self._decompositions[layer] = decompose(layer.equations, self.unknowns, tower, layer.nonzero)
        return self._decompositions[layer]

    def _branches(self, layer: Layer) -> list[Branch]:
        return self._decomposition(layer).branches

    def sheets(
        self, layers: Sequence[Layer], more: Iterable[str] = (), systems: Sequence[System] = ()
    ) -> list[AlgebraicPoint]:
        """The values of the parameters of `layers` and of `more`, none of which is free. Mostly there is one set.

        A transcendental number is replaced by a rational that is certified to give `systems` the same solutions.
        """
        names = self.domain.branch.tower.closure(variables_of(layers).union(more))
        watched = []
        if any(map(is_transcendental_number, names)):
            plain = [System(la.equations, la.unknowns, la.nonzero, partial(_every_zero, la)) for la in layers]
            covers, assumed = covers_of([*plain, *systems], self.domain)
            watched = [*assumed, *(poly for cover in covers for poly in cover.border())]
        points = (point.restricted(names) for point in self.domain.cells(watched, names))
        return list({point.identity: point for point in points}.values())

    def solutions(self, layer: Layer, at: AlgebraicPoint) -> Solutions:
        key = layer, at.identity
        if key not in self._solutions:
            self._solutions[key] = self.solve(layer, at)
        return self._solutions[key]

    def solve(self, layer: Layer, at: AlgebraicPoint) -> Solutions:
        progress.report("solving the averaged system")
        equations = [p / p.content(self.unknowns) for p in layer.equations if p]
        manifolds: list[Branch] = []
        try:
            points = real_solutions(equations, self.unknowns, at, layer.nonzero)
        except InfinitelyMany:
            if self.domain.free(layer.variables):
                raise
            points = []
            for branch in self._branches(layer):
                if branch.bound.issuperset(self.unknowns):
                    points += exact_solutions(equations_of(branch, self.unknowns), self.unknowns, at)
                else:
                    manifolds.append(branch)
        return Solutions([point for point in points if point.sign(RHO.num) > 0], manifolds)


def _every_zero(layer: Layer, reduce: Reduce) -> Selection:
    return Selection(TRUE, (reduce(RHO), reduce(layer.determinant)))
