"""The one map between the method's scaled coordinates and the user's variables.

Every shift, scale and removed direction is in it. Whatever is shown of an orbit goes through it, and so do the fields
that are integrated. As in every series, `eps` here is the root of the user's eps in which the scale is whole.

>>> eps, u = sp.symbols("eps u")
>>> moved = Coordinates(("x",), (3 * eps,), sp.ImmutableMatrix([[2]]), sp.ImmutableMatrix([[sp.S.Half]]), (2,))
>>> moved.position([u])
[2*eps**2*u + 3*eps]
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from zhdsl.algebra.arithmetic.series import EPS

_EPS = sp.Symbol(EPS)


@dataclass(frozen=True)
class Coordinates:
    """The user's variables are origin + basis * (each scaled coordinate, times eps to its weight), exactly."""

    variables: tuple[str, ...]
    origin: tuple[sp.Expr, ...]
    basis: sp.ImmutableMatrix
    inverse: sp.ImmutableMatrix
    weights: tuple[int, ...]
    root: int = 1
    """The user's eps is this power of the one here."""
    names: tuple[str, ...] = ()
    """These are the names of the new coordinates, if the user or the method has fixed them."""
    is_recentred: bool = False
    """This says whether the method moved the origin away from the point that the user gave."""

    @property
    def matrix(self) -> sp.Matrix:
        """The derivative of the user's variables by the scaled coordinates."""
        return self.basis * sp.diag(*(_EPS**weight for weight in self.weights))

    @property
    def parameters(self) -> set[sp.Symbol]:
        return set().union(self.basis.free_symbols, *(entry.free_symbols for entry in self.origin)) - {_EPS}

    def position(self, scaled: Sequence[sp.Expr]) -> list[sp.Expr]:
        """Return the user's variables at a point that is given by its scaled coordinates."""
        return list(sp.Matrix(self.origin) + self.matrix * sp.Matrix(scaled))

    def scaled(self) -> list[sp.Expr]:
        """Return each scaled coordinate as a function of the user's variables."""
        offsets = sp.Matrix(list(map(sp.Symbol, self.variables))) - sp.Matrix(self.origin)
        return [entry / _EPS**weight for entry, weight in zip(self.inverse * offsets, self.weights, strict=True)]

    def speeds(self, sides: Sequence[sp.Expr], scaled: Sequence[sp.Expr]) -> sp.Matrix:
        """Return the field at a point, as the rate of each scaled coordinate times eps to its weight."""
        at = dict(zip(map(sp.Symbol, self.variables), self.position(scaled), strict=True))
        return self.inverse * sp.Matrix([side.xreplace(at) for side in sides])

    def in_users_eps(self, expression: sp.Expr) -> sp.Expr:
        """Write an expression, in which eps stands for its root, as the user would."""
        return expression.xreplace({_EPS: _EPS ** sp.Rational(1, self.root)})
