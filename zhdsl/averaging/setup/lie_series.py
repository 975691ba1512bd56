"""The Lie series of a field g = eps g_1 + eps^2 g_2 + ...: its flow over the time T is the sum of T^m L^m z / m!.

Here L is the derivative g . grad along the field, and z stands for the coordinates. The engine sums this series to get
the return map from the drift. A map that is computed directly solves it for the drift instead, which works because the
term of order k holds g_k once, and otherwise only lower orders. For z' = eps z^2:

>>> import sympy as sp
>>> z = sp.Symbol("z")
>>> series = LieSeries(lambda k: z**2 * int(k == 1), lambda terms: sum(h.diff(z) * g for h, _, g in terms))
>>> series.iterate(3, 3)
6*z**4
"""

from collections.abc import Callable
from typing import Generic, TypeVar

Vector = TypeVar("Vector")


class LieSeries(Generic[Vector]):
    def __init__(
        self, field: Callable[[int], Vector], derivatives: Callable[[list[tuple[Vector, int, Vector]]], Vector]
    ) -> None:
        """`field` gives g_k. `derivatives` sums (g . grad) h over triples of h, the order of h, and g."""
        self._field = field
        self._derivatives = derivatives
        self._iterates: dict[tuple[int, int], Vector] = {}

    def iterate(self, times: int, order: int) -> Vector:
        """Return the term of this order in L^times z. Each L raises the order by at least 1."""
        if (times, order) not in self._iterates:
            if times == 1:
                found = self._field(order)
            else:
                lower = range(times - 1, order)
                found = self._derivatives([(self.iterate(times - 1, i), i, self.iterate(1, order - i)) for i in lower])
            self._iterates[times, order] = found
        return self._iterates[times, order]
