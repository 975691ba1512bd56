"""The parameter values at which an averaged function vanishes identically."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from itertools import islice
from math import prod

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import PI, plain_names
from zhdsl.algebra.arithmetic.conversion import relation_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import ONE, Poly, name_order, variables_of
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.notation import text
from zhdsl.averaging.assumptions import Assumption, describe_branch
from zhdsl.averaging.classes import return_map_of
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.averaging.short_relations import excluding_others, is_lengthy, short_equations, short_values
from zhdsl.errors import ZhError
from zhdsl.problem.problem import Problem
from zhdsl.problem.workspace import Workspace
from zhdsl.results.facts import Vanishing
from zhdsl.runtime.parallel import parallel_map

# Nonlinear equations of this size decompose in a fraction of a second, which is all that a hint is worth.
_CHEAP_TERMS, _CHEAP_PARAMETERS = 20, 6


def vanishing_assumption(workspace: Workspace, problem: Problem, order: int) -> Assumption:
    """Return `f[order] = 0` as equations on the parameters, together with what the frame needs.

    Under a*b = c^2, the coefficient a is written c^2/b. Its numerator vanishes on the line b = c = 0, where a does not.
    So the function is computed again on each branch that lies where a denominator vanishes, and if it is not 0 there,
    an equation is added that cuts the branch down.
    """
    assumption = _vanishing_numerators(workspace, problem, order)
    denominators = workspace.domains(problem)[0].branch.denominators
    while denominators:
        domains = workspace.domains(problem.assuming(assumption))
        special = (domain for domain in domains if any(map(domain.branch.vanishes, denominators)))
        extra = next(filter(None, (_against(workspace, problem, order, domain, domains) for domain in special)), None)
        if extra is None:
            break
        provisos = [relation_to_sympy(extra)] if extra.operator == "!=" else []
        assumption = replace(
            assumption, relations=(*assumption.relations, extra), provisos=(*assumption.provisos, *provisos)
        )
    return assumption


def _against(workspace: Workspace, problem: Problem, order: int, special: Domain, every: list[Domain]) -> Sign | None:
    """Return a relation that fails on most of the `special` branch, or None if the function does vanish there.

    It is an equation that loses no point at which the function vanishes. If none is found it is an inequation, which
    is then stated as a proviso.
    """
    with suppress(ZhError, ZeroDivisionError):
        basis = workspace.return_map(problem).basis
        coefficients = _coefficients(return_map_of(problem.model, special, basis), order)
        if not coefficients:
            return None
        # The product vanishes on each of the other branches, and on this one only where a coefficient does.
        factors = [min(coefficients, key=len)]
        for other in every:
            if other is not special:
                factors += islice((poly for poly in other.branch.equations if not special.branch.vanishes(poly)), 1)
        product = prod(factors, start=ONE)
        if len(factors) == len(every) and not special.adjoin(product.variables).branch.vanishes(product):
            return Sign(Frac(product), "=")
    denominators = workspace.domains(problem)[0].branch.denominators
    return Sign(Frac(next(filter(special.branch.vanishes, denominators))), "!=")


def _coefficients(return_map: ReturnMap, order: int) -> list[Poly]:
    """Return the numerators of the coefficients of f[order], without the factors that plainly never vanish."""
    domain = return_map.domain
    found: dict[Poly, None] = {}
    for component in return_map.term(order):
        for coefficient in component.num.split(return_map.unknowns).values():
            factors = (f for f in coefficient.factors() if f != Poly.variable(PI) and not domain.evidently_nonzero(f))
            found[prod(factors, start=ONE)] = None
    return list(found)


def _vanishing_numerators(workspace: Workspace, problem: Problem, order: int) -> Assumption:
    """Return equations that hold wherever f[order] vanishes, and elsewhere only at special points of the domain."""
    return_map = workspace.return_map(problem)
    equations = _coefficients(return_map, order)
    provisos = return_map.provisos if equations else []
    relations = (*(Sign(Frac(equation), "=") for equation in equations), *provisos)
    statement = sp.Eq(sp.Symbol(f"f[{order}]"), 0, evaluate=False)
    return Assumption(statement, relations, provisos=tuple(map(relation_to_sympy, provisos)), order=order)


def where_it_vanishes(workspace: Workspace, problem: Problem, order: int) -> Vanishing:
    """Return where f[order] vanishes identically, as far as that is cheap to tell. The answer serves only a hint."""
    assumption = _vanishing_numerators(workspace, problem, order)
    equations = [relation.value.num for relation in assumption.relations if relation.operator == "="]
    if ONE in equations:
        return Vanishing.NOWHERE
    nonlinear = [equation for equation in equations if equation.total_degree > 1]
    if sum(map(len, nonlinear)) > _CHEAP_TERMS or len(variables_of(nonlinear)) > _CHEAP_PARAMETERS:
        return Vanishing.PERHAPS
    try:
        count = len(workspace.domains(problem.assuming(vanishing_assumption(workspace, problem, order))))
    except ZhError:
        return Vanishing.PERHAPS
    return {0: Vanishing.NOWHERE, 1: Vanishing.ON_ONE_BRANCH}.get(count, Vanishing.PERHAPS)


def spelled_out(assumption: Assumption) -> Assumption:
    """Return the assumption with `f[j] = 0` replaced by the equations that it stood for."""
    if assumption.order is None:
        return assumption
    return Assumption(sp.And(*map(relation_to_sympy, assumption.relations)), assumption.relations)


def added_relations(
    workspace: Workspace, problem: Problem, assumptions: list[Assumption]
) -> list[tuple[sp.Basic, ...]]:
    """Return the relations that `assumptions` add to the problem, for each irreducible part of the result."""
    known = workspace.domains(problem)[0]
    domains = workspace.domains(problem.assuming(*assumptions))
    provisos = [proviso for assumption in assumptions for proviso in assumption.provisos]
    stated = [relation for assumption in assumptions for relation in assumption.relations]
    inequalities = [relation for relation in stated if relation.operator != "="]

    def branches_of(relations: list[Sign]) -> list[Domain]:
        return workspace.domains(problem.assuming(Assumption(sp.true, (*relations, *inequalities))))

    def described(domain: Domain) -> list[sp.Basic]:
        solved = describe_branch(domain, known.branch)
        if not any(is_lengthy(relation.lhs) or is_lengthy(relation.rhs) for relation in solved):
            return solved
        values = short_values(domain, sorted(plain_names(domain.solved.keys() - known.solved.keys()), key=name_order))
        equations = [known.reduce(relation.value).num for relation in stated if relation.operator == "="]
        # A quotient that is put in makes the other equations longer, so it is left out if it can be.
        whole = {name: value for name, value in values.items() if value.den.is_constant}
        for kept in (whole, values):
            relations = short_equations(domain, equations, kept)
            definitions = [Sign(Frac.variable(name) - value, "=") for name, value in kept.items()]
            excluded = [] if len(domains) == 1 else excluding_others(domain, [*definitions, *relations], branches_of)
            if excluded is not None:
                short = [sp.Eq(sp.Symbol(name), to_sympy(value), evaluate=False) for name, value in kept.items()]
                short += map(relation_to_sympy, [*relations, *excluded])
                return min(solved, short, key=lambda form: max(len(text(relation)) for relation in form))
        return solved

    return [tuple(dict.fromkeys([*relations, *provisos])) for relations in parallel_map(described, domains)]
