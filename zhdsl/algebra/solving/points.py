"""Real points with algebraic coordinates, at which the sign of any polynomial can be decided.

A ball decides a sign that is not 0, once it is narrow enough. Whether it is 0 is decided in the number field.

>>> root_two = AlgebraicPoint({}, {"x": fmpq_poly([0, 1])}, NumberField(fmpq_poly([-2, 0, 1])), root=1)
>>> x = Poly.variable("x")
>>> root_two.sign(x**4 - 4), root_two.sign(5 * x - 7)
(0, 1)
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

import sympy as sp
from flint import arb, ctx, fmpq, fmpq_poly

from zhdsl.algebra.arithmetic.balls import BITS, ball_at, ball_sign, precisions
from zhdsl.algebra.arithmetic.conversion import rational_to_sympy, real_root_to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.number_fields import PRIMITIVE, NumberField
from zhdsl.algebra.arithmetic.polynomial import Poly


class Point(ABC):
    """A point has real coordinates, which can be enclosed to any accuracy."""

    @abstractmethod
    def balls(self, bits: int = BITS) -> Mapping[str, arb]:
        """Return an enclosure of each coordinate."""

    @property
    @abstractmethod
    def exact(self) -> AlgebraicPoint:
        """Return the same point in exact form, which may be costly to find."""

    @property
    def is_small(self) -> bool:
        """Return whether the exact form is cheap."""
        return True

    def ball(self, value: Frac, bits: int = BITS) -> arb:
        balls = self.balls(bits)
        with ctx.workprec(bits):
            return ball_at(value, balls)

    def sign(self, poly: Poly) -> int:
        return ball_sign(self.ball(Frac(poly))) or self.exact.exact_sign(poly)


class AlgebraicPoint(Point):
    """The coordinates of this point are rational, or lie in one real embedding of a number field."""

    def __init__(
        self,
        rational: Mapping[str, fmpq],
        algebraic: Mapping[str, fmpq_poly] | None = None,
        field: NumberField | None = None,
        root: int = 0,
    ) -> None:
        algebraic = algebraic or {}
        self.rational = {**rational, **{name: e[0] for name, e in algebraic.items() if e.degree() < 1}}
        self.algebraic = {name: element for name, element in algebraic.items() if element.degree() >= 1}
        self.field, self.root = (field, root) if self.algebraic and field else (_RATIONALS, 0)
        self._balls: dict[int, dict[str, arb]] = {}

    @property
    def exact(self) -> AlgebraicPoint:
        return self

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset((*self.rational, *self.algebraic))

    def balls(self, bits: int = BITS) -> Mapping[str, arb]:
        if bits not in self._balls:
            with ctx.workprec(bits):
                self._balls[bits] = {name: arb(value) for name, value in self.rational.items()}
            self._balls[bits] |= {name: self.field.ball(e, self.root, bits) for name, e in self.algebraic.items()}
        return self._balls[bits]

    def sign(self, poly: Poly) -> int:
        poly = poly.at(self.rational)
        return (poly.value > 0) - (poly.value < 0) if poly.is_constant else super().sign(poly)

    def exact_sign(self, poly: Poly) -> int:
        element = self.element(Frac(poly))
        return 0 if element.is_zero() else ball_sign(self.field.ball(element, self.root, 8)) or 0

    def element(self, value: Frac) -> fmpq_poly:
        """Return `value` at this point, as an element of the number field."""
        top, bottom = (
            part.at(self.rational).evaluate(self.algebraic, lambda c: fmpq_poly([c])) % self.field.modulus
            for part in (value.num, value.den)
        )
        if bottom.is_zero():
            raise ZeroDivisionError
        return top * bottom.xgcd(self.field.modulus)[1] % self.field.modulus

    def with_values(self, values: Mapping[str, Frac]) -> AlgebraicPoint:
        """Return this point with more coordinates, each of which is a function of the present ones."""
        more = {name: self.element(value) for name, value in values.items()}
        return AlgebraicPoint(self.rational, self.algebraic | more, self.field, self.root)

    def with_primitive(self) -> AlgebraicPoint:
        return AlgebraicPoint(
            self.rational, self.algebraic | {PRIMITIVE: fmpq_poly([0, 1]) % self.field.modulus}, self.field, self.root
        )

    def with_rationals(self, values: Mapping[str, fmpq]) -> AlgebraicPoint:
        return AlgebraicPoint({**self.rational, **values}, self.algebraic, self.field, self.root)

    def restricted(self, names: Iterable[str]) -> AlgebraicPoint:
        kept = frozenset(names)
        rational = {name: value for name, value in self.rational.items() if name in kept}
        return AlgebraicPoint(rational, {n: e for n, e in self.algebraic.items() if n in kept}, self.field, self.root)

    def coordinates(self) -> dict[str, Frac]:
        """Return each coordinate as a polynomial in `PRIMITIVE`."""
        rational = {name: Frac.of(value) for name, value in self.rational.items()}
        return rational | {name: Frac(Poly.from_univariate(e, PRIMITIVE)) for name, e in self.algebraic.items()}

    def as_root(self, name: str) -> tuple[fmpq_poly, int]:
        """Return an irrational coordinate's minimal polynomial, and which of its real roots it is."""
        minimal = self.field.minimal_polynomial(self.algebraic[name])
        return minimal, self.root_index(name, NumberField(minimal))

    @cached_property
    def identity(self) -> str:
        """Return a text that is the same for two points exactly when their coordinates are equal."""
        return str(sorted([*self.rational.items(), *((name, self.as_root(name)) for name in self.algebraic)]))

    def shares_coordinate(self, other: AlgebraicPoint, name: str) -> bool:
        return self.restricted([name]).identity == other.restricted([name]).identity

    def root_index(self, name: str, field: NumberField) -> int:
        """Return which real root of `field` the coordinate `name` is, given that it is one of them."""
        for bits in precisions():
            near = [i for i, root in enumerate(field.roots(bits)) if root.overlaps(self.balls(bits)[name])]
            if len(near) == 1:
                break
        return near[0]


class DeferredPoint(Point):
    """This solution has an enclosure that holds no other. Its exact form is found only if it is needed."""

    def __init__(self, solutions: Callable[[], list[AlgebraicPoint]]) -> None:
        self._solutions = solutions

    @cached_property
    def exact(self) -> AlgebraicPoint:
        near = self._solutions()
        for bits in precisions():
            mine = self._enclosure(bits)
            near = [p for p in near if all(p.balls(bits)[name].overlaps(ball) for name, ball in mine.items())]
            if len(near) <= 1:
                break
        return near[0]

    def _enclosure(self, bits: int) -> Mapping[str, arb]:
        return self.balls(bits)


class JoinedPoint(DeferredPoint):
    """This point has the coordinates of two others, which have no variable in common."""

    def __init__(self, first: Point, second: Point, solutions: Callable[[], list[AlgebraicPoint]]) -> None:
        super().__init__(solutions)
        self._parts = first, second

    @property
    def is_small(self) -> bool:
        return isinstance(self._parts[0], AlgebraicPoint) and self._parts[0].field.modulus.degree() <= 4

    def balls(self, bits: int = BITS) -> Mapping[str, arb]:
        return {**self._parts[0].balls(bits), **self._parts[1].balls(bits)}


_RATIONALS = NumberField(fmpq_poly([0, 1]))
ORIGIN = AlgebraicPoint({})
"""This point has no coordinates, and serves to take the sign of a constant."""


def coordinate_to_sympy(point: AlgebraicPoint, name: str) -> sp.Expr:
    """Return a coordinate as a rational, a quadratic surd, or a numbered root of its minimal polynomial."""
    if name in point.rational:
        return rational_to_sympy(point.rational[name])
    return real_root_to_sympy(*point.as_root(name))
