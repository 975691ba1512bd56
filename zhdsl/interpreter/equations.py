"""The built-in `solve`. It gives every solution, or says what it left out."""

from __future__ import annotations

from typing import Any

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import symbols_inside
from zhdsl.algebra.arithmetic.conversion import poly_to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.classification.domain import EVERYTHING
from zhdsl.algebra.solving.explicit import Solution, solve_explicitly
from zhdsl.errors import ZhError
from zhdsl.interpreter.sizes import check_expansion
from zhdsl.interpreter.state import Context
from zhdsl.interpreter.values import Vector, each, exact, scalar, variables_in, vector
from zhdsl.results import facts


def solve(context: Context, equations: Any, *names: Any) -> Vector:
    sides = each(lambda item: item.lhs - item.rhs if isinstance(item, sp.Eq) else item, vector(equations))
    if any(isinstance(side, sp.Rel) for side in sides):
        raise ZhError(
            "`solve` takes equations, not inequalities", "`conditions for N cycles` answers with inequalities"
        )
    given = Vector(item for name in names for item in vector(name)) if names else None
    unknowns = list(dict.fromkeys(variables_in(sides, given)))
    fractions = _as_rational_functions(sides, unknowns)
    found = _by_sympy(context, sides, unknowns) if fractions is None else _exactly(context, fractions, unknowns)
    solutions = [_relations(solution, unknowns) for solution in sorted(found, key=_order)]
    return Vector(solutions if len(unknowns) > 1 else (equation for solution in solutions for equation in solution))


def _as_rational_functions(sides: Vector, unknowns: list[sp.Symbol]) -> list[Frac] | None:
    if any(not isinstance(side, Frac) and scalar(side).has(sp.Float, sp.I) for side in sides):
        return None
    try:
        fractions = [exact(side) for side in sides]
        EVERYTHING.adjoin(variables_of(fractions))
    except ZhError:
        # A radical in them is not real, or its sign is not known.
        return None
    inside = symbols_inside(variables_of(fractions))
    return None if any(unknown.name in inside for unknown in unknowns) else fractions


def _exactly(context: Context, sides: list[Frac], unknowns: list[sp.Symbol]) -> list[Solution]:
    domain = EVERYTHING.adjoin(variables_of(sides))
    names = [unknown.name for unknown in unknowns]
    found = solve_explicitly([domain.reduce(side) for side in sides], names, domain.triangular)
    if assumed := [poly for poly in found.assumed if domain.free(poly.variables)]:
        context.remark(facts.SolvedWhereNonzero(tuple(map(poly_to_sympy, assumed))))
    if found.complex_left_out:
        context.remark(facts.ComplexSolutionsLeftOut(found.complex_left_out))
    return found.solutions


def _by_sympy(context: Context, sides: Vector, unknowns: list[sp.Symbol]) -> list[Solution]:
    try:
        found = sp.solve([check_expansion(scalar(side)) for side in sides], unknowns, dict=True)
    except (NotImplementedError, ValueError, TypeError, ZeroDivisionError):
        raise ZhError(
            "undecided, because no closed form of the solutions was found", "state the equations as polynomials"
        ) from None
    context.remark(facts.SolutionsMayBeMissing())
    return [Solution({unknown.name: value for unknown, value in solution.items()}) for solution in found]


def _order(solution: Solution) -> Any:
    return sp.default_sort_key({sp.Symbol(name): value for name, value in solution.values.items()})


def _relations(solution: Solution, unknowns: list[sp.Symbol]) -> Vector:
    relations = [sp.Eq(x, solution.values[x.name], evaluate=False) for x in unknowns if x.name in solution.values]
    relations += [sp.Eq(equation, 0, evaluate=False) for equation in solution.equations]
    # Where every value is a solution, an empty list would say that none is.
    return Vector(relations or [sp.Eq(x, x, evaluate=False) for x in unknowns])
