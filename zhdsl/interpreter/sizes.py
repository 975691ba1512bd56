"""Estimates that refuse an expression before it is too large to build."""

from __future__ import annotations

from dataclasses import dataclass
from math import comb, log10, prod

import sympy as sp

from zhdsl.errors import ZhError
from zhdsl.runtime import limits

_NODES = 10 * limits.EXPANDED_TERMS
_CAP = 10**15


@dataclass(frozen=True, slots=True)
class Size:
    """Each field is an upper bound for the expression once it is multiplied out."""

    nodes: int = 1
    terms: int = 1
    degree: int = 0
    digits: float = 0.0


def measure(expression: sp.Basic, counted: frozenset[sp.Symbol] | None = None) -> Size:
    """Returns bounds on the size. The symbols in `counted`, or by default all, count towards the degree."""
    known: dict[sp.Basic, Size] = {}

    def visit(node: sp.Basic) -> Size:
        if node.is_Rational:
            return Size(digits=log10(max(abs(node.p), node.q)))
        if node.is_Atom or isinstance(node, sp.CRootOf):
            return Size(degree=int(node.is_Symbol and (counted is None or node in counted)))
        if node not in known:
            parts = [visit(argument) for argument in node.args]
            nodes = min(1 + sum(part.nodes for part in parts), _CAP)
            terms, degrees, digits = ([getattr(part, key) for part in parts] for key in ("terms", "degree", "digits"))
            if node.is_Mul:
                size = Size(nodes, prod(terms), sum(degrees), sum(digits))
            elif node.is_Pow and node.exp.is_Rational:
                power = min(-(-abs(node.exp.p) // node.exp.q), 10 * limits.NUMBER_DIGITS)
                count = comb(terms[0] + power - 1, power) if min(terms[0] - 1, power) < 60 else _CAP
                size = Size(nodes, count, degrees[0] * power, (digits[0] + log10(terms[0])) * power)
            else:
                size = Size(nodes, sum(terms), max(degrees, default=0), max(digits, default=0))
            known[node] = Size(size.nodes, min(size.terms, _CAP), min(size.degree, _CAP), min(size.digits, _CAP))
        return known[node]

    return visit(expression)


def _too_long() -> ZhError:
    return ZhError(f"this makes a number past the limit of {limits.NUMBER_DIGITS:,} digits", "use smaller numbers")


def check_power(base: sp.Expr, exponent: sp.Expr) -> None:
    if base.is_Symbol and exponent.is_Integer and abs(exponent.p) <= limits.EXPONENT:
        return
    if not exponent.is_number or base in (0, 1, -1):
        return
    large = abs(exponent) if exponent.is_Rational else abs(exponent.evalf(5))
    size = Size(degree=1) if base.is_Symbol else measure(base)
    if base.is_Rational and large * size.digits > limits.NUMBER_DIGITS:
        raise _too_long()
    if not base.is_Rational and large * max(size.degree, 1) > limits.EXPONENT:
        raise ZhError(f"this power is past the limit of {limits.EXPONENT:,} on exponents", "use a smaller exponent")
    if large * size.digits > limits.NUMBER_DIGITS:
        raise _too_long()
    if exponent.is_Rational and exponent.q > limits.DEGREE:
        raise ZhError(f"this root is past the limit of {limits.DEGREE} on its index", "use a simpler exponent")


def check_coefficient(expression: sp.Expr) -> sp.Expr:
    number = expression.as_coeff_Mul()[0]
    if number.is_Rational and max(abs(number.p), number.q).bit_length() > 3.33 * limits.NUMBER_DIGITS:
        raise _too_long()
    return expression


def check_stored(expression: sp.Basic) -> sp.Basic:
    """Refuses a value that is too large to bind. A bound value may be fed back into itself, and grow."""
    size = measure(expression)
    if size.nodes > _NODES or size.degree > limits.EXPONENT:
        raise ZhError("this expression is past the limit on size", "simplify it along the way")
    if size.digits > limits.NUMBER_DIGITS:
        raise _too_long()
    return expression


def fits(terms: int, digits: float) -> bool:
    return terms <= limits.EXPANDED_TERMS and terms * digits <= 100 * limits.EXPANDED_TERMS


def check_expansion(expression: sp.Expr) -> sp.Expr:
    size = measure(expression)
    if fits(size.terms, size.digits):
        return expression
    # Like terms combine, so a rational function has no more terms than there are monomials of its degree.
    count = len(expression.free_symbols)
    plain = not expression.atoms(sp.Function) and all(power.exp.is_Integer for power in expression.atoms(sp.Pow))
    if plain and min(size.degree, count) < 60 and fits(comb(size.degree + count, count), size.digits):
        return expression
    raise ZhError(f"multiplied out, this would pass the limit of {limits.EXPANDED_TERMS:,} terms", "use smaller powers")
