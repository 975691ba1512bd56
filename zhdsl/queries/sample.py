"""Parameter values that give a wanted number of cycles."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

from flint import fmpq
from sympy import Expr

from zhdsl.algebra.arithmetic.auxiliary import transcendental_numbers
from zhdsl.algebra.classification.cells import stand_ins, with_stand_ins
from zhdsl.algebra.classification.prescribing import prescribed_values
from zhdsl.algebra.classification.searching import small_points, whole_points
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.algebra.solving.real_solutions import InfinitelyMany
from zhdsl.errors import ZhError
from zhdsl.problem.at_values import ZerosAtValues
from zhdsl.problem.direct import as_values, count_directly, free_parameters
from zhdsl.problem.query import Query
from zhdsl.queries.classify import advising_to_fix, classifier_of, classify, conditions_for
from zhdsl.results import Samples, facts
from zhdsl.runtime import progress

# A few samples are shown. Each candidate costs a direct count, and nearly all of them pass it.
_WANTED, _CANDIDATES = 3, 20
_FEW_PARAMETERS, _LARGE_FAMILY, _MANY_PARAMETERS = 4, 10, 30
_RANDOM_POINTS = 200


def samples_for(query: Query, number: int, comparison: str = "=") -> Samples:
    """Of the wanted counts, for the nearest to `number` that has any."""
    others = {
        "=": range(0),
        ">=": range(number + 1, query.bound + 1),
        "<=": range(min(number - 1, query.bound), -1, -1),
    }
    first = _samples_for_exactly(query, number)
    answers = chain([first], (_samples_for_exactly(query, other) for other in others[comparison]))
    return next((answer for answer in answers if answer.samples), replace(first, comparison=comparison))


def _samples_for_exactly(query: Query, number: int) -> Samples:
    if number > (bound := query.bound):
        border = conditions_for(query, number).border
        return Samples(count=number, samples=(), border=border, **query.common(facts.NoSampleAboveBound(bound)))
    size = len(query.free())
    with advising_to_fix(query):
        found = searched_samples(query, number, bound) if size > _FEW_PARAMETERS else []
        if not found and size <= _MANY_PARAMETERS:
            classifier = classifier_of(query, query.kind)
            if number not in classifier.counts or not (classifier.is_sharp or classifier.condition(number)):
                theorem = classify(query, number)
                reason = facts.NoSampleOffBorder(tuple(n for n in classifier.counts if n != number))
                undecided = max((case.count for case in theorem.undecided), default=0)
                common = query.common(reason)
                return Samples(count=number, samples=(), border=theorem.border, undecided=undecided, **common)
            candidates = islice(classifier.samples(number, free_parameters(query)), _CANDIDATES)
            found = _confirmed(query, candidates, number, _WANTED)
    reasons = [] if found else [facts.NoSampleFound(is_too_large=size > _MANY_PARAMETERS)]
    undecided = max((count_directly(query, values).undecided for values in found), default=0)
    return Samples(count=number, samples=tuple(found), undecided=undecided, **query.common(*reasons))


def searched_samples(query: Query, number: int, bound: int) -> list[dict[str, Expr]]:
    """Random values seldom have many real zeros in a large family, so there zeros are prescribed first."""
    parameters = free_parameters(query)
    prescribed = _prescribed(query, parameters, number, bound)
    random = _random(query, parameters, number)
    if len(query.free()) > _LARGE_FAMILY:
        return _confirmed(query, chain(prescribed, random), number, 1)
    return _confirmed(query, chain(random, prescribed), number, _WANTED)


def _confirmed(query: Query, points: Iterator[AlgebraicPoint], number: int, wanted: int) -> list[dict[str, Expr]]:
    found: list[dict[str, Expr]] = []
    for values in (as_values(query, point) for point in points):
        # A candidate may make the averaged functions vanish, or the frame singular.
        with suppress(ZhError):
            direct = count_directly(query, values)
            if values not in found and (direct.count, direct.order) == (number, query.analysis.deciding_order):
                found.append(values)
        if len(found) == wanted:
            break
    return found


def _has_count(query: Query, point: AlgebraicPoint, number: int) -> bool:
    """Guess quickly whether a point has this count. A direct count must confirm it."""
    # Stability may hang on any parameter of a higher order.
    names = query.variables().union(free_parameters(query) if query.kind else ())
    names = query.domain.triangular.closure(names)
    try:
        return len(ZerosAtValues(query, with_stand_ins(point, names).restricted(names)).cycles) == number
    except InfinitelyMany:
        return False


def _random(query: Query, parameters: Sequence[str], number: int) -> Iterator[AlgebraicPoint]:
    tries = _RANDOM_POINTS if len(query.analysis.unknowns) <= 3 else _RANDOM_POINTS // 10
    for i, point in enumerate(small_points(query.domain, parameters, query.free(), tries), 1):
        progress.report(f"trying random values, {i} of {tries}")
        if _has_count(query, point, number):
            yield point


def _prescribed(query: Query, parameters: Sequence[str], number: int, bound: int) -> Iterator[AlgebraicPoint]:
    """Yield points with prescribed zeros, at which the parameters under an assumption take one allowed value."""
    domain = query.domain
    bifurcation = query.analysis.leading
    base = dict.fromkeys(parameters, fmpq(0)) | (domain.sample or {})
    fixed = (domain.sample or {}) | stand_ins(transcendental_numbers(bifurcation.variables), [])
    equations = [poly.at(fixed) for poly in bifurcation.equations]
    if any(poly.variables & domain.triangular.generators for poly in equations):
        return
    positive = bifurcation.section.positive_invariants
    for values in prescribed_values(equations, bifurcation.unknowns, positive, number, bound):
        yield from (point for point in whole_points(domain, base | values) if _has_count(query, point, number))
