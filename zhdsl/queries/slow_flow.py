"""`slow_flow(k)` and `frequency(k)`: the drift of the unknowns and the rate of returning, in real time.

The drift g gives the unknowns as a flow in theta. Let time pass at the rate tau along it. Over a turn of length s, the
time is then the sum of s^(n+1)/(n+1)! times the n-th derivative of tau along g. That must be the true return time,
which fixes tau order by order. The slow flow is g/tau: followed for one return time, it gives the return map.
"""

from __future__ import annotations

import sympy as sp

from zhdsl.algebra.arithmetic import series
from zhdsl.algebra.arithmetic.auxiliary import PI
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.averaging.return_map import ReturnMap


class SlowTime:
    """These are series with `length` terms in eps, or in its root."""

    def __init__(self, return_map: ReturnMap, length: int) -> None:
        self.return_map, self.length = return_map, length
        self._reduce = return_map.domain.reduce
        # The highest order comes first, since it brings the lower ones with it.
        orders = [return_map.drift(k) for k in range(length - 1, 0, -1)][::-1]
        still = [Frac.of(0) for _ in return_map.unknowns]
        self.drift = [series.from_coefficients(column) for column in zip(still, *orders, strict=True)]

    def return_time(self, length: int) -> Frac:
        """Return the time in which theta grows by one period, which is negative if theta runs backwards."""
        start = list(map(Frac.variable, self.return_map.unknowns))
        return series.truncate(self.return_map.orbit(start, length - 1, self._reduce).period, length)

    def time_over(self, turn: Frac, rate: Frac) -> Frac:
        """Return the time that passes at this rate while theta changes by `turn`."""
        total = term = rate * turn
        for n in range(2, self.length + 1):
            slopes = zip(self.drift, map(term.derivative, self.return_map.unknowns), strict=True)
            term = self._reduce(Frac.sum(series.product(g, slope, self.length) for g, slope in slopes) * turn / n)
            total += term
        return total

    def rate(self, length: int) -> Frac:
        """Return this many terms of tau."""
        period, time, rate = self.return_map.period, self.return_time(length), Frac.of(0)
        for _ in range(length):
            rate = self._reduce(series.truncate(rate + (time - self.time_over(period, rate)) / period, length))
        return rate

    def reciprocal(self, value: Frac) -> Frac:
        return self._reduce(series.power(value, -1, self.length))

    def written(self, value: Frac) -> sp.Expr:
        size = self.return_map.model.eps_power
        parts = self._reduce(value)
        return sp.Add(*(size(k) * to_sympy(Frac(c, parts.den)) for k, c in parts.num.coefficients(EPS).items()))


def slow_flow(return_map: ReturnMap, power: int) -> list[sp.Expr]:
    """Return the rates of the unknowns through eps^power."""
    time = SlowTime(return_map, power * return_map.model.root + 1)
    # The drift has no term of order 0, so the last term of tau is not needed.
    speed = time.reciprocal(time.rate(time.length - 1))
    return [time.written(series.product(g, speed, time.length)) for g in time.drift]


def frequency(return_map: ReturnMap, power: int) -> sp.Expr:
    """Return 2 pi over the time from a point of the section to the next crossing, through eps^power."""
    time = SlowTime(return_map, power * return_map.model.root + 1)
    sign, circle = return_map.domain.sign(return_map.frequency), Frac.variable(PI) * 2
    if sign == 1:
        return time.written(circle * time.reciprocal(time.return_time(time.length)))
    # Where theta runs backwards, the next crossing is one period of theta earlier.
    rate = time.rate(time.length)
    ahead, behind = (circle * time.reciprocal(time.time_over(return_map.period * way, rate)) for way in (1, -1))
    if sign == -1:
        return time.written(behind)
    return time.written((ahead + behind) / 2) + sp.sign(to_sympy(return_map.frequency)) * time.written(
        (ahead - behind) / 2
    )
