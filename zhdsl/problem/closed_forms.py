"""Zeros as formulas in the parameters, where the system splits into linear and quadratic factors."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

import sympy as sp

from zhdsl.algebra.arithmetic.conversion import relation_to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.arithmetic.signs import TRUE, Formula, Sign, atoms, clauses, holds, polynomials_of, reduced
from zhdsl.algebra.classification.branches import SolutionBranch, solution_branches
from zhdsl.algebra.classification.classifier import shortened
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.real_forms import real_forms
from zhdsl.algebra.classification.sign_table import ProductSign
from zhdsl.cycles.equations import BifurcationEquations
from zhdsl.cycles.stability import STABLE, UNDECIDED, sharpest_criterion
from zhdsl.errors import ZhError
from zhdsl.problem.query import Query
from zhdsl.words.sentences import in_words


@dataclass(frozen=True, eq=False)
class ClosedForm:
    bifurcation: BifurcationEquations
    domain: Domain
    """This is where the zero is real. It has the unknowns among its solved variables."""
    selected: Formula
    """This is where in `domain` it is a cycle that the query asks for."""
    exists_if: tuple[sp.Basic, ...]

    @property
    def zero(self) -> dict[str, sp.Expr]:
        return self.bifurcation.section.formulas(self.domain)

    def reduce(self, value: Frac) -> Frac:
        """Return the value at the zero, in folded form."""
        return self.domain.reduce(self.bifurcation.section.fold(value))


@dataclass(frozen=True)
class SymbolicStability:
    name: str
    """This is the verdict if it is the same wherever the zero exists, and otherwise "undecided"."""
    stable_if: tuple[sp.Basic, ...] = ()
    undecided_if: tuple[sp.Basic, ...] = ()


def _branches_of(query: Query, kind: str | None) -> list[tuple[BifurcationEquations, SolutionBranch]]:
    pairs = zip(query.analysis.bifurcations, query.counting_problems(kind), strict=True)
    return [
        (bifurcation, branch)
        for bifurcation, system in pairs
        for branch in solution_branches([system], query.domain)[0]
    ]


def border_of_forms(query: Query, with_stability: bool) -> tuple[sp.Expr, ...]:
    """Return the polynomials off whose zeros the closed forms are finite and distinct, and are all the simple zeros."""
    kind = query.kind or (STABLE if with_stability else None)
    polys = [poly for _, branch in _branches_of(query, kind) for poly in branch.border()]
    polys += [*query.analysis.higher_order_border(), *query.domain.singular_locus]
    query.free_among(variables_of(polys))
    return query.border(polys)


def closed_forms(query: Query, kind: str | None) -> list[ClosedForm]:
    """Return each zero once, in closed form."""
    found: list[ClosedForm] = []
    for bifurcation, branch in _branches_of(query, kind):
        if any(relation.degree(name) > 2 for name, relation in branch.levels):
            raise ZhError(
                "the zeros have no closed form: the system does not split into linear and quadratic factors",
                f"give values to {in_words(query.domain.free(branch.variables))}, using `with`; or ask `count cycles`",
            )
        for values, domain, real_if in real_forms(branch.component, branch.unknowns, query.domain):
            if form := _selected(query, bifurcation, branch, domain.with_values(values), real_if):
                found.append(form)
    return found


def _selected(
    query: Query, bifurcation: BifurcationEquations, branch: SolutionBranch, domain: Domain, real_if: tuple[Sign, ...]
) -> ClosedForm | None:
    formula = reduced(branch.selection.formula, domain.reduce)
    regular = [Sign(domain.reduce(value), "!=") for value in branch.selection.critical if value]
    alternatives = list(islice(clauses(formula), 2))
    if len(alternatives) == 1:
        part = domain.restricted(alternatives[0])
        if part is None:
            return None
        return ClosedForm(
            bifurcation, part, TRUE, needed_relations([*real_if, *alternatives[0], *regular], query.domain)
        )
    positive = [Sign(domain.reduce(c.value), c.operator) for c in bifurcation.section.region]
    part = domain.restricted(positive)
    choices = shortened(formula, part) if part else []
    if not part or not choices:
        return None
    return ClosedForm(
        bifurcation, part, formula, (*needed_relations([*real_if, *positive], query.domain), *_relations(choices))
    )


def _relations(choices: list[list[ProductSign]]) -> tuple[sp.Basic, ...]:
    """Return a condition, which is an OR of ANDs, as relations that must all hold."""
    conjunctions = [tuple(atom.relation() for atom in clause) for clause in choices]
    return conjunctions[0] if len(conjunctions) == 1 else (sp.Or(*(sp.And(*parts) for parts in conjunctions)),)


def needed_relations(conditions: list[Sign], domain: Domain) -> tuple[sp.Basic, ...]:
    """Return what each condition adds to `domain` and to those before it."""
    found: list[Sign] = []
    for condition in conditions:
        domain = domain.adjoin(condition.variables)
        added = [c for c in domain.simplified(condition) if c.variables]
        domain = domain.restricted(added) or domain
        found = found + added
    return tuple(dict.fromkeys(map(relation_to_sympy, found)))


def symbolic_stability(query: Query, form: ClosedForm) -> SymbolicStability:
    formulas = sharpest_criterion(query.analysis, form.bifurcation, form.reduce).formulas
    watched = polynomials_of(atom for formula in (form.selected, *formulas.values()) for atom in atoms(formula))
    seen = {
        next(name for name, formula in formulas.items() if holds(formula, point.sign))
        for point in form.domain.cells(watched)
        if holds(form.selected, point.sign)
    }
    if len(seen) == 1:
        return SymbolicStability(seen.pop())
    stable_if = needed_relations(list(atoms(formulas[STABLE])), form.domain) if STABLE in seen else ()
    if UNDECIDED in seen:
        return SymbolicStability(UNDECIDED, stable_if, _relations(shortened(formulas[UNDECIDED], form.domain)))
    return SymbolicStability(UNDECIDED, stable_if or (sp.false,))
