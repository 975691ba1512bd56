"""The original system in floats, seen in the scaled coordinates where its cycles have size 1.

As in every series, `eps` here is the root of the user's eps in which the scale is whole.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
import sympy as sp

from zhdsl.algebra.arithmetic.balls import to_rational
from zhdsl.algebra.arithmetic.conversion import from_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.notation import text
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.averaging.model import TIME, Model
from zhdsl.averaging.phase import Phase
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.averaging.switching import INSIDE, SWITCHES, settled, smooth_piece, switching_functions
from zhdsl.orbits.field import Array, NoOrbit, Piece, Surface, Timetable, VectorField
from zhdsl.orbits.plain_check import PlainSystem
from zhdsl.orbits.series_in_floats import floats

# Constants are kept to this many digits until the field is multiplied out, so that 17 are left after terms cancel.
_DIGITS, _BITS = 40, 200
# The length of a stretch that is a smaller share of the period than this has fewer than 7 digits in floats.
_SHORTEST_STRETCH = 1e-9
# Eps is a float, and so is wrong by about a hundredth of this share.
_NEAR_A_SWITCH = 1e-14


def _with_settled_switches(model: Model, domain: Domain) -> Model:
    """Return the model with those switches decided whose thresholds the parameters meet exactly."""
    if not any(side.has(*SWITCHES) for side in model.field()):
        return model
    exact = {sp.Symbol(name): to_sympy(value) for name, value in domain.solved.items()}

    def vanishes(level: sp.Expr) -> bool:
        level = model.perturbed(level).xreplace(exact)
        return not level.has(*SWITCHES) and domain.vanishes(from_sympy(level))

    return replace(model, equations=tuple(settled(side, vanishes) for side in model.bare_field()))


class NumericalSystem:
    def __init__(self, return_map: ReturnMap, domain: Domain, values: AlgebraicPoint) -> None:
        self._domain = domain
        self._close = {name: Frac.of(to_rational(ball.mid())) for name, ball in values.balls(_BITS).items()}
        self._model = model = _with_settled_switches(return_map.model, domain)
        coordinates = return_map.coordinates
        self.dimension = len(model.variables)
        self.direction = float(np.sign(floats([self.number(return_map.frequency)], 0)[0]))
        """This is the sign of theta'."""
        self.angle_of_return = float(to_sympy(return_map.period))
        # The user's names are replaced before any code is generated.
        self._eps, self._time = sp.Dummy("e"), sp.Dummy("t")
        self._offsets = sp.symbols(f"d:{self.dimension}", cls=sp.Dummy)
        parameters = coordinates.parameters.union(map(sp.Symbol, model.parameters()))
        self._values = {p: to_sympy(self.number(Frac.variable(p.name))).evalf(_DIGITS) for p in parameters}
        in_root = self._values | {sp.Symbol(EPS): self._eps}
        self._matrix = coordinates.matrix.xreplace(in_root)
        origin = sp.Matrix(coordinates.origin).xreplace(in_root)
        self._start = origin.subs(self._eps, 0).evalf(_DIGITS)
        self._drift = origin - self._start
        self._at = {TIME: self._time} | self._values | {sp.Symbol(EPS): self._eps**model.root}
        self._at |= {sp.Symbol(n): x + d for n, x, d in zip(model.variables, self._start, self._offsets, strict=True)}
        self._phase = return_map.phase.at(self._at)
        self._stated = model.field()
        self._holds_time = TIME not in self._values and any(TIME in side.free_symbols for side in self._stated)
        levels = {f: f.xreplace(self._at) for f in switching_functions(self._stated)}
        self._fixed = {f: int(sp.sign(level)) for f, level in levels.items() if level.is_number}
        self._levels = {f: level for f, level in levels.items() if level.has(*self._offsets)}
        self._timed = {f: level for f, level in levels.items() if f not in self._fixed and f not in self._levels}
        self._compiled_piece = cache(self._compile_piece)
        self._frame = cache(self._frame_at)

    def number(self, value: Frac) -> Frac:
        """Return a function of the parameters, with close rationals put in for them."""
        return self._domain.reduce(value).substitute(self._close)

    @property
    def is_smooth(self) -> bool:
        return not self._levels and not self._timed

    def plain(self, eps: float) -> PlainSystem:
        """Return the system as the user wrote it, at the same values."""
        return PlainSystem(self._model, self._values | {sp.Symbol(EPS): sp.Float(eps, _DIGITS) ** self._model.root})

    def phase(self, eps: float) -> Phase:
        return self._phase.at({self._eps: sp.Float(eps, _DIGITS)})

    def _frame_at(self, eps: float) -> tuple[Array, Array]:
        """Return how far the origin has drifted since eps = 0, and the matrix of the scaled coordinates."""
        at = {self._eps: sp.Float(eps, _DIGITS)}
        drift, matrix = (np.array(part.xreplace(at).evalf(_DIGITS), float) for part in (self._drift, self._matrix))
        return drift.ravel(), matrix

    def matrix(self, eps: float) -> Array:
        return self._frame(eps)[1]

    def origin(self, eps: float) -> Array:
        return np.array(self._start, float).ravel() + self._frame(eps)[0]

    def to_original(self, scaled: Array, eps: float) -> Array:
        return self.origin(eps) + scaled @ self.matrix(eps).T

    def resolution(self, eps: float) -> Array:
        """Return how far each original variable moves when the scaled coordinates move by 1."""
        return np.abs(self.matrix(eps)).sum(axis=1)

    def to_scaled(self, original: Array, eps: float) -> Array:
        return (original - self.origin(eps)) @ np.linalg.inv(self.matrix(eps)).T

    def to_section(self, scaled: Array) -> Array:
        """Return the states of points on the section. The last index is that of the coordinate."""
        return np.stack(self._phase.state(list(np.moveaxis(scaled, -1, 0))), axis=-1)

    def _compile(self, expressions: Sequence[sp.Expr], module: str = "math") -> Callable[..., list[Array]]:
        entries = [expression.evalf(17) for expression in expressions]
        # `evalf` does not reach into the argument of a function.
        entries = [
            entry.replace(lambda node: isinstance(node, sp.CRootOf), lambda root: root.evalf(_DIGITS))
            for entry in entries
        ]
        return sp.lambdify([self._eps, self._time, *self._offsets], entries, module, docstring_limit=0)

    def _sides(self, signs: Sequence[int]) -> list[sp.Expr]:
        known = self._fixed | dict(zip([*self._timed, *self._levels], signs, strict=True))
        sides = [smooth_piece(side, known).xreplace(self._at) for side in self._stated]
        if self._start.is_zero_matrix:
            return sides
        # Multiplied out, the field does not lose digits to cancellation near the equilibrium.
        return [sp.expand(side) if side.is_polynomial(*self._offsets) else side for side in sides]

    def _compile_piece(self, signs: Sequence[int]) -> Callable[..., list[Array]]:
        sides = self._sides(signs)
        return self._compile([*sides, *(side.diff(d) for side in sides for d in self._offsets)])

    @cached_property
    def _compiled_levels(self) -> dict[str, Callable[..., list[Array]]]:
        """The level of each surface, followed by its derivatives by the time and by the variables."""
        by = (self._time, *self._offsets)
        return {text(f): self._compile([level, *map(level.diff, by)]) for f, level in self._levels.items()}

    @cached_property
    def _on_arrays(self) -> Callable[..., list[Array]]:
        return self._compile(self._sides(()), "numpy")

    def velocities(self, eps: float) -> Callable[[float, Array], Array]:
        """Return a smooth field as a function of the time and of many points at once, one in each column."""
        drift, matrix = self._frame(eps)
        inverse = np.linalg.inv(matrix)

        def at(time: float, points: Array) -> Array:
            sides = self._on_arrays(eps, time, *(drift[:, None] + matrix @ points))
            return inverse @ np.array(np.broadcast_arrays(*sides, points[0])[:-1])

        return at

    def _timetable(self, phase: Phase, eps: float) -> Timetable:
        """The signs are read with many digits, since a short pulse rises very little above 0."""
        if not self._timed:
            return Timetable()
        ends = [*phase.switches, phase.period or sp.oo]
        signs = []
        for start, end in pairwise([sp.S.Zero, *ends]):
            if end - start < _SHORTEST_STRETCH * ends[-1] < sp.oo:
                raise NoOrbit("two switching times are too close together for double precision")
            at = {self._eps: sp.Float(eps, _DIGITS), self._time: (start + (end - start) * INSIDE).evalf(_DIGITS)}
            heights = [level.xreplace(at).evalf(_DIGITS) for level in self._timed.values()]
            pairs = zip(heights, self._timed.values(), strict=True)
            if any(abs(height) < _NEAR_A_SWITCH * abs(eps) and not level.has(self._time) for height, level in pairs):
                raise NoOrbit("this eps lies on a switch of the field, where floats cannot tell the side")
            signs.append(tuple(1 if height >= 0 else -1 for height in heights))
        return Timetable(list(map(float, ends)), signs)

    def field(self, eps: float) -> VectorField:
        (drift, matrix), size, phase = self._frame(eps), self.dimension, self.phase(eps)
        inverse = np.linalg.inv(matrix)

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

        surfaces = [surface(*item) for item in self._compiled_levels.items()]
        return VectorField(piece, phase, surfaces, self._timetable(phase, eps), self._holds_time)

    def equilibria(self, eps: float, reach: float) -> list[Array]:
        """Return the equilibria that Newton's method finds from the axis, within `reach` in the scaled coordinates."""
        if self._holds_time:
            return []
        field = self.field(eps)
        starts = np.random.default_rng(0).uniform(-reach, reach, (60, self.dimension))
        starts[0] = 0
        starts[:, :2] = 0
        nudges = np.random.default_rng(0).uniform(-1e-12, 1e-12, (12, self.dimension))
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
