"""Rational functions in lowest terms."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from flint import fmpq

from zhdsl.algebra.arithmetic.polynomial import ONE, Poly, Ring, balanced_sum


class Frac:
    """A fraction is an immutable quotient of polynomials. Its denominator is monic, and is `ONE` if constant."""

    __slots__ = ("den", "num")

    def __init__(self, num: Poly, den: Poly = ONE) -> None:
        if den is not ONE:
            if not den:
                raise ZeroDivisionError
            if not den.is_constant:
                common = num.gcd(den)
                if not common.is_constant:
                    num = num / common
                    den = den / common
            if den.value != 1:
                num = num / den.value
                den = den / den.value
        self.num = num
        self.den = ONE if den.is_constant else den

    @staticmethod
    def of(value: Any) -> Frac:
        if isinstance(value, Frac):
            return value
        return Frac(value if isinstance(value, Poly) else Poly.constant(value))

    @staticmethod
    def variable(name: str) -> Frac:
        return Frac(Poly.variable(name))

    @staticmethod
    def sum(terms: Iterable[Frac]) -> Frac:
        return balanced_sum([Frac.of(0), *terms])

    def __add__(self, other: Any) -> Frac:
        other = Frac.of(other)
        if not self.num or not other.num:
            return self if self.num else other
        if self.den is other.den:
            return Frac(self.num + other.num, self.den)
        common = self.den.gcd(other.den)
        mine = self.den / common
        theirs = other.den / common
        return Frac(self.num * theirs + other.num * mine, self.den * theirs)

    def __sub__(self, other: Any) -> Frac:
        return self + -Frac.of(other)

    def __mul__(self, other: Any) -> Frac:
        other = Frac.of(other)
        if not self.num or not other.num:
            return other if self.num else self
        den = other.den if self.den is ONE else self.den if other.den is ONE else self.den * other.den
        return Frac(self.num * other.num, den)

    def __truediv__(self, other: Any) -> Frac:
        other = Frac.of(other)
        return Frac(self.num * other.den, self.den * other.num)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Frac:
        return Frac(-self.num, self.den) if self.num else self

    def __pow__(self, power: int) -> Frac:
        if power < 0:
            return Frac(self.den**-power, self.num**-power)
        return Frac(self.num**power, ONE if self.den is ONE else self.den**power)

    def __bool__(self) -> bool:
        return bool(self.num)

    def __len__(self) -> int:
        return len(self.num) + len(self.den) - 1

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Frac) and self.num == other.num and self.den == other.den

    def __hash__(self) -> int:
        return hash((self.num, self.den))

    def __reduce__(self) -> Any:
        return Frac, (self.num, self.den)

    def __repr__(self) -> str:
        return repr(self.num) if self.den is ONE else f"({self.num})/({self.den})"

    @property
    def variables(self) -> frozenset[str]:
        return self.num.variables if self.den is ONE else self.num.variables | self.den.variables

    @property
    def is_constant(self) -> bool:
        return self.den is ONE and self.num.is_constant

    @property
    def value(self) -> fmpq:
        return self.num.value

    def compact(self) -> Frac:
        return Frac(self.num.compact(), self.den.compact())

    def within(self, ring: Ring) -> Frac:
        """Return the same function in `ring`, widened if need be. Arithmetic inside one ring converts nothing."""
        if not self.variables <= ring.members:
            ring = Ring.of(ring.members | self.variables)
        return Frac(Poly(ring.embed(self.num), ring), ONE if self.den is ONE else Poly(ring.embed(self.den), ring))

    def derivative(self, name: str) -> Frac:
        if name not in self.den.variables:
            return Frac(self.num.derivative(name), self.den)
        return Frac(self.num.derivative(name) * self.den - self.num * self.den.derivative(name), self.den**2)

    def substitute(self, values: Mapping[str, Frac]) -> Frac:
        """Put `values` in the place of variables. No value may contain a variable that is itself replaced."""
        if values.keys().isdisjoint(self.variables):
            return self
        top = _substitute(self.num, values)
        return top if self.den is ONE else top / _substitute(self.den, values)


def _substitute(poly: Poly, values: Mapping[str, Frac]) -> Frac:
    """Put the values into a polynomial by Horner's rule, with the denominators cleared so that no gcd is needed."""
    names = sorted(name for name in poly.variables if name in values)
    poly = poly.at({name: values[name].value for name in names if values[name].is_constant})
    den = ONE
    for name in names:
        if name in poly.variables:
            value = values[name]
            parts = poly.coefficients(name)
            poly = parts[max(parts)]
            scale = ONE
            for power in reversed(range(max(parts))):
                poly = poly * value.num
                scale = scale * value.den
                if power in parts:
                    poly += parts[power] * scale
            den *= scale
    return Frac(poly, den)
