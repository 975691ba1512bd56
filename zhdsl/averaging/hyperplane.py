"""The phase of an orbit that turns around no known axis: its section is a hyperplane across the flow.

>>> square = [(0, 0), (1, 0), (1, 1), (-1, 1), (-1, 0), (0, 0)]
>>> Hyperplane((1.0, 0.0)).turns(square, size=1), Hyperplane((1.0, 0.0)).turns(square * 2, size=1)
(1, 2)
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import dist
from typing import Any

import sympy as sp

from zhdsl.averaging.model import TIME
from zhdsl.averaging.phase import POINTLIKE, Phase


@dataclass(frozen=True)
class Hyperplane(Phase):
    """Theta is the time since the section, and a state is a whole point.

    The section passes through the origin of the coordinates, which is to be put at a point of the orbit.
    """

    normal: tuple[float, ...] = ()
    """It is empty until an orbit has been chosen."""

    clock = TIME
    rate = sp.S.One
    own_rate = sp.S.One
    period = None
    admits_constants = False
    least_size = 0.0
    extra_axes = ()

    def return_time(self, guess: float) -> float:
        return guess

    def normals(self, dimension: int) -> list[list[float]]:
        return [list(self.normal)]

    def slides(self, velocity: Any) -> list[Any]:
        return [velocity]

    def turns(self, path: Sequence[Sequence[float]], size: float) -> int:
        # The hyperplane may cut the orbit elsewhere too, so only the steps that pass through the start are counted.
        start = path[0]
        if max(dist(point, start) for point in path) < POINTLIKE * size:
            return 0
        heights = [sum(n * (x - x0) for n, x, x0 in zip(self.normal, point, start, strict=True)) for point in path]
        steps = zip(pairwise(path[:-1]), pairwise(heights), strict=False)
        return 1 + sum(low < 0 <= high and dist(a, start) <= 1.01 * dist(a, b) for (a, b), (low, high) in steps)
