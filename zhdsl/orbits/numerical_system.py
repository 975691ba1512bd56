"""The original system in floats, seen in the scaled coordinates where its cycles have size 1.

As in every series, `eps` here is the root of the user's eps in which the scale is whole.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np
import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import PI, transcendental_numbers
from zhdsl.algebra.arithmetic.balls import to_rational
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.trigonometry import COS, SIN
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.orbits.integration import Array, Field, NoOrbit, follow

_DIGITS = 40


def floats(values: list[Frac], eps: float, angles: Array = 0.0) -> Array:
    """Series in eps, cos(theta) and sin(theta) at given angles: one row for each angle."""
    at = {EPS: eps, COS: np.cos(angles), SIN: np.sin(angles), PI: np.pi}
    at |= {name: float(name.expression) for name in transcendental_numbers(variables_of(values))}
    columns = [value.num.evaluate(at, float) / value.den.evaluate(at, float) + 0 * at[COS] for value in values]
    return np.stack(columns, axis=-1)


class NumericalSystem:
    def __init__(self, return_map: ReturnMap, domain: Domain, values: AlgebraicPoint) -> None:
        close = {name: Frac.of(to_rational(ball.mid())) for name, ball in values.balls(200).items()}

        def number(value: Frac) -> Frac:
            return domain.reduce(value).substitute(close)

        model, weights = return_map.model, return_map.weights
        self.basis = np.array([floats([number(entry) for entry in row], 0) for row in return_map.change.basis])
        self.weights = np.array(weights + [min(weights)] * len(return_map.transverse))
        self._centre = [number(entry) for entry in return_map.moving_centre()]
        self._origin = floats(self._centre, 0)
        # The user's names are replaced before any code is generated.
        offsets = sp.symbols(f"d:{len(self.basis)}", cls=sp.Dummy)
        eps = sp.Dummy("e")
        at = {sp.Symbol(name): to_sympy(number(Frac.variable(name))).evalf(_DIGITS) for name in model.parameters()}
        start = [to_sympy(entry).subs(sp.Symbol(EPS), 0).evalf(_DIGITS) for entry in self._centre]
        at |= {sp.Symbol(name): x + d for name, x, d in zip(model.variables, start, offsets, strict=True)}
        sides = [side.xreplace(at | {sp.Symbol(EPS): eps**model.root}) for side in model.field()]
        if self._origin.any():
            # Multiplied out, the field does not lose digits to cancellation near the equilibrium.
            sides = [sp.expand(side) if side.is_polynomial(*offsets) else side for side in sides]
        self._sides = [eps, *offsets], [side.evalf(17) for side in sides]
        self._direction = float(np.sign(floats([number(return_map.frequency)], 0)[0]))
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

    @cached_property
    def _on_arrays(self) -> Callable[..., list[Array]]:
        return sp.lambdify(*self._sides, "numpy", docstring_limit=0)

    def turn(self, points: Array, eps: float, samples: int = 2) -> Array:
        """Follows many points of the section once around, and gives each at equal steps of the angle.

        A point of the section has all the scaled coordinates but the second, which is 0.
        """
        matrix = self.matrix(eps)
        inverse, drift = np.linalg.inv(matrix), floats(self._centre, eps) - self._origin

        def position(angle: float, state: Array) -> Array:
            radius, *rest = state.reshape(-1, len(points))
            return np.array([radius * np.cos(angle), radius * np.sin(angle), *rest])

        def rates(angle: float, state: Array) -> Array:
            at = drift[:, None] + matrix @ position(angle, state)
            first, second, *rest = inverse @ np.array(np.broadcast_arrays(*self._on_arrays(eps, *at), at[0])[:-1])
            spin = (second * np.cos(angle) - first * np.sin(angle)) / state[: len(points)]
            if not (spin * self._direction > 0).all():
                raise NoOrbit("the flow does not turn steadily around the axis")
            return (np.array([first * np.cos(angle) + second * np.sin(angle), *rest]) / spin).ravel()

        angles = np.linspace(0, 2 * np.pi * self._direction, samples)
        states = follow(rates, points.T.ravel(), angles)
        return np.array([position(angle, state).T for angle, state in zip(angles, states, strict=True)])

    def section_map(self, eps: float) -> Callable[[Array], Array]:
        return lambda points: self.to_section(self.turn(points, eps)[-1])

    @staticmethod
    def to_section(scaled: Array) -> Array:
        return np.delete(scaled, 1, axis=-1)

    def equilibria(self, eps: float, reach: float) -> list[Array]:
        """Those that Newton's method finds from the axis of the rotation, within `reach` in the scaled coordinates."""
        field = self.field(eps)
        starts = np.random.default_rng(0).uniform(-reach, reach, (60, len(self.basis)))
        starts[0] = 0
        starts[:, :2] = 0
        found: list[Array] = []
        for point in starts:
            with suppress(np.linalg.LinAlgError, ArithmeticError, ValueError, TypeError), np.errstate(all="ignore"):
                for _ in range(30):
                    velocity, slope = field(point)
                    point = point - np.linalg.solve(slope, velocity)
                is_new = all(np.abs(point - other).max() > 1e-3 * reach for other in found)
                if np.abs(field(point)[0]).max() < 1e-11 and np.abs(point).max() < 1.5 * reach and is_new:
                    found.append(point)
        return [self.to_original(point, eps) for point in found]

    def field(self, eps: float) -> Field:
        matrix = self.matrix(eps)
        size = len(self.basis)
        inverse = np.linalg.inv(matrix)
        drift = floats(self._centre, eps) - self._origin

        def field(point: Array) -> tuple[Array, Array]:
            values = np.array(self._function(eps, *(drift + matrix @ point).tolist()), dtype=float)
            return inverse @ values[:size], inverse @ values[size:].reshape(size, size) @ matrix

        return field
