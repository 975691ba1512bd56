"""Taylor series in time with ball coefficients, that carry their derivatives by the starting point."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from flint import acb, acb_mat, acb_series, arb, arb_mat, arb_series, ctx

from zhdsl.runtime.exclusive import COMPUTING

Ball = Any
BallSeries = Any

# FLINT cuts every series at this length. It is far above the orders in use, and costs nothing where it is not reached.
_LONGEST_SERIES = 1000
SINGULAR = "the field may be singular near the orbit"


class NotProved(Exception):
    """A proof fails, for the reason in the message."""


@dataclass(frozen=True)
class Numbers:
    ball: Any
    series: Any
    matrix: Any
    unit: Ball
    """It holds every number of modulus at most 1."""
    float: Callable[[Ball], Any]
    """This gives a Python number near a ball."""


REAL = Numbers(arb, arb_series, arb_mat, arb(0, 1), float)
COMPLEX = Numbers(acb, acb_series, acb_mat, acb(arb(0, 1), arb(0, 1)), complex)


@contextmanager
def working(bits: int) -> Iterator[None]:
    """Compute with this precision. FLINT keeps it for the whole process, so other threads must wait."""
    with COMPUTING, ctx.workprec(bits):
        cap, ctx.cap = ctx.cap, _LONGEST_SERIES
        try:
            yield
        finally:
            ctx.cap = cap


def coefficients(series: BallSeries, length: int) -> list[Ball]:
    """Return the first coefficients of a series. FLINT would give an exact 0 for one that it has not computed."""
    if length > series.prec:
        raise IndexError(f"a series of {series.prec} terms has no coefficient of power {length - 1}")
    return [series[power] for power in range(length)]


class Jet:
    __slots__ = ("slopes", "value")

    def __init__(self, value: BallSeries, slopes: Sequence[BallSeries] = ()) -> None:
        """A jet that is given no `slopes` does not depend on the starting point."""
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

    def __truediv__(self, other: Jet) -> Jet:
        return self * other.inverse()

    @property
    def start(self) -> Ball:
        """The value at the time around which the series is taken."""
        return coefficients(self.value, 1)[0]

    def inverse(self) -> Jet:
        value = 1 / self.value
        square = -value * value
        return Jet(value, [slope * square for slope in self.slopes])

    def applied(self, function: Callable[[BallSeries], BallSeries], derivative: Callable[..., BallSeries]) -> Jet:
        """Return a function of this jet. Its derivative is given in terms of the argument and the value."""
        value = function(self.value)
        rate = derivative(self.value, value) if self.slopes else None
        return Jet(value, [slope * rate for slope in self.slopes])

    def composed(self, taylor: Sequence[Ball]) -> Jet:
        """Return a function of this jet, given the function's Taylor coefficients at `start`.

        The derivatives need one coefficient more than the jet has terms.
        """
        kind, length = type(self.value), self.value.prec
        tail = kind([0, *self.value.coeffs()[1:]], prec=length)
        value = derivative = kind([], prec=length)
        for k in reversed(range(length)):
            value, derivative = value * tail + taylor[k], derivative * tail + taylor[k + 1] * (k + 1)
        # A product of series may claim more terms than its factors have, if one of them begins with 0.
        value, derivative = (kind(s.coeffs(), prec=length) for s in (value, derivative))
        return Jet(value, [slope * derivative for slope in self.slopes])
