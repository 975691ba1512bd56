"""A counting problem, restated in as few parameters as general means can reach."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from math import prod

from .. import progress
from .compounds import name_compounds
from .covers import ROOT, Cover, OneEquation, System, covers_of, roots_with_sign
from .domain import Domain
from .fraction import Frac
from .kernels import KERNELS
from .polynomial import ONE, ZERO, Poly, distinct_factors, variables_of
from .sign_table import without_radicals
from .signs import evident_sign, variable_signs

_FEW_PARAMETERS = 4
# Sizes, in terms of the coefficients' factors, up to which compounds are sought and cells are tried.
_SEARCHED_TERMS, _AFFORDABLE_TERMS = 60, 20


@dataclass(frozen=True)
class Shrunk:
    domain: Domain
    compounds: Mapping[str, Poly] = field(default_factory=dict)
    """Each new parameter in terms of the earlier ones."""
    covers: Sequence[Cover] = ()
    assumed: Sequence[Poly] = ()
    """Where solutions that are not simple may appear."""
    beside: Sequence[Poly] = ()
    """A part of the border that the covers no longer show. The count is the same on both its sides."""
    is_relaxed: bool = False
    """The last compounds are treated as independent though they may not be: some cells may never be reached."""

    @cached_property
    def border(self) -> list[Poly]:
        progress.report("finding the border")
        return without_radicals((poly for cover in self.covers for poly in cover.border()), self.domain)


class Restatements:
    """The forms of one problem. Each gives the same count off its border; one that does not apply is None."""

    def __init__(self, systems: Sequence[System], domain: Domain, taken: Iterable[str]) -> None:
        self._systems, self._domain, self._taken = systems, domain, frozenset(taken)

    def _fresh(self, problem: Shrunk) -> Iterator[str]:
        return (name for i in count(1) if (name := f"K{i}") not in self._taken and name not in problem.compounds)

    @cached_property
    def named(self) -> Shrunk:
        """With names for the combinations in which the parameters occur."""
        equations = [self._domain.reduce(Frac(poly)).num for system in self._systems for poly in system.equations]
        unknowns, fresh = self._systems[0].unknowns, self._fresh(Shrunk(self._domain))
        domain, compounds = name_compounds([p for p in equations if p], unknowns, self._domain, fresh, saving=4)
        progress.report("decomposing the averaged system")
        return Shrunk(domain, compounds, *covers_of(self._systems, domain))

    @cached_property
    def _singles(self) -> list[OneEquation] | None:
        singles = [single for cover in self.named.covers if (single := cover.as_one_equation())]
        return singles if len(singles) == len(self.named.covers) else None

    def _unsolved(self, singles: list[OneEquation]) -> tuple[Shrunk, list[Poly]]:
        beside = [poly for single in singles for poly in single.hidden_border]
        return replace(self.named, beside=beside), [single.equation for single in singles]

    def _solved(self, problem: Shrunk, equations: list[Poly]) -> Shrunk:
        pairs = zip(equations, self._singles or (), strict=True)
        systems = [roots_with_sign(equation, single.operator) for equation, single in pairs]
        return replace(problem, covers=covers_of(systems, problem.domain)[0])

    @cached_property
    def _renamed(self) -> tuple[Shrunk, list[Poly]]:
        problem, equations = self._unsolved(self._singles or [])
        if _terms(equations) > _SEARCHED_TERMS:
            return problem, equations
        return _with_compounds(problem, equations, self._fresh(problem))

    @cached_property
    def one_equation(self) -> Shrunk | None:
        """Each cover replaced by one equation, whose few coefficients hide more of the parameters."""
        return None if self._singles is None else self._solved(*self._renamed)

    @cached_property
    def relaxed(self) -> Shrunk | None:
        """As `one_equation`, with the coefficients taken to be independent."""
        if self._singles is None:
            return None
        problem, equations = self._unsolved(self._singles)
        if not variables_of(equations).isdisjoint(KERNELS):
            return None
        return self._solved(*_relaxed(problem, equations, self._fresh(problem)))

    def worth_trying(self) -> Iterator[Shrunk]:
        """The sharpest first."""
        has_few_parameters = len(self.named.domain.free(variables_of(self.named.covers))) <= _FEW_PARAMETERS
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


def _with_compounds(problem: Shrunk, equations: list[Poly], fresh: Iterator[str]) -> tuple[Shrunk, list[Poly]]:
    domain, compounds = name_compounds(equations, [ROOT], problem.domain, fresh, saving=1)
    equations, assumed, beside = (
        [domain.reduce(Frac(poly)).num for poly in polys] for polys in (equations, problem.assumed, problem.beside)
    )
    return Shrunk(domain, {**problem.compounds, **compounds}, (), assumed, beside), equations


def _relaxed(problem: Shrunk, equations: list[Poly], fresh: Iterator[str]) -> tuple[Shrunk, list[Poly]]:
    """Put a new free parameter for each factor of a coefficient. What holds for all values holds for the true ones."""
    known = variable_signs(problem.domain.conditions)
    names = {p: next(fresh) for p in _pieces(equations) if len(p) > 1 and evident_sign(p, known) is None}

    def renamed(poly: Poly) -> Poly:
        constant, factors = poly.factor()
        return prod(((Poly.variable(names[f]) if f in names else f) ** e for f, e in factors), start=ONE) * constant

    root = Poly.variable(ROOT)
    equations = [sum((renamed(c) * root**i for i, c in p.coefficients(ROOT).items()), ZERO) for p in equations]
    compounds = {**problem.compounds, **{name: piece for piece, name in names.items()}}
    assumed, beside = ([renamed(poly) for poly in polys] for polys in (problem.assumed, problem.beside))
    return Shrunk(problem.domain, compounds, (), assumed, beside, is_relaxed=True), equations
