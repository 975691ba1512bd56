"""What a theorem about the rescaled parameters says of the user's own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp

from zhdsl.algebra.notation import text
from zhdsl.unfolding.bare import SMALL
from zhdsl.unfolding.limits import condition_at
from zhdsl.unfolding.plan import Plan

# A longer condition is easier to read in the theorem, where its polynomials have names.
_MOST_CHARACTERS = 180

Condition = tuple[tuple[sp.Basic, ...], ...]


def rescaled(plan: Plan) -> dict[sp.Symbol, sp.Expr]:
    """Return each coefficient of the perturbation in the user's parameters and eps, as far as they determine it."""
    found: dict[sp.Symbol, sp.Expr] = {}
    for coefficient, parameter in plan.coefficients.items():
        if parameter in plan.perturbation and not plan.perturbation[parameter].has(parameter):
            rest, last = plan.perturbation[parameter].as_independent(coefficient, as_Add=True)
            found[coefficient] = (parameter - rest) / (last / coefficient)
    for _ in range(len(found)):
        found = {name: value.xreplace(found) for name, value in found.items()}
    return {name: _by_size(value) for name, value in found.items() if not value.has(*plan.coefficients)}


def _by_size(value: sp.Expr) -> sp.Expr:
    """Return a quotient with eps outside its brackets, if it cancels inside them."""
    inner = [factor for factor in sp.Mul.make_args(value) if factor.is_Add and factor.has(SMALL)]
    return value.xreplace({factor: sp.expand(factor) for factor in inner if not sp.expand(factor).has(SMALL)})


def in_own_parameters(plan: Plan, condition: Sequence[Sequence[sp.Basic]]) -> Condition | None:
    """Return a theorem's condition without the rescaled parameters, or None if that would be long or is no different.

    If the system has no eps of its own, then eps only sets the unit of the sizes, and it cancels.
    """
    inverse = rescaled(plan)
    atoms = [atom for clause in condition for atom in clause]
    if not any(atom.has(*inverse) for atom in atoms) or sum(len(text(atom)) for atom in atoms) > _MOST_CHARACTERS:
        return None
    # The distances from the limit stay whole, so that (w - 1)^3 is not multiplied out.
    size, distances, scaled = sp.Dummy(positive=True), {}, {}
    for name, value in inverse.items():
        distance, power = value.as_independent(SMALL, as_Add=False)
        distances[dummy := sp.Dummy(name.name)] = distance
        scaled[name] = (dummy * power).xreplace({SMALL: size})

    def restated(atom: sp.Basic) -> sp.Basic:
        side = sp.factor((atom.lhs - atom.rhs).xreplace(scaled))
        factors = [f for f in sp.Mul.make_args(side) if f.free_symbols != {size} or not f.is_positive]
        number, rest = sp.Mul(*factors).as_coeff_Mul()
        rest = rest.xreplace(distances | {size: SMALL})
        relation = (atom if number > 0 else atom.reversed).func
        # A bound on one parameter is written as one: b > a^2 + 1.
        for name in plan.coefficients.values():
            if rest in distances.values() and rest.diff(name) == 1:
                return relation(name, name - rest, evaluate=False)
        return relation(rest, 0, evaluate=False)

    found = tuple(tuple(map(restated, clause)) for clause in condition)
    atoms = [atom for clause in found for atom in clause]
    is_short = sum(len(text(atom)) for atom in atoms) <= _MOST_CHARACTERS
    stray = [*plan.coefficients, *([] if plan.system.has_eps else [SMALL])]
    return found if is_short and not any(atom.has(*stray) for atom in atoms) else None


def own_values(plan: Plan, sample: Mapping[str, sp.Expr], eps: sp.Expr) -> dict[str, sp.Expr] | None:
    """Return the values of the system's own parameters at a sample, or None if they break an assumption at this eps."""
    system, model = plan.system, plan.system.problem.model
    at = {sp.Symbol(name): value for name, value in sample.items()} | {SMALL: eps}
    values = at | {name: value.xreplace(at) for name, value in plan.expansions.items()}
    values |= {name: value.xreplace(values) for name, value in system.tied.items()}
    if any(condition_at(condition, values) is sp.false for condition in system.assumed):
        return None
    present = set().union(*(side.free_symbols for side in model.bare_field(1)))
    shown = [name for name in map(sp.Symbol, (*system.problem.parameters, SMALL.name)) if name in present]
    found = {name.name: model.perturbed(name).xreplace(values) for name in shown}
    return {name: value for name, value in found.items() if value.is_number}
