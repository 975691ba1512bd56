"""Parameter values that give a wanted number of cycles."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, product
from math import prod
from random import Random

from flint import fmpq
from sympy import Expr

from .. import progress
from ..algebra.points import AlgebraicPoint
from ..algebra.prescribing import LinearFamily
from ..algebra.searching import small_points, whole_points
from ..algebra.solving import InfinitelyMany
from ..errors import ZhError
from ..results import Samples
from .census import Census
from .counting import bound_of
from .query import Inquiry, Query
from .theorem import advising_to_fix, classifier_of
from .witnesses import as_values, free_parameters, recount

_WANTED = 3
_FEW_PARAMETERS, _LARGE_FAMILY, _MANY_PARAMETERS = 4, 10, 30
_RANDOM_POINTS, _FAMILIES, _GRIDS = 200, 6, 40


def samples_for(query: Query, number: int) -> Samples:
    inquiry = query.inquiry
    if number > (bound := bound_of(query)):
        return Samples(count=number, samples=(), **inquiry.common(f"There are none: the BKK bound is {bound}."))
    size, parameters = len(inquiry.free()), free_parameters(inquiry)
    with advising_to_fix(inquiry):
        found = []
        if size > _FEW_PARAMETERS:
            prescribed, random = _prescribed(inquiry, parameters, number, bound), _random(inquiry, parameters, number)
            if size > _LARGE_FAMILY:
                found = _confirmed(inquiry, chain(prescribed, random), number, 1)
            else:
                found = _confirmed(inquiry, chain(random, prescribed), number, _WANTED)
        remark = "None was found, but there are too many parameters to show that there is none."
        if not found and size <= _MANY_PARAMETERS:
            classifier = classifier_of(inquiry)
            if number in classifier.counts:
                found = _confirmed(inquiry, islice(classifier.samples(number, parameters), 20), number, _WANTED)
                remark = "None was found."
            else:
                remark = f"There are none off the border: the counts that occur are {classifier.counts}."
    return Samples(count=number, samples=tuple(found), **inquiry.common(*([] if found else [remark])))


def _confirmed(inquiry: Inquiry, points: Iterator[AlgebraicPoint], number: int, wanted: int) -> list[dict[str, Expr]]:
    found: list[dict[str, Expr]] = []
    for values in (as_values(inquiry, point) for point in points):
        # A candidate may make the averaged functions vanish, or the frame singular.
        with suppress(ZhError):
            again = recount(inquiry.query, values)
            if values not in found and (again.count, again.order) == (number, inquiry.analysis.deciding_order):
                found.append(values)
        if len(found) == wanted:
            break
    return found


def _has_count(inquiry: Inquiry, point: AlgebraicPoint, number: int) -> bool:
    relevant = inquiry.domain.branch.tower.closure(inquiry.variables())
    try:
        return len(Census(inquiry, point.restricted(relevant)).cycles) == number
    except InfinitelyMany:
        return False


def _random(inquiry: Inquiry, parameters: Sequence[str], number: int) -> Iterator[AlgebraicPoint]:
    tries = _RANDOM_POINTS if len(inquiry.analysis.unknowns) <= 3 else _RANDOM_POINTS // 10
    for i, point in enumerate(small_points(inquiry.domain, parameters, inquiry.free(), tries), 1):
        progress.report(f"trying random values, {i} of {tries}")
        if _has_count(inquiry, point, number):
            yield point


def _prescribed(inquiry: Inquiry, parameters: Sequence[str], number: int, bound: int) -> Iterator[AlgebraicPoint]:
    """Fix parameters until the rest enter linearly, then ask for zeros on a grid, `number` of them with rho > 0."""
    domain, layer, random = inquiry.domain, inquiry.analysis.leading, Random(0)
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
                yield from (
                    point for point in whole_points(domain, base | values) if _has_count(inquiry, point, number)
                )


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
