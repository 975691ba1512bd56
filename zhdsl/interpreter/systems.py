"""The statement `system`: from its equations to one right-hand side for each variable."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import sympy as sp

from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.averaging.model import TIME, Guard, Model
from zhdsl.averaging.switching import Cases
from zhdsl.errors import Span, ZhError
from zhdsl.interpreter.declarations import in_parameters, start
from zhdsl.interpreter.derivatives import solve_for_derivatives
from zhdsl.interpreter.evaluator import Evaluator
from zhdsl.interpreter.relations import relation
from zhdsl.interpreter.sizes import check_expansion, fits, measure
from zhdsl.interpreter.state import Context
from zhdsl.problem.problem import Problem
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.names.perturbations import perturbation_calls
from zhdsl.syntax.names.system_check import check_dimension
from zhdsl.words.sentences import in_words


def system(context: Context, node: ir.System) -> None:
    _declare_coefficients(context, node)
    scope = context.state.scope
    highest = [name.name for name in node.highest]
    sides, places, guards = _sides(context, node, highest)
    if len(sides) != len(highest):
        message = f"the zones do not give one equation for each of {in_words(highest)}"
        raise ZhError(message, "give a derivative either outside the blocks, or once in every zone")
    rates = solve_for_derivatives(sides, highest, places)
    field = tuple(rates.get(f"{name}'", sp.Symbol(f"{name}'")) for name in scope.variables)
    is_forced = not scope.is_declared(TIME.name) and any(TIME in side.free_symbols for side in field)
    check_dimension(len(field), is_forced)
    context.update(scope=replace(scope, is_forced=is_forced))
    model = Model(node.name, scope.variables, field, title=node.title, guards=tuple(guards), is_forced=is_forced)
    start(context, Problem(replace(model, scale=(Fraction(0),)) if is_forced else model))


def _declare_coefficients(context: Context, node: ir.System) -> None:
    """Makes the coefficients of each `perturbation(...)` parameters of the system."""
    evaluate, scope = Evaluator(context), context.state.scope
    coefficients = [name for call in perturbation_calls(node, scope) for name, _ in evaluate.perturbation(call)]
    if clash := set(coefficients).intersection(scope.variables):
        raise ZhError(f"`{min(clash)}` is both a variable and a coefficient", "give `perturbation` another name")
    parameters = tuple(dict.fromkeys([*scope.parameters, *coefficients]))
    bindings = scope.bindings.difference(coefficients)
    context.update(scope=replace(scope, parameters=parameters, family=(), bindings=bindings))


def _sides(
    context: Context, node: ir.System, highest: Sequence[str]
) -> tuple[list[tuple[sp.Expr, sp.Expr]], list[Span], list[Guard]]:
    """The equations that the zones give for one derivative become a single one, by cases."""
    evaluate = Evaluator(context)
    sides, places, guards = [], [], []
    cases: dict[str, list[tuple[sp.Expr, sp.Basic]]] = {}
    for equation in node.equations:
        left, right = (evaluate.checked(side, _side, context, highest) for side in (equation.left, equation.right))
        if equation.guard is None:
            sides.append((left, right))
            places.append(equation.span)
            continue
        present = [name for name in highest if left.has(sp.Symbol(name)) or right.has(sp.Symbol(name))]
        if len(present) != 1:
            hint = f"solve it for one of {in_words(highest, 'or')}, and leave the others out"
            raise ZhError("in a zone, each equation has just one highest derivative", hint, equation.span)
        ((name, rate),) = solve_for_derivatives([(left, right)], present, [equation.span]).items()
        condition = evaluate.checked(equation.guard, _condition, context)
        cases.setdefault(name, []).append((rate, condition))
        guards.append(Guard(name, condition, equation.span.line))
    sides += [(sp.Symbol(name), Cases(*pieces)) for name, pieces in cases.items()]
    return sides, places + [node.span] * len(cases), guards


def _side(value: Any, context: Context, highest: Sequence[str]) -> sp.Expr:
    """Returns one side of an equation, once its names, its degree and its size have been checked."""
    variables = context.state.scope.variables
    expression = in_parameters(context, value, [*variables, *highest, EPS, TIME.name])
    size = measure(expression, frozenset(map(sp.Symbol, variables)))
    if size.degree > limits.DEGREE:
        message = f"the degree of this equation is past the limit of {limits.DEGREE}"
        raise ZhError(message, "lower it; terms of such a degree reach no order that can be computed")
    # Most equations pass by the measure above, and need not be walked a second time.
    if not fits(size.terms, size.digits):
        check_expansion(expression)
    return expression


def _condition(value: Any, context: Context) -> sp.Basic:
    condition = relation(value)
    for atom in condition.atoms(sp.Rel):
        if isinstance(atom, sp.Eq | sp.Ne):
            raise ZhError("a zone is an open set, so its condition is an inequality", "compare with `<` or `>`")
        if derivatives := {s.name for s in atom.free_symbols if s.name[-1] == "'"} - {*context.state.scope.variables}:
            hint = "write it in the variables and their lower derivatives"
            raise ZhError(f"a condition cannot hold the highest derivative {min(derivatives)}", hint)
        _side(atom.lhs - atom.rhs, context, ())
    return condition
