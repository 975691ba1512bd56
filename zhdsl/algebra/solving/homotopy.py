"""Dense square systems: floats find the solutions, and ball arithmetic proves them.

A total-degree homotopy follows the solutions of x_i^d_i = 1. Krawczyk's test (1969) proves that a box holds exactly one
solution, which is simple. Disjoint boxes as many as Bézout's number leave room for no other solution, isolated or not.
Anything less proves nothing.

>>> x, y = Poly.variable("x"), Poly.variable("y")
>>> system = SquareSystem([x**2 + y**2 - 5, x * y - 2], ["x", "y"], AlgebraicPoint({}))
>>> sorted(round(float(point.balls()["x"])) for point in certified_solutions(system, {}, list))
[-2, -1, 1, 2]
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, ctx

from zhdsl import progress
from zhdsl.algebra.arithmetic.balls import BITS, to_rational
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import jacobian
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.solving.points import AlgebraicPoint, DeferredPoint, Point

_ATTEMPTS = 3
_MAX_STEPS = 3000


class SquareSystem:
    """n equations and their Jacobian, as one coefficient matrix over a list of monomials."""

    def __init__(self, equations: Sequence[Poly], names: Sequence[str], at: AlgebraicPoint) -> None:
        """`at` fixes the variables other than `names`."""
        self.names = list(names)
        self.size = len(names)
        self.at = at
        sizes = [max(at.ball(Frac(c)).abs_upper() for c in p.split(names).values()) for p in equations]
        scaled = [p / (to_rational(size) or 1) for p, size in zip(equations, sizes, strict=True)]
        polys = [*scaled, *(entry for row in jacobian(scaled, names) for entry in row)]
        self.rows = [{m: Frac(c) for m, c in p.split(names).items() if at.sign(c)} for p in polys]
        self.monomials = sorted({monomial for row in self.rows for monomial in row}, key=sum)
        self.degrees = np.array([max(map(sum, row), default=0) for row in self.rows[: self.size]])
        self._exponents = np.array(self.monomials)
        self._floats = np.array([list(map(float, row)) for row in self._coefficients(BITS)], dtype=complex).T
        self._balls: dict[int, acb_mat] = {}

    def _coefficients(self, bits: int) -> list[list[arb]]:
        return [[self.at.ball(row[m], bits) if m in row else arb(0) for m in self.monomials] for row in self.rows]

    def floats(self, points: Any) -> tuple[Any, Any]:
        """The values and Jacobians at many points."""
        powers = points[:, :, None] ** np.arange(self.degrees.max() + 1)
        monomials = powers[:, np.arange(self.size), self._exponents].prod(axis=2)
        table = np.einsum("pm,mr->pr", monomials, self._floats)
        return table[:, : self.size], table[:, self.size :].reshape(-1, self.size, self.size)

    def balls(self, box: Sequence[acb]) -> tuple[acb_mat, acb_mat]:
        """The values and the Jacobian on one box, at the working precision."""
        if ctx.prec not in self._balls:
            self._balls[ctx.prec] = acb_mat(self._coefficients(ctx.prec))

        @cache
        def value(monomial: tuple[int, ...]) -> acb:
            i = next((i for i, power in enumerate(monomial) if power), None)
            return acb(1) if i is None else value((*monomial[:i], monomial[i] - 1, *monomial[i + 1 :])) * box[i]

        table = (self._balls[ctx.prec] * acb_mat([[value(m)] for m in self.monomials])).entries()
        return acb_mat(self.size, 1, table[: self.size]), acb_mat(self.size, self.size, table[self.size :])

    def certify(self, guess: Sequence[Any], bits: int) -> list[acb] | None:
        """A box near `guess` that holds exactly one solution. A real guess gives a box symmetric about the reals."""
        with ctx.workprec(2 * bits):
            centre = acb_mat([[acb(x)] for x in guess])
            try:
                for _ in range((bits // 24).bit_length()):
                    values, slope = self.balls(centre.entries())
                    inverse = slope.mid().inv().mid()
                    centre = (centre - inverse * values).mid()
            except ZeroDivisionError:
                return None
            radius = (arb(2) ** -bits * (1 + sum(abs(x) for x in centre.entries()))).abs_upper()
            spread = acb(arb(0, radius), arb(0, radius))
            box = [x + spread for x in centre.entries()]
            unit = acb_mat([[int(i == j) for j in range(self.size)] for i in range(self.size)])
            contraction = unit - inverse * self.balls(box)[1]
            moved = contraction * acb_mat([[spread]] * self.size) - inverse * self.balls(centre.entries())[0]
            return box if all(abs(x) < radius / 2 for x in moved.entries()) else None


def _track(system: SquareSystem, gamma: complex, largest_step: float) -> Any:
    """Follow every solution of x_i^d_i = 1 to the system, all paths at once."""
    degrees = system.degrees
    points = np.array(list(product(*(np.exp(2j * np.pi * np.arange(d) / d) for d in degrees))))
    diagonal = np.eye(system.size)

    def corrections(x: Any, t: Any) -> tuple[Any, Any]:
        values, slopes = system.floats(x)
        start = gamma * (x**degrees - 1)
        weight = t[:, None]
        start_slope = (gamma * degrees * x ** (degrees - 1) * (1 - weight))[:, :, None] * diagonal
        sides = np.stack([weight * values + (1 - weight) * start, values - start], axis=2)
        solved = np.linalg.solve(weight[:, :, None] * slopes + start_slope, -sides)
        return solved[:, :, 0], solved[:, :, 1]

    time = np.zeros(len(points))
    step = np.full(len(points), largest_step / 8)
    for _ in range(_MAX_STEPS):
        active = np.flatnonzero(time < 1)
        if not active.size or step[active].min() < 1e-15 or np.abs(points).max() > 1e10:
            break
        x = points[active]
        t = time[active]
        goal = np.minimum(t + step[active], 1)
        h = (goal - t)[:, None]
        k1 = corrections(x, t)[1]
        k2 = corrections(x + h / 2 * k1, (t + goal) / 2)[1]
        k3 = corrections(x + h / 2 * k2, (t + goal) / 2)[1]
        x = x + h / 6 * (k1 + 2 * k2 + 2 * k3 + corrections(x + h * k3, goal)[1])
        errors = []
        for _ in range(2):
            newton = corrections(x, goal)[0]
            x = x + newton
            errors.append(np.abs(newton).max(axis=1) / (1 + np.abs(x).max(axis=1)))
        good = (errors[0] < largest_step / 50) & (errors[1] < np.maximum(errors[0] / 100, 1e-10))
        points[active[good]] = x[good]
        time[active[good]] = goal[good]
        step[active] = np.where(good, np.minimum(step[active] * 1.6, largest_step), step[active] / 2.5)
    return points if time.min() == 1 else None


def _certified_boxes(system: SquareSystem) -> list[list[acb]] | None:
    for attempt in range(_ATTEMPTS):
        progress.report(f"tracking {system.degrees.prod()} solutions")
        try:
            with np.errstate(all="ignore"):
                points = _track(system, np.exp(1j * (0.7 + 1.9 * attempt)), 0.1 / 4**attempt)
        except np.linalg.LinAlgError:
            return None
        if points is None:
            return None
        boxes = []
        for point in points:
            is_real = np.abs(point.imag).max() < 1e-7 * (1 + np.abs(point).max())
            box = system.certify((point.real if is_real else point).tolist(), BITS)
            if box is None or (not is_real and all(x.imag.contains(0) for x in box)):
                return None
            boxes.append(box)
        if not any(all(map(acb.overlaps, a, b)) for i, a in enumerate(boxes) for b in boxes[:i]):
            return boxes
    return None


class BoxedPoint(DeferredPoint):
    """The one solution in a box that is its own mirror image, and so a real one."""

    def __init__(
        self,
        system: SquareSystem,
        box: list[acb],
        values: Mapping[str, Frac],
        exact: Callable[[], list[AlgebraicPoint]],
    ) -> None:
        super().__init__(exact)
        self._system = system
        self._box = box
        self._values = values
        self._balls: dict[int, Mapping[str, arb]] = {}

    def balls(self, bits: int = BITS) -> Mapping[str, arb]:
        if bits not in self._balls:
            box = self._box if bits <= BITS else self._system.certify([x.mid() for x in self._box], bits)
            if box is None or not all(map(acb.contains, self._box, box)):
                return self.exact.balls(bits)
            balls = self._balls[bits] = {name: x.real for name, x in zip(self._system.names, box, strict=True)}
            balls |= self._system.at.balls(bits)
            balls |= {name: self.ball(value, bits) for name, value in self._values.items()}
        return self._balls[bits]

    @property
    def is_small(self) -> bool:
        return False

    def _enclosure(self, bits: int) -> Mapping[str, arb]:
        return {name: x.real for name, x in zip(self._system.names, self._box, strict=True)}


def certified_solutions(
    system: SquareSystem, values: Mapping[str, Frac], exact: Callable[[], list[AlgebraicPoint]]
) -> list[Point] | None:
    """All real solutions, with further coordinates `values`; None if completeness could not be proved."""
    boxes = _certified_boxes(system) if system.degrees.all() else None
    if boxes is None:
        return None
    return [BoxedPoint(system, box, values, exact) for box in boxes if all(x.imag.contains(0) for x in box)]
