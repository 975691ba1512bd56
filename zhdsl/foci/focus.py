"""An equilibrium with the eigenvalues +-i b, written as z' = i b (z + P(z, w)) on its centre manifold.

Here z = u + i v in the coordinates of the real Jordan form, and w is its conjugate.

>>> x, y, a = sp.symbols("x y a")
>>> WeakFocus(Model("s", ("x", "y"), (-y + a * x**3, x)), Domain()).quantity(1)
3/8*a
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from math import prod

import sympy as sp
from flint import fmpq, fmpz_poly

from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.matrices import Matrix
from zhdsl.algebra.arithmetic.polynomial import ONE, Poly, Ring, variables_of
from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.model import Model
from zhdsl.averaging.setup.frame import find_frame
from zhdsl.averaging.setup.polar import HEIGHT, RADIUS
from zhdsl.averaging.setup.scaling import ScaledSystem
from zhdsl.errors import ZhError
from zhdsl.foci.recurrence import Powers, Recurrence
from zhdsl.runtime import progress

Terms = dict[Powers, tuple[Frac, Frac]]
"""These are the real and imaginary parts of the coefficients of P, by the powers of z and w."""


def degree_of(expression: sp.Expr, variables: Collection[sp.Symbol]) -> int | None:
    """Return a bound on the degree of a polynomial without expanding it, or None for any other function."""
    if expression.is_Atom:
        return int(expression in variables)
    degrees = []
    for argument in expression.args:
        if (degree := degree_of(argument, variables)) is None:
            return None
        degrees.append(degree)
    if expression.is_Add or not any(degrees):
        return max(degrees, default=0)
    if expression.is_Mul:
        return sum(degrees)
    is_power = expression.is_Pow and expression.exp.is_Integer and expression.exp > 0
    return degrees[0] * int(expression.exp) if is_power else None


def field_degree(field: Sequence[sp.Expr], variables: Sequence[str]) -> int | None:
    return degree_of(sp.Add(*field, evaluate=False), frozenset(map(sp.Symbol, variables)))


@cache
def _in_z_and_w(a: int, b: int) -> list[fmpq]:
    """Return the coefficients of i^b u^a v^b by the power of z, where u = (z + w)/2 and i v = (z - w)/2."""
    return [fmpq(c, 2 ** (a + b)) for c in (fmpz_poly([1, 1]) ** a * fmpz_poly([-1, 1]) ** b).coeffs()]


def complex_terms(u_rate: Frac, v_rate: Frac) -> Terms:
    """Return P = (u' + i v')/i, given u' and v' as polynomials in the frame's first two coordinates."""
    sums: dict[Powers, list[list[Frac]]] = defaultdict(lambda: [[], []])
    for rate, quarter_turns in ((u_rate, -1), (v_rate, 0)):
        for (a, b), coefficient in rate.num.split([RADIUS, HEIGHT]).items():
            # The term is multiplied by this power of i.
            turns = (quarter_turns - b) % 4
            signed = (coefficient if turns < 2 else -coefficient).compact()
            for j, weight in enumerate(_in_z_and_w(a, b)):
                if weight:
                    sums[j, a + b - j][turns % 2].append(Frac(signed * weight, rate.den))
    terms = {powers: (Frac.sum(real), Frac.sum(imaginary)) for powers, (real, imaginary) in sums.items()}
    return {powers: parts for powers, parts in terms.items() if any(parts)}


def _common_scale(terms: Mapping[Powers, Sequence[Frac]]) -> Poly:
    """Return the least D for which putting D z for z clears the denominators. Degree m gains the factor D^(m - 1)."""
    powers: dict[Poly, int] = defaultdict(int)
    for (a, b), parts in terms.items():
        for factor, power in (item for part in parts for item in part.den.factor()[1]):
            powers[factor] = max(powers[factor], -(-power // (a + b - 1)))
    return prod((factor**power for factor, power in powers.items()), start=ONE)


class WeakFocus:
    """A weak focus, or a centre, of a system without eps. Its values are reduced on `domain`."""

    def __init__(self, model: Model, assumed: Domain, basis: Matrix | None = None) -> None:
        self.model = model
        self.frame = find_frame(model, assumed, basis)
        if self.frame.dimension > 2:
            raise ZhError(
                "the equilibrium has the eigenvalue 0 beside its imaginary pair, so it is not a weak focus",
                "`count cycles` applies to such a zero-Hopf point",
            )
        self.domain = self.frame.domain
        self.is_planar = len(model.variables) == 2
        self.degree = field_degree(model.field(), model.variables) if self.is_planar else None
        """This bounds the degree of P. It is None if P is an infinite series."""
        self._expanded = 0
        self._terms: Terms = {}
        self._quantities: dict[int, Frac] = {}
        self._recurrence = Recurrence({}, fmpq(0))
        self._scale = ONE

    def terms(self, degree: int) -> Terms:
        """Return the terms of P through this degree at least. Those of a polynomial are all returned."""
        degree = max(self.degree or degree, 2)
        if degree > self._expanded:
            # At the scale eps, the terms of order k are those of degree k + 1.
            orders = ScaledSystem(self.model, self.frame, degree - 1).terms
            self._terms = {powers: parts for rates in orders for powers, parts in complex_terms(*rates).items()}
            self._expanded = degree
            self._start_recurrence()
        return self._terms

    def _start_recurrence(self) -> None:
        names = variables_of(part for parts in self._terms.values() for part in parts)
        if not names:
            self._recurrence = Recurrence({key: (x.value, y.value) for key, (x, y) in self._terms.items()}, fmpq(0))
            return
        # Sums of polynomials in one ring need no gcd, and so are far quicker than sums of fractions.
        triangular = self.domain.triangular
        ring = Ring.of(triangular.closure(names))
        self._scale = _common_scale(self._terms)
        monic = [
            (name, Poly(ring.embed(relation), ring))
            for name, relation in reversed(triangular.levels)
            if name in ring.members and relation.initial(name).is_constant
        ]

        def cleared(value: Frac, degree: int) -> Poly:
            return Poly(ring.embed(value.num * (self._scale ** (degree - 1) / value.den)), ring)

        def reduce(poly: Poly) -> Poly:
            for name, relation in monic:
                remainder, multiplier = poly.pseudo_remainder(relation, name)
                poly = remainder / multiplier.value
            return poly

        terms = {key: (cleared(x, sum(key)), cleared(y, sum(key))) for key, (x, y) in self._terms.items()}
        self._recurrence = Recurrence(terms, ring.constant(0), reduce if monic else None)

    @property
    def work(self) -> int:
        """This measures the arithmetic done so far, by which a search decides when to give up."""
        return self._recurrence.work

    def quantity(self, order: int) -> Frac:
        """Return L_k. Where the earlier ones vanish, R' = L_k R^(2k + 1) + ... in the normal form, in real time."""
        if order not in self._quantities:
            progress.report(f"Lyapunov quantity {order}")
            self.terms(2 * order + 1)
            value = Frac.of(self._recurrence.quantity(order)) / self._scale ** (2 * order)
            self._quantities[order] = self.domain.reduce(value * self.frame.frequency).compact()
        return self._quantities[order]
