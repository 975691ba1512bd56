"""Polynomials whose signs determine the number of solutions, with that number for each sign vector.

By cells, the table lists what occurs at the samples. By signatures it needs no samples: the signature of the Hankel
matrix of Newton sums counts the real roots, and shifted by one it counts the positive less the negative (Hermite;
Basu, Pollack and Roy, Algorithms in Real Algebraic Geometry, ch. 4 and 9).

>>> from zhdsl.algebra.classification.branches import roots_with_sign, solution_branches
>>> a, z = Poly.variable("a"), Poly.variable(ROOT)
>>> branches, _ = solution_branches([roots_with_sign(z**2 - a, ">")], Domain())
>>> table = SignTableBuilder(branches, [a], Domain()).by_cells(bounded=False)
>>> table.columns, table.counts
([a], {(1,): 1, (-1,): 0})
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product
from math import log2, prod

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import auxiliaries
from zhdsl.algebra.arithmetic.conversion import poly_to_sympy
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, distinct_factors, variables_of
from zhdsl.algebra.classification.branches import ROOT, SolutionBranch, hermite_minors
from zhdsl.algebra.classification.cells import Cells, signs_at
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.minimising import separates, shortest_formula
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.errors import ZhError
from zhdsl.runtime.parallel import parallel_map

# Without cells, the table has a row for each of the 2^n sign vectors.
_MOST_COLUMNS = 14
# Polynomials with this few terms are easy to read in a theorem, and cheap to project.
_SHORT = 12
# Each polynomial that is new to the projection multiplies the cells, and with more another route is quicker.
_MOST_ADDED = 4
# The border's own cells show which counts occur, and so are worth more than later ones, which only shorten the formula.
_MOST_CELLS = (5000, 1500)

Counted = list[tuple[AlgebraicPoint, int]]


@dataclass(frozen=True)
class ProductSign:
    """This is the condition that the product of `factors` has the given sign."""

    factors: tuple[Poly, ...]
    sign: int

    def relation(self, spell: Callable[[Poly], sp.Expr] = poly_to_sympy) -> sp.Basic:
        return sp.Rel(sp.Mul(*map(spell, self.factors)), 0, ">" if self.sign > 0 else "<", evaluate=False)

    def holds_at(self, point: AlgebraicPoint) -> bool:
        return prod(map(point.sign, self.factors)) == self.sign


Clauses = list[list[ProductSign]]
"""The inner lists are joined by `and`, and the outer one by `or`."""


@dataclass(frozen=True)
class SignTable:
    columns: list[Poly]
    counts: dict[tuple[int, ...], int]
    """Every sign vector that occurs is listed with its count. Others may be listed too."""
    cells: Counted
    """Each cell of the border has a point here with its count, if the cells were found."""
    is_exact: bool = True
    """This is true if every listed sign vector occurs."""

    @property
    def numbers(self) -> set[int]:
        return set(self.counts.values())

    def count_at(self, point: AlgebraicPoint) -> int | None:
        return self.counts.get(tuple(map(point.sign, self.columns)))

    def condition(self, number: int, border: Sequence[Poly]) -> Clauses:
        """Return a short formula for this count. It prefers short polynomials, and those in the border."""
        costs = [(1 if poly in border else 1.5) + log2(len(poly)) / 4 for poly in self.columns]
        return [
            [ProductSign(tuple(self.columns[i] for i in atom.columns), atom.sign) for atom in clause]
            for clause in shortest_formula(self.counts, number, costs)
        ]


def without_radicals(polys: Iterable[Poly], domain: Domain) -> list[Poly]:
    """Return irreducible polynomials in the user's parameters, one of which vanishes wherever one of `polys` does."""
    triangular = domain.triangular
    factors = distinct_factors(triangular.remainder(poly)[0] for poly in polys)
    return distinct_factors(triangular.remainder(triangular.norm_of_radicals(poly))[0] or poly for poly in factors)


class SignTableBuilder:
    """The border's signs need not tell cells of different counts apart, so polynomials are added until they do."""

    def __init__(self, branches: Sequence[SolutionBranch], border: list[Poly], domain: Domain) -> None:
        self.branches = branches
        self.border = border
        self.domain = domain
        self.counted: Counted = []

    def _with_radical_parts(self, polys: Iterable[Poly]) -> list[Poly]:
        """Return p, q and the norm for each p + q*sqrt(d), since its sign follows from theirs."""
        triangular = self.domain.triangular
        radicals = sorted(auxiliaries(triangular.generators))
        factors = distinct_factors(triangular.remainder(poly)[0] for poly in polys)
        parts = (part for poly in factors for part in poly.split(radicals).values())
        return without_radicals([*factors, *parts], self.domain)

    def _separators(self) -> Iterator[list[Poly]]:
        """Yield families of polynomials that are likely to tell the counts apart, the shorter family first."""
        yield self._with_radical_parts(p for c in self.branches for p in (*c.descartes_polynomials(), *c.border()))
        yield self._with_radical_parts(p for c in self.branches for p in c.hermite_minors())

    def _derivatives(self, polys: list[Poly]) -> list[Poly]:
        """Return the derivatives that are new. By Thom's lemma, repeating this separates any two cells in the end."""
        found = without_radicals((p.derivative(name) for p in polys for name in sorted(p.variables)), self.domain)
        if new := [poly for poly in found if poly not in polys]:
            return new
        raise ZhError("undecided, because no signs were found that tell the counts apart", "count at given values")

    def count(self, point: AlgebraicPoint) -> int:
        return sum(branch.count(point) for branch in self.branches)

    def on_cells(self, columns: Sequence[Poly], most: int | None) -> Cells:
        """Count at a point of each cell. Raise TooLarge past `most` cells, unless they lie in a plane."""
        names = variables_of(self.branches)
        cells = self.domain.cells(columns, names, most if len(self.domain.free(names)) > 2 else None)
        points = list(cells)
        self.counted = list(zip(points, parallel_map(self.count, points), strict=True))
        return cells

    def by_cells(self, bounded: bool) -> SignTable:
        """Return the table of the sign vectors that occur.

        If `bounded`, raise TooLarge rather than visit very many cells.
        """
        columns = list(self.border)
        families = self._separators()
        pool: list[Poly] = []
        for attempt in itertools.count():
            # 1. Count at a point of each cell that the columns leave.
            cells = self.on_cells(columns, _MOST_CELLS[min(attempt, 1)] if bounded else None)
            points = [point for point, _ in self.counted]
            rows = list(zip(signs_at(columns, points), (number for _, number in self.counted), strict=True))
            # 2. Find the points that have the same signs and different counts. At the first attempt, the
            # coefficients of Descartes' rule are all taken as columns if they are short.
            confused = _confused(zip((tuple(signs) for signs, _ in rows), self.counted, strict=True))
            if confused and not attempt:
                pool += next(families)
                if sum(len(poly) for poly in pool if poly not in columns) <= _SHORT:
                    columns += [poly for poly in pool if poly not in columns]
                    continue
            # 3. Every polynomial added multiplies the cells, so add just enough for the points at hand.
            short = [poly for poly in cells.polynomials if len(poly) <= _SHORT]
            while (added := _separating(confused, [*short, *pool], cells.polynomials)) is None:
                unused = [poly for poly in cells.polynomials if poly not in pool]
                pool += next(families, []) or unused or self._derivatives(pool)
            columns += added
            if cells.most and sum(poly not in cells.polynomials for poly in added) > _MOST_ADDED:
                raise TooLarge
            # 4. The projection's own polynomials keep their sign on each cell, so that the table is then complete.
            # Any other polynomial cuts the cells further, and the steps are repeated.
            if all(poly in cells.polynomials for poly in added):
                for (signs, _), more in zip(rows, signs_at(added, points), strict=True):
                    signs += more
                return self._table(columns, rows)
        raise AssertionError

    def by_signatures(self) -> SignTable:
        """Return a table that needs no more cells, or raise TooLarge where this method does not apply.

        Hermite's forms count the positive roots, and Frobenius's rule reads their signatures off the leading minors.
        """
        # 1. Find the leading minors of the two Hankel forms of each branch.
        forms = []
        for branch in self.branches:
            single = branch.as_one_equation()
            if single is None or single.operator != ">" or auxiliaries(single.equation.variables):
                raise TooLarge
            equation = single.equation
            minors = hermite_minors([equation.coefficient(ROOT, i) for i in range(equation.degree(ROOT) + 1)])
            forms.append([[self.domain.reduce(minor) for minor in form] for form in minors])
        # 2. The columns are the factors on which their signs depend.
        values = [minor for pair in forms for form in pair for minor in form]
        columns = distinct_factors(f for v in values for f, power in (v.num * v.den).factor()[1] if power % 2)
        if len(columns) > _MOST_COLUMNS:
            raise TooLarge
        shapes = [[[_odd_factors(minor, columns) for minor in form] for form in pair] for pair in forms]
        occurring = {number for _, number in self.counted}
        # 3. For each sign vector, the signatures give the real roots and the excess of positive over negative ones.
        rows = []
        for signs in product((-1, 1), repeat=len(columns)):
            signatures = [[_signature(form, signs) for form in pair] for pair in shapes]
            number = sum(real + excess for real, excess in signatures) // 2
            if all(abs(excess) <= real for real, excess in signatures) and (number in occurring or not occurring):
                rows.append((list(signs), number))
        return replace(self._table(columns, rows), is_exact=False)

    def _table(self, columns: list[Poly], rows: list[tuple[list[int], int]]) -> SignTable:
        """Leave out the added polynomials that can be spared, longest first: each one used joins the border."""
        rows = [(list(signs), number) for signs, number in {(tuple(signs), number): None for signs, number in rows}]
        kept = [i for i in range(len(columns)) if len({signs[i] for signs, _ in rows}) > 1]
        for i in sorted(kept, key=lambda i: columns[i].complexity, reverse=True):
            rest = [j for j in kept if j != i]
            if columns[i] not in self.border and separates(rows, rest):
                kept = rest
        kept.sort(key=lambda i: columns[i].complexity)
        counts = {tuple(signs[i] for i in kept): number for signs, number in rows}
        return SignTable([columns[i] for i in kept], counts, self.counted)


def _confused(keyed: Iterable[tuple[Hashable, tuple[AlgebraicPoint, int]]]) -> list[Counted]:
    """Return the groups of points that share a key but not a count."""
    groups: dict[Hashable, Counted] = {}
    for key, item in keyed:
        groups.setdefault(key, []).append(item)
    return [group for group in groups.values() if len({number for _, number in group}) > 1]


def _separating(groups: list[Counted], candidates: list[Poly], free: list[Poly]) -> list[Poly] | None:
    """Choose greedily a few short candidates that tell apart the counts in each group. Return None if none do."""
    # In the order in which they were lifted, and with sets of them as the bits of an integer.
    points = sorted((point for group in groups for point, _ in group), key=lambda point: list(point.rational.values()))
    bit = {point: 1 << i for i, point in enumerate(points)}
    candidates = list(dict.fromkeys(candidates))
    columns = zip(*signs_at(candidates, points), strict=True)
    positive = {
        poly: sum(1 << i for i, s in enumerate(signs) if s > 0)
        for poly, signs in zip(candidates, columns, strict=False)
    }
    # A zero would pass for a negative sign here, but the cells of the next attempt avoid it.
    classes = [
        [sum(bit[point] for point, n in group if n == number) for number in {n for _, n in group}] for group in groups
    ]

    def split(poly: Poly) -> list[list[int]]:
        halves = (
            [part for c in group if (part := c & side)]
            for group in classes
            for side in (positive[poly], ~positive[poly])
        )
        return [half for half in halves if len(half) > 1]

    def pairs(found: list[list[int]]) -> int:
        sizes = ([part.bit_count() for part in group] for group in found)
        return sum(sum(group) ** 2 - sum(n * n for n in group) for group in sizes)

    chosen: list[Poly] = []
    while before := pairs(classes):
        gains = {}
        for poly in positive:
            # One that needs no new cells is worth double.
            worth = 2 if poly in free else 1
            gains[poly] = (before - pairs(split(poly))) / (len(poly) + poly.total_degree) * worth
        best = max(gains, key=gains.__getitem__, default=None)
        if best is None or not gains[best]:
            return None
        classes = split(best)
        chosen.append(best)
    return chosen


def _odd_factors(value: Frac, columns: list[Poly]) -> tuple[int, list[int]]:
    """Return the sign of `value`, as a constant sign and the columns that multiply it."""
    constant, factors = (value.num * value.den).factor()
    return (constant > 0) - (constant < 0), [columns.index(factor) for factor, power in factors if power % 2]


def _signature(minors: list[tuple[int, list[int]]], signs: Sequence[int]) -> int:
    """Return the signature of a Hankel form by Frobenius's rule, given the sign of each column."""
    sequence = [1, *(constant * prod(signs[i] for i in places) for constant, places in minors)]
    steps = pairwise((size, sign) for size, sign in enumerate(sequence) if sign)
    return sum((-1) ** ((j - i) // 2) * a * b for (i, a), (j, b) in steps if (j - i) % 2)
