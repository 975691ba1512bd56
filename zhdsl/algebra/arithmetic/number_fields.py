"""Real algebraic numbers, as elements of the rationals with one root of an irreducible polynomial."""

from __future__ import annotations

from flint import arb, ctx, fmpq_poly

from zhdsl.algebra.arithmetic.balls import BITS, precisions
from zhdsl.algebra.arithmetic.polynomial import Poly

PRIMITIVE = "_t"
"""This is the name of a field's primitive element, wherever it appears in polynomials."""


def real_roots(poly: fmpq_poly, bits: int) -> list[arb]:
    """Return disjoint balls around the real roots of a square-free polynomial, in increasing order."""
    with ctx.workprec(bits):
        roots = [root.real for root, _ in poly.numer().complex_roots() if root.imag.is_zero()]
    return sorted(roots, key=lambda root: root.mid())


def _horner(poly: fmpq_poly, ball: arb) -> arb:
    total = arb(0)
    for coefficient in reversed(poly.numer().coeffs()):
        total = total * ball + coefficient
    return total / poly.denom()


class NumberField:
    """A number field is the rationals with one root of an irreducible polynomial adjoined."""

    def __init__(self, modulus: fmpq_poly) -> None:
        self.modulus = modulus
        self._roots: dict[int, list[arb]] = {}

    def roots(self, bits: int = BITS) -> list[arb]:
        if bits not in self._roots:
            self._roots[bits] = real_roots(self.modulus, bits)
        return self._roots[bits]

    def ball(self, element: fmpq_poly, root: int, bits: int) -> arb:
        """Return the image of `element` under one real embedding, to `bits` of relative accuracy."""
        # Times the derivative, an element's coefficients are far smaller, and so is the cancellation.
        derivative = self.modulus.derivative()
        scaled = element * derivative % self.modulus
        for working in precisions(bits + 32):
            with ctx.workprec(working):
                at = self.roots(working)[root]
                ball = _horner(scaled, at) / _horner(derivative, at)
            if ball.is_finite() and ball.rel_accuracy_bits() >= bits:
                break
        return ball

    def minimal_polynomial(self, element: fmpq_poly) -> fmpq_poly:
        relation = Poly.from_univariate(self.modulus, PRIMITIVE)
        norm = relation.resultant(Poly.variable("_s") - Poly.from_univariate(element, PRIMITIVE), PRIMITIVE)
        return norm.factors()[0].univariate()
