"""`report`: the problem, the steps of the method and the answers, gathered for typesetting."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import sympy as sp

from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.polynomial import name_order
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.trigonometry import ANGLE
from zhdsl.averaging.model import TIME
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.errors import ZhError
from zhdsl.interpreter.method import new_coordinates, old_in_new
from zhdsl.interpreter.state import Context
from zhdsl.problem.problem import Problem, frozen
from zhdsl.problem.vanishing import added_relations
from zhdsl.results import Answer, Classification, Hopf, Maximum, Note, Result, Tori
from zhdsl.results.artifacts import (
    AveragedFunction,
    ChangeOfVariables,
    Finding,
    OrbitPlot,
    Plot,
    Report,
    ResponsePlot,
    Step,
    TorusPlot,
)
from zhdsl.results.facts import StabilityDecidedLater
from zhdsl.results.tori import LyapunovDecidedLater
from zhdsl.syntax import ir
from zhdsl.words.family import Family

_DECIDED_LATER = StabilityDecidedLater | LyapunovDecidedLater


def _stages(context: Context) -> Iterator[tuple[int, Problem, tuple[sp.Basic, ...]]]:
    """Yields each order, with the problem as it then stood and the conditions that made its function vanish.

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
    """Returns whether the later assumptions leave the earlier change of variables as it was."""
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
        names=tuple(new_coordinates(problem, return_map)),
        positive=return_map.section.positive,
    )


def _functions(context: Context, answer: Answer, problem: Problem) -> tuple[AveragedFunction, ...]:
    """Returns the functions on which the answer rests, or none if its values allow several return maps."""
    values = {name: value for name, value in answer.question.values.items() if name != EPS}
    analyses = context.workspace.analyses(problem, frozen(values))
    if len(analyses) > 1:
        return ()
    (analysis,) = analyses
    last = problem.highest if isinstance(answer, Tori) else answer.order
    if isinstance(answer, Classification):
        last = answer.stability_order or last
    last = max([last, *(fact.deciding for fact in answer.facts if isinstance(fact, _DECIDED_LATER))])
    return_map = analysis.return_map
    orders = range(analysis.order, last + 1)
    return tuple(AveragedFunction(order, tuple(return_map.unknowns), return_map.term(order)) for order in orders)


def _findings(context: Context) -> Iterator[Finding]:
    for content, problem in context.state.answers:
        functions: tuple[AveragedFunction, ...] = ()
        # A maximum rests on a different function on each of its branches.
        if (
            problem
            and isinstance(content, Answer)
            and content.order is not None
            and not isinstance(content, Maximum | Hopf)
        ):
            with suppress(ZhError):
                functions = _functions(context, content, problem)
        yield Finding(content, functions, tuple(problem.statements) if problem else ())


def describe_problem(context: Context) -> Report:
    """Returns a report without findings. If only given values let the method apply, it has no steps either."""
    problem, model = context.problem, context.problem.model
    sides = model.bare_field(problem.highest)
    names = {symbol.name for side in sides for symbol in side.free_symbols}
    names -= {*model.variables, EPS, *([TIME.name] if model.is_forced else [])}
    report = Report(
        name=model.title or model.name,
        equations=dict(zip(model.variables, sides, strict=True)),
        parameters=tuple(sorted(names, key=name_order)),
        perturbation=dict(model.perturbation),
        is_forced=model.is_forced,
        is_truncated=isinstance(model.equations, Family),
        root=model.root,
    )
    try:
        return replace(report, steps=tuple(_steps(context)))
    except ZhError:
        if not context.state.answers:
            raise
        return report


def deliver_plot(context: Context, plot: Plot, path: str | None) -> Note:
    """Writes or shows a plot, and keeps it for the report unless there is nothing in it."""
    note = context.output.deliver(plot, path)
    if not _is_empty(plot):
        context.update(answers=(*context.state.answers, (plot, context.state.problem)))
    return note


def _is_empty(plot: Plot) -> bool:
    match plot:
        case OrbitPlot():
            return not plot.curves
        case TorusPlot():
            return not plot.tori
        case ResponsePlot():
            return not plot.strokes
    return False


def report(context: Context, node: ir.Report) -> Result:
    return context.output.deliver(replace(describe_problem(context), findings=tuple(_findings(context))), node.path)
