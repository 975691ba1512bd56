"""The BKK bound on the number of cycles."""

from __future__ import annotations

import sympy as sp

from zhdsl.problem.query import Query
from zhdsl.results import Bound


def border_of_bound(query: Query) -> tuple[sp.Expr, ...]:
    """The bound holds for all values at which the same equations decide."""
    found: list[sp.Expr] = []
    for branch in query.branches:
        if branch.analysis.highest > branch.analysis.order:
            found += branch.border(branch.analysis.higher_order_border())
    return tuple(dict.fromkeys(found))


def bound_cycles(query: Query) -> Bound:
    # Where the values leave a choice, the highest deciding order covers the others.
    highest = max(query.branches, key=lambda branch: branch.analysis.deciding_order)
    return Bound(bound=query.bound, border=border_of_bound(query), **highest.common())
