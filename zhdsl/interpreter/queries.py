"""The statements that ask about the problem."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import sympy as sp

from .. import limits
from ..algebra.kernels import KERNELS, symbols_inside
from ..algebra.notation import text
from ..algebra.polynomial import variables_of
from ..algebra.series import EPS
from ..algebra.signs import TRUE, Formula, atoms
from ..averaging.zero_hopf import zero_hopf_points
from ..cycles.bounds import bound_cycles
from ..cycles.listing import list_cycles
from ..cycles.orbit_series import expand_cycles
from ..cycles.problem import frozen
from ..cycles.query import Query
from ..cycles.regions import region_plot
from ..cycles.sampling import samples_for
from ..cycles.theorem import conditions_for, count_cycles
from ..cycles.vanishing import branches, vanishing_assumption
from ..errors import ZhError
from ..results import Branches, Points, Result
from ..syntax import ir
from .declarations import check_not_perturbed, in_parameters
from .evaluator import Evaluator
from .method import allowed_order
from .relations import formula_of, relation
from .state import Context
from .values import exact, whole

_MOST_CYCLES = 10**12


def _constant(value: Any, context: Context) -> sp.Expr:
    number = in_parameters(context, value)
    if number.free_symbols:
        raise ZhError(f"{text(number)[:60]} is not a number", "`with` gives numbers; relate parameters with `assume`")
    exact(number)
    return number


def _region(value: Any, context: Context) -> tuple[Formula, sp.Basic]:
    stated, unknowns = relation(value), context.state.scope.unknowns
    for atom in stated.atoms(sp.Rel):
        in_parameters(context, atom.lhs - atom.rhs, unknowns)
    check_not_perturbed(context, (symbol.name for symbol in stated.free_symbols))
    formula = formula_of(stated)
    for name in variables_of(atoms(formula)) & KERNELS.keys():
        if symbols_inside([name]).intersection(unknowns):
            raise ZhError(
                f"{text(KERNELS[name].expression)} is not a polynomial", "`where` takes polynomial inequalities"
            )
    return formula, stated


def _eps(node: ir.Query, value: sp.Expr | None) -> float:
    if value is None:
        raise ZhError("eps has no value", f"`{node.verb} cycles` needs one; add `eps = 1/100` after `with`")
    if not 1e-30 < abs(float(value)) < 1e30:
        raise ZhError(
            f"there is no cycle to find at eps = {text(value.evalf(3))}", "choose a small value, such as 1/100"
        )
    return float(value)


def _range(axis: ir.Axis, context: Context) -> tuple[float, float] | None:
    if not axis.limits:
        return None
    low, high = (float(Evaluator(context).checked(limit, _constant, context)) for limit in axis.limits)
    if not -1e100 < low < high < 1e100:
        raise ZhError("this range is empty, or too wide to draw", "write the lower end first", axis.span)
    return low, high


def ask(context: Context, node: ir.Query) -> Result:
    evaluate = Evaluator(context)
    for name in (*(value.target for value in node.values), *(axis.name for axis in node.axes)):
        try:
            check_not_perturbed(context, [name.name])
        except ZhError as error:
            raise error.at(name.span) from None
    values = {value.target.name: evaluate.checked(value.value, _constant, context) for value in node.values}
    eps = values.pop(EPS, None)
    where, stated = evaluate.checked(node.where, _region, context) if node.where else (TRUE, None)
    query = Query(context.workspace, context.problem, frozen(values), node.kind, where, stated)
    if node.verb == "regions":
        axes = node.axes[0].name.name, node.axes[1].name.name
        return context.output.deliver(
            region_plot(query, axes, [_range(axis, context) for axis in node.axes]), node.path
        )
    if node.verb in ("verify", "plot"):
        from ..cycles.verification import orbit_plot, verify_cycles

        found = (verify_cycles if node.verb == "verify" else orbit_plot)(query, _eps(node, eps))
        found = replace(found, question=replace(found.question, values={**found.question.values, EPS: eps}))
        return found if isinstance(found, Result) else context.output.deliver(found, node.path)
    arguments = []
    if node.number:
        arguments.append(evaluate.checked(node.number, whole, "the number of cycles", 0, _MOST_CYCLES))
    if node.order:
        arguments.append(evaluate.checked(node.order, whole, "the order", 0, limits.ORDER))
    return context.workspace.remember((node.verb, query, *arguments), lambda: _ANSWERS[node.verb](query, *arguments))


_ANSWERS: dict[str, Any] = {
    "count": count_cycles,
    "conditions": conditions_for,
    "samples": samples_for,
    "bound": bound_cycles,
    "list": list_cycles,
    "expand": expand_cycles,
}


def solve(context: Context, node: ir.Solve) -> Result:
    order = ir.vanishing_order(node.relation)
    if order is None:
        raise ZhError("this statement is `solve f[j] = 0`", "for other equations, write `solve(equation, x)`")
    j = allowed_order(context, Evaluator(context)(order))
    assumption = vanishing_assumption(context.workspace, context.problem, j)
    return Branches(order=j, branches=tuple(branches(context.workspace, context.problem, [assumption])))


def find(context: Context, _: ir.Find) -> Result:
    model, names = context.problem.model, context.problem.parameters
    return Points(
        families=context.workspace.remember(("points", model, names), lambda: tuple(zero_hopf_points(model, names)))
    )
