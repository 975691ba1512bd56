"""The zeros of a query at one set of parameter values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

from .. import facts
from ..algebra.covers import covers_of
from ..algebra.fraction import Frac
from ..algebra.points import AlgebraicPoint
from ..algebra.polynomial import Poly, variables_of
from ..algebra.signs import Sign, clauses, rewrite
from ..errors import ZhError
from .query import Query
from .radius import without_radius
from .reduction import Manifold, equations_of, singular_locus
from .remarks import zero_set
from .stability import KINDS, STABLE, UNDECIDED
from .verdicts import Verdict, judge
from .zeros import Zero


class Census:
    def __init__(self, query: Query, at: AlgebraicPoint) -> None:
        self.query, self.analysis, self.at = query, query.analysis, at

    @cached_property
    def zeros(self) -> list[Zero]:
        """All that were isolated, simple or not, in a fixed order."""
        tower, found = self.analysis.domain.branch.tower, []
        for layer in self.analysis.layers:
            found += [Zero(layer, point, tower) for point in self.analysis.solutions(layer, self.at).points]
        return sorted(found, key=lambda zero: zero.rank)

    @cached_property
    def _placed(self) -> list[Zero]:
        return [zero for zero in self.zeros if zero.satisfies(self.query.region)]

    def verdict(self, zero: Zero) -> Verdict:
        if not zero.is_exact and self._doubt_about_stand_ins:
            return self._doubt_about_stand_ins
        key = "verdict", self.analysis, zero.layer, zero.point
        return self.query.workspace.remember(key, lambda: judge(self.analysis, zero))

    @cached_property
    def _doubt_about_stand_ins(self) -> Verdict | None:
        """None if the rationals that stand in for constants such as pi are certified to give the true stability."""
        domain, declared = self.analysis.domain, self.analysis.highest
        if self.query.free():
            # These values are only tried in a search.
            return None
        covers, _ = covers_of(self.query.systems(STABLE), domain)
        watched = [poly for cover in covers for poly in cover.border()]
        if free := domain.free(variables_of(watched)):
            return Verdict(UNDECIDED, declared, depends_on=tuple(free))
        try:
            domain.cells(watched)
        except ZhError:
            return Verdict(UNDECIDED, declared, is_uncertified=True)
        return None

    @cached_property
    def _simple(self) -> list[Zero]:
        return [zero for zero in self._placed if zero.is_simple]

    @cached_property
    def cycles(self) -> list[Zero]:
        """The simple zeros that the query asks for."""
        kind = self.query.kind
        return [zero for zero in self._simple if kind is None or self.verdict(zero).name in KINDS[kind]]

    @cached_property
    def undecided(self) -> list[Verdict]:
        return [verdict for verdict in map(self.verdict, self._simple) if verdict.name == UNDECIDED]

    @property
    def left_out(self) -> int:
        """How many cycles may or may not be of the kind that the query asks for."""
        return len(self.undecided) if self.query.kind else 0

    @property
    def deciding_parameters(self) -> list[str]:
        """Those of the higher orders that have no value, and on which the query's kind depends."""
        if not self.query.kind:
            return []
        return sorted({name for verdict in self.undecided for name in verdict.depends_on})

    def stability_facts(self) -> Iterator[facts.Fact]:
        for zero in self._simple:
            verdict = self.verdict(zero)
            if verdict.name != UNDECIDED and verdict.order > zero.layer.order:
                yield facts.StabilityDecidedLater(zero.layer.order, verdict.order)
        causes = Counter((verdict.depends_on, verdict.is_uncertified) for verdict in self.undecided)
        for (depends_on, is_uncertified), count in causes.items():
            is_left_out = self.query.kind is not None
            yield facts.StabilityUndecided(count, is_left_out, self.analysis.highest, depends_on, is_uncertified)

    @cached_property
    def silences(self) -> list[facts.Fact]:
        """Why there are real zeros on which the method says nothing; empty if there are none."""
        analysis, reasons = self.analysis, list[facts.Fact]()
        has_manifolds = bool(analysis.solutions(analysis.leading, self.at).manifolds)
        for manifold in analysis.manifolds if has_manifolds else ():
            if manifold.obstacle and self._meets(equations_of(manifold.branch, manifold.unknowns)):
                reasons.append(facts.NotReduced(zero_set(analysis, manifold), manifold.obstacle, analysis.highest))
            elif manifold.layers and any(map(self._meets, self._gaps(manifold))):
                reasons.append(facts.GapInReduction(zero_set(analysis, manifold)))
        multiple = [zero for zero in self._placed if not zero.is_simple]
        if has_manifolds:
            multiple = [zero for zero in multiple if not self._on_manifold(zero)]
        return [*reasons, facts.MultipleZeros(len(multiple))] if multiple else reasons

    def _on_manifold(self, zero: Zero) -> bool:
        equations = (equations_of(manifold.branch, manifold.unknowns) for manifold in self.analysis.manifolds)
        return zero.layer is self.analysis.leading and any(not any(map(zero.point.sign, e)) for e in equations)

    def _gaps(self, manifold: Manifold) -> Iterator[Sequence[Poly]]:
        """The equations of the parts of a reduced manifold that no simple zero accounts for."""
        equations, last = equations_of(manifold.branch, manifold.unknowns), manifold.layers[-1]
        yield from ([*equations, poly] for poly in singular_locus(manifold.branch, manifold.unknowns))
        yield from ([*equations, *last.also_zero, poly] for poly in last.also_nonzero)
        for layer in manifold.layers:
            yield from (equations_of(b, manifold.unknowns) for b in self.analysis.solutions(layer, self.at).manifolds)

    def _meets(self, equations: Sequence[Poly]) -> bool:
        zeros = [Sign(Frac(poly), "=") for poly in equations]
        return any(self.analysis.has_point([*zeros, *c]) for c in clauses(rewrite(self.query.region, without_radius)))
