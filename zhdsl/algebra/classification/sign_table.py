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

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, pairwise, product
from math import prod

from zhdsl.algebra.arithmetic.auxiliary import auxiliaries
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, distinct_factors, variables_of
from zhdsl.algebra.classification.branches import ROOT, SolutionBranch, hermite_minors
from zhdsl.algebra.classification.cells import TooLarge
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.minimising import separates
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.errors import ZhError

_MOST_COLUMNS = 14
_SHORT = 12
# The border's own cells show which counts occur; later ones only shorten the formula.
_MOST_CELLS = (5000, 1500)

Counted = list[tuple[AlgebraicPoint, int]]


@dataclass(frozen=True)
class SignTable:
    columns: list[Poly]
    counts: dict[tuple[int, ...], int]
    """Every sign vector that occurs is here; others may be."""
    cells: Counted
    """A counted point in each cell, if the cells were found."""


def without_radicals(polys: Iterable[Poly], domain: Domain) -> list[Poly]:
    """Irreducible polynomials in the user's parameters that vanish wherever `polys` do."""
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
        """The sign of p + q*sqrt(d) follows from those of p, q and the norm."""
        triangular = self.domain.triangular
        radicals = sorted(auxiliaries(triangular.generators))
        factors = distinct_factors(triangular.remainder(poly)[0] for poly in polys)
        parts = (part for poly in factors for part in poly.split(radicals).values())
        return without_radicals([*factors, *parts], self.domain)

    def _separators(self) -> Iterator[list[Poly]]:
        yield self._with_radical_parts(p for c in self.branches for p in (*c.descartes_polynomials(), *c.border()))
        yield self._with_radical_parts(p for c in self.branches for p in c.hermite_minors())

    def _derivatives(self, polys: list[Poly]) -> list[Poly]:
        """By Thom's lemma, these separate any two cells in the end."""
        found = without_radicals((p.derivative(name) for p in polys for name in sorted(p.variables)), self.domain)
        if new := [poly for poly in found if poly not in polys]:
            return new
        raise ZhError("undecided, because no signs were found that tell the counts apart", "count at given values")

    def by_cells(self, bounded: bool) -> SignTable:
        """Only the sign vectors that occur. If `bounded`, raises TooLarge rather than visit very many cells."""
        columns = list(self.border)
        names = variables_of(self.branches)
        families = self._separators()
        pool: list[Poly] = []
        for attempt in count():
            most = _MOST_CELLS[min(attempt, 1)] if bounded and len(self.domain.free(names)) > 2 else None
            cells = self.domain.cells(columns, names, most)
            self.counted = [(point, sum(branch.count(point) for branch in self.branches)) for point in cells]
            rows = [([point.sign(poly) for poly in columns], number) for point, number in self.counted]
            confused = _confused(zip((tuple(signs) for signs, _ in rows), self.counted, strict=True))
            if confused and not attempt:
                pool += next(families)
                if sum(len(poly) for poly in pool if poly not in columns) <= _SHORT:
                    columns += [poly for poly in pool if poly not in columns]
                    continue
            # Every polynomial added multiplies the cells, so add just enough for the points at hand.
            short = [poly for poly in cells.polynomials if len(poly) <= _SHORT]
            while (added := _separating(confused, [*short, *pool], cells.polynomials)) is None:
                unused = [poly for poly in cells.polynomials if poly not in pool]
                pool += next(families, []) or unused or self._derivatives(pool)
            columns += added
            # The projection's own polynomials keep their sign on each cell, so they need no new cells.
            if all(poly in cells.polynomials for poly in added):
                for (signs, _), (point, _) in zip(rows, self.counted, strict=True):
                    signs += map(point.sign, added)
                return self._table(columns, rows)
        raise AssertionError

    def by_signatures(self) -> SignTable:
        """Without more cells: Hermite's forms count the positive roots, and Frobenius's rule reads their signatures off
        the leading minors. Raises TooLarge where that does not apply."""
        forms = []
        for branch in self.branches:
            single = branch.as_one_equation()
            if single is None or single.operator != ">" or auxiliaries(single.equation.variables):
                raise TooLarge
            equation = single.equation
            minors = hermite_minors([equation.coefficient(ROOT, i) for i in range(equation.degree(ROOT) + 1)])
            forms.append([[self.domain.reduce(minor) for minor in form] for form in minors])
        values = [minor for pair in forms for form in pair for minor in form]
        columns = distinct_factors(f for v in values for f, power in (v.num * v.den).factor()[1] if power % 2)
        if len(columns) > _MOST_COLUMNS:
            raise TooLarge
        shapes = [[[_odd_factors(minor, columns) for minor in form] for form in pair] for pair in forms]
        occurring = {number for _, number in self.counted}
        rows = []
        for signs in product((-1, 1), repeat=len(columns)):
            signatures = [[_signature(form, signs) for form in pair] for pair in shapes]
            number = sum(real + excess for real, excess in signatures) // 2
            if all(abs(excess) <= real for real, excess in signatures) and (number in occurring or not occurring):
                rows.append((list(signs), number))
        return self._table(columns, rows)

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
    """The groups of points that share a key but not a count."""
    groups: dict[Hashable, Counted] = {}
    for key, item in keyed:
        groups.setdefault(key, []).append(item)
    return [group for group in groups.values() if len({number for _, number in group}) > 1]


def _separating(groups: list[Counted], candidates: list[Poly], free: list[Poly]) -> list[Poly] | None:
    """A few short candidates that tell apart the counts in each group, chosen greedily; None if all of them do not."""
    signs = {poly: {point: point.sign(poly) for group in groups for point, _ in group} for poly in candidates}

    def split(poly: Poly) -> list[Counted]:
        return _confused(((i, signs[poly][item[0]]), item) for i, group in enumerate(groups) for item in group)

    def pairs(found: list[Counted]) -> int:
        return sum(len(g) ** 2 - sum(n * n for n in Counter(number for _, number in g).values()) for g in found)

    chosen: list[Poly] = []
    while before := pairs(groups):
        gains = {}
        for poly in signs:
            # One that needs no new cells is worth double.
            worth = 2 if poly in free else 1
            gains[poly] = (before - pairs(split(poly))) / (len(poly) + poly.total_degree) * worth
        best = max(gains, key=gains.__getitem__, default=None)
        if best is None or not gains[best]:
            return None
        groups = split(best)
        chosen.append(best)
    return chosen


def _odd_factors(value: Frac, columns: list[Poly]) -> tuple[int, list[int]]:
    """The sign of `value`, as a constant sign and the columns that multiply it."""
    constant, factors = (value.num * value.den).factor()
    return (constant > 0) - (constant < 0), [columns.index(factor) for factor, power in factors if power % 2]


def _signature(minors: list[tuple[int, list[int]]], signs: Sequence[int]) -> int:
    sequence = [1, *(constant * prod(signs[i] for i in places) for constant, places in minors)]
    steps = pairwise((size, sign) for size, sign in enumerate(sequence) if sign)
    return sum((-1) ** ((j - i) // 2) * a * b for (i, a), (j, b) in steps if (j - i) % 2)
