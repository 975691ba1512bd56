"""The statement `analyse`: it writes a script for each unfolding that `unfolding/` chooses, and runs that script.

So what it shows is exactly what was computed, and the user's own problem is never touched.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import sympy as sp

from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.notation import text
from zhdsl.cycles.stability import STABLE, UNDECIDED
from zhdsl.errors import MissingLibrary, ZhError
from zhdsl.interpreter.queries import given_values
from zhdsl.interpreter.scratch import Runner, Scratch
from zhdsl.interpreter.state import Context, Output
from zhdsl.problem.query import Query
from zhdsl.results import Classification, Result, Verification
from zhdsl.results.analysis import Analysis, Birth, Finding, Gap, Omission, Place, Unfolding
from zhdsl.runtime import progress
from zhdsl.syntax import ir
from zhdsl.unfolding.bare import BareSystem
from zhdsl.unfolding.choice import Choice
from zhdsl.unfolding.effort import greatest_count, highest_order, sizes_of_eps, within_reach
from zhdsl.unfolding.following import refinements
from zhdsl.unfolding.meaning import in_own_parameters, own_values, rescaled
from zhdsl.unfolding.plan import Plan
from zhdsl.words.sentences import counted

# A theorem with more cases or characters than this is given for its greatest count alone.
_MOST_CASES, _MOST_CHARACTERS = 4, 500
# So many branches of one vanishing set are followed.
_MOST_BRANCHES = 3
# Each parameter that varies costs a numerical search for Hopf points.
_MOST_VARIED = 3
# A numerical check that fails takes several seconds.
_MOST_CHECKS = 4
_HOPF_GAPS = (Gap.OTHER_EQUILIBRIA, Gap.LARGE_SEARCH, Gap.NO_MEMBER)
_FAILURES = (Gap.REFUSED, Gap.ALL_VANISH, Gap.NO_CYCLE, Gap.NOT_CONFIRMED, Gap.HIGHER_ORDERS)


def _assignments(values: Mapping[str, sp.Expr]) -> str:
    return ", ".join(f"{name} = {text(value)}" for name, value in values.items())


def _with(values: Mapping[str, sp.Expr]) -> str:
    return f" with {_assignments(values)}" if values else ""


def _is_short(theorem: Result) -> bool:
    if not isinstance(theorem, Classification):
        return True
    atoms = (atom for case in theorem.cases for clause in case.brief for atom in clause)
    length = sum(len(text(part)) for part in (*atoms, *theorem.definitions.values()))
    return len(theorem.cases) <= _MOST_CASES and length <= _MOST_CHARACTERS


@dataclass
class _Analyser:
    context: Context
    scratch: Scratch
    given: dict[str, sp.Expr]
    """These are the values after `with`, and `eps` is the one of eps."""
    eps: sp.Expr | None
    summary: Analysis

    def note(self, **changes: Any) -> None:
        self.summary = replace(self.summary, **changes)
        progress.offer(self.summary)

    def omit(self, omission: Omission) -> None:
        if omission not in self.summary.omissions:
            self.note(omissions=(*self.summary.omissions, omission))

    def withdraw(self, omissions: Collection[Omission]) -> None:
        self.note(omissions=tuple(omission for omission in self.summary.omissions if omission not in omissions))

    def first_fruitful(self, plans: Iterable[Plan]) -> Iterator[Result]:
        """Yields the results of the first of these alternatives that has a finding. The others' failures then go."""
        found, earlier = len(self.summary.findings), self.summary.omissions
        for plan in plans:
            failures = [o for o in self.summary.omissions if o not in earlier and o.gap in _FAILURES]
            yield from self._explore(plan, 0)
            if len(self.summary.findings) > found:
                empty = [o for o in self.summary.omissions if o not in earlier and o.gap == Gap.NO_CYCLE]
                self.withdraw([*failures, *empty])
                return

    def hopf_points(self, system: BareSystem) -> Iterator[Result]:
        """Yields what `find hopf points` says, where the unfoldings have not covered the Hopf points in general."""
        model = system.problem.model
        defaults = _assignments(dict((*model.defaults, *model.initial)))
        for clause in self._hopf_clauses(system):
            self.scratch.declare([f"defaults {defaults}"] if defaults else [])
            try:
                answer = self.scratch.run(f"find hopf points{clause}{_with(self.given)}")
            except MissingLibrary:
                raise
            except ZhError:
                continue
            if answer.points:
                self.note(lists_hopf_points=True)
                yield answer

    def _hopf_clauses(self, system: BareSystem) -> list[str]:
        """Returns the clause `in p`, or none, for each search that is worth its cost."""
        gaps = {o.gap for o in self.summary.omissions if o.place in (None, Place(Birth.HOPF))}
        places = [finding.unfolding.place for finding in self.summary.findings]
        is_open = any(place.birth == Birth.HOPF and place.fixed for place in places) or not gaps.isdisjoint(_HOPF_GAPS)
        if Birth.HOPF not in self.summary.sought or not (is_open or (self.given and not system.parameters)):
            return []
        # If every parameter has a default, each of the first few varies in turn.
        defaults = dict(system.problem.model.defaults)
        if system.parameters and all(name.name in defaults for name in system.parameters):
            return [f" in {name}" for name in system.parameters[:_MOST_VARIED]]
        # Equations that were too large to unfold are too large to solve with several parameters free.
        return [] if Gap.LARGE_SEARCH in gaps and len(system.parameters) > 1 else [""]

    def _explore(self, plan: Plan, to_beat: int) -> Generator[Result, None, int]:
        """Yields the results of a plan and of its refinements, wherever they raise the count. Returns that count."""
        try:
            if not (stated := self._decide(plan)):
                return to_beat
            to_beat = yield from self._finding(plan, *stated, to_beat)
            branches = self._refinements(plan, stated[1])
        except MissingLibrary:
            raise
        except ZhError as error:
            self.omit(Omission(Gap.REFUSED, plan.place, reason=error.message.splitlines()[0]))
            return to_beat
        for branch in branches:
            # A special branch is worth a finding only if it has more cycles than all the findings so far.
            to_beat = max(finding.cycles for finding in self.summary.findings) if to_beat else 0
            to_beat = yield from self._explore(branch, to_beat)
        return to_beat

    def _refinements(self, plan: Plan, query: Query) -> list[Plan]:
        order = query.analysis.order
        progress.report(f"solving f[{order}] = 0")
        branches: list[Plan] = []
        try:
            # The branches that come before one that is too large are kept.
            branches.extend(refinements(plan, query))
        except TooLarge:
            self.omit(Omission(Gap.LARGE_VANISHING, plan.place, order))
        if branches and order >= highest_order(plan, query):
            self.omit(Omission(Gap.HIGHER_ORDERS, plan.place, order))
            return []
        if len(branches) > _MOST_BRANCHES:
            self.omit(Omission(Gap.LARGE_VANISHING, plan.place, order))
        return branches[:_MOST_BRANCHES]

    def _decide(self, plan: Plan) -> tuple[list[str], Query] | None:
        """Declares the plan and raises the order until a function decides. Returns the declarations and the query."""
        lines = plan.declarations(self.given)
        if lines is None:
            return None
        try:
            query = self.scratch.declare(lines)
        except ZhError as error:
            # A limit that the user's assumptions exclude is not a gap.
            if "contradict" in error.message:
                return None
            raise
        highest = highest_order(plan, query)
        order = next((k for k in range(plan.vanishing + 1, highest + 1) if any(query.return_map.drift(k))), None)
        if order is None:
            self.omit(Omission(Gap.ALL_VANISH, plan.place, highest))
            return None
        if plan.system.problem.order is None:
            query = replace(query, problem=replace(query.problem, order=order))
            # On a curve of zeros, the next order picks out the cycles.
            if order < highest and len(query.analysis.unknowns) > 1 and query.analysis.manifolds:
                order += 1
            lines += [f"average to order {order}"] if order > 1 else []
        return lines, self.scratch.declare(lines)

    def _finding(self, plan: Plan, lines: list[str], whole: Query, to_beat: int) -> Generator[Result, None, int]:
        """Yields the declarations, the theorem and its check, if they beat a count. Returns the greater count."""
        # Every forced system has one periodic solution near its limit, so one alone is no secondary resonance.
        least = max(to_beat, plan.ratio not in (None, 0, 1))
        query = within_reach(whole, least) if whole.bound > least else None
        count, samples = greatest_count(plan, query) if query else (0, [])
        if query is None or count <= least:
            if not count and not least and not plan.vanishing:
                self.omit(Omission(Gap.NO_CYCLE, plan.place, whole.analysis.deciding_order))
            return to_beat
        values, order = _with(dict(query.values)), query.analysis.deciding_order
        theorem = self.scratch.attempt(f"count cycles{values}", _is_short)
        theorem = theorem or self.scratch.run(f"conditions for {counted(count, 'cycle')}{values}")
        confirmed = self._confirm(plan, query, samples, count)
        if confirmed is None:
            self.omit(Omission(Gap.NOT_CONFIRMED, plan.place, order, counted(count, "cycle")))
            return to_beat
        check, sample = confirmed
        place = replace(plan.place, fixed={**plan.place.fixed, **dict(query.values)})
        number = len(self.summary.findings) + 1
        unfolding = Unfolding(number=number, place=place, vanishing=plan.vanishing, declarations=tuple(lines))
        cases = theorem.cases if isinstance(theorem, Classification) else ()
        verdicts = [o.predicted_stability if o.stability == UNDECIDED else o.stability for o in check.cycles]
        finding = Finding(
            script=self.scratch.script,
            cycles=count,
            stable=verdicts.count(STABLE),
            order=order,
            unfolding=unfolding,
            scale=query.problem.model.sizes,
            rescaled={name.name: value for name, value in rescaled(plan).items()},
            condition=next((in_own_parameters(plan, case.condition) for case in cases if case.count == count), None),
            sample=sample,
        )
        self.note(findings=(*self.summary.findings, finding))
        if place.fixed:
            self.omit(Omission(Gap.PINNED))
        for result in (unfolding, theorem, check):
            yield result
            # A report takes the averaged functions of each answer from the problem that it is about.
            *earlier, (answer, _) = self.context.state.answers
            self.context.update(answers=(*earlier, (answer, query.problem)))
        return count

    def _confirm(
        self, plan: Plan, query: Query, samples: list[dict[str, sp.Expr]], count: int
    ) -> tuple[Verification, dict[str, sp.Expr]] | None:
        """Returns the check of `count` orbits at a small enough eps, and the system's own parameters there."""

        def is_confirmed(check: Verification) -> bool:
            return sum(orbit.status == "confirmed" and orbit.agrees for orbit in check.cycles) == count

        stated = {*self.given, *(name.name for name in plan.pinned)}

        def attempts() -> Iterator[tuple[str, dict[str, sp.Expr]]]:
            for sample in samples:
                free = {name: value for name, value in sample.items() if name not in stated}
                for eps in [*filter(None, [self.eps]), *sizes_of_eps(query, free)]:
                    if (own := own_values(plan, sample, eps)) is not None:
                        yield f"verify cycles{_with(free | {EPS: eps})}", own

        for statement, own in islice(attempts(), _MOST_CHECKS):
            if check := self.scratch.attempt(statement, is_confirmed):
                return check, own
        return None


def analyse(context: Context, node: ir.Analyse, new_session: Callable[[Output], Runner]) -> Iterator[Result]:
    results = _results(context, node, new_session)
    while True:
        # The advice of the inner queries would name parameters that the user's problem does not have.
        with progress.advising("give some parameters values after `with`, or state the `equilibrium`", overrides=True):
            result = next(results, None)
        if result is None:
            return
        yield result


def _results(context: Context, node: ir.Analyse, new_session: Callable[[Output], Runner]) -> Iterator[Result]:
    problem, model = context.problem, context.problem.model
    given = given_values(context, node.values)
    eps = given.pop(EPS, None)
    values = tuple(sorted(given.items()))
    domains = context.workspace.domains(problem, values)
    if not domains:
        raise context.workspace.conflict(problem, values)
    try:
        system = BareSystem.of(problem, domains[0])
    except TooLarge:
        raise ZhError("the field has too many switches to be analysed", "state the unfolding yourself") from None
    summary = Analysis(system=model.title or model.name, findings=(), is_forced=model.is_forced, is_finished=False)
    analyser = _Analyser(context, Scratch(context, new_session(context.output)), given, eps, summary)
    choice = Choice(system, analyser.omit)
    if system.has_eps or model.coordinates:
        yield from analyser.first_fruitful(choice.as_declared())
    if not analyser.summary.findings:
        # Of the scales that were refused, the first says best what is in the way.
        analyser.withdraw([omission for omission in analyser.summary.omissions if omission.gap == Gap.REFUSED][1:])
    if not (analyser.summary.findings or choice.is_settled_by_user):
        failures = analyser.summary.omissions
        analyser.note(sought=choice.sought)
        for group in choice.groups():
            yield from analyser.first_fruitful(group)
        analyser.withdraw(failures if analyser.summary.findings else ())
        yield from analyser.hopf_points(system)
    yield replace(analyser.summary, is_finished=True)
