"""A counting problem, restated in as few parameters as general means can reach."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from math import prod

from .. import progress
from .compounds import name_compounds
from .covers import ROOT, Cover, System, covers_of, roots_with_sign
from .domain import Domain
from .fraction import Frac
from .kernels import KERNELS
from .polynomial import ONE, ZERO, Poly, distinct_factors, variables_of
from .signs import evident_sign, variable_signs

_FEW_PARAMETERS = 4
# Sizes, in terms of the coefficients' factors, up to which compounds are sought and cells are affordable.
_SEARCHED_TERMS, _AFFORDABLE_TERMS, _AFFORDABLE_PARAMETERS = 60, 16, 7
# The general polynomial of higher degree has too many cells itself.
_RELAXED_DEGREE = 4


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


def shrink(systems: Sequence[System], domain: Domain, taken: Iterable[str]) -> Shrunk:
    """First name compound coefficients. If many parameters remain, go over to one equation and name again."""
    reserved = frozenset(taken)
    fresh = (name for i in count(1) if (name := f"K{i}") not in reserved)
    equations = [domain.reduce(Frac(poly)).num for system in systems for poly in system.equations]
    domain, compounds = name_compounds([p for p in equations if p], systems[0].unknowns, domain, fresh, saving=4)
    progress.report("decomposing the averaged system")
    first = Shrunk(domain, compounds, *covers_of(systems, domain))
    if len(domain.free(variables_of(first.covers))) <= _FEW_PARAMETERS:
        return first
    single = [found for cover in first.covers if (found := cover.as_one_equation())]
    if len(single) < len(first.covers):
        return first
    equations = [equation for equation, _, _ in single]
    second = replace(first, beside=[poly for _, _, beside in single for poly in beside])
    if _terms(equations) <= _SEARCHED_TERMS:
        named = _with_compounds(second, equations, fresh)
        if _is_affordable(named[1]) or not _may_relax(equations):
            second, equations = named
    if not _is_affordable(equations) and _may_relax(equations):
        second, equations = _relaxed(second, equations, fresh)
    systems = [roots_with_sign(p, operator) for p, (_, operator, _) in zip(equations, single, strict=True)]
    return replace(second, covers=covers_of(systems, second.domain)[0])


def _pieces(equations: Sequence[Poly]) -> list[Poly]:
    return distinct_factors(c for equation in equations for c in equation.coefficients(ROOT).values())


def _terms(equations: Sequence[Poly]) -> int:
    return sum(map(len, _pieces(equations)))


def _is_affordable(equations: Sequence[Poly]) -> bool:
    return _terms(equations) <= _AFFORDABLE_TERMS and len(variables_of(equations) - {ROOT}) <= _AFFORDABLE_PARAMETERS


def _may_relax(equations: Sequence[Poly]) -> bool:
    return all(p.degree(ROOT) <= _RELAXED_DEGREE and p.variables.isdisjoint(KERNELS) for p in equations)


def _with_compounds(problem: Shrunk, equations: list[Poly], fresh: Iterator[str]) -> tuple[Shrunk, list[Poly]]:
    domain, compounds = name_compounds(equations, [ROOT], problem.domain, fresh, saving=1)
    equations, assumed, beside = (
        [domain.reduce(Frac(poly)).num for poly in polys] for polys in (equations, problem.assumed, problem.beside)
    )
    return Shrunk(domain, {**problem.compounds, **compounds}, (), assumed, beside), equations


def _relaxed(problem: Shrunk, equations: list[Poly], fresh: Iterator[str]) -> tuple[Shrunk, list[Poly]]:
    """Put a new free parameter for each factor of a coefficient. A formula for all their values holds for the real ones."""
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
