"""Balls around SymPy expressions."""

from __future__ import annotations

from collections.abc import Mapping
from math import prod

import sympy as sp
from flint import arb, ctx, fmpq, fmpq_poly

from zhdsl.algebra.arithmetic.number_fields import NumberField
from zhdsl.errors import ZhError

_BALL_FUNCTIONS = {
    sp.sin: arb.sin,
    sp.cos: arb.cos,
    sp.tan: arb.tan,
    sp.cot: arb.cot,
    sp.atan: arb.atan,
    sp.exp: arb.exp,
    sp.log: arb.log,
    sp.tanh: arb.tanh,
}


def real_root_field(root: sp.CRootOf) -> NumberField:
    coefficients = [fmpq(c.p, c.q) for c in reversed(root.poly.all_coeffs())]
    return NumberField(fmpq_poly(coefficients))


def enclose(expression: sp.Expr, bits: int, values: Mapping[sp.Symbol, arb] | None = None) -> arb:
    """Return a ball around a real constant, or around an expression at `values`.

    >>> enclose(sp.sqrt(2) - sp.Rational(7, 5), 53) > 0
    True
    """
    if values and expression.is_Symbol:
        return values[expression]
    with ctx.workprec(bits):
        if expression.is_Rational:
            return arb(fmpq(expression.p, expression.q))
        if expression in (sp.pi, sp.E):
            return arb.pi() if expression is sp.pi else arb.const_e()
        if isinstance(expression, sp.CRootOf):
            return real_root_field(expression).roots(bits)[expression.index]
        arguments = [enclose(argument, bits, values) for argument in expression.args]
        if expression.is_Add or expression.is_Mul:
            return sum(arguments) if expression.is_Add else prod(arguments)
        if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0 and arguments[0].contains(0):
            # Arb's own power of a ball around zero is indeterminate.
            return arb(0, arguments[0].abs_upper() ** int(expression.exp))
        if expression.is_Pow:
            return arguments[0] ** (int(expression.exp) if expression.exp.is_Integer else arguments[1])
        if expression.func in _BALL_FUNCTIONS:
            return _BALL_FUNCTIONS[expression.func](*arguments)
    raise ZhError(f"cannot compute with the constant {expression}", "use rational or algebraic numbers, or pi")
