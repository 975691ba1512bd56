"""What happens at an equilibrium with the eigenvalues +-i omega, as the parameter p passes its critical value p0.

On the centre manifold the amplitude r of one variable obeys r' = speed (p - p0) r + l r^3 + ... If neither coefficient
vanishes, and no other eigenvalue is on the imaginary axis, one cycle has r^2 = -speed (p - p0) / l to leading order
(Kuznetsov, Elements of Applied Bifurcation Theory, sections 3.5 and 5.4). The same steps serve exact values and balls.

>>> from flint import arb
>>> from zhdsl.algebra.arithmetic.balls import ball_sign
>>> x, y, a = sp.symbols("x y a")
>>> field = Field(("x", "y"), (a * x - y - x**3, x), "a")
>>> form = normal_form(field, lambda e: arb(int(e.subs({x: 0, y: 0, a: 0}))), arb(1), lambda ball: ball.contains(0))
>>> float(form.speed), float(form.lyapunov), verdict(form, ball_sign).type
(0.5, -0.375, {'supercritical': []})
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp

from zhdsl.algebra.arithmetic import matrices
from zhdsl.algebra.arithmetic.hurwitz import hurwitz_minors, mirrored
from zhdsl.cycles.lyapunov import Derivatives, HopfPoint, Real, frequency_squared
from zhdsl.cycles.stability import REPELLING, STABLE
from zhdsl.equilibria.field import Field
from zhdsl.results.hopf import ABOVE, BELOW, SUBCRITICAL, SUPERCRITICAL, Degeneracy

Evaluate = Callable[[sp.Expr], Real]
"""This gives the value of an expression at the point."""
Options = Mapping[str, list[Real]]
"""Each option holds where all of its values are positive."""


@dataclass(frozen=True)
class NormalForm:
    square: Real
    """This is the square of the frequency omega."""
    left: Sequence[Real] = ()
    right: Sequence[Real] = ()
    """The other eigenvalues are all left of the imaginary axis, or all right of it, where these are all positive."""
    second_square: Real | None = None
    """If two other eigenvalues sum to zero, their product is this, and they are imaginary if it is positive."""
    obstacle: Degeneracy | None = None
    """This says why the coefficients below are missing, if they are."""
    speed: Real | None = None
    lyapunov: Real | None = None
    index: int = 0
    """The amplitude r is that of the variable with this index."""
    shares: Sequence[Real] = ()
    """These are the squared amplitudes of all variables, divided by r^2."""

    def mapped(self, function: Callable[[Real], Real]) -> NormalForm:
        """Return the normal form with `function` applied to each of its values."""
        single = {name: getattr(self, name) for name in ("square", "second_square", "speed", "lyapunov")}
        changes = {name: function(value) for name, value in single.items() if value is not None}
        changes |= {name: list(map(function, getattr(self, name))) for name in ("left", "right", "shares")}
        return replace(self, **changes)


def partials_at(field: Field, order: int, evaluate: Evaluate, by_parameter: bool = False) -> Derivatives:
    """Return the values of the derivatives of this order: by the variables alone, or also those by the parameter."""
    last = len(field.variables)
    return [
        {key: evaluate(expression) for key, expression in component.items() if by_parameter or last not in key}
        for component in field.derivatives(order)
    ]


def jacobian_at(partials: Derivatives, zero: Real, by: Sequence[int] = ()) -> list[list[Real]]:
    """Return the Jacobian matrix, or its derivative `by` one more unknown, from the partials of that order."""
    return [[row.get(tuple(sorted((j, *by))), zero) for j in range(len(partials))] for row in partials]


def normal_form(field: Field, evaluate: Evaluate, square: Real, may_vanish: Callable[[Real], bool]) -> NormalForm:
    """Return the normal form at a point at which +-i sqrt(square) are eigenvalues."""
    size, zero = len(field.variables), square * 0
    first = partials_at(field, 1, evaluate, by_parameter=True)
    point = HopfPoint(jacobian_at(first, zero), square)
    # 1. Locate the other eigenvalues.
    form = NormalForm(square)
    if size > 2:
        left, right = hurwitz_minors(point.others), hurwitz_minors(mirrored(point.others))
        form = replace(form, left=left, right=right)
        if may_vanish(point.others[-1]):
            return replace(form, obstacle=Degeneracy.ZERO_EIGENVALUE)
        if may_vanish(point.resonance(1)) or may_vanish(point.resonance(2)):
            return replace(form, obstacle=Degeneracy.DOUBLE_HOPF)
        if size > 3 and may_vanish(left[-2]):
            if size > 4 and may_vanish(left[-3]):
                return replace(form, obstacle=Degeneracy.OTHER_PAIRS)
            form = replace(form, second_square=frequency_squared(point.others))
    # 2. The matrix changes with the parameter directly, and also because the equilibrium moves.
    second = partials_at(field, 2, evaluate, by_parameter=True)
    velocity = [*point.response([row.get((size,), zero) for row in first]), zero + 1]
    rates = [point.rates(jacobian_at(second, zero, [index])) for index in range(size + 1)]
    form = replace(form, speed=point.speed(matrices.apply(matrices.transpose(rates), velocity)))
    # 3. The amplitude is measured in the first variable that takes part in the oscillation.
    index = next((i for i, part in enumerate(point.participations()) if not may_vanish(part)), 0)
    lyapunov, _ = point.lyapunov(partials_at(field, 2, evaluate), partials_at(field, 3, evaluate), index)
    return replace(form, lyapunov=lyapunov, index=index, shares=point.shares(index))


@dataclass(frozen=True)
class Verdict:
    """Each property lists the options that may hold, each with those of its conditions that are still open."""

    degeneracy: Degeneracy | None = None
    type: Options = field(default_factory=dict)
    side: Options = field(default_factory=dict)
    stability: Options = field(default_factory=dict)
    """A cycle that is neither stable nor repelling is a saddle."""


def verdict(form: NormalForm, sign: Callable[[Real], int | None]) -> Verdict:
    """Return what the signs say. `sign` gives None for a value whose sign varies or is not known."""
    if form.obstacle:
        return Verdict(form.obstacle)
    if form.second_square is not None and (second := sign(form.second_square)) != -1:
        return Verdict(Degeneracy.DOUBLE_HOPF if second else Degeneracy.OTHER_PAIRS)
    lyapunov, speed = form.lyapunov, form.speed
    assert lyapunov is not None and speed is not None
    if sign(lyapunov) == 0:
        # The next Lyapunov quantity that does not vanish would decide here.
        return Verdict(Degeneracy.LYAPUNOV_ZERO)

    def possible(options: Options) -> Options:
        signs = {name: [sign(value) for value in values] for name, values in options.items()}
        return {
            name: [value for value, known in zip(options[name], signs[name], strict=True) if known is None]
            for name in options
            if all(known in (1, None) for known in signs[name])
        }

    kinds = possible({SUPERCRITICAL: [-lyapunov], SUBCRITICAL: [lyapunov]})
    stability = possible({STABLE: [-lyapunov, *form.left], REPELLING: [lyapunov, *form.right]})
    if sign(speed) == 0:
        return Verdict(Degeneracy.TANGENTIAL, kinds, {}, stability)
    return Verdict(None, kinds, possible({ABOVE: [-lyapunov * speed], BELOW: [lyapunov * speed]}), stability)
