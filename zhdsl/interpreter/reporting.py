"""`report`: the problem, the steps of the method and the answers, gathered for typesetting."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import sympy as sp

from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.trigonometry import ANGLE
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.errors import ZhError
from zhdsl.interpreter.method import new_coordinates, old_in_new
from zhdsl.interpreter.state import Context
from zhdsl.problem.problem import Problem
from zhdsl.problem.vanishing import added_relations
from zhdsl.results import Result
from zhdsl.results.artifacts import ChangeOfVariables, Report, Step
from zhdsl.syntax import ir


def _stages(context: Context) -> Iterator[tuple[int, Problem, tuple[sp.Basic, ...]]]:
    """Each order, with the problem as it then stood and the conditions that made its function vanish.

    The last is the first whose function does not vanish.
    """
    problem, workspace = context.problem, context.workspace
    places = {a.order: i for i, a in reversed(list(enumerate(problem.assumptions))) if a.order}
    for order in range(1, problem.highest + 1):
        later = min((i for j, i in places.items() if j >= order), default=len(problem.assumptions))
        then = replace(problem, assumptions=problem.assumptions[:later])
        if places.get(order) == later:
            conditions = added_relations(workspace, then, [problem.assumptions[later]])
            yield order, then, conditions[0] if len(conditions) == 1 else ()
        elif any(workspace.return_map(then).term(order)):
            yield order, problem, ()
            if any(workspace.return_map(problem).term(order)):
                return
        else:
            yield order, then, ()


def _steps(context: Context) -> Iterator[Step]:
    stated, earlier = 0, None
    for order, problem, vanishes_if in _stages(context):
        return_map = context.workspace.return_map(problem)
        new = tuple(a.statement for a in problem.assumptions[stated:] if not a.order or a.order > order)
        change = None if earlier and _still_serves(earlier, return_map) else _change(problem, return_map)
        yield Step(order, tuple(return_map.unknowns), return_map.term(order), new, change, vanishes_if)
        stated = max(stated, len(problem.assumptions))
        earlier = return_map


def _still_serves(earlier: ReturnMap, later: ReturnMap) -> bool:
    pairs = zip(chain(*earlier.basis), chain(*later.basis), strict=True)
    try:
        return all(not later.domain.adjoin(old.variables).reduce(old - new) for old, new in pairs)
    except (ZeroDivisionError, ZhError):
        return False


def _change(problem: Problem, return_map: ReturnMap) -> ChangeOfVariables:
    sizes = map(problem.model.eps_power, return_map.weights)
    point = return_map.phase.point(list(map(sp.Symbol, return_map.unknowns)), sp.cos(ANGLE), sp.sin(ANGLE))
    scaled = zip(new_coordinates(problem, return_map), sizes, point, strict=False)
    return ChangeOfVariables(
        equations=tuple(old_in_new(problem, return_map)),
        frequency=to_sympy(return_map.frequency),
        scaled={name: size * value for name, size, value in scaled},
        period=return_map.phase.period,
    )


def describe_problem(context: Context) -> Report:
    """If only given values make it a zero-Hopf problem, it has no steps to show."""
    problem, model = context.problem, context.problem.model
    report = Report(
        name=model.title or model.name,
        equations=dict(zip(model.variables, model.bare_field(problem.highest), strict=True)),
        perturbation=dict(model.perturbation),
        results=context.state.answers,
        is_forced=model.is_forced,
    )
    try:
        return replace(report, steps=tuple(_steps(context)))
    except ZhError:
        if not report.results:
            raise
        return report


def report(context: Context, node: ir.Report) -> Result:
    return context.output.deliver(describe_problem(context), node.path)
