"""The user's system in floats and in the user's own variables, with at most one parameter left to vary.

>>> x, y, a = sp.symbols("x y a")
>>> system = System(Model("s", ("x", "y"), (y, -a * sp.sin(x))), {}, "a")
>>> system.rate(2.0)(0.0, np.array([np.pi / 2, 3.0])), system.angles
([3.0, -2.0], [0])
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from typing import Any, Protocol

import numpy as np
import sympy as sp

from zhdsl.algebra.notation import text
from zhdsl.averaging.classes import phase_of
from zhdsl.averaging.model import TIME, Model
from zhdsl.averaging.switching import is_met, smooth_piece, switching_functions
from zhdsl.errors import ZhError
from zhdsl.orbits.field import Array, Piece, Surface, VectorField
from zhdsl.orbits.plain_check import PlainSystem

Compiled = Callable[..., list[Any]]
UNDEFINED = (ArithmeticError, ValueError, TypeError)
"""A field raises one of these where it is not real and finite."""


class SmoothField(Protocol):
    """This is all that collocation asks of a system. The last index of `points` is that of the variable."""

    def period(self, value: float) -> float | None: ...

    def velocities(self, times: Array, points: Array, value: float) -> Array: ...

    def slopes(self, times: Array, points: Array, value: float) -> Array: ...


class System:
    """Every method takes the `value` of the parameter that varies, and ignores it if there is none."""

    def __init__(self, model: Model, values: Mapping[str, sp.Expr], parameter: str | None = None) -> None:
        self.model = model
        self.dimension = len(model.variables)
        self._values = {sp.Symbol(name): value for name, value in values.items()}
        self._sides = [side.xreplace(self._values) for side in model.field()]
        if any(side.has(sp.zoo, sp.nan, sp.I) for side in self._sides):
            raise ZhError("the system is not defined at these values", "choose values at which it is real and finite")
        self._conditions = [condition.xreplace(self._values) for condition in model.conditions]
        self._levels = switching_functions([*self._sides, *self._conditions])
        self.phase = phase_of(model, self._sides)
        self._parameter = sp.Symbol(parameter) if parameter else sp.Dummy()
        self._time = TIME if model.is_forced else sp.Dummy()
        self._variables = [sp.Symbol(name) for name in model.variables]
        self._rates = cache(lambda signs: self._compile(self._piece(signs)))
        self._with_slopes = cache(lambda signs: self._compile([*self._piece(signs), *self._derivatives(signs)]))

    @property
    def is_smooth(self) -> bool:
        return not self._levels

    @property
    def initial(self) -> list[Array]:
        """The start of the modeller's own solution, if one is stated."""
        stated = dict(self.model.initial)
        return [np.array([float(stated.get(name, 0)) for name in self.model.variables])] if stated else []

    @cached_property
    def angles(self) -> list[int]:
        """The numbers of the variables in which the field has the period 2 pi."""

        def is_angle(x: sp.Symbol) -> bool:
            waves = {wave for side in self._sides for wave in side.atoms(sp.sin, sp.cos) if wave.has(x)}
            whole = {wave: sp.Dummy() for wave in waves if wave.args[0].diff(x).is_Integer}
            return bool(whole) and not any(side.xreplace(whole).has(x) for side in self._sides)

        return [i for i, x in enumerate(self._variables) if is_angle(x)]

    def _compile(self, expressions: Sequence[sp.Expr], modules: Sequence[str] = ("math",)) -> Compiled:
        # The user's names are replaced before any code is generated.
        own = [self._parameter, self._time, *self._variables]
        names = dict(zip(own, sp.symbols(f"a:{len(own)}", cls=sp.Dummy), strict=True))
        entries = [expression.xreplace(names).evalf(17) for expression in expressions]
        return sp.lambdify(list(names.values()), entries, list(modules), cse=True, docstring_limit=0)

    def _piece(self, signs: tuple[int, ...]) -> list[sp.Expr]:
        known = dict(zip(self._levels, signs, strict=True))
        place = " and ".join(f"{text(level)} {'>' if sign > 0 else '<'} 0" for level, sign in known.items())
        self.model.check_zones([is_met(condition, known) for condition in self._conditions], f"where {place}")
        return [smooth_piece(side, known) for side in self._sides]

    def _derivatives(self, signs: tuple[int, ...]) -> list[sp.Expr]:
        return [side.diff(x) for side in self._piece(signs) for x in self._variables]

    @cached_property
    def _period(self) -> Compiled | None:
        return None if self.phase.period is None else self._compile([self.phase.period])

    def period(self, value: float) -> float | None:
        """Return the period of the forcing, or None if there is no forcing."""
        return None if self._period is None else float(self._period(float(value), *[0.0] * (self.dimension + 1))[0])

    @cached_property
    def _on_arrays(self) -> tuple[Compiled, Compiled]:
        modules = ("scipy", "numpy")
        return self._compile(self._piece(()), modules), self._compile(self._derivatives(()), modules)

    def velocities(self, times: Array, points: Array, value: float) -> Array:
        return _evaluated(self._on_arrays[0], times, points, value)

    def slopes(self, times: Array, points: Array, value: float) -> Array:
        return _evaluated(self._on_arrays[1], times, points, value).reshape(*points.shape, self.dimension)

    @cached_property
    def _all_levels(self) -> Compiled:
        return self._compile(self._levels)

    def levels(self, points: Array, value: float) -> Array:
        """Return the switching functions that do not depend on the time, at many points."""
        fixed = [level for level in self._levels if not level.has(self._time)]
        return _evaluated(self._compile(fixed, ("scipy", "numpy")), 0.0, points, value)

    def rate(self, value: float) -> Callable[[float, Array], list[float]]:
        """Return the velocity as a function of the time and one point. This is the fastest way to it."""
        value = float(value)
        if self.is_smooth:
            smooth = self._rates(())
            return lambda time, point: smooth(value, time, *point.tolist())

        def switching(time: float, point: Array) -> list[float]:
            arguments = value, time, *point.tolist()
            return self._rates(tuple([1 if h >= 0 else -1 for h in self._all_levels(*arguments)]))(*arguments)

        return switching

    @cached_property
    def _gradients(self) -> dict[str, Compiled]:
        by = (self._time, *self._variables)
        return {text(level): self._compile([level, *map(level.diff, by)]) for level in self._levels}

    def field(self, value: float) -> VectorField:
        size, value = self.dimension, float(value)

        def piece(signs: tuple[int, ...]) -> Piece:
            function = self._with_slopes(signs)

            def at(time: float, point: Array) -> tuple[Array, Array]:
                entries = np.array(function(value, float(time), *point.tolist()), dtype=float)
                return entries[:size], entries[size:].reshape(size, size)

            return at

        def surface(name: str, function: Compiled) -> Surface:
            def gradient(time: float, point: Array) -> tuple[float, Array]:
                entries = function(value, float(time), *point.tolist())
                return entries[1], np.array(entries[2:], dtype=float)

            return Surface(name, lambda time, point: function(value, float(time), *point.tolist())[0], gradient)

        surfaces = [surface(*item) for item in self._gradients.items()]
        return VectorField(piece, self.phase, surfaces, holds_time=self.phase.period is not None)

    def plain(self, value: float) -> PlainSystem:
        """Return the system as the user wrote it, for a check that shares nothing with the search."""
        at = {self._parameter: sp.Float(value, 17)}
        return PlainSystem(self.model, {name: given.xreplace(at) for name, given in self._values.items()} | at)


def _evaluated(function: Compiled, times: Array, points: Array, value: float) -> Array:
    entries = function(np.float64(value), times, *(points[..., i] for i in range(points.shape[-1])))
    found = np.empty((*points.shape[:-1], len(entries)))
    for i, entry in enumerate(entries):
        found[..., i] = entry
    return found
