"""A search in floating point for the places where a pair of eigenvalues crosses the imaginary axis.

Newton's method finds equilibria from seeded starts. The curve through each is followed by pseudo-arclength continuation
(Keller, 1977), and bisection locates each change in the number of unstable eigenvalues. This only proposes points:
`enclosed.py` proves them, and nothing proves that there are no others.

>>> x, y, a = sp.symbols("x y a")
>>> field = Field(("x", "y"), (y, -x + (sp.exp(a) - 2) * y), "a")
>>> [round(place[-2], 5) for place in Follower(field, (-math.inf, math.inf)).search({}, lambda _: True)]
[0.69315]
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from random import Random
from typing import TypeAlias

import numpy as np
import sympy as sp

from zhdsl.equilibria.field import Field
from zhdsl.runtime import progress

Vector: TypeAlias = np.ndarray
"""This holds the variables, and last the parameter."""

# Together these keep a search in a few variables to a few seconds.
_STARTS, _MOST_CURVES, _MOST_STEPS, _STEPS_OF_ONE_CURVE = 480, 24, 16_000, 1_500
# A step changes each coordinate by at most this share of its size. Below the least, the curve is taken to end.
_LONGEST_STEP, _LEAST_STEP = 0.12, 1e-7
# Near the imaginary axis steps shrink to this length, so that two crossings close together are told apart.
_CAREFUL_STEP = 0.002
# The tangent may turn by about 14 degrees in a step. A sharper turn suggests a jump to another curve.
_LEAST_COSINE = 0.97
# A coordinate that passes through 0 is measured against this share of its size at the start.
_FLOOR = 0.05
# Beyond this size, rounding errors swamp the eigenvalues of most models.
_FAR = 1e7
# A real part below this share of the greatest eigenvalue is a rounding error.
_NOISE = 1e-12
# A pair whose real part is below this share of its modulus is worth an attempt at a proof.
_NEARLY_IMAGINARY = 1e-5
# This many halvings bring a step down to 1e-9 of its length, from where Newton's method converges at once.
_HALVINGS = 30
_FAILURES = (ArithmeticError, ValueError, TypeError, np.linalg.LinAlgError)


@dataclass(frozen=True)
class _Node:
    """This is an equilibrium, with what its eigenvalues say."""

    place: Vector
    unstable: int
    gap: float
    """This is the least ratio of the real part to the modulus, among the complex eigenvalues."""
    frequency: float
    """This is the imaginary part of the eigenvalue that has that ratio."""


class Follower:
    def __init__(self, field: Field, limits: tuple[float, float]) -> None:
        self.field, self.limits = field, limits
        size = len(field.unknowns)
        entries = [
            entry
            for side, row in zip(field.sides, field.derivatives(1), strict=True)
            for entry in (side, *(row.get((j,), sp.S.Zero) for j in range(size)))
        ]
        # The user's names never reach the generated code.
        plain = {sp.Symbol(name): sp.Symbol(f"u{i}") for i, name in enumerate(field.unknowns)}
        roots = {root: root.evalf(17) for entry in entries for root in entry.atoms(sp.CRootOf)}
        renamed = [entry.xreplace(roots).xreplace(plain) for entry in entries]
        self._entries = sp.lambdify(list(plain.values()), renamed, "math", cse=True)
        self._steps_left = _MOST_STEPS
        self.curves: list[tuple[np.ndarray, Vector]] = []
        """Each curve that was followed is kept as its points, with the least unit of each coordinate on it."""
        self.has_lasting_pair = False

    def search(self, hints: Mapping[str, float], is_wanted: Callable[[Vector], bool]) -> list[list[float]]:
        """Return the variables, the parameter and omega^2 at each place where a pair seems to be imaginary.

        `hints` are the modeller's own values of some unknowns. Equilibria that are wanted are followed first.
        """
        found = []
        with np.errstate(all="ignore"):
            starts = list(self._equilibria(hints))
            starts.sort(key=lambda place: (not is_wanted(place), np.abs(place[:-1]).max()))
            for start in starts:
                floor = _FLOOR * np.where(np.abs(start) > 1e-9, np.minimum(np.abs(start), 1), 1)
                if len(self.curves) < _MOST_CURVES and not self._is_known(start):
                    progress.report(f"following curve {len(self.curves) + 1} of equilibria")
                    forward, backward = (self._follow(start, floor, direction) for direction in (1, -1))
                    nodes = [*backward[:0:-1], *forward]
                    places = [node.place for node in nodes] if len(nodes) > 1 else [start, start]
                    self.curves.append((np.array(places), floor))
                    found += self._crossings(nodes, floor)
        return [[*map(float, node.place), node.frequency**2] for node in found]

    def _linearised(self, place: Vector) -> tuple[np.ndarray, np.ndarray]:
        """Return the field and its derivatives by all unknowns."""
        table = np.array(self._entries(*place.tolist()), dtype=float).reshape(len(place) - 1, -1)
        if not np.isfinite(table).all():
            raise ArithmeticError
        return table[:, 0], table[:, 1:]

    # The starts.

    def _equilibria(self, hints: Mapping[str, float]) -> Iterator[Vector]:
        progress.report("seeking equilibria")
        random = Random(0)
        for attempt in range(_STARTS):
            # Most models have positive variables, and many have them between 0 and 1.
            signs = random.choice([[1], [1, -1]])
            powers = random.choice([(-1.5, 0), (-0.5, 1), (-2, 2)])
            guess = [random.choice(signs) * 10 ** random.uniform(*powers) for _ in self.field.variables]
            guess = [*(guess if attempt % 16 else [0.0] * len(guess)), self._some_value(random)]
            if attempt % 8 == 1:
                named = self.field.unknowns if attempt == 1 else self.field.variables
                guess[: len(named)] = [hints.get(name, value) for name, value in zip(named, guess, strict=False)]
            with suppress(*_FAILURES):
                # With the parameter free too, an equilibrium is found that exists only in a narrow range.
                place = self._settle(np.array(guess), moves_parameter=attempt % 3 == 2)
                if self._is_inside(place):
                    yield place

    def _some_value(self, random: Random) -> float:
        low, high = self.limits
        distance = 10 ** random.uniform(-2, 2.5)
        if math.isfinite(high - low):
            return random.uniform(low, high)
        if math.isfinite(low) or math.isfinite(high):
            return low + distance if math.isfinite(low) else high - distance
        return random.choice([1, -1]) * distance

    def _settle(self, place: Vector, moves_parameter: bool) -> Vector:
        """Return an equilibrium by Newton's method, damped so that each correction is less than the last."""
        count = len(place) - (not moves_parameter)
        values, slopes = self._linearised(place)
        for _ in range(40):
            inverse = np.linalg.pinv(slopes, rcond=1e-14) if moves_parameter else np.linalg.inv(slopes[:, :-1])
            step = np.append(-inverse @ values, [0.0] * (len(place) - count))
            if (np.abs(step) <= 1e-10 * np.abs(place) + 1e-14).all():
                return place + step
            for damping in (1, 0.5, 0.2, 0.05, 0.01, 0.001):
                with suppress(*_FAILURES):
                    values, slopes = self._linearised(place + damping * step)
                    if np.linalg.norm(inverse @ values) < np.linalg.norm(step):
                        break
            else:
                break
            place = place + damping * step
        raise ArithmeticError

    def _is_inside(self, place: Vector) -> bool:
        return bool(self.limits[0] <= place[-1] <= self.limits[1] and np.abs(place).max() < _FAR)

    def _is_known(self, place: Vector) -> bool:
        """Return whether the place lies on a curve that was followed, up to the bend of the curve within a step."""
        distances = (_distance((curve - place) / self._sizes(place, floor)) for curve, floor in self.curves)
        return any(distance < _LONGEST_STEP / 20 for distance in distances)

    # The curves.

    def _sizes(self, place: Vector, floor: Vector) -> Vector:
        """Return the unit of each coordinate. With relative units, one step length suits all scales."""
        sizes = np.maximum(np.abs(place), floor)
        sizes[-1] = min(sizes[-1], (self.limits[1] - self.limits[0]) / 4)
        return sizes

    def _node(self, place: Vector) -> _Node:
        roots = np.linalg.eigvals(self._linearised(place)[1][:, :-1]).tolist()
        noise = _NOISE * max(map(abs, roots))
        gap, frequency = min(((abs(z.real / abs(z)), z.imag) for z in roots if z.imag > noise), default=(1.0, 0.0))
        return _Node(place, sum(z.real > noise for z in roots), gap, frequency)

    def _corrected(self, place: Vector, normal: Vector, sizes: Vector) -> tuple[Vector, Vector]:
        """Return the equilibrium on the hyperplane with this normal, and the curve's tangent on the normal's side."""
        for _ in range(6):
            values, slopes = self._linearised(place)
            inverse = np.linalg.inv(np.vstack([slopes * sizes, normal]))
            step = -inverse[:, :-1] @ values
            place = place + step * sizes
            if np.abs(step).max() < 1e-7:
                return place, inverse[:, -1] * sizes
        raise ArithmeticError

    def _follow(self, start: Vector, floor: Vector, direction: int) -> list[_Node]:
        try:
            nodes = [self._node(start)]
            sizes = self._sizes(start, floor)
            tangent = direction * np.linalg.svd(self._linearised(start)[1] * sizes)[2][-1] * sizes
        except _FAILURES:
            return []
        step = _CAREFUL_STEP
        while step > _LEAST_STEP and len(nodes) < _STEPS_OF_ONE_CURVE and self._steps_left > 0:
            self._steps_left -= 1
            last = nodes[-1]
            sizes = self._sizes(last.place, floor)
            heading = _unit(tangent / sizes)
            try:
                place, turned = self._corrected(last.place + step * heading * sizes, heading, sizes)
                node = self._node(place)
                is_smooth = min(heading @ _unit(turned / sizes), heading @ _unit((place - last.place) / sizes))
            except _FAILURES:
                is_smooth = 0
            if not is_smooth > _LEAST_COSINE:
                step /= 2
                continue
            nodes.append(node)
            tangent = turned
            is_closed = len(nodes) > 10 and _distance((np.array([last.place, place]) - start) / sizes) < step / 20
            if is_closed or not self._is_inside(place):
                break
            # The next step goes no further than where the real part of the nearest pair would reach zero.
            is_nearing = _NEARLY_IMAGINARY**2 < node.gap < last.gap
            reach = step * node.gap / (last.gap - node.gap) if is_nearing else math.inf
            step = min(1.5 * step, _LONGEST_STEP, max(reach, _CAREFUL_STEP))
        return nodes

    # The crossings.

    def _crossings(self, nodes: list[_Node], floor: Vector) -> list[_Node]:
        found = []
        for first, second in pairwise(nodes):
            found += self._bisected(first, second, floor, _HALVINGS)
        for before, node, after in zip(nodes, nodes[1:], nodes[2:], strict=False):
            if max(before.gap, node.gap, after.gap) < _NOISE * 10:
                # Far out on a curve the ratio may simply tend to 0.
                self.has_lasting_pair |= all(other.gap < _NOISE * 10 or other.gap == 1 for other in nodes)
            elif node.gap < min(before.gap, after.gap) and before.unstable == node.unstable == after.unstable:
                # The pair may touch the axis and turn back.
                found.append(node)
        return [node for node in found if node.gap < _NEARLY_IMAGINARY]

    def _bisected(self, first: _Node, second: _Node, floor: Vector, halvings: int) -> list[_Node]:
        if first.unstable == second.unstable or self._steps_left < -_MOST_STEPS:
            return []
        if not halvings:
            return [second]
        self._steps_left -= 1
        sizes = self._sizes(first.place, floor)
        chord = _unit((second.place - first.place) / sizes)
        try:
            middle = self._node(self._corrected((first.place + second.place) / 2, chord, sizes)[0])
        except _FAILURES:
            return [second]
        return [
            *self._bisected(first, middle, floor, halvings - 1),
            *self._bisected(middle, second, floor, halvings - 1),
        ]


def _unit(vector: Vector) -> Vector:
    return vector / math.sqrt(vector @ vector)


def _distance(corners: np.ndarray) -> float:
    """Return the distance from the origin to the polygon with these corners."""
    starts, edges = corners[:-1], np.diff(corners, axis=0)
    shares = np.clip(-(starts * edges).sum(axis=1) / np.maximum((edges * edges).sum(axis=1), 1e-300), 0, 1)
    return float(np.linalg.norm(starts + shares[:, None] * edges, axis=1).min())
