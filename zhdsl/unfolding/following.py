"""Going on where the deciding function vanishes, since a lower order can hide the cycles of a higher one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import prod

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import plain_names
from zhdsl.algebra.arithmetic.conversion import relation_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, name_order, variables_of
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.assumptions import Assumption
from zhdsl.problem.query import Query
from zhdsl.problem.vanishing import vanishing_assumption
from zhdsl.unfolding.bare import SMALL
from zhdsl.unfolding.members import MOST_DEGREE
from zhdsl.unfolding.plan import Plan

# Nonlinear equations of this size decompose within a second or so.
_MOST_TERMS, _MOST_PARAMETERS = 40, 8


def refinements(plan: Plan, query: Query) -> Iterator[Plan]:
    """Yield a plan for each branch on which the deciding function vanishes. Raise TooLarge if they are out of reach.

    If one of its components has no zero, the branches on which just that one vanishes come next. The others then leave
    a curve of zeros, on which the next order decides.
    """
    if plan.has_curve_of_zeros:
        return
    workspace, problem, order = query.workspace, query.problem, query.analysis.order
    leading = query.analysis.leading
    components = {value.num: list(value.num.split(leading.unknowns).values()) for value in leading.functions if value}
    if _can_vanish(query, [part for parts in components.values() for part in parts]):
        for moved in _on_branches(plan, query, vanishing_assumption(workspace, problem, order)):
            yield replace(moved, vanishing=order)
    # A single power of the radius has no zero.
    slow = set(leading.unknowns).difference(leading.section.positive_invariants)
    blocking = next((parts for c, parts in components.items() if len(parts) == 1 and slow.isdisjoint(c.variables)), [])
    if blocking and len(components) > 1 and _can_vanish(query, blocking):
        assumption = Assumption(sp.true, (Sign(Frac(blocking[0]), "="), *query.return_map.provisos))
        yield from (replace(moved, has_curve_of_zeros=True) for moved in _on_branches(plan, query, assumption))


def _can_vanish(query: Query, equations: Sequence[Poly]) -> bool:
    """Return False if one of the polynomials is a constant, and raise TooLarge if they are too large to solve."""
    if any(not plain_names(poly.variables) and not query.domain.free(poly.variables) for poly in equations):
        return False
    nonlinear = {factor for poly in equations for factor in poly.factors() if factor.total_degree > 1}
    if sum(map(len, nonlinear)) > _MOST_TERMS or len(variables_of(nonlinear)) > _MOST_PARAMETERS:
        raise TooLarge
    return True


def _on_branches(plan: Plan, query: Query, assumption: Assumption) -> Iterator[Plan]:
    known = query.workspace.domains(query.problem)[0]
    branches = query.workspace.domains(query.problem.assuming(assumption))
    for branch in sorted(branches, key=lambda branch: _degree(branch, known)):
        if _degree(branch, known) > (MOST_DEGREE if len(query.problem.model.variables) == 2 else 1):
            raise TooLarge
        if _leaves_a_perturbation(query, branch):
            names = sorted(plain_names(branch.solved.keys() - known.solved.keys()), key=name_order)
            values = {sp.Symbol(name): to_sympy(branch.solved[name]) for name in names}
            yield _moved(plan, query, values, _equations(branch, known))


def _degree(branch: Domain, known: Domain) -> int:
    """Return the degree of the new equations that cannot be solved. A centre manifold over their roots is too slow."""
    levels = branch.triangular.levels
    return prod(relation.degree(name) for name, relation in levels if plain_names([name]) and name not in known.bound)


def _leaves_a_perturbation(query: Query, branch: Domain) -> bool:
    """Return False if the branch is the linear limit itself. The next order would only repeat this one."""
    model = query.problem.model
    values = {sp.Symbol(name): to_sympy(branch.solved[name]) for name in plain_names(branch.solved)}
    sides = [sp.expand(side.xreplace(values)) for side in model.field(query.problem.highest + 1)]
    variables = list(map(sp.Symbol, model.variables))
    is_linear = not any(model.weights) or not any(side.diff(x).has(*variables) for side in sides for x in variables)
    return not is_linear or any(side.has(SMALL) for side in sides)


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
    conditions = [*plan.conditions, *equations.values()]
    changes: dict[sp.Symbol, sp.Expr] = {}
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
