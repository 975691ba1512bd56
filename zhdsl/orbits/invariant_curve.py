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
>>> round(float(np.hypot(*curve.points[0])), 8), round(curve.rotation_number * 2 * np.pi, 8)
(0.5, 0.3)
>>> [round(exponent, 6) for exponent in curve.exponents]
[-0.051293, -0.051293]
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from zhdsl.orbits.circle_maps import extreme_exponents, rotation_number
from zhdsl.orbits.field import Array, NoOrbit
from zhdsl.orbits.integration import TOLERANCE
from zhdsl.runtime import progress

Map = Callable[[Array], Array]
"""A map takes many points at once, one in each row."""

# The numbers of points on a curve are odd, so that no harmonic is ambiguous. Each resolves twice as many as the last.
_POINTS = (25, 49, 97)
# The first curve, as a part of the reach, is so small that the map is nearly linear on it.
_FIRST_RADIUS = 0.0012
# Each curve is this much larger than the last, which is then still a good guess. A failure halves the step.
_GROWTH, _LEAST_GROWTH = 0.35, 0.02
# The steps of forward and of central difference quotients balance the rounding of the map against its curvature.
_DIFFERENCE, _CENTRAL_DIFFERENCE = 1e-6, 1e-5
# One return gathers the integrator's error over some dozens of steps.
_NOISE = 30 * TOLERANCE
# A multiplier counts as complex if its imaginary part is well above the error of a difference quotient.
_LEAST_TURN = 3e-7
# From a good guess Newton's method needs about three steps. One as small as this leaves an error of its square.
_NEWTON_STEPS, _LAST_CORRECTION = 8, 1e-5
# A curve whose highest harmonics have this relative size is barely resolved, or is not resolved at all.
_BARELY_RESOLVED, _UNRESOLVED = 1e-5, 1e-3
# The residual that is aimed at, as a part of the way that one return moves a point, gives 8 digits of the rotation.
_ACCURACY = 1e-9
# An exponent below this is lost in the rounding of a central difference quotient.
_LEAST_EXPONENT = 1e-9
# A sign is believed only if the quantity is this many times an estimate of its error.
_SAFETY = 10


@dataclass(frozen=True)
class InvariantCurve:
    points: Array
    images: Array
    """For each point, this holds the point of the curve at the angle to which the map takes it."""
    rotation_number: float
    residual: float
    """This is the greatest gap between the curve and its image, between the points too."""
    exponents: tuple[float, float]
    """These are the least and greatest Lyapunov exponents across the curve, per return. One too small to tell is 0."""


@dataclass(frozen=True)
class _Graph:
    heights: Array
    """For each angle, this holds the radius and then the other coordinates."""
    stretch: float
    """The map, followed by a radial stretch by 1 plus this, keeps the curve. It is positive if the map shrinks it."""

    @property
    def radius(self) -> float:
        return float(self.heights[:, 0].mean())


def _angles(count: int) -> Array:
    return 2 * np.pi * np.arange(count) / count


def _interpolation(angles: Array, count: int) -> tuple[Array, Array]:
    """Returns the matrices that take values at `count` equally spaced angles to values and slopes at `angles`."""
    modes = np.fft.fftfreq(count, 1 / count)
    waves = np.exp(1j * np.outer(angles, modes))
    transform = np.exp(-1j * np.outer(modes, _angles(count))) / count
    return (waves @ transform).real, ((waves * 1j * modes) @ transform).real


class CurveSearch:
    def __init__(self, step: Map, centre: Array, reach: float) -> None:
        """`centre` is near the fixed point, and no curve is sought beyond `reach` from it."""
        self.step, self.reach = step, reach
        unit = np.eye(len(centre))
        # The centre comes from shooting, so three steps of Newton's method make it a fixed point of this very map.
        for _ in range(3):
            images = step(np.concatenate([centre[None], centre + _DIFFERENCE * unit, centre - _DIFFERENCE * unit]))
            self.slope = (images[1 : len(unit) + 1] - images[len(unit) + 1 :]).T / (2 * _DIFFERENCE)
            centre = centre - np.linalg.solve(self.slope - unit, images[0] - centre)
        self.centre = centre

    def find(self) -> InvariantCurve:
        """Returns the innermost curve of the first pair that has one, trying those nearest the unit circle first."""
        values, vectors = np.linalg.eig(self.slope)
        turning = [i for i, value in enumerate(values) if value.imag > _LEAST_TURN]
        failures = []
        for i in sorted(turning, key=lambda i: abs(np.log(abs(values[i])))):
            try:
                return _SearchInPlane(self.step, self.centre, self._basis(values[i], vectors[:, i]), self.reach).find()
            except NoOrbit as failure:
                failures.append(failure)
        raise failures[0] if failures else NoOrbit("the cycle has no pair of complex multipliers")

    def _basis(self, value: complex, vector: Array) -> Array:
        """Returns columns that span the plane of this multiplier, and then the space of the other multipliers."""
        # That space is what the pair's left eigenvectors do not see, which holds even for a Jordan block.
        lefts, left_vectors = np.linalg.eig(self.slope.T)
        left = left_vectors[:, np.argmin(abs(lefts - value))]
        rest = np.linalg.svd(np.stack([left.real, left.imag]))[2][2:]
        basis = np.stack([vector.real, -vector.imag, *rest], axis=1)
        basis[:, :2] /= np.linalg.norm(basis[:, :2], 2)
        return basis


@dataclass(frozen=True)
class _SearchInPlane:
    """This searches for a curve that is a graph over the angle in the plane of the first two columns of `basis`."""

    step: Map
    centre: Array
    basis: Array
    reach: float

    def _points(self, angles: Array, heights: Array) -> Array:
        local = np.column_stack([heights[:, 0] * np.cos(angles), heights[:, 0] * np.sin(angles), heights[:, 1:]])
        return self.centre + local @ self.basis.T

    def _images(self, angles: Array, heights: Array) -> tuple[Array, Array]:
        """Returns the angles and the heights of the images of points that follow each other along curves."""
        local = np.linalg.solve(self.basis, (self.step(self._points(angles, heights)) - self.centre).T).T
        turned = np.angle((local[:, 0] + 1j * local[:, 1]) * np.exp(-1j * angles))
        # Near half a turn, the angle of a complex number jumps by 2 pi from one point to the next.
        return angles + np.unwrap(turned), np.column_stack([np.hypot(local[:, 0], local[:, 1]), local[:, 2:]])

    def _solve(self, graph: _Graph, radius: float | None) -> _Graph:
        """Returns the invariant curve with this mean radius, or for None the one that needs no stretch."""
        heights, stretch = graph.heights.copy(), graph.stretch
        count, width = heights.shape
        for _ in range(_NEWTON_STEPS):
            # Step 1: map the curve, and a copy of it for each height that is moved a little.
            moved = [heights, *(heights + _DIFFERENCE * row for row in np.eye(width))]
            angles, images = self._images(np.tile(_angles(count), width + 1), np.concatenate(moved))
            angles, images = angles.reshape(width + 1, count), images.reshape(width + 1, count, width)
            images[:, :, 0] *= 1 + stretch
            # Step 2: the gaps between the images and the curve, at the angles of the images.
            values, slopes = _interpolation(angles[0], count)
            gaps = images[0] - values @ heights
            # Step 3: their derivatives. A height moves the curve itself, and also the image of its own point.
            matrix = np.zeros((count * width + 1, count * width + 1))
            matrix[:-1, :-1] = -np.kron(values, np.eye(width))
            for j in range(width):
                rates = (
                    images[j + 1] - images[0] - (angles[j + 1] - angles[0])[:, None] * (slopes @ heights)
                ) / _DIFFERENCE
                for i in range(width):
                    matrix[np.arange(count) * width + i, np.arange(count) * width + j] += rates[:, i]
            # Step 4: the last column is for the stretch, and the last row fixes either that or the mean radius.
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
            is_settled = np.abs(correction[:-1]).max() < _LAST_CORRECTION * graph.radius
            if is_settled or max(np.abs(gaps).max(), abs(last)) < _NOISE / 10:
                return _Graph(heights, float(stretch))
        raise NoOrbit("Newton's method does not converge")

    def _bracket(self) -> tuple[_Graph, _Graph]:
        """Returns two curves, the inner one first, that need stretches of opposite signs."""
        heights = np.zeros((_POINTS[0], len(self.centre) - 1))
        heights[:, 0] = _FIRST_RADIUS * self.reach
        current = self._solve(_Graph(heights, 0.0), heights[0, 0])
        inner = current if self._has_sign(current) else None
        growth = _GROWTH
        while growth > _LEAST_GROWTH and current.radius < self.reach:
            progress.report(f"seeking an invariant curve, at radius {current.radius:.2g}")
            try:
                current = self._larger(current, growth)
            except NoOrbit:
                # A curve that is barely resolved needs more points, not shorter steps.
                if len(current.heights) < _POINTS[1] and self._tail(current) > _BARELY_RESOLVED:
                    current = self._refined(current, _POINTS[1])
                else:
                    growth /= 2
                continue
            if self._has_sign(current):
                if inner and inner.stretch * current.stretch < 0:
                    return inner, current
                inner = current
        if inner is None:
            raise NoOrbit("the curves around the cycle neither grow nor shrink, within the accuracy")
        trend = "shrinks" if inner.stretch > 0 else "grows"
        raise NoOrbit(f"each curve that was tried around the cycle {trend}; a thin torus or a close pair can be missed")

    def _larger(self, graph: _Graph, growth: float) -> _Graph:
        guess = replace(graph, heights=graph.heights * (1 + growth))
        found = self._solve(guess, guess.radius)
        if self._tail(found) > _UNRESOLVED and len(found.heights) < _POINTS[1]:
            found = self._solve(self._refined(found, _POINTS[1]), guess.radius)
        if self._tail(found) > _UNRESOLVED:
            raise NoOrbit("the curve is too sharp to be resolved")
        return found

    def _has_sign(self, graph: _Graph) -> bool:
        """Returns whether the stretch is above the integrator's error, and above that of the harmonics left out.

        Around a cycle of a field that preserves volume, the true stretch is 0 and only these errors are left.
        """
        gap = abs(graph.stretch) * graph.radius
        if gap <= _NOISE:
            return False
        if gap > _SAFETY * self._tail(graph) * graph.radius:
            return True
        # The harmonics that are left out might explain the stretch. If they do, it changes with more points.
        try:
            finer = self._solve(self._refined(graph, 2 * len(graph.heights) - 1), graph.radius)
        except NoOrbit:
            return False
        return abs(graph.stretch) > _SAFETY * abs(finer.stretch - graph.stretch)

    def _residual(self, graph: _Graph) -> tuple[float, Array]:
        """Returns the greatest gap at the points and halfway between them, and how far each of those is turned."""
        count = len(graph.heights)
        angles, images = self._images(_angles(2 * count), self._refined(graph, 2 * count).heights)
        gaps = images - _interpolation(angles, count)[0] @ graph.heights
        return float(np.abs(gaps).max()), angles - _angles(2 * count)

    @staticmethod
    def _tail(graph: _Graph) -> float:
        """Returns the size of the highest harmonics, as a part of the size of the curve."""
        harmonics = np.abs(np.fft.rfft(graph.heights, axis=0))
        return float(harmonics[-2:].max() / harmonics[0, 0])

    @staticmethod
    def _refined(graph: _Graph, count: int) -> _Graph:
        return replace(graph, heights=_interpolation(_angles(count), len(graph.heights))[0] @ graph.heights)

    def _maps_across(self, graph: _Graph, angles: Array) -> Array:
        """Returns, at each angle, the matrix that takes a small offset from the curve to the offset of its image."""
        heights = _interpolation(angles, len(graph.heights))[0] @ graph.heights
        width = heights.shape[1]
        moved = [heights + sign * _CENTRAL_DIFFERENCE * row for row in np.eye(width) for sign in (1, -1)]
        turned, images = self._images(np.tile(angles, 2 * width), np.concatenate(moved))
        offsets = images - _interpolation(turned, len(graph.heights))[0] @ graph.heights
        offsets = offsets.reshape(width, 2, len(angles), width)
        return np.moveaxis(offsets[:, 0] - offsets[:, 1], 0, -1) / (2 * _CENTRAL_DIFFERENCE)

    def find(self) -> InvariantCurve:
        # Step 1: guess the curve between two that need opposite stretches.
        inner, outer = self._bracket()
        share = inner.stretch / (inner.stretch - outer.stretch)
        graph = _Graph((1 - share) * self._refined(inner, len(outer.heights)).heights + share * outer.heights, 0.0)
        # Step 2: solve for the curve with no stretch, on more points until it is accurate.
        for count in (count for count in _POINTS if count >= len(graph.heights)):
            graph = self._refined(graph, count)
            graph = self._solve(self._solve(graph, graph.radius), None)
            residual, advances = self._residual(graph)
            if residual < _ACCURACY * graph.radius * np.abs(advances).mean():
                break
        if residual > abs(outer.stretch - inner.stretch) * graph.radius:
            raise NoOrbit("the curve is too sharp to be resolved; the torus may be about to break up")
        # Step 3: the motion on the curve and across it. The fixed point's multipliers say nothing of the latter.
        angles = _angles(len(advances))
        least, greatest = extreme_exponents(advances, self._maps_across(graph, angles))
        doubt = max(_LEAST_EXPONENT, _SAFETY * residual / graph.radius)

        def on_curve(angles: Array) -> Array:
            return self._points(angles, _interpolation(angles, count)[0] @ graph.heights)

        return InvariantCurve(
            points=on_curve(angles),
            images=on_curve(angles + advances),
            rotation_number=rotation_number(advances),
            residual=residual,
            exponents=(least if abs(least) > doubt else 0.0, greatest if abs(greatest) > doubt else 0.0),
        )
