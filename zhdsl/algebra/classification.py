"""Real root classification: the number of solutions as a function of the parameters.

Decompose the system; find the border, off which the number is locally constant; count at one point of each
open cell; then describe the cells of each count by signs, adding polynomials until signs tell the counts apart.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from math import log2
from random import Random

from flint import fmpq

from .. import progress
from .compounds import name_compounds
from .minimising import separates, shortest_formula
from .covers import System, covers_of
from .domain import Domain
from .fraction import Frac
from .kernels import KERNELS
from .points import AlgebraicPoint
from .polynomial import Poly, distinct_factors, variables_of

_SMALL_POINTS = 150
_NUDGES = 60


@dataclass(frozen=True)
class ProductSign:
    factors: tuple[Poly, ...]
    sign: int


class Classifier:
    """The classification of the simple real solutions of `systems`, summed, over a domain."""

    def __init__(self, systems: Sequence[System], domain: Domain, taken: Iterable[str]) -> None:
        reserved = frozenset(taken)
        fresh = (name for i in count(1) if (name := f"K{i}") not in reserved)
        equations = [domain.reduce(Frac(p)).num for system in systems for p in system.equations]
        self.original = domain
        self.domain, self.compounds = name_compounds([p for p in equations if p], systems[0].unknowns, domain, fresh)
        progress.report("decomposing the averaged system")
        self.covers, assumed = covers_of(systems, self.domain)
        self.assumed = self._in_parameters(assumed)
        """Where solutions that are not simple may appear."""
        progress.report("finding the border")
        self.watched = self._in_parameters(poly for cover in self.covers for poly in cover.border())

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
        polys = distinct_factors([*self.watched, *self._in_parameters(self.domain.singular_locus)])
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
        avoided = [*columns, *self.watched, *self.assumed]
        for point in self._candidates([point for point, n in counted if n == number], parameters):
            if all(map(point.sign, avoided)) and self._counts_by_signs.get(tuple(map(point.sign, columns))) == number:
                yield point

    def _candidates(self, cells: list[AlgebraicPoint], parameters: Sequence[str]) -> Iterator[AlgebraicPoint]:
        yield from self._small_points(parameters)
        random, domain = Random(0), self.domain
        names = [name for name in (*parameters, *self.compounds) if name not in domain.branch.bound]
        for attempt in range(_NUDGES):
            for cell in sorted(cells, key=_height)[:3]:
                values = dict.fromkeys(names, fmpq(0)) | (domain.sample or {})
                values |= {name: value for name, value in cell.rational.items() if name not in domain.branch.bound}
                if attempt:
                    values |= {name: values[name] + fmpq(random.randint(-3, 3), 2**attempt) for name in names}
                yield from (point.with_values(domain.branch.solved) for point in domain.points_over(values))

    def _small_points(self, parameters: Sequence[str]) -> Iterator[AlgebraicPoint]:
        polys = [*self._table[0], *self.watched, *self.assumed, *self.compounds.values()]
        names = self.original.free(variables_of(polys).difference(self.compounds))
        for point in small_points(self.original, parameters, names, _SMALL_POINTS):
            for name, definition in self.compounds.items():
                point = point.with_values({name: Frac(definition)})
            yield point


def _height(point: AlgebraicPoint) -> int:
    return sum(value.height_bits() for value in point.rational.values())


def small_points(
    domain: Domain, parameters: Sequence[str], varied: Sequence[str], tries: int, smallest: int = 2
) -> Iterator[AlgebraicPoint]:
    """Seeded random points of the domain, with ever larger values of `varied`, and other parameters 0 if they may be."""
    random, seen = Random(0), set()
    base = dict.fromkeys(parameters, fmpq(0)) | (domain.sample or {})
    for attempt in range(tries):
        size = smallest + 10 * attempt // tries
        bottom = [1] if 2 * attempt < tries else [1, 1, 2, 4, 10]
        values = {
            name: fmpq(random.choice([-1, 1, 1]) * random.randint(1, size), random.choice(bottom)) for name in varied
        }
        if str(values) not in seen:
            seen.add(str(values))
            yield from (point.with_values(domain.branch.solved) for point in domain.points_over({**base, **values}))
