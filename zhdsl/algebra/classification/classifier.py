"""Real root classification: the number of solutions as a function of the parameters (Yang, Hou and Xia, 2001).

1. Restate the problem in few parameters (`restatements.py`), and decompose it into branches (`branches.py`).
2. Find the border, off which the number is locally constant.
3. Count at one point of each open cell (`cells.py`).
4. Find polynomials whose signs tell the counts apart (`sign_table.py`), and a short formula (`minimising.py`).

Where the cells are too many, a formula is derived for a more general problem, or by `sign_tree.py`. It is as exact, but
longer, and may hold a case that is empty.

>>> from zhdsl.algebra.classification.branches import roots_with_sign
>>> a, z = Poly.variable("a"), Poly.variable("_z")
>>> classifier = Classifier([roots_with_sign(z**2 - z + a, ">")], Domain(), taken=["a"])
>>> [[atom.relation() for atom in clause] for clause in classifier.condition(1)]
[[a < 0]]
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from math import prod

from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, distinct_factors, variables_of
from zhdsl.algebra.arithmetic.signs import All, Formula, Sign, atoms, holds, polynomials_of
from zhdsl.algebra.classification.branches import CountingProblem
from zhdsl.algebra.classification.candidates import candidates
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.classification.restatements import Restatement, Restatements
from zhdsl.algebra.classification.sign_table import Clauses, ProductSign, SignTable, SignTableBuilder, without_radicals
from zhdsl.algebra.classification.sign_tree import SignTree
from zhdsl.algebra.solving.decomposition import substituted_size
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.runtime import progress

# A longer polynomial would not be short enough to use below, so it is not worth writing out.
_UNFOLDED_TERMS = 500
# A tree with more leaves would give a theorem that nobody could read.
_MOST_LEAVES = 20_000
# A clause is shown to be empty by its shortest polynomials first, and then by longer ones. Leaving an empty clause in
# is no error, so only a few cells are spent on this.
_SHORT_TERMS, _FEW_CELLS = (3, 8, 30), 1000


def choose_route(forms: Restatements) -> tuple[Restatement, SignTable | SignTree]:
    """Return a restatement of the problem, with a table or tree of signs that gives its count.

    Cells give the shortest answer, if they are few. Signs without cells come next, and any number of cells comes last.
    """
    for problem in forms.worth_trying():
        builder = SignTableBuilder(problem.branches, problem.border, problem.domain)
        with suppress(TooLarge):
            return problem, builder.by_cells(bounded=True)
        if builder.counted:
            break
    with suppress(TooLarge):
        return problem, builder.by_signatures()
    with suppress(TooLarge):
        return problem, SignTree(problem.branches, problem.domain, builder.counted, _MOST_LEAVES)
    return problem, builder.by_cells(bounded=False)


class Classifier:
    """A classifier says how the total number of simple real solutions of `systems` varies over a domain."""

    def __init__(self, systems: Sequence[CountingProblem], domain: Domain, taken: Iterable[str]) -> None:
        self.original = domain
        self._conditions: dict[int, Clauses] = {}
        self._unfolded: dict[Poly, Frac | None] = {}
        self._can_hold: dict[tuple[Sign, ...], bool] = {}
        forms = Restatements(systems, domain, taken)
        self.problem, self.table = choose_route(forms)
        self.selections = [branch.selection for branch in forms.named.branches]
        self.domain = self.problem.domain
        self.compounds = self.problem.compounds
        self.assumed = without_radicals(self.problem.assumed, self.domain)
        """Solutions that are not simple may appear where one of these polynomials vanishes."""
        self._border = distinct_factors(
            [*self.problem.border, *without_radicals(self.problem.hidden_border, self.domain)]
        )

    @cached_property
    def border(self) -> list[Poly]:
        polys = distinct_factors([*self._border, *without_radicals(self.domain.singular_locus, self.domain)])
        return [poly for poly in polys if not self.domain.never_zero(poly)]

    @cached_property
    def variables(self) -> frozenset[str]:
        """Return the original parameters that the answer may depend on."""
        polys = [*self.table.columns, *self._border, *self.assumed, *self.compounds.values()]
        return variables_of(polys).difference(self.compounds)

    @property
    def counts(self) -> list[int]:
        """Return every count that occurs. Unless `is_sharp` holds, some that do not occur may be among them."""
        return sorted(self.table.numbers)

    @property
    def is_sharp(self) -> bool:
        return bool(self.table.cells) and not self.problem.is_relaxed

    def condition(self, number: int) -> Clauses:
        """Return an OR of ANDs that, off the border and its own polynomials, holds where the count is `number`."""
        if number not in self._conditions:
            progress.report(f"shortening the condition for {number}")
            clauses = self.table.condition(number, self._border)
            if self.problem.is_relaxed or not self.table.is_exact:
                clauses = [clause for clause in clauses if not self._is_empty(clause)]
            self._conditions[number] = clauses
        return self._conditions[number]

    def unfolded(self, poly: Poly) -> Frac | None:
        """Return the polynomial in the original parameters, or None if that would be long."""
        for name, definition in reversed(list(self.compounds.items())):
            if name in poly.variables:
                if substituted_size(poly, name, Poly.variable(name) - definition) > _UNFOLDED_TERMS:
                    return None
                poly = Frac(poly).substitute({name: Frac(definition)}).num
        return self.original.reduce(Frac(poly))

    def _is_empty(self, clause: list[ProductSign]) -> bool:
        """Return True only if cells show that the shorter conditions of the clause never hold together."""
        for factor in {factor for atom in clause for factor in atom.factors} - self._unfolded.keys():
            self._unfolded[factor] = self.unfolded(factor)
        for terms in _SHORT_TERMS:
            short = {f: value for f, value in self._unfolded.items() if value is not None and len(value) <= terms}
            conditions = tuple(
                Sign(prod((short[factor] for factor in atom.factors), start=Frac.of(atom.sign)), ">")
                for atom in clause
                if all(factor in short for factor in atom.factors)
            )
            if conditions not in self._can_hold:
                self._can_hold[conditions] = self._may_hold(conditions)
            if not self._can_hold[conditions]:
                return True
        return False

    def _may_hold(self, conditions: tuple[Sign, ...]) -> bool:
        with suppress(TooLarge):
            points = self.original.witnesses(polynomials_of(conditions), most=_FEW_CELLS)
            return any(holds(All(conditions), point.sign) for point in points)
        return True

    def samples(self, number: int, parameters: Sequence[str]) -> Iterator[AlgebraicPoint]:
        """Yield points with this count, simple ones first. `parameters` are the free ones of the original domain."""
        avoided = [*self._border, *self.assumed]
        cells = [point for point, n in self.table.cells if n == number] if self.is_sharp else None
        for point in candidates(self.problem, self.original, parameters, self.variables, cells):
            if self.table.count_at(point) == number and all(map(point.sign, avoided)):
                yield point


def shortened(formula: Formula, domain: Domain) -> Clauses:
    """Return an OR of ANDs that equals the reduced `formula` on the domain, off the zeros of its polynomials."""
    factors = distinct_factors(polynomials_of(atoms(formula)))
    rows = [([point.sign(f) for f in factors], holds(formula, point.sign)) for point in domain.cells(factors)]
    varying = [i for i in range(len(factors)) if len({signs[i] for signs, _ in rows}) > 1]
    table = {tuple(signs[i] for i in varying): int(truth) for signs, truth in rows}
    return SignTable([factors[i] for i in varying], table, []).condition(1, factors)
