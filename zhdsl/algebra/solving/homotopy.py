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
from fractions import Fraction
from functools import cache
from itertools import chain, product
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, ctx, fmpq

from zhdsl.algebra.arithmetic.balls import BITS, endpoints, to_rational
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.krawczyk import approximate_inverse, krawczyk
from zhdsl.algebra.arithmetic.matrices import jacobian
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.solving.points import AlgebraicPoint, DeferredPoint, Point
from zhdsl.runtime import progress

# Two paths may jump onto one solution. Each new attempt takes shorter steps, and after three the exact route is
# cheaper.
_ATTEMPTS = 3
# A path to a simple solution takes far fewer steps. One that needs this many runs to infinity or to a multiple one.
_MAX_STEPS = 3000
# A float tells rationals with denominators up to this size apart, with room to spare.
_PLAIN_DENOMINATOR = 10**6


class SquareSystem:
    """A system of n equations and its Jacobian are kept as one matrix of coefficients over a list of monomials."""

    def __init__(self, equations: Sequence[Poly], names: Sequence[str], at: AlgebraicPoint) -> None:
        """Prepare the equations in the unknowns `names`. The point `at` fixes the other variables."""
        self.names = list(names)
        self.size = len(names)
        self.equations = equations
        self.at = at
        sizes = [max(self._ball(c, BITS).abs_upper() for c in p.split(names).values()) for p in equations]
        scaled = [p / (to_rational(size) or 1) for p, size in zip(equations, sizes, strict=True)]
        polys = [*scaled, *(entry for row in jacobian(scaled, names) for entry in row)]
        self.rows = [{m: c for m, c in p.split(names).items() if at.sign(c)} for p in polys]
        self.monomials = sorted({monomial for row in self.rows for monomial in row}, key=sum)
        self.degrees = np.array([max(map(sum, row), default=0) for row in self.rows[: self.size]])
        self._balls: dict[int, acb_mat] = {}

    def _ball(self, coefficient: Poly, bits: int) -> arb:
        with ctx.workprec(bits):
            return arb(coefficient.value) if coefficient.is_constant else self.at.ball(Frac(coefficient), bits)

    def coefficients(self, bits: int) -> list[list[arb]]:
        return [[self._ball(row[m], bits) if m in row else arb(0) for m in self.monomials] for row in self.rows]

    def balls(self, box: Sequence[acb]) -> tuple[acb_mat, acb_mat]:
        """Return the values and the Jacobian on one box, at the working precision."""
        if ctx.prec not in self._balls:
            self._balls[ctx.prec] = acb_mat(self.coefficients(ctx.prec))

        @cache
        def value(monomial: tuple[int, ...]) -> acb:
            i = next((i for i, power in enumerate(monomial) if power), None)
            return acb(1) if i is None else value((*monomial[:i], monomial[i] - 1, *monomial[i + 1 :])) * box[i]

        table = (self._balls[ctx.prec] * acb_mat([[value(m)] for m in self.monomials])).entries()
        return acb_mat(self.size, 1, table[: self.size]), acb_mat(self.size, self.size, table[self.size :])

    def certify(self, guess: Sequence[Any], bits: int) -> list[acb] | None:
        """Return a box near `guess` that holds exactly one solution.

        A real guess gives a box symmetric about the reals.
        """
        with ctx.workprec(2 * bits):
            centre = acb_mat([[acb(x)] for x in guess])
            try:
                for _ in range((bits // 24).bit_length()):
                    values, slope = self.balls(centre.entries())
                    centre = (centre - approximate_inverse(slope) * values).mid()
            except ZeroDivisionError:
                return None
            radius = (arb(2) ** -bits * (1 + sum(abs(x) for x in centre.entries()))).abs_upper()
            spread = acb(arb(0, radius), arb(0, radius))
            box = [x + spread for x in centre.entries()]
            offsets = [x - middle for x, middle in zip(box, centre.entries(), strict=True)]
            image = krawczyk(offsets, self.balls(centre.entries())[0].entries(), self.balls(box)[1])
            # The offsets are rounded outward, so the solution is seen to lie well inside the box itself.
            return box if image and all(abs(x) < radius / 2 for x in image) else None


class _Homotopy:
    """The homotopy start + t * (system - start) is evaluated in floats, at many points at once.

    The start system is gamma (x_i^d_i - 1).
    """

    def __init__(self, system: SquareSystem, gamma: complex) -> None:
        n = self._size = system.size
        # x_i^d_i, the monomial of its derivative, and 1.
        pure = [
            [tuple(power * (j == i) for j in range(n)) for power in (d, d - 1, 0)] for i, d in enumerate(system.degrees)
        ]
        monomials = list(dict.fromkeys([*system.monomials, *chain(*pure)]))
        # For each monomial, its coefficients in the Jacobian, with those in the equations as a last column.
        start, goal = np.zeros((2, len(monomials), n, n + 1), dtype=complex)
        table = np.array([list(map(float, row)) for row in system.coefficients(BITS)]).T
        goal[: len(table), :, n] = table[:, :n]
        goal[: len(table), :, :n] = table[:, n:].reshape(-1, n, n)
        for i, (top, slope, one) in enumerate(pure):
            start[monomials.index(top), i, n] = gamma
            start[monomials.index(one), i, n] = -gamma
            start[monomials.index(slope), i, i] = gamma * system.degrees[i]
        self._table = np.stack([start, goal - start], axis=1).reshape(len(monomials), -1)
        self._exponents = np.array(monomials)
        self._powers = np.arange(system.degrees.max() + 1)

    def corrections(self, x: Any, t: Any) -> tuple[Any, Any]:
        """Return Newton's step towards the path, and the tangent to the path, at each point."""
        n = self._size
        monomials = (x[:, :, None] ** self._powers)[:, np.arange(n), self._exponents].prod(axis=2)
        # Many small products, since one large one would wake BLAS's threads.
        both = (monomials[:, None] @ self._table).reshape(-1, 2, n, n + 1)
        both[:, 0] += t[:, None, None] * both[:, 1]
        solved = np.linalg.solve(both[:, 0, :, :n], -both[:, :, :, n].swapaxes(1, 2))
        return solved[:, :, 0], solved[:, :, 1]


def _track(system: SquareSystem, gamma: complex, largest_step: float) -> Any:
    """Follow every solution of x_i^d_i = 1 to the system, all paths at once."""
    points = np.array(list(product(*(np.exp(2j * np.pi * np.arange(d) / d) for d in system.degrees))))
    corrections = _Homotopy(system, gamma).corrections
    time = np.zeros(len(points))
    step = np.full(len(points), largest_step / 16)
    tangents = corrections(points, time)[1]
    tolerance = largest_step / 50
    for _ in range(_MAX_STEPS):
        active = np.flatnonzero(time < 1)
        # A step at the limit of a float, or a huge point, means a path to a multiple solution or to infinity.
        if not active.size or step[active].min() < 1e-15 or np.abs(points).max() > 1e10:
            break
        x = points[active]
        t = time[active]
        goal = np.minimum(t + step[active], 1)
        h = (goal - t)[:, None]
        # 1. Predict by the classical Runge-Kutta method.
        k1 = tangents[active]
        k2 = corrections(x + h / 2 * k1, (t + goal) / 2)[1]
        k3 = corrections(x + h / 2 * k2, (t + goal) / 2)[1]
        x = x + h / 6 * (k1 + 2 * k2 + 2 * k3 + corrections(x + h * k3, goal)[1])
        # 2. Correct by two steps of Newton's method.
        errors = []
        for _ in range(2):
            newton, tangent = corrections(x, goal)
            x = x + newton
            errors.append(np.abs(newton).max(axis=1) / (1 + np.abs(x).max(axis=1)))
        # 3. Accept if the first correction is small and the second far smaller, as they are on the same path.
        good = (errors[0] < tolerance) & (errors[1] < np.maximum(errors[0] / 100, 1e-10))
        points[active[good]] = x[good]
        time[active[good]] = goal[good]
        tangents[active[good]] = tangent[good]
        # 4. Adapt the step. Its error goes as its fifth power, and the other factors are the usual safety margins.
        growth = np.minimum(0.6 * (tolerance / errors[0]) ** 0.2, 2.5)
        step[active] = np.minimum(step[active] * np.where(good, growth, 0.4), largest_step)
    return points if time.min() == 1 else None


def _certified_boxes(system: SquareSystem) -> list[list[acb]] | None:
    for attempt in range(_ATTEMPTS):
        progress.report(f"tracking {system.degrees.prod()} solutions")
        try:
            # Almost every gamma on the unit circle keeps the paths apart. These angles are arbitrary, but repeatable.
            with np.errstate(all="ignore"):
                points = _track(system, np.exp(1j * (0.7 + 1.9 * attempt)), 0.25 / 6**attempt)
        except np.linalg.LinAlgError:
            return None
        if points is None:
            return None
        boxes = []
        for point in points:
            lean = point.imag[np.abs(point.imag).argmax()]
            # This is only a guess, at about half the digits of a float. A wrong one fails the certification.
            is_real = abs(lean) < 1e-7 * (1 + np.abs(point).max())
            if not is_real and lean < 0:
                continue
            box = system.certify((point.real if is_real else point).tolist(), BITS)
            if box is None or (not is_real and all(x.imag.contains(0) for x in box)):
                return None
            # The system is real, so the mirror image of a box holds a solution too.
            boxes += [box] if is_real else [box, [x.conjugate(exact=True) for x in box]]
        overlap = any(all(map(acb.overlaps, a, b)) for i, a in enumerate(boxes) for b in boxes[:i])
        if len(boxes) == system.degrees.prod() and not overlap:
            return boxes
    return None


def _rational_solution(system: SquareSystem, box: Sequence[acb]) -> AlgebraicPoint | None:
    """Return the solution in the box, if it is a plain one such as the origin. No ball shows that a sign is 0 there."""
    guess = {}
    for name, x in zip(system.names, box, strict=True):
        near = Fraction(float(x.real)).limit_denominator(_PLAIN_DENOMINATOR)
        guess[name] = fmpq(near.numerator, near.denominator)
        low, high = endpoints(x.real)
        if not low <= guess[name] <= high:
            return None
    point = system.at.with_rationals(guess)
    return None if any(map(point.sign, system.equations)) else point


class BoxedPoint(DeferredPoint):
    """This point is the only solution in a box. The box is its own mirror image, and so the solution is real."""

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
    """Return all real solutions, with the further coordinates `values`, or None if some may be missing."""
    boxes = _certified_boxes(system) if system.degrees.all() else None
    if boxes is None:
        return None
    points: list[Point] = []
    for box in boxes:
        if all(x.imag.contains(0) for x in box):
            rational = _rational_solution(system, box)
            points.append(rational.with_values(values) if rational else BoxedPoint(system, box, values, exact))
    return points
