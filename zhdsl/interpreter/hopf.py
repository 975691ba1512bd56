"""The statement `find hopf points`, and the Hopf points that `find zero-hopf points` offers if it has none."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import sympy as sp

from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.signs import TRUE, Formula
from zhdsl.errors import ZhError
from zhdsl.interpreter.defaults import with_defaults
from zhdsl.interpreter.state import Context
from zhdsl.problem.problem import Problem, frozen
from zhdsl.problem.query import Query
from zhdsl.results.hopf import Hopf, Nearest


def hopf_points(
    context: Context,
    parameter: str | None,
    given: Mapping[str, sp.Expr],
    where: Formula = TRUE,
    stated: sp.Basic | None = None,
) -> Hopf:
    from zhdsl.queries.hopf import find_hopf_points

    named = {*given, *([parameter] if parameter else []), *(s.name for s in getattr(stated, "free_symbols", ()))}
    problem = _searched(context.problem, named)
    values = with_defaults(problem, given, [parameter] if parameter else [])
    if not parameter and values != given and problem.model.parameters() <= values.keys():
        if len(choices := [name for name in values if name not in given]) == 1:
            (parameter,) = choices
            del values[parameter]
        elif len(given) == 1:
            # The one value that was typed is that of the point sought.
            (parameter,) = given
        else:
            raise ZhError(
                "every parameter has a default, so it is not clear which one varies",
                f"name it, as in `find hopf points in {choices[0]}`",
            )
    query = Query(context.workspace, problem, frozen(values), None, where, stated)
    return context.workspace.remember(("hopf", query, parameter), lambda: find_hopf_points(query, parameter))


def plain_hopf_points(context: Context, given: Mapping[str, sp.Expr]) -> Hopf | None:
    """Returns the Hopf points of a system that has no zero-Hopf point, or None if the search finds none or fails."""
    if len(context.problem.model.variables) < 3:
        return None
    try:
        found = hopf_points(context, None, given)
    except ZhError:
        return None
    if not found.points or any(isinstance(fact, Nearest) and not fact.is_close for fact in found.facts):
        return None
    return replace(found, remarks=tuple(map(context.output.sentence, found.facts)))


def _searched(problem: Problem, named: Collection[str]) -> Problem:
    """Return the problem before its perturbation, unless the statement names a parameter that only that brings in."""
    model = problem.model
    own = {symbol.name for side in model.bare_field(1) for symbol in side.free_symbols}
    later = {symbol.name for _, value in model.perturbation for symbol in value.free_symbols} - own
    if not later.isdisjoint(named):
        if replaced := sorted(set(named) & (own - {EPS}) - model.parameters() - set(model.variables)):
            raise ZhError(
                f"`{replaced[0]}` has been replaced by its perturbation, whose parameters this statement names too",
                "name either the system's own parameters or those of the perturbation",
            )
        return problem
    assumptions = (a for a in problem.assumptions if not a.order and later.isdisjoint(variables_of(a.relations)))
    # An equilibrium that was declared for the perturbation says nothing about the system without it.
    equilibrium = None if model.perturbation else model.equilibrium
    return replace(problem, model=replace(model, perturbation=(), equilibrium=equilibrium), assumptions=(*assumptions,))
