"""The bridge between SymPy, which holds what users type and see, and the rational functions that FLINT computes with.

>>> x = sp.Symbol("x")
>>> to_sympy(from_sympy((x**2 - 1) / (x + 1) * sp.pi))
pi*(x - 1)
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache
from hashlib import sha256
from math import lcm, prod
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly, fmpz_poly

from zhdsl.algebra.arithmetic.auxiliary import PI, Auxiliary
from zhdsl.algebra.arithmetic.balls import endpoints, to_rational
from zhdsl.algebra.arithmetic.constants import enclose, real_root_field
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import ONE, Monomial, Poly, Ring
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.errors import ZhError

LONG_TERMS = 1000
_FINEST_PARTS = 50
ROOT_VARIABLE = sp.Symbol("t", complex=True)
"""It prints as t. Its assumption keeps it apart from the time or a parameter t, whose values must not enter a root."""


@lru_cache(maxsize=4096)
def _auxiliary(expression: sp.Expr) -> Frac:
    """A variable for an expression that is not rational. Equal expressions get equal names."""
    if expression is sp.pi:
        return Frac.variable(PI)
    name = Auxiliary("_k" + sha256(sp.srepr(expression).encode()).hexdigest()[:10], expression)
    if isinstance(expression, sp.CRootOf):
        field = real_root_field(expression)
        low, high = endpoints(field.roots()[expression.index])
        name.relation = Poly.from_univariate(field.modulus, name)
        name.conditions = Sign(Frac.variable(name) - low, ">"), Sign(Frac.variable(name) - high, "<")
    elif expression.is_Pow and expression.exp.is_Rational:
        base = from_sympy(expression.base)
        name.relation = (Frac.variable(name) ** expression.exp.q - base).num
        name.conditions = (Sign(Frac.variable(name), ">="),)
    elif parts := _parts_of_half_turn(expression):
        # It is the greatest root, and the next is cos(3 pi / parts) at most.
        minimal = fmpq_poly(fmpz_poly.cos_minpoly(2 * parts))(fmpq_poly([0, 2]))
        name.relation = Poly.from_univariate(minimal, name)
        name.conditions = (Sign(Frac.variable(name) - to_rational(enclose(sp.cos(2 * sp.pi / parts), 60).mid()), ">"),)
    elif expression.is_number:
        # Refuses a constant that could not be enclosed later.
        enclose(expression, 8)
    return Frac.variable(name)


def _parts_of_half_turn(wave: sp.Expr) -> int | None:
    """An even n such that this sine, cosine or tangent is that of a multiple of pi / n, if there is a small one."""
    if not isinstance(wave, sp.cos | sp.sin | sp.tan | sp.cot) or not (share := wave.args[0] / sp.pi).is_Rational:
        return None
    parts = lcm(share.q, 2)
    return parts if parts <= _FINEST_PARTS else None


def _wave_from_sympy(wave: sp.Expr, parts: int) -> Frac:
    """By Chebyshev's polynomials in cos(pi / parts), so that the relations between such constants are known."""
    first = _auxiliary(sp.cos(sp.pi / parts, evaluate=False))
    multiple = int(wave.args[0] / sp.pi * parts)
    cos, sin = (
        Frac.sum(first**i * int(c) for i, c in enumerate(fmpz_poly.chebyshev_t(abs(k)).coeffs()))
        for k in (multiple, parts // 2 - multiple)
    )
    return {sp.cos: cos, sp.sin: sin, sp.tan: sin / cos, sp.cot: cos / sin}[wave.func]


def as_term(expression: sp.Expr) -> tuple[Monomial, fmpq] | None:
    monomial = []
    coefficient = fmpq(1)
    for factor in sp.Mul.make_args(expression):
        base, power = factor.args if factor.is_Pow else (factor, sp.S.One)
        if factor.is_Rational:
            coefficient *= fmpq(factor.p, factor.q)
        elif base.is_Symbol and power.is_Integer and power.p > 0:
            monomial.append((base.name, power.p))
        else:
            return None
    return tuple(monomial), coefficient


def _sum_from_sympy(expression: sp.Add) -> Frac:
    """The plain monomials are built in one ring, without any change of ring between them."""
    terms = [(argument, as_term(argument)) for argument in expression.args]
    plain = [term for _, term in terms if term]
    total = Ring.of(name for monomial, _ in plain for name, _ in monomial).build(plain)
    return Frac.sum([Frac(total), *(from_sympy(argument) for argument, term in terms if not term)])


def _exponential(base: sp.Expr, exponent: sp.Expr) -> Frac:
    """Write a power as a product over the terms of its exponent, so that exp(1 + a) and exp(-1 - a) cancel.

    For the same reason exp(2*a) and exp(-a) are powers of one variable.
    """
    product = Frac.of(1)
    for term in sp.Add.make_args(sp.expand_mul(exponent)):
        multiple, rest = term.as_coeff_Mul(rational=True)
        simplest = base ** (rest / multiple.q)
        is_new = isinstance(simplest, sp.exp) or (simplest.is_Pow and not simplest.exp.is_Rational)
        product *= (_auxiliary(simplest) if is_new else from_sympy(simplest)) ** multiple.p
    return product


def from_sympy(expression: sp.Expr) -> Frac:
    if expression.is_Rational:
        return Frac.of(fmpq(expression.p, expression.q))
    if expression.is_Symbol:
        return Frac.variable(expression.name)
    if expression.is_Add:
        return _sum_from_sympy(expression)
    if expression.is_Mul:
        return prod(map(from_sympy, expression.args), start=Frac.of(1))
    if expression.is_Pow and expression.exp.is_Integer:
        return from_sympy(expression.base) ** int(expression.exp)
    if expression.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
        raise ZeroDivisionError
    if expression.is_Float:
        raise ZhError(f"{expression} is an approximation", "exact answers need exact numbers; leave out `numeric`")
    if expression.is_number and expression.is_extended_real is False:
        raise ZhError(f"{str(expression).replace('I', 'sqrt(-1)')} is not a real number", "use real values")
    if expression.is_Pow and expression.exp.is_Rational:
        root = sp.Pow(expression.base, sp.Rational(1, expression.exp.q), evaluate=False)
        return _auxiliary(root) ** expression.exp.p
    if isinstance(expression, sp.exp):
        return _exponential(sp.E, expression.args[0])
    if expression.is_Pow:
        return _exponential(*expression.args)
    if parts := _parts_of_half_turn(expression):
        return _wave_from_sympy(expression, parts)
    return _auxiliary(expression)


def rational_to_sympy(value: fmpq) -> sp.Rational:
    return sp.Rational(int(value.p), int(value.q))


def poly_to_sympy(poly: Poly, names: Mapping[str, sp.Expr] | None = None) -> sp.Expr:
    """The expanded polynomial. `names` gives expressions for some variables."""
    symbols = {name: name.expression if isinstance(name, Auxiliary) else sp.Symbol(name) for name in poly.variables}
    symbols |= names or {}
    return sp.Add(*(sp.Mul(rational_to_sympy(c), *(symbols[n] ** e for n, e in m)) for m, c in poly.terms()))


def is_long(poly: Poly) -> bool:
    return len(poly) > LONG_TERMS or len(poly.variables) > 60


def to_sympy(
    value: Frac,
    names: Mapping[str, sp.Expr] | None = None,
    factor_long: bool = False,
    write: Callable[[Poly, Mapping[str, sp.Expr] | None], sp.Expr] = poly_to_sympy,
) -> sp.Expr:
    """The function in factored form, unless it is too long for that to help. `write` converts each factor."""
    constant = fmpq(1)
    factors = []
    for poly, side in ((value.num, 1), (value.den, -1)):
        if is_long(poly) and not factor_long:
            factors.append(poly_to_sympy(poly, names) ** side)
            continue
        number, parts = poly.factor()
        constant *= number**side
        factors += [write(part, names) ** (side * power) for part, power in parts]
    rest = sp.Mul(*factors)
    number = rational_to_sympy(constant)
    # SymPy would multiply a number into a lone sum.
    if rest.is_Add and abs(number) != 1 and rest.free_symbols:
        return sp.Mul(number, rest, evaluate=False)
    return number * rest


def relation_to_sympy(condition: Sign, names: Mapping[str, sp.Expr] | None = None) -> sp.Basic:
    """`condition` as an unevaluated relation of a polynomial to zero."""
    value = condition.value
    poly = value.num if condition.operator in ("=", "!=") or value.den is ONE else value.num * value.den
    stated = Sign(Frac(poly), condition.operator)
    stated = stated.flipped() if poly.value < 0 else stated
    operator = "==" if stated.operator == "=" else stated.operator
    return sp.Rel(to_sympy(Frac(stated.value.num.primitive()), names), 0, operator, evaluate=False)


def real_root_to_sympy(minimal: fmpq_poly, index: int) -> sp.Expr:
    """A real root of an irreducible polynomial, counted from the left: rational, a quadratic surd, or numbered."""
    coefficients = [int(c) for c in (minimal / minimal.leading_coefficient()).numer().coeffs()]
    if len(coefficients) == 2:
        return sp.Rational(-coefficients[0], coefficients[1])
    if len(coefficients) == 3:
        c, b, a = coefficients
        return (-b + (2 * index - 1) * sp.sqrt(b * b - 4 * a * c)) / (2 * a)
    # SymPy's public constructor would first factor the coefficients, which can take for ever.
    return sp.CRootOf._new(sp.PurePoly(coefficients[::-1], ROOT_VARIABLE), index)


def fractions_to_sympy(content: Any) -> Any:
    """Return `content` with every `Frac` in it, at any depth of lists, written as a SymPy expression."""
    if isinstance(content, list | tuple):
        return [fractions_to_sympy(item) for item in content]
    return to_sympy(content) if isinstance(content, Frac) else content
