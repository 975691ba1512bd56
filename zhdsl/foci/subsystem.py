"""A planar system with the same orbits as the flow on the centre manifold, where there is one in closed form.

Either two of the variables obey equations that hold no others, or the centre manifold is the graph of a polynomial.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

import sympy as sp

from zhdsl.algebra.arithmetic import matrices, series
from zhdsl.algebra.arithmetic.auxiliary import plain_names
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.averaging.model import Model
from zhdsl.averaging.setup.polar import HEIGHT, RADIUS
from zhdsl.averaging.setup.scaling import ScaledSystem
from zhdsl.errors import ZhError
from zhdsl.foci.focus import WeakFocus
from zhdsl.foci.symmetry import vanishes

# The Taylor polynomial of the centre manifold is tried through this degree, which the first quantity needs anyway.
_SURFACE_DEGREE = 3

Pair = tuple[int, ...]
Graph = dict[sp.Symbol, sp.Expr]


def planar_part(focus: WeakFocus) -> tuple[WeakFocus | None, tuple[sp.Basic, ...]]:
    """Return the planar system, if one is found, and the equations of the surface on which it lives, if any."""
    model, solved = focus.model, focus.domain.solved
    values = {sp.Symbol(name): to_sympy(solved[name]) for name in plain_names(solved)}
    field = [side.xreplace(values) for side in model.field()]
    for pair, graph in _candidates(focus, field):
        names, point = (tuple(row[i] for i in pair) for row in (model.variables, focus.frame.centre))
        planar = Model(model.name, names, tuple(field[i].xreplace(graph) for i in pair), equilibrium=point)
        # This fails if the two variables do not hold the rotation.
        with suppress(ZhError):
            return WeakFocus(planar, focus.domain), tuple(sp.Eq(*item, evaluate=False) for item in graph.items())
    return None, ()


def _candidates(focus: WeakFocus, field: list[sp.Expr]) -> Iterator[tuple[Pair, Graph]]:
    variables = list(map(sp.Symbol, focus.model.variables))
    pairs = list(combinations(range(len(variables)), 2))
    for pair in pairs:
        others = [variable for i, variable in enumerate(variables) if i not in pair]
        if not any(field[i].has(*others) for i in pair):
            yield pair, {}
    position = ScaledSystem(focus.model, focus.frame, _SURFACE_DEGREE - 1).position
    for pair in pairs:
        if graph := _graph(focus, position, pair):
            rates = (
                sum(h.diff(variables[i]) * field[i] for i in pair) - field[variables.index(z)] for z, h in graph.items()
            )
            if all(vanishes(rate.xreplace(graph), focus) for rate in rates):
                yield pair, graph
            return


def _graph(focus: WeakFocus, position: list[Frac], pair: Pair) -> Graph | None:
    """Return the other variables as polynomials in these two, if these are coordinates of the rotating plane."""
    names, reduce = focus.model.variables, focus.domain.reduce
    if any(position[i].num.degree(series.EPS) != 1 for i in pair):
        return None
    try:
        inverse = matrices.inverse([focus.frame.basis[i][:2] for i in pair], reduce)
    except ZeroDivisionError:
        return None
    offsets = [Frac.variable(names[i]) - series.coefficient(position[i], 0) for i in pair]
    values = dict(zip((RADIUS, HEIGHT), matrices.apply(inverse, offsets), strict=True)) | {series.EPS: Frac.of(1)}
    return {
        sp.Symbol(names[i]): to_sympy(reduce(p.substitute(values))) for i, p in enumerate(position) if i not in pair
    }
