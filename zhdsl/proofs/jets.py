"""Taylor series in theta with ball coefficients, that carry their derivatives by the starting point."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from flint import acb, acb_mat, acb_series, arb, arb_mat, arb_series, ctx

Ball = Any
Series = Any


class NotProved(Exception):
    """For the reason in its message."""


@dataclass(frozen=True)
class Numbers:
    ball: Any
    series: Any
    matrix: Any
    unit: Ball
    """It holds every number of modulus at most 1."""


REAL = Numbers(arb, arb_series, arb_mat, arb(0, 1))
COMPLEX = Numbers(acb, acb_series, acb_mat, acb(arb(0, 1), arb(0, 1)))


@contextmanager
def working(bits: int) -> Iterator[None]:
    """FLINT keeps its precision and its greatest length of a series globally."""
    cap, ctx.cap = ctx.cap, 100
    try:
        with ctx.workprec(bits):
            yield
    finally:
        ctx.cap = cap


class Jet:
    __slots__ = ("slopes", "value")

    def __init__(self, value: Series, slopes: Sequence[Series] = ()) -> None:
        """No `slopes` means that they are all 0."""
        self.value = value
        self.slopes = slopes

    def __add__(self, other: Jet | Ball) -> Jet:
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.slopes)
        if self.slopes and other.slopes:
            return Jet(self.value + other.value, [a + b for a, b in zip(self.slopes, other.slopes, strict=True)])
        return Jet(self.value + other.value, self.slopes or other.slopes)

    def __mul__(self, other: Jet | Ball) -> Jet:
        if not isinstance(other, Jet):
            return Jet(self.value * other, [slope * other for slope in self.slopes])
        u, v = self.value, other.value
        if self.slopes and other.slopes:
            return Jet(u * v, [a * v + b * u for a, b in zip(self.slopes, other.slopes, strict=True)])
        return Jet(u * v, [a * v for a in self.slopes] or [b * u for b in other.slopes])

    def __sub__(self, other: Jet) -> Jet:
        return self + other * -1

    def inverse(self) -> Jet:
        value = 1 / self.value
        square = -value * value
        return Jet(value, [slope * square for slope in self.slopes])

    def composed(self, taylor: Sequence[Ball]) -> Jet:
        """A function of it, given that function's Taylor coefficients at its constant term: one more than it has."""
        kind, length = type(self.value), self.value.prec
        tail = kind([0, *self.value.coeffs()[1:]], prec=length)
        value = derivative = kind([], prec=length)
        for k in reversed(range(length)):
            value, derivative = value * tail + taylor[k], derivative * tail + taylor[k + 1] * (k + 1)
        # A product of series may claim more terms than its factors have, if one of them begins with 0.
        value, derivative = (kind(s.coeffs(), prec=length) for s in (value, derivative))
        return Jet(value, [slope * derivative for slope in self.slopes])
