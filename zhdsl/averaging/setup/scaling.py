"""From a frame to the field that the engine averages: rescaled, on the centre manifold, with frequency 1.

Each coordinate is its power of eps times a scaled one, so a term of higher degree becomes one of higher order.

>>> from zhdsl.algebra.classification.domain import Domain
>>> from zhdsl.averaging.setup.frame import find_frame
>>> x, y = sp.symbols("x y")
>>> model = Model("s", ("x", "y"), (-y, x + x**3))
>>> ScaledSystem(model, find_frame(model, Domain()), 2).terms
[[0, 0], [0, R^3]]
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import product

import sympy as sp

from zhdsl.algebra.arithmetic import matrices, series
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.notation import text
from zhdsl.averaging.coordinates import Coordinates
from zhdsl.averaging.model import Model, scale_statement
from zhdsl.averaging.setup.centre_manifold import cancel_forcing
from zhdsl.averaging.setup.expansion import Expander
from zhdsl.averaging.setup.frame import Frame, stated_change
from zhdsl.averaging.setup.polar import HEIGHT, RADIUS, slow_names
from zhdsl.errors import ZhError
from zhdsl.runtime import progress

# These are in the order in which papers use them.
_SUGGESTED_POWERS = (1, 2, 3, 0)
_HALF = Fraction(1, 2)
# The powers of eps in the rotating pair and in the slow coordinates.
_USUAL_SCALES: list[tuple[Fraction | int, Fraction | int]] = [(0, 0), (_HALF, _HALF), (1, 1), (_HALF, 1), (1, 2)]
_ANOTHER_QUESTION = (
    "multiply the nonlinear terms by eps if they are small; a small scale asks another question, "
    "about the cycles that shrink to the equilibrium"
)


class ScaledSystem:
    """The system through eps^order in the scaled coordinates `names`."""

    def __init__(self, model: Model, frame: Frame, order: int) -> None:
        self.model = model
        self.frame = frame
        self.order = order
        self.names = [RADIUS, HEIGHT, *slow_names(frame.dimension)]
        self.weights = weights_in(model.weights, frame)
        self.length = order + max(self.weights) + 1
        self._expander = Expander(frame.domain, model.root)
        self._reduce = frame.domain.reduce
        self._field = model.field(order)
        self._centre = self._expander.expand(frame.centre, {}, self.length)
        self._basis = frame.basis
        if model.coordinates:
            self._basis = [self._expander.expand(row, {}, self.length) for row in stated_change(model)[1]]
        self.local = [series.shift(Frac.variable(n), w) for n, w in zip(self.names, self.weights, strict=True)]
        if frame.hyperbolic and 0 in self.weights:
            self._check_linear()
        self.local[frame.dimension :] = [Frac.of(0) for _ in frame.hyperbolic]
        if frame.hyperbolic or self._centre_moves():
            for power in range(1, self.length if frame.hyperbolic else self.weights[0] + 1):
                self._correct(power)

    def _centre_moves(self) -> bool:
        """Return whether the perturbation pushes the centre by as much as the size of the cycles."""
        at_centre = dict(zip(self.model.variables, self._centre, strict=True))
        return any(self._expander.expand(self.model.field(0), at_centre, self.weights[0] + 1))

    def _check_linear(self) -> None:
        """Far from the equilibrium, the centre manifold is known only if the unperturbed system is linear."""
        self.local += [Frac.variable(name) for name in slow_names(len(self.frame.basis))[self.frame.dimension - 2 :]]
        linear = matrices.apply(self.frame.jordan, self.local)
        pairs = zip(self._velocity(self._field, 1), linear, strict=True)
        if any(self._reduce(series.truncate(speed - expected, 1)) for speed, expected in pairs):
            raise ZhError(
                "with hyperbolic directions, `scale 1` needs a system that is linear at eps = 0", _ANOTHER_QUESTION
            )

    @property
    def position(self) -> list[Frac]:
        """The original variables, as series in the scaled coordinates."""
        moved = matrices.apply(self._basis, self.local)
        return [self._reduce(series.truncate(c + m, self.length)) for c, m in zip(self._centre, moved, strict=True)]

    @property
    def shift(self) -> list[Frac]:
        """This is how far the centre of the rotation has moved along each axis of the frame, as series."""
        origin = dict.fromkeys(self.names, Frac.of(0))
        return [entry.substitute(origin) for entry in self.local]

    def _velocity(self, field: Sequence[sp.Expr], length: int) -> list[Frac]:
        """Return the time derivatives of the frame's coordinates, before they are divided by their scale."""
        speeds = self._expander.expand(field, dict(zip(self.model.variables, self.position, strict=True)), length)
        velocity = self._unmix(speeds)
        bend = [[entry - series.coefficient(entry, 0) for entry in row] for row in self._basis]
        for _ in range(length if any(map(any, bend)) else 0):
            dragged = matrices.apply(bend, velocity)
            velocity = self._unmix([series.truncate(a - b, length) for a, b in zip(speeds, dragged, strict=True)])
        return velocity

    def _unmix(self, vector: list[Frac]) -> list[Frac]:
        sums = (Frac.sum(a * b for a, b in zip(row, vector, strict=True) if a) for row in self.frame.inverse)
        return [self._reduce(entry) for entry in sums]

    def _correct(self, power: int) -> None:
        """Keep the rotation centred, and the hyperbolic coordinates on the centre manifold, at one power of eps."""
        frame = self.frame
        velocity = self._velocity(self.model.field(power - max(self.weights)), power + 1)
        steps = [Frac.of(0)] * frame.dimension
        if power <= self.weights[0]:
            origin = dict.fromkeys(self.names, Frac.of(0))
            push = [series.coefficient(entry, power).substitute(origin) / frame.frequency for entry in velocity[:2]]
            steps[:2] = [self._reduce(-push[1]), self._reduce(push[0])]
        if frame.hyperbolic:
            progress.report(f"centre manifold, order {power}")
            forcing = []
            for height, speed in zip(self.local[frame.dimension :], velocity[frame.dimension :], strict=True):
                slopes = [series.shift(height.derivative(n), -w) for n, w in zip(self.names, self.weights, strict=True)]
                along = matrices.dot(slopes, velocity[: frame.dimension])
                forcing.append(self._reduce(series.coefficient(speed - along, power)))
            steps += cancel_forcing(forcing, frame.hyperbolic, frame.frequency, self._reduce)
        self.local = [entry + series.shift(step, power) for entry, step in zip(self.local, steps, strict=True)]

    @cached_property
    def _perturbation(self) -> list[Frac]:
        """The velocity on the centre manifold, less the rotation."""
        u, v = (series.shift(Frac.variable(name), self.weights[0]) * self.frame.frequency for name in self.names[:2])
        first, second, *rest = self._velocity(self._field, self.length)[: self.frame.dimension]
        return [self._reduce(first + v), self._reduce(second - u), *rest]

    def _too_large(self) -> list[tuple[int, Poly]]:
        """Return the components with terms that the scale does not make small, and those terms."""
        pairs = zip(self._perturbation, self.weights, strict=True)
        return [(i, low) for i, (speed, weight) in enumerate(pairs) if (low := speed.num.truncate(EPS, weight + 1))]

    @cached_property
    def terms(self) -> list[list[Frac]]:
        """The terms X_1, ..., X_order of the perturbation."""
        progress.report(f"expanding the field to order {self.order}")
        if self._too_large():
            raise self._scale_error()
        pairs = list(zip(self._perturbation, self.weights, strict=True))
        return [
            [self._reduce(series.coefficient(speed, j + weight) / self.frame.frequency) for speed, weight in pairs]
            for j in range(1, self.order + 1)
        ]

    def _scale_error(self) -> ZhError:
        component, low = min(self._too_large(), key=lambda item: item[1].valuation(EPS) - self.weights[item[0]])
        powers = min(low.split([EPS, *self.names]))
        power = powers[0] - self.weights[component]
        source = self._source_of(component, powers)
        if not any(self.weights):
            message = f"with `scale 1`, {source} makes the system nonlinear at eps = 0"
            return ZhError(f"{message}; nonlinear centres are outside the method", _ANOTHER_QUESTION)
        size = "a term of size eps^0 beside the rotation"
        if power:
            exponent = Fraction(power, self.model.root)
            size = f"the negative power eps^{exponent if exponent.denominator == 1 else f'({exponent})'}"
        return ZhError(f"with `{scale_statement(self.model)}`, {source} leaves {size}", self._suggest_scale())

    def _source_of(self, component: int, powers: tuple[int, ...]) -> str:
        """Return the user's term that gives this monomial in eps and the scaled coordinates."""
        for i, (name, side) in enumerate(zip(self.model.variables, self._field, strict=True)):
            for term in sp.Add.make_args(sp.expand_mul(side)):
                alone = [term if j == i else sp.S.Zero for j in range(len(self._field))]
                if powers in self._velocity(alone, powers[0] + 1)[component].num.split([EPS, *self.names]):
                    return f"the term {text(term)} in {name}'"
        return "the change of coordinates"

    def _suggest_scale(self) -> str:
        slow = self.frame.dimension - 2
        uniform = [(power,) * (slow + 1) for power in (*_SUGGESTED_POWERS, Fraction(1, 2))]
        free = min(slow, 2)
        mixed = [powers + powers[-1:] * (slow - free) for powers in product(_SUGGESTED_POWERS, repeat=free + 1)]
        for first, *rest in dict.fromkeys([*uniform, *sorted(mixed, key=lambda powers: (0 in powers, sum(powers)))]):
            model = replace(self.model, scale=tuple(map(Fraction, [first, first, *rest])))
            try:
                if not ScaledSystem(model, self.frame, 0)._too_large():
                    return f"`{scale_statement(model)}` works, and asks for the cycles of that size"
            except ZhError:
                continue
        return "no small scale works; make the perturbation smaller, with eps^2 in place of eps"


def weights_in(scale: Sequence[int], frame: Frame) -> list[int]:
    if 1 < len(scale) < frame.dimension:
        raise ZhError(f"the scale has {len(scale)} entries for {frame.dimension} coordinates", "give one for each")
    return list(scale[: frame.dimension]) if len(scale) > 1 else [scale[0]] * frame.dimension


def coordinates_of(model: Model, frame: Frame, shift: Sequence[Frac] = ()) -> Coordinates:
    """Return the scaled coordinates of a frame, whose origin has moved by `shift` along its axes."""
    weights = weights_in(model.weights, frame)
    # A removed direction has the scale that the user gave it, or else the largest of the others.
    stated = model.weights[frame.dimension :]
    weights += [stated[i] if i < len(stated) else min(weights) for i in range(len(frame.hyperbolic))]
    rows = stated_change(model)[1] if model.coordinates else matrices.mapped(to_sympy, frame.basis)
    basis = sp.ImmutableMatrix(matrices.mapped(model.in_root, rows))
    if basis.has(sp.Symbol(EPS)):
        inverse = basis.adjugate() / basis.det()
    else:
        inverse = sp.ImmutableMatrix(matrices.mapped(to_sympy, frame.inverse))
    # Only the terms that are larger than its scale are taken out of a removed direction.
    moves = list(shift[: frame.dimension])
    moves += map(series.truncate, shift[frame.dimension :], weights[frame.dimension :])
    origin = sp.Matrix(list(map(model.in_root, frame.centre)))
    if any(moves):
        origin += basis * sp.Matrix(list(map(to_sympy, moves)))
    names = model.coordinates.names if model.coordinates else ()
    return Coordinates(model.variables, tuple(origin), basis, inverse, tuple(weights), model.root, names, any(moves))


def other_scales(model: Model, frame: Frame) -> list[Model]:
    models = {model.sizes: model}
    for pair, slow in _USUAL_SCALES:
        rescaled = replace(model, scale=tuple(map(Fraction, [pair, pair] + [slow] * (frame.dimension - 2))))
        models.setdefault(rescaled.sizes, rescaled)
    return list(models.values())[1:]
