"""The bridge to SymPy.

Whatever is not a rational function (a radical, pi, sin(1)) becomes a kernel: a variable with a hidden name,
which stands for that expression.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from hashlib import sha256
from math import prod

import sympy as sp
from flint import arb, ctx, fmpq

from ..errors import ZhError
from .fraction import Frac
from .points import AlgebraicPoint, NumberField, endpoints
from .polynomial import ONE, Monomial, Poly, Ring
from .signs import Sign

PI = "_pi"
LONG_TERMS = 1000
ROOT_VARIABLE = sp.Symbol("t")
_BALL_FUNCTIONS = {
    sp.sin: arb.sin,
    sp.cos: arb.cos,
    sp.tan: arb.tan,
    sp.cot: arb.cot,
    sp.exp: arb.exp,
    sp.log: arb.log,
    sp.tanh: arb.tanh,
}


@dataclass(frozen=True)
class Kernel:
    expression: sp.Expr
    relation: Poly | None = None
    """For an algebraic kernel, a polynomial of which it is a root."""
    conditions: tuple[Sign, ...] = ()
    """What singles it out among the real roots."""


KERNELS: dict[str, Kernel] = {PI: Kernel(sp.pi)}


def is_transcendental_number(name: str) -> bool:
    kernel = KERNELS.get(name)
    return kernel is not None and kernel.relation is None and not kernel.expression.free_symbols


def symbols_inside(names: Iterable[str]) -> set[str]:
    """The symbols that the kernels among `names` depend on."""
    return {symbol.name for name in names if name in KERNELS for symbol in KERNELS[name].expression.free_symbols}


def named(name: str, expression: sp.Expr) -> str:
    """Reserve the hidden `name` for `expression`."""
    KERNELS[name] = Kernel(expression)
    return name


def _kernel(expression: sp.Expr) -> Frac:
    name = PI if expression is sp.pi else "_k" + sha256(sp.srepr(expression).encode()).hexdigest()[:10]
    variable = Frac.variable(name)
    if name not in KERNELS:
        if isinstance(expression, sp.CRootOf):
            field = NumberField(from_sympy(expression.poly.as_expr()).num.univariate())
            low, high = endpoints(field.roots()[expression.index])
            between = Sign(variable - low, ">"), Sign(variable - high, "<")
            KERNELS[name] = Kernel(expression, Poly.from_univariate(field.modulus, name), between)
        elif expression.is_Pow and expression.exp.is_Rational:
            relation = (variable**expression.exp.q - from_sympy(expression.base)).num
            KERNELS[name] = Kernel(expression, relation, (Sign(variable, ">="),))
        else:
            if expression.is_number:
                # Refuses a constant that could not be enclosed later.
                enclose(expression, 8)
            KERNELS[name] = Kernel(expression)
    return variable


def as_term(expression: sp.Expr) -> tuple[Monomial, fmpq] | None:
    monomial, coefficient = [], fmpq(1)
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
        return _kernel(root) ** expression.exp.p
    if isinstance(expression, sp.exp):
        # exp(2) and exp(-1) are powers of one kernel, so that their product cancels.
        multiple, rest = expression.args[0].as_coeff_Mul()
        return _kernel(sp.exp(rest / multiple.q)) ** multiple.p
    return _kernel(expression)


def rational_to_sympy(value: fmpq) -> sp.Rational:
    return sp.Rational(int(value.p), int(value.q))


def poly_to_sympy(poly: Poly, names: Mapping[str, sp.Expr] | None = None) -> sp.Expr:
    """The expanded polynomial. `names` gives expressions for some variables."""
    symbols = {name: KERNELS[name].expression if name in KERNELS else sp.Symbol(name) for name in poly.variables}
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
    constant, factors = fmpq(1), []
    for poly, side in ((value.num, 1), (value.den, -1)):
        if is_long(poly) and not factor_long:
            factors.append(poly_to_sympy(poly, names) ** side)
            continue
        number, parts = poly.factor()
        constant *= number**side
        factors += [write(part, names) ** (side * power) for part, power in parts]
    rest, number = sp.Mul(*factors), rational_to_sympy(constant)
    # SymPy would multiply a number into a lone sum.
    if rest.is_Add and abs(number) != 1 and rest.free_symbols:
        return sp.Mul(number, rest, evaluate=False)
    return number * rest


def coordinate_to_sympy(point: AlgebraicPoint, name: str) -> sp.Expr:
    """A coordinate as a rational, a quadratic surd, or a numbered root of its minimal polynomial."""
    if name in point.rational:
        return rational_to_sympy(point.rational[name])
    minimal, index = point.as_root(name)
    coefficients = [int(c) for c in minimal.numer().coeffs()]
    if len(coefficients) == 3:
        c, b, a = coefficients
        return (-b + (2 * index - 1) * sp.sqrt(b * b - 4 * a * c)) / (2 * a)
    return sp.CRootOf(sp.Poly(coefficients[::-1], ROOT_VARIABLE), index)


def enclose(expression: sp.Expr, bits: int, values: Mapping[sp.Symbol, arb] | None = None) -> arb:
    """A ball around a real constant, or around an expression at `values`."""
    if values and expression.is_Symbol:
        return values[expression]
    with ctx.workprec(bits):
        if expression.is_Rational:
            return arb(fmpq(expression.p, expression.q))
        if expression in (sp.pi, sp.E):
            return arb.pi() if expression is sp.pi else arb.const_e()
        if isinstance(expression, sp.CRootOf):
            return NumberField(from_sympy(expression.poly.as_expr()).num.univariate()).roots(bits)[expression.index]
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


def relation_to_sympy(condition: Sign, names: Mapping[str, sp.Expr] | None = None) -> sp.Basic:
    """`condition` as an unevaluated relation of a polynomial to zero."""
    value = condition.value
    poly = value.num if condition.operator in ("=", "!=") or value.den is ONE else value.num * value.den
    stated = Sign(Frac(poly), condition.operator)
    stated = stated.flipped() if poly.value < 0 else stated
    operator = "==" if stated.operator == "=" else stated.operator
    return sp.Rel(to_sympy(Frac(stated.value.num.primitive()), names), 0, operator, evaluate=False)
