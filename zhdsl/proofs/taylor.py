"""The Taylor series of a solution, and of its derivative by the starting point, with ball coefficients.

>>> from zhdsl.proofs.jets import REAL, working
>>> class Square:
...     numbers = REAL
...     def along(self, clock):
...         return lambda state: [state[0] * state[0]]
>>> with working(53):
...     solution = Solution(Square(), arb(0), [arb(2)], 3)
...     [int(float(c)) for c in solution.coefficients[0]], [int(float(m[0, 0])) for m in solution.variations()]
([2, 4, 8, 16], [1, 4, 12, 32])
"""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from flint import arb

from zhdsl.algebra.arithmetic.balls import identity
from zhdsl.algebra.arithmetic.krawczyk import BallMatrix
from zhdsl.proofs.jets import Ball, BallSeries, Jet, Numbers, coefficients


class AnalyticField(Protocol):
    numbers: Numbers

    def along(self, clock: BallSeries) -> Callable[[Sequence[Jet]], list[Jet]]:
        """Return the rates as a function of the state, while the independent variable is this series.

        That function raises NotProved wherever the field may fail to be analytic.
        """


class Solution:
    """This is the series of every solution that is in the box `start` at a time in the ball `time`."""

    def __init__(self, field: AnalyticField, time: arb, start: Sequence[Ball], order: int) -> None:
        self._numbers, self._order = field.numbers, order
        kind = field.numbers.series
        self._rates = field.along(kind([time, 1], prec=order + 1))
        # Each round of Picard's iteration gains one term.
        self._series = [kind([x], prec=1) for x in start]
        for length in range(1, order + 1):
            rates, zero = self._rates(list(map(Jet, self._series))), kind([], prec=length)
            self._series = [(rate.value + zero).integral() + x for x, rate in zip(start, rates, strict=True)]
        self.coefficients = [coefficients(series, order + 1) for series in self._series]
        """For each component, these are the coefficients of the powers 0 to `order`."""

    def variations(self) -> list[BallMatrix]:
        """Return the coefficients of the derivative V by the start, from V' = A V with A the field's Jacobian."""
        kind, matrix, length, size = self._numbers.series, self._numbers.matrix, self._order, len(self._series)
        zero, one = kind([], prec=length), kind([1], prec=length)
        seeds = [Jet(x + zero, [one if i == j else zero for j in range(size)]) for i, x in enumerate(self._series)]
        entries = [coefficients(slope, length) for rate in self._rates(seeds) for slope in rate.slopes or [zero] * size]
        jacobians = [matrix(size, size, list(column)) for column in zip(*entries, strict=True)]
        found = [matrix(identity(size))]
        for k in range(length):
            products = [jacobians[j] * found[k - j] for j in range(k + 1)]
            found.append(sum(products[1:], products[0]) / (k + 1))
        return found


def summed(terms: Sequence[Any], step: arb) -> Any:
    """Return the polynomial with these coefficients, which are balls or matrices of them, by Horner's rule."""
    total = terms[-1]
    for term in reversed(terms[:-1]):
        total = total * step + term
    return total
