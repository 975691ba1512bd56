"""Real root classification: the number of solutions as a function of the parameters.

Decompose the system; find the border, off which the number is locally constant; count at one point of each
open cell; then describe the cells of each count by signs, adding polynomials until signs tell the counts apart.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count
from math import log2

from flint import fmpq

from .. import progress
from .covers import System
from .domain import Domain
from .fraction import Frac
from .kernels import KERNELS
from .minimising import separates, shortest_formula
from .points import AlgebraicPoint
from .polynomial import Poly, distinct_factors, variables_of
from .searching import nudged_points, points_on_lines, small_points
from .shrinking import shrink

_SMALL_POINTS = 150
_NUDGES = 60
_LINES = 200


@dataclass(frozen=True)
class ProductSign:
    factors: tuple[Poly, ...]
    sign: int


class Classifier:
    """The classification of the simple real solutions of `systems`, summed, over a domain."""

    def __init__(self, systems: Sequence[System], domain: Domain, taken: Iterable[str]) -> None:
        self.original, self.problem = domain, shrink(systems, domain, taken)
        self.domain, self.compounds, self.covers = self.problem.domain, self.problem.compounds, self.problem.covers
        progress.report("finding the border")
        self.watched = self._in_parameters(poly for cover in self.covers for poly in cover.border())
        self.assumed, self._beside = map(self._in_parameters, (self.problem.assumed, self.problem.beside))

    def _in_parameters(self, polys: Iterable[Poly]) -> list[Poly]:
        """Irreducible polynomials without radicals that vanish wherever `polys` do."""
        tower = self.domain.branch.tower
        found = []
        for poly in distinct_factors(tower.remainder(poly)[0] for poly in polys):
            found.append(tower.remainder(tower.norm(poly, frozenset(KERNELS)))[0] or poly)
        return distinct_factors(found)

    def _with_radical_parts(self, polys: Iterable[Poly]) -> list[Poly]:
        """The sign of p + q*sqrt(d) follows from those of p, q and the norm."""
        tower = self.domain.branch.tower
        radicals = sorted(tower.generators & KERNELS.keys())
        factors = distinct_factors(tower.remainder(poly)[0] for poly in polys)
        return self._in_parameters([*factors, *(part for poly in factors for part in poly.split(radicals).values())])

    @cached_property
    def border(self) -> list[Poly]:
        polys = distinct_factors([*self.watched, *self._beside, *self._in_parameters(self.domain.singular_locus)])
        return [poly for poly in polys if not self.domain.never_zero(poly)]

    def count_at(self, point: AlgebraicPoint) -> int:
        return sum(cover.count(point) for cover in self.covers)

    def _separators(self, columns: list[Poly]) -> Iterator[list[Poly]]:
        """Ever larger families of polynomials; by Thom's lemma the last kind separates any two cells in the end."""
        yield self._with_radical_parts(p for c in self.covers for p in (*c.descartes_polynomials(), *c.border()))
        yield self._with_radical_parts(p for c in self.covers for p in c.hermite_minors())
        while True:
            yield self._in_parameters(p.derivative(name) for p in columns for name in sorted(p.variables))

    @cached_property
    def _table(self) -> tuple[list[Poly], list[tuple[AlgebraicPoint, int]]]:
        """Polynomials whose signs determine the count, and a counted point in each of their cells."""
        columns, names = list(self.watched), variables_of(self.covers)
        separators = self._separators(columns)
        for level in count():
            cells = self.domain.cells(columns, names)
            counted = [(point, self.count_at(point)) for point in cells]
            known = len(columns)
            for extra in ([], cells.polynomials) if level else ([],):
                columns += [poly for poly in extra if poly not in columns]
                rows = [([point.sign(poly) for poly in columns], number) for point, number in counted]
                if separates(rows, range(len(columns))):
                    return self._needed(columns, rows), counted
            if level < 2:
                del columns[known:]
            columns += [poly for poly in next(separators) if poly not in columns]
        raise AssertionError

    def _needed(self, columns: list[Poly], rows: list[tuple[list[int], int]]) -> list[Poly]:
        """Leave out the added polynomials that can be spared, longest first: each one used joins the border."""
        kept = [i for i in range(len(columns)) if len({signs[i] for signs, _ in rows}) > 1]
        for i in sorted(kept, key=lambda i: columns[i].complexity, reverse=True):
            rest = [j for j in kept if j != i]
            if columns[i] not in self.watched and separates(rows, rest):
                kept = rest
        return sorted((columns[i] for i in kept), key=lambda poly: poly.complexity)

    @cached_property
    def _counts_by_signs(self) -> dict[tuple[int, ...], int]:
        columns, counted = self._table
        return {tuple(map(point.sign, columns)): number for point, number in counted}

    @property
    def counts(self) -> list[int]:
        return sorted(set(self._counts_by_signs.values()))

    def condition(self, number: int) -> list[list[ProductSign]]:
        """An OR of ANDs that holds, off the border and off its own polynomials, exactly where the count is `number`."""
        columns = self._table[0]
        costs = [1 + log2(len(poly)) / 4 + (poly not in self.watched) / 2 for poly in columns]
        return [
            [ProductSign(tuple(columns[i] for i in atom.columns), atom.sign) for atom in clause]
            for clause in shortest_formula(self._counts_by_signs, number, costs)
        ]

    def samples(self, number: int, parameters: Sequence[str]) -> Iterator[AlgebraicPoint]:
        """Points with this count, simple ones first. `parameters` are the free ones of the original domain."""
        columns, counted = self._table
        avoided = [*columns, *self.watched, *self._beside, *self.assumed]
        for point in self._candidates([point for point, n in counted if n == number], parameters):
            if all(map(point.sign, avoided)) and self._counts_by_signs.get(tuple(map(point.sign, columns))) == number:
                yield point

    def _candidates(self, cells: list[AlgebraicPoint], parameters: Sequence[str]) -> Iterator[AlgebraicPoint]:
        polys = [*self._table[0], *self.watched, *self._beside, *self.assumed, *self.compounds.values()]
        varied = self.original.free(variables_of(polys).difference(self.compounds))
        found = small_points(self.original, parameters, varied, _SMALL_POINTS)
        if self.problem.is_relaxed:
            found = chain(found, points_on_lines(self.original, parameters, varied, self._walls, _LINES))
        for point in found:
            for name, definition in self.compounds.items():
                point = point.with_values({name: Frac(definition)})
            yield point
        if not self.problem.is_relaxed:
            names = [name for name in (*parameters, *self.compounds) if name not in self.domain.branch.bound]
            yield from nudged_points(self.domain, names, sorted(cells, key=_height)[:3], _NUDGES)

    def _walls(self, values: Mapping[str, fmpq]) -> list[Poly]:
        compounds: dict[str, Frac] = {}
        for name, definition in self.compounds.items():
            compounds[name] = Frac(definition.at(values)).substitute(compounds)
        return [self.domain.branch.tower.norm(Frac(p).substitute(compounds).num).at(values) for p in self.watched]


def _height(point: AlgebraicPoint) -> int:
    return sum(value.height_bits() for value in point.rational.values())
