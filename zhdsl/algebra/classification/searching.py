"""Seeded searches for simple points of a domain."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from random import Random

from flint import fmpq

from zhdsl.algebra.arithmetic.polynomial import Poly
from zhdsl.algebra.classification.cells import between_roots
from zhdsl.algebra.classification.domain import Domain
from zhdsl.algebra.solving.points import AlgebraicPoint

# Each pull leaves a quarter of the distance, so twelve come within about 1e-7 of the point inside.
_PULLS = 12


def _base(domain: Domain, parameters: Iterable[str]) -> dict[str, fmpq]:
    """Return values inside the domain, with 0 for each parameter that it does not constrain."""
    return dict.fromkeys(parameters, fmpq(0)) | (domain.sample or {})


def whole_points(domain: Domain, values: Mapping[str, fmpq]) -> Iterator[AlgebraicPoint]:
    """Return the points over values of the free parameters, with the solved parameters too."""
    return (point.with_values(domain.solved) for point in domain.points_over(values))


def small_points(
    domain: Domain, parameters: Sequence[str], varied: Sequence[str], tries: int, smallest: int = 2
) -> Iterator[AlgebraicPoint]:
    """Yield random points, with ever larger and finer values of `varied`."""
    random = Random(0)
    seen = set()
    base = _base(domain, parameters)
    for attempt in range(tries):
        size = smallest + 10 * attempt // tries
        bottoms = [1] if 2 * attempt < tries else [1, 1, 2, 4, 10]
        values = {n: fmpq(random.choice([-1, 1, 1]) * random.randint(1, size), random.choice(bottoms)) for n in varied}
        if str(values) not in seen:
            seen.add(str(values))
            yield from whole_points(domain, base | values)


def random_points(
    domain: Domain, parameters: Sequence[str], size: int, denominator: int = 1, tries: int = 40
) -> Iterator[AlgebraicPoint]:
    """Yield points whose coordinates are multiples of 1/denominator up to `size`, the same on every run.

    One that falls outside the domain is pulled towards a point known to lie inside, so thin domains get theirs too.
    """
    random = Random(f"{size}/{denominator}")
    inside = domain.sample or {}
    for _ in range(tries):
        steps = size * denominator
        values = inside | {name: fmpq(random.randint(-steps, steps), denominator) for name in parameters}
        for _ in range(_PULLS):
            if points := list(whole_points(domain, values)):
                yield random.choice(points)
                break
            values |= {name: (values[name] + 3 * value) / 4 for name, value in inside.items()}


def points_on_lines(
    domain: Domain,
    parameters: Sequence[str],
    varied: Sequence[str],
    walls: Callable[[Mapping[str, fmpq]], Iterable[Poly]],
    tries: int,
) -> Iterator[AlgebraicPoint]:
    """Yield a point between each two walls, on random lines along one parameter. This finds thin regions.

    `walls` gives polynomials in that parameter, for values of the others.
    """
    random = Random(1)
    base = _base(domain, parameters)
    for attempt in range(tries if varied else 0):
        values = base | {name: fmpq(random.choice([-3, -2, -1, 1, 2, 3])) for name in varied}
        del values[along := varied[attempt % len(varied)]]
        for value in between_roots(p.univariate() for p in walls(values) if p.variables == {along}):
            yield from whole_points(domain, values | {along: value})


def nudged_points(
    domain: Domain, parameters: Sequence[str], near: Sequence[AlgebraicPoint], tries: int
) -> Iterator[AlgebraicPoint]:
    """Yield the points `near` with all their coordinates, and then others that are ever closer to them."""
    random = Random(0)
    bound = domain.bound
    for attempt in range(tries):
        for point in near:
            values = _base(domain, parameters) | {n: value for n, value in point.rational.items() if n not in bound}
            if attempt:
                values |= {name: values[name] + fmpq(random.randint(-3, 3), 2**attempt) for name in parameters}
            yield from whole_points(domain, values)
