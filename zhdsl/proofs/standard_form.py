"""The standard form of the true field, with theta as time, to be evaluated on balls. Nothing is truncated.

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
from functools import partial

import sympy as sp
from flint import arb, ctx

from zhdsl.algebra.arithmetic import series
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.trigonometry import COS, SIN, on_circle
from zhdsl.averaging.return_map import ExactField
from zhdsl.proofs.formulas import BallPolynomial, Formulas
from zhdsl.proofs.jets import Ball, BallSeries, Jet, NotProved, Numbers

_EPS = sp.Symbol(EPS)


class StandardForm:
    """The state is the unknowns, then eps unless it is given, and last the time.

    If eps is not given, it may be 0 or complex. A form whose eps is not given and `is_near_zero` is False needs
    eps to stay away from 0, and takes any analytic function.
    """

    def __init__(
        self,
        field: ExactField,
        values: Mapping[sp.Symbol, sp.Expr],
        numbers: Numbers,
        eps: arb | None = None,
        is_near_zero: bool = True,
    ) -> None:
        self.numbers = numbers
        self.phase = field.phase
        self.size = len(field.phase.state(field.names))
        self._eps, self._is_near_zero = eps, is_near_zero and eps is None
        frequency = field.frequency.xreplace(values)
        self.frequency = enclose(frequency.subs(_EPS, 0), ctx.prec)
        self.period = enclose(field.period, ctx.prec)
        """Theta changes by this much in one return."""
        if not self._is_near_zero and self.frequency < 0:
            # Time then runs forwards. Near eps = 0, theta must grow, as it does in the averaged functions.
            self.period = -self.period
        names = [*field.names, *([EPS] if eps is None else []), COS, SIN]
        skipped = max(field.weights) + 1 if self._is_near_zero else 0
        self._formulas = formulas = Formulas(names, numbers, {} if eps is None else {EPS: eps}, skipped)
        steady = field.phase.steady_velocity(list(map(sp.Symbol, field.names)), frequency)
        self._rates = [
            self._divided(on_circle(formulas.exact(speed.xreplace(values) - _EPS**weight * part)), weight)
            for speed, part, weight in zip(field.speeds, steady, field.weights, strict=True)
        ]
        self._rates.append(formulas.on_balls(formulas.exact(frequency)))

    def _divided(self, speed: Frac, weight: int) -> BallPolynomial:
        """Return the terms of a speed, divided by eps^weight."""
        on_balls = self._formulas.on_balls
        if self._eps is not None:
            return [(monomial, c / self._eps**weight) for monomial, c in on_balls(speed)]
        if not self._is_near_zero:
            low = series.truncate(speed, weight)
            rest = low * self._formulas.exact(_EPS**-weight) if low else low
            return on_balls(series.shift(speed - low, -weight) + rest)
        # The frame and the scale make these terms 0, in constants that need not be in their simplest form here.
        low = series.truncate(speed, weight + 1)
        if not all(c.contains(0) for _, c in on_balls(low)):
            raise NotProved("the field is not a small perturbation of the rotation")
        return on_balls(series.shift(speed - low, -weight))

    def along(self, clock: BallSeries) -> Callable[[Sequence[Jet]], list[Jet]]:
        sin, cos = clock.sin_cos()
        return partial(self._rates_at, Jet(cos), Jet(sin))

    def _rates_at(self, cos: Jet, sin: Jet, state: Sequence[Jet]) -> list[Jet]:
        """Return the state's derivatives by theta.

        Raise NotProved unless R is positive and theta' has the sign of the frequency.
        """
        unknowns, constants = state[: self.size], state[self.size : -1]
        arguments = [*self.phase.point(unknowns, cos, sin), *constants, cos, sin]
        *velocity, frequency = self._formulas.evaluate(self._rates, arguments)
        if not all(radius.start.real > 0 for radius in self.phase.radii(unknowns)):
            raise NotProved("the orbit may meet the axis R = 0")
        speeds, spin = self.phase.rates(unknowns, velocity, cos, sin)
        spin += frequency
        if not (spin.start * self.frequency).real > 0:
            raise NotProved("theta' may change its sign")
        slowness = spin.inverse()
        return [*(speed * slowness for speed in speeds), *(Jet(x.value * 0) for x in constants), slowness]

    def at(self, angle: Ball, state: Sequence[Ball]) -> list[Ball]:
        clock, *series_of_state = (self.numbers.series([x], prec=1) for x in (angle, *state))
        return [rate.start for rate in self.along(clock)(list(map(Jet, series_of_state)))]
