"""Auxiliary variables: whatever is not a rational function, such as a radical, pi or sin(1), is a variable to FLINT.

Its name starts with `_`, which no script can write, and carries its own meaning wherever it goes.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeGuard

import sympy as sp

from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.arithmetic.signs import Sign


class Auxiliary(str):
    """An auxiliary is the name of a variable that stands for `expression`."""

    expression: sp.Expr
    relation: Poly | None = None
    """An algebraic expression is a root of this polynomial. For any other expression it is None."""
    conditions: tuple[Sign, ...] = ()
    """These inequalities single the expression out among the real roots of its relation."""

    def __new__(cls, name: str, expression: sp.Expr) -> Auxiliary:
        auxiliary = super().__new__(cls, name)
        auxiliary.expression = expression
        return auxiliary

    def __getnewargs__(self) -> Any:
        return str(self), self.expression


PI = Auxiliary("_pi", sp.pi)


def auxiliaries(names: Iterable[str]) -> frozenset[Auxiliary]:
    """Return the names that stand for an expression, such as a radical or pi."""
    return frozenset(name for name in names if isinstance(name, Auxiliary))


def plain_names(names: Iterable[str]) -> frozenset[str]:
    """Return the names that are not auxiliary."""
    return frozenset(name for name in names if not isinstance(name, Auxiliary))


def is_transcendental_number(name: str) -> TypeGuard[Auxiliary]:
    """Return whether the variable stands for a constant of which no polynomial relation is known."""
    return isinstance(name, Auxiliary) and name.relation is None and not name.expression.free_symbols


def is_transcendental_function(name: str) -> TypeGuard[Auxiliary]:
    """Return whether the variable stands for a function of the parameters, such as exp(a), that is not algebraic."""
    return isinstance(name, Auxiliary) and name.relation is None and bool(name.expression.free_symbols)


def transcendental_numbers(names: Iterable[str]) -> frozenset[Auxiliary]:
    return frozenset(filter(is_transcendental_number, names))


def symbols_inside(names: Iterable[str]) -> set[str]:
    """Return the symbols that the auxiliary variables among `names` depend on."""
    return {symbol.name for name in auxiliaries(names) for symbol in name.expression.free_symbols}
