"""When averaging finds no cycle at all: why, and what to try. A scale is suggested only if it was seen to give one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice

import sympy as sp
from flint import fmpq

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.classification.cells import with_stand_ins
from zhdsl.algebra.classification.searching import random_points
from zhdsl.algebra.solving.real_solutions import InfinitelyMany, exact_solutions
from zhdsl.averaging.model import scale_statement
from zhdsl.errors import ZhError
from zhdsl.problem.direct import as_values, count_directly, free_parameters
from zhdsl.problem.problem import Problem
from zhdsl.problem.query import Query
from zhdsl.problem.vanishing import where_it_vanishes
from zhdsl.problem.workspace import Workspace
from zhdsl.results import facts
from zhdsl.runtime import limits

# A scale that gives cycles on an open set of parameters is nearly always seen to within this many random points.
_POINTS = 6
_USUAL_POWERS = Fraction(0), Fraction(1), Fraction(1, 2), Fraction(1, 3), Fraction(2)
# Advice must cost less than the answer.
_MOST_PARAMETERS, _MOST_VARIABLES, _MOST_ZEROS = 30, 4, 9


def why_no_cycles(query: Query) -> list[facts.Fact]:
    """Return the reasons, and what to try.

    There are none if the question leaves cycles out, or if other values than the given ones could have some.
    """
    if query.kind or query.where_stated is not None or (query.values and query.bound):
        return []
    analysis, problem = query.analysis, query.problem
    found: list[facts.Fact] = [facts.NoSimpleZero(analysis.order, analysis.section.positive)]
    if len(free_parameters(query)) <= _MOST_PARAMETERS and len(problem.model.variables) <= _MOST_VARIABLES:
        if _has_zeros_on_axis(query):
            found.append(facts.ZerosOnAxis())
        found += islice(_other_scales(query), 1)
    if not query.values and analysis.order == analysis.highest < limits.ORDER:
        vanishing = where_it_vanishes(query.workspace, problem, analysis.order)
        if vanishing is not facts.Vanishing.NOWHERE:
            found.append(facts.NextOrder(analysis.order, vanishing))
    return found


def scale_with_cycles(query: Query) -> list[facts.Fact]:
    """Return just the advice on another scale, for a statement that has no cycle to work on."""
    return [fact for fact in why_no_cycles(query) if isinstance(fact, facts.OtherScale)]


def with_working_scale(workspace: Workspace, problem: Problem, remedy: str) -> str:
    """Return the remedy for a scale that does not suit the system, after another scale if one is seen to work."""
    for power in _USUAL_POWERS:
        model = replace(problem.model, scale=(power,))
        with suppress(ZhError, ZeroDivisionError):
            if model.sizes != problem.model.sizes and workspace.return_maps(replace(problem, model=model))[0].term(1):
                return f"`{scale_statement(model)}` works, and asks for the cycles of that size; or {remedy}"
    return remedy


def _has_zeros_on_axis(query: Query) -> bool:
    """Return whether some values give the deciding function a zero with R = 0, other than the equilibrium itself."""
    leading = query.analysis.leading
    parameters = free_parameters(query)
    axis = dict.fromkeys(leading.section.positive_invariants, fmpq(0))
    slow = [name for name in leading.unknowns if name not in axis]
    if not axis or not slow:
        return False
    equations = [leading.functions[leading.unknowns.index(name)].num.at(axis) for name in slow]
    for point in islice(random_points(query.domain, parameters, size=4, denominator=7), _POINTS):
        with suppress(InfinitelyMany):
            for zero in exact_solutions(equations, slow, with_stand_ins(point, leading.variables)):
                if any(zero.sign(Frac.variable(name).num) for name in slow):
                    return True
    return False


def _other_scales(query: Query) -> Iterator[facts.OtherScale]:
    problem = query.problem
    points = islice(random_points(query.domain, free_parameters(query), size=3), 3 * _POINTS)
    samples = list({str(values): values for values in (as_values(query, point) for point in points)}.values())
    for model in query.return_map.other_scales():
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
    """Return the values, their count, and the order that it takes."""
    for values in samples[:_POINTS]:
        try:
            if not 0 < query.at(values).branches[0].bound <= _MOST_ZEROS:
                return None
            direct = count_directly(query, values)
        except ZhError:
            return None
        if direct.count:
            return values, direct.count, direct.order
    return None
