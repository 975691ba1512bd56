"""`lyapunov(k)`: one Lyapunov quantity, with the parameters free."""

from __future__ import annotations

from contextlib import suppress

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import symbols_inside
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.notation import listed
from zhdsl.averaging.assumptions import describe_branch
from zhdsl.errors import ZhError
from zhdsl.foci.focus import WeakFocus
from zhdsl.foci.setting import SMALL, Linearisation, check_smooth, for_every_eps, has_eps, shown, with_eps
from zhdsl.problem.problem import Problem
from zhdsl.problem.workspace import Workspace, only
from zhdsl.results.facts import Fact
from zhdsl.results.foci import AtEpsZero, WherePairIsImaginary
from zhdsl.words.sentences import in_words


def _holds_eps(values: list[Frac]) -> bool:
    names = variables_of(values)
    return SMALL.name in {*names, *symbols_inside(names)}


def _weak_focus(workspace: Workspace, problem: Problem) -> tuple[WeakFocus, list[Fact]]:
    model = problem.model
    check_smooth(model)
    first, *others = domains = workspace.domains(problem)
    if others:
        only([Linearisation(with_eps(model, sp.S.Zero), domain) for domain in domains])
    facts: list[Fact] = []
    # Where eps leaves the equilibrium and its linear part alone, it is a parameter like any other.
    linear = for_every_eps(model, first) if has_eps(model) else None
    if linear is None or _holds_eps([entry for row in linear.matrix for entry in row]):
        facts += [AtEpsZero()] if has_eps(model) else []
        linear = Linearisation(with_eps(model, sp.S.Zero), first)
    if not linear.pair_sum and linear.characteristic[-1] and linear.has_imaginary_pair(linear.domain):
        basis = None
        # Only after an assumption can `change_of_variables()` differ from the frame that is found anew.
        with suppress(ZhError):
            basis = workspace.return_map(problem).basis if problem.assumptions else None
        return WeakFocus(linear.model, linear.domain, basis), facts
    if not (parts := linear.weak_parts(problem.parameters[::-1])):
        raise linear.no_weak_focus()
    conditions = [describe_branch(part, first.branch) for part in parts]
    if len(parts) > 1:
        choices = (f"`assume {listed(relations)}`" for relations in conditions)
        raise ZhError("a pair of eigenvalues is imaginary in several cases", f"choose with {in_words(choices, 'or')}")
    return WeakFocus(linear.model, parts[0]), [*facts, WherePairIsImaginary(tuple(conditions[0]))]


def lyapunov_quantity(workspace: Workspace, problem: Problem, order: int) -> tuple[Frac | sp.Expr, list[Fact]]:
    """Return L_k, and what has to be said about it."""
    focus, facts = workspace.remember(("weak focus", problem), lambda: _weak_focus(workspace, problem))
    quantity = focus.quantity(order)
    return shown(quantity, problem.model) if _holds_eps([quantity]) else quantity, facts
