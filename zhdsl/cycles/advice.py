"""When averaging finds no cycle at all: why, and what to try. A scale is suggested only if it was seen to give one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice

import sympy as sp

from .. import facts, limits
from ..algebra.fraction import Frac
from ..algebra.searching import random_points
from ..algebra.solving import InfinitelyMany, exact_solutions
from ..averaging.model import SQUARE, scale_statement
from ..errors import ZhError
from .bounds import bound_of
from .query import Query
from .vanishing import where_it_vanishes
from .witnesses import as_values, count_directly, free_parameters

_HALF = Fraction(1, 2)
# The powers of eps in the rotating pair and in the slow coordinates.
_SCALES: list[tuple[Fraction | int, Fraction | int]] = [(0, 0), (_HALF, _HALF), (1, 1), (_HALF, 1), (1, 2)]
_POINTS = 6
# Advice must cost less than the answer.
_MOST_PARAMETERS, _MOST_VARIABLES, _MOST_ZEROS = 30, 4, 9


def why_no_cycles(query: Query) -> list[facts.Fact]:
    """Nothing if the question leaves cycles out, or if other values than the given ones could have some."""
    if query.kind or query.where_stated is not None or (query.values and bound_of(query)):
        return []
    analysis, problem = query.analysis, query.problem
    found: list[facts.Fact] = [facts.NoSimpleZero(analysis.order)]
    if len(free_parameters(query)) <= _MOST_PARAMETERS and len(problem.model.variables) <= _MOST_VARIABLES:
        if _has_zeros_on_axis(query):
            found.append(facts.ZerosOnAxis())
        found += islice(_other_scales(query), 1)
    if not query.values and analysis.order == analysis.highest < limits.ORDER:
        vanishing = where_it_vanishes(query.workspace, problem, analysis.order)
        if vanishing is not facts.Vanishing.NOWHERE:
            found.append(facts.NextOrder(analysis.order, vanishing))
    return found


def _has_zeros_on_axis(query: Query) -> bool:
    """Whether some values give the deciding function a zero with R = 0, other than the equilibrium itself."""
    leading, parameters = query.analysis.leading, free_parameters(query)
    slow = leading.unknowns[1:]
    equations = [Frac(function.num).substitute({SQUARE: Frac.of(0)}).num for function in leading.functions[1:]]
    for point in islice(random_points(query.domain, parameters, size=4, denominator=7), _POINTS if slow else 0):
        with suppress(InfinitelyMany):
            for zero in exact_solutions(equations, slow, point):
                if any(zero.sign(Frac.variable(name).num) for name in slow):
                    return True
    return False


def _other_scales(query: Query) -> Iterator[facts.OtherScale]:
    problem, slow = query.problem, len(query.analysis.unknowns) - 1
    points = islice(random_points(query.domain, free_parameters(query), size=3), 3 * _POINTS)
    samples = list({str(values): values for values in (as_values(query, point) for point in points)}.values())
    tried = {problem.model.sizes}
    for pair, rest in _SCALES:
        model = replace(problem.model, scale=tuple(map(Fraction, [pair, pair, *[rest] * slow])))
        if model.sizes in tried:
            continue
        tried.add(model.sizes)
        rescaled = replace(query, problem=replace(problem, model=model, order=max(problem.highest * model.root, 2)))
        if found := _first_with_cycles(rescaled, [values for values in samples if _is_general(values, query)]):
            values, count, order = found
            statements = scale_statement(model)
            if order > problem.highest:
                statements += f"; average to order {order}"
            yield facts.OtherScale(statements, count, values)


def _is_general(values: dict[str, sp.Expr], query: Query) -> bool:
    return all(values[name] != 0 for name in free_parameters(query))


def _first_with_cycles(query: Query, samples: list[dict[str, sp.Expr]]) -> tuple[dict[str, sp.Expr], int, int] | None:
    """The values, their count, and the order that it takes."""
    for values in samples[:_POINTS]:
        try:
            if not 0 < bound_of(query.at(values).branches[0]) <= _MOST_ZEROS:
                return None
            direct = count_directly(query, values)
        except ZhError:
            return None
        if direct.count:
            return values, direct.count, direct.order
    return None
