"""`conditions for N cycles`, and counts with free parameters: both are stated as a theorem."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import plain_names
from zhdsl.algebra.arithmetic.polynomial import Poly, distinct_factors, name_order
from zhdsl.algebra.arithmetic.signs import polynomials_of
from zhdsl.algebra.classification.classifier import Classifier
from zhdsl.cycles.selection import SelectionByStability
from zhdsl.cycles.stability import UNDECIDED, Criterion
from zhdsl.problem.advice import why_no_cycles
from zhdsl.problem.checking import Point, check, is_on_border
from zhdsl.problem.direct import as_values, free_parameters, is_allowed
from zhdsl.problem.naming import Names
from zhdsl.problem.query import Query
from zhdsl.problem.shifts import general_facts_about_time
from zhdsl.problem.wanted import is_wanted
from zhdsl.queries.bound import border_of_bound
from zhdsl.results import Classification, facts
from zhdsl.runtime import progress
from zhdsl.runtime.parallel import parallel_map
from zhdsl.words.sentences import in_words

# A theorem with more clauses than this no longer fits on a page.
_MANY_CLAUSES = 50


def conditions_for(query: Query, number: int, comparison: str = "=") -> Classification:
    if number <= (bound := query.bound) or comparison == "<=":
        return classify(query, number, comparison)
    border = border_of_bound(query)
    common = query.common(facts.AboveBound(bound))
    theorem = Classification(
        cases=(), border=border, brief_border=border, asked=number, comparison=comparison, **common
    )
    # More than the bound cannot occur, whatever the stability.
    check(replace(query, kind=None), theorem, [])
    return theorem


@contextmanager
def advising_to_fix(query: Query) -> Iterator[None]:
    """If time runs out, name the parameters that cost most: all but the three of lowest degree."""
    free = query.free()
    equations = [p for bifurcation in query.analysis.bifurcations for p in bifurcation.equations]
    if len(free) <= 40:
        free.sort(key=lambda name: -sum(poly.degree(name) for poly in equations))
    costly = free[: max(1, len(free) - 3)]
    advice = f"of the {len(free)} free parameters, fix {in_words(costly)}, as in `with {query.example_values(costly)}`"
    with progress.advising(advice if free else ""):
        progress.report("classifying")
        yield


def classifier_of(query: Query, kind: str | None) -> Classifier:
    taken = [*query.problem.parameters, *query.problem.model.variables]
    key = "classifier", query.analysis, kind, query.where
    return query.workspace.remember(key, lambda: Classifier(query.counting_problems(kind), query.domain, taken))


def classify(query: Query, asked: int | None = None, comparison: str = "=") -> Classification:
    """Classify, state the result, find a sample of each case, and check the statement."""
    with advising_to_fix(query):
        classifier = classifier_of(query, query.kind)
        theorem = _statement(query, classifier, asked, comparison)
        # A count that is not asked for is checked too, if a sample of it is sure to be found.
        numbers = classifier.counts if classifier.is_sharp else [case.count for case in theorem.cases]
        samples = dict(zip(numbers, parallel_map(partial(_sample, query, classifier, theorem), numbers), strict=True))
        direct = check(query, theorem, [sample for sample in samples.values() if sample is not None])
    cases = tuple(replace(case, sample=samples[case.count]) for case in theorem.cases)
    found: list[facts.Fact] = [facts.CaseMayBeEmpty(case.count) for case in cases if case.sample is None]
    if sum(len(case.condition) for case in cases) > _MANY_CLAUSES:
        found.append(facts.LongTheorem(theorem.parameters))
    if any(counted.is_degenerate for counted in direct):
        found.append(facts.SometimesDegenerate())
    advice = why_no_cycles(query) if classifier.counts == [0] else []
    return replace(theorem, cases=cases, facts=(*found, *theorem.facts, *advice))


def _criteria(classifier: Classifier) -> list[Criterion]:
    return [s.criterion for s in classifier.selections if isinstance(s, SelectionByStability)]


def _statement(query: Query, classifier: Classifier, asked: int | None, comparison: str) -> Classification:
    parts = [(classifier, [number for number in classifier.counts if is_wanted(number, asked, comparison)])]
    if not all(criterion.always_decides for criterion in _criteria(classifier)):
        undecided = classifier_of(query, UNDECIDED)
        parts.append((undecided, [number for number in undecided.counts if number]))
    names = Names(query.problem.parameters)
    border: list[sp.Expr] = []
    cases = []
    for part, numbers in parts:
        conditions = {number: clauses for number in numbers if (clauses := part.condition(number))}
        used = [f for condition in conditions.values() for clause in condition for atom in clause for f in atom.factors]
        polys = _border(query, part, used)
        brief = names.spell(part, {poly: 1 + used.count(poly) for poly in distinct_factors([*polys, *used])})
        border += [brief[poly] for poly in polys]
        cases.append(tuple(names.case(number, condition, brief) for number, condition in conditions.items()))
    brief_border = tuple(dict.fromkeys(border))
    parameters = query.free_among(query.variables() | classifier.variables)
    tied = query.domain.triangular.closure(query.variables() | classifier.variables) & query.domain.bound
    highest = max((criterion.order for criterion in _criteria(classifier)), default=0)
    return Classification(
        cases=cases[0],
        undecided=cases[1] if len(cases) > 1 else (),
        stability_order=highest if highest > query.analysis.deciding_order else None,
        border=tuple(map(names.in_full, brief_border)),
        brief_border=brief_border,
        definitions=names.definitions,
        parameters=tuple(parameters),
        sampled=tuple(sorted(plain_names(tied).union(parameters), key=name_order)),
        asked=asked,
        comparison=comparison,
        **query.common(*general_facts_about_time(query)),
    )


def _border(query: Query, classifier: Classifier, used: list[Poly]) -> list[Poly]:
    # Where the deciding function degenerates, a higher declared order may take over.
    higher_order_border = classifier.assumed if query.analysis.highest > query.analysis.order else []
    extra = [poly for poly in distinct_factors([*used, *higher_order_border]) if not classifier.domain.never_zero(poly)]
    border = distinct_factors([*classifier.border, *extra, *polynomials_of(query.provisos)])
    return [poly for poly in border if not query.assumed.never_zero(poly)]


def _sample(query: Query, classifier: Classifier, theorem: Classification, number: int) -> Point | None:
    progress.report(f"seeking a sample with {number} cycles")
    candidates = (as_values(query, point) for point in classifier.samples(number, free_parameters(query)))
    return next((v for v in candidates if not is_on_border(theorem, v) and is_allowed(query, v)), None)
