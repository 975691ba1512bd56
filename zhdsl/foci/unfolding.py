"""The directions in which a family can move away from one of its members at eps = 0.

A parameter p that only occurs in eps^j p moves the field as freely as any other, since eps^j p can be given any small
value of either sign. So each of these is a direction, and so is each parameter of the system at eps = 0, and so is eps.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import plain_names, symbols_inside
from zhdsl.algebra.arithmetic.conversion import from_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.polynomial import name_order, variables_of
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import Domain
from zhdsl.averaging.model import Model
from zhdsl.foci.focus import field_degree
from zhdsl.runtime import limits

_EPS = sp.Symbol(EPS)

Side = dict[tuple[int, int], sp.Expr]


@dataclass(frozen=True)
class Direction:
    parameter: str
    field: tuple[sp.Expr, ...]
    """This is the derivative of the field in this direction."""
    power: int = 0
    """What is small is the parameter times this power of eps, or of its root."""
    is_one_sided: bool = False
    """This is true for an even power of eps, which cannot be negative."""


class Unfolding:
    def __init__(self, model: Model, assumed: Domain) -> None:
        self.model, self._assumed = model, assumed
        solved = {sp.Symbol(name): to_sympy(assumed.solved[name]) for name in plain_names(assumed.solved)}
        self.field = [side.xreplace(solved) for side in model.field()]
        declared = model.equilibrium or [sp.S.Zero] * len(self.field)
        self.point = [model.perturbed(entry).xreplace(solved) for entry in declared]
        sides = [model.in_root(side) if model.root > 1 else side for side in self.field]
        self._terms = [
            (i, term, term.free_symbols)
            for i, side in enumerate(sides)
            for whole in sp.Add.make_args(side)
            for term in sp.Add.make_args(sp.expand(whole) if whole.has(_EPS) else whole)
        ]
        names = {symbol.name for *_, symbols in self._terms for symbol in symbols}.difference(model.variables, [EPS])
        # A parameter that an equation ties to others is held still, which can only lower a count.
        tied = assumed.triangular.closure(plain_names(assumed.triangular.generators))
        free = sorted(names.difference(tied, symbols_inside(tied), assumed.bound), key=name_order)
        restricted = assumed.triangular.closure(variables_of(assumed.conditions))
        self._powers = self._powers_of_eps(set(free).difference(restricted, symbols_inside(restricted)))
        self.directions = [*self._by_parameters(free), *self._by_eps()]

    def taylor(self, sides: Sequence[sp.Expr]) -> list[Side]:
        """Return the coefficients of these polynomials, by the powers of the distances from the declared point."""
        symbols = list(map(sp.Symbol, self.model.variables))
        moved = {symbol: symbol + entry for symbol, entry in zip(symbols, self.point, strict=True)}
        return [sp.Poly(side.xreplace(moved), *symbols).as_dict() for side in sides]

    def nonlinear_degrees(self) -> tuple[int, ...]:
        """Return the degrees that nonlinear terms may have at the equilibrium, if the field is planar and cubic."""
        highest = field_degree(self.field, self.model.variables)
        if len(self.field) > 2 or highest not in (2, 3):
            return ()
        degrees = {sum(powers) for side in self.taylor(self.field) for powers in side}
        # Where the equilibrium moves, each term brings in those of lower degree.
        return tuple(degree for degree in range(2, highest + 1) if degree in degrees or 0 in degrees)

    def allows(self, values: Mapping[str, sp.Expr]) -> bool:
        """Return whether the assumptions can hold at these values of the free parameters."""
        names = self._assumed.parameters([]) + sorted(plain_names(self._assumed.triangular.generators))
        equations = [Sign(Frac.variable(name) - from_sympy(values[name]), "=") for name in names if name in values]
        return next(self._assumed.parts(equations), None) is not None

    def _powers_of_eps(self, names: Collection[str]) -> dict[sp.Symbol, int]:
        """Return, for each parameter p that has one, the greatest j for which the field is analytic in eps^j p."""
        at_zero = {symbol for _, term, symbols in self._terms if _leading_power(term) == 0 for symbol in symbols}
        powers = {symbol: limits.ORDER for symbol in map(sp.Symbol, names) if symbol not in at_zero}
        for _, term, symbols in self._terms:
            inside = symbols & powers.keys()
            exponents = {symbol: term.as_coeff_exponent(symbol) for symbol in inside}
            is_monomial = all(not rest.has(s) and e.is_Integer and e > 0 for s, (rest, e) in exponents.items())
            for symbol in inside:
                share = _leading_power(term) // sum(e for _, e in exponents.values()) if is_monomial else 0
                powers[symbol] = min(powers[symbol], int(share))
        return {symbol: power for symbol, power in powers.items() if power}

    def _by_parameters(self, names: list[str]) -> list[Direction]:
        parts: dict[sp.Symbol, list[list[sp.Expr]]] = defaultdict(lambda: [[] for _ in self.field])
        wanted = set(map(sp.Symbol, names))
        for i, term, symbols in self._terms:
            small = symbols & self._powers.keys()
            for symbol in small or symbols & wanted:
                slope = term.diff(symbol) / _EPS ** self._powers.get(symbol, 0)
                parts[symbol][i].append(slope.xreplace(dict.fromkeys([_EPS, *small], sp.S.Zero)))
        return [
            Direction(name, tuple(sp.Add(*side) for side in parts[symbol]), self._powers.get(symbol, 0))
            for name, symbol in zip(names, map(sp.Symbol, names), strict=True)
        ]

    def _by_eps(self) -> list[Direction]:
        """Return the lowest term in eps of what is left when the small parameters are 0."""
        sides: list[sp.Expr] = [sp.S.Zero] * len(self.field)
        for i, term, symbols in self._terms:
            if _EPS in symbols and symbols.isdisjoint(self._powers):
                sides[i] += term
        for power in range(1, limits.ORDER + 1):
            sides = [side.diff(_EPS) / power for side in sides]
            field = tuple(side.xreplace({_EPS: sp.S.Zero}) for side in sides)
            if any(side != 0 for side in field):
                return [Direction(EPS, field, power, is_one_sided=power % 2 == 0 or self.model.root > 1)]
        return []


def _leading_power(term: sp.Expr) -> int:
    """Return the power of eps that stands as a factor of this term."""
    power = term.as_powers_dict().get(_EPS, 0)
    return int(power) if sp.S(power).is_Integer else 0
