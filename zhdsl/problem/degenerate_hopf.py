"""A Hopf point whose first Lyapunov coefficient is 0, judged by the first quantity that is not.

If that is L_k and the pair crosses with a speed, then r' = r (speed (p - p0) (1 + ...) + L_k r^(2k) + ...), since the
quantities in between vanish at p0. So one cycle is still born, with an amplitude of the order |p - p0|^(1/(2k)).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from zhdsl.algebra.arithmetic.conversion import relation_to_sympy, to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.averaging.model import Model
from zhdsl.cycles.stability import SADDLE
from zhdsl.equilibria.exact import HopfBranch
from zhdsl.equilibria.normal_form import verdict
from zhdsl.errors import ZhError
from zhdsl.foci.focus import WeakFocus
from zhdsl.foci.verdict import decide
from zhdsl.results.hopf import HopfPoint


def with_next_quantity(point: HopfPoint, branch: HopfBranch, sign: Callable[[Frac], int | None]) -> HopfPoint:
    """Return the point with the order of its weak focus, or marked as a centre, as far as either can be shown."""
    field, form = branch.field, branch.normal_form
    if branch.equations or EPS in field.others:
        return point
    critical = {sp.Symbol(field.parameter): to_sympy(branch.critical)}
    sides = tuple(side.xreplace(critical) for side in field.sides)
    model = Model("", field.variables, sides, equilibrium=tuple(map(to_sympy, branch.equilibrium)))
    try:
        found = decide(WeakFocus(model, branch.domain))
    except ZhError:
        return point
    if found.quantity is None:
        return replace(point, is_centre=found.proof is not None)
    point = replace(point, focus_order=found.order, focus_quantity=to_sympy(found.quantity))
    born = verdict(replace(form, lyapunov=found.quantity), sign)
    options = (born.side, born.stability)
    if not born.side or any(open_conditions for option in options for open_conditions in option.values()):
        return point
    assert form.speed is not None
    watched = [found.quantity, form.speed, *form.left[-2:], *map(Frac, branch.poles)]
    needed = [c for value in watched for c in branch.domain.simplified(Sign(value, "!="))]
    needed += found.focus.frame.stated_provisos
    provided = dict.fromkeys(relation_to_sympy(c) for c in needed if branch.domain.free(c.variables))
    return replace(point, side=min(born.side), stability=min(born.stability, default=SADDLE), provided=tuple(provided))
