"""Zeros as formulas in the parameters, where the system splits into linear and quadratic factors."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from ..algebra.covers import Cover, covers_of
from ..algebra.domain import Domain
from ..algebra.fraction import Frac
from ..algebra.kernels import from_sympy, relation_to_sympy, to_sympy
from ..algebra.notation import in_words
from ..algebra.signs import Formula, Sign, atoms, clauses, holds, polynomials_of, reduced
from ..averaging.model import RADIUS, SQUARE
from ..errors import ZhError
from .layer import Layer
from .query import Inquiry
from .radius import fold
from .stability import STABLE, UNDECIDED, locate, real_time_blocks, verdict_formulas


@dataclass(frozen=True, eq=False)
class ClosedForm:
    layer: Layer
    domain: Domain
    """Where the zero exists. It has the unknowns among its solved variables."""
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


def closed_forms(inquiry: Inquiry) -> list[ClosedForm]:
    found: list[ClosedForm] = []
    for layer, system in zip(inquiry.analysis.layers, inquiry.systems, strict=True):
        for cover in covers_of([system], inquiry.domain)[0]:
            if any(relation.degree(name) > 2 for name, relation in cover.levels):
                raise ZhError(
                    "the zeros have no closed form: the system does not split into linear and quadratic factors",
                    f"give values to {in_words(inquiry.free(True))}, using `with`; or ask `count cycles`",
                )
            for domain, real_if in _radicals(cover, inquiry.domain, 0, ()):
                values = {name: domain.reduce(value) for name, value in cover.branch.solved.items()}
                found += _selected(inquiry, layer, cover, domain.with_values(values), real_if)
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


def _selected(
    inquiry: Inquiry, layer: Layer, cover: Cover, domain: Domain, real_if: tuple[Sign, ...]
) -> Iterator[ClosedForm]:
    regular = [Sign(domain.reduce(value), "!=") for value in cover.selection.critical if value]
    for clause in dict.fromkeys(clauses(reduced(cover.selection.formula, domain.reduce))):
        if part := domain.restricted(clause):
            yield ClosedForm(layer, part, _needed([*real_if, *clause, *regular], inquiry.domain))


def _needed(conditions: list[Sign], domain: Domain) -> tuple[sp.Basic, ...]:
    """What each condition adds to `domain` and to those before it."""
    found: list[Sign] = []
    for condition in conditions:
        domain = domain.adjoin(condition.variables)
        added = [c for c in domain.simplified(condition) if c.variables]
        domain, found = domain.restricted(added) or domain, found + added
    return tuple(dict.fromkeys(map(relation_to_sympy, found)))


def symbolic_stability(inquiry: Inquiry, form: ClosedForm) -> tuple[str, tuple[sp.Basic, ...]]:
    """The verdict if it is the same wherever the zero exists; otherwise the conditions for being stable."""
    blocks = real_time_blocks(inquiry.analysis, form.layer)
    if blocks is None:
        return UNDECIDED, ()
    formulas: dict[str, Formula] = verdict_formulas(locate(blocks, form.reduce))
    watched = polynomials_of(atom for formula in formulas.values() for atom in atoms(formula))
    seen = {
        next((name for name, formula in formulas.items() if holds(formula, point.sign)), UNDECIDED)
        for point in form.domain.cells(watched)
    }
    if len(seen) == 1:
        return seen.pop(), ()
    return UNDECIDED, _needed(list(atoms(formulas[STABLE])), form.domain) if STABLE in seen else (sp.false,)


def with_radius(domain: Domain) -> Domain:
    """A domain that has solved for rho, with R solved too."""
    radius = from_sympy(sp.sqrt(to_sympy(domain.branch.solved[SQUARE])))
    domain = domain.adjoin(radius.variables)
    return domain.with_values({RADIUS: domain.reduce(radius)})
