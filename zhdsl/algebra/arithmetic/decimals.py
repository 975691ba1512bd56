"""Decimal approximations in which every digit counts: no threshold decides what is small.

A number is a `float` or `complex` where it fits one, and otherwise mpmath's, whose exponent has no limit.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import mpmath
from flint import acb, acb_mat, arb, ctx, fmpq_poly

Number = Any
Enclosure = Callable[[int], Sequence[Sequence[arb | acb]]]
"""Given a precision in bits, an enclosure returns balls around the entries of a square matrix."""

# A float has 53 bits, and three more keep its rounding right.
_ACCURATE_BITS = 56
# Each precision is four times the last, so that the failed attempts cost less than the one that succeeds.
_PRECISIONS = (96, 384, 1536, 6144)
# This lies a little inside the range of a float, which is about 2e-308 to 2e308.
_FLOAT_RANGE = 1e-300, 1e300


def fitted(number: Number) -> Number:
    """Return an mpmath number as a Python float or complex, unless that would overflow or underflow."""
    if all(not part or _FLOAT_RANGE[0] < abs(part) < _FLOAT_RANGE[1] for part in (number.real, number.imag)):
        return complex(number) if isinstance(number, mpmath.mpc) else float(number)
    return number


def _midpoint(ball: arb) -> mpmath.mpf:
    mantissa, exponent = ball.mid().man_exp()
    return mpmath.mpf((int(mantissa), int(exponent)))


def real_decimal(ball: arb) -> Number:
    return fitted(_midpoint(ball))


def complex_decimal(ball: acb) -> Number:
    return fitted(mpmath.mpc(_midpoint(ball.real), _midpoint(ball.imag)))


def agreed(coarse: arb, fine: arb) -> arb:
    """Return `fine` if the values computed at two precisions agree.

    Otherwise they are only rounding errors, and the result is 0.
    """
    return fine if abs(coarse.mid() - fine.mid()) * 2**_ACCURATE_BITS < abs(fine.mid()) else arb(0)


def eigenvalues(matrix: Enclosure) -> list[acb]:
    """Return all eigenvalues, each as often as it occurs.

    The real and the imaginary part are each accurate, however small.

    >>> [complex(z) for z in eigenvalues(lambda bits: [[arb(0), arb(-4)], [arb(1), arb(0)]])]
    [-2j, 2j]
    """
    for bits in _PRECISIONS[:-2]:
        if (found := _isolated(matrix(bits), bits)) is not None:
            return _in_order(found)
    # Balls cannot show that an eigenvalue is multiple, or that a part of it is exactly 0.
    coarse, fine = (_approximate(matrix(bits), bits) for bits in _PRECISIONS[-2:])
    found = []
    with ctx.workprec(_PRECISIONS[-1]):
        for value in fine:
            _, nearest = min((abs(other - value).mid(), i) for i, other in enumerate(coarse))
            found.append(acb(agreed(coarse[nearest].real, value.real), agreed(coarse[nearest].imag, value.imag)))
    return _in_order(found)


def roots(poly: fmpq_poly) -> list[acb]:
    """Return the roots of an irreducible polynomial, as the eigenvalues of its companion matrix."""
    leading, *rest = reversed(poly.coeffs())
    shift = [[int(j == i) for j in range(len(rest))] for i in range(len(rest) - 1)]

    def companion(bits: int) -> list[list[arb]]:
        with ctx.workprec(bits):
            return [[arb(entry) for entry in row] for row in ([-c / leading for c in rest], *shift)]

    return eigenvalues(companion)


def _in_order(found: list[acb]) -> list[acb]:
    """Sort by the rounded real part, since the real parts of a conjugate pair may differ in the last digits."""
    return sorted(found, key=lambda z: (mpmath.mpf(mpmath.nstr(_midpoint(z.real), 12)), _midpoint(z.imag)))


def _isolated(matrix: Sequence[Sequence[arb | acb]], bits: int) -> list[acb] | None:
    """Return disjoint balls around the eigenvalues, or None unless this precision gives every part accurately."""
    is_real = all(acb(entry).imag.is_zero() for row in matrix for entry in row)
    with ctx.workprec(bits):
        try:
            balls = acb_mat(matrix).charpoly().roots(maxprec=2 * bits)
        except ValueError:
            return None
        found = []
        for ball in balls:
            # The conjugate of a root is a root, so one that is alone near its own mirror image is real.
            alone = sum(ball.conjugate().overlaps(other) for other in balls) == 1
            found.append(acb(ball.real) if is_real and alone and ball.imag.contains(0) else ball)
    parts = [part for root in found for part in (root.real, root.imag)]
    return found if all(part.is_zero() or part.rel_accuracy_bits() >= _ACCURATE_BITS for part in parts) else None


def _approximate(matrix: Sequence[Sequence[arb | acb]], bits: int) -> list[acb]:
    with ctx.workprec(bits):
        return list(acb_mat(matrix).mid().eig(algorithm="approx"))
