"""After a declaration, a point that was typed in decimals is replaced by the true one nearby."""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import plain_names
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.equilibria.field import substituted
from zhdsl.equilibria.refinement import is_rounded, refined
from zhdsl.interpreter.state import Context
from zhdsl.results import Result
from zhdsl.results.hopf import Refined
from zhdsl.words.family import Family


def _limit(expression: sp.Expr) -> sp.Expr:
    return substituted(expression, {EPS: sp.S.Zero})


def refine_decimals(context: Context) -> list[Result]:
    """Refines the equilibrium, and the values around which parameters are perturbed. Returns a note if it did.

    A value that is assumed is never changed, since it may be meant to lie just beside a point of bifurcation.
    """
    problem, model = context.problem, context.problem.model
    if isinstance(model.equations, Family):
        return []
    point = dict(zip(model.variables, model.equilibrium or [sp.S.Zero] * len(model.variables), strict=True))
    limits = {name: _limit(model.perturbed(sp.Symbol(name))) for name, _ in model.perturbation}
    typed = {name: _limit(entry) for name, entry in point.items()}
    typed |= {name: value for name, value in limits.items() if is_rounded(value)}
    if not any(map(is_rounded, typed.values())) or model.is_forced or model.is_piecewise or model.coordinates:
        return []
    domains = context.workspace.domains(problem)
    solved = domains[0].solved if len(domains) == 1 else {}
    assumed = {name: to_sympy(solved[name]) for name in plain_names(solved)}
    fixed = {name: value for name, value in limits.items() if name not in typed}
    sides = [substituted(_limit(substituted(side, fixed)), assumed) for side in model.equations]
    true = refined(model.variables, sides, {name: substituted(value, assumed) for name, value in typed.items()})
    moves = {name: true[name] - value for name, value in typed.items() if true and value.is_number}
    # An equilibrium that was not declared may be declared next, and so is not moved.
    if not true or not any(moves.values()) or (not model.equilibrium and any(moves[name] for name in point)):
        return []
    model = replace(
        model,
        equilibrium=model.equilibrium and tuple(entry + moves.get(name, 0) for name, entry in point.items()),
        perturbation=tuple((name, value + moves.get(name, 0)) for name, value in model.perturbation),
    )
    context.update(problem=replace(problem, model=model), answers=())
    values = {name: true[name] for name, move in moves.items() if move}
    return [context.note(Refined(values, has_parameters=not values.keys() <= point.keys()))]
