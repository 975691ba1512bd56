"""The Hopf points of any smooth field whose other parameters have values, each proved to lie in a small box.

Floats propose the points. Newton's method then refines each on the equations of `exact.py`, and Krawczyk's test proves
that the box around it holds exactly one solution. The normal form is enclosed on that box.

>>> from zhdsl.algebra.classification.domain import EVERYTHING
>>> x, y, a = sp.symbols("x y a")
>>> field = Field(("x", "y"), (y, -x + (sp.exp(a) - 2) * y - y**3), "a")
>>> (point,) = enclosed_hopf_points(Setting.of(field, EVERYTHING), {}).points
>>> point.critical.str(20, radius=False), point.normal_form.lyapunov < 0
('0.69314718055994530942', True)
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import sympy as sp
from flint import arb, arb_mat, ctx

from zhdsl.algebra.arithmetic.auxiliary import plain_names, symbols_inside
from zhdsl.algebra.arithmetic.balls import ball_sign
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.conversion import poly_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.krawczyk import approximate_inverse, krawczyk
from zhdsl.algebra.arithmetic.signs import All, Formula, Sign, clauses, holds
from zhdsl.cycles.lyapunov import HopfPoint
from zhdsl.equilibria.exact import pair_equations
from zhdsl.equilibria.field import Field
from zhdsl.equilibria.normal_form import Evaluate, NormalForm, jacobian_at, normal_form, partials_at
from zhdsl.equilibria.setting import Setting
from zhdsl.runtime import progress

# The box has 180 right bits of these, and the rest absorb the rounding errors of a badly scaled model.
BITS, _BOX_BITS = 320, 180
# From the 20 or more bits that floats give, five steps reach the working precision if the solution is simple.
_NEWTON_STEPS = 8
# Each failed proof gets a remark, and a periodic field would repeat the same one without end.
_MOST_UNPROVED = 4


@dataclass(frozen=True)
class EnclosedPoint:
    field: Field
    equilibrium: tuple[arb, ...]
    critical: arb
    square: arb
    """This is the square of the frequency."""

    @cached_property
    def normal_form(self) -> NormalForm:
        with ctx.workprec(BITS):
            evaluate = _evaluator(self.field, [*self.equilibrium, self.critical])
            return normal_form(self.field, evaluate, self.square, lambda ball: not ball_sign(ball))


@dataclass
class EnclosedPoints:
    points: list[EnclosedPoint] = field(default_factory=list)
    unproved: list[list[float]] = field(default_factory=list)
    """At these values of the variables and the parameter a pair seems to be imaginary, but the proof fails."""
    curves: int = 0
    """This many curves of equilibria were followed."""
    has_lasting_pair: bool = False


def enclosed_hopf_points(setting: Setting, hints: Mapping[str, float]) -> EnclosedPoints:
    """Return the Hopf points that a numerical search finds. `hints` are values of some unknowns to start from."""
    # NumPy is loaded only for this route.
    from zhdsl.equilibria.following import Follower

    system, wanted = setting.field, All((*setting.conditions, setting.where))
    follower = Follower(system, _limits(setting))
    guesses = follower.search(hints, lambda place: _holds(wanted, system, [arb(float(x)) for x in place]))
    found = EnclosedPoints(curves=len(follower.curves), has_lasting_pair=follower.has_lasting_pair)
    for guess in guesses:
        progress.report("proving a Hopf point")
        if box := _proved(system, guess):
            *equilibrium, critical, square = box
            is_known = any(all(map(arb.overlaps, box, (*p.equilibrium, p.critical, p.square))) for p in found.points)
            if not is_known and _holds(wanted, system, box):
                found.points.append(EnclosedPoint(system, tuple(equilibrium), critical, square))
        elif not found.has_lasting_pair and _holds(wanted, system, list(map(arb, guess))):
            is_near = partial(math.isclose, rel_tol=1e-2, abs_tol=1e-3)
            is_known = any(all(map(is_near, guess, other)) for other in found.unproved)
            if not is_known and len(found.unproved) < _MOST_UNPROVED:
                found.unproved.append(guess[:-1])
    return found


def accurate_ball(number: sp.Expr) -> arb:
    """Return a ball with all working bits right. The terms of a polynomial in a root may cancel to many digits."""
    for factor in (2, 8, 32, 128):
        if (ball := enclose(number, factor * BITS)).rel_accuracy_bits() >= BITS or ball.is_zero():
            break
    return ball


def _limits(setting: Setting) -> tuple[float, float]:
    """Return the bounds that the linear conditions put on the parameter. The others are checked at each point."""
    name, low, high = setting.field.parameter, -math.inf, math.inf
    selections = list(clauses(setting.where))
    for condition in (*setting.conditions, *(selections[0] if len(selections) == 1 else ())):
        poly, sides = condition.value.num, condition.allowed - {0}
        is_linear = plain_names(poly.variables) == {name} and poly.degree(name) == 1
        if is_linear and len(sides) == 1 and condition.value.den.is_constant and not symbols_inside(poly.variables):
            constant, slope = (float(enclose(to_sympy(Frac(poly.coefficient(name, k))), BITS)) for k in (0, 1))
            if slope * min(sides) > 0:
                low = max(low, -constant / slope)
            else:
                high = min(high, -constant / slope)
    return low, high


def _evaluator(system: Field, balls: Sequence[arb]) -> Evaluate:
    values = {sp.Symbol(name): ball for name, ball in zip(system.unknowns, balls, strict=False)}
    return lambda expression: enclose(expression, BITS, values)


def _holds(formula: Formula | Sign, system: Field, balls: Sequence[arb]) -> bool:
    """A value that the box cannot tell from 0 counts as 0, so that `where x > 0` leaves out an equilibrium at 0."""
    evaluate = _evaluator(system, balls)
    return holds(formula, lambda poly: ball_sign(evaluate(poly_to_sympy(poly))) or 0)


def _linearised(system: Field, balls: Sequence[arb]) -> tuple[list[arb], arb_mat]:
    """Return the equations of a Hopf point and their Jacobian, in the variables, the parameter and omega^2."""
    evaluate, square, zero = _evaluator(system, balls), balls[-1], arb(0)
    first, second = (partials_at(system, order, evaluate, by_parameter=True) for order in (1, 2))
    point = HopfPoint(jacobian_at(first, zero), square)
    indices = range(len(system.unknowns))
    columns = [pair_equations(point.rates(jacobian_at(second, zero, [j])), square) for j in indices]
    # The coefficient that stands 2k places before the end of its parity is multiplied by (-square)^k.
    size = len(point.characteristic)
    by_square = [zero, zero]
    for i, coefficient in enumerate(point.characteristic[:-2]):
        power = (size - 1 - i) // 2
        by_square[i % 2] -= coefficient * power * (-square) ** (power - 1)
    rows = [[*(row.get((j,), zero) for j in indices), zero] for row in first]
    rows += [[*(column[i] for column in columns), by_square[i]] for i in (0, 1)]
    return [*map(evaluate, system.sides), *pair_equations(point.characteristic, square)], arb_mat(rows)


def _proved(system: Field, guess: Sequence[float]) -> list[arb] | None:
    """Return a box that holds exactly one solution near the guess, with omega^2 > 0, or None if the proof fails."""
    with ctx.workprec(BITS):
        centre = [arb(value) for value in guess]
        for _ in range(_NEWTON_STEPS):
            values, slope = _linearised(system, centre)
            if not all(entry.is_finite() for entry in (*values, *slope.entries())):
                return None
            try:
                step = (approximate_inverse(slope) * arb_mat([[value] for value in values])).entries()
            except ZeroDivisionError:
                return None
            centre = [(old - change).mid() for old, change in zip(centre, step, strict=True)]
        offsets = [arb(0, (1 + abs(value)) * arb(2) ** -_BOX_BITS) for value in centre]
        box = [value + offset for value, offset in zip(centre, offsets, strict=True)]
        slope = _linearised(system, box)[1]
        is_smooth = all(entry.is_finite() for entry in slope.entries())
        return box if is_smooth and box[-1] > 0 and krawczyk(offsets, _linearised(system, centre)[0], slope) else None
