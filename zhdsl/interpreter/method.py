"""The built-ins that show the steps of the method."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import ONE, Poly, distinct_factors
from zhdsl.averaging.formula import integrand
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.errors import ZhError
from zhdsl.interpreter.equations import solve
from zhdsl.interpreter.foci import FOCUS_FUNCTIONS
from zhdsl.interpreter.state import Context
from zhdsl.interpreter.values import Vector, nested, whole
from zhdsl.problem.problem import Problem
from zhdsl.problem.query import Query
from zhdsl.runtime import limits


def allowed_order(context: Context, value: Any) -> int:
    order = whole(value, "the order", 1, limits.ORDER)
    declared = context.problem.order
    if declared is not None and order > declared:
        raise ZhError(
            f"order {order} is above the declared order {declared}", f"write `average to order {order}` first"
        )
    return order


def _return_map(context: Context) -> ReturnMap:
    return context.workspace.return_map(context.problem)


def sequence(context: Context, name: str, order: Any) -> Vector:
    k = allowed_order(context, order)
    return_map = _return_map(context)
    terms = {"f": return_map.term, "F": return_map.standard_form, "y": return_map.integral}
    return Vector(terms[name](k), return_map.unknowns)


def new_coordinates(problem: Problem, return_map: ReturnMap) -> list[str]:
    coordinates = return_map.coordinates
    # A variable that is moved cannot keep its name in one equation.
    if coordinates.names and not (coordinates.names == coordinates.variables and any(coordinates.origin)):
        return list(coordinates.names)
    size = len(problem.model.variables)
    taken = {*problem.model.variables, *problem.parameters}
    options = [["u", "v", "w"][:size] if size <= 3 else ["u", "v", *(f"w{i}" for i in range(3, size + 1))]]
    options += ([f"{'U' * repeat}{i}" for i in range(1, size + 1)] for repeat in range(1, 4))
    return next((names for names in options if taken.isdisjoint(names)), [f"new_{i + 1}" for i in range(size)])


def old_in_new(problem: Problem, return_map: ReturnMap) -> Vector:
    """Return the user's variables in terms of the new coordinates, before those are scaled."""
    coordinates = return_map.coordinates
    names = sp.Matrix(list(map(sp.Symbol, new_coordinates(problem, return_map))))
    sides = map(coordinates.in_users_eps, sp.Matrix(coordinates.origin) + coordinates.basis * names)
    pairs = zip(coordinates.variables, sides, strict=True)
    return Vector(sp.Eq(sp.Symbol(name), side, evaluate=False) for name, side in pairs)


def _standard_form(context: Context, order: Any = None) -> Vector:
    highest = context.problem.highest if order is None else allowed_order(context, order)
    return_map = _return_map(context)
    # The highest order first, since it brings the lower ones with it.
    return_map.standard_form(highest)
    terms = [return_map.standard_form(k) for k in range(1, highest + 1)]
    size = context.problem.model.eps_power
    sums = (
        sp.Add(*(size(k) * to_sympy(term) for k, term in enumerate(column, 1))) for column in zip(*terms, strict=True)
    )
    return Vector(sums, return_map.unknowns)


def _semialgebraic_system(context: Context) -> Vector:
    query = Query(context.workspace, context.problem)
    bifurcation = query.analysis.leading
    unknowns = query.analysis.unknowns
    section = query.return_map.section
    contents = [p.content(unknowns) if not p.variables.isdisjoint(unknowns) else ONE for p in bifurcation.equations]
    equations = [p / content for p, content in zip(bifurcation.equations, contents, strict=True)]
    determinant = matrices.determinant(matrices.jacobian(equations, unknowns))

    def shown(poly: Poly) -> sp.Expr:
        return to_sympy(Frac(section.unfold(Frac(poly)).num.primitive()))

    # A factor taken out of an equation is a factor of the true determinant.
    doubtful = [determinant, *(f for f in distinct_factors(contents) if not query.domain.evidently_nonzero(f))]
    relations = [sp.Eq(shown(equation), 0, evaluate=False) for equation in equations]
    relations += [sp.Gt(sp.Symbol(name), 0, evaluate=False) for name in section.positive]
    relations += [sp.Ne(shown(p), 0, evaluate=False) for p in doubtful if not p or not shown(p).is_number]
    return Vector(dict.fromkeys([*relations, *query.provided]))


def _formula(_: Context, order: Any, dimension: Any) -> Vector:
    k = whole(order, "the order", 1, limits.ORDER)
    n = whole(dimension, "the dimension", 1, limits.DIMENSION)
    caption = (
        f"y{k}_i is the integral from 0 to theta of entry i. "
        "Fj_i is component i of F_j, a suffix such as _z1z2 names its derivatives, and yj_i is component i of y_j."
    )
    return Vector(integrand(k, n), caption=caption)


METHOD_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "jordan_form": lambda context: nested(_return_map(context).normal_form),
    "change_of_variables": lambda context: old_in_new(context.problem, _return_map(context)),
    "vector_field": lambda context: Vector(context.problem.model.field(), context.problem.model.variables),
    "standard_form": _standard_form,
    "semialgebraic_system": _semialgebraic_system,
    "formula": _formula,
    "solve": solve,
    **FOCUS_FUNCTIONS,
}
