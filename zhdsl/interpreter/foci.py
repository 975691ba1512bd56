"""The statements and built-ins about a weak focus. Their mathematics is imported on first use."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import sympy as sp

from zhdsl.interpreter.state import Context
from zhdsl.interpreter.values import Vector, whole
from zhdsl.problem.query import Query
from zhdsl.results import Centres, Result
from zhdsl.runtime import limits

FOCUS_VERBS = ("classify equilibrium", "find centres", "find cyclicity")


def _answer_to(verb: str) -> Callable[..., Any]:
    if verb == "classify equilibrium":
        from zhdsl.queries.equilibrium import classify_equilibrium

        return classify_equilibrium
    if verb == "find centres":
        from zhdsl.queries.centres import find_centres

        return find_centres
    from zhdsl.queries.cyclicity import find_cyclicity

    return find_cyclicity


def ask_about_focus(context: Context, verb: str, query: Query, eps: sp.Expr | None) -> Result:
    def with_reason(item: Any) -> Any:
        return replace(item, reason=" ".join(map(context.output.sentence, item.grounds)))

    result = context.workspace.remember((verb, query, eps), lambda: _answer_to(verb)(query, eps))
    result = replace(result, remarks=tuple(map(context.output.sentence, result.facts)))
    if isinstance(result, Centres):
        return replace(result, components=tuple(map(with_reason, result.components)))
    return with_reason(result)


def _lyapunov(context: Context, order: Any) -> Any:
    from zhdsl.queries.lyapunov import lyapunov_quantity

    k = whole(order, "the order", 1, limits.FOCUS_ORDER)
    value, facts = lyapunov_quantity(context.workspace, context.problem, k)
    for fact in facts:
        context.remark(fact)
    return value


def _power(context: Context, value: Any, least: int) -> int:
    return whole(value, "the power of eps", least, limits.ORDER // context.problem.model.root)


def _slow_flow(context: Context, power: Any) -> Vector:
    from zhdsl.queries.slow_flow import slow_flow

    return_map = context.workspace.return_map(context.problem)
    return Vector(slow_flow(return_map, _power(context, power, 1)), return_map.unknowns)


def _frequency(context: Context, power: Any) -> sp.Expr:
    from zhdsl.queries.slow_flow import frequency

    return frequency(context.workspace.return_map(context.problem), _power(context, power, 0))


FOCUS_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "lyapunov": _lyapunov,
    "slow_flow": _slow_flow,
    "frequency": _frequency,
}
