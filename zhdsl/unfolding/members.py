"""Single members of a family of limits, for when the whole family is too large to average."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from random import Random

import sympy as sp

from zhdsl.algebra.arithmetic.balls import BITS
from zhdsl.algebra.arithmetic.conversion import from_sympy, real_root_to_sympy
from zhdsl.algebra.arithmetic.number_fields import real_roots
from zhdsl.algebra.notation import text
from zhdsl.unfolding.bare import BareSystem
from zhdsl.unfolding.limits import Limit, condition_at

# Averaging in a number field of higher degree takes too long.
MOST_DEGREE = 4
# Parameters are mostly positive in the sciences, so negative values come only after this many trials.
_POSITIVE_TRIALS, _TRIALS = 30, 50
# The simplest of so many members is taken, unless a rational one comes first.
_COMPARED = 6


def explicit(limit: Limit) -> Iterator[Limit]:
    """Yield the limits that come from solving each equation in one name, with the greatest root first."""
    for condition in limit.conditions:
        if isinstance(condition, sp.Eq) and len(condition.free_symbols) == 1:
            (name,) = condition.free_symbols
            poly = from_sympy(condition.lhs - condition.rhs).num
            if poly.variables == {name.name}:
                rest = replace(limit, conditions=tuple(other for other in limit.conditions if other is not condition))
                for factor in (f.univariate() for f in poly.factors() if f.total_degree <= MOST_DEGREE):
                    for index in reversed(range(len(real_roots(factor, BITS)))):
                        if member := rest.at({name: real_root_to_sympy(factor, index)}):
                            yield from explicit(member)
                return
    yield limit


def trial_values(system: BareSystem, names: Sequence[sp.Symbol]) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    """Yield values for these names that break no assumption: the system's defaults first, and then simple numbers."""
    defaults = {sp.Symbol(name): value for name, value in system.problem.model.defaults}
    random, seen = Random(0), []
    for trial in range(_TRIALS):
        values = {}
        for name in names:
            step = trial % _POSITIVE_TRIALS
            size = sp.Rational(random.randint(1, 1 + (step + 1) // 2), random.choice([1, 1, 2, 4]) if step > 4 else 1)
            values[name] = size * (random.choice([1, -1]) if trial >= _POSITIVE_TRIALS else 1)
        if not trial:
            values |= {name: defaults[name] for name in names if name in defaults}
        if values not in seen and all(condition_at(c, values) is not sp.false for c in system.assumed):
            seen.append(values)
            yield values


def is_allowed(system: BareSystem, limit: Limit) -> bool:
    """Return False if the limit plainly lies outside what the user assumes. It may lie on the edge."""
    values = {**limit.pinned, **limit.values}
    closed = (c.func(c.lhs, c.rhs, evaluate=False) for c in system.assumed if not isinstance(c, sp.Ne))
    weak = {sp.Gt: sp.Ge, sp.Lt: sp.Le}
    return all(
        condition_at(weak.get(c.func, c.func)(c.lhs, c.rhs, evaluate=False), values) is not sp.false for c in closed
    )


def with_pins(system: BareSystem, limit: Limit, values: Mapping[sp.Symbol, sp.Expr]) -> Limit:
    """Return the limit, with a record of the values that the user's own parameters were given."""
    return replace(
        limit, pinned={**limit.pinned, **{name: values[name] for name in system.parameters if name in values}}
    )


def simplest_member(system: BareSystem, limit: Limit, free: Sequence[sp.Symbol]) -> Limit | None:
    """Return the limit at simple values of the `free` names, or None if no trial meets its conditions."""

    def members() -> Iterator[Limit]:
        for values in trial_values(system, free):
            for member in explicit(found) if (found := limit.at(values)) else ():
                if is_allowed(system, pinned := with_pins(system, member, values)):
                    yield pinned

    def awkwardness(member: Limit) -> tuple[int, int, int]:
        numbers = [*member.values.values(), *member.pinned.values()]
        irrational = sum(not value.is_Rational for value in (*member.point, *numbers))
        return sum(not value.is_positive for value in numbers), irrational, len(text([*member.point, *numbers]))

    defaults = {sp.Symbol(name): value for name, value in system.problem.model.defaults}
    compared = []
    for member in islice(members(), _COMPARED):
        if awkwardness(member)[:2] == (0, 0) or (member.pinned and member.pinned.items() <= defaults.items()):
            return member
        compared.append(member)
    return min(compared, key=awkwardness, default=None)
