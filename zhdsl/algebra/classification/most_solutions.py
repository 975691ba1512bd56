"""The greatest number of simple real solutions, in a region, that a family of systems can have.

Upper bounds come from the terms that occur, or from the cells. A simple solution persists when the parameters move, so
no special member has more than those in the cells around it.

>>> a, b, x = map(Poly.variable, "abx")
>>> family = SolutionFamily([x**3 + a * x + b], ["x"], ["x"], Domain())
>>> family.bound_by_signs(), family.bound_by_cells()
(2, 2)
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.balls import to_rational
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Reduce
from zhdsl.algebra.arithmetic.polynomial import Poly, variables_of
from zhdsl.algebra.arithmetic.signs import All, Sign
from zhdsl.algebra.classification.branches import CountingProblem, Selection
from zhdsl.algebra.classification.candidates import candidates
from zhdsl.algebra.classification.cells import with_stand_ins
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.prescribing import prescribed_values
from zhdsl.algebra.classification.restatements import Restatement, Restatements
from zhdsl.algebra.classification.searching import small_points, whole_points
from zhdsl.algebra.classification.sign_table import SignTableBuilder
from zhdsl.algebra.solving.mixed_volume import mixed_volume
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.algebra.solving.real_solutions import InfinitelyMany, real_solutions

# Past these sizes a classification takes minutes, and the bound from the terms is used alone.
_CLASSIFIED_TERMS, _MOST_CELLS = 400, 5000
# Random points soon find a low count, and seldom find a high one, for which zeros are prescribed instead.
_RANDOM_POINTS = 30
# A candidate is counted exactly afterwards, so that a rough approximation does no harm.
_APPROXIMATION_BITS = 30

Support = Collection[tuple[int, ...]]


def bound_by_supports(supports: Sequence[Support], positive: Sequence[bool]) -> int:
    """Return a bound for any coefficients: Descartes' in one positive unknown, and otherwise Bernstein's."""
    if not all(supports):
        return 0
    if list(positive) == [True]:
        return len(supports[0]) - 1
    moved = []
    for support in supports:
        # A power of a positive unknown divides out, and the origin lets zeros lie on the other axes.
        corner = [min(column) if sign else 0 for column, sign in zip(zip(*support, strict=True), positive, strict=True)]
        moved.append(
            [(0,) * len(corner), *(tuple(e - c for e, c in zip(powers, corner, strict=True)) for powers in support)]
        )
    return mixed_volume(moved)


@dataclass(frozen=True, eq=False)
class SolutionFamily:
    equations: Sequence[Poly]
    """The equations are reduced on the domain."""
    unknowns: Sequence[str]
    positive: Sequence[str]
    domain: Domain

    @cached_property
    def variables(self) -> frozenset[str]:
        return variables_of(self.equations).difference(self.unknowns)

    def count(self, point: AlgebraicPoint) -> int:
        """Return the number of simple solutions in the region, at these values of the parameters."""
        at = with_stand_ins(point, self.variables).restricted(self.variables)
        equations = [poly.at(at.rational) for poly in self.equations]
        slope = matrices.determinant(matrices.jacobian(equations, self.unknowns))
        edges = [Poly.variable(name) for name in self.positive]
        try:
            zeros = real_solutions(equations, self.unknowns, at, edges) if slope else []
        except InfinitelyMany:
            return 0
        return sum(all(zero.sign(edge) > 0 for edge in edges) and zero.sign(slope) != 0 for zero in zeros)

    def bound_by_signs(self) -> int | None:
        """Return Descartes' bound from the known signs of the coefficients, or None if it does not apply."""
        if len(self.unknowns) > 1 or not self.positive:
            return None
        (equation,), (name,) = self.equations, self.unknowns
        coefficients = (equation / equation.content([name])).coefficients(name) if equation else {}
        # The most changes so far, by the last sign.
        changes = {1: 0, -1: 0}
        for i, (_, coefficient) in enumerate(sorted(coefficients.items())):
            known = self.domain.plain_sign(coefficient) if len(coefficient) < _CLASSIFIED_TERMS else None
            signs = [known] if known else [1, -1]
            changes = {s: max(n + (s != last and i > 0) for last, n in changes.items()) for s in signs}
        return max(changes.values())

    @cached_property
    def _counted(self) -> tuple[Restatement, SignTableBuilder] | None:
        """Return the sharpest restatement whose cells are few, with a count in each."""
        if sum(map(len, self.equations)) > _CLASSIFIED_TERMS or not all(self.equations):
            return None
        slope = Frac(matrices.determinant(matrices.jacobian(self.equations, self.unknowns)))
        edges = [Poly.variable(name) for name in self.positive]

        def select(reduce: Reduce) -> Selection | None:
            inside = [reduce(Frac(edge)) for edge in edges]
            formula = All(tuple(Sign(value, ">") for value in inside))
            return Selection(formula, (reduce(slope), *inside)) if reduce(slope) else None

        taken = self.variables.union(self.domain.parameters(()), self.domain.bound)
        forms = Restatements([CountingProblem(self.equations, self.unknowns, edges, select)], self.domain, taken)
        for problem in forms.worth_trying():
            builder = SignTableBuilder(problem.branches, problem.border, problem.domain)
            with suppress(TooLarge):
                builder.on_cells(problem.border, _MOST_CELLS)
                return problem, builder
        return None

    def bound_by_cells(self) -> int | None:
        """Return the greatest count on the smooth interior of the domain, or None if the cells are too many."""
        return max((number for _, number in self._counted[1].counted), default=0) if self._counted else None

    def likely_points(self, parameters: Sequence[str], number: int, bound: int) -> Iterator[AlgebraicPoint]:
        """Yield points of the domain, over its free `parameters`, that are cheap to find and worth counting at."""
        varied = self.domain.free(self.variables)
        yield from small_points(self.domain, parameters, varied, _RANDOM_POINTS)
        inside = self.domain.sample or {}
        base = dict.fromkeys(parameters, fmpq(1)) | inside
        for point in self.domain.points_over(inside)[:2] if number > 0 else ():
            point = with_stand_ins(point, self.variables)
            # The count is the same nearby, so rationals may guide the search in place of algebraic numbers.
            near = {name: to_rational(ball.mid()) for name, ball in point.balls(_APPROXIMATION_BITS).items()}
            equations = [poly.at(near | point.rational) for poly in self.equations]
            for values in prescribed_values(equations, self.unknowns, self.positive, number, bound):
                unused = dict.fromkeys(self.variables.difference(near, values), fmpq(0))
                yield from whole_points(self.domain, base | unused | values)

    def points_from_cells(self, parameters: Sequence[str], number: int) -> Iterator[AlgebraicPoint]:
        """Yield points with this count, if the cells are few enough to have been counted."""
        if not self._counted:
            return
        problem, builder = self._counted
        if cells := [point for point, count in builder.counted if count == number]:
            found = candidates(problem, self.domain, parameters, self.variables, None if problem.is_relaxed else cells)
            yield from (
                point for point in found if all(map(point.sign, problem.border)) and builder.count(point) == number
            )
