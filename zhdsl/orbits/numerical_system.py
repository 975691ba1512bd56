"""The original system in floats, seen in the scaled coordinates where its cycles have size 1.

As in every series, `eps` here is the root of the user's eps in which the scale is whole.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, cached_property

import numpy as np
import sympy as sp

from zhdsl.algebra.arithmetic.balls import to_rational
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.notation import text
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.averaging.model import TIME
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.averaging.switching import smooth_piece, switching_functions
from zhdsl.orbits.field import Array, Field, Piece, Surface
from zhdsl.orbits.series_in_floats import floats

_DIGITS = 40


class NumericalSystem:
    def __init__(self, return_map: ReturnMap, domain: Domain, values: AlgebraicPoint) -> None:
        self._domain = domain
        self._close = {name: Frac.of(to_rational(ball.mid())) for name, ball in values.balls(200).items()}
        model, weights, time = return_map.model, return_map.weights, return_map.time
        self.basis = np.array([floats(list(map(self.number, row)), 0) for row in return_map.change.basis])
        self.weights = np.array(weights + [min(weights)] * len(return_map.removed))
        self.direction = float(np.sign(floats([self.number(return_map.frequency)], 0)[0]))
        self._centre = list(map(self.number, return_map.moving_centre()))
        self._origin = floats(self._centre, 0)
        # The user's names are replaced before any code is generated.
        self._eps, self._time = sp.Dummy("e"), sp.Dummy("t")
        self._offsets = sp.symbols(f"d:{len(self.basis)}", cls=sp.Dummy)
        self._at = {sp.Symbol(n): to_sympy(self.number(Frac.variable(n))).evalf(_DIGITS) for n in model.parameters()}
        start = [to_sympy(entry).subs(sp.Symbol(EPS), 0).evalf(_DIGITS) for entry in self._centre]
        self._at |= {sp.Symbol(name): x + d for name, x, d in zip(model.variables, start, self._offsets, strict=True)}
        self._at |= {sp.Symbol(EPS): self._eps**model.root} | ({TIME: self._time} if time else {})
        self._period = time.period.xreplace(self._at) if time else None
        self._stated, self._is_piecewise = model.field(), model.is_piecewise
        levels = {f: f.xreplace(self._at) for f in switching_functions(self._stated)} if model.is_piecewise else {}
        self._fixed = {f: int(sp.sign(level)) for f, level in levels.items() if level.is_number}
        self._levels = {f: level for f, level in levels.items() if not level.is_number}
        self._compiled_piece = cache(self._compile_piece)

    def number(self, value: Frac) -> Frac:
        """With close rationals for the parameters."""
        return self._domain.reduce(value).substitute(self._close)

    @property
    def is_smooth(self) -> bool:
        return not self._levels

    def period(self, eps: float) -> float | None:
        """Of the solutions, if the system is forced."""
        return None if self._period is None else abs(float(self._period.xreplace({self._eps: eps})))

    def matrix(self, eps: float) -> Array:
        return self.basis * eps ** self.weights.astype(float)

    def to_original(self, scaled: Array, eps: float) -> Array:
        return floats(self._centre, eps) + scaled @ self.matrix(eps).T

    def resolution(self, eps: float) -> Array:
        """How far each original variable moves when the scaled coordinates move by 1."""
        return np.abs(self.matrix(eps)).sum(axis=1)

    def to_scaled(self, original: Array, eps: float) -> Array:
        return (original - floats(self._centre, eps)) @ np.linalg.inv(self.matrix(eps)).T

    def to_section(self, scaled: Array) -> Array:
        """On the section of an autonomous system the second coordinate is 0, and is left out."""
        return np.delete(scaled, 1, axis=-1) if self._period is None else scaled

    def _compile(self, expressions: Sequence[sp.Expr], module: str = "math") -> Callable[..., list[Array]]:
        entries = [expression.evalf(17) for expression in expressions]
        return sp.lambdify([self._eps, self._time, *self._offsets], entries, module, docstring_limit=0)

    def _sides(self, signs: Sequence[int]) -> list[sp.Expr]:
        known = self._fixed | dict(zip(self._levels, signs, strict=True))
        sides = [
            (smooth_piece(side, known) if self._is_piecewise else side).xreplace(self._at) for side in self._stated
        ]
        if not self._origin.any():
            return sides
        # Multiplied out, the field does not lose digits to cancellation near the equilibrium.
        return [sp.expand(side) if side.is_polynomial(*self._offsets) else side for side in sides]

    def _compile_piece(self, signs: Sequence[int]) -> Callable[..., list[Array]]:
        sides = self._sides(signs)
        return self._compile([*sides, *(side.diff(d) for side in sides for d in self._offsets)])

    @cached_property
    def _compiled_levels(self) -> dict[str, Callable[..., list[Array]]]:
        """Each with its derivatives, by time first."""
        by = (self._time, *self._offsets)
        return {text(f): self._compile([level, *map(level.diff, by)]) for f, level in self._levels.items()}

    @cached_property
    def _on_arrays(self) -> Callable[..., list[Array]]:
        return self._compile(self._sides(()), "numpy")

    def velocities(self, eps: float) -> Callable[[float, Array], Array]:
        """Of a smooth field, at a time and at many points at once, one in each column."""
        matrix = self.matrix(eps)
        inverse, drift = np.linalg.inv(matrix), floats(self._centre, eps) - self._origin

        def at(time: float, points: Array) -> Array:
            sides = self._on_arrays(eps, time, *(drift[:, None] + matrix @ points))
            return inverse @ np.array(np.broadcast_arrays(*sides, points[0])[:-1])

        return at

    def field(self, eps: float) -> Field:
        matrix, size = self.matrix(eps), len(self.basis)
        inverse, drift = np.linalg.inv(matrix), floats(self._centre, eps) - self._origin

        def evaluated(function: Callable[..., list[Array]], time: float, point: Array) -> Array:
            return np.array(function(eps, time, *(drift + matrix @ point).tolist()), dtype=float)

        def piece(signs: tuple[int, ...]) -> Piece:
            function = self._compiled_piece(signs)

            def at(time: float, point: Array) -> tuple[Array, Array]:
                values = evaluated(function, time, point)
                return inverse @ values[:size], inverse @ values[size:].reshape(size, size) @ matrix

            return at

        def surface(name: str, function: Callable[..., list[Array]]) -> Surface:
            def gradient(time: float, point: Array) -> tuple[float, Array]:
                values = evaluated(function, time, point)
                return values[1], values[2:] @ matrix

            return Surface(name, lambda time, point: evaluated(function, time, point)[0], gradient)

        return Field(piece, [surface(*item) for item in self._compiled_levels.items()], self.period(eps))

    def equilibria(self, eps: float, reach: float) -> list[Array]:
        """Those that Newton's method finds from the axis of the rotation, within `reach` in the scaled coordinates."""
        if self._period is not None:
            return []
        field = self.field(eps)
        starts = np.random.default_rng(0).uniform(-reach, reach, (60, len(self.basis)))
        starts[0] = 0
        starts[:, :2] = 0
        nudges = np.random.default_rng(0).uniform(-1e-12, 1e-12, (12, len(self.basis)))
        found: list[Array] = []
        for point in starts:
            with suppress(np.linalg.LinAlgError, ArithmeticError, ValueError, TypeError), np.errstate(all="ignore"):
                for _ in range(30):
                    velocity, slope = field(point)
                    point = point - np.linalg.solve(slope, velocity)
                is_new = all(np.abs(point - other).max() > 1e-3 * reach for other in found)
                # On a switching surface, the field of one side may vanish where that of the other does not.
                is_still = all(np.abs(field(point + step)[0]).max() < 1e-10 for step in nudges)
                if is_still and np.abs(point).max() < 1.5 * reach and is_new:
                    found.append(point)
        return [self.to_original(point, eps) for point in found]
