"""Choosing the parameters of a large family so that it has given solutions.

Fix parameters until the rest enter linearly. Then each solution that is asked for is a linear condition on those. This
only proposes values; a direct count must confirm them.

>>> a, b, x = map(Poly.variable, "abx")
>>> LinearFamily([x**2 + a * x + b], ["x"], None).through([{"x": fmpq(1)}, {"x": fmpq(2)}], Random(0))
{'a': -3, 'b': 2}
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product
from math import prod
from random import Random

from flint import fmpq, fmpq_mat

from zhdsl.algebra.arithmetic.polynomial import Monomial, Poly, name_order, variables_of
from zhdsl.runtime import progress

# So many linear subfamilies are tried, each with so many grids and scattered sets of zeros. The search proves nothing
# by failing, so these only limit the time that it takes.
_FAMILIES, _GRIDS, _SCATTERS = 8, 12, 10
# Small whole values keep a sample readable. 0 is left out, since it often makes a member degenerate.
_SMALL = (-3, -2, -1, 1, 2, 3)

Values = dict[str, fmpq]


def prescribed_values(
    equations: Sequence[Poly], unknowns: Sequence[str], positive: Sequence[str], number: int, bound: int
) -> Iterator[Values]:
    """Yield members that may have `number` solutions, of at most `bound`, with the unknowns `positive` above 0."""
    random = Random(0)
    sides = [range(1, max(1, *(poly.degree(name) for poly in equations)) + 1) for name in unknowns]
    shapes = sorted((s for s in product(*sides) if number <= prod(s) <= bound), key=lambda s: (-prod(s), s))[:_GRIDS]
    for attempt in range(_FAMILIES):
        progress.report(f"prescribing {number} zeros, attempt {attempt + 1} of {_FAMILIES}")
        family = LinearFamily(equations, unknowns, random if attempt else None)
        for shape in shapes * (1 + _GRIDS // (4 * len(shapes) + 1)):
            if values := family.through(_grid(unknowns, shape, number, random), random):
                yield values
        for _ in range(_SCATTERS if attempt else 0):
            # Complex solutions come in pairs, so the last is real by itself.
            points = family.scattered(number, positive, random)
            members = (family.through(points[:size], random) for size in range(len(points), number // 2, -1))
            yield from islice(filter(None, members), 1)


def _grid(unknowns: Sequence[str], shape: Sequence[int], positive: int, random: Random) -> list[dict[str, fmpq]]:
    """Return a sheared grid of points, whose first coordinate rises evenly and is above 0 at the last `positive`."""
    starts = [random.choice([1, -size, 1 - size // 2]) for size in shape[1:]]
    first_positive = prod(shape) - positive
    points = []
    for rank, steps in enumerate(product(*map(range, shape))):
        first = 2 * (rank - first_positive) + 1
        others = [start + step for start, step in zip(starts, steps[1:], strict=True)]
        points.append({name: fmpq(value) for name, value in zip(unknowns, [first, *others], strict=True)})
    return points


class LinearFamily:
    """A linear family is what is left of some equations when enough parameters are fixed for the rest to be linear."""

    def __init__(self, equations: Sequence[Poly], unknowns: Sequence[str], random: Random | None) -> None:
        """Fix the parameters that enter through products, at random values or, without `random`, at zero."""
        self.unknowns = unknowns
        names = sorted(variables_of(equations).difference(unknowns), key=name_order)
        self.fixed: Values = {}
        if random:
            # FLINT puts these in far faster than the terms could be read.
            self.fixed = {n: fmpq(random.choice(_SMALL)) for n in names if any(p.degree(n) > 1 for p in equations)}
            equations = [poly.at(self.fixed) for poly in equations]
            names = [name for name in names if name not in self.fixed]
        products = {tuple(f for f in m if f[0] not in unknowns) for equation in equations for m, _ in equation.terms()}
        linear = _independent(names, products, random)
        self.fixed |= {name: fmpq(random.choice(_SMALL) if random else 0) for name in names if name not in linear}
        self.equations = [poly.at(self.fixed) for poly in equations]
        # For each parameter (None for the constant part), its coefficient by equation and monomial.
        self.columns: dict[str | None, dict[tuple[int, Monomial], fmpq]] = {None: {}}
        for i, equation in enumerate(self.equations):
            for monomial, coefficient in equation.terms():
                parameter = next((name for name, _ in monomial if name not in unknowns), None)
                key = i, tuple(factor for factor in monomial if factor[0] in unknowns)
                self.columns.setdefault(parameter, {})[key] = coefficient
        self.parameters = self._effective([name for name in names if name in self.columns])

    def _effective(self, names: list[str]) -> list[str]:
        """Return a few parameters that reach every member of the family."""
        keys = sorted({key for name in names for key in self.columns[name]})
        rows = [[self.columns[name].get(key, 0) for name in names] for key in keys]
        return [names[j] for j in _pivots(rows)]

    def through(self, points: Sequence[Mapping[str, fmpq]], random: Random) -> Values | None:
        """Return the values of a random member that vanishes at all `points`, or None if there is no such member."""
        rows = []
        for point in points:
            block = [[fmpq(0)] * (len(self.parameters) + 1) for _ in self.equations]
            for j, name in enumerate([*self.parameters, None]):
                for (i, monomial), coefficient in self.columns[name].items():
                    block[i][j] += coefficient * prod(point[unknown] ** power for unknown, power in monomial)
            rows += block
        pivots = _pivots(rows)
        if len(self.parameters) in pivots:
            return None
        vector = [fmpq(0 if j in pivots else random.choice(_SMALL)) for j in range(len(self.parameters))]
        for j, row in pivots.items():
            vector[j] = -sum(a * b for a, b in zip(row, [*vector, 1], strict=True))
        return self.fixed | dict(zip(self.parameters, vector, strict=True))

    def scattered(self, number: int, positive: Sequence[str], random: Random) -> list[Values]:
        """Return random points. If an equation has few terms and gives one unknown, they lie on one member of it.

        That equation then costs no freedom, however many the points are.
        """
        member = defaultdict(fmpq, {name: fmpq(random.choice(_SMALL)) for name in self.parameters})
        fixed = [
            poly.at({name: member[name] for name in poly.variables.difference(self.unknowns)})
            for poly in self.equations
        ]
        graphs = [(poly, name) for poly in sorted(fixed, key=len) for name in self.unknowns if poly.degree(name) == 1]
        is_on_graph = bool(graphs) and len(self.unknowns) > 1 and random.random() < 0.8
        reach = random.choice([1, 2]) * (number + 1)
        points: list[Values] = []
        for _ in range(30 * number):
            point = {n: fmpq(random.randint(1 if n in positive else -reach, reach)) for n in self.unknowns}
            if is_on_graph:
                poly, name = graphs[0]
                slope = poly.initial(name).at(point).value
                point[name] = -poly.coefficient(name, 0).at(point).value / slope if slope else fmpq(0)
            if len(points) < number and point not in points and all(point[name] > 0 for name in positive):
                points.append(point)
        return points


def _pivots(rows: list[list[fmpq]]) -> dict[int, list[fmpq]]:
    """Return the rows of the reduced echelon form, by pivot column."""
    if not rows:
        return {}
    echelon, rank = fmpq_mat(rows).rref()
    return {next(j for j, entry in enumerate(row) if entry): row for row in echelon.tolist()[:rank]}


def _independent(names: list[str], products: set[Monomial], random: Random | None) -> set[str]:
    """Return parameters of which no product holds two. Those that exclude few others are chosen first."""
    rivals: dict[str, set[str]] = defaultdict(set)
    for monomial in products:
        for name, power in monomial:
            rivals[name].update(other for other, _ in monomial if other != name or power > 1)
    if random:
        ranks = {name: (((name, 1),) not in products, len(rivals[name]) * random.uniform(1, 3)) for name in names}
        candidates = sorted(names, key=ranks.__getitem__)
    else:
        candidates = [name for name in names if ((name, 1),) in products]
    chosen: set[str] = set()
    for name in candidates:
        if name not in rivals[name] and chosen.isdisjoint(rivals[name]):
            chosen.add(name)
    return chosen
