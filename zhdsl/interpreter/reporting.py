"""`report`: the problem, the steps of the method and the answers, gathered for typesetting."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.artifacts import Report, Step
from zhdsl.errors import ZhError
from zhdsl.interpreter.method import change_of_variables, new_coordinates
from zhdsl.interpreter.state import Context
from zhdsl.queries.common.vanishing import added_relations
from zhdsl.results import Result
from zhdsl.syntax import ir


def _steps(context: Context) -> Iterator[Step]:
    """Each function that was made to vanish, as it was before; then the first one that does not."""
    problem = context.problem
    workspace = context.workspace
    shown = set()
    for i, assumption in enumerate(problem.assumptions):
        if assumption.order and assumption.order not in shown:
            before = replace(problem, assumptions=problem.assumptions[:i])
            function = workspace.return_map(before).term(assumption.order)
            conditions = added_relations(workspace, before, [assumption])
            yield Step(assumption.order, function, conditions[0] if len(conditions) == 1 else ())
            shown.add(assumption.order)
    for order in range(1, problem.highest + 1):
        function = workspace.return_map(problem).term(order)
        if order not in shown:
            yield Step(order, function)
        if any(function):
            return


def describe_problem(context: Context) -> Report:
    """If only given values make it a zero-Hopf problem, it has no frame or functions to show."""
    problem = context.problem
    report = Report(
        name=problem.model.name,
        equations=dict(zip(problem.model.variables, problem.model.bare_field(problem.highest), strict=True)),
        perturbation=dict(problem.model.perturbation),
        assumptions=tuple(a.statement for a in problem.assumptions if not a.order),
        results=context.state.answers,
    )
    try:
        return_map = context.workspace.return_map(problem)
        steps = sorted(_steps(context), key=lambda step: step.order)
    except ZhError:
        if not report.results:
            raise
        return report
    return replace(
        report,
        change=tuple(change_of_variables(context)),
        coordinates=tuple(new_coordinates(context)),
        sizes=tuple(map(problem.model.eps_power, return_map.weights)),
        frequency=to_sympy(return_map.frequency),
        unknowns=tuple(return_map.unknowns),
        steps=tuple(steps),
    )


def report(context: Context, node: ir.Report) -> Result:
    return context.output.deliver(describe_problem(context), node.path)
