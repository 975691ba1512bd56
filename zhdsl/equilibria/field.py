"""A smooth autonomous field in which one parameter varies, with its partial derivatives.

>>> x, y, a = sp.symbols("x y a")
>>> Field(("x", "y"), (a * x - y, x - y**3), "a").derivatives(2)
[{(0, 2): 1}, {(1, 1): -6*y}]
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from zhdsl.averaging.model import Model
from zhdsl.errors import ZhError
from zhdsl.words.family import Family

Partials = list[dict[tuple[int, ...], sp.Expr]]
"""Each component has its derivatives under sorted tuples of indices. Those that are left out are 0."""


@dataclass(frozen=True)
class Field:
    variables: tuple[str, ...]
    sides: tuple[sp.Expr, ...]
    parameter: str

    @staticmethod
    def of(model: Model, parameter: str) -> Field:
        """Return the field of the model, with its perturbation put in. Here eps is a parameter like any other."""
        check_smooth(model)
        return Field(model.variables, model.field(), parameter)

    @property
    def unknowns(self) -> tuple[str, ...]:
        """Derivatives are indexed by these names: the variables, and last the parameter."""
        return (*self.variables, self.parameter)

    @cached_property
    def others(self) -> frozenset[str]:
        """These are the other parameters that occur in the field."""
        return frozenset(symbol.name for side in self.sides for symbol in side.free_symbols).difference(self.unknowns)

    def at(self, values: Mapping[str, sp.Expr]) -> Field:
        """Return the field with these expressions in the place of some other parameters."""
        sides = tuple(substituted(side, values) for side in self.sides)
        if any(side.has(sp.zoo, sp.nan, sp.I) for side in sides):
            raise ZhError("the system is not defined at these values", "choose values at which it is real and finite")
        return replace(self, sides=sides)

    @cached_property
    def _partials(self) -> list[Partials]:
        return [[{(): side} for side in self.sides]]

    def derivatives(self, order: int) -> Partials:
        """Return the partial derivatives of this order. The parameter is differentiated by once at most."""
        symbols = [sp.Symbol(name) for name in self.unknowns]
        while len(self._partials) <= order:
            self._partials.append([_differentiated(component, symbols) for component in self._partials[-1]])
        return self._partials[order]


def substituted(expression: sp.Expr, values: Mapping[str, sp.Expr]) -> sp.Expr:
    return expression.xreplace({sp.Symbol(name): value for name, value in values.items()})


def _differentiated(
    component: dict[tuple[int, ...], sp.Expr], symbols: list[sp.Symbol]
) -> dict[tuple[int, ...], sp.Expr]:
    found = {}
    for key, expression in component.items():
        if len(symbols) - 1 not in key:
            for index in range(max(key, default=0), len(symbols)):
                if (derivative := expression.diff(symbols[index])) != 0:
                    found[*key, index] = derivative
    return found


def check_smooth(model: Model) -> None:
    """Refuse a system that has no Hopf points in the sense of Hopf's theorem."""
    if isinstance(model.equations, Family):
        raise ZhError("a generic family is at its point of bifurcation already", "use this on a system of your own")
    if model.is_forced:
        raise ZhError(
            "a forced system has no Hopf points, because it depends on the time",
            "state the system without its forcing, or ask for `find tori in p`",
        )
    if model.is_piecewise:
        raise ZhError(
            "the search for Hopf points needs a smooth field, and this one switches",
            "state the equations of one zone as a system of their own",
        )
