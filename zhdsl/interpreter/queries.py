"""The statements that ask about the problem."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import auxiliaries, symbols_inside
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.signs import TRUE, Formula, Sign, atoms
from zhdsl.algebra.notation import text
from zhdsl.averaging.zero_hopf import zero_hopf_points
from zhdsl.errors import ZhError
from zhdsl.interpreter.declarations import check_not_perturbed, in_parameters
from zhdsl.interpreter.defaults import with_defaults
from zhdsl.interpreter.evaluator import Evaluator
from zhdsl.interpreter.foci import FOCUS_VERBS, ask_about_focus
from zhdsl.interpreter.hopf import hopf_points, plain_hopf_points
from zhdsl.interpreter.method import allowed_order
from zhdsl.interpreter.relations import formula_of, relation
from zhdsl.interpreter.reporting import deliver_plot
from zhdsl.interpreter.state import Context
from zhdsl.interpreter.values import exact, whole
from zhdsl.problem.plain_values import needs_search
from zhdsl.problem.problem import frozen
from zhdsl.problem.query import Query
from zhdsl.problem.vanishing import added_relations, vanishing_assumption
from zhdsl.queries.bound import bound_cycles
from zhdsl.queries.classify import conditions_for
from zhdsl.queries.count import count_cycles
from zhdsl.queries.expand import expand_cycles
from zhdsl.queries.listing import list_cycles
from zhdsl.queries.regions import region_plot
from zhdsl.queries.sample import samples_for
from zhdsl.results import Branches, Points, Result, Tori
from zhdsl.runtime import limits
from zhdsl.syntax import ir

_MOST_CYCLES = 10**12
# Powers of eps up to the tenth then stay within the range of floats.
_LEAST_EPS = 1e-30
_NEED_NUMBERS = (
    "find cycles",
    "continue",
    "verify",
    "prove",
    "plot",
    "regions",
    "response",
    "verify tori",
    "plot tori",
)

_ANSWERS: dict[str, Callable[..., Any]] = {
    "count": count_cycles,
    "conditions": conditions_for,
    "samples": samples_for,
    "bound": bound_cycles,
    "list": list_cycles,
    "expand": expand_cycles,
    "regions": region_plot,
}


def _answer_to(verb: str) -> Callable[..., Any]:
    """The rarer queries are imported on first use. With SciPy, they take longer to load than most scripts to run."""
    if verb in _ANSWERS:
        return _ANSWERS[verb]
    if verb.startswith("maximize"):
        from zhdsl.queries.maximize import maximize_by_branch, maximize_cycles

        return maximize_cycles if verb == "maximize" else maximize_by_branch
    if verb == "prove":
        from zhdsl.queries.prove import prove_cycles

        return prove_cycles
    if verb == "find tori":
        from zhdsl.queries.tori import find_tori

        return find_tori
    if verb == "find cycles":
        from zhdsl.queries.find_cycles import find_cycles

        return find_cycles
    if verb == "continue":
        from zhdsl.queries.continue_cycles import continue_cycles

        return continue_cycles
    if verb == "response":
        from zhdsl.queries.true_response import any_response

        return any_response
    from zhdsl.queries.verify import orbit_plot, verify_cycles
    from zhdsl.queries.verify_tori import torus_plot, verify_tori

    numerical: dict[str, Any] = {
        "verify": verify_cycles,
        "plot": orbit_plot,
        "verify tori": verify_tori,
        "plot tori": torus_plot,
    }
    return numerical[verb]


def _constant(value: Any, context: Context) -> sp.Expr:
    number = in_parameters(context, value)
    if number.free_symbols:
        raise ZhError(f"{text(number)[:60]} is not a number", "`with` gives numbers; relate parameters with `assume`")
    exact(number)
    return number


def given_values(context: Context, values: Sequence[ir.Assignment]) -> dict[str, sp.Expr]:
    """Returns the numbers after `with`."""
    for value in values:
        try:
            check_not_perturbed(context, [value.target.name])
        except ZhError as error:
            raise error.at(value.target.span) from None
    return {value.target.name: Evaluator(context).checked(value.value, _constant, context) for value in values}


def _region(value: Any, context: Context, variables: Sequence[str] = ()) -> tuple[Formula, sp.Basic]:
    stated = relation(value)
    unknowns = variables or context.state.scope.unknowns
    for atom in stated.atoms(sp.Rel):
        in_parameters(context, atom.lhs - atom.rhs, unknowns)
    if not variables:
        check_not_perturbed(context, (symbol.name for symbol in stated.free_symbols))
    formula = formula_of(stated)
    for name in auxiliaries(variables_of(atoms(formula))):
        if symbols_inside([name]).intersection(unknowns):
            raise ZhError(f"{text(name.expression)} is not a polynomial", "`where` takes polynomial inequalities")
    return formula, stated


def _eps(node: ir.Query, value: sp.Expr | None) -> float:
    if value is None:
        statement = node.verb if node.verb.endswith("tori") else f"{node.verb} cycles"
        raise ZhError("eps has no value", f"`{statement}` needs one; add `eps = 1/100` after `with`")
    if value == 0:
        raise ZhError("at eps = 0 the system is not perturbed", "choose a small value, such as 1/100")
    if not _LEAST_EPS < abs(float(value)) < 1 / _LEAST_EPS:
        raise ZhError(
            f"eps = {text(value.evalf(3))} is outside the range in which an orbit can be sought in floating point",
            "choose a value such as 1/100; `prove cycles` with no value of eps covers all that are small enough",
        )
    return float(value)


def _range(axis: ir.Axis, context: Context) -> tuple[float, float] | None:
    if not axis.limits:
        return None
    low, high = (float(Evaluator(context).checked(limit, _constant, context)) for limit in axis.limits)
    if not -1e100 < low < high < 1e100:
        raise ZhError("this range is empty, or too wide to draw", "write the lower end first", axis.span)
    return low, high


def _find_hopf(context: Context, node: ir.Query) -> Result:
    evaluate, variables = Evaluator(context), context.problem.model.variables
    values = {value.target.name: evaluate.checked(value.value, _constant, context) for value in node.values}
    where = evaluate.checked(node.where, _region, context, variables) if node.where else (TRUE, None)
    return hopf_points(context, node.axes[0].name.name if node.axes else None, values, *where)


def ask(context: Context, node: ir.Query) -> Result:
    if node.verb == "find hopf":
        return _find_hopf(context, node)
    evaluate = Evaluator(context)
    for name in (*(value.target for value in node.values), *(axis.name for axis in node.axes)):
        try:
            check_not_perturbed(context, [name.name])
        except ZhError as error:
            raise error.at(name.span) from None
    values = {value.target.name: evaluate.checked(value.value, _constant, context) for value in node.values}
    if node.verb in _NEED_NUMBERS:
        given, varied = values, [] if node.verb.endswith("tori") else [axis.name.name for axis in node.axes]
        values = with_defaults(context.problem, given, varied)
        # Without a value of eps, a proof is for all small ones.
        if node.verb == "prove" and EPS not in given:
            values.pop(EPS, None)
    eps = values.pop(EPS, None)
    where, stated = evaluate.checked(node.where, _region, context) if node.where else (TRUE, None)
    query = Query(context.workspace, context.problem, frozen(values), node.kind, where, stated)
    if node.verb in FOCUS_VERBS:
        return ask_about_focus(context, node.verb, query, eps)
    answer = _answer_to(node.verb)
    if node.verb in ("find cycles", "continue"):
        return answer(query, eps, *(part for axis in node.axes for part in (axis.name.name, _range(axis, context))))
    if node.verb == "plot" and needs_search(query, eps):
        from zhdsl.queries.portrait import portrait

        return deliver_plot(context, portrait(query, eps), node.path)
    if node.verb == "regions":
        axes = node.axes[0].name.name, node.axes[1].name.name
        return deliver_plot(context, answer(query, axes, [_range(axis, context) for axis in node.axes]), node.path)
    if node.verb == "response":
        (axis,) = node.axes
        return deliver_plot(context, answer(query, eps, axis.name.name, _range(axis, context)), node.path)
    if node.verb == "prove":
        if eps is not None:
            _eps(node, eps)
        return context.workspace.remember(("prove", query, eps), lambda: answer(query, eps))
    if node.verb.startswith(("verify", "plot")):
        named = [_torus_parameters(context, node, query)] if node.verb.endswith("tori") else []
        found = _at_eps(answer(query, _eps(node, eps), *named), eps)
        return found if isinstance(found, Result) else deliver_plot(context, found, node.path)
    arguments: list[Any] = [axis.name.name for axis in node.axes]
    if node.number:
        arguments += [evaluate.checked(node.number, whole, "the number of cycles", 0, _MOST_CYCLES), node.comparison]
    if node.order:
        arguments.append(evaluate.checked(node.order, whole, "the order", 0, limits.ORDER))
    return context.workspace.remember((node.verb, query, *arguments), lambda: answer(query, *arguments))


def _at_eps(found: Any, eps: sp.Expr) -> Any:
    return replace(found, question=replace(found.question, values={**found.question.values, EPS: eps}))


def _torus_parameters(context: Context, node: ir.Query, query: Query) -> list[str]:
    """Those that may be the one in which the torus is born."""
    earlier = [answer.parameter for answer, _ in reversed(context.state.answers) if isinstance(answer, Tori)]
    return [axis.name.name for axis in node.axes] or earlier[:1] or [name for name, _ in query.values]


def solve(context: Context, node: ir.Solve) -> Result:
    order = ir.vanishing_order(node.relation)
    if order is None:
        raise ZhError("this statement is `solve f[j] = 0`", "for other equations, write `solve(equation, x)`")
    j = allowed_order(context, Evaluator(context)(order))
    assumption = vanishing_assumption(context.workspace, context.problem, j)
    return Branches(order=j, branches=tuple(added_relations(context.workspace, context.problem, [assumption])))


def find(context: Context, node: ir.Find) -> Result:
    model, names = context.problem.model, context.problem.parameters
    # The search is in the parameters before any perturbation.
    expansions = (value.free_symbols - {sp.Symbol(name)} for name, value in model.perturbation)
    own = {symbol.name for side in model.bare_field(1) for symbol in side.free_symbols}
    later = {symbol.name for symbols in expansions for symbol in symbols} - own
    assumptions = [
        a for a in context.problem.assumptions if not a.order and later.isdisjoint(variables_of(a.relations))
    ]
    given = [relation for assumption in assumptions for relation in assumption.relations]
    values = {}
    for value in node.values:
        if value.target.name in later:
            hint = "`find` looks at the system before its perturbation; give values to the system's own parameters"
            raise ZhError(f"`{value.target.name}` belongs to the perturbation", hint, value.target.span)
        values[value.target.name] = Evaluator(context).checked(value.value, _constant, context)
    given += [Sign(Frac.variable(name) - exact(value), "=") for name, value in values.items()]
    families = context.workspace.remember(
        ("points", model, names, *given), lambda: zero_hopf_points(model, names, given)
    )
    if assumptions:
        families = [replace(family, forgets=True) for family in families]
    stated = [*(a.statement for a in assumptions), *(sp.Eq(sp.Symbol(n), v, evaluate=False) for n, v in values.items())]
    hopf = None if families else plain_hopf_points(context, values)
    return Points(families=tuple(families), equilibrium=model.equilibrium, assumptions=tuple(stated), hopf=hopf)
