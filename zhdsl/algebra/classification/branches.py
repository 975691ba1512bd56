"""The solutions of a parametric system, as branches over the space of the parameters.

On each branch the number of real solutions that count can change only where a solution escapes to infinity, stops
being simple, or crosses the edge of the selection. The norms of those conditions are the border polynomials (Yang and
Xia, 2005).

>>> a, z = Poly.variable("a"), Poly.variable(ROOT)
>>> (branch,), _ = solution_branches([roots_with_sign(z**2 - z + a, ">")], Domain())
>>> distinct_factors(branch.border())
[a, 4*a - 1]
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Reduce, leading_minors
from zhdsl.algebra.arithmetic.polynomial import ZERO, Poly, distinct_factors, variables_of
from zhdsl.algebra.arithmetic.signs import Formula, Sign, atoms, clauses, holds
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.solving.decomposition import Branch, decompose
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.algebra.solving.real_solutions import exact_solutions

ROOT, _VALUE = "_z", "_s"


@dataclass(frozen=True)
class Selection:
    """A selection says which solutions of a branch are counted."""

    formula: Formula
    critical: tuple[Frac, ...]
    """The formula changes its truth, or a solution stops being simple, only where one of these is zero."""


@dataclass(frozen=True, eq=False)
class CountingProblem:
    """The simple real solutions of these equations are to be counted."""

    equations: Sequence[Poly]
    unknowns: Sequence[str]
    nonzero: Sequence[Poly]
    select: Callable[[Reduce], Selection | None]
    """Given the reduction modulo a branch, this returns what counts there, or None if its solutions are not simple."""


@dataclass(frozen=True)
class OneEquation:
    """This stands for the roots in `ROOT` of `equation` that compare with zero as `operator` says."""

    equation: Poly
    operator: str
    hidden_border: Sequence[Poly]
    """The roots do not show this part of the original border."""


@dataclass(frozen=True, eq=False)
class SolutionBranch:
    """A solution branch is a component with finitely many solutions over each point of a domain."""

    component: Branch
    unknowns: Sequence[str]
    selection: Selection

    @cached_property
    def levels(self) -> list[tuple[str, Poly]]:
        return [level for level in self.component.triangular.levels if level[0] in self.unknowns]

    @cached_property
    def variables(self) -> frozenset[str]:
        """Return the parameters that `count` reads."""
        used = variables_of([*(relation for _, relation in self.levels), *atoms(self.selection.formula)])
        return used.difference(self.unknowns)

    def _norm(self, poly: Poly) -> Poly:
        return self.component.triangular.norm(poly, frozenset(self.unknowns))

    def border(self, known: Iterable[Poly] = ()) -> list[Poly]:
        """Return polynomials off whose zeros the solutions stay finite and simple, and keep their selection.

        A simple solution persists when the parameters move, so none can appear from outside the branch.
        The polynomials `known` are taken to vanish at no solution.
        """
        finite = [relation.initial(name) for name, relation in self.levels]
        finite += [value.den for value in self.component.solved.values()]
        critical = [poly for value in self.selection.critical for poly in (value.num, value.den)]
        skipped = distinct_factors(known)
        return [self._norm(factor) for factor in distinct_factors([*finite, *critical]) if factor not in skipped]

    def count(self, point: AlgebraicPoint) -> int:
        relations = [relation for _, relation in self.levels]
        names = [name for name, _ in self.levels]
        solutions = exact_solutions(relations, names, point.restricted(self.variables))
        return sum(holds(self.selection.formula, solution.sign) for solution in solutions)

    def characteristic(self, value: Frac) -> list[Poly]:
        """Return the coefficients, lowest first, of the polynomial whose roots are `value` at the solutions."""
        poly = self._norm((Frac.variable(_VALUE) - value).num)
        poly = self.component.triangular.remainder(poly)[0]
        poly = poly / poly.content([_VALUE])
        return [poly.coefficient(_VALUE, power) for power in range(poly.degree(_VALUE) + 1)]

    def as_one_equation(self) -> OneEquation | None:
        """The solutions as the roots of one equation, if one sign selects them and its values tell them apart.

        The equation must have a distinct root for every complex solution. Only then is a root real exactly when
        its solution is, and counted once: the two solutions of X3^2 = a share one value of R^2, even for a < 0.
        """
        signs = list(atoms(self.selection.formula))
        # A forced system has no R > 0, and so may select by no sign at all.
        if len(signs) != 1 or list(clauses(self.selection.formula)) != [tuple(signs)]:
            return None
        (first,) = signs
        terms = (Poly.variable(ROOT) ** i * c for i, c in enumerate(self.characteristic(first.value)))
        equation = sum(terms, ZERO)
        if not self._has_a_root_for_each_solution(equation):
            return None
        merging = [relation.derivative(name) for name, relation in self.levels]
        return OneEquation(equation, first.operator, self.border([*merging, first.value.num]))

    def _has_a_root_for_each_solution(self, equation: Poly) -> bool:
        solutions = prod(relation.degree(name) for name, relation in self.levels)
        parameters = self.component.triangular.restricted(
            self.component.triangular.generators.difference(self.unknowns)
        )
        repeated = parameters.gcd(equation, equation.derivative(ROOT), ROOT)
        return equation.degree(ROOT) == solutions and ROOT not in repeated.variables

    def descartes_polynomials(self) -> list[Poly]:
        """Return polynomials whose signs count the solutions of each sign condition, when all solutions are real."""
        values = [atom.value for atom in atoms(self.selection.formula)]
        return [c for value in values for c in self.characteristic(value)]

    def hermite_minors(self) -> list[Poly]:
        """Return polynomials whose signs count the real solutions of each sign condition."""
        values = [atom.value for atom in atoms(self.selection.formula)]
        return [m.num for value in values for form in hermite_minors(self.characteristic(value)) for m in form]


def roots_with_sign(equation: Poly, operator: str) -> CountingProblem:
    """Return the problem of counting the simple roots in `ROOT` that compare with zero as `operator` says."""

    def select(reduce: Reduce) -> Selection:
        root = reduce(Frac.variable(ROOT))
        return Selection(Sign(root, operator), (root, reduce(Frac(equation.derivative(ROOT)))))

    return CountingProblem([equation], [ROOT], [], select)


def newton_sums(coefficients: Sequence[Poly]) -> list[Frac]:
    """Return the sums of the powers of a polynomial's roots, below twice its degree. Coefficients are lowest first."""
    degree = len(coefficients) - 1
    monic = [Frac(c, coefficients[-1]) for c in reversed(coefficients)]
    sums = [Frac.of(degree)]
    for k in range(1, 2 * degree):
        earlier = Frac.sum(monic[i] * sums[k - i] for i in range(1, min(k, degree + 1)))
        sums.append(-earlier - monic[k] * k if k <= degree else -earlier)
    return sums


def hermite_minors(coefficients: Sequence[Poly]) -> list[list[Frac]]:
    """Return the leading minors of the Hankel matrices of a polynomial's Newton sums, for the weights 1 and x."""
    degree = len(coefficients) - 1
    sums = newton_sums(coefficients)
    hankels = ([sums[i + offset : i + offset + degree] for i in range(degree)] for offset in (0, 1))
    return [leading_minors(hankel) for hankel in hankels]


def solution_branches(systems: Iterable[CountingProblem], domain: Domain) -> tuple[list[SolutionBranch], list[Poly]]:
    """Return the branches of simple solutions, and the polynomials where other kinds of solution may appear."""
    branches = []
    assumed = []
    for system in systems:
        equations, nonzero = (
            [domain.reduce(Frac(p)).num for p in polys] for polys in (system.equations, system.nonzero)
        )
        found = decompose(equations, system.unknowns, domain.triangular, nonzero)
        assumed += found.assumed
        for component in found.branches:
            if component.bound.issuperset(system.unknowns) and (
                selection := system.select(_reduction(component, domain))
            ):
                branches.append(SolutionBranch(component, system.unknowns, selection))
    return branches, assumed


def _reduction(branch: Branch, domain: Domain) -> Reduce:
    return lambda value: branch.reduce(domain.reduce(value))
