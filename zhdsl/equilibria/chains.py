"""The real solutions of a triangular chain of high degree, as balls.

Writing each unknown as a polynomial in one root would take far longer than finding the chain did. Back substitution in
balls gives every real solution all the same, and division by the chain shows exactly what vanishes on all of them.

>>> x, y = Poly.variable("x"), Poly.variable("y")
>>> (root,) = chain_roots(Chain((("y", x * y**3 - 1), ("x", x**5 - x - 1)), frozenset([x])))
>>> root.sign(x - y), root.sign(y**15 + y**12 - 1)
(1, 0)
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from flint import acb_poly, arb, ctx

from zhdsl.algebra.arithmetic.balls import ball_at, ball_sign
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.number_fields import NumberField
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.solving.decomposition import Chain

# The long coefficients of a chain cancel to hundreds of bits, and these leave enough for the normal form.
_BITS = 2048


@dataclass(frozen=True)
class ChainRoot:
    chain: Chain
    balls: Mapping[str, arb]

    def ball(self, poly: Poly) -> arb:
        with ctx.workprec(_BITS):
            return ball_at(Frac(poly), self.balls)

    def sign(self, poly: Poly) -> int:
        """Return the sign at this solution, or raise TooLarge if neither the balls nor the chain decide it."""
        ball = self.ball(poly)
        if ball.is_zero() or ball_sign(ball):
            return ball_sign(ball) or 0
        for name, pivot in self.chain.levels:
            poly = poly.pseudo_remainder(pivot, name)[0] if name in poly.variables else poly
        if poly:
            raise TooLarge
        return 0


def chain_roots(chain: Chain) -> list[ChainRoot]:
    """Return every real solution, or raise TooLarge if the balls cannot tell the solutions apart."""
    roots = [ChainRoot(chain, {})]
    for name, pivot in reversed(chain.levels):
        roots = [ChainRoot(chain, {**root.balls, name: x}) for root in roots for x in _real_roots(pivot, name, root)]
        # The initials of the levels above are among these polynomials.
        for poly in (poly for poly in chain.nonzero if name in poly.variables):
            roots = [root for root in roots if not poly.variables <= root.balls.keys() or root.sign(poly)]
    return roots


def _real_roots(pivot: Poly, name: str, below: ChainRoot) -> list[arb]:
    if pivot.variables == {name} and pivot.degree(name) > 1:
        return list(NumberField(pivot.univariate()).roots(_BITS))
    if not below.sign(pivot.initial(name)):
        return []
    coefficients = [below.ball(pivot.coefficient(name, power)) for power in range(pivot.degree(name) + 1)]
    with ctx.workprec(_BITS):
        if len(coefficients) == 2:
            return [-coefficients[0] / coefficients[1]]
        try:
            roots = acb_poly(coefficients).roots(tol=arb(2) ** -(_BITS // 3), maxprec=_BITS)
        except ValueError:
            raise TooLarge from None
        near_axis = [root for root in roots if root.imag.contains(0)]
        # The conjugate of a root is a root, so one that is alone near its own mirror image is real.
        if any(sum(root.conjugate().overlaps(other) for other in roots) > 1 for root in near_axis):
            raise TooLarge
        return [root.real for root in near_axis]
