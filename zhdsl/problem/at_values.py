"""The zeros of a query at one set of parameter values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

from zhdsl.algebra.arithmetic.auxiliary import Auxiliary
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, variables_of
from zhdsl.algebra.arithmetic.signs import Sign, clauses, rewrite
from zhdsl.algebra.classification.branches import solution_branches
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.cycles.reduction import Manifold, equations_of, singular_locus
from zhdsl.cycles.stability import KINDS, STABLE, UNDECIDED
from zhdsl.cycles.verdicts import Verdict, judge
from zhdsl.cycles.zeros import Zero
from zhdsl.errors import ZhError
from zhdsl.problem.method_facts import zero_set
from zhdsl.problem.query import Query
from zhdsl.results import facts
from zhdsl.words.sentences import in_words


class ZerosAtValues:
    def __init__(self, query: Query, at: AlgebraicPoint) -> None:
        self.query = query
        self.analysis = query.analysis
        self.at = at

    @cached_property
    def isolated(self) -> list[Zero]:
        """The zeros that were isolated, simple or not, in a fixed order."""
        triangular = self.analysis.domain.triangular
        found = []
        for bifurcation in self.analysis.bifurcations:
            found += [
                Zero(bifurcation, point, triangular) for point in self.analysis.solutions(bifurcation, self.at).points
            ]
        return sorted(found, key=lambda zero: zero.rank)

    @cached_property
    def _placed(self) -> list[Zero]:
        return [zero for zero in self.isolated if zero.satisfies(self.query.region)]

    def verdict(self, zero: Zero) -> Verdict:
        if not zero.is_exact and self._doubt_about_stand_ins:
            return self._doubt_about_stand_ins
        key = "verdict", self.analysis, zero.bifurcation, zero.point
        return self.query.workspace.remember(key, lambda: judge(self.analysis, zero))

    @cached_property
    def _doubt_about_stand_ins(self) -> Verdict | None:
        """The verdict `undecided` with its cause, or None if the stand-ins for constants give the true stability."""
        domain = self.analysis.domain
        declared = self.analysis.highest
        if self.query.free():
            # These values are only tried in a search.
            return None
        branches, _ = solution_branches(self.query.counting_problems(STABLE), domain)
        watched = [poly for branch in branches for poly in branch.border()]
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
        """This is how many cycles may or may not be of the kind that the query asks for."""
        return len(self.undecided) if self.query.kind else 0

    @property
    def deciding_parameters(self) -> list[str]:
        """The parameters of the higher orders that have no value, and on which the query's kind depends."""
        if not self.query.kind:
            return []
        return sorted({name for verdict in self.undecided for name in verdict.depends_on})

    def stability_facts(self) -> Iterator[facts.Fact]:
        for zero in self._simple:
            verdict = self.verdict(zero)
            if verdict.name != UNDECIDED and verdict.order > zero.bifurcation.order:
                yield facts.StabilityDecidedLater(zero.bifurcation.order, verdict.order)
        causes = Counter((verdict.depends_on, verdict.is_uncertified) for verdict in self.undecided)
        for (depends_on, is_uncertified), count in causes.items():
            is_left_out = self.query.kind is not None
            highest, is_conservative = self.analysis.highest, self.analysis.return_map.preserves_volume
            yield facts.StabilityUndecided(count, is_left_out, highest, depends_on, is_uncertified, is_conservative)

    @cached_property
    def degeneracies(self) -> list[facts.Fact]:
        """These facts say why the method is inconclusive at some real zeros. There are none if all are simple."""
        analysis = self.analysis
        reasons: list[facts.Fact] = []
        has_manifolds = bool(analysis.solutions(analysis.leading, self.at).manifolds)
        for manifold in analysis.manifolds if has_manifolds else ():
            if manifold.obstacle and self._meets(equations_of(manifold.branch, manifold.unknowns)):
                reasons.append(facts.NotReduced(zero_set(analysis, manifold), manifold.obstacle, analysis.highest))
            elif manifold.bifurcations and any(map(self._meets, self._gaps(manifold))):
                reasons.append(facts.GapInReduction(zero_set(analysis, manifold)))
        multiple = [zero for zero in self._placed if not zero.is_simple]
        if has_manifolds:
            multiple = [zero for zero in multiple if not self._on_manifold(zero)]
        return [*reasons, facts.MultipleZeros(len(multiple))] if multiple else reasons

    def _on_manifold(self, zero: Zero) -> bool:
        equations = (equations_of(manifold.branch, manifold.unknowns) for manifold in self.analysis.manifolds)
        return zero.bifurcation is self.analysis.leading and any(not any(map(zero.point.sign, e)) for e in equations)

    def _gaps(self, manifold: Manifold) -> Iterator[Sequence[Poly]]:
        """Yield the equations of the parts of a reduced manifold that no simple zero accounts for."""
        equations = equations_of(manifold.branch, manifold.unknowns)
        last = manifold.bifurcations[-1]
        yield from ([*equations, poly] for poly in singular_locus(manifold.branch, manifold.unknowns))
        yield from ([*equations, *last.also_zero, poly] for poly in last.also_nonzero)
        for bifurcation in manifold.bifurcations:
            yield from (
                equations_of(b, manifold.unknowns) for b in self.analysis.solutions(bifurcation, self.at).manifolds
            )

    def _meets(self, equations: Sequence[Poly]) -> bool:
        zeros = [Sign(Frac(poly), "=") for poly in equations]
        region = rewrite(self.query.region, self.analysis.section.fold_condition)
        return any(self.analysis.has_point([*zeros, *clause]) for clause in clauses(region))


def zeros_at_values(query: Query) -> ZerosAtValues | None:
    """Return the zeros, if their number depends on no free parameter, nor on any choice that the values leave."""
    if any(branch.free() for branch in query.branches):
        return None
    choices = [
        ZerosAtValues(branch, parameter_point)
        for branch in query.branches
        for parameter_point in branch.parameter_points()
    ]
    if any(zeros.deciding_parameters for zeros in choices):
        return None
    if len({(len(zeros.cycles), zeros.left_out) for zeros in choices}) > 1:
        return None
    return max(choices, key=lambda zeros: len(zeros.degeneracies))


def zeros_for_listing(query: Query) -> ZerosAtValues | None:
    """Return the zeros, or None if the cycles to be listed depend on free parameters."""
    if query.free(stability=True):
        return None
    zeros = ZerosAtValues(query, query.parameter_point())
    return None if zeros.deciding_parameters else zeros


def numerical_values(query: Query) -> AlgebraicPoint:
    """Return the values of everything that the original system and its change of variables hold."""
    domain, return_map = query.domain, query.return_map
    parameters = sorted(return_map.model.parameters())
    names = variables_of(domain.reduce(Frac.variable(name)) for name in parameters)
    names |= variables_of([return_map.frequency, *(entry for row in return_map.basis for entry in row)])
    if missing := [name for name in domain.free(names) if not isinstance(name, Auxiliary)]:
        example = query.example_values(missing, default=0)
        raise ZhError(
            f"{in_words(missing)} {'has' if len(missing) == 1 else 'have'} no value",
            f"the original system needs a number for every parameter; add `{example}` after `with`",
        )
    return query.parameter_point(names | domain.triangular.numbers)
