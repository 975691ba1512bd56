"""The number of solutions by a tree of questions about signs, which needs no cells.

The questions come from `scenarios.py`, for one branch after the other. Each is the sign of a product of irreducible
polynomials. Such signs add like vectors over the field of two elements, so a question whose answer follows from the
earlier ones is not asked. Every point leads to a leaf with its count, though some leaves may hold no point.

>>> from zhdsl.algebra.classification.branches import ROOT, roots_with_sign, solution_branches
>>> a, b, z = Poly.variable("a"), Poly.variable("b"), Poly.variable(ROOT)
>>> branches, _ = solution_branches([roots_with_sign(z**2 + a * z + b, ">")], Domain())
>>> [[atom.relation() for atom in clause] for clause in SignTree(branches, Domain(), [], 100).condition(2, [])]
[[a < 0, b*(a**2 - 4*b) > 0]]
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, permutations, starmap
from math import log2

from zhdsl.algebra.arithmetic.auxiliary import auxiliaries
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.classification.branches import SolutionBranch
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.scenarios import Scenario, Scenarios, Test
from zhdsl.algebra.classification.sign_table import Clauses, Counted, ProductSign
from zhdsl.algebra.solving.points import AlgebraicPoint

Literal = int
"""A literal says that a product has a sign. Bit i + 1 makes column i a factor, and bit 0 makes the product negative."""
Clause = tuple[Literal, ...]


class _Known:
    """These literals are known to hold. They are kept in echelon form over the field of two elements."""

    def __init__(self, literals: Iterable[Literal] = ()) -> None:
        self._rows: list[Literal] = []
        for literal in literals:
            if (rest := self.reduce(literal)) > 1:
                self._rows.append(rest)

    def reduce(self, literal: Literal) -> Literal:
        """Return 0 if the literal follows, 1 if its opposite does, and otherwise what is left of it."""
        for row in self._rows:
            if literal ^ row < literal:
                literal ^= row
        return literal

    def given(self, literal: Literal) -> _Known:
        known = _Known()
        known._rows = [*self._rows, self.reduce(literal)]
        return known


def _merged(first: Clause, second: Clause) -> tuple[Clause, Clause, list[Literal]] | None:
    """Return two clauses in the same products with one that holds where either does, or None if there is none.

    The new clause keeps the literals on which they agree, and the products of pairs of the others.
    """
    if len(first) != len(second):
        return None
    known = _Known(second)
    if any(known.reduce(literal) > 1 for literal in first):
        return None
    differing = [literal for literal in first if known.reduce(literal)]
    agreeing = [literal for literal in first if not known.reduce(literal)]
    return first, second, [*agreeing, *(literal ^ differing[0] for literal in differing[1:])]


@dataclass(frozen=True)
class _Node:
    counts: frozenset[int]
    """These are the counts of the leaves below. There are none where no point can lie."""
    children: tuple[tuple[Literal, _Node], ...] = ()


class SignTree:
    is_exact = False

    def __init__(self, branches: Sequence[SolutionBranch], domain: Domain, cells: Counted, most: int) -> None:
        """Build the tree, or raise TooLarge past `most` leaves. If `cells` are given, they show which counts occur."""
        self.cells = cells
        self.columns: list[Poly] = []
        self._domain = domain
        self._occurring = {number for _, number in cells}
        self._leaves_left = most
        self._literals: dict[Frac, Literal] = {}
        self._branches = [Scenarios(branch, domain) for branch in branches]
        self._root = self._from_branch(0, 0, _Known())

    @property
    def numbers(self) -> set[int]:
        return set(self._root.counts)

    def _from_branch(self, index: int, total: int, known: _Known) -> _Node:
        if index < len(self._branches):
            return self._ask(index, total, known, self._branches[index].all, {})
        self._leaves_left -= 1
        if self._leaves_left < 0:
            raise TooLarge
        return _Node(frozenset([total] if total in self._occurring or not self._occurring else []))

    def _ask(self, index: int, total: int, known: _Known, left: list[Scenario], answers: dict[Test, int]) -> _Node:
        """Return the subtree that settles the count of one branch, given the scenarios that are `left`."""
        counts = {scenario.count for scenario in left}
        if len(counts) < 2:
            return self._from_branch(index + 1, total + counts.pop(), known) if counts else _Node(frozenset())
        scenarios = self._branches[index]
        test = scenarios.next_test(left, answers)
        positive = self._positive(scenarios.value(test))
        children = []
        for sign, literal in ((1, positive), (-1, positive ^ 1)):
            if known.reduce(literal) == 1:
                continue
            answered = answers | {test: sign}
            agreeing = scenarios.agreeing(left, answered, test)
            if known.reduce(literal) == 0:
                return self._ask(index, total, known, agreeing, answered)
            children.append((literal, self._ask(index, total, known.given(literal), agreeing, answered)))
        return _Node(children[0][1].counts | children[1][1].counts, tuple(children))

    def _positive(self, value: Frac) -> Literal:
        if value not in self._literals:
            constant, factors = value.num.factor()
            literal = int(constant < 0)
            for factor, power in (*factors, *value.den.factor()[1]):
                literal ^= self._factor_is_positive(factor) if power % 2 else 0
            self._literals[value] = literal
        return self._literals[value]

    def _factor_is_positive(self, factor: Poly) -> Literal:
        if factor not in self.columns:
            if sign := self._domain.plain_sign(factor):
                return int(sign < 0)
            if auxiliaries(factor.variables & self._domain.triangular.generators):
                # A condition is stated without radicals, and only cells can remove them.
                raise TooLarge
            self.columns.append(factor)
        return 2 << self.columns.index(factor)

    def _product(self, literal: Literal) -> ProductSign:
        factors = [poly for i, poly in enumerate(self.columns) if literal >> (i + 1) & 1]
        return ProductSign(tuple(sorted(factors, key=lambda poly: poly.complexity)), -1 if literal & 1 else 1)

    def count_at(self, point: AlgebraicPoint) -> int | None:
        node: _Node | None = self._root
        while node and len(node.counts) > 1:
            node = next((child for literal, child in node.children if self._product(literal).holds_at(point)), None)
        return min(node.counts, default=None) if node else None

    def condition(self, number: int, border: Sequence[Poly]) -> Clauses:
        """Return an OR of ANDs that holds at the leaves with this count, and at no others."""
        # A polynomial outside the border costs more, since using it adds it to the border.
        costs = [(1 if poly in border else 2) + log2(len(poly)) for poly in self.columns]

        @cache
        def cost(literal: Literal) -> float:
            return sum(each for i, each in enumerate(costs) if literal >> (i + 1) & 1)

        paths = sorted(self._paths(self._root, number, []), key=len)
        covered = [_Known(path) for path in paths]
        clauses: dict[Clause, set[int]] = {}
        # 1. Widen each path that no clause covers yet, and note all the paths that it then covers.
        for i, path in enumerate(paths):
            if not any(i in reach for reach in clauses.values()):
                clause = self._widened(path, number, cost)
                clauses[clause] = {j for j, known in enumerate(covered) if not any(map(known.reduce, clause))}
        # 2. Merge clauses two at a time, for as long as that is possible.
        while merger := next(filter(None, starmap(_merged, combinations(clauses, 2))), None):
            first, second, both = merger
            reach = clauses.pop(first) | clauses.pop(second)
            clause = self._widened(both, number, cost)
            clauses[clause] = reach | {j for j, known in enumerate(covered) if not any(map(known.reduce, clause))}
        # 3. Drop each clause whose paths the others cover, the costliest first.
        for clause in sorted(clauses, key=lambda clause: -sum(map(cost, clause))):
            if clauses[clause] <= set().union(*(reach for other, reach in clauses.items() if other != clause)):
                del clauses[clause]
        ordered = sorted(clauses, key=lambda clause: sum(map(cost, clause)))
        return [[self._product(literal) for literal in clause] for clause in ordered]

    def _paths(self, node: _Node, number: int, path: list[Literal]) -> Iterator[list[Literal]]:
        if node.counts == {number}:
            yield path
        elif number in node.counts:
            for literal, child in node.children:
                yield from self._paths(child, number, [*path, literal])

    def _widened(self, path: list[Literal], number: int, cost: Callable[[Literal], float]) -> Clause:
        """Return the path without the literals that are not needed to exclude the other counts."""
        clause = sorted(path, key=cost)
        for literal in clause[::-1]:
            rest = [other for other in clause if other != literal]
            if not self._reaches_another(self._root, number, _Known(rest)):
                clause = rest
        # The product of two signs that are given may be shorter than one of them.
        for i, j in permutations(range(len(clause)), 2):
            clause[i] = min(clause[i], clause[i] ^ clause[j], key=cost)
        return tuple(sorted(clause, key=lambda literal: (cost(literal), literal)))

    def _reaches_another(self, node: _Node, number: int, known: _Known) -> bool:
        if node.counts <= {number}:
            return False
        if not node.children:
            return True
        for literal, child in node.children:
            rest = known.reduce(literal)
            if rest != 1 and self._reaches_another(child, number, known.given(literal) if rest else known):
                return True
        return False
