"""The phases at which a forcing such as sign(sin(t)) jumps, and its smooth pieces between them.

>>> _zeros(2 * sp.cos(ANGLE) - 1)
[pi/3, 5*pi/3]
"""

from dataclasses import dataclass
from itertools import pairwise

import sympy as sp
from flint import arb

from zhdsl.algebra.arithmetic import series
from zhdsl.algebra.arithmetic.balls import BITS, ball_sign
from zhdsl.algebra.arithmetic.constants import enclose
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.trigonometry import ANGLE
from zhdsl.algebra.notation import text
from zhdsl.averaging.forced.forcing import Forcing, as_polynomials, waves_in
from zhdsl.averaging.model import TIME, Model
from zhdsl.averaging.setup.expansion import Expander
from zhdsl.averaging.switching import INSIDE, is_met, smooth_piece, switching_functions
from zhdsl.errors import ZhError
from zhdsl.runtime import limits


@dataclass(frozen=True)
class Stretch:
    start: sp.Expr
    end: sp.Expr
    sides: tuple[sp.Expr, ...]
    """Polynomial in the symbols for cos(theta) and sin(theta)."""


def _ball(constant: sp.Expr) -> arb:
    return enclose(constant, 4 * BITS)


def _arccosine(value: sp.Expr) -> sp.Expr:
    known = sp.acos(value)
    return sp.pi / 2 - sp.atan(value / sp.sqrt(1 - value**2)) if known.has(sp.acos) else known


def _zeros(function: sp.Expr) -> list[sp.Expr] | None:
    """Return the zeros within one turn, or None if they have no closed form.

    They have one if the function is a polynomial in one wave, or is linear in the sine and the cosine of one argument.
    """
    (argument, *others), cos, sin = {wave.args[0] for wave in waves_in(function)}, sp.Dummy(), sp.Dummy()
    poly = function.xreplace({sp.cos(argument): cos, sp.sin(argument): sin}).as_poly(cos, sin)
    if others or poly is None:
        return None
    if poly.total_degree() == 1:
        a, b, c = map(poly.coeff_monomial, (cos, sin, 1))
        centre, heights = sp.atan2(b, a), [-c / sp.sqrt(sp.expand(a**2 + b**2))]
    elif len(poly.free_symbols) == 1 and poly.domain in (sp.ZZ, sp.QQ):
        centre, heights = sp.pi / 2 if poly.degree(sin) else sp.S.Zero, sp.real_roots(poly.exclude())
    else:
        return None
    multiple, offset = argument.diff(ANGLE), argument.subs(ANGLE, 0)
    phases = [centre + side * _arccosine(h) - offset for h in heights if h**2 < 1 for side in (1, -1)]
    zeros = [(phase + 2 * sp.pi * turn) / multiple for phase in phases for turn in range(abs(multiple))]
    return [sp.expand(zero - 2 * sp.pi * sp.floor(zero / (2 * sp.pi))) for zero in zeros]


def _fixed_sign(function: sp.Expr, model: Model, expander: Expander) -> int | None:
    """Return the sign of a function that holds no time, if it has one sign for all small eps > 0."""
    if function.has(*map(sp.Symbol, model.variables)):
        return None
    (value,) = expander.expand([function], {}, limits.ORDER)
    head = series.coefficient(value, value.num.valuation(EPS)) if value else value
    sign = expander.domain.sign(head)
    return sign if not sign or expander.require(head, "!=") else None


def stretches(forcing: Forcing, end: sp.Expr, model: Model, expander: Expander) -> list[Stretch]:
    """Return the smooth stretches from theta = 0 to `end`.

    After the field's sides, the forcing has the conditions of the model's zones.
    """
    solved = {sp.Symbol(name): to_sympy(value) for name, value in expander.domain.solved.items()}
    cuts, fixed, moving = {sp.S.Zero, end}, {}, {}
    for function in switching_functions(forcing.sides):
        known, shown = function.xreplace(solved), text(function.xreplace({ANGLE: forcing.rate * TIME}))
        if not known.has(ANGLE) and (sign := _fixed_sign(known, model, expander)) is not None:
            fixed[function] = sign
        elif free := sorted(map(str, known.free_symbols - {ANGLE})):
            in_state = not set(free).isdisjoint(model.variables)
            raise ZhError(
                f"a forced system may switch only at fixed times, and this one switches where {shown} = 0",
                "a switch by the variables is outside the method" if in_state else f"give {free[0]} a value",
            )
        elif (zeros := _zeros(known)) is None:
            raise ZhError(f"the times at which {shown} changes its sign have no closed form", "switch by one sine")
        else:
            moving[function] = known
            cuts.update(zero for zero in zeros if _ball(end - zero) > 0)
    if len(cuts) > limits.ZONES + 1:
        raise ZhError(f"this forcing is past the limit of {limits.ZONES} switches in a period", "use a shorter period")
    found, size = [], len(model.variables)
    for start, stop in pairwise(sorted(cuts, key=lambda cut: _ball(cut).mid())):
        inside = {ANGLE: start + (stop - start) * INSIDE}
        signs = {function: ball_sign(_ball(known.xreplace(inside))) or 0 for function, known in moving.items()}
        if not all(signs.values()):
            raise ZhError("undecided, because two switching times cannot be told apart", "write them alike")
        signs |= fixed
        place = f"from t = {text(start / forcing.rate)} to {text(stop / forcing.rate)}"
        model.check_zones([is_met(condition, signs) for condition in forcing.sides[size:]], place)
        found.append(Stretch(start, stop, tuple(as_polynomials(smooth_piece(s, signs)) for s in forcing.sides[:size])))
    return found
