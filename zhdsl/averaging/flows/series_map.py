"""A return map whose terms are computed directly. Its drift is then the logarithm of the map."""

from abc import abstractmethod
from math import factorial

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.averaging.flows.chart import Chart
from zhdsl.averaging.flows.composition import Coefficients
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.averaging.setup.lie_series import LieSeries
from zhdsl.runtime import progress


class SeriesMap(ReturnMap):
    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self.model = chart.model
        self.domain = chart.expander.domain
        self._image: list[Coefficients] = [[]]
        self._lie_series = LieSeries(self._logarithm, self._derivatives)

    @abstractmethod
    def image(self, order: int) -> list[Coefficients]:
        """Return the unknowns after one period, through this order."""

    def term(self, order: int) -> list[Frac]:
        if len(self._image[0]) <= order:
            self._image = self.image(order)
        return [entry[order] for entry in self._image]

    def leading_form(self, order: int) -> list[Frac]:
        return self.term(order)

    def drift(self, order: int) -> list[Frac]:
        return [entry / self.period for entry in self._lie_series.iterate(1, order)]

    def _logarithm(self, order: int) -> list[Frac]:
        """Return the period times g_k, which is what the rest of the Lie series leaves of f_k."""
        parts = [self.term(order)]
        progress.report(f"the drift, order {order}")
        parts += [[-entry / factorial(m) for entry in self._lie_series.iterate(m, order)] for m in range(2, order + 1)]
        return self._sum(parts)

    def _derivatives(self, terms: list[tuple[list[Frac], int, list[Frac]]]) -> list[Frac]:
        return self._sum([matrices.apply(matrices.jacobian(h, self.unknowns), g) for h, _, g in terms])

    def _sum(self, vectors: list[list[Frac]]) -> list[Frac]:
        return [self.chart.reduce(Frac.sum(column)) for column in zip(*vectors, strict=True)]
