"""Scaled coordinates in a fixed basis, and any smooth field as a series in them.

>>> from zhdsl.algebra.classification.domain import Domain
>>> x, eps = sp.symbols("x eps")
>>> one = [[Frac.of(1)]]
>>> chart = Chart(Model("s", ("x",), ()), Expander(Domain()), (sp.S.Zero,), one, one, ["u"], [1])
>>> chart.field([x + x**2], 1)
[[u, u^2]]
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from zhdsl.algebra.arithmetic import matrices, series
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.trigonometry import COS, SIN, on_circle
from zhdsl.averaging.flows.composition import Coefficients, terms_of
from zhdsl.averaging.model import Model, scale_statement
from zhdsl.averaging.setup.expansion import Expander
from zhdsl.errors import UnsuitedScale


@dataclass(frozen=True)
class Chart:
    """The user's variables are centre + basis * (each of `names`, times eps to its weight)."""

    model: Model
    expander: Expander
    centre: Sequence[sp.Expr]
    basis: Matrix
    inverse: Matrix
    names: Sequence[str]
    weights: Sequence[int]

    def reduce(self, value: Frac) -> Frac:
        for name, relation in self.expander.loose_roots.items():
            if name in value.num.ring.members:
                value = Frac(value.num % relation, value.den)
        return self.expander.domain.triangular.reduce(on_circle(value))

    def position(self, scaled: Sequence[Frac], length: int) -> list[Frac]:
        """Coordinates that are left out of `scaled` are 0."""
        local = [series.shift(entry, weight) for entry, weight in zip(scaled, self.weights, strict=False)]
        moved = matrices.apply([row[: len(local)] for row in self.basis], local)
        centre = self.expander.expand(self.centre, {}, length)
        return [self.reduce(series.truncate(c + m, length)) for c, m in zip(centre, moved, strict=True)]

    def expand(self, expressions: Sequence[sp.Expr], length: int) -> list[Frac]:
        """They may hold symbols with the names COS and SIN."""
        position = self.position([Frac.variable(name) for name in self.names], length)
        arguments = dict(zip(self.model.variables, position, strict=True)) | {n: Frac.variable(n) for n in (COS, SIN)}
        return list(map(on_circle, self.expander.expand(expressions, arguments, length, self.names)))

    def field(self, sides: Sequence[sp.Expr], order: int) -> list[Coefficients]:
        """Return the rate of each scaled coordinate."""
        speeds = map(self.reduce, matrices.apply(self.inverse, self.expand(sides, order + max(self.weights) + 1)))
        rates = []
        for speed, weight in zip(speeds, self.weights, strict=True):
            if speed.num.truncate(EPS, weight):
                raise UnsuitedScale(
                    f"with `{scale_statement(self.model)}`, a term of the field is larger than the solutions",
                    "multiply that term by a further power of eps",
                )
            rates.append(terms_of(series.shift(speed, -weight), order))
        return rates
