"""The standard form of the true field, to be evaluated on balls. Nothing is truncated.

The field is kept as polynomials in the scaled coordinates, eps, and one new variable for each function that is not a
polynomial. Near eps = 0 the terms that cancel must do so exactly, before any ball is put in. So there a function is its
first Taylor terms and a new variable for the rest: f(a + d) = f(a) + ... + d^m L(d). The k-th Taylor coefficient of L
is a mean of the (m + k)-th of f between a and a + d.

>>> from zhdsl.averaging.phase import PolarAngle
>>> from zhdsl.proofs.jets import REAL, working
>>> x, y, eps = sp.symbols("x y eps")
>>> field = ExactField(("x", "y"), (-eps * y, sp.sin(eps * x)), (1, 1), sp.S.One, PolarAngle())
>>> with working(53):
...     form = StandardForm(field, {}, REAL, eps=arb(1) / 2)
...     print(form.at(arb(0), [arb(1), arb(0)])[1].str(5, radius=False))
1.0429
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
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.trigonometry import COS, SIN, WAVE_SYMBOLS, on_circle
from zhdsl.algebra.notation import text
from zhdsl.averaging.return_map import ExactField
from zhdsl.proofs.jets import Ball, BallSeries, Jet, NotProved, Numbers, coefficient

_EPS = sp.Symbol(EPS)
SINGULAR = "the field may be singular near the orbit"


@dataclass(frozen=True)
class _Function:
    of_series: Callable[[BallSeries], BallSeries]
    is_analytic: Callable[[Ball], bool]
    """This says whether an entire function of the ball lies in a half-plane or a strip that has no singularity."""


def _off_axis(ball: Ball) -> bool:
    return bool(ball.real > 0 or ball.real < 0)


_FUNCTIONS = {
    sp.sin: _Function(lambda s: s.sin(), lambda _: True),
    sp.cos: _Function(lambda s: s.cos(), lambda _: True),
    sp.exp: _Function(lambda s: s.exp(), lambda _: True),
    sp.log: _Function(lambda s: s.log(), lambda x: x.real > 0),
    sp.tan: _Function(lambda s: s.sin() / s.cos(), lambda x: _off_axis(x.cos())),
    sp.cot: _Function(lambda s: s.cos() / s.sin(), lambda x: _off_axis(x.sin())),
    sp.tanh: _Function(lambda s: (s.exp() - (-s).exp()) / (s.exp() + (-s).exp()), lambda x: _off_axis(x.cosh())),
    sp.atan: _Function(lambda s: s.atan(), lambda x: abs(x.imag) < 1),
}
_RECIPROCAL = _Function(lambda s: 1 / s, _off_axis)


def _power(exponent: sp.Rational) -> _Function:
    return _Function(lambda s: (s.log() * exponent.p / exponent.q).exp(), lambda x: x.real > 0)


BallPolynomial = list[tuple[Monomial, Ball]]


@dataclass(frozen=True)
class _Call:
    """A function that is not a polynomial, with its argument. The field holds it as the new variable `name`."""

    name: str
    function: _Function
    argument: BallPolynomial
    base: Ball | None
    """If given, the argument is the distance from it, and the variable is the rest after `skipped` Taylor terms."""
    skipped: int

    def at(self, argument: Jet, numbers: Numbers) -> Jet:
        point = argument.start if self.base is None else self.base + argument.start.union(numbers.ball(0))
        if not self.function.is_analytic(point):
            raise NotProved(SINGULAR)
        length = self.skipped + argument.value.prec + 1
        taylor = self.function.of_series(numbers.series([point, 1], prec=length))
        return argument.composed([coefficient(taylor, k) for k in range(self.skipped, length)])


class StandardForm:
    """The state is the unknowns, then eps unless it is given, and last the time."""

    def __init__(
        self, field: ExactField, values: Mapping[sp.Symbol, sp.Expr], numbers: Numbers, eps: Ball | None = None
    ) -> None:
        self.numbers = numbers
        self.phase = field.phase
        self.size = len(field.phase.state(field.names))
        frequency = field.frequency.xreplace(values)
        self.frequency = enclose(frequency.subs(_EPS, 0), ctx.prec)
        self.period = enclose(field.period, ctx.prec)
        """Theta changes by this much in one return."""
        if eps is not None and self.frequency < 0:
            # Time then runs forwards. For a range, theta must grow, as it does in the averaged functions.
            self.period = -self.period
        self._names = [*field.names, *([EPS] if eps is None else []), COS, SIN]
        self._eps = eps
        self._skipped = max(field.weights) + 1 if eps is None else 0
        self._calls: list[_Call] = []
        self._known = {symbol: Frac.variable(name) for name, symbol in WAVE_SYMBOLS.items()}
        steady = field.phase.steady_velocity(list(map(sp.Symbol, field.names)), frequency)
        self._rates = [
            self._divided(on_circle(self._convert(speed.xreplace(values) - _EPS**weight * part)), weight)
            for speed, part, weight in zip(field.speeds, steady, field.weights, strict=True)
        ]
        self._rates.append(self._terms(self._convert(frequency)))

    def _convert(self, expression: sp.Expr) -> Frac:
        if expression not in self._known:
            self._known[expression] = self._converted(expression)
        return self._known[expression]

    def _converted(self, expression: sp.Expr) -> Frac:
        if expression.is_Symbol or expression.is_number:
            return from_sympy(expression)
        if expression.is_Add:
            return Frac.sum(map(self._convert, expression.args))
        if expression.is_Mul:
            return prod(map(self._convert, expression.args), start=Frac.of(1))
        if expression.func in _FUNCTIONS:
            return self._apply(_FUNCTIONS[expression.func], expression.func, expression.args[0])
        if not expression.is_Pow:
            raise NotProved(f"the field is not analytic, because of {text(expression)}")
        base, exponent = expression.args
        if not exponent.is_Rational:
            return self._convert(sp.exp(exponent * sp.log(base), evaluate=False))
        if exponent.is_Integer and exponent > 0:
            return self._convert(base) ** int(exponent)
        if exponent == -1:
            return self._apply(_RECIPROCAL, lambda x: 1 / x, base)
        if exponent.is_Integer:
            return self._convert(sp.Pow(base, -1, evaluate=False)) ** int(-exponent)
        return self._apply(_power(exponent), lambda x: x**exponent, base)

    def _apply(self, function: _Function, exact: Callable[[sp.Expr], sp.Expr], inside: sp.Expr) -> Frac:
        argument = self._convert(inside)
        name = f"_f{len(self._calls)}"
        if self._eps is not None:
            self._calls.append(_Call(name, function, self._terms(argument), None, 0))
            return Frac.variable(name)
        head = series.coefficient(argument, 0)
        base, distance, x = to_sympy(head), argument - head, sp.Dummy()
        if base.free_symbols:
            raise NotProved(f"{text(exact(inside))} is not near a constant at this scale")
        ball = self.numbers.ball(enclose(base, ctx.prec))
        self._calls.append(_Call(name, function, self._terms(distance), ball, self._skipped))
        taylor = [from_sympy(exact(x).diff(x, k).subs(x, base) / factorial(k)) for k in range(self._skipped)]
        return Frac.sum(c * distance**k for k, c in enumerate([*taylor, Frac.variable(name)]))

    def _terms(self, value: Frac) -> BallPolynomial:
        moving = [*self._names, *(call.name for call in self._calls)]
        constants: dict[str, arb] = {
            name: enclose(name.expression, ctx.prec) for name in auxiliaries(value.variables.difference(moving))
        }
        constants |= {} if self._eps is None else {EPS: self._eps}
        return [
            (tuple((n, e) for n, e in zip(moving, powers, strict=True) if e), ball_at(Frac(part, value.den), constants))
            for powers, part in value.num.split(moving).items()
        ]

    def _divided(self, speed: Frac, weight: int) -> BallPolynomial:
        """Return the terms of a speed, divided by eps^weight."""
        if self._eps is not None:
            return [(monomial, c / self._eps**weight) for monomial, c in self._terms(speed)]
        # The frame and the scale make these terms 0, in constants that need not be in their simplest form here.
        low = series.truncate(speed, weight + 1)
        if not all(c.contains(0) for _, c in self._terms(low)):
            raise NotProved("the field is not a small perturbation of the rotation")
        return self._terms(series.shift(speed - low, -weight))

    def rates(self, cos: Jet, sin: Jet, state: Sequence[Jet]) -> list[Jet]:
        """Return the state's derivatives by theta.

        Raise NotProved unless R is positive and theta' has the sign of the frequency.
        """
        zero = Jet(state[0].value * 0)
        unknowns, constants = state[: self.size], state[self.size : -1]
        *velocity, frequency = self._speeds([*self.phase.point(unknowns, cos, sin), *constants, cos, sin], zero)
        if not all(radius.start.real > 0 for radius in self.phase.radii(unknowns)):
            raise NotProved("the orbit may meet the axis R = 0")
        speeds, spin = self.phase.rates(unknowns, velocity, cos, sin)
        spin += frequency
        if not (spin.start * self.frequency).real > 0:
            raise NotProved("theta' may change its sign")
        slowness = spin.inverse()
        return [*(speed * slowness for speed in speeds), *(zero for _ in constants), slowness]

    def _speeds(self, coordinates: Sequence[Jet], zero: Jet) -> list[Jet]:
        known: dict[Monomial, Jet] = {((name, 1),): x for name, x in zip(self._names, coordinates, strict=True)}

        def power(monomial: Monomial) -> Jet:
            if monomial not in known:
                (name, exponent), *rest = monomial
                half = 0 if rest else exponent // 2
                others = tuple(rest) or ((name, half),)
                known[monomial] = power(((name, exponent - half),)) * power(others)
            return known[monomial]

        def value(terms: BallPolynomial) -> Jet:
            return sum((power(monomial) * c if monomial else zero + c for monomial, c in terms), zero)

        for call in self._calls:
            known[((call.name, 1),)] = call.at(value(call.argument), self.numbers)
        return list(map(value, self._rates))

    def at(self, angle: Ball, state: Sequence[Ball]) -> list[Ball]:
        cos, sin, *jets = (Jet(self.numbers.series([x], prec=1)) for x in (angle.cos(), angle.sin(), *state))
        return [rate.start for rate in self.rates(cos, sin, jets)]
