"""Laurent series in eps that know how far they are right.

Dividing by a series that starts at a higher power costs accuracy, and a sum may cancel all that was known. Each
operation keeps count, so a term that is shown is a true one.

>>> eps = Frac.variable(EPS)
>>> a = Laurent.of(eps + eps**2, 3, lambda value: value)
>>> (a / a).terms, (a / a).precision
({0: 1}, 2)
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Reduce
from zhdsl.algebra.arithmetic.series import EPS

EXACT = 10**6
"""The precision of a constant."""


class Imprecise(ArithmeticError):
    """A term is needed that is not known."""


@dataclass(frozen=True)
class Laurent:
    terms: Mapping[int, Frac]
    """Those that are not zero, by power."""
    precision: int
    """The first power that is not known."""
    reduce: Reduce

    @staticmethod
    def of(value: Frac, length: int, reduce: Reduce) -> Laurent:
        parts = {power: Frac(part, value.den) for power, part in value.num.coefficients(EPS).items()}
        return Laurent({}, length, reduce)._with(parts, length)

    def _with(self, terms: Mapping[int, Frac], precision: int) -> Laurent:
        reduced = ((power, self.reduce(terms[power])) for power in sorted(terms) if power < precision)
        return Laurent({power: term for power, term in reduced if term}, min(precision, EXACT), self.reduce)

    def _like(self, other: Any) -> Laurent:
        return other if isinstance(other, Laurent) else self._with({0: Frac.of(other)}, EXACT)

    @property
    def valuation(self) -> int:
        return min(self.terms, default=self.precision)

    @property
    def leading(self) -> Frac:
        if not self.terms:
            raise Imprecise
        return self.terms[self.valuation]

    def __add__(self, other: Any) -> Laurent:
        other = self._like(other)
        powers = {*self.terms, *other.terms}
        sums = {k: self.terms.get(k, Frac.of(0)) + other.terms.get(k, Frac.of(0)) for k in powers}
        return self._with(sums, min(self.precision, other.precision))

    def __neg__(self) -> Laurent:
        return Laurent({power: -term for power, term in self.terms.items()}, self.precision, self.reduce)

    def __sub__(self, other: Any) -> Laurent:
        return self + -self._like(other)

    def __mul__(self, other: Any) -> Laurent:
        other = self._like(other)
        precision = min(self.precision + other.valuation, other.precision + self.valuation)
        products: dict[int, list[Frac]] = defaultdict(list)
        for (i, a), (j, b) in product(self.terms.items(), other.terms.items()):
            if i + j < precision:
                products[i + j].append(a * b)
        return self._with({power: Frac.sum(parts) for power, parts in products.items()}, precision)

    def __truediv__(self, other: Laurent) -> Laurent:
        """By long division."""
        scale, shift = self.reduce(Frac.of(1) / other.leading), other.valuation
        precision = min(self.precision, other.precision - shift + self.valuation) - shift
        quotient: dict[int, Frac] = {}
        last = precision if len(other.terms) > 1 else max(self.terms, default=0) - shift + 1
        for power in range(self.valuation - shift, min(last, precision)):
            taken = Frac.sum(term * other.terms.get(power + shift - i, Frac.of(0)) for i, term in quotient.items())
            quotient[power] = self.reduce((self.terms.get(power + shift, Frac.of(0)) - taken) * scale)
        return self._with(quotient, precision)
