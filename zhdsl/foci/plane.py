"""A polynomial field in the plane, moved so that its equilibrium is the origin."""

from __future__ import annotations

from functools import cached_property

import sympy as sp

from zhdsl.algebra.arithmetic import series
from zhdsl.algebra.arithmetic.conversion import poly_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import Poly, variables_of
from zhdsl.averaging.setup.expansion import Expander
from zhdsl.foci.focus import WeakFocus


class PlanarField:
    """The sides are multiplied by their common denominator in the parameters, which only changes the clock."""

    def __init__(self, focus: WeakFocus) -> None:
        assert focus.degree
        self.domain = focus.domain
        self.names = ("_x", "_y")
        self.variables = focus.model.variables
        expander = Expander(focus.domain)
        self._point = expander.expand(focus.frame.centre, {}, 1)
        nearby = [c + series.shift(Frac.variable(name), 1) for c, name in zip(self._point, self.names, strict=True)]
        sides = expander.expand(focus.model.field(), dict(zip(self.variables, nearby, strict=True)), focus.degree + 1)
        first, second = (side.substitute({series.EPS: Frac.of(1)}) for side in sides)
        self.clock = first.den * second.den / first.den.gcd(second.den)
        self.sides = [(side * self.clock).num.compact() for side in (first, second)]
        self.degree = max(map(self.degree_of, self.sides))
        self.parameters = variables_of(self.sides).difference(self.names)

    def degree_of(self, poly: Poly) -> int:
        return max(map(sum, poly.split(self.names)), default=0)

    @cached_property
    def divergence(self) -> Poly:
        return self.sides[0].derivative(self.names[0]) + self.sides[1].derivative(self.names[1])

    def rate(self, poly: Poly) -> Poly:
        """Return the derivative of `poly` along the field."""
        return self.sides[0] * poly.derivative(self.names[0]) + self.sides[1] * poly.derivative(self.names[1])

    def at_equilibrium(self, poly: Poly) -> Frac:
        return self.domain.reduce(Frac(poly.truncate(self.names[0], 1).truncate(self.names[1], 1)))

    def moved_back(self, value: Frac) -> Frac:
        """Return the function in the user's variables."""
        pairs = zip(self.names, self.variables, self._point, strict=True)
        return self.domain.reduce(value.substitute({name: Frac.variable(own) - c for name, own, c in pairs}))

    def shown(self, value: Frac) -> sp.Expr:
        return to_sympy(self.moved_back(value))

    def power(self, curve: Poly, exponent: Frac) -> sp.Expr:
        """Return a multiple of curve^exponent that is real near the equilibrium."""
        if not exponent:
            return sp.S.One
        moved = self.moved_back(Frac(curve)).num
        moved = (moved / moved.content(self.variables)).primitive()
        if exponent.is_constant and exponent.value.q == 1:
            return sp.Mul(*(poly_to_sympy(f) ** (k * int(exponent.value.p)) for f, k in moved.factor()[1]))
        value = self.domain.reduce(Frac(moved).substitute(dict(zip(self.variables, self._point, strict=True))))
        unit = Frac.of(1 if value.value > 0 else -1) if value.is_constant else value
        return (poly_to_sympy(moved) / to_sympy(unit)) ** to_sympy(exponent)
