"""Triangular decomposition of polynomial systems over a field of parameters.

Wang's elimination method (1993): factor, split into cases, and remove one unknown at a time by pseudo-division. A
division keeps the solutions only where the divisor's initial does not vanish, so the other case is followed too, and
no solution is lost.

>>> x, y = Poly.variable("x"), Poly.variable("y")
>>> [branch.solved for branch in decompose([x * y, x * x - x], ["x", "y"], TriangularSet()).branches]
[{'x': 0}, {'x': 1, 'y': 0}]
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import comb, prod

from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, distinct_factors, variables_of
from zhdsl.algebra.arithmetic.signs import evident_sign
from zhdsl.algebra.arithmetic.triangular import TriangularSet


@dataclass(frozen=True, eq=False)
class Branch:
    """A branch is an irreducible family of solutions. Each variable is solved for, algebraic or free."""

    solved: Mapping[str, Frac] = field(default_factory=dict)
    triangular: TriangularSet = field(default_factory=TriangularSet)

    @property
    def bound(self) -> frozenset[str]:
        return self.triangular.generators.union(self.solved)

    @property
    def equations(self) -> list[Poly]:
        """Return polynomials that define the branch wherever no denominator or initial vanishes."""
        return [*((Frac.variable(name) - value).num for name, value in self.solved.items()), *self.triangular.relations]

    @property
    def denominators(self) -> list[Poly]:
        """Return the factors of the denominators and initials. Where one vanishes, `reduce` may be wrong."""
        initials = [relation.initial(name) for name, relation in self.triangular.levels]
        return distinct_factors([*(value.den for value in self.solved.values()), *initials])

    def reduce(self, value: Frac) -> Frac:
        return self.triangular.reduce(value.substitute(self.solved))

    def vanishes(self, poly: Poly) -> bool:
        return not self.triangular.remainder(Frac(poly).substitute(self.solved).num)[0]

    def with_root(self, name: str, relation: Poly) -> Branch:
        """Return the branch on which `name` is a root of `relation`, a factor from `TriangularSet.factor`."""
        if relation.degree(name) > 1:
            return Branch(self.solved, self.triangular.extended(name, relation))
        value = Frac(-relation.coefficient(name, 0), relation.initial(name)).compact()
        return Branch({**self.solved, name: value}, self.triangular)


@dataclass(frozen=True)
class Chain:
    """This is the set of points at which the `levels` vanish, and nothing in `nonzero` does."""

    levels: tuple[tuple[str, Poly], ...]
    """Each unknown is listed with an irreducible equation that is free of the unknowns before it."""
    nonzero: frozenset[Poly]


@dataclass(frozen=True)
class Decomposition:
    branches: list[Branch]
    assumed: list[Poly]
    """These polynomials in the parameters were taken to be non-zero."""
    chains: list[Chain] = field(default_factory=list)
    """These hold the other solutions, if the degree of a branch was limited."""


@dataclass(frozen=True)
class _Case:
    """A case is the set of points at which `equations` and `chain` vanish, and nothing in `nonzero` does."""

    equations: tuple[Poly, ...]
    nonzero: frozenset[Poly]
    chain: tuple[tuple[str, Poly], ...] = ()
    """Each eliminated unknown is listed with the equation that gives it, in the order of elimination."""
    is_stuck: bool = False
    """This is true if no equation is linear in any unknown."""


def decompose(
    equations: Iterable[Poly],
    unknowns: Sequence[str],
    base: TriangularSet,
    nonzero: Iterable[Poly] = (),
    first: Iterable[str] = (),
    most_bits: int | None = None,
    most_degree: int | None = None,
) -> Decomposition:
    """Return disjoint branches that hold all solutions on which no polynomial of `nonzero` vanishes identically.

    Variables outside `unknowns` are generic parameters, or generators of `base`. Of two equally cheap
    unknowns the earlier is solved for. The unknowns `first` go before all others, whatever they cost.

    Raises TooLarge when the coefficients of one case's equations take more than `most_bits` to write. A chain
    whose degrees multiply to more than `most_degree` is not split into branches, and is returned as it is.
    """
    solver = _Elimination(unknowns, base, frozenset(first))
    branches: list[Branch] = []
    chains = []
    cases = [_Case(tuple(equations), frozenset(distinct_factors(nonzero)))]
    while cases:
        case = cases.pop()
        if most_bits is not None and sum(map(_bits, case.equations)) > most_bits:
            raise TooLarge
        if case.equations:
            cases += reversed(solver.step(case))
        elif most_degree is not None and prod(pivot.degree(name) for name, pivot in case.chain) > most_degree:
            chains.append(Chain(case.chain, case.nonzero))
        else:
            branches += solver.assemble(case)
    return Decomposition(branches, distinct_factors(solver.assumed), chains)


@dataclass(frozen=True)
class LinearCase:
    """This is the set of points at which `chain` and `relations` vanish, and nothing in `nonzero` does."""

    chain: tuple[tuple[str, Poly], ...]
    """Each solved unknown is listed with an equation that is linear in it, and free of the unknowns before it."""
    relations: tuple[Poly, ...]
    """These equations are left over, and hold none of the solved unknowns."""
    nonzero: frozenset[Poly]


def solve_linearly(
    equations: Iterable[Poly], unknowns: Sequence[str], base: TriangularSet, nonzero: Iterable[Poly], most_terms: int
) -> tuple[list[LinearCase], set[Poly]]:
    """Return cases that hold every solution, special ones too, and the constants that were taken not to vanish.

    Raises TooLarge when their work passes `most_terms`.

    >>> a, x = Poly.variable("a"), Poly.variable("x")
    >>> [case.chain for case in solve_linearly([a * x + a**2 - a**3], ["x", "a"], TriangularSet(), [], 100)[0]]
    [(('a', a),), (('x', a^2 - a - x),)]
    """
    solver = _Elimination(unknowns, base, frozenset())
    found = []
    cases = [_Case(tuple(equations), frozenset(distinct_factors(nonzero)))]
    while cases:
        case = cases.pop()
        most_terms -= sum(map(len, case.equations))
        if most_terms < 0:
            raise TooLarge
        if case.equations and not case.is_stuck:
            cases += reversed(solver.step(case, room=most_terms))
        else:
            found.append(LinearCase(case.chain, case.equations, case.nonzero))
    return found, solver.assumed


def substituted_size(poly: Poly, name: str, pivot: Poly) -> int:
    """Return a bound on the terms of `poly` once the linear `pivot` has eliminated `name`."""
    initial, degree = len(pivot.initial(name)), poly.degree(name)
    tail = max(len(pivot) - initial, 1)
    sizes = ((len(part), power) for power, part in poly.coefficients(name).items())
    return sum(n * comb(tail + k - 1, k) * comb(initial + degree - k - 1, degree - k) for n, k in sizes)


class _Elimination:
    def __init__(self, unknowns: Sequence[str], base: TriangularSet, first: frozenset[str]) -> None:
        self.first = first
        self.rank = {name: i for i, name in enumerate(unknowns)}
        self.base = base
        self.assumed: set[Poly] = set()
        self.prepared: dict[Poly, list[Poly] | None] = {}

    def _factors(self, equation: Poly) -> list[Poly] | None:
        """Return the factors that hold an unknown, or None if the equation is zero."""
        if equation not in self.prepared:
            remainder = self.base.remainder(equation)[0]
            factors = remainder.factors()
            self.assumed.update(f for f in factors if self.rank.keys().isdisjoint(f.variables))
            self.prepared[equation] = [f for f in factors if f not in self.assumed] if remainder else None
        return self.prepared[equation]

    def step(self, case: _Case, room: int | None = None) -> list[_Case]:
        """Return simpler cases that together make up `case`.

        If `room` is given, only linear steps of at most that size are taken.
        """
        # 1. Factor each equation, and drop the factors known not to vanish. With none left, the case is empty.
        options: dict[tuple[Poly, ...], None] = {}
        for equation in case.equations:
            factors = self._factors(equation)
            if factors is not None:
                options[tuple(f for f in factors if f not in case.nonzero)] = None
        if () in options:
            return []
        # 2. Set the irreducible equations apart. A product that holds one of them says nothing more.
        single = {option[0]: None for option in options if len(option) == 1}
        several = [option for option in options if single.keys().isdisjoint(option)]
        products = [_product(option) for option in several]
        urgent = self.first & variables_of([*single, *products]) if self.first else self.first
        choice = self._choose(list(single), urgent, case)
        # 3. Unless a linear step needs no new case, split the shortest product. Case j is where factor j is the
        # first to vanish, so that the cases are disjoint.
        if several and (choice is None or not self._is_safe_linear(*choice, case)):
            i = min(range(len(several)), key=lambda i: len(products[i]))
            rest = (*single, *products[:i], *products[i + 1 :])
            return [
                _Case((factor, *rest), case.nonzero.union(several[i][:j]), case.chain)
                for j, factor in enumerate(several[i])
            ]
        if choice is None:
            return [_Case((), case.nonzero, case.chain)]
        # 4. Eliminate the chosen unknown from the other equations.
        name, pivot = choice
        if room is not None and pivot.degree(name) > 1:
            return [_Case(tuple(single), case.nonzero, case.chain, is_stuck=True)]
        if room is not None and sum(substituted_size(p, name, pivot) for p in case.equations) > 10 * room:
            raise TooLarge
        return self._eliminate(*choice, [p for p in (*single, *products) if p is not choice[1]], case)

    def _is_safe_linear(self, name: str, pivot: Poly, case: _Case) -> bool:
        return pivot.degree(name) == 1 and all(f in case.nonzero for f in self._factors(pivot.initial(name)) or ())

    def _may_vanish(self, poly: Poly, case: _Case) -> bool:
        """Return whether real solutions may be lost by dividing by `poly`. A factor such as a^2 + 1 loses none."""
        factors = (f for f in self._factors(poly) or () if f not in case.nonzero)
        return any(f.terms()[-1][0] or evident_sign(f, {}) is None for f in factors)

    def _choose(self, equations: list[Poly], urgent: frozenset[str], case: _Case) -> tuple[str, Poly] | None:
        """Return the unknown to eliminate and the equation to do it with."""
        linear = [p for p in equations if p.total_degree == 1]
        if linear and not urgent:
            pivot = min(linear, key=len)
            return min(pivot.variables & self.rank.keys(), key=self.rank.__getitem__), pivot
        best = None
        for pivot in equations:
            for name in pivot.variables & (urgent or self.rank.keys()):
                degree = pivot.degree(name)
                initial = pivot.initial(name)
                others = [p for p in equations if p is not pivot and name in p.variables]
                # Dividing by `pivot` must lower some degree, or there would be no end.
                if any(p.degree(name) < degree for p in others):
                    continue
                if degree == 1 or others:
                    shape = [self._may_vanish(initial, case), len(initial), not initial.is_constant]
                else:
                    shape = [len(pivot.coefficients(name))]
                # Linear equations come first, then those that need no division, and then the lowest degree.
                cost = (degree > 1, degree > 1 and bool(others), degree, shape, self.rank[name], len(pivot))
                if best is None or cost < best[0]:
                    best = cost, name, pivot
        return best[1:] if best else None

    def _eliminate(self, name: str, pivot: Poly, others: list[Poly], case: _Case) -> list[_Case]:
        """Divide the other equations by `pivot` as polynomials in `name`, and return the cases that result."""
        initial = pivot.initial(name)
        doubtful = [f for f in self._factors(initial) or () if f not in case.nonzero]
        nonzero = case.nonzero.union(doubtful)
        rest = tuple(p.pseudo_remainder(pivot, name)[0] if name in p.variables else p for p in others)
        cases = []
        # The first case is the one in which the initial does not vanish.
        if pivot.degree(name) == 1:
            # The unknown is solved for, and so is eliminated from the inequations too.
            images = [p.pseudo_remainder(pivot, name)[0] for p in nonzero if name in p.variables]
            if all(images):
                kept = frozenset(p for p in nonzero if name not in p.variables).union(distinct_factors(images))
                cases.append(_Case(rest, kept, (*case.chain, (name, pivot))))
        elif any(name in p.variables for p in others):
            # This was one step of Euclid's algorithm, and a remainder may be the next pivot.
            cases.append(_Case((pivot, *rest), nonzero, case.chain))
        else:
            cases.append(_Case(rest, nonzero, (*case.chain, (name, pivot))))
        # In the second case the initial vanishes, and the pivot loses its leading term.
        if doubtful:
            tail = pivot.truncate(name, pivot.degree(name))
            cases.append(_Case((_product(doubtful), tail, *others), case.nonzero, case.chain))
        return cases

    def assemble(self, case: _Case) -> Iterator[Branch]:
        """Return the irreducible branches of a finished case, built from the last unknown eliminated to the first."""
        branches = [Branch({}, self.base)]
        for name, pivot in reversed(case.chain):
            branches = [
                branch.with_root(name, factor)
                for branch in branches
                if not branch.vanishes(pivot.initial(name))
                for factor in branch.triangular.factor(Frac(pivot).substitute(branch.solved).num, name)
            ]
        return (branch for branch in branches if not any(map(branch.vanishes, case.nonzero)))


def _bits(poly: Poly) -> int:
    # Each term also takes a machine word for its exponents.
    return sum(64 + coefficient.height_bits() for coefficient in poly.raw.coeffs())


def _product(factors: Sequence[Poly]) -> Poly:
    result = factors[0]
    for factor in factors[1:]:
        result *= factor
    return result
