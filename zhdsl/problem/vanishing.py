"""The parameter values at which an averaged function vanishes identically."""

from __future__ import annotations

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import PI, plain_names
from zhdsl.algebra.arithmetic.conversion import relation_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.notation import text
from zhdsl.algebra.arithmetic.polynomial import ONE, Poly, name_order, variables_of
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.assumptions import Assumption, describe_branch
from zhdsl.averaging.short_relations import excluding_others, is_lengthy, short_equations, short_values
from zhdsl.errors import ZhError
from zhdsl.problem.problem import Problem
from zhdsl.problem.workspace import Workspace
from zhdsl.results.facts import Vanishing
from zhdsl.runtime.parallel import parallel_map

_CHEAP_TERMS, _CHEAP_PARAMETERS = 20, 6


def vanishing_assumption(workspace: Workspace, problem: Problem, order: int) -> Assumption:
    """`f[order] = 0`, as equations on the parameters together with what the frame needs."""
    return_map = workspace.return_map(problem)
    domain = return_map.domain
    equations: dict[Poly, None] = {}
    for component in return_map.term(order):
        for coefficient in component.num.split(return_map.unknowns).values():
            equation = ONE
            for factor in coefficient.factors():
                if factor != Poly.variable(PI) and not domain.evidently_nonzero(factor):
                    equation *= factor
            equations[equation] = None
    provisos = return_map.provisos if equations else []
    relations = (*(Sign(Frac(equation), "=") for equation in equations), *provisos)
    statement = sp.Eq(sp.Symbol(f"f[{order}]"), 0, evaluate=False)
    return Assumption(statement, relations, provisos=tuple(map(relation_to_sympy, provisos)), order=order)


def where_it_vanishes(workspace: Workspace, problem: Problem, order: int) -> Vanishing:
    """For a hint, and so only as far as is cheap."""
    assumption = vanishing_assumption(workspace, problem, order)
    equations = [relation.value.num for relation in assumption.relations if relation.operator == "="]
    if ONE in equations:
        return Vanishing.NOWHERE
    nonlinear = [equation for equation in equations if equation.total_degree > 1]
    if sum(map(len, nonlinear)) > _CHEAP_TERMS or len(variables_of(nonlinear)) > _CHEAP_PARAMETERS:
        return Vanishing.PERHAPS
    try:
        count = len(workspace.domains(problem.assuming(assumption)))
    except ZhError:
        return Vanishing.PERHAPS
    return {0: Vanishing.NOWHERE, 1: Vanishing.ON_ONE_BRANCH}.get(count, Vanishing.PERHAPS)


def spelled_out(assumption: Assumption) -> Assumption:
    """`f[j] = 0` as the equations that it stood for."""
    if assumption.order is None:
        return assumption
    return Assumption(sp.And(*map(relation_to_sympy, assumption.relations)), assumption.relations)


def added_relations(
    workspace: Workspace, problem: Problem, assumptions: list[Assumption]
) -> list[tuple[sp.Basic, ...]]:
    """What `assumptions` add to the problem, on each irreducible part of the result."""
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
