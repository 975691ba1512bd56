"""Truncated power series in `eps`: rational functions whose denominator is free of `eps`.

`length` is always the number of terms kept: eps^0 to eps^(length - 1).

>>> power(Frac.of(1) - Frac.variable(EPS), -1, 3)
eps^2 + eps + 1
"""

from collections.abc import Callable, Iterable, Mapping

from flint import fmpq

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import ONE, Poly

EPS = "eps"


def truncate(series: Frac, length: int) -> Frac:
    return Frac(series.num.truncate(EPS, length), series.den)


def coefficient(series: Frac, power: int) -> Frac:
    return Frac(series.num.coefficient(EPS, power), series.den)


def shift(series: Frac, power: int) -> Frac:
    """The series times eps^power. A negative power must divide it."""
    if not power or not series:
        return series
    monomial = Poly.variable(EPS) ** abs(power)
    return Frac(series.num * monomial if power > 0 else series.num / monomial, series.den)


def from_coefficients(coefficients: Iterable[Frac]) -> Frac:
    return Frac.sum(shift(term, power) for power, term in enumerate(coefficients))


def product(left: Frac, right: Frac, length: int) -> Frac:
    return Frac(
        (left.num * right.num).truncate(EPS, length), ONE if left.den is right.den is ONE else left.den * right.den
    )


def taylor(tail: Frac, coefficient_at: Callable[[int], Frac], length: int) -> Frac:
    """The sum of coefficient_at(i) * tail^i, for a series `tail` with no constant term."""
    total = coefficient_at(0)
    term = Frac.of(1)
    for i in range(1, length):
        term = product(term, tail, length)
        if not term:
            break
        total += coefficient_at(i) * term
    return total


def binomial(tail: Frac, exponent: fmpq, length: int) -> Frac:
    """(1 + tail)^exponent, for a series `tail` with no constant term."""
    coefficients = [fmpq(1)]
    for i in range(1, length):
        coefficients.append(coefficients[-1] * (exponent - i + 1) / i)
    return taylor(tail, lambda i: Frac.of(coefficients[i]), length)


def power(series: Frac, exponent: int, length: int) -> Frac:
    if exponent < 0:
        head = coefficient(series, 0)
        return head**exponent * binomial(series / head - 1, fmpq(exponent), length)
    if exponent <= 1:
        return truncate(series, length) if exponent else Frac.of(1)
    half = power(series, exponent // 2, length)
    square = product(half, half, length)
    return product(square, series, length) if exponent % 2 else square


def compose(function: Frac, arguments: Mapping[str, Frac], length: int) -> Frac:
    """`function` with series put for variables, all at once."""
    top = _horner(function.num, arguments, length)
    if function.den is ONE:
        return top
    return product(top, power(_horner(function.den, arguments, length), -1, length), length)


def _horner(poly: Poly, arguments: Mapping[str, Frac], length: int) -> Frac:
    name = min(poly.variables & arguments.keys(), default=None)
    if name is None:
        return Frac(poly.truncate(EPS, length))
    parts = poly.coefficients(name)
    total = Frac.of(0)
    for degree in range(max(parts), -1, -1):
        total = product(total, arguments[name], length)
        if degree in parts:
            total += _horner(parts[degree], arguments, length)
    return total
