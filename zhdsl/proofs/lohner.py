"""A box of starting points under a flow, kept in Lohner's form so that it does not grow by wrapping.

A box that a flow turns must be wrapped in a larger box, and step after step that would grow exponentially. So errors
are kept along axes that turn with the flow (Lohner, 1987; Zgliczynski, 2002). Any axes would be correct, so they are
chosen in floats.

>>> from flint import arb_mat
>>> from zhdsl.proofs.jets import REAL
>>> image = Image.of(REAL, [arb(0, 1e-9), arb(0, 1e-9)])
>>> for _ in range(100):
...     image = image.moved(image.middle, arb_mat([[3, -4], [4, 3]]) / 5)
>>> image.box[0].rad() < 2e-9
True
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import hypot

from flint import arb

from zhdsl.algebra.arithmetic.balls import identity
from zhdsl.algebra.arithmetic.krawczyk import BallMatrix
from zhdsl.proofs.jets import Ball, Numbers


@dataclass(frozen=True)
class Image:
    """The solution from the middle of the starting box lies in middle + axes * error.

    The derivative by the start lies in linear + axes * spread, anywhere in that box. By the mean value theorem, these
    two enclose every other solution.
    """

    numbers: Numbers
    offsets: BallMatrix
    """This column is the starting box, less its middle."""
    middle: list[Ball]
    linear: BallMatrix
    axes: BallMatrix
    error: BallMatrix
    spread: BallMatrix

    @staticmethod
    def of(numbers: Numbers, start: Sequence[Ball]) -> Image:
        middle, unit = [x.mid() for x in start], numbers.matrix(identity(len(start)))
        offsets = numbers.matrix([[x - c] for x, c in zip(start, middle, strict=True)])
        return Image(numbers, offsets, middle, unit, unit, offsets * 0, unit * 0)

    @property
    def centre(self) -> list[Ball]:
        """The enclosure of the solution from the middle of the starting box."""
        return [c + x for c, x in zip(self.middle, (self.axes * self.error).entries(), strict=True)]

    @property
    def jacobian(self) -> BallMatrix:
        return self.linear + self.axes * self.spread

    @cached_property
    def box(self) -> list[Ball]:
        """The enclosure of all the solutions. It holds `middle` too."""
        moves = self.linear * self.offsets + self.axes * (self.error + self.spread * self.offsets)
        return [c.union(c + x) for c, x in zip(self.middle, moves.entries(), strict=True)]

    def moved(self, image: Sequence[Ball], slope: BallMatrix, turning: bool = True) -> Image:
        """Apply a map that takes `middle` into `image`, and whose Jacobian on `box` lies in `slope`."""
        middle = [x.mid() for x in image]
        lost = self.numbers.matrix([[x - c] for x, c in zip(image, middle, strict=True)])
        linear, turned = slope * self.linear, slope * self.axes
        axes = self._orthonormal(turned) if turning else self.axes
        inverse = axes.inv()
        # This is nearly triangular, so it stretches the errors without turning them.
        along = inverse * turned
        error, spread = along * self.error + inverse * lost, along * self.spread + inverse * (linear - linear.mid())
        return Image(self.numbers, self.offsets, middle, linear.mid(), axes, error, spread)

    def _orthonormal(self, turned: BallMatrix) -> BallMatrix:
        """Return axes that are near the turned ones, by Gram and Schmidt. The one with the largest error is kept."""
        columns = [list(map(self.numbers.float, column)) for column in turned.transpose().tolist()]
        sizes = [sum((x.rad() for x in row), arb(0)) for row in self.spread.tolist()]
        order = sorted(range(len(columns)), key=lambda i: -(sizes[i] * hypot(*map(abs, columns[i]))).mid())
        axes: list[list[complex]] = []
        for column in (columns[i] for i in order):
            for axis in axes:
                part = sum(a.conjugate() * x for a, x in zip(axis, column, strict=True))
                column = [x - part * a for a, x in zip(axis, column, strict=True)]
            length = hypot(*map(abs, column))
            axes.append([x / length for x in column])
        return self.numbers.matrix(axes).transpose()
