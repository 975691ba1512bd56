"""Relations between values, as formulas that can be decided."""

from __future__ import annotations

from typing import Any

import sympy as sp

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.signs import FALSE, TRUE, All, AnyOf, Formula, Sign, clauses, negate
from zhdsl.algebra.arithmetic.trigonometry import CIRCLE
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.notation import text
from zhdsl.errors import ZhError
from zhdsl.interpreter.values import Vector, exact, scalar


def compare(left: Any, operator: str, right: Any) -> sp.Basic:
    """Returns an unevaluated relation. Lists are equal entry by entry, and a list is 0 when every entry is."""
    if not isinstance(left, Vector) and not isinstance(right, Vector):
        sides = scalar(left), scalar(right)
        if operator not in ("=", "!=") and any(side.has(sp.I) for side in sides):
            raise ZhError("complex numbers have no order", "compare real values")
        return sp.Rel(*sides, "==" if operator == "=" else operator, evaluate=False)
    if operator == "!=":
        return sp.Not(compare(left, "=", right))
    size = len(left if isinstance(left, Vector) else right)
    lefts, rights = (side if isinstance(side, Vector) else [side] * size for side in (left, right))
    if len(lefts) != len(rights):
        return sp.false
    return sp.And(*(compare(a, operator, b) for a, b in zip(lefts, rights, strict=True)))


def relation(value: Any) -> sp.Basic:
    if isinstance(value, Vector) and all(isinstance(item, sp.Rel) for item in value):
        return sp.And(*value)
    if not isinstance(value, sp.logic.boolalg.Boolean) or isinstance(value, sp.Expr):
        raise ZhError(f"expected a relation, not {text(value)[:50]}", "compare it with something, as in `a > 0`")
    return value


def formula_of(stated: sp.Basic) -> Formula:
    if isinstance(stated, sp.Rel):
        return Sign(exact(stated.lhs) - exact(stated.rhs), "=" if stated.rel_op == "==" else stated.rel_op)
    if isinstance(stated, sp.Not):
        return negate(formula_of(stated.args[0]))
    if isinstance(stated, sp.And | sp.Or):
        return (All if isinstance(stated, sp.And) else AnyOf)(tuple(map(formula_of, stated.args)))
    return TRUE if stated else FALSE


def follows(claim: sp.Basic, domain: Domain) -> bool:
    """Says whether `claim` holds on all of the domain, wherever it is defined."""
    if isinstance(claim, sp.And):
        return all(follows(part, domain) for part in claim.args)
    if isinstance(claim, sp.Rel) and claim.has(sp.Float, sp.I):
        return claim.func(sp.simplify(claim.lhs - claim.rhs), 0) is sp.true
    formula = formula_of(claim)
    if isinstance(formula, Sign) and formula.operator == "=":
        if _is_zero(formula.value, domain):
            return True
        return bool(claim.atoms(sp.Function)) and sp.simplify(claim.lhs - claim.rhs) == 0
    return all(next(domain.parts(clause), None) is None for clause in clauses(negate(formula)))


def _is_zero(value: Frac, domain: Domain) -> bool:
    return not CIRCLE.reduce(domain.adjoin(value.variables).reduce(value))
