"""The real solutions of a chain of linear equations that ends in one polynomial of high degree, as balls.

Writing each unknown as a polynomial in the root would take far longer than finding the chain did. Back substitution
in balls gives every real solution all the same, and division by the chain still decides exactly what vanishes.

>>> x, y = Poly.variable("x"), Poly.variable("y")
>>> (root,) = chain_roots((("y", x * y - 1), ("x", x**5 - x - 1)))
>>> root.sign(x - y), root.sign(y**5 + y**4 - 1)
(1, 0)
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp
from flint import arb, ctx

from zhdsl.algebra.arithmetic.balls import ball_at, ball_sign, precisions
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.conversion import poly_to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.number_fields import NumberField
from zhdsl.algebra.arithmetic.polynomial import Poly

Chain = tuple[tuple[str, Poly], ...]
"""Each unknown is listed with the equation that gives it in terms of the later ones. No initial vanishes."""


@dataclass(frozen=True)
class ChainRoot:
    chain: Chain
    field: NumberField
    index: int

    def _balls(self, bits: int) -> dict[str, arb]:
        *linear, (last, _) = self.chain
        balls = {last: self.field.roots(bits)[self.index]}
        with ctx.workprec(bits):
            for name, pivot in reversed(linear):
                constant, slope = (ball_at(Frac(pivot.coefficient(name, power)), balls) for power in (0, 1))
                balls[name] = -constant / slope
        return balls

    def balls(self, bits: int) -> Mapping[str, arb]:
        """Return a ball around each unknown, with a radius of 2^-bits at most."""
        attempts = map(self._balls, precisions(2 * bits))
        return next(balls for balls in attempts if all(ball.rad() < arb(2) ** -bits for ball in balls.values()))

    def _vanishes(self, poly: Poly) -> bool:
        for name, pivot in self.chain:
            poly = poly.pseudo_remainder(pivot, name)[0] if name in poly.variables else poly
        return not poly

    def sign(self, poly: Poly) -> int:
        expression = poly_to_sympy(poly)
        for attempt, bits in enumerate(precisions()):
            values = {sp.Symbol(name): ball for name, ball in self.balls(bits).items()}
            if sign := ball_sign(enclose(expression, 2 * bits, values)):
                return sign
            if not attempt and self._vanishes(poly):
                break
        return 0


def chain_roots(chain: Chain) -> list[ChainRoot]:
    field = NumberField(chain[-1][1].univariate())
    return [ChainRoot(chain, field, index) for index in range(len(field.roots()))]
