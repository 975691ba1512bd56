"""What happens along a branch, and the test functions of the multipliers whose zeros show it.

>>> [round(test, 3) for test in tests_of([0.1, -1.2])]
[0.818, -0.091, -1.0]
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from zhdsl.algebra.arithmetic.decimals import Number
from zhdsl.finite.loop import Loop

HOPF, FOLD, DOUBLING, TORUS = "hopf", "fold", "period doubling", "torus"
BRANCH_POINT, HOMOCLINIC, LOST = "branch point", "homoclinic", "lost"
NOISE = 1e-9
"""A test function that is smaller than this has no sign."""
# Products of two multipliers must stay within the range of floats.
_HUGE = 1e100


@dataclass(frozen=True, eq=False)
class Event:
    type: str
    value: float
    loop: Loop
    """This is the orbit there. At a Hopf point it has shrunk to the equilibrium."""
    reason: str = ""
    is_rough: bool = False
    """It was met from the branch that ends or turns there, where the equations are singular."""

    def is_same(self, other: Event, width: float) -> bool:
        """Return whether the two happen at one value to orbits of one period, as they do to mirror images."""
        near = 1e-4 if self.is_rough or other.is_rough else 1e-6
        is_alike = self.type in (HOMOCLINIC, LOST) or abs(self.loop.period / other.loop.period - 1) < 10 * near
        return self.type == other.type and abs(self.value - other.value) < near * width and is_alike


def in_floats(multipliers: Sequence[Number]) -> list[complex]:
    return [complex(z if abs(z) < _HUGE else z / abs(z) * _HUGE) for z in multipliers]


def signed_least(factors: Sequence[complex]) -> float:
    """Return the least modulus, with the sign of the product. It has the zeros of the product, and cannot underflow."""
    least = min(map(abs, factors), default=1.0)
    return float(least and least * np.sign(np.prod([z / abs(z) for z in factors]).real))


def tests_of(multipliers: Sequence[Number]) -> list[float]:
    """Return three numbers, which vanish where a multiplier is 1, where one is -1, and where two have the product 1."""
    found = in_floats(multipliers)
    pairs = [(a * b - 1) / (abs(a * b) + 1) for a, b in combinations(found, 2)]
    return [*(signed_least([(z - one) / (abs(z) + 1) for z in found]) for one in (1, -1)), signed_least(pairs)]


def changes_sign(first: float, second: float) -> bool:
    return (first > 0) != (second > 0) and max(abs(first), abs(second)) > NOISE
