"""A return map whose terms are computed directly. Its drift is then the logarithm of the map.

The flow of g over the period T is the Lie series z + T g + T^2 (g . grad) g / 2 + ... Its term of order k holds g_k
once, and otherwise only lower orders.
"""

from abc import abstractmethod
from math import factorial

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.averaging.flows.chart import Chart
from zhdsl.averaging.flows.composition import Series
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.runtime import progress


class SeriesMap(ReturnMap):
    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self.model = chart.model
        self.domain = chart.expander.domain
        self._image: list[Series] = [[]]
        self._iterates: dict[tuple[int, int], list[Frac]] = {}

    @abstractmethod
    def image(self, order: int) -> list[Series]:
        """Of the unknowns, after one period."""

    def term(self, order: int) -> list[Frac]:
        if len(self._image[0]) <= order:
            self._image = self.image(order)
        return [entry[order] for entry in self._image]

    def leading_form(self, order: int) -> list[Frac]:
        return self.term(order)

    def drift(self, order: int) -> list[Frac]:
        return [entry / self.period for entry in self._iterate(1, order)]

    def _iterate(self, times: int, k: int) -> list[Frac]:
        """The eps^k term of (T g . grad)^times, applied to the unknowns."""
        if (times, k) not in self._iterates:
            if times == 1:
                parts = [self.term(k)]
                progress.report(f"the drift, order {k}")
                parts += [[-entry / factorial(m) for entry in self._iterate(m, k)] for m in range(2, k + 1)]
            else:
                slopes = {i: matrices.jacobian(self._iterate(times - 1, i), self.unknowns) for i in range(times - 1, k)}
                parts = [matrices.apply(slope, self._iterate(1, k - i)) for i, slope in slopes.items()]
            self._iterates[times, k] = [self.chart.reduce(Frac.sum(column)) for column in zip(*parts, strict=True)]
        return self._iterates[times, k]

    def moving_centre(self) -> list[Frac]:
        return self.chart.position([Frac.of(0)], max(self.chart.weights) + 2)
