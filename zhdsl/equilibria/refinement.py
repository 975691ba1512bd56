"""The true point near one that was typed in decimals, as another program printed it.

Averaging needs the equilibrium and the critical values exactly. So their equations are solved exactly, and the solution
that agrees with the typed digits is taken.

>>> x, y = sp.symbols("x y")
>>> refined(("x", "y"), (y, 2 - x**2), {"x": sp.Rational("1.41421"), "y": sp.S.Zero})
{'x': sqrt(2), 'y': 0}
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import sympy as sp

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.auxiliary import auxiliaries, symbols_inside
from zhdsl.algebra.arithmetic.conversion import from_sympy, to_sympy
from zhdsl.algebra.arithmetic.effort import TooLarge
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.hurwitz import hurwitz_minors
from zhdsl.algebra.arithmetic.polynomial import variables_of
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.classification.domain import EVERYTHING
from zhdsl.algebra.classification.real_forms import NoClosedForm, real_forms
from zhdsl.algebra.solving.decomposition import decompose
from zhdsl.equilibria.enclosed import accurate_ball
from zhdsl.equilibria.exact import MOST_BITS, MOST_DEGREE, SQUARE, pair_equations
from zhdsl.equilibria.field import substituted
from zhdsl.errors import ZhError

Values = Mapping[str, sp.Expr]

# A number with fewer significant digits, such as 0.25, was most likely meant as it stands.
_LEAST_DIGITS = 3
# Continuation programs print more digits than they have. Their default tolerances give at least this relative accuracy.
_ACCURACY = sp.Rational(1, 10**4)
# Where the field is periodic, an equilibrium is sought among the multiples of pi over this.
_PARTS_OF_PI = 12


def _last_place(value: sp.Expr) -> sp.Rational | None:
    """Return the unit of the last digit, if the value looks like a rounded decimal."""
    if not value.is_Rational or value.is_Integer:
        return None
    places = max(sp.multiplicity(2, value.q), sp.multiplicity(5, value.q))
    digits = abs(value) * 10**places
    return sp.Rational(1, 10**places) if digits.is_Integer and digits >= 10 ** (_LEAST_DIGITS - 1) else None


def is_rounded(value: sp.Expr) -> bool:
    return _last_place(value) is not None


def refined(variables: Sequence[str], sides: Sequence[sp.Expr], typed: Values) -> dict[str, sp.Expr] | None:
    """Return the exact point that the typed one stands for, or None if it is exact already or none is near.

    `typed` has each variable, and the parameters that are meant to be at their critical values.
    """
    parameters = [name for name in typed if name not in variables]
    with suppress(TooLarge, NoClosedForm, ZeroDivisionError, ZhError):
        linear = sp.Matrix(sides).jacobian([sp.Symbol(name) for name in variables]).tolist()
        is_off = any(_is_nonzero_number(_at(side, typed)) for side in sides)
        if not is_off:
            # A true equilibrium is left alone unless it certainly has no imaginary pair.
            if not parameters or len(variables) < 2:
                return None
            characteristic = matrices.characteristic(matrices.mapped(lambda entry: _at(entry, typed), linear))
            if not _is_nonzero_number(hurwitz_minors(characteristic)[-2]):
                return None
        coordinates = [name for name in variables if typed[name].is_number]
        choices = [tuple(parameters), *((name,) for name in parameters), *([()] if is_off else [])]
        for critical in dict.fromkeys(choices):
            unknowns = [*coordinates, *critical]
            kept = {name: value for name, value in typed.items() if name not in unknowns}
            for point in _solutions(sides, linear, kept, unknowns, len(critical)):
                if all(_agrees(point[name], name, typed) for name in unknowns):
                    return {name: point.get(name, value) for name, value in typed.items()}
        return _in_multiples_of_pi(sides, typed) if is_off else None
    return None


def _at(expression: sp.Expr, values: Values) -> Frac:
    return from_sympy(substituted(expression, values))


def _is_nonzero_number(value: Frac) -> bool:
    number = to_sympy(value)
    return bool(value) and bool(number.is_number) and not accurate_ball(number).contains(0)


def _agrees(value: sp.Expr, name: str, typed: Values) -> bool:
    # A coordinate that should be 0 is often printed as a rounding error of the others.
    size = max(abs(typed[name]), max(abs(entry) for entry in typed.values() if entry.is_number) / 100)
    tolerance = max(_last_place(typed[name]) or 0, _ACCURACY * size)
    return bool(value.is_number) and abs(float(accurate_ball(value - typed[name]))) <= tolerance


def _solutions(
    sides: Sequence[sp.Expr], linear: list[list[sp.Expr]], kept: Values, unknowns: Sequence[str], critical: int
) -> Iterator[dict[str, sp.Expr]]:
    """Yield the isolated equilibria. One critical parameter asks for an imaginary pair, and each further for a zero."""
    equations, conditions = [_at(side, kept) for side in sides], []
    if critical:
        characteristic = matrices.characteristic(matrices.mapped(lambda entry: _at(entry, kept), linear))
        equations += [*pair_equations(characteristic, Frac.variable(SQUARE)), *characteristic[::-1][: critical - 1]]
        unknowns, conditions = [SQUARE, *unknowns], [Sign(Frac.variable(SQUARE), ">")]
    names = variables_of(equations)
    radicals = sorted(name for name in auxiliaries(names) if not symbols_inside([name]).isdisjoint(unknowns))
    if any(name.relation is None for name in radicals):
        return
    equations += [Frac(name.relation) for name in radicals if name.relation]
    conditions += [condition for name in radicals for condition in name.conditions]
    unknowns = [*radicals, *unknowns]
    domain = EVERYTHING.adjoin(names.difference(radicals))
    tops, poles = [domain.reduce(value).num for value in equations], [value.den for value in equations]
    for branch in decompose(tops, unknowns, domain.triangular, poles, (), MOST_BITS, MOST_DEGREE).branches:
        for values, real, _ in real_forms(branch, unknowns, domain) if branch.bound.issuperset(unknowns) else ():
            if real.restricted(Sign(c.value.substitute(values), c.operator) for c in conditions):
                yield {name: to_sympy(value) for name, value in values.items()}


def _in_multiples_of_pi(sides: Sequence[sp.Expr], typed: Values) -> dict[str, sp.Expr] | None:
    point = dict(typed)
    for name in (name for name in typed if is_rounded(typed[name])):
        multiple = sp.pi * sp.Rational(round(float(typed[name] * _PARTS_OF_PI / sp.pi)), _PARTS_OF_PI)
        if _agrees(multiple, name, typed):
            point[name] = multiple
    return None if any(_at(side, point) for side in sides) else point
