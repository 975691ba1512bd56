"""Gröbner bases over the rationals, and multiplication matrices of finite quotient rings.

The monomials that no leading term divides are a basis of the quotient ring. They are as many as the complex solutions,
and multiplying by an unknown has its values as eigenvalues (Cox, Little and O'Shea, Using Algebraic Geometry, ch. 2).

>>> x, y = Poly.variable("x"), Poly.variable("y")
>>> ideal = Ideal([x**2 - 2, y - x - 1], ["x", "y"])
>>> ideal.multiplication("y", ideal.standard_monomials()).charpoly()
x^2 + (-2)*x + (-1)
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import le

from flint import fmpq, fmpq_mat, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_mpoly_vec

from zhdsl.algebra.arithmetic.polynomial import Poly, Ring
from zhdsl.runtime import progress

Exponents = tuple[int, ...]


def _divides(first: Exponents, second: Exponents) -> bool:
    return all(map(le, first, second))


def _lcm(first: Exponents, second: Exponents) -> Exponents:
    return tuple(map(max, first, second))


def _leading(poly: fmpz_mpoly) -> Exponents:
    return tuple(map(int, poly.monomial(0)))


class Ideal:
    """An ideal is kept as its Gröbner basis in graded reverse lexicographic order.

    The basis is found by Buchberger's algorithm, with the criteria of Gebauer and Möller ("On an installation of
    Buchberger's algorithm", 1988).
    """

    def __init__(self, generators: Iterable[Poly], names: Sequence[str]) -> None:
        self.names = tuple(names)
        # One more variable tags a polynomial, to recover the scale that FLINT's reduction drops.
        self.context = fmpz_mpoly_ctx.get((*map(str, names), "_tag"), "degrevlex")
        self.basis: dict[Exponents, fmpz_mpoly] = {}
        """Each polynomial of the basis is filed under its leading monomial."""
        self._divisors = fmpz_mpoly_vec([], self.context)
        self._pairs: list[tuple[Exponents, fmpz_mpoly, fmpz_mpoly]] = []
        """The S-polynomial of each of these pairs is still to be reduced. Each has the lcm of its leading monomials."""
        for poly in sorted(generators, key=lambda poly: poly.total_degree):
            self._insert(self._lift(poly))
        while self._pairs:
            # The normal strategy: the pair with the least lcm is reduced first.
            self._pairs.sort(key=lambda pair: (-sum(pair[0]), pair[0][::-1]))
            progress.report(f"Gröbner basis, {len(self._pairs)} pairs left")
            _, first, second = self._pairs.pop()
            self._insert(first.spoly(second))

    def _lift(self, poly: Poly) -> fmpz_mpoly:
        terms = ((dict(monomial), c) for monomial, c in poly.primitive().terms())
        return self.context.from_dict({(*(m.get(name, 0) for name in self.names), 0): c.p for m, c in terms})

    def _reduce(self, poly: fmpz_mpoly) -> fmpz_mpoly:
        return poly.reduction_primitive_part(self._divisors) if self.basis and not poly.is_zero() else poly

    def _insert(self, poly: fmpz_mpoly) -> None:
        """Add the remainder of `poly` to the basis, with those of its pairs that may give something new."""
        poly = self._reduce(poly)
        if poly.is_zero():
            return
        lead = _leading(poly)
        # Criterion B: an old pair (a, b) is dropped if `lead` divides its lcm, since (a, poly) and (poly, b) then
        # account for it. It is kept if one of those has the same lcm, lest each be dropped for the sake of the other.
        self._pairs = [
            (lcm, a, b)
            for lcm, a, b in self._pairs
            if not _divides(lead, lcm) or lcm in (_lcm(lead, _leading(a)), _lcm(lead, _leading(b)))
        ]
        # Criterion F: of the new pairs that share an lcm, one is enough.
        partners: dict[Exponents, list[Exponents]] = {}
        for other in self.basis:
            partners.setdefault(_lcm(lead, other), []).append(other)
        for lcm, others in partners.items():
            # Buchberger's first criterion: a pair with coprime leading monomials reduces to zero.
            if any(sum(lcm) == sum(lead) + sum(other) for other in others):
                continue
            # Criterion M: a new pair is dropped if its lcm is a proper multiple of that of another new pair.
            if not any(rival != lcm and _divides(rival, lcm) for rival in partners):
                self._pairs.append((lcm, poly, self.basis[others[0]]))
        # A polynomial whose leading monomial `lead` divides leaves the basis, and the others are reduced by `poly`.
        alone = fmpz_mpoly_vec([poly], self.context)
        self.basis = {
            other: old.reduction_primitive_part(alone) for other, old in self.basis.items() if not _divides(lead, other)
        }
        self.basis[lead] = poly
        self._divisors = fmpz_mpoly_vec(list(self.basis.values()), self.context)

    def contains(self, poly: Poly) -> bool:
        return self._reduce(self._lift(poly)).is_zero()

    def polynomials(self) -> list[Poly]:
        ring = Ring.of(self.names)
        return [
            ring.build((tuple(zip(self.names, powers, strict=False)), c) for powers, c in poly.terms())
            for poly in self.basis.values()
        ]

    def standard_monomials(self) -> list[Exponents] | None:
        """Return a basis of the quotient ring that starts with 1, or None if its dimension is infinite."""
        # The dimension is finite exactly when a power of each unknown is a leading monomial.
        if not all(any(lead[i] == sum(lead) for lead in self.basis) for i in range(len(self.names))):
            return None
        found: dict[Exponents, None] = {}
        pending = [(0,) * (len(self.names) + 1)]
        for monomial in pending:
            if monomial not in found and not any(_divides(lead, monomial) for lead in self.basis):
                found[monomial] = None
                pending += [_times(monomial, i) for i in range(len(self.names))]
        return list(found)

    def multiplication(self, name: str, monomials: list[Exponents]) -> fmpq_mat:
        """Return the matrix of multiplication by `name` on the quotient ring, acting on columns."""
        row_of = {monomial: i for i, monomial in enumerate(monomials)}
        tag = (0,) * len(self.names) + (1,)
        matrix = fmpq_mat(len(monomials), len(monomials))
        for column, monomial in enumerate(monomials):
            image = _times(monomial, self.names.index(name))
            if image in row_of:
                matrix[row_of[image], column] = 1
                continue
            # FLINT returns the remainder only up to a factor, which the coefficient of the tag reveals.
            terms = self._reduce(self.context.from_dict({image: 1, tag: 1})).to_dict()
            scale = terms.pop(tag)
            for exponents, coefficient in terms.items():
                matrix[row_of[exponents], column] = fmpq(coefficient, scale)
        return matrix


def _times(monomial: Exponents, index: int) -> Exponents:
    return (*monomial[:index], monomial[index] + 1, *monomial[index + 1 :])
