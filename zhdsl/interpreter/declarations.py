"""The statements that describe the problem."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from math import lcm
from typing import Any

import sympy as sp

from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.signs import Sign, clauses
from zhdsl.algebra.notation import listed, text
from zhdsl.averaging.assumptions import Assumption
from zhdsl.averaging.model import Model, StatedChange
from zhdsl.errors import ZhError
from zhdsl.interpreter.decimal_points import refine_decimals
from zhdsl.interpreter.evaluator import Evaluator
from zhdsl.interpreter.method import allowed_order
from zhdsl.interpreter.relations import formula_of, relation
from zhdsl.interpreter.sizes import check_expansion
from zhdsl.interpreter.state import Context
from zhdsl.interpreter.values import Vector, exact, scalar, whole
from zhdsl.problem.problem import Problem
from zhdsl.problem.vanishing import added_relations, spelled_out, vanishing_assumption
from zhdsl.results import Result
from zhdsl.results.facts import VanishesWhen
from zhdsl.runtime import limits
from zhdsl.syntax import ir
from zhdsl.syntax.names.check import family_scope
from zhdsl.words.family import Family
from zhdsl.words.renaming import Renaming
from zhdsl.words.sentences import counted, in_words


def in_parameters(context: Context, value: Any, also: Iterable[str] = ()) -> sp.Expr:
    """Returns the value as an exact real expression in the parameters and `also`, and refuses any other."""
    expression = scalar(value)
    scope = context.state.scope
    allowed = set(also)
    if stray := [s.name for s in expression.free_symbols if s.name not in allowed and not scope.is_parameter(s.name)]:
        raise ZhError(
            f"`{min(stray)}` cannot stand here",
            "a bound name brings it in; declare it as a parameter, or change that name's value",
        )
    if expression.has(sp.Float, sp.I):
        raise ZhError(
            f"{text(expression)[:60]} is not exact and real", "leave out `numeric` and roots of negative numbers"
        )
    return expression


def check_not_perturbed(context: Context, names: Iterable[str]) -> None:
    expansions = dict(context.problem.model.perturbation)
    for name in sorted(expansions.keys() & set(names)):
        if not expansions[name].has(sp.Symbol(name)):
            inner = sorted(s.name for s in expansions[name].free_symbols if s.name != EPS)
            hint = f"use {in_words(inner, 'or')} instead" if inner else "leave it out, or perturb it anew"
            raise ZhError(f"`{name}` has been replaced by its perturbation {text(expansions[name])}", hint)


def _change_model(context: Context, **changes: Any) -> None:
    """Earlier answers no longer describe the problem; nor, unless only the coordinates change, does `f[j] = 0`."""
    problem = context.problem
    assumptions = problem.assumptions if changes.keys() == {"coordinates"} else map(spelled_out, problem.assumptions)
    model = replace(problem.model, **changes)
    context.update(problem=replace(problem, model=model, assumptions=tuple(assumptions)), answers=())


def start(context: Context, problem: Problem) -> None:
    context.update(problem=replace(problem, parameters=context.state.scope.parameters), answers=())


def generic(context: Context, node: ir.Generic) -> None:
    evaluate = Evaluator(context)
    family = Family(
        **{s.target.name: evaluate.checked(s.value, whole, f"the {s.target.name}", 1, 1000) for s in node.sizes}
    )
    context.update(scope=replace(family_scope(context.state.scope, family), renaming=Renaming()))
    start(context, Problem(Model(node.name, family.variables, family), order=family.order))


def _expression(context: Context, node: ir.Expression, also: Iterable[str] = ()) -> sp.Expr:
    return Evaluator(context).checked(node, lambda value: check_expansion(in_parameters(context, value, [EPS, *also])))


def perturb(context: Context, node: ir.Perturb) -> list[Result]:
    problem = context.problem
    expansions = {expansion.target.name: _expression(context, expansion.value) for expansion in node.expansions}
    _change_model(context, perturbation=tuple((dict(problem.model.perturbation) | expansions).items()))
    context.problem.model.perturbed(sp.S.Zero)
    for assumption in problem.assumptions:
        try:
            check_not_perturbed(context, (name for condition in assumption.relations for name in condition.variables))
        except ZhError as error:
            hint = f"write `forget` first; then, in the assumption, {error.hint}"
            raise ZhError(f"the assumption {text(assumption.statement)} would be lost: {error.message}", hint) from None
    return refine_decimals(context)


def equilibrium(context: Context, node: ir.Equilibrium) -> list[Result]:
    point = Evaluator(context)(node.point)
    variables = context.problem.model.variables
    if not isinstance(point, Vector):
        # Brackets around a single coordinate make no list.
        point = Vector([point])
    if len(point) != len(variables):
        raise ZhError(
            f"the equilibrium needs {counted(len(variables), 'coordinate')}",
            f"write `equilibrium ({', '.join(variables)})`, with values",
        )
    _change_model(context, equilibrium=tuple(check_expansion(in_parameters(context, entry, [EPS])) for entry in point))
    return refine_decimals(context)


def coordinates(context: Context, node: ir.Coordinates) -> None:
    names = context.state.scope.coordinates
    change = {assignment.target.name: _expression(context, assignment.value, names) for assignment in node.change}
    _change_model(
        context, coordinates=StatedChange(names, tuple(change[name] for name in context.problem.model.variables))
    )


def scale(context: Context, node: ir.Scale) -> None:
    sizes = Evaluator(context)(node.sizes)
    dimension = len(context.problem.model.variables)
    powers = []
    for size in map(scalar, sizes if isinstance(sizes, Vector) else [sizes]):
        number, power = size.as_coeff_exponent(sp.Symbol(EPS))
        if number != 1 or not power.is_Rational or not 0 <= power <= limits.ORDER:
            raise ZhError(f"{text(size)} is not a scale", "use 1, sqrt(eps), eps, eps^2, ...", node.sizes.span)
        powers.append(Fraction(power.p, power.q))
    if lcm(*(power.denominator for power in powers)) > limits.ORDER:
        raise ZhError(
            f"the common root of this scale is past the limit of {limits.ORDER} on its index",
            "use simpler exponents",
            node.sizes.span,
        )
    if isinstance(sizes, Vector) and not 2 <= len(powers) <= dimension:
        raise ZhError(
            f"the scale has {len(powers)} entries for {dimension} coordinates", "give one for each", node.sizes.span
        )
    if len(set(powers[:2])) > 1 and not context.problem.model.is_forced:
        raise ZhError(
            "the two rotating coordinates need the same scale", "make the first two entries equal", node.sizes.span
        )
    _change_model(context, scale=tuple(powers))
    context.update(problem=replace(context.problem, has_stated_scale=True))


def average(context: Context, node: ir.Average) -> None:
    order = Evaluator(context).checked(node.order, whole, "the order", 1, limits.ORDER)
    context.update(problem=replace(context.problem, order=order))


def forget(context: Context, _: ir.Forget) -> None:
    if context.state.problem:
        context.update(problem=replace(context.problem, assumptions=()))


def _assumption(value: Any, context: Context) -> Assumption:
    stated = relation(value)
    for atom in stated.atoms(sp.Rel):
        in_parameters(context, atom.lhs - atom.rhs)
    check_not_perturbed(context, (symbol.name for symbol in stated.free_symbols))
    first, *others = [*clauses(formula_of(stated))] or [(Sign(exact(sp.S.One), "="),)]
    if others:
        raise ZhError(
            "an assumption cannot offer a choice with `or`", "treat each case in turn, with `forget` between them"
        )
    defines = isinstance(stated, sp.Eq) and stated.lhs.is_Symbol
    return Assumption(stated, first, (stated.lhs.name, exact(stated.rhs)) if defines else None)


def assume(context: Context, node: ir.Assume) -> Iterator[Result]:
    """Plain relations are taken together, and first: one may select a branch of another."""
    evaluate = Evaluator(context)
    hidden = "f" in context.state.scope.bindings
    orders = [None if hidden else ir.vanishing_order(item) for item in node.relations]
    pairs = zip(node.relations, orders, strict=True)
    plain = [evaluate.checked(item, _assumption, context) for item, order in pairs if order is None]
    if plain:
        _adopt(context, plain)
        yield from refine_decimals(context)
    for order in filter(None, orders):
        j = allowed_order(context, evaluate(order))
        found = _adopt(context, [vanishing_assumption(context.workspace, context.problem, j)])
        yield context.note(VanishesWhen(j, found))


def _adopt(context: Context, assumptions: list[Assumption]) -> tuple[sp.Basic, ...]:
    problem = context.problem
    stated = listed(assumption.statement for assumption in assumptions)
    found = added_relations(context.workspace, problem, assumptions)
    if not found:
        earlier = listed(problem.statements)
        if earlier and context.workspace.domains(replace(problem, assumptions=tuple(assumptions))):
            raise ZhError(f"{stated} contradicts the assumptions {earlier}", "drop the earlier ones with `forget`")
        raise ZhError(
            f"the assumption {stated} is contradictory: no real parameter values satisfy it",
            "check it, or leave it out",
        )
    if len(found) > 1:
        lines = "".join(f"\n    assume {listed(branch)}" for branch in found)
        raise ZhError(f"{stated} has {len(found)} branches:{lines}", "paste one of these lines instead")
    context.update(problem=problem.assuming(*assumptions))
    return found[0]
