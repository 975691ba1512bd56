"""Choosing the parameters of a large family so that it has given solutions.

Where the parameters enter linearly, each solution asked for is a linear condition on them. This only proposes values;
a direct count confirms them.

>>> a, b, x = map(Poly.variable, "abx")
>>> LinearFamily([x**2 + a * x + b], ["x"], None).through([{"x": fmpq(1)}, {"x": fmpq(2)}], Random(0))
{'a': -3, 'b': 2}
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import prod
from random import Random

from flint import fmpq, fmpq_mat

from zhdsl.algebra.arithmetic.polynomial import Monomial, Poly, name_order, variables_of


class LinearFamily:
    """A subfamily of equations that is affine in its parameters, got by fixing the other parameters."""

    def __init__(self, equations: Sequence[Poly], unknowns: Sequence[str], random: Random | None) -> None:
        """Without `random`, the parameters that enter through products are set to zero."""
        names = sorted(variables_of(equations).difference(unknowns), key=name_order)
        products = {tuple(f for f in m if f[0] not in unknowns) for equation in equations for m, _ in equation.terms()}
        if random:
            random.shuffle(names)
        alone = [name for name in names if ((name, 1),) in products]
        linear = _independent(list(dict.fromkeys(alone + names)) if random else alone, products)
        self.fixed = {name: fmpq(random.randint(-3, 3) if random else 0) for name in names if name not in linear}
        self.size = len(equations)
        # For each parameter (None for the constant part), its coefficient by equation and monomial.
        self.columns: dict[str | None, dict[tuple[int, Monomial], fmpq]] = {None: {}}
        for i, equation in enumerate(equations):
            for monomial, coefficient in equation.at(self.fixed).terms():
                parameter = next((name for name, _ in monomial if name not in unknowns), None)
                key = i, tuple(factor for factor in monomial if factor[0] in unknowns)
                self.columns.setdefault(parameter, {})[key] = coefficient
        self.parameters = self._effective([name for name in names if name in self.columns])

    def _effective(self, names: list[str]) -> list[str]:
        """A few parameters that reach every member of the family."""
        keys = sorted({key for name in names for key in self.columns[name]})
        rows = [[self.columns[name].get(key, 0) for name in names] for key in keys]
        return [names[j] for j in _pivots(rows)]

    def through(self, points: Sequence[Mapping[str, fmpq]], random: Random) -> dict[str, fmpq] | None:
        """Values for a random member that vanishes at all `points`, if there is one."""
        rows = []
        for point in points:
            block = [[fmpq(0)] * (len(self.parameters) + 1) for _ in range(self.size)]
            for j, name in enumerate([*self.parameters, None]):
                for (i, monomial), coefficient in self.columns[name].items():
                    block[i][j] += coefficient * prod(point[unknown] ** power for unknown, power in monomial)
            rows += block
        pivots = _pivots(rows)
        if len(self.parameters) in pivots:
            return None
        vector = [fmpq(0 if j in pivots else random.choice([-3, -2, -1, 1, 2, 3])) for j in range(len(self.parameters))]
        for j, row in pivots.items():
            vector[j] = -sum(a * b for a, b in zip(row, [*vector, 1], strict=True))
        return self.fixed | dict(zip(self.parameters, vector, strict=True))


def _pivots(rows: list[list[fmpq]]) -> dict[int, list[fmpq]]:
    """The rows of the reduced echelon form, by pivot column."""
    if not rows:
        return {}
    echelon, rank = fmpq_mat(rows).rref()
    return {next(j for j, entry in enumerate(row) if entry): row for row in echelon.tolist()[:rank]}


def _independent(names: list[str], products: set[Monomial]) -> set[str]:
    """As many of `names`, taken in order, as no product holds twice."""
    rivals: dict[str, set[str]] = {}
    for monomial in products:
        for name, power in monomial:
            rivals.setdefault(name, set()).update(other for other, _ in monomial if other != name or power > 1)
    chosen: set[str] = set()
    for name in names:
        if name not in rivals[name] and chosen.isdisjoint(rivals[name]):
            chosen.add(name)
    return chosen
