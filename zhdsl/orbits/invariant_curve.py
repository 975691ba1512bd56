"""A closed curve that a map keeps, around a fixed point with a pair of complex multipliers.

The curve is a graph over the angle in the pair's plane, given at equally spaced angles. Newton's method asks that each
point's image lie on it, which finds repelling curves as well as stable ones, and does not mind resonances. To keep
clear of the fixed point, the mean radius is prescribed, and the map is given a small radial stretch that makes a curve
of that radius invariant. The true curve is where the stretch that is needed changes its sign.

>>> def step(points):
...     z = points[:, 0] + 1j * points[:, 1]
...     z = z * np.exp(0.3j + 0.1 * (0.25 - abs(z) ** 2))
...     return np.stack([z.real, z.imag], axis=1)
>>> curve = CurveSearch(step, np.zeros(2), reach=1.0).find()
>>> round(float(np.hypot(*curve.points[0])), 8), round(curve.rotation_number * 2 * np.pi, 8), curve.attracts
(0.5, 0.3, True)
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from zhdsl.orbits.field import Array, NoOrbit
from zhdsl.orbits.integration import TOLERANCE
from zhdsl.runtime import progress

Map = Callable[[Array], Array]
"""On many points at once, one in each row."""

_POINTS = (25, 49, 97)
_FIRST_RADIUS, _GROWTH, _LEAST_GROWTH = 0.004, 0.35, 0.02
_DIFFERENCE = 1e-6
_NOISE = 30 * TOLERANCE
_ACCURACY = 1e-9
_RETURNS = 100_000


@dataclass(frozen=True)
class InvariantCurve:
    points: Array
    rotation_number: float
    residual: float
    """The greatest gap between the curve and its image, between the points too."""
    attracts: bool
    """Within the plane of the pair."""
    others: list[complex]
    """The fixed point's other multipliers."""


@dataclass(frozen=True)
class _Graph:
    heights: Array
    """For each angle, the radius and then the other coordinates."""
    stretch: float

    @property
    def radius(self) -> float:
        return float(self.heights[:, 0].mean())


def _angles(count: int) -> Array:
    return 2 * np.pi * np.arange(count) / count


def _interpolation(angles: Array, count: int) -> tuple[Array, Array]:
    """From values at an odd number of equally spaced angles, to the values and the derivatives at `angles`."""
    modes = np.fft.fftfreq(count, 1 / count)
    waves = np.exp(1j * np.outer(angles, modes))
    transform = np.exp(-1j * np.outer(modes, _angles(count))) / count
    return (waves @ transform).real, ((waves * 1j * modes) @ transform).real


class CurveSearch:
    def __init__(self, step: Map, centre: Array, reach: float) -> None:
        """`centre` is near the fixed point, and no curve is sought beyond `reach` from it."""
        self.step, self.reach = step, reach
        unit = np.eye(len(centre))
        for _ in range(3):
            images = step(np.concatenate([centre[None], centre + _DIFFERENCE * unit, centre - _DIFFERENCE * unit]))
            slope = (images[1 : len(unit) + 1] - images[len(unit) + 1 :]).T / (2 * _DIFFERENCE)
            centre = centre - np.linalg.solve(slope - unit, images[0] - centre)
        self.centre = centre
        values, vectors = np.linalg.eig(slope)
        turning = [i for i, value in enumerate(values) if value.imag > _NOISE / _DIFFERENCE / 100]
        if not turning:
            raise NoOrbit("the cycle has no pair of complex multipliers")
        pair = min(turning, key=lambda i: abs(abs(values[i]) - 1))
        partner = int(np.argmin(abs(values - values[pair].conjugate())))
        self.others = [complex(value) for i, value in enumerate(values) if i not in (pair, partner)]
        # The rest is spanned by what the pair's left eigenvectors do not see, which holds even for a Jordan block.
        lefts, left_vectors = np.linalg.eig(slope.T)
        left = left_vectors[:, np.argmin(abs(lefts - values[pair]))]
        rest = np.linalg.svd(np.stack([left.real, left.imag]))[2][2:]
        self.basis = np.stack([vectors[:, pair].real, -vectors[:, pair].imag, *rest], axis=1)
        self.basis[:, :2] /= np.linalg.norm(self.basis[:, :2], 2)

    def _points(self, angles: Array, heights: Array) -> Array:
        local = np.column_stack([heights[:, 0] * np.cos(angles), heights[:, 0] * np.sin(angles), heights[:, 1:]])
        return self.centre + local @ self.basis.T

    def _images(self, angles: Array, heights: Array) -> tuple[Array, Array]:
        local = np.linalg.solve(self.basis, (self.step(self._points(angles, heights)) - self.centre).T).T
        turned = np.angle((local[:, 0] + 1j * local[:, 1]) * np.exp(-1j * angles))
        return angles + turned, np.column_stack([np.hypot(local[:, 0], local[:, 1]), local[:, 2:]])

    def _solve(self, graph: _Graph, radius: float | None) -> _Graph:
        """With this mean radius; or, for None, with no stretch."""
        heights, stretch = graph.heights.copy(), graph.stretch
        count, width = heights.shape
        for _ in range(8):
            moved = [heights, *(heights + _DIFFERENCE * row for row in np.eye(width))]
            angles, images = self._images(np.tile(_angles(count), width + 1), np.concatenate(moved))
            angles, images = angles.reshape(width + 1, count), images.reshape(width + 1, count, width)
            images[:, :, 0] *= 1 + stretch
            values, slopes = _interpolation(angles[0], count)
            gaps = images[0] - values @ heights
            matrix = np.zeros((count * width + 1, count * width + 1))
            matrix[:-1, :-1] = -np.kron(values, np.eye(width))
            for j in range(width):
                rates = (
                    images[j + 1] - images[0] - (angles[j + 1] - angles[0])[:, None] * (slopes @ heights)
                ) / _DIFFERENCE
                for i in range(width):
                    matrix[np.arange(count) * width + i, np.arange(count) * width + j] += rates[:, i]
            matrix[:-1:width, -1] = images[0, :, 0]
            if radius is None:
                matrix[-1, -1], last = 1, stretch
            else:
                matrix[-1, :-1:width], last = 1 / count, heights[:, 0].mean() - radius
            correction = np.linalg.solve(matrix, -np.append(gaps.ravel(), last))
            heights += correction[:-1].reshape(count, width)
            stretch += correction[-1]
            if heights[:, 0].min() <= 0 or np.abs(correction[:-1]).max() > graph.radius:
                break
            if np.abs(correction[:-1]).max() < 1e-5 * graph.radius or max(np.abs(gaps).max(), abs(last)) < _NOISE / 10:
                return _Graph(heights, float(stretch))
        raise NoOrbit("Newton's method does not converge")

    def _bracket(self) -> tuple[_Graph, _Graph]:
        """Two curves, the inner one first, that need stretches of opposite signs."""
        heights = np.zeros((_POINTS[0], len(self.centre) - 1))
        heights[:, 0] = _FIRST_RADIUS * self.reach
        inner = current = self._solve(_Graph(heights, 0.0), heights[0, 0])
        growth = _GROWTH
        while growth > _LEAST_GROWTH and current.radius < self.reach:
            progress.report(f"seeking an invariant curve, at radius {current.radius:.2g}")
            try:
                guess = replace(current, heights=current.heights * (1 + growth))
                current = self._solve(guess, guess.radius)
            except NoOrbit:
                # A curve that is barely resolved needs more points, not shorter steps.
                if len(current.heights) < _POINTS[1] and self._tail(current) > 1e-5:
                    current = self._refined(current, _POINTS[1])
                else:
                    growth /= 2
                continue
            if self._tail(current) > 1e-3:
                if len(current.heights) >= _POINTS[1]:
                    break
                current = self._refined(current, _POINTS[1])
            if abs(current.stretch) * current.radius > _NOISE:
                if abs(inner.stretch) * inner.radius > _NOISE and inner.stretch * current.stretch < 0:
                    return inner, current
                inner = current
        if abs(inner.stretch) * inner.radius <= _NOISE:
            raise NoOrbit("the curves around the cycle neither grow nor shrink, within the accuracy")
        trend = "shrinks" if inner.stretch > 0 else "grows"
        raise NoOrbit(f"every curve around the cycle {trend}, as far as they can be followed")

    @staticmethod
    def _tail(graph: _Graph) -> float:
        """The size of the highest harmonics beside that of the curve."""
        harmonics = np.abs(np.fft.rfft(graph.heights, axis=0))
        return float(harmonics[-2:].max() / harmonics[0, 0])

    @staticmethod
    def _refined(graph: _Graph, count: int) -> _Graph:
        return replace(graph, heights=_interpolation(_angles(count), len(graph.heights))[0] @ graph.heights)

    def find(self) -> InvariantCurve:
        inner, outer = self._bracket()
        share = inner.stretch / (inner.stretch - outer.stretch)
        graph = _Graph((1 - share) * self._refined(inner, len(outer.heights)).heights + share * outer.heights, 0.0)
        for count in (count for count in _POINTS if count >= len(graph.heights)):
            graph = self._refined(graph, count)
            graph = self._solve(self._solve(graph, graph.radius), None)
            between = self._refined(graph, 2 * count)
            angles, images = self._images(_angles(2 * count), between.heights)
            residual = float(np.abs(images - _interpolation(angles, count)[0] @ graph.heights).max())
            if residual < _ACCURACY * graph.radius * np.abs(angles - _angles(2 * count)).mean():
                break
        if residual > abs(outer.stretch - inner.stretch) * graph.radius:
            raise NoOrbit("the curve is too sharp to be resolved; the torus may be about to break up")
        points = self._points(_angles(2 * count), between.heights)
        return InvariantCurve(
            points, _rotation_number(angles - _angles(2 * count)), residual, inner.stretch < 0, self.others
        )


def _rotation_number(advances: Array) -> float:
    """Of the circle map with these advances at equally spaced angles, by a weighted Birkhoff average."""
    fine = np.fft.irfft(np.fft.rfft(advances), 2**14) * 2**14 / len(advances)
    table, angle, steps = np.append(fine, fine[0]).tolist(), 0.0, []
    for _ in range(_RETURNS):
        place, part = divmod(angle % (2 * np.pi) * 2**14 / (2 * np.pi), 1)
        steps.append(table[int(place)] * (1 - part) + table[int(place) + 1] * part)
        angle += steps[-1]
    if abs(angle) < 100 * np.pi:
        # Too slow for an average over time, it is nearly a flow, whose period is an integral.
        return float(1 / np.mean(1 / fine) / (2 * np.pi))
    times = (np.arange(_RETURNS) + 0.5) / _RETURNS
    return float(np.average(steps, weights=np.exp(-1 / (times * (1 - times)))) / (2 * np.pi))
