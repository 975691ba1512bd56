"""The parameter values at which an averaged function vanishes identically."""

from __future__ import annotations

import sympy as sp

from ..algebra.fraction import Frac
from ..algebra.kernels import PI, relation_to_sympy
from ..algebra.polynomial import ONE, Poly, variables_of
from ..algebra.signs import Sign
from ..averaging.assumptions import Assumption, describe_branch
from ..errors import ZhError
from ..facts import Vanishing
from .problem import Problem, Workspace

_CHEAP_TERMS, _CHEAP_PARAMETERS = 20, 6


def vanishing_assumption(workspace: Workspace, problem: Problem, order: int) -> Assumption:
    """`f[order] = 0`, as equations on the parameters together with what the frame needs."""
    averaging = workspace.averaging(problem)
    domain, equations = averaging.domain, dict[Poly, None]()
    for component in averaging.averaged(order):
        for coefficient in component.num.split(averaging.unknowns).values():
            equation = ONE
            for factor in coefficient.factors():
                if factor != Poly.variable(PI) and not domain.evidently_nonzero(factor):
                    equation *= factor
            equations[equation] = None
    provisos = averaging.frame.stated_provisos if equations else []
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


def branches(workspace: Workspace, problem: Problem, assumptions: list[Assumption]) -> list[tuple[sp.Basic, ...]]:
    """What `assumptions` add to the problem, on each irreducible part of the result."""
    known = workspace.domains(problem)[0].branch
    domains = workspace.domains(problem.assuming(*assumptions))
    provisos = [proviso for assumption in assumptions for proviso in assumption.provisos]
    found = [describe_branch(domain, known) for domain in domains]
    return [tuple(dict.fromkeys([*relations, *provisos])) for relations in found]
