"""Polynomials in theta, cos(theta) and sin(theta).

They are closed under integration: write one as a Fourier sum, and integrate each power of theta by parts.

>>> from zhdsl.algebra.arithmetic.conversion import to_sympy
>>> to_sympy(integrate(Frac.variable(COS) ** 2))
(theta + sin(theta)*cos(theta))/2
"""

from __future__ import annotations

from functools import cache

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import PI, Auxiliary
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import ONE, ZERO, Poly
from zhdsl.algebra.arithmetic.triangular import TriangularSet

THETA = "theta"
ANGLE = sp.Symbol(THETA)
COS, SIN = Auxiliary("_cos", sp.cos(ANGLE)), Auxiliary("_sin", sp.sin(ANGLE))
CIRCLE = TriangularSet(((COS, Poly.variable(COS) ** 2 + Poly.variable(SIN) ** 2 - 1),))

Harmonic = tuple[int, bool]
"""(m, False) is cos(m theta), and (m, True) is sin(m theta)."""


@cache
def _harmonic(mode: int, is_sine: bool) -> Poly:
    if mode == 0:
        return ZERO if is_sine else ONE
    same = _harmonic(mode - 1, is_sine)
    other = _harmonic(mode - 1, not is_sine)
    return CIRCLE.remainder(same * Poly.variable(COS) + other * Poly.variable(SIN) * (1 if is_sine else -1))[0]


def fourier(value: Frac) -> dict[Harmonic, Frac]:
    """The Fourier coefficients, which may hold powers of theta."""
    found = {}
    rest = CIRCLE.remainder(value.num)[0]
    while rest:
        parts = rest.split([COS, SIN])
        top = max(parts, key=sum)
        harmonic = sum(top), bool(top[1] % 2)
        amplitude = parts[top] / _harmonic(*harmonic).split([COS, SIN])[top]
        found[harmonic] = Frac(amplitude, value.den)
        rest -= amplitude * _harmonic(*harmonic)
    return dict(sorted(found.items()))


@cache
def _integral(power: int, mode: int, is_sine: bool) -> Poly:
    """A primitive of theta^power times a harmonic, by parts."""
    theta = Poly.variable(THETA)
    if mode == 0:
        return theta ** (power + 1) / (power + 1)
    primitive = theta**power * _harmonic(mode, not is_sine)
    if power:
        primitive -= _integral(power - 1, mode, not is_sine) * power
    return primitive / (-mode if is_sine else mode)


def integrate(value: Frac) -> Frac:
    """The integral from 0 to theta."""
    primitive = Frac.sum(
        Frac(part * _integral(power, *harmonic), amplitude.den)
        for harmonic, amplitude in fourier(value).items()
        for power, part in amplitude.num.coefficients(THETA).items()
    )
    return primitive - after_turns(primitive, 0)


def after_turns(value: Frac, turns: int) -> Frac:
    return value.substitute({THETA: Frac.variable(PI) * (2 * turns), COS: Frac.of(1), SIN: Frac.of(0)})


def harmonic_to_sympy(harmonic: Harmonic) -> sp.Expr:
    return (sp.sin if harmonic[1] else sp.cos)(harmonic[0] * ANGLE)
