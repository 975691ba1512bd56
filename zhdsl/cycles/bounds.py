"""The BKK bound on the number of cycles."""

from __future__ import annotations

from functools import partial

import sympy as sp

from ..algebra.mixed_volume import mixed_volume
from ..results import Bound
from .analysis import Analysis
from .borders import stated_border
from .query import Query


def bkk_bound(analysis: Analysis) -> int:
    """Bernstein's bound, in rho. With the origin in each support it counts zeros with X_s = 0 (Li and Wang)."""
    origin = (0,) * len(analysis.unknowns)
    return sum(
        mixed_volume([[origin, *poly.split(layer.unknowns)] for poly in layer.equations[: len(origin)]])
        for layer in analysis.layers
    )


def bound_of(query: Query) -> int:
    analyses = (branch.analysis for branch in query.branches)
    return max(query.workspace.remember(("bound", analysis), partial(bkk_bound, analysis)) for analysis in analyses)


def border_of_bound(query: Query) -> tuple[sp.Expr, ...]:
    """The bound holds for all values at which the same equations decide."""
    found: list[sp.Expr] = []
    for branch in query.branches:
        if branch.analysis.highest > branch.analysis.order:
            found += stated_border(branch, branch.analysis.handover())
    return tuple(dict.fromkeys(found))


def bound_cycles(query: Query) -> Bound:
    # Where the values leave a choice, the highest deciding order covers the others.
    highest = max(query.branches, key=lambda branch: branch.analysis.deciding_order)
    return Bound(bound=bound_of(query), border=border_of_bound(query), **highest.common())
