"""Going on where the deciding function vanishes, since a lower order can hide the cycles of a higher one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import plain_names
from zhdsl.algebra.arithmetic.conversion import relation_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import name_order, variables_of
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import Domain
from zhdsl.problem.query import Query
from zhdsl.problem.vanishing import vanishing_assumption
from zhdsl.unfolding.bare import SMALL
from zhdsl.unfolding.plan import Plan

# Nonlinear equations of this size decompose within a second or so.
_MOST_TERMS, _MOST_PARAMETERS = 40, 8


def refinements(plan: Plan, query: Query) -> Iterator[Plan]:
    """Yield a plan for each branch on which the deciding function vanishes. Raise TooLarge if they are out of reach."""
    workspace, problem, order = query.workspace, query.problem, query.analysis.order
    equations = [
        c for component in query.return_map.term(order) for c in component.num.split(query.return_map.unknowns).values()
    ]
    if any(not plain_names(equation.variables) and not query.domain.free(equation.variables) for equation in equations):
        return
    nonlinear = [factor for equation in equations for factor in equation.factors() if factor.total_degree > 1]
    if sum(map(len, set(nonlinear))) > _MOST_TERMS or len(variables_of(nonlinear)) > _MOST_PARAMETERS:
        raise TooLarge
    known = workspace.domains(problem)[0]
    for branch in workspace.domains(problem.assuming(vanishing_assumption(workspace, problem, order))):
        values = {
            sp.Symbol(name): to_sympy(branch.solved[name])
            for name in sorted(plain_names(branch.solved.keys() - known.solved.keys()), key=name_order)
        }
        # If nothing of the perturbation is left, the next order only repeats this one with eps^2 for eps.
        if any(problem.model.weights) or _keeps_eps(query, branch):
            yield replace(_moved(plan, query, values, _equations(branch, known)), vanishing=order)


def _keeps_eps(query: Query, branch: Domain) -> bool:
    values = {sp.Symbol(name): to_sympy(branch.solved[name]) for name in plain_names(branch.solved)}
    return any(
        sp.expand(side.xreplace(values)).has(SMALL) for side in query.problem.model.field(query.problem.highest + 1)
    )


def _equations(branch: Domain, known: Domain) -> dict[sp.Symbol, sp.Basic]:
    """Return the new equations that cannot be solved, by the parameter that each determines."""
    return {
        sp.Symbol(name): relation_to_sympy(Sign(Frac(relation), "="))
        for name, relation in branch.triangular.levels
        if plain_names([name]) and name not in known.bound
    }


def _moved(plan: Plan, query: Query, values: dict[sp.Symbol, sp.Expr], equations: dict[sp.Symbol, sp.Basic]) -> Plan:
    """Return the plan in which each parameter that the branch determines is perturbed about that value in its turn."""
    system, model = plan.system, query.problem.model
    if _has_later_terms(plan):
        stated = (sp.Eq(name, value, evaluate=False) for name, value in values.items())
        return replace(plan, conditions=(*plan.conditions, *stated, *equations.values()))
    # About a smooth focus, only the even powers of the amplitude act.
    is_focus = len(query.analysis.unknowns) == 1 and model.weights[0] and not system.walls and system.frequency is None
    step = 2 * model.weights[0] if is_focus else 1
    perturbation, coefficients = dict(plan.perturbation), dict(plan.coefficients)
    conditions, changes = [*plan.conditions, *equations.values()], {}
    for name in (*values, *equations):
        if name in perturbation or name in system.frozen:
            conditions += [sp.Eq(name, values[name], evaluate=False)] if name in values else []
            continue
        # A coefficient of the perturbation gives way to the next one. Any other name is perturbed itself.
        parameter = coefficients.pop(name, name) if name in values else name
        size = perturbation[parameter].diff(name) if parameter != name else sp.S.One
        index = int(size.as_coeff_exponent(SMALL)[1] * model.root) + step
        coefficient = system.new_name(parameter.name, index, [*plan.symbols, *coefficients])
        coefficients[coefficient] = parameter
        moved = values.get(name, name) + model.eps_power(step) * coefficient
        (perturbation if parameter == name else changes)[name] = moved

    def changed(value: sp.Expr) -> sp.Expr:
        terms = (term.as_independent(*changes, as_Add=False) for term in sp.Add.make_args(value))
        return sp.Add(*(size * part for size, name in terms for part in sp.Add.make_args(name.xreplace(changes))))

    return replace(
        plan,
        perturbation={name: changed(value) if changes else value for name, value in perturbation.items()},
        coefficients=coefficients,
        conditions=tuple(c.func(c.lhs.xreplace(changes), c.rhs.xreplace(changes), evaluate=False) for c in conditions),
    )


def _has_later_terms(plan: Plan) -> bool:
    """Return whether the user has written the later terms of the perturbation, so that none need be added."""
    model = plan.system.problem.model
    return not plan.perturbation and (
        bool(model.perturbation) or any(side.diff(SMALL, 2) != 0 for zone in plan.system.zones for side in zone)
    )
