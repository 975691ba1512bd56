"""Parameter values that give a wanted number of cycles."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, product
from math import prod
from random import Random

from flint import fmpq
from sympy import Expr

from .. import facts, progress
from ..algebra.points import AlgebraicPoint
from ..algebra.prescribing import LinearFamily
from ..algebra.searching import small_points, whole_points
from ..algebra.solving import InfinitelyMany
from ..errors import ZhError
from ..results import Samples
from .bounds import bound_of
from .census import Census
from .query import Query
from .theorem import advising_to_fix, classifier_of, classify, conditions_for
from .witnesses import as_values, count_directly, free_parameters

_WANTED, _CANDIDATES = 3, 20
_FEW_PARAMETERS, _LARGE_FAMILY, _MANY_PARAMETERS = 4, 10, 30
_RANDOM_POINTS, _FAMILIES, _GRIDS = 200, 6, 40


def samples_for(query: Query, number: int) -> Samples:
    if number > (bound := bound_of(query)):
        border = conditions_for(query, number).border
        return Samples(count=number, samples=(), border=border, **query.common(facts.NoSampleAboveBound(bound)))
    size = len(query.free())
    with advising_to_fix(query):
        found = _searched(query, number, bound) if size > _FEW_PARAMETERS else []
        if not found and size <= _MANY_PARAMETERS:
            classifier = classifier_of(query, query.kind)
            if number not in classifier.counts:
                theorem, reason = classify(query, number), facts.NoSampleOffBorder(tuple(classifier.counts))
                undecided = max((case.count for case in theorem.undecided), default=0)
                common = query.common(reason)
                return Samples(count=number, samples=(), border=theorem.border, undecided=undecided, **common)
            candidates = islice(classifier.samples(number, free_parameters(query)), _CANDIDATES)
            found = _confirmed(query, candidates, number, _WANTED)
    reasons = [] if found else [facts.NoSampleFound(is_too_large=size > _MANY_PARAMETERS)]
    undecided = max((count_directly(query, values).undecided for values in found), default=0)
    return Samples(count=number, samples=tuple(found), undecided=undecided, **query.common(*reasons))


def _searched(query: Query, number: int, bound: int) -> list[dict[str, Expr]]:
    """Random values seldom have many real zeros in a large family, so there zeros are prescribed first."""
    parameters = free_parameters(query)
    prescribed, random = _prescribed(query, parameters, number, bound), _random(query, parameters, number)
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
    """A quick guess, which a direct count must confirm."""
    # Stability may hang on any parameter of a higher order.
    names = query.variables().union(free_parameters(query) if query.kind else ())
    try:
        return len(Census(query, point.restricted(query.domain.branch.tower.closure(names))).cycles) == number
    except InfinitelyMany:
        return False


def _random(query: Query, parameters: Sequence[str], number: int) -> Iterator[AlgebraicPoint]:
    tries = _RANDOM_POINTS if len(query.analysis.unknowns) <= 3 else _RANDOM_POINTS // 10
    for i, point in enumerate(small_points(query.domain, parameters, query.free(), tries), 1):
        progress.report(f"trying random values, {i} of {tries}")
        if _has_count(query, point, number):
            yield point


def _prescribed(query: Query, parameters: Sequence[str], number: int, bound: int) -> Iterator[AlgebraicPoint]:
    """Fix parameters until the rest enter linearly, then ask for zeros on a grid, `number` of them with rho > 0."""
    domain, layer, random = query.domain, query.analysis.leading, Random(0)
    base = dict.fromkeys(parameters, fmpq(0)) | (domain.sample or {})
    equations = [poly.at(domain.sample or {}) for poly in layer.equations]
    if any(poly.variables & domain.branch.tower.generators for poly in equations):
        return
    sides = [range(1, max(1, *(poly.degree(name) for poly in equations)) + 1) for name in layer.unknowns]
    shapes = sorted((s for s in product(*sides) if number <= prod(s) <= bound), key=lambda s: (-prod(s), s))[:_GRIDS]
    for attempt in range(_FAMILIES):
        family = LinearFamily(equations, layer.unknowns, random if attempt else None)
        for shape in shapes * (1 + _GRIDS // (4 * len(shapes) + 1)):
            progress.report(f"prescribing {prod(shape)} zeros")
            values = family.through(_grid(layer.unknowns, shape, number, random), random)
            if values:
                yield from (point for point in whole_points(domain, base | values) if _has_count(query, point, number))


def _grid(unknowns: Sequence[str], shape: Sequence[int], positive: int, random: Random) -> list[dict[str, fmpq]]:
    """A sheared grid: the first unknown is an affine function of a point's rank, positive at the last `positive`."""
    starts, total = [random.choice([1, -size, 1 - size // 2]) for size in shape[1:]], prod(shape)
    return [
        dict(
            zip(
                unknowns,
                map(fmpq, [2 * (rank - total + positive) + 1, *map(sum, zip(steps[1:], starts, strict=True))]),
                strict=True,
            )
        )
        for rank, steps in enumerate(product(*map(range, shape)))
    ]
