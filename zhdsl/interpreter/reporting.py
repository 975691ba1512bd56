"""`report`: the problem, the steps of the method and the answers, gathered for typesetting."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..algebra.kernels import to_sympy
from ..artifacts import Report, Step
from ..cycles.vanishing import branches
from ..errors import ZhError
from ..results import Result
from ..syntax import ir
from .method import change_of_variables, new_coordinates
from .state import Context


def _steps(context: Context) -> Iterator[Step]:
    """Each function that was made to vanish, as it was before; then the first one that does not."""
    problem, workspace, shown = context.problem, context.workspace, set()
    for i, assumption in enumerate(problem.assumptions):
        if assumption.order and assumption.order not in shown:
            before = replace(problem, assumptions=problem.assumptions[:i])
            function = workspace.averaging(before).averaged(assumption.order)
            conditions = branches(workspace, before, [assumption])
            yield Step(assumption.order, function, conditions[0] if len(conditions) == 1 else ())
            shown.add(assumption.order)
    for order in range(1, problem.highest + 1):
        function = workspace.averaging(problem).averaged(order)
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
        averaging, steps = context.workspace.averaging(problem), sorted(_steps(context), key=lambda step: step.order)
    except ZhError:
        if not report.results:
            raise
        return report
    return replace(
        report,
        change=tuple(change_of_variables(context)),
        coordinates=tuple(new_coordinates(context)),
        sizes=tuple(map(problem.model.eps_power, averaging.preparation(1).weights)),
        frequency=to_sympy(averaging.frame.frequency),
        unknowns=tuple(averaging.unknowns),
        steps=tuple(steps),
    )


def report(context: Context, node: ir.Report) -> Result:
    return context.output.deliver(describe_problem(context), node.path)
