"""A counting problem, restated in as few parameters as general means can reach."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from math import prod

from .. import progress
from .compounds import name_compounds
from .covers import ROOT, Cover, System, covers_of, roots_with_sign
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


def restatements(systems: Sequence[System], domain: Domain, taken: Iterable[str]) -> Iterator[Shrunk]:
    """The problem with its compound coefficients named, in the forms that are worth trying, the sharpest first.

    If many parameters remain, each cover is replaced by one equation, whose few coefficients hide more of them.
    """
    reserved = frozenset(taken)
    fresh = (name for i in count(1) if (name := f"K{i}") not in reserved)
    equations = [domain.reduce(Frac(poly)).num for system in systems for poly in system.equations]
    domain, compounds = name_compounds([p for p in equations if p], systems[0].unknowns, domain, fresh, saving=4)
    progress.report("decomposing the averaged system")
    first = Shrunk(domain, compounds, *covers_of(systems, domain))
    if few := len(domain.free(variables_of(first.covers))) <= _FEW_PARAMETERS:
        yield first
    single = [found for cover in first.covers if (found := cover.as_one_equation())]
    if len(single) < len(first.covers):
        yield from () if few else (first,)
        return

    def solved(problem: Shrunk, polys: list[Poly]) -> Shrunk:
        systems = [roots_with_sign(p, operator) for p, (_, operator, _) in zip(polys, single, strict=True)]
        return replace(problem, covers=covers_of(systems, problem.domain)[0])

    equations = [equation for equation, _, _ in single]
    second = replace(first, beside=[poly for _, _, beside in single for poly in beside])
    may_relax = all(equation.variables.isdisjoint(KERNELS) for equation in equations)
    if not few:
        named = (
            _with_compounds(second, equations, fresh) if _terms(equations) <= _SEARCHED_TERMS else (second, equations)
        )
        if _terms(named[1]) <= _AFFORDABLE_TERMS or not may_relax:
            yield solved(*named)
    if may_relax:
        yield solved(*_relaxed(second, equations, fresh))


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
