"""Exact angles, with their cosines and sines.

Arctangents of rationals are written in those of Gaussian primes, between which there is no linear relation with pi
(Størmer, 1896). So a sum of angles that is 0 is seen to be 0.

>>> arctangent(sp.Integer(2)) + arctangent(sp.Integer(3))
3*pi/4
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import isqrt

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import PI
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Reduce
from zhdsl.algebra.arithmetic.trigonometry import COS, SIN, THETA
from zhdsl.averaging.setup.expansion import Expander

# A whole number up to this size is factored at once.
_LARGEST_NORM = 10**10
_FINEST_PART = 120


@dataclass(frozen=True)
class Angle:
    value: Frac
    cos: Frac
    sin: Frac

    @staticmethod
    def quarters(count: int) -> Angle:
        cos, sin = ((1, 0), (0, 1), (-1, 0), (0, -1))[count % 4]
        return Angle(Frac.variable(PI) * count / 2, Frac.of(cos), Frac.of(sin))

    @staticmethod
    def of(value: sp.Expr, expander: Expander) -> Angle:
        cos, sin = (expander.constant(sp.expand_trig(function(value))) for function in (sp.cos, sp.sin))
        return Angle(expander.constant(value), cos, sin)

    def plus(self, other: Angle, reduce: Reduce, times: int = 1) -> Angle:
        """`times` is 1 or -1."""
        cos, sin = other.cos, other.sin * times
        turned = self.cos * cos - self.sin * sin, self.sin * cos + self.cos * sin
        return Angle(self.value + other.value * times, *map(reduce, turned))

    def put_into(self, function: Frac) -> Frac:
        return function if self is RUNNING else function.substitute({THETA: self.value, COS: self.cos, SIN: self.sin})


RUNNING = Angle(*map(Frac.variable, (THETA, COS, SIN)))
"""theta itself."""


def arctangent(slope: sp.Expr) -> sp.Expr:
    """Return the arctangent of a positive constant."""
    if not slope.is_Rational or slope.p**2 + slope.q**2 > _LARGEST_NORM:
        return sp.atan(slope) if slope > 1 else sp.pi / 2 - sp.atan(sp.radsimp(1 / slope))
    total = sp.S.Zero
    for prime, power in sp.factorint(slope.p**2 + slope.q**2).items():
        if prime > 2:
            a = next(a for a in range(1, prime) if isqrt(prime - a * a) ** 2 == prime - a * a)
            b = isqrt(prime - a * a)
            # Either a + ib or its conjugate divides q + ip.
            divides = (slope.q * a + slope.p * b) % prime == 0
            total += (power if divides else -power) * sp.atan(sp.Rational(b, a))
    # What is left is a whole number of eighths of a turn, so rounding finds it.
    return total + sp.pi * round(float((sp.atan(slope) - total) * 4 / sp.pi)) / 4


def norm_of(slope: Frac) -> int | None:
    """Return p^2 + q^2 for the slope p/q, if that is small enough to factor."""
    exact = to_sympy(slope)
    return norm if exact.is_Rational and (norm := exact.p**2 + exact.q**2) <= _LARGEST_NORM else None


def acute_angle(slope: Frac, expander: Expander) -> Angle:
    """Return the acute angle whose tangent is this positive constant."""
    exact = to_sympy(slope)
    if share := _share_of_half_turn(slope, expander.domain.reduce):
        return Angle.of(sp.pi * share.numerator / share.denominator, expander)
    if norm := norm_of(slope):
        cos = expander.whole_root(norm) * exact.q / norm
    else:
        cos = expander.constant(1 / sp.sqrt(to_sympy(expander.domain.reduce(slope**2 + 1))))
    return Angle(expander.constant(arctangent(exact)), cos, expander.domain.reduce(cos * slope))


def _share_of_half_turn(slope: Frac, reduce: Reduce) -> Fraction | None:
    """Floats suggest p/q. Then (1 + i slope)^q is real if the angle is a multiple of pi/q, and they tell which."""
    if slope.is_constant:
        return None
    share = Fraction(float(sp.atan(to_sympy(slope)) / sp.pi)).limit_denominator(_FINEST_PART)
    real, imaginary = Frac.of(1), Frac.of(0)
    for _ in range(share.denominator):
        real, imaginary = reduce(real - imaginary * slope), reduce(imaginary + real * slope)
    return None if imaginary else share
