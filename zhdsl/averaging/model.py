"""A differential system as its user states it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from ..algebra.series import EPS
from ..errors import ZhError
from ..family import Family

RADIUS, HEIGHT, THETA = "R", "_v", "theta"
"""The rotating pair is (RADIUS, HEIGHT): on the half-plane HEIGHT = 0, the first is the polar radius."""
SQUARE = "_rho"
"""The square of the radius."""


def slow_names(dimension: int) -> list[str]:
    return [f"X{i}" for i in range(3, dimension + 1)]


@dataclass(frozen=True)
class Coordinates:
    names: tuple[str, ...]
    expressions: tuple[sp.Expr, ...]
    """Each old variable in terms of `names`."""


@dataclass(frozen=True)
class Model:
    name: str
    variables: tuple[str, ...]
    equations: tuple[sp.Expr, ...] | Family
    perturbation: tuple[tuple[str, sp.Expr], ...] = ()
    equilibrium: tuple[sp.Expr, ...] | None = None
    coordinates: Coordinates | None = None
    scale: tuple[int, ...] = (1,)
    """The power of eps in each new coordinate; one entry stands for all."""

    @cached_property
    def _expansions(self) -> dict[sp.Symbol, sp.Expr]:
        """Each perturbed parameter in full. In its own expansion, a name stands for its value at eps = 0."""
        stated = {sp.Symbol(name): value for name, value in self.perturbation}

        def resolve(symbol: sp.Symbol, path: tuple[sp.Symbol, ...]) -> sp.Expr:
            if symbol in path:
                raise ZhError(f"the perturbation of {symbol} goes round in a circle", "expand in new names, such as a0")
            inner = (stated[symbol].free_symbols & stated.keys()) - {symbol}
            return stated[symbol].xreplace({other: resolve(other, (*path, symbol)) for other in inner})

        return {symbol: resolve(symbol, ()) for symbol in stated}

    def perturbed(self, expression: sp.Expr) -> sp.Expr:
        return expression.xreplace(self._expansions) if self.perturbation else expression

    def bare_field(self, order: int | None = None) -> tuple[sp.Expr, ...]:
        """The right-hand sides. Of a generic family, only the terms that reach `order`."""
        if not isinstance(self.equations, Family):
            return self.equations
        symbols, (x1, x2), b = sp.symbols(self.variables), sp.symbols(self.variables[:2]), sp.Symbol("b")
        terms = [[-b * x2], [b * x1], *([] for _ in self.variables[2:])]
        monomials: dict[tuple[int, ...], tuple[sp.Expr, ...]] = {}
        for name, component, powers in self.equations.terms(order):
            if powers not in monomials:
                monomials[powers] = tuple(x**e for x, e in zip((sp.Symbol(EPS), *symbols), powers, strict=True) if e)
            terms[component].append(sp.Mul(sp.Symbol(name), *monomials[powers]))
        return tuple(sp.Add(*row) for row in terms)

    def field(self, order: int | None = None) -> tuple[sp.Expr, ...]:
        return tuple(map(self.perturbed, self.bare_field(order)))

    def parameters(self, order: int | None = None) -> frozenset[str]:
        """The parameters of the perturbed system and of its coordinates."""
        others = [*(self.equilibrium or ()), *(self.coordinates.expressions if self.coordinates else ())]
        if isinstance(self.equations, Family):
            own = [sp.Symbol("b"), *(sp.Symbol(name) for name, _, _ in self.equations.terms(order))]
        else:
            own = list(self.equations)
        names = {symbol.name for expression in (*own, *others) for symbol in self.perturbed(expression).free_symbols}
        return frozenset(names.difference(self.variables, [EPS], self.coordinates.names if self.coordinates else ()))
