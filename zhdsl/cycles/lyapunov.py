"""The first Lyapunov coefficient of a Hopf point, in any dimension, over any field of real numbers.

On the centre manifold the amplitude obeys r' = alpha r + l r^3. With B and C the second and third derivatives, and q, p
the eigenvectors for i omega (Kuznetsov, Elements of Applied Bifurcation Theory, section 5.4):

    8 l = Re <p, C(q, q, q*) - 2 B(q, A^-1 B(q, q*)) + B(q*, (2 i omega - A)^-1 B(q, q))>

Here one entry of q is 1, and r is the amplitude of that coordinate. Everything is rational in omega^2, and both
eigenvectors and both inverses come from the adjugate of x - A. For (x, y)' = (-y - x^3, x):

>>> from zhdsl.algebra.arithmetic.fraction import Frac
>>> from zhdsl.algebra.arithmetic.laurent import Laurent
>>> def constant(number):
...     return Laurent.of(Frac.of(number), 1, lambda value: value)
>>> linear = matrices.mapped(constant, [[0, -1], [1, 0]])
>>> HopfPoint(linear).lyapunov([{}, {}], [{(0, 0, 0): constant(-6)}, {}])[0].terms
{0: -3/8}
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import Any

from flint import fmpq

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.hurwitz import hurwitz_minors

Real = Any
"""This is a series in eps, an exact value or a ball: anything with the four operations of arithmetic."""
Derivatives = Sequence[Mapping[tuple[int, ...], Real]]
"""Each component of a field has its derivatives under sorted tuples of coordinates. Those left out are 0."""


@dataclass(frozen=True)
class _Complex:
    """This is the number real + other * i omega. In this form no square root of omega^2 is ever needed."""

    real: Real
    other: Real
    square: Real
    """This is the square of the frequency omega."""

    def __add__(self, z: _Complex | Real) -> _Complex:
        if not isinstance(z, _Complex):
            return replace(self, real=self.real + z)
        return _Complex(self.real + z.real, self.other + z.other, self.square)

    def __mul__(self, z: _Complex | Real | int) -> _Complex:
        if not isinstance(z, _Complex):
            return _Complex(self.real * z, self.other * z, self.square)
        real = self.real * z.real - self.square * self.other * z.other
        return _Complex(real, self.real * z.other + self.other * z.real, self.square)

    def conjugate(self) -> _Complex:
        return replace(self, other=-self.other)

    @property
    def norm(self) -> Real:
        return (self * self.conjugate()).real

    def __truediv__(self, z: _Complex) -> _Complex:
        top, norm = self * z.conjugate(), z.norm
        return _Complex(top.real / norm, top.other / norm, self.square)


def _value(coefficients: Sequence[Real], x: _Complex) -> _Complex:
    """Returns the value of a polynomial, whose highest coefficient comes first, by Horner's rule."""
    total = x * 0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


def frequency_squared(coefficients: Sequence[Real]) -> Real:
    """Returns w, for a polynomial with the factor x^2 + w and no other two roots that sum to zero."""
    one = coefficients[0]
    # By Routh's scheme, the quadratic factor is read off the last minors that do not vanish.
    *_, before, last = [one, one, *hurwitz_minors(coefficients)[:-2]]
    return coefficients[-1] * before / last


class HopfPoint:
    """This linear part has the eigenvalues +-i omega. On series that are too short, its methods raise Imprecise."""

    def __init__(self, linear: list[list[Real]], square: Real | None = None) -> None:
        self.linear = linear
        self.characteristic = matrices.characteristic(linear)
        one = self.characteristic[0]
        self.square = frequency_squared(self.characteristic) if square is None else square
        self._root = _Complex(one * 0, one, self.square)
        size = len(linear)
        self._slope = _value([c * (size - i) for i, c in enumerate(self.characteristic[:-1])], self._root)
        # Faddeev and LeVerrier: the coefficients of the adjugate of x - A.
        self._adjugate = [[[one * int(i == j) for j in range(size)] for i in range(size)]]
        for coefficient in self.characteristic[1:-1]:
            self._adjugate.append(matrices.multiply(linear, self._adjugate[-1]))
            for i, row in enumerate(self._adjugate[-1]):
                row[i] += coefficient

    @property
    def others(self) -> list[Real]:
        """The characteristic polynomial divided by x^2 + omega^2, whose roots are the other eigenvalues."""
        quotient: list[Real] = []
        for i, coefficient in enumerate(self.characteristic[:-2]):
            quotient.append(coefficient - self.square * quotient[i - 2] if i > 1 else coefficient)
        return quotient

    def resonance(self, harmonic: int) -> Real:
        """Returns a value that vanishes exactly when another eigenvalue is `harmonic` times i omega."""
        return _value(self.others, self._root * harmonic).norm

    def rates(self, motion: list[list[Real]]) -> list[Real]:
        """Returns the rates of the characteristic polynomial's coefficients, given those of the matrix (Jacobi)."""
        entries = [entry for column in matrices.transpose(motion) for entry in column]
        traces = (matrices.dot([entry for row in matrix for entry in row], entries) for matrix in self._adjugate)
        return [self.characteristic[0] * 0, *(-trace for trace in traces)]

    def response(self, force: Sequence[Real]) -> list[Real]:
        """Returns -A^-1 times the vector, which is how far a small constant force moves the equilibrium."""
        return [entry / self.characteristic[-1] for entry in matrices.apply(self._adjugate[-1], force)]

    def participations(self) -> list[Real]:
        """Returns a value for each coordinate, which must not vanish if amplitudes are to be measured in it."""
        return [row[i].norm for i, row in enumerate(self._adjugate_at(self._root))]

    def shares(self, index: int) -> list[Real]:
        """Returns the squared amplitude of each coordinate, in the oscillation in which that of `index` is 1."""
        projector = self._adjugate_at(self._root)
        return [row[index].norm / projector[index][index].norm for row in projector]

    def speed(self, rates: Sequence[Real]) -> Real:
        """Returns the rate of the pair's real part, given the rates of the characteristic polynomial's coefficients."""
        return -(_value(rates, self._root) / self._slope).real

    def _adjugate_at(self, x: _Complex) -> list[list[_Complex]]:
        places = range(len(self.linear))
        return [[_value([matrix[i][j] for matrix in self._adjugate], x) for j in places] for i in places]

    def _resolvent(self, x: _Complex, vector: list[_Complex]) -> list[_Complex]:
        """Returns (x - A)^-1 times the vector."""
        determinant = _value(self.characteristic, x)
        return [entry / determinant for entry in matrices.apply(self._adjugate_at(x), vector)]

    def lyapunov(self, second: Derivatives, third: Derivatives, index: int | None = None) -> tuple[Real, int]:
        """Returns the coefficient l, and the index of the coordinate whose amplitude it is for."""
        # At an eigenvalue the adjugate is a multiple of q p^T. A series takes the coordinate of the greatest part.
        projector = self._adjugate_at(self._root)
        if index is None:
            index = min(range(len(projector)), key=lambda i: projector[i][i].norm.valuation)
        q = [row[index] / projector[index][index] for row in projector]
        conjugate = [entry.conjugate() for entry in q]
        # The quadratic terms drive a constant and a second harmonic, and both act back on the first harmonic.
        mean = self._resolvent(self._root * 0, _applied(second, q, conjugate))
        double = self._resolvent(self._root * 2, _applied(second, q, q))
        terms = _applied(third, q, q, conjugate), _applied(second, q, mean), _applied(second, conjugate, double)
        total = [a + b * 2 + c for a, b, c in zip(*terms, strict=True)]
        return (matrices.dot(projector[index], total) / self._slope).real * fmpq(1, 8), index


def _applied(derivatives: Derivatives, *vectors: list[_Complex]) -> list[_Complex]:
    """Returns the value of the symmetric multilinear form with these derivatives on the vectors."""
    zero = vectors[0][0] * 0
    products: dict[tuple[int, ...], _Complex] = {}
    for places in product(range(len(derivatives)), repeat=len(vectors)):
        key = tuple(sorted(places))
        if any(key in component for component in derivatives):
            first, *rest = (vector[i] for vector, i in zip(vectors, places, strict=True))
            products[key] = products.get(key, zero) + prod(rest, start=first)
    return [sum((products[key] * value for key, value in component.items()), zero) for component in derivatives]
