"""A counting problem, restated in as few parameters as general means can reach.

Each form must have the same count as the original, off a border that it carries along: what a restatement hides of
the solutions' reality, multiplicity or poles goes into `hidden_border`. The forms are, sharpest first:

- `named`: with compound parameters, which is a change of coordinates;
- `one_equation`: each branch as the roots of one polynomial, if those tell its solutions apart;
- `relaxed`: with that polynomial's coefficients taken as free, since what holds for all values holds for the true ones.

>>> a, b, c, z = map(Poly.variable, ["a", "b", "c", ROOT])
>>> Restatements([roots_with_sign(z**2 + (a * b - c) * z + a, ">")], Domain(), "abc").relaxed.compounds
{'K1': a*b - c}
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from math import prod

from zhdsl.algebra.arithmetic.auxiliary import auxiliaries
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import ONE, ZERO, Poly, distinct_factors, variables_of
from zhdsl.algebra.arithmetic.signs import evident_sign, variable_signs
from zhdsl.algebra.classification.branches import (
    ROOT,
    CountingProblem,
    OneEquation,
    SolutionBranch,
    roots_with_sign,
    solution_branches,
)
from zhdsl.algebra.classification.compounds import name_compounds
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.sign_table import without_radicals
from zhdsl.runtime import progress

# With this few parameters, the cells of the problem as it stands are usually affordable.
_FEW_PARAMETERS = 4
# Compounds are sought, and cells are tried, while the coefficients' factors have at most so many terms. Past that,
# relaxing the problem is far quicker.
_SEARCHED_TERMS, _AFFORDABLE_TERMS = 60, 20


@dataclass(frozen=True)
class Restatement:
    domain: Domain
    compounds: Mapping[str, Poly] = field(default_factory=dict)
    """Each new parameter is given in terms of the earlier ones."""
    branches: Sequence[SolutionBranch] = ()
    assumed: Sequence[Poly] = ()
    """Solutions that are not simple may appear where one of these polynomials vanishes."""
    hidden_border: Sequence[Poly] = ()
    """The branches no longer show this part of the border. The count is the same on both sides of it."""
    is_relaxed: bool = False
    """If this is true, the last compounds are treated as independent, so that some cells may never be reached."""

    @cached_property
    def border(self) -> list[Poly]:
        progress.report("finding the border")
        return without_radicals((poly for branch in self.branches for poly in branch.border()), self.domain)


class Restatements:
    """These are the forms of one problem. Each gives the same count off its border, or is None if it does not apply."""

    def __init__(self, systems: Sequence[CountingProblem], domain: Domain, taken: Iterable[str]) -> None:
        self._systems = systems
        self._domain = domain
        self._taken = frozenset(taken)

    def _fresh(self, problem: Restatement) -> Iterator[str]:
        return (name for i in count(1) if (name := f"K{i}") not in self._taken and name not in problem.compounds)

    @cached_property
    def named(self) -> Restatement:
        """Return the problem with names for the combinations in which the parameters occur."""
        equations = [self._domain.reduce(Frac(poly)).num for system in self._systems for poly in system.equations]
        unknowns = self._systems[0].unknowns
        fresh = self._fresh(Restatement(self._domain))
        domain, compounds = name_compounds([p for p in equations if p], unknowns, self._domain, fresh, saving=4)
        progress.report("decomposing the averaged system")
        return Restatement(domain, compounds, *solution_branches(self._systems, domain))

    @cached_property
    def _singles(self) -> list[OneEquation] | None:
        singles = [single for branch in self.named.branches if (single := branch.as_one_equation())]
        return singles if len(singles) == len(self.named.branches) else None

    def _unsolved(self, singles: list[OneEquation]) -> tuple[Restatement, list[Poly]]:
        hidden_border = [poly for single in singles for poly in single.hidden_border]
        return replace(self.named, hidden_border=hidden_border), [single.equation for single in singles]

    def _solved(self, problem: Restatement, equations: list[Poly]) -> Restatement:
        pairs = zip(equations, self._singles or (), strict=True)
        systems = [roots_with_sign(equation, single.operator) for equation, single in pairs]
        return replace(problem, branches=solution_branches(systems, problem.domain)[0])

    @cached_property
    def _renamed(self) -> tuple[Restatement, list[Poly]]:
        problem, equations = self._unsolved(self._singles or [])
        if _terms(equations) > _SEARCHED_TERMS:
            return problem, equations
        return _with_compounds(problem, equations, self._fresh(problem))

    @cached_property
    def one_equation(self) -> Restatement | None:
        """Return the problem with each branch replaced by one equation, whose few coefficients hide more parameters."""
        return None if self._singles is None else self._solved(*self._renamed)

    @cached_property
    def relaxed(self) -> Restatement | None:
        """Return the problem as one equation for each branch, with the coefficients taken to be independent."""
        if self._singles is None:
            return None
        problem, equations = self._unsolved(self._singles)
        if auxiliaries(variables_of(equations)):
            return None
        return self._solved(*_relaxed(problem, equations, self._fresh(problem)))

    def worth_trying(self) -> Iterator[Restatement]:
        """Yield the forms of the problem that may be affordable, the sharpest first."""
        has_few_parameters = len(self.named.domain.free(variables_of(self.named.branches))) <= _FEW_PARAMETERS
        if has_few_parameters or self._singles is None:
            yield self.named
        elif (_terms(self._renamed[1]) <= _AFFORDABLE_TERMS or self.relaxed is None) and self.one_equation:
            yield self.one_equation
        if self.relaxed:
            yield self.relaxed


def _pieces(equations: Sequence[Poly]) -> list[Poly]:
    return distinct_factors(c for equation in equations for c in equation.coefficients(ROOT).values())


def _terms(equations: Sequence[Poly]) -> int:
    return sum(map(len, _pieces(equations)))


def _with_compounds(
    problem: Restatement, equations: list[Poly], fresh: Iterator[str]
) -> tuple[Restatement, list[Poly]]:
    domain, compounds = name_compounds(equations, [ROOT], problem.domain, fresh, saving=1)
    equations, assumed, hidden_border = (
        [domain.reduce(Frac(poly)).num for poly in polys]
        for polys in (equations, problem.assumed, problem.hidden_border)
    )
    return Restatement(domain, {**problem.compounds, **compounds}, (), assumed, hidden_border), equations


def _relaxed(problem: Restatement, equations: list[Poly], fresh: Iterator[str]) -> tuple[Restatement, list[Poly]]:
    """Put a new free parameter for each factor of a coefficient. What holds for all values holds for the true ones."""
    known = variable_signs(problem.domain.conditions)
    names = {p: next(fresh) for p in _pieces(equations) if len(p) > 1 and evident_sign(p, known) is None}

    def renamed(poly: Poly) -> Poly:
        constant, factors = poly.factor()
        return prod(((Poly.variable(names[f]) if f in names else f) ** e for f, e in factors), start=ONE) * constant

    root = Poly.variable(ROOT)
    equations = [sum((renamed(c) * root**i for i, c in p.coefficients(ROOT).items()), ZERO) for p in equations]
    compounds = {**problem.compounds, **{name: piece for piece, name in names.items()}}
    assumed, hidden_border = ([renamed(poly) for poly in polys] for polys in (problem.assumed, problem.hidden_border))
    return Restatement(problem.domain, compounds, (), assumed, hidden_border, is_relaxed=True), equations
