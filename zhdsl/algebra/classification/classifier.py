"""Real root classification: the number of solutions as a function of the parameters (Yang, Hou and Xia, 2001).

1. Restate the problem in few parameters (`restatements.py`), and decompose it into branches (`branches.py`).
2. Find the border, off which the number is locally constant.
3. Count at one point of each open cell (`cells.py`).
4. Find polynomials whose signs tell the counts apart (`sign_table.py`), and a short formula (`minimising.py`).

Where the cells are too many, a formula is derived for a more general problem. It is as exact, but longer, and cannot
show that a case is empty.

>>> from zhdsl.algebra.classification.branches import roots_with_sign
>>> a, z = Poly.variable("a"), Poly.variable("_z")
>>> classifier = Classifier([roots_with_sign(z**2 - z + a, ">")], Domain(), taken=["a"])
>>> [[atom.relation() for atom in clause] for clause in classifier.condition(1)]
[[a < 0]]
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from math import log2

import sympy as sp
from flint import fmpq

from zhdsl import progress
from zhdsl.algebra.arithmetic.conversion import poly_to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, distinct_factors, variables_of
from zhdsl.algebra.arithmetic.signs import Formula, atoms, holds, polynomials_of
from zhdsl.algebra.classification.branches import CountingProblem
from zhdsl.algebra.classification.cells import TooLarge, with_stand_ins
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.minimising import Table, shortest_formula
from zhdsl.algebra.classification.restatements import Restatement, Restatements
from zhdsl.algebra.classification.searching import nudged_points, points_on_lines, small_points
from zhdsl.algebra.classification.sign_table import SignTable, SignTableBuilder, without_radicals
from zhdsl.algebra.solving.points import AlgebraicPoint

_SMALL_POINTS, _LINES, _NUDGES = 150, 200, 60


@dataclass(frozen=True)
class ProductSign:
    factors: tuple[Poly, ...]
    sign: int

    def relation(self, spell: Callable[[Poly], sp.Expr] = poly_to_sympy) -> sp.Basic:
        return sp.Rel(sp.Mul(*map(spell, self.factors)), 0, ">" if self.sign > 0 else "<", evaluate=False)


def choose_route(forms: Restatements) -> tuple[Restatement, SignTable]:
    """By the first restatement that has few cells; else by signatures; else by cells, however many."""
    for problem in forms.worth_trying():
        builder = SignTableBuilder(problem.branches, problem.border, problem.domain)
        with suppress(TooLarge):
            return problem, builder.by_cells(bounded=True)
        if builder.counted:
            break
    with suppress(TooLarge):
        return problem, builder.by_signatures()
    return problem, builder.by_cells(bounded=False)


class Classifier:
    """The classification of the simple real solutions of `systems`, summed, over a domain."""

    def __init__(self, systems: Sequence[CountingProblem], domain: Domain, taken: Iterable[str]) -> None:
        self.original = domain
        forms = Restatements(systems, domain, taken)
        self.problem, self.table = choose_route(forms)
        self.selections = [branch.selection for branch in forms.named.branches]
        self.domain = self.problem.domain
        self.compounds = self.problem.compounds
        self.assumed = without_radicals(self.problem.assumed, self.domain)
        """Where solutions that are not simple may appear."""
        self._border = distinct_factors([*self.problem.border, *without_radicals(self.problem.beside, self.domain)])

    @cached_property
    def border(self) -> list[Poly]:
        polys = distinct_factors([*self._border, *without_radicals(self.domain.singular_locus, self.domain)])
        return [poly for poly in polys if not self.domain.never_zero(poly)]

    @cached_property
    def variables(self) -> frozenset[str]:
        """The original parameters that the answer may depend on."""
        polys = [*self.table.columns, *self._border, *self.assumed, *self.compounds.values()]
        return variables_of(polys).difference(self.compounds)

    @property
    def counts(self) -> list[int]:
        """All that occur; and unless `is_sharp`, perhaps others."""
        return sorted(set(self.table.counts.values()))

    @property
    def is_sharp(self) -> bool:
        return bool(self.table.cells) and not self.problem.is_relaxed

    def condition(self, number: int) -> list[list[ProductSign]]:
        """An OR of ANDs that holds, off the border and its own polynomials, exactly where the count is `number`."""
        progress.report(f"shortening the condition for {number}")
        return _products(self.table.counts, number, self.table.columns, self._border)

    def samples(self, number: int, parameters: Sequence[str]) -> Iterator[AlgebraicPoint]:
        """Points with this count, simple ones first. `parameters` are the free ones of the original domain."""
        avoided = [*self._border, *self.assumed]
        for point in self._candidates(number, parameters):
            signs = tuple(map(point.sign, self.table.columns))
            if self.table.counts.get(signs) == number and all(map(point.sign, avoided)):
                yield point

    def _candidates(self, number: int, parameters: Sequence[str]) -> Iterator[AlgebraicPoint]:
        varied = self.original.free(self.variables)
        found = small_points(self.original, parameters, varied, _SMALL_POINTS)
        if not self.is_sharp:
            found = chain(found, points_on_lines(self.original, parameters, varied, self._walls, _LINES))
        for point in found:
            point = with_stand_ins(point, self.variables)
            for name, definition in self.compounds.items():
                point = point.with_values({name: Frac(definition)})
            yield point
        if self.is_sharp:
            names = [name for name in (*parameters, *self.compounds) if name not in self.domain.bound]
            cells = sorted((point for point, n in self.table.cells if n == number), key=_height)
            for point in nudged_points(self.domain, names, cells[:3], _NUDGES):
                yield with_stand_ins(point, self.variables)

    def _walls(self, values: Mapping[str, fmpq]) -> list[Poly]:
        compounds: dict[str, Frac] = {}
        for name, definition in self.compounds.items():
            compounds[name] = Frac(definition.at(values)).substitute(compounds)
        triangular = self.domain.triangular
        return [triangular.norm(Frac(poly).substitute(compounds).num).at(values) for poly in self.problem.border]


def _height(point: AlgebraicPoint) -> int:
    return sum(value.height_bits() for value in point.rational.values())


def _products(table: Table, label: int, columns: Sequence[Poly], border: Sequence[Poly]) -> list[list[ProductSign]]:
    """Short polynomials are preferred, and those that are in the border anyway."""
    costs = [(1 if poly in border else 1.5) + log2(len(poly)) / 4 for poly in columns]
    return [
        [ProductSign(tuple(columns[i] for i in atom.columns), atom.sign) for atom in clause]
        for clause in shortest_formula(table, label, costs)
    ]


def shortened(formula: Formula, domain: Domain) -> list[list[ProductSign]]:
    """An OR of ANDs that equals the reduced `formula` on the domain, wherever none of its polynomials vanishes."""
    factors = distinct_factors(polynomials_of(atoms(formula)))
    rows = [([point.sign(f) for f in factors], holds(formula, point.sign)) for point in domain.cells(factors)]
    varying = [i for i in range(len(factors)) if len({signs[i] for signs, _ in rows}) > 1]
    table = {tuple(signs[i] for i in varying): int(truth) for signs, truth in rows}
    return _products(table, 1, [factors[i] for i in varying], factors)
