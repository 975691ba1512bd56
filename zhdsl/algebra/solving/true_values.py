"""The exact values that a point found by a search stands for.

A search puts a rational in the place of a constant such as pi, and treats a function such as exp(a) as one more
variable. Every coordinate that was computed from these is only near its true value, and is found again here from the
equation that defines it.

>>> from zhdsl.algebra.arithmetic.auxiliary import PI
>>> near = AlgebraicPoint({PI: fmpq(25, 8), "a": fmpq(-5, 4)})
>>> true_values(near, [("a", 2 * Poly.variable("a") ** 2 - Poly.variable(PI))])
{'a': -sqrt(2)*sqrt(pi)/2}
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp
from flint import fmpq

from zhdsl.algebra.arithmetic.auxiliary import (
    Auxiliary,
    auxiliaries,
    is_transcendental_function,
    plain_names,
    transcendental_numbers,
)
from zhdsl.algebra.arithmetic.balls import BITS, to_rational
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, name_order
from zhdsl.algebra.solving.points import AlgebraicPoint, coordinate_to_sympy
from zhdsl.errors import ZhError

Definitions = Sequence[tuple[str, Poly]]
"""Each variable is listed with a polynomial of which it is a root. That holds no variable which is listed later."""

_INVERSES = {sp.exp: sp.log, sp.log: sp.exp, sp.sin: sp.asin, sp.cos: sp.acos, sp.tan: sp.atan, sp.atan: sp.tan}


def linear_definitions(solved: Mapping[str, Frac]) -> Definitions:
    """Return the equations `name = value` as definitions."""
    return [(name, (Frac.variable(name) - value).num) for name, value in solved.items()]


def near_true_functions(point: AlgebraicPoint, functions: Sequence[Auxiliary]) -> dict[str, fmpq] | None:
    """Return a rational near the value of each function whose arguments the point has, or None if one is not real."""
    if not functions:
        return {}
    balls = {sp.Symbol(name): ball for name, ball in point.balls().items()}
    known = (name for name in functions if name.expression.free_symbols <= balls.keys())
    values = {name: enclose(name.expression, BITS, balls) for name in known}
    if not all(value.is_finite() for value in values.values()):
        return None
    return {name: to_rational(value.mid()) for name, value in values.items()}


def true_values(point: AlgebraicPoint, definitions: Definitions) -> dict[str, sp.Expr] | None:
    """Return the value of each parameter, or None if the language has no way to write one of them."""
    defined = dict(definitions)
    numbers = (name for name in auxiliaries(point.names) if not name.expression.free_symbols)
    constants: dict[str, sp.Expr] = {name: name.expression for name in numbers}
    values: dict[str, sp.Expr] = {name: coordinate_to_sympy(point, name) for name in point.names - constants.keys()}
    values |= constants
    changed: set[str] = set(transcendental_numbers(point.names))

    for function in sorted(filter(is_transcendental_function, point.names)):
        if function in defined:
            # An equation such as exp(a) = 2 has fixed the function, so its argument must follow.
            inverted = _inverted(function.expression, values[function], defined)
            values |= inverted
            changed |= inverted.keys()

    functions = sorted(filter(is_transcendental_function, point.names - defined.keys()))
    changed.update(functions)
    # The argument of a function may itself be defined by an equation, so the steps are repeated until they agree.
    for _ in range(len(functions) + 1):
        values |= _function_values(functions, values)
        for name, relation in definitions:
            if name not in constants and not changed.isdisjoint(relation.variables):
                root = _nearest_root(relation, name, values, point)
                if root is None:
                    return None
                values[name] = root
                changed.add(name)
        if _function_values(functions, values).items() <= values.items():
            return {name: values[name] for name in sorted(plain_names(values), key=name_order)}
    return None


def _function_values(functions: Sequence[Auxiliary], values: Mapping[str, sp.Expr]) -> dict[str, sp.Expr]:
    at = {sp.Symbol(name): values[name] for name in plain_names(values)} if functions else {}
    return {function: function.expression.xreplace(at) for function in functions}


def _inverted(function: sp.Expr, value: sp.Expr, defined: Mapping[str, Poly]) -> dict[str, sp.Expr]:
    """Return a value of a free parameter at which the function takes `value`, if its argument is linear in just one."""
    symbol, *others = function.free_symbols
    if others or symbol.name in defined or function.func not in _INVERSES:
        return {}
    argument = function.args[0]
    slope = argument.diff(symbol)
    if not slope.is_number:
        return {}
    found = (_INVERSES[function.func](value) - argument.xreplace({symbol: sp.S.Zero})) / slope
    return {symbol.name: found} if found.is_real else {}


def _nearest_root(relation: Poly, name: str, values: Mapping[str, sp.Expr], near: AlgebraicPoint) -> sp.Expr | None:
    """Return the root that is nearest to the point's coordinate, if radicals give it."""
    terms = {power: to_sympy(Frac(part), values) for power, part in relation.coefficients(name).items()}
    degree = max(terms)
    leading, linear, constant = (terms.get(power, sp.S.Zero) for power in (degree, 1, 0))
    if degree == 1:
        return -constant / leading
    if terms.keys() <= {degree, 0}:
        quotient = -constant / leading
        size = (quotient if quotient.is_nonnegative else -quotient) ** sp.Rational(1, degree)
        roots = [size, -size]
    elif degree == 2:
        roots = [(-linear + sign * sp.sqrt(linear**2 - 4 * leading * constant)) / (2 * leading) for sign in (1, -1)]
    else:
        return None
    try:
        return min(roots, key=lambda root: abs(float((enclose(root, BITS) - near.balls()[name]).mid())))
    except ZhError:
        return None
