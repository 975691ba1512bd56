"""The averaged functions of a model on one domain, each computed once."""

from __future__ import annotations

from collections.abc import Callable
from math import factorial

from ..algebra import series
from ..algebra.domain import Domain
from ..algebra.fraction import Frac
from ..algebra.matrices import Matrix, Reduce
from .engine import Engine
from .frame import find_frame
from .model import RADIUS, Model, slow_names
from .preparation import Preparation
from .standard_form import rates, solution


class Averaging:
    """Vectors are over `unknowns`: R, X3, ..."""

    def __init__(self, model: Model, assumed: Domain, inherited: Matrix | None = None) -> None:
        self.model, self.assumed = model, assumed
        self.frame = frame = find_frame(model, assumed, inherited)
        self.domain = frame.domain
        self.unknowns = [RADIUS, *slow_names(frame.dimension)]
        self._preparation: Preparation | None = None
        self._engine: Engine | None = None
        self._known: dict[tuple[str, int], list[Frac]] = {}

    def preparation(self, order: int) -> Preparation:
        """A preparation to at least this order."""
        if self._preparation is None or self._preparation.order < order:
            self._preparation = Preparation(self.model, self.frame, order)
        return self._preparation

    def _engine_for(self, order: int) -> Engine:
        if self._engine is None or self._engine.order < order:
            preparation = self.preparation(order)
            self._engine = Engine(preparation.terms[:order], preparation.names)
        return self._engine

    def _once(self, name: str, order: int, compute: Callable[[], list[Frac]]) -> list[Frac]:
        if (name, order) not in self._known:
            self._known[name, order] = [self._reduce(component) for component in compute()]
        return self._known[name, order]

    @property
    def _reduce(self) -> Reduce:
        return self.domain.branch.tower.reduce

    def drift(self, order: int) -> list[Frac]:
        """g_k of the autonomous field whose flow for time 2 pi is the return map. The first f_k not 0 is 2 pi g_k."""
        return self._once("g", order, lambda: self._engine_for(order).drift(order))

    def averaged(self, order: int) -> list[Frac]:
        """f_k."""
        return self._once("f", order, lambda: self._engine_for(order).averaged(order))

    def standard_form(self, order: int) -> list[Frac]:
        """F_k."""

        def compute() -> list[Frac]:
            found = rates(self.preparation(order), list(map(Frac.variable, self.unknowns)), order + 1, self._reduce)
            return [series.coefficient(rate, order) for rate in found[:-1]]

        return self._once("F", order, compute)

    def integral(self, order: int) -> list[Frac]:
        """y_k."""

        def compute() -> list[Frac]:
            found = solution(self.preparation(order), list(map(Frac.variable, self.unknowns)), order, self._reduce)
            return [series.coefficient(entry, order) * factorial(order) for entry in found[:-1]]

        return self._once("y", order, compute)
