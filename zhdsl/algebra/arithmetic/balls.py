"""Ball arithmetic: a real number as a midpoint and a radius that surely hold it (Johansson's Arb, in FLINT).

Every comparison with a ball that holds 0 is false, so a sign is either proved or unknown.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from flint import arb, arb_mat, fmpq

from zhdsl.algebra.arithmetic.fraction import Frac

BITS = 96


def precisions(start: int = BITS) -> Iterator[int]:
    while True:
        yield start
        start *= 2


def ball_sign(ball: arb) -> int | None:
    return 1 if ball > 0 else -1 if ball < 0 else None


def to_rational(exact: arb) -> fmpq:
    mantissa, exponent = exact.man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def endpoints(ball: arb) -> tuple[fmpq, fmpq]:
    middle = to_rational(ball.mid())
    radius = to_rational(ball.rad())
    return middle - radius, middle + radius


def identity(size: int) -> arb_mat:
    return arb_mat([[int(i == j) for j in range(size)] for i in range(size)])


class _Powers:
    """A ball whose powers are products: Arb's own power of a ball around zero is indeterminate."""

    def __init__(self, ball: arb) -> None:
        self.ball = ball

    def __pow__(self, power: int) -> arb:
        result = self.ball
        for _ in range(power - 1):
            result *= self.ball
        return result

    def __rmul__(self, other: arb) -> arb:
        return other * self.ball


def ball_at(value: Frac, balls: Mapping[str, arb]) -> arb:
    """Return an enclosure of `value` on a box, at the working precision."""
    powers: dict[str, Any] = {name: _Powers(balls[name]) for name in value.variables}
    return value.num.evaluate(powers, arb) / value.den.evaluate(powers, arb)
