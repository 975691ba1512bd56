"""How far a plan is taken: to which order, and with how many parameters free. The limits are sizes, never times."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import (
    auxiliaries,
    is_transcendental_function,
    symbols_inside,
    transcendental_numbers,
)
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.classification.cells import stand_ins, with_stand_ins
from zhdsl.algebra.classification.prescribing import prescribed_values
from zhdsl.algebra.classification.searching import random_points, small_points, whole_points
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.algebra.solving.real_solutions import InfinitelyMany
from zhdsl.errors import ZhError
from zhdsl.problem.at_values import ZerosAtValues
from zhdsl.problem.direct import as_values, free_parameters, is_allowed
from zhdsl.problem.query import Query
from zhdsl.queries.classify import classifier_of
from zhdsl.queries.listing import list_cycles
from zhdsl.queries.sample import searched_samples
from zhdsl.runtime import progress
from zhdsl.unfolding.bare import SMALL
from zhdsl.unfolding.plan import Plan

Values = dict[str, sp.Expr]

# A search for the greatest count looks at this many random points, and a few samples are kept for the check.
_RANDOM_POINTS, _SAMPLES = 60, 3
# With more parameters than this, a system is a general family, whose averaged functions are long.
_MANY_PARAMETERS = 8
# Multipliers that are closer to 1 than this cannot be told from it in double precision.
_RESOLVED = 1e-10
# A check starts at the first of these values of eps at which the system is close to its averaged form, and tries one
# more. It is close if one turn changes the unknowns by less than the first share; if the square of that change is below
# the second share of the slowest change; and if an amplitude that should be small is below the second share too.
_SIZES = [sp.Rational(1, digit * 10**power) for power in range(1, 7) for digit in (1, 2, 5)]
_TRIED_SIZES, _FASTEST, _ERROR = 2, 0.15, 0.15


def highest_order(plan: Plan, query: Query) -> int:
    """Return the order at which the averaged functions of this kind of system still take about a second."""
    problem, system = query.problem, plan.system
    if system.problem.order is not None:
        return system.problem.order
    many = len(problem.model.parameters(2)) > _MANY_PARAMETERS
    if system.frequency is not None:
        return min(max(2, plan.order), 4)
    if len(query.return_map.unknowns) > 1:
        return max(2, problem.model.root, min(problem.model.weights))
    if system.walls:
        return 2 if many else 3
    if len(system.variables) > 2:
        return 4 if len(system.variables) == 3 else 2
    # At a focus, order 6 gives three cycles. At a linear centre, every order brings in higher powers of the radius.
    if any(problem.model.weights):
        return 4 if many else 6
    return 4 if len(problem.model.parameters(2)) <= _MANY_PARAMETERS // 2 else 2


def most_free(query: Query) -> int:
    """Return how many parameters a classification can keep free, and still be quick and fit on a page."""
    if len(query.analysis.unknowns) == 1:
        return 12 if query.bound <= 2 else 6 if query.bound == 3 else 4 if query.bound == 4 else 2
    return 8 if query.bound <= 2 else 4 if query.bound <= 9 and len(query.analysis.unknowns) == 2 else 2


def _count_at(query: Query, point: AlgebraicPoint) -> int:
    names = query.domain.triangular.closure(query.variables())
    try:
        return len(ZerosAtValues(query, with_stand_ins(point, names).restricted(names)).cycles)
    except InfinitelyMany:
        return 0


def _fixing(query: Query, values: Values) -> Query:
    return query.at(dict(query.values) | values)


def within_reach(query: Query, to_beat: int) -> Query | None:
    """Return the query with values for as many parameters as must have one, or None if no more cycles were seen.

    The values are those of the point with the most cycles that a search found.
    """
    functions = [name for name in query.variables() if is_transcendental_function(name)]
    # A phase is best 0, where its sine and cosine are rational.
    is_phase = all(name.expression.func in (sp.sin, sp.cos) for name in auxiliaries(functions))
    for value in ((0, 1) if is_phase else (1, 0)) if functions else ():
        with suppress(ZhError):
            return within_reach(_fixing(query, dict.fromkeys(symbols_inside(functions), sp.Integer(value))), to_beat)
    free = query.free()
    if len(free) <= most_free(query):
        return query
    # The frequency only sets the unit of time, so it is the first to be given a value.
    for name in sorted(set(query.domain.free(query.return_map.frequency.variables)).intersection(free)):
        with suppress(ZhError):
            return within_reach(_fixing(query, {name: sp.S.One}), to_beat)
    progress.report("seeking values with many cycles")
    points = small_points(query.domain, free_parameters(query), free, _RANDOM_POINTS)
    count, point = max(((_count_at(query, p), p) for p in points), key=lambda pair: pair[0], default=(0, None))
    values = as_values(query, point) if point else {}
    # With one unknown, zeros can be prescribed, which gives more than chance does.
    for number in range(query.bound, max(count, to_beat), -1) if len(query.analysis.unknowns) == 1 else ():
        if found := searched_samples(query, number, query.bound):
            count, values = number, found[0]
            break
    if count <= to_beat:
        return None
    equations = query.analysis.leading.equations
    free.sort(key=lambda name: sum(poly.degree(name) for poly in equations))
    return _fixing(query, {name: values[name] for name in free[min(most_free(query), 3) :]})


def greatest_count(plan: Plan, query: Query) -> tuple[int, list[Values]]:
    """Return the greatest number of cycles that has a sample, and a few such samples with the best first."""
    parameters = free_parameters(query)
    if not query.free():
        points = islice(small_points(query.domain, parameters, parameters, _RANDOM_POINTS), _SAMPLES)
        count = len(ZerosAtValues(query, query.parameter_points()[0]).cycles)
        return count, list(_samples(query, points, count))
    progress.report("classifying")
    classifier = classifier_of(query, None)
    for count in reversed(classifier.counts):
        points = islice(_spread(plan, query, count, classifier.samples(count, parameters)), _SAMPLES if count else 0)
        if found := list(_samples(query, points, count)):
            return count, sorted(
                [*found, *_natural_sample(plan, query, count, found[0])], key=partial(_unnatural, plan)
            )
    return 0, []


def _spread(plan: Plan, query: Query, count: int, points: Iterator[AlgebraicPoint]) -> Iterator[AlgebraicPoint]:
    """Yield the points, and before the first a point like it at which the radii are evenly spread.

    The classifier's own samples of many cycles have some so close together that they are hard to find numerically.
    """
    first = next(points, None)
    leading, coefficients = query.analysis.leading, {name.name for name in plan.coefficients}
    if first and count > 2 and len(leading.unknowns) == 1 and coefficients:
        base = {name: first.rational[name] for name in free_parameters(query) if name in first.rational}
        fixed = {name: value for name, value in base.items() if name not in coefficients}
        equations = [
            poly.at(fixed | stand_ins(transcendental_numbers(poly.variables), [])) for poly in leading.equations
        ]
        if variables_of(equations) <= {*coefficients, *leading.unknowns}:
            solved = prescribed_values(
                equations, leading.unknowns, leading.section.positive_invariants, count, query.bound
            )
            spread = (point for values in solved for point in whole_points(query.domain, base | values))
            yield from islice((point for point in spread if _count_at(query, point) == count), 1)
    yield from chain([first] if first else [], points)


def _unnatural(plan: Plan, sample: Values) -> int:
    """Return how many of the system's own parameters have a negative value at the limit, or are 0 there by chance."""
    at = {sp.Symbol(name): value for name, value in sample.items()} | {SMALL: sp.S.Zero}
    limits = (value.xreplace({SMALL: sp.S.Zero}) for value in plan.expansions.values())
    return sum(not value.xreplace(at).is_positive for value in limits if value.free_symbols)


def _natural_sample(plan: Plan, query: Query, count: int, known: Values) -> Iterator[Values]:
    """Yield a sample with a positive limit for every parameter, if the `known` one has none and a search finds one."""
    parameters = free_parameters(query)
    if not _unnatural(plan, known):
        return
    # A free coordinate, such as a concentration, often lies between 0 and 1.
    fractions = random_points(query.domain, parameters, size=1, denominator=5)
    points = chain(small_points(query.domain, parameters, parameters, _RANDOM_POINTS), fractions)
    natural = (p for p in points if not _unnatural(plan, as_values(query, p)) and _count_at(query, p) == count)
    yield from _samples(query, islice(natural, 1), count)


def _samples(query: Query, points: Iterator[AlgebraicPoint], count: int) -> Iterator[Values]:
    seen = []
    for point in points:
        values = as_values(query, _more_positive(query, point, count))
        # A generic family has further coefficients, which no averaged function of this order holds.
        values |= dict.fromkeys(
            sorted(query.problem.model.parameters() - values.keys() - query.domain.bound), sp.S.Zero
        )
        if values not in seen and is_allowed(query, values):
            seen.append(values)
            yield values


def _more_positive(query: Query, point: AlgebraicPoint, count: int) -> AlgebraicPoint:
    """Return the point with as many values made positive as keeps the count, since damping and forcing mostly are."""
    names = free_parameters(query)
    negative = [name for name in names if point.rational.get(name, 1) <= 0] if len(names) <= _MANY_PARAMETERS else []
    for changed in (negative, *([name] for name in negative)):
        values = {name: point.rational[name] for name in names if name in point.rational}
        values |= {name: abs(values[name]) or values[name] + 1 for name in changed}
        others = whole_points(query.domain, values) if changed else ()
        point = next((other for other in others if _count_at(query, other) == count), point)
    return point


def sizes_of_eps(query: Query, sample: Values) -> list[sp.Expr]:
    """Return the values of eps at which the orbits of a sample are sought. A search that fails is a slow one."""
    cycles, model = list_cycles(query.at(sample)).cycles, query.problem.model
    rates = [abs(complex(rate)) for cycle in cycles for rate in cycle.eigenvalues] or [1.0]
    amplitude = max((abs(float(x)) for cycle in cycles for x in cycle.zero.values()), default=0.0)
    order, weight = query.analysis.order, min(model.weights)

    def is_close(size: float) -> bool:
        fastest = size**order * max(rates)
        is_small = not weight or size**weight * amplitude < _ERROR
        return is_small and fastest < _FASTEST and fastest * max(rates) < _ERROR * min(rates)

    first = next((i for i, size in enumerate(_SIZES) if is_close(float(size))), len(_SIZES) - 1)
    sizes = _SIZES[first::2][:_TRIED_SIZES]
    return [size**model.root for size in sizes if size == sizes[0] or size**order * min(rates) > _RESOLVED]
