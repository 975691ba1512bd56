"""Parameter values as the user would type them, confirmed by running the whole method again on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import Auxiliary, plain_names
from zhdsl.algebra.arithmetic.polynomial import name_order, variables_of
from zhdsl.algebra.arithmetic.signs import Sign
from zhdsl.algebra.solving.points import AlgebraicPoint
from zhdsl.algebra.solving.true_values import linear_definitions, true_values
from zhdsl.averaging.assumptions import Assumption
from zhdsl.errors import ZhError
from zhdsl.problem.at_values import zeros_at_values
from zhdsl.problem.query import Query


@dataclass(frozen=True)
class DirectCount:
    count: int
    undecided: int
    order: int
    is_degenerate: bool


def free_parameters(query: Query) -> list[str]:
    """Return every parameter that a sample must fix."""
    problem = query.problem
    names = query.domain.parameters(problem.model.parameters(problem.highest) | query.variables())
    return [name for name in names if not isinstance(name, Auxiliary)]


def as_values(query: Query, point: AlgebraicPoint, free: Sequence[str] | None = None) -> dict[str, sp.Expr]:
    domain = query.domain
    names = plain_names(domain.bound.union(free_parameters(query) if free is None else free))
    definitions = [*domain.triangular.levels, *linear_definitions(domain.solved)]
    definitions = [(name, relation) for name, relation in definitions if name in point.names]
    values = true_values(point.restricted(names | variables_of(relation for _, relation in definitions)), definitions)
    if values is None:
        raise ZhError(
            "undecided, because no exact values that meet the assumptions can be written down",
            "an assumed equation of high degree holds a constant such as pi; solve it for another parameter",
        )
    values |= dict(query.values)
    return {name: values[name] for name in sorted(values, key=name_order)}


def is_allowed(query: Query, values: dict[str, sp.Expr], also: Sequence[Sign] = ()) -> bool:
    """Return whether the values are certain to meet the assumptions, and the conditions `also`.

    A search does not ensure this, since it treats a function such as sin(a) as a parameter of its own.
    """
    problem = query.problem.assuming(Assumption(sp.true, tuple(also))) if also else query.problem
    try:
        return bool(query.workspace.domains(problem, query.at(values).values))
    except ZhError:
        return False


def count_directly(query: Query, values: dict[str, sp.Expr]) -> DirectCount:
    """Count in the original system with these values put in, which shares no formula with a classification."""
    fixed = query.at(values)

    def compute() -> DirectCount:
        zeros = zeros_at_values(fixed)
        assert zeros is not None, "a sample fixes every parameter"
        return DirectCount(len(zeros.cycles), zeros.left_out, zeros.analysis.deciding_order, bool(zeros.degeneracies))

    return query.workspace.remember(("direct count", fixed), compute)
