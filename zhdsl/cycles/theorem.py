"""Counts with free parameters, stated as a theorem."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count

import sympy as sp

from .. import facts, progress
from ..algebra.classification import Classifier, ProductSign
from ..algebra.kernels import KERNELS
from ..algebra.notation import in_words, text, tidy
from ..algebra.polynomial import Poly, distinct_factors, name_order, variables_of
from ..algebra.signs import polynomials_of
from ..results import Case, Classification, Count
from .advice import why_no_cycles
from .bounds import border_of_bound, bound_of
from .checking import Point, check, is_on_border
from .counting import census_at_values, count_of
from .query import Query
from .selection import SelectionByStability
from .stability import UNDECIDED, Criterion
from .witnesses import as_values, free_parameters

Condition = tuple[tuple[sp.Basic, ...], ...]

_LONG = 34


def count_cycles(query: Query) -> Count | Classification:
    census = census_at_values(query)
    if census is None:
        return classify(query)
    answer = count_of(census)
    return replace(answer, facts=(*answer.facts, *why_no_cycles(census.query))) if not answer.count else answer


def conditions_for(query: Query, number: int) -> Classification:
    if number <= (bound := bound_of(query)):
        return classify(query, number)
    border, common = border_of_bound(query), query.common(facts.AboveBound(bound))
    theorem = Classification(cases=(), border=border, brief_border=border, asked=number, **common)
    # More than the bound cannot occur, whatever the stability.
    check(replace(query, kind=None), theorem, [])
    return theorem


@contextmanager
def advising_to_fix(query: Query) -> Iterator[None]:
    """If time runs out, name the parameters that cost most: all but the three of lowest degree."""
    free, equations = query.free(), [p for layer in query.analysis.layers for p in layer.equations]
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
    return query.workspace.remember(key, lambda: Classifier(query.systems(kind), query.domain, taken))


def classify(query: Query, asked: int | None = None) -> Classification:
    """Classify, state the result, find a sample of each case, and check the statement."""
    with advising_to_fix(query):
        classifier = classifier_of(query, query.kind)
        theorem = _statement(query, classifier, asked)
        # A count that is not asked for is checked too, if a sample of it is sure to be found.
        numbers = classifier.counts if classifier.is_sharp else [case.count for case in theorem.cases]
        samples = {number: _sample(query, classifier, theorem, number) for number in numbers}
        direct = check(query, theorem, [sample for sample in samples.values() if sample is not None])
    cases = tuple(replace(case, sample=samples[case.count]) for case in theorem.cases)
    found: list[facts.Fact] = [facts.CaseMayBeEmpty(case.count) for case in cases if case.sample is None]
    if any(counted.is_degenerate for counted in direct):
        found.append(facts.SometimesDegenerate())
    advice = why_no_cycles(query) if classifier.counts == [0] else []
    return replace(theorem, cases=cases, facts=(*found, *theorem.facts, *advice))


def _criteria(classifier: Classifier) -> list[Criterion]:
    return [s.criterion for s in classifier.selections if isinstance(s, SelectionByStability)]


def _statement(query: Query, classifier: Classifier, asked: int | None) -> Classification:
    parts = [(classifier, [number for number in classifier.counts if asked in (None, number)])]
    if not all(criterion.always_decides for criterion in _criteria(classifier)):
        undecided = classifier_of(query, UNDECIDED)
        parts.append((undecided, [number for number in undecided.counts if number]))
    names, border, cases = _Names(query.problem.parameters), list[sp.Expr](), []
    for part, numbers in parts:
        conditions = {number: part.condition(number) for number in numbers}
        used = [f for condition in conditions.values() for clause in condition for atom in clause for f in atom.factors]
        polys = _border(query, part, used)
        brief = names.spell(part, distinct_factors([*polys, *used]))
        border += [brief[poly] for poly in polys]
        cases.append(tuple(names.case(number, condition, brief) for number, condition in conditions.items()))
    brief_border = tuple(dict.fromkeys(border))
    parameters = query.free_among(query.variables() | classifier.variables)
    tied = query.domain.branch.tower.closure(query.variables() | classifier.variables) & query.domain.branch.bound
    highest = max((criterion.order for criterion in _criteria(classifier)), default=0)
    return Classification(
        cases=cases[0],
        undecided=cases[1] if len(cases) > 1 else (),
        stability_order=highest if highest > query.analysis.deciding_order else None,
        border=tuple(map(names.in_full, brief_border)),
        brief_border=brief_border,
        definitions=names.definitions,
        parameters=tuple(parameters),
        sampled=tuple(sorted(tied.difference(KERNELS).union(parameters), key=name_order)),
        asked=asked,
        **query.common(),
    )


def _border(query: Query, classifier: Classifier, used: list[Poly]) -> list[Poly]:
    # Where the deciding function degenerates, a higher declared order may take over.
    handover = classifier.assumed if query.analysis.highest > query.analysis.order else []
    extra = [poly for poly in distinct_factors([*used, *handover]) if not classifier.domain.never_zero(poly)]
    border = distinct_factors([*classifier.border, *extra, *polynomials_of(query.provisos)])
    return [poly for poly in border if not query.assumed.never_zero(poly)]


def _sample(query: Query, classifier: Classifier, theorem: Classification, number: int) -> Point | None:
    progress.report(f"seeking a sample with {number} cycles")
    candidates = (as_values(query, point) for point in classifier.samples(number, free_parameters(query)))
    return next((values for values in candidates if not is_on_border(theorem, values)), None)


class _Names:
    """Polynomials in brief: with compound parameters, and under a name of their own if they are long."""

    def __init__(self, taken: Iterable[str]) -> None:
        self.definitions: dict[sp.Symbol, sp.Expr] = {}
        self._spelled_out: dict[sp.Symbol, sp.Expr] = {}
        self._compound_names, self._long_names = (_fresh(stem, frozenset(taken)) for stem in "KP")

    def _define(self, expression: sp.Expr, names: Iterator[sp.Symbol]) -> sp.Symbol:
        symbol = next((symbol for symbol, known in self.definitions.items() if known == expression), None)
        if symbol is None:
            symbol = next(names)
            self.definitions[symbol], self._spelled_out[symbol] = expression, self.in_full(expression)
        return symbol

    def spell(self, classifier: Classifier, polys: list[Poly]) -> dict[Poly, sp.Expr]:
        needed = set(variables_of(polys))
        for name, definition in reversed(list(classifier.compounds.items())):
            if name in needed:
                needed |= definition.variables
        renamed: dict[str, sp.Expr] = {}
        for name, definition in classifier.compounds.items():
            if name in needed:
                renamed[name] = self._define(tidy(definition, renamed), self._compound_names)
        brief = {poly: tidy(poly, renamed) for poly in polys}
        return {p: self._define(e, self._long_names) if len(text(e)) > _LONG else e for p, e in brief.items()}

    def in_full(self, brief: sp.Expr) -> sp.Expr:
        return brief.xreplace(self._spelled_out)

    def case(self, number: int, condition: list[list[ProductSign]], brief: dict[Poly, sp.Expr]) -> Case:
        def relations(spell: Callable[[sp.Expr], sp.Expr]) -> Condition:
            return tuple(
                tuple(atom.relation(lambda factor: spell(brief[factor])) for atom in clause) for clause in condition
            )

        return Case(count=number, condition=relations(self.in_full), brief=relations(lambda e: e), sample=None)


def _fresh(stem: str, taken: frozenset[str]) -> Iterator[sp.Symbol]:
    return (sp.Symbol(name) for i in count(1) if (name := f"{stem}{i}") not in taken)
