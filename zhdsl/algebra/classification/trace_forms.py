"""Hermite's quadratic forms, whose signatures are Tarski queries.

On the functions of a branch's solutions, f -> trace(g f^2) has as its signature the number of real solutions with
g > 0, less those with g < 0 (Basu, Pollack and Roy, Algorithms in Real Algebraic Geometry, ch. 4). By Jacobi's rule,
its negative eigenvalues are as many as the sign changes in its leading minors.

>>> from zhdsl.algebra.arithmetic.triangular import TriangularSet
>>> a, z = Poly.variable("a"), Poly.variable("z")
>>> TraceForms([("z", z**2 - a)], TriangularSet().extended("z", z**2 - a).reduce).minors(Frac.of(1))
[2, 4*a]
"""

from collections.abc import Sequence
from itertools import product
from math import prod

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix, Reduce
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.classification.branches import newton_sums


class TraceForms:
    def __init__(self, levels: Sequence[tuple[str, Poly]], reduce: Reduce) -> None:
        """Prepare the forms of a triangular set. `reduce` must bring each unknown below the degree of its level."""
        self._levels = levels
        self._reduce = reduce
        powers = [[Frac.variable(name) ** i for i in range(relation.degree(name))] for name, relation in levels]
        self._basis = [prod(factors, start=Frac.of(1)) for factors in product(*powers)]
        self._power_sums = {name: _power_sums(relation, name) for name, relation in levels}

    @property
    def size(self) -> int:
        return len(self._basis)

    def _trace(self, value: Frac) -> Frac:
        for name, _ in reversed(self._levels):
            value = self._reduce(value)
            parts = value.num.coefficients(name).items()
            value = Frac.sum(self._power_sums[name][power] * part for power, part in parts) / value.den
        return self._reduce(value)

    def minors(self, weight: Frac) -> list[Frac]:
        """Return the leading minors of the form with this weight, in a basis in which none of them vanishes.

        The weight must not be zero, nor have an unknown in its denominator.
        """
        weight = self._reduce(weight)
        traces = {
            monomial: self._trace(weight * monomial) for monomial in {a * b for a in self._basis for b in self._basis}
        }
        matrix = [[traces[a * b] for b in self._basis] for a in self._basis]
        found = [Frac.of(1)]
        while matrix:
            _make_corner_nonzero(matrix)
            (corner, *edge), *rest = matrix
            # Bareiss's elimination, whose corners are the minors.
            matrix = [
                [
                    self._reduce((corner * entry - row[0] * top) / found[-1])
                    for entry, top in zip(row[1:], edge, strict=True)
                ]
                for row in rest
            ]
            found.append(corner)
        return found[1:]


def _power_sums(relation: Poly, name: str) -> list[Frac]:
    return newton_sums([relation.coefficient(name, i) for i in range(relation.degree(name) + 1)])


def _make_corner_nonzero(matrix: Matrix) -> None:
    """Change the basis so that the first entry is not zero.

    Adding another basis vector to the first, or else subtracting it, does this.
    """
    if matrix[0][0]:
        return
    other = next(j for j, entry in enumerate(matrix[0]) if entry)
    sign = 1 if matrix[0][other] * 2 + matrix[other][other] else -1
    matrix[0] = [a + b * sign for a, b in zip(matrix[0], matrix[other], strict=True)]
    for row in matrix:
        row[0] += row[other] * sign
