"""The statement `defaults`, and the values that a query takes from it."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import sympy as sp

from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.notation import text
from zhdsl.averaging.assumptions import domains_of
from zhdsl.errors import ZhError
from zhdsl.interpreter.declarations import check_not_perturbed, in_parameters
from zhdsl.interpreter.evaluator import Evaluator
from zhdsl.interpreter.state import Context
from zhdsl.interpreter.values import exact
from zhdsl.problem.problem import Problem
from zhdsl.syntax import ir


def defaults(context: Context, node: ir.Defaults) -> None:
    """Keeps the values on the system: a parameter's as its default, and a variable's as its initial value."""
    model = context.problem.model
    values, initial = dict(model.defaults), dict(model.initial)
    for item in node.values:
        check_not_perturbed(context, [item.target.name])
        kept = initial if item.target.name in model.variables else values
        kept[item.target.name] = Evaluator(context).checked(item.value, _number, context)
    model = replace(model, defaults=tuple(values.items()), initial=tuple(initial.items()))
    context.update(problem=replace(context.problem, model=model))


def _number(value: object, context: Context) -> sp.Expr:
    number = in_parameters(context, value)
    if number.free_symbols:
        raise ZhError(f"{text(number)[:60]} is not a number", "a default is a number; relate parameters with `assume`")
    exact(number)
    return number


def with_defaults(problem: Problem, given: Mapping[str, sp.Expr], varied: Collection[str] = ()) -> dict[str, sp.Expr]:
    """Returns the `given` values, and the default of each other parameter in the equations, eps included.

    A parameter gets none if it is `varied`, or if the assumptions determine it from the others.
    """
    stated = dict(problem.model.defaults)
    if not stated:
        return dict(given)
    fixed = {name: exact(value) for name, value in given.items() if name != EPS}
    # The parameters that come first in this list are the last to be solved for.
    preference = tuple(dict.fromkeys([*varied, *problem.parameters]))
    determined = {name for domain in domains_of(problem.assumptions, fixed, preference[::-1]) for name in domain.bound}
    needed = (problem.model.parameters() | {EPS}) - determined - set(varied)
    return {name: value for name, value in stated.items() if name in needed} | dict(given)
