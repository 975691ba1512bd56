"""The original system in floats, seen in the scaled coordinates where its cycles have size 1.

As in every series, `eps` here is the root of the user's eps in which the scale is whole.
"""

from __future__ import annotations

import numpy as np
import sympy as sp

from ..algebra.fraction import Frac
from ..algebra.kernels import KERNELS, PI, is_transcendental_number, to_sympy
from ..algebra.matrices import Reduce
from ..algebra.notation import in_words
from ..algebra.points import AlgebraicPoint, to_rational
from ..algebra.polynomial import variables_of
from ..algebra.series import EPS
from ..averaging.trigonometry import COS, SIN
from ..errors import ZhError
from .integration import Array, Field
from .query import Query

_DIGITS = 40


def numerical_sheet(query: Query) -> AlgebraicPoint:
    """The values of everything that the original system and its frame hold."""
    domain, averaging = query.domain, query.analysis.averaging
    frame, parameters = averaging.frame, sorted(averaging.model.parameters())
    names = variables_of(domain.reduce(Frac.variable(name)) for name in parameters)
    names |= variables_of([frame.frequency, *(entry for row in frame.basis for entry in row)])
    if missing := [name for name in domain.free(names) if name not in KERNELS]:
        example = query.example_values(missing, default=0)
        raise ZhError(
            f"{in_words(missing)} {'has' if len(missing) == 1 else 'have'} no value",
            f"the original system needs a number for every parameter; add `{example}` after `with`",
        )
    return query.sheet(names | domain.branch.tower.numbers)


def floats(values: list[Frac], eps: float, angles: Array = 0.0) -> Array:
    """Series in eps, cos(theta) and sin(theta) at given angles: one row for each angle."""
    at = {EPS: eps, COS: np.cos(angles), SIN: np.sin(angles), PI: np.pi}
    at |= {name: float(KERNELS[name].expression) for name in variables_of(values) if is_transcendental_number(name)}
    columns = [value.num.evaluate(at, float) / value.den.evaluate(at, float) + 0 * at[COS] for value in values]
    return np.stack(columns, axis=-1)


class NumericalSystem:
    def __init__(self, query: Query, sheet: AlgebraicPoint) -> None:
        averaging = query.analysis.averaging
        close = {name: Frac.of(to_rational(ball.mid())) for name, ball in sheet.balls(200).items()}
        number: Reduce = lambda value: query.domain.reduce(value).substitute(close)  # noqa: E731
        model, preparation = averaging.model, averaging.preparation(1)
        self.basis = np.array([floats([number(entry) for entry in row], 0) for row in averaging.frame.basis])
        self.weights = np.array(preparation.weights + [min(preparation.weights)] * len(averaging.frame.hyperbolic))
        axis = dict.fromkeys(preparation.names, Frac.of(0))
        self._centre = [number(entry.substitute(axis)) for entry in preparation.position]
        self._origin = floats(self._centre, 0)
        # The user's names are replaced before any code is generated.
        offsets, eps = sp.symbols(f"d:{len(self.basis)}", cls=sp.Dummy), sp.Dummy("e")
        at = {sp.Symbol(name): to_sympy(number(Frac.variable(name))).evalf(_DIGITS) for name in model.parameters()}
        start = [to_sympy(entry).subs(sp.Symbol(EPS), 0).evalf(_DIGITS) for entry in self._centre]
        at |= {sp.Symbol(name): x + d for name, x, d in zip(model.variables, start, offsets, strict=True)}
        sides = [side.xreplace(at | {sp.Symbol(EPS): eps**model.root}) for side in model.field()]
        if self._origin.any():
            # Multiplied out, the field does not lose digits to cancellation near the equilibrium.
            sides = [sp.expand(side) if side.is_polynomial(*offsets) else side for side in sides]
        entries = [*sides, *(side.diff(d) for side in sides for d in offsets)]
        self._function = sp.lambdify([eps, *offsets], [entry.evalf(17) for entry in entries], "math", docstring_limit=0)

    def matrix(self, eps: float) -> Array:
        return self.basis * eps ** self.weights.astype(float)

    def to_original(self, scaled: Array, eps: float) -> Array:
        return floats(self._centre, eps) + scaled @ self.matrix(eps).T

    def resolution(self, eps: float) -> Array:
        """How far each original variable moves when the scaled coordinates move by 1."""
        return np.abs(self.matrix(eps)).sum(axis=1)

    def to_scaled(self, original: Array, eps: float) -> Array:
        return (original - floats(self._centre, eps)) @ np.linalg.inv(self.matrix(eps)).T

    def field(self, eps: float) -> Field:
        matrix, size = self.matrix(eps), len(self.basis)
        inverse, drift = np.linalg.inv(matrix), floats(self._centre, eps) - self._origin

        def field(point: Array) -> tuple[Array, Array]:
            values = np.array(self._function(eps, *(drift + matrix @ point).tolist()), dtype=float)
            return inverse @ values[:size], inverse @ values[size:].reshape(size, size) @ matrix

        return field
