"""The real values that parameters may take: an irreducible variety, cut by inequalities.

A real variety can be smaller than its equations suggest. If a component has no real point in general position, its real
points are singular, so `parts` goes on in the singular locus, of lower dimension, until the real points fill an open
part of each piece.

>>> a, b = Frac.variable("a"), Frac.variable("b")
>>> [sorted(part.solved.items()) for part in Domain().components([Sign(a**2 + b**2, "=")])]
[[('a', 0), ('b', 0)]]
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import prod
from random import Random

import sympy as sp
from flint import fmpq

from zhdsl.algebra.arithmetic.auxiliary import (
    Auxiliary,
    auxiliaries,
    is_transcendental_function,
    is_transcendental_number,
    plain_names,
    symbols_inside,
    transcendental_numbers,
)
from zhdsl.algebra.arithmetic.conversion import from_sympy, to_sympy
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import ONE, Poly, distinct_factors, name_order, variables_of
from zhdsl.algebra.arithmetic.signs import Sign, evident_sign, holds, polynomials_of, variable_signs
from zhdsl.algebra.arithmetic.triangular import TriangularSet
from zhdsl.algebra.classification.cells import Cells, linked, stand_ins
from zhdsl.algebra.notation import text
from zhdsl.algebra.solving.closure import in_closure
from zhdsl.algebra.solving.decomposition import Branch, decompose
from zhdsl.algebra.solving.points import ORIGIN, AlgebraicPoint
from zhdsl.algebra.solving.real_solutions import exact_solutions
from zhdsl.algebra.solving.true_values import near_true_functions
from zhdsl.errors import ZhError

# From this size on, a few random points are tried before the cells are.
_MANY_NAMES, _MANY_TERMS = 4, 12
# If this many random points miss a region, it is thin or empty, and only the cells can tell which.
_GUESSES = 60
# The sign that these cells settle only shortens an answer, so it is not worth more of them.
_FEW_CELLS = 500
# Showing that a polynomial has no zero only shortens a border, so it is tried only at sizes where it is quick.
_SMALL_NAMES, _SMALL_DEGREE, _SMALL_TERMS = 5, 8, 12

Inside = Callable[[Branch, Branch], bool]


@dataclass(frozen=True)
class _Part:
    """This is what a domain says about some of its variables, which nothing ties to the others."""

    names: frozenset[str]
    triangular: TriangularSet
    conditions: list[Sign]
    singular: list[Poly]


@dataclass(frozen=True, eq=False)
class Domain:
    """A domain is a branch with sign conditions. Its real points fill an open part of the branch."""

    branch: Branch = field(default_factory=Branch)
    conditions: tuple[Sign, ...] = ()
    """These inequalities hold on the domain, and are reduced on its branch."""

    @property
    def triangular(self) -> TriangularSet:
        """Return the equations that are not solved for a parameter."""
        return self.branch.triangular

    @property
    def solved(self) -> Mapping[str, Frac]:
        return self.branch.solved

    @property
    def bound(self) -> frozenset[str]:
        """Return the variables that are not free."""
        return self.branch.bound

    def reduce(self, value: Frac) -> Frac:
        """Return a form of `value` in the free parameters and generators, zero exactly if it is zero on the domain."""
        return self.branch.reduce(value)

    def vanishes(self, value: Frac) -> bool:
        return self.branch.vanishes(value.num)

    def free(self, names: Iterable[str]) -> list[str]:
        """Return the free parameters that the reduced variables `names` depend on."""
        triangular = self.triangular
        found = triangular.closure(names) - triangular.generators
        return sorted((name for name in found if not is_transcendental_number(name)), key=name_order)

    def parameters(self, names: Iterable[str]) -> list[str]:
        """Return the free parameters among `names`, with all others that the domain itself mentions."""
        return self.free(self._mentioned.union(names).difference(self.solved))

    @cached_property
    def _mentioned(self) -> frozenset[str]:
        names = variables_of(self.solved.values()).union(*self._groups())
        return names.union(symbols_inside(filter(is_transcendental_function, names)))

    @cached_property
    def singular_locus(self) -> list[Poly]:
        """Return polynomials that vanish where the description fails, or on an edge that belongs to the domain."""
        edges = [c.value.num for c in self.conditions if 0 in c.allowed]
        poles = [value.den for value in self.solved.values()]
        return distinct_factors([*self.triangular.singular_locus, *poles, *edges])

    def restricted(self, conditions: Iterable[Sign]) -> Domain | None:
        """Return the part where more inequalities hold, or None if it has no interior."""
        kept = dict.fromkeys(self.conditions)
        for condition in conditions:
            try:
                value = self.reduce(condition.value)
            except ZeroDivisionError:
                return None
            reduced = Sign(value.compact(), condition.operator)
            if not value.is_constant:
                kept[reduced] = None
            elif not holds(reduced, ORIGIN.sign):
                return None
        domain = replace(self, conditions=tuple(kept))
        return domain if domain.sample is not None else None

    def _groups(self) -> list[frozenset[str]]:
        polys = [*self.triangular.relations, *self.singular_locus]
        return [condition.variables for condition in self.conditions] + [poly.variables for poly in polys]

    def cells(self, watched: Sequence[Poly], names: Iterable[str] = (), most: int | None = None) -> Cells:
        """Return the cells of the part of the domain that bears on `watched` and on the variables `names`."""
        part = self._bearing_on(variables_of(watched).union(names))
        return Cells([*watched, *part.singular], part.triangular, part.conditions, frozenset(names), most)

    def _bearing_on(self, names: frozenset[str]) -> _Part:
        relevant = linked(names, self._groups())
        singular = [poly for poly in self.singular_locus if poly.variables <= relevant]
        conditions = [c for c in self.conditions if c.variables <= relevant]
        return _Part(relevant, self.triangular.restricted(relevant), conditions, singular)

    def guesses(self, watched: Sequence[Poly], names: Iterable[str] = ()) -> Iterator[AlgebraicPoint]:
        """Yield a few seeded points that lie in the cells, found without them."""
        part = self._bearing_on(variables_of(watched).union(names))
        if transcendental_numbers(part.names):
            return
        known = variable_signs(part.conditions)
        generators = [name for name, _ in part.triangular.levels]
        free = sorted(part.names.difference(generators), key=name_order)
        random = Random(0)
        for attempt in range(_GUESSES):
            size = 2 + attempt // 4
            denominators = [1] if attempt < _GUESSES // 3 else [1, 1, 3, 10]
            values = {name: fmpq(random.randint(1, size), random.choice(denominators)) for name in free}
            base = AlgebraicPoint(
                {name: value * known.get(name, random.choice([-1, 1])) for name, value in values.items()}
            )
            if not all(base.sign(relation.initial(name)) for name, relation in part.triangular.levels):
                continue
            for point in exact_solutions(part.triangular.relations, generators, base):
                is_general = all(map(point.sign, [*watched, *part.singular, *polynomials_of(part.conditions)]))
                if is_general and all(holds(condition, point.sign) for condition in part.conditions):
                    yield point

    def witnesses(
        self, watched: Sequence[Poly], names: Iterable[str] = (), most: int | None = None
    ) -> Iterator[AlgebraicPoint]:
        """Yield a point in each cell. In a large problem guesses come first, since a few points often suffice."""
        part = self._bearing_on(variables_of(watched).union(names))
        polys = [*watched, *part.singular, *polynomials_of(part.conditions)]
        if len(part.names) >= _MANY_NAMES or max(map(len, polys), default=0) >= _MANY_TERMS:
            yield from self.guesses(watched, names)
        yield from self.cells(watched, names, most)

    @cached_property
    def sample(self) -> dict[str, fmpq] | None:
        """Return rational values of the constrained free parameters at some generic point, or None if there is none."""
        values: dict[str, fmpq] = {}
        groups = self._groups()
        pending = {name for group in groups for name in group}
        while pending:
            names = linked([min(pending)], groups)
            point = next(self.witnesses([], names), None)
            if point is None:
                return None
            values |= {name: point.rational[name] for name in names - self.triangular.generators}
            pending -= names
        return self._with_true_functions(values)

    def _with_true_functions(self, values: dict[str, fmpq]) -> dict[str, fmpq]:
        """Return values at which a function such as sin(a) agrees with its argument, if a few guesses find some."""
        inside = sorted(symbols_inside(filter(is_transcendental_function, values)) - self.bound)
        random = Random(0)
        for attempt in range(_GUESSES if inside else 0):
            # The first guess is 0, at which most functions have a rational value.
            size = (attempt + 3) // 4
            moved = values | {name: fmpq(random.randint(-size, size), 1 + attempt % 3) for name in inside}
            if points := self.points_over(moved):
                return {name: points[0].rational[name] for name in moved}
        return values

    def points_over(self, values: Mapping[str, fmpq]) -> list[AlgebraicPoint]:
        """Return the generic points over `values`, which must fix every constrained free parameter."""
        constants = stand_ins(transcendental_numbers(self._mentioned), [])
        triangular = self.triangular
        functions = [name for name in self._mentioned - self.bound if is_transcendental_function(name)]
        base = AlgebraicPoint({**dict.fromkeys(functions, fmpq(1)), **values, **constants})
        if (near := near_true_functions(base, functions)) is None:
            return []
        base = base.with_rationals(near)
        if not all(base.sign(relation.initial(name)) for name, relation in triangular.levels):
            return []
        points = exact_solutions(triangular.relations, [name for name, _ in triangular.levels], base)
        regular = [point for point in points if all(map(point.sign, self.singular_locus))]
        return [point for point in regular if all(holds(c, point.sign) for c in self.conditions)]

    def sign(self, value: Frac, most: int | None = None) -> int | None:
        """Return the sign that `value` has on all of the domain bar a thin set, if it has just one."""
        value = self.reduce(value)
        product = value.num * value.den
        evident = evident_sign(product, variable_signs(self.conditions))
        if evident is not None and not any(map(is_transcendental_number, product.variables)):
            return evident
        seen = set()
        for point in self.witnesses([value.num, value.den], most=most):
            seen.add(point.sign(product))
            if len(seen) > 1:
                return None
        return seen.pop()

    def plain_sign(self, poly: Poly) -> int | None:
        """Return the one sign of a reduced polynomial on the domain, if little work shows that it has just one."""
        with suppress(TooLarge):
            return self.sign(Frac(poly), most=_FEW_CELLS)
        return None

    @cached_property
    def _closed(self) -> Domain:
        """Return a domain that also holds the points at the poles of this one's description."""
        return Domain(Branch({}, self.triangular), tuple(c for c in self.conditions if c.value.den.is_constant))

    @cached_property
    def _nonzero(self) -> frozenset[Poly]:
        strict = [c for c in self._closed.conditions if 0 not in c.allowed]
        return frozenset(distinct_factors(polynomials_of(strict)))

    def evidently_nonzero(self, poly: Poly) -> bool:
        """Return whether `poly` plainly has no zero on the domain. False may mean that it is not plain."""
        return all(map(self._evidently_nonzero, poly.factors())) and bool(poly)

    def _evidently_nonzero(self, factor: Poly) -> bool:
        if factor in self._nonzero or factor.variables <= self.triangular.numbers:
            return True
        if evident_sign(factor, variable_signs(self.conditions)) is None:
            return False
        strict = variable_signs(c for c in self.conditions if 0 not in c.allowed)
        return any(all(n in strict or Poly.variable(n) in self._nonzero for n, _ in m) for m, _ in factor.terms())

    def never_zero(self, poly: Poly) -> bool:
        """Return whether the reduced `poly` has no real zero on the domain. Only small questions are settled."""
        if self.evidently_nonzero(poly):
            return True
        names = linked(poly.variables, self._groups())
        small = len(names) <= _SMALL_NAMES and poly.total_degree <= _SMALL_DEGREE and len(poly) <= _SMALL_TERMS
        return small and next(self._closed.parts([Sign(Frac(poly), "=")]), None) is None

    def simplified(self, condition: Sign) -> list[Sign]:
        """Return what a reduced inequality adds to the domain.

        A strict one loses its squares and its factors of known sign.
        """
        if 0 in condition.allowed:
            return [] if self.sign(condition.value) in condition.allowed else [condition]
        constant, factors = (condition.value.num * condition.value.den).factor()
        signed = Frac.of(1 if constant > 0 else -1)
        found = []
        for factor, power in factors:
            sign = 1 if condition.operator == "!=" or power % 2 == 0 else self.plain_sign(factor)
            signed *= sign or factor
            if sign and not self.never_zero(factor):
                found.append(Sign(Frac(factor), "!="))
        if signed.is_constant and holds(Sign(signed, condition.operator), ORIGIN.sign):
            return found
        return [Sign(signed, condition.operator), *found]

    def adjoin(self, names: Iterable[str]) -> Domain:
        """Return the domain that also knows the auxiliary variables among `names`, narrowed to where they are real."""
        domain = self
        for name in sorted(auxiliaries(names)):
            if name not in domain.bound and not any(name in c.variables for c in domain.conditions):
                domain = domain._adjoin(name)
        return domain

    def radicands(self, names: Iterable[str]) -> list[Frac]:
        """Return what stands under the radicals among `names`, the inner ones first."""
        found = []
        for name in sorted(auxiliaries(names)):
            expression = name.expression
            if expression.is_Pow and expression.exp.is_Rational and expression.free_symbols:
                base = from_sympy(expression.base)
                found += [*self.radicands(base.variables), self.adjoin(base.variables).reduce(base)]
        return found

    def _adjoin(self, name: Auxiliary) -> Domain:
        if not symbols_inside([name]).isdisjoint(self.solved):
            return self._specialise(name)
        if name.relation is None:
            return self
        domain = self.adjoin(name.relation.variables - {name})
        relation = domain.reduce(Frac(name.relation)).num
        factors = domain.triangular.factor(relation, name)
        roots = {factor: replace(domain, branch=domain.branch.with_root(name, factor)) for factor in factors}
        options = {factor: option for factor, root in roots.items() if (option := root.restricted(name.conditions))}
        if not options:
            raise ZhError(f"{text(name.expression)} is not real here", "check the values and the assumptions")
        (factor, option), *others = options.items()
        # Under a*b^2 >= 0, sqrt(a^2) is a at all general points, and yet it may be -a where b = 0.
        may_differ = len(factors) > 1 and name.expression.free_symbols and domain.singular_locus
        if others or (may_differ and any(domain.parts([Sign(Frac(factor), "!=")]))):
            root = option.branch.solved.get(name)
            example = f", as in `assume {text(root)} > 0`" if root else ""
            raise ZhError(f"{text(name.expression)} depends on a sign that is not known", f"assume that sign{example}")
        return option

    def _specialise(self, name: Auxiliary) -> Domain:
        """Carry the solved parameters into an auxiliary variable such as sqrt(a) or sin(a)."""
        expression = name.expression
        arguments = [from_sympy(argument) for argument in expression.args]
        domain = self.adjoin(variables_of(arguments))
        value = from_sympy(expression.func(*(to_sympy(domain.reduce(argument)) for argument in arguments)))
        domain = domain.adjoin(value.variables - {name})
        return domain.with_values({name: domain.reduce(value)})

    def with_values(self, values: Mapping[str, Frac]) -> Domain:
        """Return the domain with reduced values for variables that it does not mention yet."""
        return replace(self, branch=replace(self.branch, solved={**self.solved, **values}))

    def square_root(self, square: Frac) -> tuple[Domain, Frac]:
        """Return a domain that knows a square root, and one of the two roots, with the least under the radical."""
        constant, factors = (square.num * square.den).factor()
        outside = prod((factor ** (power // 2) for factor, power in factors), start=ONE)
        inside = prod((factor ** (power % 2) for factor, power in factors), start=ONE) * constant
        roots = self.triangular.factor(Poly.variable("_r") ** 2 - inside, "_r")
        if roots[0].degree("_r") == 1 and not inside.is_constant:
            root = self.branch.with_root("_r", roots[0]).solved["_r"]
        else:
            root = from_sympy(sp.sqrt(to_sympy(Frac(inside))))
        domain = self.adjoin(root.variables)
        return domain, domain.reduce(root * outside / square.den)

    def parts(self, relations: Sequence[Sign], preference: Sequence[str] = ()) -> Iterator[Domain]:
        """Return domains that cover the real points where `relations` hold too, bar those on an edge of another.

        Variables early in `preference` are solved for first.
        """
        names = _with_inner_radicals(variables_of(relations))
        domain = self.adjoin(name for name in auxiliaries(names) if not name.expression.free_symbols)
        # Nothing but its value ties sin(a) to a, so sin(a) > 0 would otherwise pass with a = 0.
        try:
            domain = domain.adjoin(filter(is_transcendental_function, names))
        except ZeroDivisionError:
            return iter(())
        relations = list(relations)
        for name in sorted(auxiliaries(names - domain.bound)):
            if name.relation is not None:
                relations += [Sign(Frac(name.relation), "="), *name.conditions]
        return domain.parts_as_stated(relations, preference)

    def parts_as_stated(self, relations: Sequence[Sign], preference: Sequence[str] = ()) -> Iterator[Domain]:
        """Do as `parts` does, but know of a radical only what the domain and `relations` say about it."""
        try:
            stated = [Sign(r.value.substitute(self.solved), r.operator) for r in relations]
        except ZeroDivisionError:
            return
        # 1. Keep the algebraic constants as the ground field. Every other relation joins the new equations.
        triangular = self.triangular
        base = triangular.restricted(name for name in triangular.numbers if not plain_names(triangular.closure([name])))
        equations = [r.value.num for r in stated if r.operator == "="]
        equations += [relation for name, relation in triangular.levels if name not in base.generators]
        conditions = [*self.conditions, *(r for r in stated if r.operator != "=")]
        conditions += [Sign(Frac(r.value.den), "!=") for r in stated if r.operator == "="]
        strict = polynomials_of(c for c in conditions if 0 not in c.allowed)
        # 2. Decompose over the complex numbers, and certify that the constants taken to be non-zero are so.
        rank = {name: i for i, name in enumerate(preference)}
        unknowns = [n for n in variables_of(equations) - base.generators if not is_transcendental_number(n)]
        unknowns.sort(key=lambda name: (rank.get(name, len(rank)), name_order(name)))
        # Radicals are solved for first, and functions such as exp(a) last, so that the user's parameters stay free.
        algebraic = [name for name in unknowns if not is_transcendental_function(name)]
        first = auxiliaries(algebraic) or (algebraic if len(algebraic) < len(unknowns) else ())
        found = decompose(equations, unknowns, base, strict, first)
        assumed = [base.norm(poly) for poly in found.assumed]
        stand_ins(auxiliaries(variables_of(assumed)), assumed)
        # 3. Keep each branch that has a real point in general position at which the inequalities hold.
        for branch in found.branches:
            try:
                earlier = {name: branch.reduce(value) for name, value in self.solved.items()}
            except ZeroDivisionError:
                continue
            whole = Domain(Branch({**earlier, **branch.solved}, branch.triangular))
            if part := whole.restricted(conditions):
                yield part
                continue
            # 4. With no real point in general position, the real points lie where the branch is singular.
            edges = [*branch.triangular.singular_locus, *(c.value.num for c in conditions if 0 in c.allowed)]
            defining = [Sign(Frac(poly), "=") for poly in branch.equations]
            for edge in distinct_factors(edges):
                if not branch.vanishes(edge) and not edge.variables <= base.generators:
                    yield from self.parts_as_stated([*stated, *defining, Sign(Frac(edge), "=")], preference)

    def components(
        self, relations: Sequence[Sign], preference: Sequence[str] = (), inside: Inside = in_closure
    ) -> list[Domain]:
        """Return the domains that `parts` gives, without those that lie `inside` a larger one."""
        kept: list[Domain] = []
        for part in sorted(self.parts(relations, preference), key=lambda part: len(part.bound)):
            if not any(inside(larger.branch, part.branch) for larger in kept):
                kept.append(part)
        return kept


def _with_inner_radicals(names: frozenset[str]) -> frozenset[str]:
    relations = [(name, name.relation) for name in auxiliaries(names)]
    return names.union(*(_with_inner_radicals(r.variables - {name}) for name, r in relations if r is not None))


EVERYTHING = Domain()
