"""Zeros as formulas in the parameters, where the system splits into linear and quadratic factors."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import sympy as sp

from ..algebra.classification import ProductSign, shortened
from ..algebra.covers import Cover, covers_of
from ..algebra.domain import Domain
from ..algebra.fraction import Frac
from ..algebra.kernels import from_sympy, relation_to_sympy, to_sympy
from ..algebra.notation import in_words
from ..algebra.polynomial import variables_of
from ..algebra.signs import TRUE, Formula, Sign, atoms, clauses, holds, polynomials_of, reduced
from ..averaging.model import RADIUS, SQUARE
from ..errors import ZhError
from .borders import stated_border
from .layer import Layer
from .query import Query
from .radius import RHO, fold
from .stability import STABLE, UNDECIDED, sharpest_criterion


@dataclass(frozen=True, eq=False)
class ClosedForm:
    layer: Layer
    domain: Domain
    """Where the zero is real. It has the unknowns among its solved variables."""
    selected: Formula
    """Where in `domain` it is a cycle that the query asks for."""
    exists_if: tuple[sp.Basic, ...]

    @property
    def zero(self) -> dict[str, sp.Expr]:
        square, *slow = (self.domain.branch.solved[name] for name in self.layer.unknowns)
        domain, root = self.domain.square_root(square)
        sign = domain.sign(root) if all(power % 2 == 0 for _, power in (square.num * square.den).factor()[1]) else None
        radius = to_sympy(root * sign) if sign else sp.sqrt(to_sympy(square))
        return {RADIUS: radius} | dict(zip(self.layer.unknowns[1:], map(to_sympy, slow), strict=True))

    def reduce(self, value: Frac) -> Frac:
        """The value at the zero, with R left as a symbol."""
        return self.domain.reduce(fold(value))


@dataclass(frozen=True)
class SymbolicStability:
    name: str
    """The verdict if it is the same wherever the zero exists, and otherwise "undecided"."""
    stable_if: tuple[sp.Basic, ...] = ()
    undecided_if: tuple[sp.Basic, ...] = ()


def covers(query: Query, kind: str | None) -> list[tuple[Layer, Cover]]:
    pairs = zip(query.analysis.layers, query.systems(kind), strict=True)
    return [(layer, cover) for layer, system in pairs for cover in covers_of([system], query.domain)[0]]


def border_of_forms(query: Query, with_stability: bool) -> tuple[sp.Expr, ...]:
    """Off it, the closed forms are finite and distinct, and they are all the simple zeros that there are."""
    kind = query.kind or (STABLE if with_stability else None)
    polys = [poly for _, cover in covers(query, kind) for poly in cover.border()]
    polys += [*query.analysis.handover(), *query.domain.singular_locus]
    query.free_among(variables_of(polys))
    return stated_border(query, polys)


def closed_forms(query: Query, kind: str | None) -> list[ClosedForm]:
    """Each zero once."""
    found: list[ClosedForm] = []
    for layer, cover in covers(query, kind):
        if any(relation.degree(name) > 2 for name, relation in cover.levels):
            raise ZhError(
                "the zeros have no closed form: the system does not split into linear and quadratic factors",
                f"give values to {in_words(query.domain.free(cover.variables))}, using `with`; or ask `count cycles`",
            )
        for domain, real_if in _radicals(cover, query.domain, 0, ()):
            values = {name: domain.reduce(value) for name, value in cover.branch.solved.items()}
            if form := _selected(query, layer, cover, domain.with_values(values), real_if):
                found.append(form)
    return found


def _radicals(
    cover: Cover, domain: Domain, depth: int, real_if: tuple[Sign, ...]
) -> Iterator[tuple[Domain, tuple[Sign, ...]]]:
    """Solve the quadratic levels from `depth` on, in every way that can be real."""
    if depth == len(cover.levels):
        yield domain, real_if
        return
    name, relation = cover.levels[depth]
    c, b, a = (domain.reduce(Frac(relation.coefficient(name, power))) for power in range(3))
    discriminant = Sign(domain.reduce(b * b - a * c * 4), ">")
    if real := domain.restricted([discriminant]):
        real, root = real.square_root(discriminant.value)
        for sign in (-1, 1):
            value = real.reduce((root * sign - b) / (a * 2))
            yield from _radicals(cover, real.with_values({name: value}), depth + 1, (*real_if, discriminant))


def _selected(query: Query, layer: Layer, cover: Cover, domain: Domain, real_if: tuple[Sign, ...]) -> ClosedForm | None:
    formula = reduced(cover.selection.formula, domain.reduce)
    regular = [Sign(domain.reduce(value), "!=") for value in cover.selection.critical if value]
    alternatives = list(islice(clauses(formula), 2))
    if len(alternatives) == 1:
        part = domain.restricted(alternatives[0])
        if part is None:
            return None
        return ClosedForm(layer, part, TRUE, _needed([*real_if, *alternatives[0], *regular], query.domain))
    positive = Sign(domain.reduce(RHO), ">")
    part = domain.restricted([positive])
    choices = shortened(formula, part) if part else []
    if not part or not choices:
        return None
    return ClosedForm(layer, part, formula, (*_needed([*real_if, positive], query.domain), *_relations(choices)))


def _relations(choices: list[list[ProductSign]]) -> tuple[sp.Basic, ...]:
    """An OR of ANDs, as relations that must all hold."""
    conjunctions = [tuple(atom.relation() for atom in clause) for clause in choices]
    return conjunctions[0] if len(conjunctions) == 1 else (sp.Or(*(sp.And(*parts) for parts in conjunctions)),)


def _needed(conditions: list[Sign], domain: Domain) -> tuple[sp.Basic, ...]:
    """What each condition adds to `domain` and to those before it."""
    found: list[Sign] = []
    for condition in conditions:
        domain = domain.adjoin(condition.variables)
        added = [c for c in domain.simplified(condition) if c.variables]
        domain, found = domain.restricted(added) or domain, found + added
    return tuple(dict.fromkeys(map(relation_to_sympy, found)))


def symbolic_stability(query: Query, form: ClosedForm) -> SymbolicStability:
    formulas = sharpest_criterion(query.analysis, form.layer, form.reduce).formulas
    watched = polynomials_of(atom for formula in (form.selected, *formulas.values()) for atom in atoms(formula))
    seen = {
        next(name for name, formula in formulas.items() if holds(formula, point.sign))
        for point in form.domain.cells(watched)
        if holds(form.selected, point.sign)
    }
    if len(seen) == 1:
        return SymbolicStability(seen.pop())
    stable_if = _needed(list(atoms(formulas[STABLE])), form.domain) if STABLE in seen else ()
    if UNDECIDED in seen:
        return SymbolicStability(UNDECIDED, stable_if, _relations(shortened(formulas[UNDECIDED], form.domain)))
    return SymbolicStability(UNDECIDED, stable_if or (sp.false,))


def with_radius(domain: Domain) -> Domain:
    """A domain that has solved for rho, with R solved too."""
    radius = from_sympy(sp.sqrt(to_sympy(domain.branch.solved[SQUARE])))
    domain = domain.adjoin(radius.variables)
    return domain.with_values({RADIUS: domain.reduce(radius)})
