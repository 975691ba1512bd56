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
from zhdsl.algebra.arithmetic.polynomial import ONE, ZERO, Poly, balanced_sum
from zhdsl.algebra.arithmetic.triangular import TriangularSet

THETA = "theta"
ANGLE = sp.Symbol(THETA)
COS, SIN = Auxiliary("_cos", sp.cos(ANGLE)), Auxiliary("_sin", sp.sin(ANGLE))
WAVE_SYMBOLS: dict[str, sp.Symbol] = {name: sp.Symbol(str(name)) for name in (COS, SIN)}
"""These plain symbols stand for cos(theta) and sin(theta) in expressions that must stay polynomials in the two."""
CIRCLE = TriangularSet(((COS, Poly.variable(COS) ** 2 + Poly.variable(SIN) ** 2 - 1),))

Harmonic = tuple[int, bool]
"""The pair (m, False) stands for cos(m theta), and (m, True) for sin(m theta)."""


@cache
def harmonic(mode: int, is_sine: bool) -> Poly:
    if mode == 0:
        return ZERO if is_sine else ONE
    same = harmonic(mode - 1, is_sine)
    other = harmonic(mode - 1, not is_sine)
    return CIRCLE.remainder(same * Poly.variable(COS) + other * Poly.variable(SIN) * (1 if is_sine else -1))[0]


def fourier(value: Frac) -> dict[Harmonic, Frac]:
    """Return the Fourier coefficients, which may hold powers of theta."""
    found = {}
    rest = CIRCLE.remainder(value.num)[0]
    while rest:
        parts = rest.split([COS, SIN])
        top = max(parts, key=sum)
        wave = sum(top), bool(top[1] % 2)
        amplitude = parts[top] / harmonic(*wave).split([COS, SIN])[top]
        found[wave] = Frac(amplitude, value.den)
        rest -= amplitude * harmonic(*wave)
    return dict(sorted(found.items()))


@cache
def _integral(power: int, mode: int, is_sine: bool) -> Poly:
    """Return an antiderivative of theta^power times a harmonic, found by parts."""
    theta = Poly.variable(THETA)
    if mode == 0:
        return theta ** (power + 1) / (power + 1)
    primitive = theta**power * harmonic(mode, not is_sine)
    if power:
        primitive -= _integral(power - 1, mode, not is_sine) * power
    return primitive / (-mode if is_sine else mode)


@cache
def _monomial_integral(cos: int, sin: int, power: int) -> Poly:
    waves = fourier(Frac.variable(COS) ** cos * Frac.variable(SIN) ** sin)
    primitive = Frac.sum(amplitude * _integral(power, *wave) for wave, amplitude in waves.items())
    return (primitive - after_turns(primitive, 0)).num


def integrate(value: Frac) -> Frac:
    """Return the integral from 0 to theta."""
    parts = on_circle(value).num.split([COS, SIN, THETA]).items()
    return Frac(balanced_sum([ZERO, *(part * _monomial_integral(*powers) for powers, part in parts)]), value.den)


def on_circle(value: Frac) -> Frac:
    """Reduce by cos^2 + sin^2 = 1, faster than `CIRCLE.reduce` does. The denominator must hold no cosine."""
    return Frac(value.num % CIRCLE.relations[0], value.den) if COS in value.num.ring.members else value


def turned(value: Frac) -> Frac:
    """Return the derivative by theta, with the powers of theta itself treated as constants."""
    return value.derivative(SIN) * Frac.variable(COS) - value.derivative(COS) * Frac.variable(SIN)


def after_turns(value: Frac, turns: int) -> Frac:
    return value.substitute({THETA: Frac.variable(PI) * (2 * turns), COS: Frac.of(1), SIN: Frac.of(0)})


def harmonic_to_sympy(wave: Harmonic) -> sp.Expr:
    return (sp.sin if wave[1] else sp.cos)(wave[0] * ANGLE)
