"""Fields of algebraic functions, given as irreducible triangular sets.

Each generator is a root of a polynomial in those below it. Pseudo-division by these, from the top, leaves zero exactly
when a polynomial is zero in the field (Wang, Elimination Methods, 2001). Factoring goes by Trager's method (1976):
shift the variable until the norm is square-free; then each factor of the norm gives one factor, by a gcd.

>>> a, x = Poly.variable("a"), Poly.variable("x")
>>> TriangularSet().extended("a", a**2 - 2).factor(x**2 - 2, "x")
[a - x, a + x]
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from zhdsl.algebra.arithmetic.auxiliary import auxiliaries
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import ONE, Poly

_AUXILIARY = "_s"


@dataclass(frozen=True)
class TriangularSet:
    """A triangular set lists generators, lowest first.

    Each has its minimal polynomial over those below it and the free variables.

    No initial contains a generator. Every level being irreducible, a polynomial either reduces to zero
    or has a non-zero norm.
    """

    levels: tuple[tuple[str, Poly], ...] = ()

    @cached_property
    def generators(self) -> frozenset[str]:
        return frozenset(name for name, _ in self.levels)

    @cached_property
    def numbers(self) -> frozenset[str]:
        """Return the generators that depend on no free variable."""
        found: set[str] = set()
        for name, relation in self.levels:
            if relation.variables - {name} <= found:
                found.add(name)
        return frozenset(found)

    @property
    def relations(self) -> list[Poly]:
        return [relation for _, relation in self.levels]

    @property
    def singular_locus(self) -> list[Poly]:
        """Return polynomials off whose zeros the generators are smooth functions of the free variables."""
        return [poly for name, relation in self.levels for poly in (relation.initial(name), relation.derivative(name))]

    def extended(self, name: str, relation: Poly) -> TriangularSet:
        return TriangularSet((*self.levels, (name, relation)))

    def restricted(self, names: Iterable[str]) -> TriangularSet:
        kept = set(names)
        return TriangularSet(tuple(level for level in self.levels if level[0] in kept))

    def closure(self, names: Iterable[str]) -> frozenset[str]:
        """Return `names` together with every variable that the generators among them depend on."""
        found = set(names)
        for name, relation in reversed(self.levels):
            if name in found:
                found |= relation.variables
        return frozenset(found)

    def remainder(self, poly: Poly) -> tuple[Poly, Poly]:
        """Return (r, m) with m * poly = r in the field, where r is reduced and m is free of generators."""
        multiplier = ONE
        for name, relation in reversed(self.levels):
            if name in poly.variables:
                poly, scale = poly.pseudo_remainder(relation, name)
                multiplier *= scale
        return poly, multiplier

    def reduce(self, value: Frac) -> Frac:
        """Return a reduced form of `value`, which is zero exactly when `value` is zero in the field.

        Only numbers and lone radicals (their names are hidden) are cleared from denominators: clearing another
        function would add its conjugates' poles.
        """
        if self.generators.isdisjoint(value.variables):
            return value
        for name, relation in self.levels:
            if name[0] == "_" and name in value.den.variables and len(relation.coefficients(name)) == 2:
                radical = Poly.variable(name) ** (-value.den.valuation(name) % relation.degree(name))
                value = Frac(value.num * radical) / Frac(*self.remainder(value.den * radical))
        top, top_scale = self.remainder(value.num)
        bottom, bottom_scale = self.remainder(value.den)
        value = Frac(top * bottom_scale, bottom * top_scale)
        if self.numbers.isdisjoint(value.den.variables):
            return value
        number = value.den.content(sorted(value.den.variables - self.numbers))
        if number.is_constant:
            return value
        return Frac(self.remainder(value.num * self._cofactor(number))[0], value.den / number) / self._cleared(number)

    def rationalised(self, value: Frac) -> Frac:
        """Return a reduced value with no generator in its denominator. Equal values then have equal forms."""
        if self.generators.isdisjoint(value.den.variables):
            return value
        cofactor = self._cofactor(value.den)
        return Frac(*self.remainder(value.num * cofactor)) / Frac(*self.remainder(value.den * cofactor))

    def _cleared(self, poly: Poly) -> Frac:
        return Frac(*self.remainder(poly * self._cofactor(poly)))

    def _cofactor(self, poly: Poly) -> Poly:
        """Return a polynomial whose product with the non-zero `poly` is free of generators, by Cayley-Hamilton."""
        for name, relation in reversed(self.levels):
            if name not in poly.variables:
                continue
            if len(poly.variables | relation.variables) == 1:
                return Poly.from_univariate(poly.univariate().xgcd(relation.univariate())[1], name)
            parts = relation.resultant(Poly.variable(_AUXILIARY) - poly, name).coefficients(_AUXILIARY)
            total = Frac.of(0)
            for power in range(max(parts), 0, -1):
                total = total * poly + parts.get(power, 0)
                total = Frac(*self.remainder(total.num)) / total.den
            return total.num * self._cofactor(self.remainder(total.num * poly)[0])
        return ONE

    def norm(self, poly: Poly, names: frozenset[str] | None = None) -> Poly:
        """Return a polynomial without the generators (or just `names`) that vanishes wherever `poly` does."""
        for name, relation in reversed(self.levels):
            if name in poly.variables and (names is None or name in names):
                poly = relation.resultant(poly, name)
        return poly

    def norm_of_radicals(self, poly: Poly) -> Poly:
        return self.norm(poly, auxiliaries(self.generators))

    def normalise(self, poly: Poly, name: str) -> Poly:
        """Return the associate of `poly`, as a polynomial in `name` over the field, that can be a level."""
        poly = self.remainder(poly)[0]
        if not poly:
            return poly
        poly = self.remainder(poly * self._cofactor(poly.initial(name)))[0]
        return (poly / poly.content([name])).primitive().compact()

    def gcd(self, first: Poly, second: Poly, name: str) -> Poly:
        """Return the greatest common divisor as polynomials in `name` over the field."""
        if self.generators.isdisjoint(first.variables | second.variables):
            return self.normalise(first.gcd(second), name)
        first = self.normalise(first, name)
        second = self.normalise(second, name)
        while name in second.variables:
            first, second = second, self.normalise(first.pseudo_remainder(second, name)[0], name)
        return ONE if second else first

    def factor(self, poly: Poly, name: str) -> list[Poly]:
        """Return the distinct irreducible factors in `name` over the field, by Trager's algorithm."""
        found: list[Poly] = []
        for factor in self.remainder(poly)[0].factors():
            if name in factor.variables:
                found += [part for part in self._factor(self.normalise(factor, name), name) if part not in found]
        return found

    def _factor(self, poly: Poly, name: str) -> list[Poly]:
        if poly.degree(name) == 1 or not self.levels:
            return [poly]
        # 1. Make the polynomial square-free.
        repeated = self.gcd(poly, poly.derivative(name), name)
        if name in repeated.variables:
            # Each factor is in the repeated part or in what is left when it is divided out.
            marker = Poly.variable(_AUXILIARY)
            quotient = poly.pseudo_remainder(repeated - marker, name)[0].coefficients(_AUXILIARY)
            rest = sum((part * repeated ** (power - 1) for power, part in quotient.items() if power), Poly.constant(0))
            return self.factor(rest, name)
        # 2. Shift the variable by a combination of the generators, until the norm is square-free too.
        variable = Frac.variable(name)
        for step in count(1):
            offset = Frac.sum(Frac.variable(g) * step ** (i + 1) for i, (g, _) in enumerate(self.levels))
            moved = Frac(poly).substitute({name: Frac.variable(_AUXILIARY) - offset}).num
            factors = [(f, power) for f, power in self.norm(moved).factor()[1] if _AUXILIARY in f.variables]
            if all(power == 1 for _, power in factors):
                break
        # 3. Each factor of the norm, shifted back, has one irreducible factor in common with the polynomial.
        if len(factors) == 1:
            return [poly]
        return [self.gcd(poly, Frac(f).substitute({_AUXILIARY: variable + offset}).num, name) for f, _ in factors]
