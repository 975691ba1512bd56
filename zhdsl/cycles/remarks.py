"""What an answer says of the way in which it was reached."""

from __future__ import annotations

import sympy as sp

from ..algebra.fraction import Frac
from ..algebra.kernels import to_sympy
from ..algebra.notation import in_words, text
from ..algebra.series import EPS
from ..averaging.model import RADIUS, SQUARE
from ..family import Family
from .analysis import Analysis
from .reduction import Manifold, equations_of

IN_RADIUS = {SQUARE: sp.Symbol(RADIUS) ** 2}


def describe(manifold: Manifold) -> str:
    equations = (to_sympy(Frac(p.primitive()), IN_RADIUS) for p in equations_of(manifold.branch, manifold.unknowns))
    return f"the {manifold.shape} {', '.join(f'{text(e)} = 0' for e in equations)}"


def method_remarks(analysis: Analysis) -> list[str]:
    frame, model, order = analysis.averaging.frame, analysis.averaging.model, analysis.order
    remarks = []
    if not isinstance(model.equations, Family):
        symbols = sp.symbols([*model.variables, EPS])
        if not all(side.is_polynomial(*symbols) for side in model.field()):
            remarks.append("The field is not polynomial; its exact Taylor expansion at the equilibrium was used.")
    if count := len(frame.hyperbolic):
        directions = (
            "1 hyperbolic direction, which takes" if count == 1 else f"{count} hyperbolic directions, which take"
        )
        remarks.append(f"A centre-manifold reduction removed {directions} part in the stability verdict.")
    if set(model.scale) - {1} and set(model.scale) != {0}:
        sizes = in_words(text(sp.Symbol(EPS) ** power) for power in model.scale)
        remarks.append(f"The coordinates were scaled by {sizes}.")
    reduced = [manifold for manifold in analysis.manifolds if manifold.layers] if analysis.highest > order else []
    for manifold in reduced:
        remarks.append(
            f"f[{order}] vanishes on {describe(manifold)}; Lyapunov-Schmidt reduction "
            f"finds the cycles on it at order {manifold.layers[0].order}."
        )
    if order < analysis.highest and not reduced:
        remarks.append(
            f"f[{order}] decides, below the declared order {analysis.highest}; to go on, `assume f[{order}] = 0`."
        )
    return remarks
