"""The built-in functions on expressions. `syntax/vocabulary.py` describes them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import Any

import sympy as sp
from flint import acb, ctx

from zhdsl.algebra.arithmetic import decimals, matrices
from zhdsl.algebra.arithmetic.auxiliary import PI, auxiliaries, symbols_inside
from zhdsl.algebra.arithmetic.balls import precisions
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.conversion import is_long, poly_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.solving.mixed_volume import mixed_volume
from zhdsl.algebra.solving.points import coordinate_to_sympy
from zhdsl.algebra.solving.real_solutions import real_solutions
from zhdsl.errors import ZhError
from zhdsl.interpreter.sizes import check_expansion, check_power
from zhdsl.interpreter.values import Vector, each, exact, scalar, square_matrix, symbol, variables_in, vector, whole
from zhdsl.runtime import limits

_BELL = 40
_CANCELLED_DIGITS = 2000


def _entrywise(function: Callable[..., Any]) -> Callable[..., Any]:
    """Extends a function of one expression to lists, and to both sides of a relation."""

    def extended(value: Any, *rest: Any) -> Any:
        def one(item: Any) -> Any:
            if isinstance(item, sp.Rel):
                return item.func(*(scalar(function(side, *rest)) for side in item.args), evaluate=False)
            return function(item, *rest)

        return each(one, value)

    return extended


def _elementary(function: Callable[..., sp.Expr]) -> Callable[..., Any]:
    return lambda value: each(lambda item: function(scalar(item)), value)


def _is_rational(value: Any) -> bool:
    """Says whether the value is a rational function, which FLINT handles far faster than SymPy."""
    if isinstance(value, Frac):
        return True
    expression = scalar(value)
    return not expression.has(sp.Float, sp.I, sp.Function) and all(p.exp.is_Integer for p in expression.atoms(sp.Pow))


def _expand(value: Any) -> Any:
    if _is_rational(value) and (fraction := exact(value)).den.is_constant:
        return fraction if is_long(fraction.num) else poly_to_sympy(fraction.num)
    return sp.expand(check_expansion(scalar(value)))


def _factor(value: Any) -> Any:
    if _is_rational(value):
        return to_sympy(exact(value), factor_long=True)
    return sp.factor(check_expansion(scalar(value)))


def _simplify(value: Any) -> Any:
    if isinstance(value, Frac) and auxiliaries(value.variables) <= {PI}:
        return value
    return sp.simplify(check_expansion(scalar(value)))


def _collect(value: Any, *names: Any) -> Any:
    symbols = [symbol(item) for name in names for item in vector(name)]
    return sp.collect(sp.expand(check_expansion(scalar(value))), symbols, sp.factor)


def _differentiate(value: Any, by: sp.Symbol) -> Any:
    if isinstance(value, Frac) and by.name not in symbols_inside(value.variables):
        return value.derivative(by.name)
    derivative = scalar(value).diff(by)
    if derivative.has(sp.Derivative, sp.DiracDelta, sp.re):
        raise ZhError("a piecewise function has no derivative here", "differentiate its smooth pieces")
    return derivative


def _diff(value: Any, *arguments: Any) -> Any:
    steps = [symbol(arguments[0])]
    for argument in arguments[1:]:
        if isinstance(argument, sp.Symbol) or not steps:
            steps.append(symbol(argument))
        else:
            steps[-1:] *= whole(argument, "the order of the derivative", 0, limits.DEGREE)
    for by in steps:
        value = _differentiate(value, by)
    return value


def _jacobian(value: Any, variables: Any = None) -> Any:
    items = vector(value)
    return Vector(Vector(_differentiate(item, by) for by in variables_in(items, variables)) for item in items)


def _characteristic(value: Any) -> list[Any]:
    rows = square_matrix(value)
    return matrices.characteristic(
        matrices.mapped(exact if all(_is_rational(e) for r in rows for e in r) else scalar, rows)
    )


def _det(value: Any) -> Any:
    last = _characteristic(value)[-1] * (-1) ** len(value)
    return last if isinstance(last, Frac) else sp.expand(last)


def _eigenvalues(value: Any) -> Any:
    unknown = sp.Dummy()
    poly = sp.Poly([scalar(c) for c in _characteristic(value)], unknown)
    roots = sp.roots(poly, multiple=True, cubics=False, quartics=False) if not poly.has(sp.Float) else []
    if len(roots) < len(value) and not poly.free_symbols - {unknown}:
        roots = list(map(_as_float, decimals.eigenvalues(partial(_enclosed, square_matrix(value)))))
    if len(roots) < len(value):
        raise ZhError("undecided, because the eigenvalues have no short closed form", "give the parameters values")
    return Vector(roots)


def _enclosed(rows: list[list[Any]], bits: int) -> list[list[acb]]:
    def ball(entry: sp.Expr) -> acb:
        exact_entry = entry.xreplace({number: sp.Rational(number) for number in entry.atoms(sp.Float)})
        parts = exact_entry.as_real_imag() if entry.has(sp.I) else (exact_entry,)
        return acb(*(enclose(part, bits) for part in parts))

    with ctx.workprec(bits):
        return [[ball(scalar(entry)) for entry in row] for row in rows]


def _as_float(number: acb) -> sp.Expr:
    value = decimals.complex_decimal(number)
    return sp.Float(value.real, 15) + sp.Float(value.imag, 15) * sp.I


def _fraction(value: Any) -> tuple[sp.Expr, sp.Expr]:
    expression = to_sympy(exact(value)) if _is_rational(value) else scalar(value)
    return sp.fraction(sp.together(expression))


def _numeric(value: Any, digits: Any = None) -> Any:
    wanted = 15 if digits is None else whole(digits, "the number of digits", 1, 10_000)
    number = scalar(value).evalf(wanted, maxn=wanted + _CANCELLED_DIGITS)
    # SymPy marks a number that cancels to its last digit by giving it no precision.
    return number.xreplace({part: sp.S.Zero for part in number.atoms(sp.Float) if part._prec == 1})


def _mixed_volume(*arguments: Any) -> Any:
    listed = isinstance(arguments[0], Vector) and len(arguments) <= 2
    items = arguments[0] if listed else Vector(arguments)
    if listed and len(arguments) == 2 and items and isinstance(items[0], Vector):
        items = Vector(arguments)
    if not 1 <= len(items) <= limits.DIMENSION:
        raise ZhError(f"{len(items)} supports are past the limit", f"give from 1 to {limits.DIMENSION}")
    if all(isinstance(item, Vector) for item in items):
        bound = limits.EXPONENT
        supports = [[tuple(whole(x, "a coordinate", -bound, bound) for x in vector(p)) for p in item] for item in items]
    else:
        names = [s.name for s in variables_in(items, arguments[1] if listed and len(arguments) == 2 else None)]
        fractions = [exact(item) for item in items]
        if symbols_inside(variables_of(fractions)).intersection(names):
            raise ZhError("a mixed volume needs polynomials", "leave out roots and functions of the variables")
        supports = [[(0,) * len(names), *fraction.num.split(names)] for fraction in fractions]
    if any(len(point) != len(supports) for support in supports for point in support):
        raise ZhError(
            "a mixed volume needs as many variables as polynomials", "name them: `mixed_volume([p, q], [x, y])`"
        )
    return sp.Integer(mixed_volume(supports))


def _bell(size: Any, blocks: Any = None, arguments: Any = None) -> Any:
    if blocks is None:
        return sp.bell(whole(size, "the size", 0, 10 * _BELL))
    n = whole(size, "the size", 0, _BELL)
    k = whole(blocks, "the number of blocks", 0, _BELL)
    needed = max(n - k + 1, 1)
    values = sp.symbols(f"x1:{needed + 1}") if arguments is None else [scalar(item) for item in vector(arguments)]
    if len(values) < needed:
        raise ZhError(f"this Bell polynomial has {needed} arguments", "give them as a list")
    terms = (
        sp.factorial(n)
        * sp.Mul(*((values[j - 1] / sp.factorial(j)) ** times / sp.factorial(times) for j, times in shape.items()))
        for shape in sp.utilities.iterables.partitions(n, m=k)
        if sum(shape.values()) == k and sum(j * times for j, times in shape.items()) == n
    )
    return sp.Add(*terms)


def _root(value: Any, index: Any) -> Any:
    poly = exact(value).num
    if len(poly.variables) != 1 or auxiliaries(poly.variables) or poly.total_degree > limits.DEGREE:
        hint = f"give it rational coefficients and a degree up to {limits.DEGREE}, as in `root(t^3 - 2, 1)`"
        raise ZhError("`root` needs a polynomial in one variable", hint)
    roots = real_solutions([poly], list(poly.variables))
    if not roots:
        raise ZhError("this polynomial has no real root", "check its signs")
    (name,) = poly.variables
    values = [coordinate_to_sympy(root.exact, name) for root in roots]
    bits = next(
        b for b in precisions() if not any(enclose(x, b).overlaps(enclose(y, b)) for x, y in combinations(values, 2))
    )
    values.sort(key=lambda root: enclose(root, bits).mid())
    return values[whole(index, "the number of the root", 1, len(roots)) - 1]


def _exp(value: sp.Expr) -> sp.Expr:
    check_power(sp.E, value)
    return sp.exp(value)


def _abs(value: sp.Expr) -> sp.Expr:
    """SymPy takes each name for a complex number, and would write abs(exp(x)) through the real part of x."""
    size = sp.Abs(value)
    is_complex = size.has(sp.re, sp.im, sp.arg, sp.conjugate) and not value.has(sp.I)
    if not is_complex:
        return size
    positive, rest = value.as_independent(sp.exp, as_Add=False)[::-1]
    is_exponential = all(isinstance(factor, sp.exp) for factor in sp.Mul.make_args(positive))
    return positive * _abs(rest) if is_exponential else value * sp.sign(value)


def _real(function: Callable[..., sp.Expr]) -> Callable[..., Any]:
    def checked(*values: Any) -> sp.Expr:
        arguments = [scalar(value) for value in values]
        if any(argument.is_extended_real is False for argument in arguments):
            raise ZhError("this function needs real arguments", "check the values under square roots")
        return function(*arguments)

    return checked


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "expand": _entrywise(_expand),
    "factor": _entrywise(_factor),
    "simplify": _entrywise(_simplify),
    "collect": _entrywise(_collect),
    "diff": _entrywise(_diff),
    "numerator": _entrywise(lambda value: _fraction(value)[0]),
    "denominator": _entrywise(lambda value: _fraction(value)[1]),
    "numeric": _entrywise(_numeric),
    "jacobian": _jacobian,
    "det": _det,
    "eigenvalues": _eigenvalues,
    "mixed_volume": _mixed_volume,
    "bell": _bell,
    "root": _root,
    "sqrt": _elementary(sp.sqrt),
    "sin": _elementary(sp.sin),
    "cos": _elementary(sp.cos),
    "tan": _elementary(sp.tan),
    "atan": _elementary(sp.atan),
    "exp": _elementary(_exp),
    "log": _elementary(sp.log),
    "tanh": _elementary(sp.tanh),
    "sinh": _elementary(lambda x: (_exp(x) - _exp(-x)) / 2),
    "cosh": _elementary(lambda x: (_exp(x) + _exp(-x)) / 2),
    "abs": _elementary(_abs),
    "sign": _real(sp.sign),
    "floor": _real(sp.floor),
    "heaviside": _real(sp.Heaviside),
    "max": _real(sp.Max),
    "min": _real(sp.Min),
}
