"""Where the roots of a real polynomial lie, by the Routh-Hurwitz criterion.

The leading minors of the Hurwitz matrix are polynomials in the coefficients, so the answer is a formula in signs and
no root is computed. By Orlando's formula the last but one is the product of the sums of two roots, so a root can reach
the imaginary axis only where one of the last two vanishes (Gantmacher, The Theory of Matrices, vol. 2, ch. XV).

Polynomials are monic, and given by their coefficients, highest first. For (x + 1)^3:

>>> hurwitz_minors([1, 3, 3, 1])
[3, 8, 1]
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb
from typing import Any

from zhdsl.algebra.arithmetic import series
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Reduce, leading_minors
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.signs import FALSE, All, AnyOf, Formula, Sign, negate

_SHIFT = "_d"


def hurwitz_minors(coefficients: Sequence[Any]) -> list[Any]:
    """Return values that are all positive exactly when every root has a negative real part.

    The last is the constant coefficient. The one before it vanishes exactly when two roots sum to zero.
    """
    degree = len(coefficients) - 1
    zero = coefficients[0] * 0
    matrix = [
        [coefficients[2 * j - i + 1] if 0 <= 2 * j - i + 1 <= degree else zero for j in range(degree - 1)]
        for i in range(degree - 1)
    ]
    return [*leading_minors(matrix), coefficients[-1]]


def mirrored(coefficients: Sequence[Any]) -> list[Any]:
    """Return the polynomial whose roots are the negatives of the roots of this one."""
    return [-c if i % 2 else c for i, c in enumerate(coefficients)]


def positive_near_zero(value: Frac, name: str) -> Formula:
    """Return the condition that `value` is positive for all small `name` > 0, which is that its lowest term is."""
    formula: Formula = FALSE
    for _, part in sorted(value.num.coefficients(name).items(), key=lambda item: -item[0]):
        coefficient = Frac(part, value.den)
        formula = AnyOf((Sign(coefficient, ">"), All((Sign(coefficient, "="), formula))))
    return formula


@dataclass(frozen=True)
class RootLocation:
    """These formulas say when all or some roots of a polynomial lie left or right of the imaginary axis."""

    all_left: Formula
    all_right: Formula
    some_left: Formula
    some_right: Formula
    critical: tuple[Frac, ...]
    """The formulas are valid, and keep their truth, while none of these vanishes."""
    is_off_axis: bool
    """This is true if no root can lie on the imaginary axis while none of the critical values vanishes."""


def locate_roots(coefficients: Sequence[Frac], reduce: Reduce) -> RootLocation:
    """Return the conditions under which the roots of a monic polynomial lie on each side of the imaginary axis."""
    left, right = ([reduce(m) for m in hurwitz_minors(c)] for c in (coefficients, mirrored(coefficients)))
    all_left, all_right = (All(tuple(Sign(minor, ">") for minor in minors)) for minors in (left, right))
    if all(left[-2:]):
        return RootLocation(
            all_left, all_right, negate(all_right), negate(all_left), tuple(left[-2:]), is_off_axis=True
        )
    # A root has a positive real part exactly when it still has one after a small enough move to the left.
    moved = [[reduce(m) for m in hurwitz_minors(_moved_left(c))] for c in (mirrored(coefficients), coefficients)]
    some_left, some_right = (negate(All(tuple(positive_near_zero(m, _SHIFT) for m in minors))) for minors in moved)
    lowest = [Frac(m.num.coefficient(_SHIFT, m.num.valuation(_SHIFT)), m.den) for minors in moved for m in minors if m]
    return RootLocation(FALSE, FALSE, some_left, some_right, tuple(lowest), is_off_axis=False)


def locate_roots_of_series(coefficients: Sequence[Frac], reduce: Reduce, length: int) -> RootLocation:
    """Locate the roots for small eps > 0, when the coefficients are series that are known to `length` terms.

    A minor has the sign of its first term that does not vanish. One that is negative shows a root to the right,
    since all minors are at least 0 while no root is there.
    """

    def first_term(minor: Frac) -> Frac:
        known = reduce(series.truncate(minor, length))
        return series.coefficient(known, known.num.valuation(EPS))

    left, right = ([first_term(m) for m in hurwitz_minors(c)] for c in (coefficients, mirrored(coefficients)))
    return location_by_minors(left, right)


def location_by_minors(left: Sequence[Frac], right: Sequence[Frac]) -> RootLocation:
    """Locate the roots from values with the signs of the Hurwitz minors of a polynomial and of its mirror image."""
    all_left, all_right = (All(tuple(Sign(minor, ">") for minor in minors)) for minors in (left, right))
    some_right, some_left = (AnyOf(tuple(Sign(minor, "<") for minor in minors)) for minors in (left, right))
    return RootLocation(all_left, all_right, some_left, some_right, tuple(left), is_off_axis=all(left))


def _moved_left(coefficients: Sequence[Frac]) -> list[Frac]:
    degree = len(coefficients) - 1
    step = Frac.variable(_SHIFT)
    return [
        Frac.sum(coefficients[i] * comb(degree - i, k - i) * step ** (k - i) for i in range(k + 1))
        for k in range(degree + 1)
    ]


def together(parts: Sequence[RootLocation]) -> RootLocation:
    """Locate the roots of a product of polynomials, given the location of the roots of each factor."""
    return RootLocation(
        all_left=All(tuple(part.all_left for part in parts)),
        all_right=All(tuple(part.all_right for part in parts)),
        some_left=AnyOf(tuple(part.some_left for part in parts)),
        some_right=AnyOf(tuple(part.some_right for part in parts)),
        critical=tuple(value for part in parts for value in part.critical),
        is_off_axis=all(part.is_off_axis for part in parts),
    )
