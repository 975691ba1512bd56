"""The check that every classification passes before it is shown.

The statement is read back as it will be printed, and held against direct counts: at its samples, and at seeded random
points. Half of those have small whole coordinates, since a border that is missing most often passes through them.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice

import sympy as sp
from flint import arb

from zhdsl.algebra.arithmetic.balls import ball_sign
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.classification.searching import random_points
from zhdsl.errors import ZhError
from zhdsl.problem.direct import DirectCount, as_values, count_directly, free_parameters
from zhdsl.problem.problem import frozen, spelled
from zhdsl.problem.query import Query
from zhdsl.problem.wanted import is_wanted
from zhdsl.results import Case, Classification
from zhdsl.runtime import progress
from zhdsl.runtime.parallel import parallel_map

Point = dict[str, sp.Expr]

# A sign that is still open at this precision is taken to lie on the border, where a theorem claims nothing.
_BITS = 512
# By the greatest number of zeros: how many points with small whole coordinates, and how many in general position.
_POINTS = {9: (3, 3), 81: (0, 2), 729: (0, 1)}


def check(query: Query, theorem: Classification, samples: Sequence[Point]) -> list[DirectCount]:
    """The direct counts. Raises ZhError, in place of the theorem, if one of them differs from it."""

    def checked(values: Point) -> DirectCount | None:
        progress.report("checking against direct counts")
        try:
            direct = count_directly(query, values)
        except ZhError:
            # Every averaged function may vanish there, and then the method has no count to compare.
            if values in samples:
                raise
            return None
        _compare(theorem, values, direct)
        return direct

    return [direct for direct in parallel_map(checked, [*samples, *_random_values(query, theorem)]) if direct]


def is_on_border(theorem: Classification, values: Point) -> bool:
    balls = _balls(theorem, values)
    return not all(ball_sign(enclose(poly, _BITS, balls)) for poly in theorem.brief_border)


def _random_values(query: Query, theorem: Classification) -> Iterator[Point]:
    bound = query.bound
    parameters = free_parameters(query)
    small, general = next((numbers for most, numbers in _POINTS.items() if bound <= most), (0, 0))
    whole = chain(random_points(query.domain, parameters, size=0, tries=1), random_points(query.domain, parameters, 2))
    for wanted, points in ((small, whole), (general, random_points(query.domain, parameters, 4, denominator=7))):
        candidates = (as_values(query, point) for point in points)
        yield from islice((values for values in candidates if not is_on_border(theorem, values)), wanted)


def _balls(theorem: Classification, values: Point) -> dict[sp.Symbol, arb]:
    balls = {sp.Symbol(name): enclose(value, _BITS) for name, value in values.items()}
    for symbol, definition in theorem.definitions.items():
        balls[symbol] = enclose(definition, _BITS, balls)
    return balls


def _stated(cases: Sequence[Case], balls: Mapping[sp.Symbol, arb]) -> list[int]:
    def holds(relation: sp.Rel) -> bool:
        return ball_sign(enclose(relation.lhs, _BITS, balls)) == (1 if relation.rel_op == ">" else -1)

    return [case.count for case in cases if any(all(map(holds, clause)) for clause in case.brief)]


def _compare(theorem: Classification, values: Point, direct: DirectCount) -> None:
    balls = _balls(theorem, values)
    stated = _stated(theorem.cases, balls)
    expected = [direct.count] if is_wanted(direct.count, theorem.asked, theorem.comparison) else []
    if stated == expected and sum(_stated(theorem.undecided, balls)) == direct.undecided:
        return
    if stated == expected:
        difference = f"a direct count leaves {direct.undecided} cycles undecided and the classification does not"
    else:
        given = " and ".join(map(str, stated)) or "another number of"
        difference = f"the classification gives {given} cycles where a direct count gives {direct.count}"
    raise ZhError(
        f"undecided, because {difference}",
        f"count at given values instead, and please report this; the point is {spelled(frozen(values))}",
    )
