"""Which equations decide the cycles of a problem, and their real solutions at given parameter values.

If f_j is the first term of the return map that does not vanish, the displacement divided by eps^j is f_j + O(eps). By
the implicit function theorem each simple zero of f_j continues to one fixed point for small eps: this is the averaging
theorem (Llibre, Novaes and Teixeira, 2014). On a curve of zeros, `reduction.py` goes on to a higher order.

>>> import sympy as sp
>>> from zhdsl.algebra.classification.domain import Domain
>>> from zhdsl.averaging.classes import return_map_of
>>> from zhdsl.averaging.model import Model
>>> x, y, eps = sp.symbols("x y eps")
>>> hopf = Model("s", ("x", "y"), (-y + eps**2 * x - x**3, x))
>>> analysis = Analysis(return_map_of(hopf, Domain()), highest=2)
>>> analysis.order, analysis.leading.equations
(2, [-3/4*_rho + 1])
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from zhdsl.algebra.arithmetic import series
from zhdsl.algebra.arithmetic.auxiliary import is_transcendental_number
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix, Reduce
from zhdsl.algebra.arithmetic.polynomial import Poly, variables_of
from zhdsl.algebra.arithmetic.signs import TRUE, Sign
from zhdsl.algebra.classification.branches import CountingProblem, Selection, solution_branches
from zhdsl.algebra.classification.cells import with_stand_ins
from zhdsl.algebra.classification.searching import random_points
from zhdsl.algebra.solving.decomposition import Branch, Decomposition, decompose
from zhdsl.algebra.solving.mixed_volume import mixed_volume
from zhdsl.algebra.solving.points import AlgebraicPoint, Point
from zhdsl.algebra.solving.real_solutions import InfinitelyMany, exact_solutions, real_solutions
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.cycles.equations import BifurcationEquations
from zhdsl.cycles.reduction import Manifold, equations_of, reduce_manifold, singular_locus
from zhdsl.errors import ZhError
from zhdsl.runtime import limits, progress

# With more parameters than this a decomposition may not end, so one random member is asked for curves of zeros.
_SYMBOLIC_PARAMETERS = 10
_CENTRE = "the cycles may form a continuum, as around a centre"


@dataclass(frozen=True, eq=False)
class Solutions:
    points: list[Point]
    """These are the isolated real solutions in the region, and perhaps some points of the manifolds."""
    manifolds: list[Branch]


class Analysis:
    """An analysis finds the cycles of one return map, using the orders up to `highest`."""

    def __init__(self, return_map: ReturnMap, highest: int, radicals: frozenset[str] = frozenset()) -> None:
        self.return_map = return_map
        self.highest = highest
        self.domain = return_map.domain.adjoin(radicals)
        self.section = return_map.section
        self.unknowns = self.section.invariants
        self._solutions: dict[tuple[BifurcationEquations, str], Solutions] = {}
        self._decompositions: dict[BifurcationEquations, Decomposition] = {}
        self._terms: dict[int, list[Frac]] = {}

    @cached_property
    def order(self) -> int:
        """Return the order of the first averaged function that does not vanish identically."""
        for order in range(1, self.highest + 1):
            if any(self.return_map.drift(order)):
                return order
        vanishing = "f[1] vanishes" if self.highest == 1 else f"f[1] to f[{self.highest}] vanish"
        if self.return_map.preserves_volume and len(self.return_map.model.variables) == 2 and self.section.positive:
            raise ZhError(
                f"the system is Hamiltonian, so it has no limit cycle: {vanishing} identically, and so do the rest",
                "its orbits around the centre are all closed; a limit cycle needs a term that gains or loses energy",
            )
        # This is imported here, since few scripts come this far.
        from zhdsl.foci.verdict import lasting_centre

        if ground := lasting_centre(self.return_map.model, self.return_map.domain):
            raise ZhError(
                f"the equilibrium is a centre for every eps, by {ground}: {vanishing} identically, and so do the rest",
                "no limit cycle is born from its closed orbits; `classify equilibrium` shows the proof",
            )
        hint = f"go further with `average to order {self.highest + 1}`"
        raise ZhError(f"undecided, because {vanishing} identically", hint if self.highest < limits.ORDER else _CENTRE)

    def _term(self, order: int) -> list[Frac]:
        if order not in self._terms:
            self._terms[order] = self.section.fold_field(self.return_map.drift(order))
        return self._terms[order]

    def field(self, depth: int) -> list[Frac]:
        """Return the drift of the invariants, divided by eps^order, through eps^depth."""
        # The highest order first, since it brings the lower ones with it.
        self._term(self.order + depth)
        terms = [self._term(self.order + i) for i in range(depth + 1)]
        return [series.from_coefficients(column) for column in zip(*terms, strict=True)]

    @cached_property
    def leading(self) -> BifurcationEquations:
        still = [Frac.of(0) for _ in self.unknowns]
        return BifurcationEquations(
            self.order, self.section, self._term(self.order), lambda depth: (self.field(depth), still)
        )

    @cached_property
    def time_direction(self) -> Frac:
        """Return a factor that turns rates in theta into rates in real time."""
        frequency = self.return_map.frequency
        sign = self.domain.sign(frequency)
        return Frac.of(sign) if sign else frequency

    def blocks(self, bifurcation: BifurcationEquations) -> Sequence[Matrix] | None:
        return [bifurcation.slope] if bifurcation is self.leading else bifurcation.blocks

    @cached_property
    def manifolds(self) -> list[Manifold]:
        """Return the curves and surfaces of zeros that have real points in the region."""
        branches = [
            b
            for b in self._positive_dimensional()
            if self.has_point(Sign(Frac(p), "=") for p in equations_of(b, self.unknowns))
        ]
        branches = [b for b in branches if not any(self._inside(b, other) for other in branches)]
        return [reduce_manifold(branch, self.leading, self.field, self.highest) for branch in branches]

    @cached_property
    def is_large(self) -> bool:
        """Return whether the equations have too many parameters to be decomposed."""
        return len(self.domain.free(self.leading.variables)) > _SYMBOLIC_PARAMETERS

    def higher_order_border(self) -> list[Poly]:
        """Return polynomials off whose zeros no higher order replaces the bifurcation equations or adds any to them."""
        if self.highest == self.order:
            return []
        if self.is_large:
            # The next order decides only where every coefficient vanishes, so any one of them will do.
            coefficients = [c for poly in self.leading.equations for c in poly.split(self.unknowns).values()]
            return [min(coefficients, key=lambda c: (not self.domain.evidently_nonzero(c), c.complexity))]
        return [poly for bifurcation in self.bifurcations for poly in self._decomposition(bifurcation).assumed]

    def _positive_dimensional(self) -> list[Branch]:
        free = self.domain.free(self.leading.variables)
        if not free:
            return self.solutions(self.leading, self.parameter_points([self.leading])[0]).manifolds
        if self.is_large and not self.may_have_manifolds():
            return []
        return [branch for branch in self._branches(self.leading) if not branch.bound.issuperset(self.unknowns)]

    def may_have_manifolds(self) -> bool:
        """Return False if a random member of the family has finitely many zeros, as nearly all members then have."""
        free = self.domain.parameters(self.domain.free(self.leading.variables))
        # Values with many digits, so that the member is not one at which a curve runs off to infinity.
        member = next(random_points(self.domain, free, size=3, denominator=1_000_003), None)
        if member is None:
            return True
        at = with_stand_ins(member, self.leading.variables)
        try:
            real_solutions(self.leading.equations, self.unknowns, at, self.leading.nonzero)
        except InfinitelyMany:
            return True
        return False

    def _inside(self, small: Branch, large: Branch) -> bool:
        if len(small.bound) <= len(large.bound) or not all(map(small.vanishes, equations_of(large, self.unknowns))):
            return False
        return not any(map(small.vanishes, singular_locus(large, self.unknowns)))

    def has_point(self, conditions: Iterable[Sign]) -> bool:
        """Return whether the conditions on the unknowns hold somewhere in the region."""
        return next(self.domain.parts([*conditions, *self.section.region], self.unknowns), None) is not None

    @cached_property
    def bifurcations(self) -> list[BifurcationEquations]:
        manifolds = self.manifolds if self.highest > self.order else []
        return [self.leading, *(bifurcation for manifold in manifolds for bifurcation in manifold.bifurcations)]

    @property
    def deciding_order(self) -> int:
        """Return `order`, or the higher order that a reduction reached."""
        return max(bifurcation.order for bifurcation in self.bifurcations)

    @cached_property
    def bound(self) -> int:
        """Return Bernstein's bound on the number of simple zeros, computed in the invariants.

        The origin is added to each support, so that it counts zeros with a coordinate 0 too (Li and Wang, 1996).
        """
        size = len(self.unknowns)
        total = 0
        for bifurcation in self.bifurcations:
            supports = [[(0,) * size, *poly.split(self.unknowns)] for poly in bifurcation.equations[:size]]
            total += mixed_volume(supports)
        return total

    def _decomposition(self, bifurcation: BifurcationEquations) -> Decomposition:
        if bifurcation not in self._decompositions:
            progress.report("decomposing the averaged system")
            triangular = self.domain.triangular
            self._decompositions[bifurcation] = decompose(
                bifurcation.equations, self.unknowns, triangular, bifurcation.nonzero
            )
        return self._decompositions[bifurcation]

    def _branches(self, bifurcation: BifurcationEquations) -> list[Branch]:
        return self._decomposition(bifurcation).branches

    def parameter_points(
        self,
        bifurcations: Sequence[BifurcationEquations],
        more: Iterable[str] = (),
        systems: Sequence[CountingProblem] = (),
    ) -> list[AlgebraicPoint]:
        """Return the values of the parameters of `bifurcations` and of `more`, none of which is free.

        Mostly there is one set.

        A transcendental number is replaced by a rational that is certified to give `systems` the same solutions.
        """
        names = self.domain.triangular.closure(variables_of(bifurcations).union(more))
        watched = []
        if any(map(is_transcendental_number, names)):
            plain = [
                CountingProblem(
                    bifurcation.equations, bifurcation.unknowns, bifurcation.nonzero, partial(_every_zero, bifurcation)
                )
                for bifurcation in bifurcations
            ]
            branches, assumed = solution_branches([*plain, *systems], self.domain)
            watched = [*assumed, *(poly for branch in branches for poly in branch.border())]
        points = (point.restricted(names) for point in self.domain.cells(watched, names))
        return list({point.identity: point for point in points}.values())

    def solutions(self, bifurcation: BifurcationEquations, at: AlgebraicPoint) -> Solutions:
        key = bifurcation, at.identity
        if key not in self._solutions:
            self._solutions[key] = self.solve(bifurcation, at)
        return self._solutions[key]

    def solve(self, bifurcation: BifurcationEquations, at: AlgebraicPoint) -> Solutions:
        progress.report("solving the averaged system")
        equations = [p / p.content(self.unknowns) for p in bifurcation.equations if p]
        manifolds: list[Branch] = []
        try:
            points = real_solutions(equations, self.unknowns, at, bifurcation.nonzero)
        except InfinitelyMany:
            if self.domain.free(bifurcation.variables):
                raise
            points = []
            for branch in self._branches(bifurcation):
                if branch.bound.issuperset(self.unknowns):
                    points += exact_solutions(equations_of(branch, self.unknowns), self.unknowns, at)
                else:
                    manifolds.append(branch)
        inside = [point for point in points if all(point.sign(edge) > 0 for edge in self.section.edges)]
        return Solutions(inside, manifolds)


def _every_zero(bifurcation: BifurcationEquations, reduce: Reduce) -> Selection:
    critical = [*map(Frac, bifurcation.section.edges), bifurcation.determinant]
    return Selection(TRUE, tuple(map(reduce, critical)))
