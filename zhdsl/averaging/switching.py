"""Expressions that switch between smooth pieces, and the functions whose signs choose the piece.

>>> x, y = sp.symbols("x y")
>>> switching_functions([sp.Abs(x * y), sp.Max(y, 0)])
[x, y]
>>> smooth_piece(sp.Abs(x * y) + sp.Max(y, 0), {x: 1, y: -1})
-x*y
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import combinations, product
from math import prod

import sympy as sp

from zhdsl.algebra.arithmetic.balls import BITS, ball_sign
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.conversion import from_sympy, poly_to_sympy
from zhdsl.algebra.arithmetic.signs import SIGNS
from zhdsl.algebra.notation import text
from zhdsl.errors import ZhError

SWITCHES = (sp.Abs, sp.sign, sp.Heaviside, sp.Max, sp.Min, sp.Piecewise)
# A function may touch 0 in the middle of a stretch without changing its sign, so it is read at this share instead.
INSIDE = sp.Rational(47, 101)
# Every combination of their signs is tried.
_MOST_NESTED = 8

Signs = Mapping[sp.Expr, int]
"""That of each switching function."""


class Cases(sp.Piecewise):
    """These cases have conditions that exclude one another.

    SymPy would merge them, at a cost that can be exponential.
    """

    @classmethod
    def eval(cls, *_: sp.Basic) -> None:
        return None


@lru_cache(maxsize=4096)
def _factored(expression: sp.Expr) -> tuple[int, tuple[sp.Expr, ...]]:
    """Return the sign of the constant factor, and the factors that change sign.

    So h and -2h switch by the same function.
    """
    value = from_sympy(expression)
    constant, factors = (value.num * value.den).factor()
    odd = [poly_to_sympy(factor) for factor, power in factors if power % 2]
    numbers = [ball_sign(enclose(factor, 4 * BITS)) for factor in odd if factor.is_number]
    if None in numbers:
        raise ZhError(f"undecided, because the sign of {text(expression)} cannot be certified", "simplify it")
    sign = (constant > 0) - (constant < 0)
    return sign * prod(filter(None, numbers)), tuple(factor for factor in odd if not factor.is_number)


def _sign(expression: sp.Expr, signs: Signs) -> int:
    constant, factors = _factored(smooth_piece(expression, signs))
    return constant * prod(signs[factor] for factor in factors)


def is_met(condition: sp.Basic, signs: Signs) -> bool:
    if isinstance(condition, sp.Rel):
        return _sign(condition.lhs - condition.rhs, signs) in SIGNS[condition.rel_op.replace("==", "=")]
    parts = (is_met(part, signs) for part in condition.args)
    if isinstance(condition, sp.Not):
        return not next(parts)
    return any(parts) if isinstance(condition, sp.Or) else all(parts) and condition is not sp.false


def smooth_piece(expression: sp.Expr, signs: Signs | None) -> sp.Expr:
    """Return the piece that holds where the switching functions have these signs, or for None the first one."""
    if not expression.has(*SWITCHES):
        return expression
    if isinstance(expression, sp.Piecewise):
        for piece, condition in expression.args:
            if signs is None or is_met(condition, signs):
                return smooth_piece(piece, signs)
        raise ZhError("the zones leave a gap, where no condition holds", "end them with `else`")
    first, *others = (smooth_piece(argument, signs) for argument in expression.args)
    if isinstance(expression, sp.Max | sp.Min):
        for other in others if signs is not None else ():
            if _sign(other - first, signs or {}) == (1 if isinstance(expression, sp.Max) else -1):
                first = other
        return first
    if not isinstance(expression, SWITCHES):
        return expression.func(first, *others)
    sign = 1 if signs is None else _sign(first, signs)
    if isinstance(expression, sp.Heaviside):
        return sp.Rational(1 + sign, 2)
    return sign * first if isinstance(expression, sp.Abs) else sp.Integer(sign)


def settled(expression: sp.Expr, vanishes: Callable[[sp.Expr], bool]) -> sp.Expr:
    """Decide each switch that sits exactly on its threshold, since rounding would put it on either side."""

    def decided(node: sp.Basic) -> sp.Basic:
        if isinstance(node, sp.Rel):
            is_met_at_zero = 0 in SIGNS[node.rel_op.replace("==", "=")]
            return sp.S(is_met_at_zero) if vanishes(node.lhs - node.rhs) else node
        return node.func(sp.S.Zero) if vanishes(node.args[0]) else node

    return expression.replace(lambda node: isinstance(node, sp.Rel | sp.sign | sp.Heaviside), decided)


def _compared(expression: sp.Basic) -> Iterator[sp.Expr]:
    """Yield everything in the expression whose sign is asked for."""
    for node in sp.ordered(expression.atoms(sp.Rel, *SWITCHES[:-1])):
        if isinstance(node, sp.Rel):
            yield node.lhs - node.rhs
        elif isinstance(node, sp.Max | sp.Min):
            yield from (a - b for a, b in combinations(node.args, 2))
        else:
            yield node.args[0]


def switching_functions(expressions: Iterable[sp.Basic]) -> list[sp.Expr]:
    """Return the smooth functions whose signs choose the piece. For `abs(y) < x` they are y, x - y and x + y."""
    found: dict[sp.Expr, None] = {}
    for compared in dict.fromkeys(item for expression in expressions for item in _compared(expression)):
        inner = switching_functions([compared])
        if len(inner) > _MOST_NESTED:
            raise ZhError(f"{text(compared)[:60]} has too many switches inside a switch", "state its zones with `if`")
        for signs in product((1, -1), repeat=len(inner)):
            found |= dict.fromkeys(_factored(smooth_piece(compared, dict(zip(inner, signs, strict=True))))[1])
    return list(sp.ordered(found))


def is_piecewise_polynomial(expression: sp.Expr, symbols: Iterable[sp.Symbol]) -> bool:
    symbols = list(symbols)
    if isinstance(expression, sp.Piecewise):
        return all(is_piecewise_polynomial(piece, symbols) for piece, _ in expression.args)
    if expression.is_Add or expression.is_Mul or isinstance(expression, SWITCHES):
        return all(is_piecewise_polynomial(argument, symbols) for argument in expression.args)
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        return is_piecewise_polynomial(expression.base, symbols)
    return expression.is_Symbol or not expression.has(*symbols)
