"""A limit: an equilibrium and values of some parameters, near which cycles may be born."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from zhdsl.algebra.arithmetic.conversion import from_sympy, to_sympy
from zhdsl.algebra.classification.domain import EVERYTHING
from zhdsl.results.analysis import Birth
from zhdsl.unfolding.bare import Field


@dataclass(frozen=True)
class Limit:
    birth: Birth
    point: Field
    values: Mapping[sp.Symbol, sp.Expr]
    """These are the parameters that must be near a value, which may depend on the others."""
    conditions: tuple[sp.Basic, ...] = ()
    """These relations hold among the other parameters, and among the new names in `point` and `values`."""
    ratio: sp.Rational | None = None
    """At a resonance, this is the natural frequency divided by that of the forcing."""
    pinned: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    """These parameters were given a value, to keep the problem small."""
    powers: Mapping[sp.Symbol, int] | None = None
    """If the sizes of the `values`' perturbations are known already, these are their powers of eps."""
    has_slow_directions: bool = False
    placing: tuple[sp.Symbol, ...] = ()
    spare: int = 0
    """So many coordinates of `point` are free, and stand for as many of the `placing` parameters."""

    @property
    def symbols(self) -> set[sp.Symbol]:
        return set().union(*(part.free_symbols for part in (*self.point, *self.values.values(), *self.conditions)))

    def is_like(self, other: Limit) -> bool:
        """Return whether two limits are one, though solved for different parameters, or are mirror images."""
        if (self.ratio, self.pinned, len(self.values)) != (other.ratio, other.pinned, len(other.values)):
            return False

        def agree(first: sp.Expr, second: sp.Expr) -> bool:
            return bool(sp.cancel((first - second).xreplace(self.values)) == 0)

        points = zip(self.point, other.point, strict=True)
        return all(agree(*item) for item in other.values.items()) and all(
            agree(a, b) or agree(a, -b) for a, b in points
        )

    def at(self, values: Mapping[sp.Symbol, sp.Expr]) -> Limit | None:
        """Return the limit with values for some of its names, or None if they break one of its conditions."""
        try:
            conditions = [condition_at(condition, values) for condition in self.conditions]
            if sp.false in conditions:
                return None
            point = tuple(_tidy(entry.xreplace(values)) for entry in self.point)
            moved = {name: _tidy(value.xreplace(values)) for name, value in self.values.items()}
        except ZeroDivisionError:
            return None
        return replace(self, point=point, values=moved, conditions=tuple(c for c in conditions if c is not sp.true))


def _tidy(value: sp.Expr) -> sp.Expr:
    if value.has(sp.zoo, sp.nan):
        raise ZeroDivisionError
    return to_sympy(EVERYTHING.adjoin((exact := from_sympy(value)).variables).reduce(exact))


def condition_at(condition: sp.Basic, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Basic:
    """Return a relation with these values put in, which is true or false if no name is left."""
    side = (condition.lhs - condition.rhs).xreplace(values)
    if side.is_number and not side.is_real:
        return sp.false
    side = _tidy(side)
    return condition.func(side, 0, evaluate=bool(side.is_number))
