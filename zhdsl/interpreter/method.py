"""The built-ins that show the steps of the method."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp

from .. import limits
from ..algebra import matrices
from ..algebra.fraction import Frac
from ..algebra.kernels import to_sympy
from ..algebra.polynomial import ONE, Poly, distinct_factors
from ..averaging.averaged import Averaging
from ..averaging.formula import integrand
from ..averaging.model import SQUARE
from ..cycles.query import Query
from ..cycles.radius import R
from ..errors import ZhError
from .equations import solve
from .state import Context
from .values import Vector, nested, whole

_SEQUENCES = {"f": Averaging.averaged, "F": Averaging.standard_form, "y": Averaging.integral}


def allowed_order(context: Context, value: Any) -> int:
    order, declared = whole(value, "the order", 1, limits.ORDER), context.problem.order
    if declared is not None and order > declared:
        raise ZhError(
            f"order {order} is above the declared order {declared}", f"write `average to order {order}` first"
        )
    return order


def _averaging(context: Context) -> Averaging:
    return context.workspace.averaging(context.problem)


def sequence(context: Context, name: str, order: Any) -> Vector:
    k, averaging = allowed_order(context, order), _averaging(context)
    return Vector(_SEQUENCES[name](averaging, k), averaging.unknowns)


def new_coordinates(context: Context) -> list[str]:
    problem = context.problem
    if problem.model.coordinates:
        return list(problem.model.coordinates.names)
    size, taken = len(problem.model.variables), {*problem.model.variables, *problem.parameters}
    options = [["u", "v", "w"][:size] if size <= 3 else ["u", "v", *(f"w{i}" for i in range(3, size + 1))]]
    options += ([f"{'U' * repeat}{i}" for i in range(1, size + 1)] for repeat in range(1, 4))
    return next((names for names in options if taken.isdisjoint(names)), [f"new_{i + 1}" for i in range(size)])


def change_of_variables(context: Context) -> Vector:
    model, averaging = context.problem.model, _averaging(context)
    names = [sp.Symbol(name) for name in new_coordinates(context)]
    frame, origin = averaging.frame, dict.fromkeys(names, sp.S.Zero)
    if model.coordinates:
        moved = [model.perturbed(e) - model.perturbed(e).xreplace(origin) for e in model.coordinates.expressions]
    else:
        moved = matrices.apply(matrices.mapped(to_sympy, frame.basis), names)
    sides = zip(model.variables, frame.centre, moved, strict=True)
    return Vector(sp.Eq(sp.Symbol(name), centre + offset, evaluate=False) for name, centre, offset in sides)


def _standard_form(context: Context, order: Any = None) -> Vector:
    highest, averaging = (
        context.problem.highest if order is None else allowed_order(context, order),
        _averaging(context),
    )
    terms = [averaging.standard_form(k) for k in range(highest, 0, -1)][::-1]
    size = context.problem.model.eps_power
    sums = (
        sp.Add(*(size(k) * to_sympy(term) for k, term in enumerate(column, 1))) for column in zip(*terms, strict=True)
    )
    return Vector(sums, averaging.unknowns)


def _semialgebraic_system(context: Context) -> Vector:
    query = Query(context.workspace, context.problem)
    layer, unknowns = query.analysis.leading, query.analysis.unknowns
    contents = [p.content(unknowns) if not p.variables.isdisjoint(unknowns) else ONE for p in layer.equations]
    equations = [p / content for p, content in zip(layer.equations, contents, strict=True)]
    determinant = matrices.determinant(matrices.jacobian(equations, unknowns))

    def shown(poly: Poly) -> sp.Expr:
        return to_sympy(Frac(Frac(poly).substitute({SQUARE: R**2}).num.primitive()))

    # A factor taken out of an equation is a factor of the true determinant.
    doubtful = [determinant, *(f for f in distinct_factors(contents) if not query.domain.evidently_nonzero(f))]
    relations = [sp.Eq(shown(equation), 0, evaluate=False) for equation in equations]
    relations.append(sp.Gt(sp.Symbol("R"), 0, evaluate=False))
    relations += [sp.Ne(shown(p), 0, evaluate=False) for p in doubtful if not p or not shown(p).is_number]
    return Vector(dict.fromkeys([*relations, *query.provided]))


def _formula(_: Context, order: Any, dimension: Any) -> Vector:
    k, n = whole(order, "the order", 1, limits.ORDER), whole(dimension, "the dimension", 1, limits.DIMENSION)
    caption = (
        f"y{k}_i is the integral from 0 to theta of entry i. "
        "Fj_i is component i of F_j, a suffix such as _z1z2 names its derivatives, and yj_i is component i of y_j."
    )
    return Vector(integrand(k, n), caption=caption)


METHOD_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "jordan_form": lambda context: nested(_averaging(context).frame.jordan),
    "change_of_variables": change_of_variables,
    "vector_field": lambda context: Vector(context.problem.model.field(), context.problem.model.variables),
    "standard_form": _standard_form,
    "semialgebraic_system": _semialgebraic_system,
    "formula": _formula,
    "solve": solve,
}
