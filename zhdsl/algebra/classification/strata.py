"""The parameter space, cut into pieces by one set of equations after another.

A stratum is given by linear equations, whose pivots do not vanish on it, and by whatever relations are left. Where a
pivot does vanish is another stratum, so the pieces hold every real point. Values are put in only when they are needed,
and only into the polynomials that are.

>>> a, b, c = map(Poly.variable, "abc")
>>> [[name for name, _ in part.chain] for part in Stratum.of(Domain()).split([a * b + c**2], "abc")]
[['a'], ['b', 'c']]
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

from flint import fmpq

from zhdsl.algebra.arithmetic.auxiliary import is_transcendental_function, plain_names, transcendental_numbers
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, distinct_factors, name_order, variables_of
from zhdsl.algebra.arithmetic.signs import Sign, polynomials_of
from zhdsl.algebra.classification.cells import stand_ins, with_stand_ins
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.solving.decomposition import solve_linearly, substituted_size
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.algebra.solving.true_values import Definitions

# A polynomial with more terms takes hundreds of megabytes, and a search keeps many of them.
_MOST_TERMS = 1_500_000
# Equations that are not linear need a full decomposition, which past this size may take hours.
_MOST_RELATION_TERMS = 300


@dataclass(frozen=True, eq=False)
class Stratum:
    base: Domain
    """This domain knows the algebraic numbers that may occur."""
    conditions: tuple[Sign, ...]
    nonzero: frozenset[Poly]
    relations: tuple[Poly, ...]
    parent: Stratum | None = None
    chain: tuple[tuple[str, Poly], ...] = ()
    """These equations were solved on the way from the parent, each for the parameter that is listed with it."""

    @staticmethod
    def of(domain: Domain) -> Stratum:
        """Return the points of a domain at which no denominator or initial of its description vanishes."""
        triangular = domain.triangular
        numbers = triangular.restricted(
            name for name in triangular.numbers if not plain_names(triangular.closure([name]))
        )
        relations = tuple(relation for name, relation in triangular.levels if name not in numbers.generators)
        strict = polynomials_of(c for c in domain.conditions if 0 not in c.allowed)
        nonzero = distinct_factors([*strict, *domain.branch.denominators])
        return Stratum(Domain().adjoin(numbers.generators), domain.conditions, frozenset(nonzero), relations)

    @cached_property
    def _values(self) -> list[tuple[str, Frac]]:
        return [(name, Frac(-pivot.coefficient(name, 0), pivot.initial(name))) for name, pivot in self.chain]

    @cached_property
    def _known(self) -> dict[int, tuple[Frac, Frac]]:
        """Return the values reduced so far. They are filed by identity, which is far cheaper than their hash."""
        return {}

    def reduce(self, value: Frac) -> Frac:
        """Return `value` in the parameters that no linear equation has solved for, or raise TooLarge if it swells."""
        if id(value) not in self._known:
            self._known[id(value)] = value, self._carried(self.parent.reduce(value) if self.parent else value)
        return self._known[id(value)][1]

    def _carried(self, value: Frac) -> Frac:
        for (name, pivot), (_, solved) in zip(self.chain, self._values, strict=True):
            if name in value.variables:
                if substituted_size(value.num, name, pivot) > 10 * _MOST_TERMS:
                    raise TooLarge
                value = value.substitute({name: solved})
        if len(value) > _MOST_TERMS:
            raise TooLarge
        return self.base.reduce(value)

    @cached_property
    def parts(self) -> list[Domain]:
        """Return domains whose closures hold the stratum's real points. They know nothing of the solved parameters."""
        if sum(map(len, self.relations)) > _MOST_RELATION_TERMS:
            raise TooLarge
        stated = [*(Sign(Frac(poly), "=") for poly in self.relations), *self.conditions]
        # A radical's own equation is among the relations, or has been solved, and must not be brought back.
        parts = self.base.parts_as_stated(stated)
        return [part for part in parts if not any(map(part.branch.vanishes, self.nonzero))]

    def vanishes(self, value: Frac) -> bool:
        """Return whether `value` is 0 all over the stratum.

        One point mostly shows that it is not, which saves the substitution.
        """
        if not self.relations and not self.base.bound:
            with suppress(ZeroDivisionError):
                if value.num.at(self._probe(value.num.variables)):
                    return False
        reduced = self.reduce(value)
        return not reduced or (bool(self.relations) and all(part.vanishes(reduced) for part in self.parts))

    def _probe(self, names: frozenset[str]) -> dict[str, fmpq]:
        """Return rational values that meet the linear equations."""
        values = self._all_values
        free = names.union(*(value.variables for _, value in values))
        point = {name: fmpq(Random(str(name)).randint(-999, 999)) for name in free}
        for name, value in reversed(values):
            point[name] = value.num.at(point).value / value.den.at(point).value
        return point

    @cached_property
    def _all_values(self) -> list[tuple[str, Frac]]:
        return [*(self.parent._all_values if self.parent else []), *self._values]

    def completed(self, point: AlgebraicPoint) -> AlgebraicPoint | None:
        """Return a point of one of the parts with the solved parameters added, or None if it is off the stratum."""
        point = with_stand_ins(point, self.variables)
        if not all(map(point.sign, self.nonzero)):
            return None
        try:
            for name, value in reversed(self._all_values):
                point = point.with_values({name: value})
        except ZeroDivisionError:
            return None
        return point

    @cached_property
    def variables(self) -> frozenset[str]:
        """Return every variable that the solved values and the inequations hold."""
        return variables_of([*self.nonzero, *(value for _, value in self._all_values)])

    @property
    def definitions(self) -> Definitions:
        """Return the linear equations that were solved on the way from the whole domain, the last one first."""
        return [*reversed(self.chain), *(self.parent.definitions if self.parent else [])]

    @property
    def solved(self) -> list[str]:
        return [name for name, _ in self._all_values]

    def split(self, equations: Sequence[Poly], preference: Sequence[str]) -> list[Stratum]:
        """Return the strata with real points where these reduced polynomials vanish too.

        Of two parameters that are as cheap to solve for, the earlier in `preference` is taken.
        """
        return list(self._split([*equations, *self.relations], self.nonzero, (), preference))

    def _split(
        self, equations: list[Poly], nonzero: frozenset[Poly], chain: tuple[tuple[str, Poly], ...], order: Sequence[str]
    ) -> Iterator[Stratum]:
        names = variables_of(equations) - self.base.bound
        rank = {name: i for i, name in enumerate(order)}
        # A sample can be given any value of a parameter, but not of a function such as sin(a), so those come last.
        unknowns = sorted(
            names - transcendental_numbers(names),
            key=lambda name: (is_transcendental_function(name), rank.get(name, len(rank)), name_order(name)),
        )
        cases, assumed = solve_linearly(equations, unknowns, self.base.triangular, nonzero, _MOST_TERMS)
        # Constants such as sin(1) and cos(1) have relations that are not known here, so a sum of them may be 0.
        norms = [self.base.triangular.norm(poly) for poly in assumed if transcendental_numbers(poly.variables)]
        stand_ins(transcendental_numbers(variables_of(norms)), norms)
        for case in cases:
            child = Stratum(self.base, (), case.nonzero, case.relations, self, chain + case.chain)
            try:
                conditions = tuple(Sign(child._carried(c.value), c.operator) for c in self.conditions)
            except ZeroDivisionError:
                continue
            child = replace(child, conditions=conditions)
            if child.relations and (linear := child._as_linear_equations()):
                yield from self._split([*linear, *child.relations], child.nonzero, child.chain, order)
            elif child.parts:
                yield child

    def _as_linear_equations(self) -> list[Poly]:
        """Return linear equations for the real points, if they form one graph.

        For example, a^2 + b^2 = 0 gives a = b = 0.
        """
        if len(self.parts) != 1:
            return []
        (part,) = self.parts
        values = part.solved.items()
        return [(Frac.variable(n) - v).num for n, v in values if v.den.is_constant and n not in self.base.bound]
