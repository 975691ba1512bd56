"""Formulas that are evaluated on Taylor series with ball coefficients. Nothing is truncated.

A formula is kept as a polynomial in its arguments and in one new variable for each function that is not a polynomial.
Near eps = 0 the terms that cancel must do so exactly, before any ball is put in. So there a function is its first
Taylor terms and a new variable for the rest: f(a + d) = f(a) + ... + d^m L(d). The k-th Taylor coefficient of L is a
mean of the (m + k)-th of f between a and a + d.

>>> from zhdsl.proofs.jets import REAL, working
>>> x = sp.Symbol("x")
>>> with working(53):
...     print(OriginalField([x], [x * sp.exp(x)], REAL).at([arb(1)])[0].str(5, radius=False))
2.7183
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import factorial, prod

import sympy as sp
from flint import arb, ctx

from zhdsl.algebra.arithmetic import series
from zhdsl.algebra.arithmetic.auxiliary import auxiliaries
from zhdsl.algebra.arithmetic.balls import ball_at
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.conversion import from_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Monomial
from zhdsl.algebra.arithmetic.trigonometry import WAVE_SYMBOLS
from zhdsl.algebra.notation import text
from zhdsl.averaging.model import TIME
from zhdsl.proofs.jets import SINGULAR, Ball, BallSeries, Jet, NotProved, Numbers, coefficients

BallPolynomial = list[tuple[Monomial, Ball]]


@dataclass(frozen=True)
class _Function:
    of_series: Callable[[BallSeries], BallSeries]
    derivative: Callable[[BallSeries, BallSeries], BallSeries]
    """This gives the derivative, from the argument and the value."""
    is_analytic: Callable[[Ball], bool]
    """This says whether an entire function of the ball lies in a half-plane or a strip that has no singularity."""


def _off_axis(ball: Ball) -> bool:
    return bool(ball.real > 0 or ball.real < 0)


_FUNCTIONS = {
    sp.sin: _Function(lambda s: s.sin(), lambda s, _: s.cos(), lambda _: True),
    sp.cos: _Function(lambda s: s.cos(), lambda s, _: -s.sin(), lambda _: True),
    sp.exp: _Function(lambda s: s.exp(), lambda _, f: f, lambda _: True),
    sp.log: _Function(lambda s: s.log(), lambda s, _: 1 / s, lambda x: x.real > 0),
    sp.tan: _Function(lambda s: s.sin() / s.cos(), lambda _, f: 1 + f * f, lambda x: _off_axis(x.cos())),
    sp.cot: _Function(lambda s: s.cos() / s.sin(), lambda _, f: -1 - f * f, lambda x: _off_axis(x.sin())),
    sp.tanh: _Function(lambda s: 1 - 2 / ((2 * s).exp() + 1), lambda _, f: 1 - f * f, lambda x: _off_axis(x.cosh())),
    sp.atan: _Function(lambda s: s.atan(), lambda s, _: 1 / (1 + s * s), lambda x: abs(x.imag) < 1),
}
_RECIPROCAL = _Function(lambda s: 1 / s, lambda _, f: -f * f, _off_axis)


def _power(exponent: sp.Rational) -> _Function:
    p, q = exponent.p, exponent.q
    return _Function(lambda s: (s.log() * p / q).exp(), lambda s, f: f / s * p / q, lambda x: x.real > 0)


@dataclass(frozen=True)
class _Call:
    """A function that is not a polynomial, with its argument. A formula holds it as the new variable `name`."""

    name: str
    function: _Function
    argument: BallPolynomial
    base: Ball | None = None
    """If given, the argument is the distance from it, and the variable is the rest after `skipped` Taylor terms."""
    skipped: int = 0

    def at(self, argument: Jet, numbers: Numbers) -> Jet:
        point = argument.start if self.base is None else self.base + argument.start.union(numbers.ball(0))
        if not self.function.is_analytic(point):
            raise NotProved(SINGULAR)
        if self.base is None:
            return argument.applied(self.function.of_series, self.function.derivative)
        length = self.skipped + argument.value.prec + 1
        taylor = self.function.of_series(numbers.series([point, 1], prec=length))
        return argument.composed(coefficients(taylor, length)[self.skipped :])


class Formulas:
    def __init__(
        self, names: Sequence[str], numbers: Numbers, constants: Mapping[str, arb] | None = None, skipped: int = 0
    ) -> None:
        """`names` are the arguments. If terms are `skipped`, so many of each function's series in eps are exact."""
        self._names = list(names)
        self._numbers = numbers
        self._constants = dict(constants or {})
        self._skipped = skipped
        self._calls: list[_Call] = []
        self._known = {symbol: Frac.variable(name) for name, symbol in WAVE_SYMBOLS.items()}

    def exact(self, expression: sp.Expr) -> Frac:
        """Return an expression as an exact polynomial in the arguments and the new variables."""
        if expression not in self._known:
            self._known[expression] = self._converted(expression)
        return self._known[expression]

    def _converted(self, expression: sp.Expr) -> Frac:
        if expression.is_Symbol or expression.is_number:
            return from_sympy(expression)
        if expression.is_Add:
            return Frac.sum(map(self.exact, expression.args))
        if expression.is_Mul:
            return prod(map(self.exact, expression.args), start=Frac.of(1))
        if expression.func in _FUNCTIONS:
            return self._apply(_FUNCTIONS[expression.func], expression.func, expression.args[0])
        if not expression.is_Pow:
            raise NotProved(f"the field is not analytic, because of {text(expression)}")
        base, exponent = expression.args
        if not exponent.is_Rational:
            return self.exact(sp.exp(exponent * sp.log(base), evaluate=False))
        if exponent.is_Integer and exponent > 0:
            return self.exact(base) ** int(exponent)
        if exponent == -1:
            return self._apply(_RECIPROCAL, lambda x: 1 / x, base)
        if exponent.is_Integer:
            return self.exact(sp.Pow(base, -1, evaluate=False)) ** int(-exponent)
        return self._apply(_power(exponent), lambda x: x**exponent, base)

    def _apply(self, function: _Function, exact: Callable[[sp.Expr], sp.Expr], inside: sp.Expr) -> Frac:
        argument = self.exact(inside)
        name = f"_f{len(self._calls)}"
        if not self._skipped:
            self._calls.append(_Call(name, function, self.on_balls(argument)))
            return Frac.variable(name)
        head = series.coefficient(argument, 0)
        base, distance, x = to_sympy(head), argument - head, sp.Dummy()
        if base.free_symbols:
            raise NotProved(f"{text(exact(inside))} is not near a constant at this scale")
        ball = self._numbers.ball(enclose(base, ctx.prec))
        self._calls.append(_Call(name, function, self.on_balls(distance), ball, self._skipped))
        taylor = [from_sympy(exact(x).diff(x, k).subs(x, base) / factorial(k)) for k in range(self._skipped)]
        return Frac.sum(c * distance**k for k, c in enumerate([*taylor, Frac.variable(name)]))

    def on_balls(self, value: Frac) -> BallPolynomial:
        """Return an exact polynomial with balls for its coefficients."""
        moving = [*self._names, *(call.name for call in self._calls)]
        numbers = auxiliaries(value.variables.difference(moving))
        constants = self._constants | {name: enclose(name.expression, ctx.prec) for name in numbers}
        return [
            (tuple((n, e) for n, e in zip(moving, powers, strict=True) if e), ball_at(Frac(part, value.den), constants))
            for powers, part in value.num.split(moving).items()
        ]

    def evaluate(self, polynomials: Sequence[BallPolynomial], arguments: Sequence[Jet]) -> list[Jet]:
        """Return the values of the polynomials. Raise NotProved where a function may be singular."""
        known: dict[Monomial, Jet] = {((name, 1),): x for name, x in zip(self._names, arguments, strict=True)}
        zero = Jet(arguments[0].value * 0)

        def power(monomial: Monomial) -> Jet:
            if monomial not in known:
                (name, exponent), *rest = monomial
                half = 0 if rest else exponent // 2
                others = tuple(rest) or ((name, half),)
                known[monomial] = power(((name, exponent - half),)) * power(others)
            return known[monomial]

        def value(terms: BallPolynomial) -> Jet:
            total = zero
            for monomial, c in terms:
                total += power(monomial) * c if monomial else c
            return total

        for call in self._calls:
            known[((call.name, 1),)] = call.at(value(call.argument), self._numbers)
        return list(map(value, polynomials))


class OriginalField:
    """This is a field as the user wrote it, with numbers for its parameters. It may hold the time."""

    def __init__(self, variables: Sequence[sp.Symbol], sides: Sequence[sp.Expr], numbers: Numbers) -> None:
        self.numbers = numbers
        self._formulas = Formulas([symbol.name for symbol in (*variables, TIME)], numbers)
        self._sides = [self._formulas.on_balls(self._formulas.exact(side)) for side in sides]

    def along(self, clock: BallSeries) -> Callable[[Sequence[Jet]], list[Jet]]:
        return lambda state: self._formulas.evaluate(self._sides, [*state, Jet(clock)])

    def at(self, point: Sequence[Ball]) -> list[Ball]:
        """Enclose the velocity on a box, at time 0."""
        clock, *state = (self.numbers.series([x], prec=1) for x in (0, *point))
        return [rate.start for rate in self.along(clock)(list(map(Jet, state)))]
