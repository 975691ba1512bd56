"""Parameter values as the user would type them, confirmed by running the whole method again on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from zhdsl.algebra.arithmetic.auxiliary import Auxiliary, is_transcendental_number, plain_names
from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.polynomial import name_order
from zhdsl.algebra.solving.points import AlgebraicPoint, coordinate_to_sympy
from zhdsl.problem.at_values import zeros_at_values
from zhdsl.problem.query import Query


@dataclass(frozen=True)
class DirectCount:
    count: int
    undecided: int
    order: int
    is_degenerate: bool


def free_parameters(query: Query) -> list[str]:
    """Every parameter that a sample must fix."""
    problem = query.problem
    names = query.domain.parameters(problem.model.parameters(problem.highest) | query.variables())
    return [name for name in names if not isinstance(name, Auxiliary)]


def as_values(query: Query, point: AlgebraicPoint, free: Sequence[str] | None = None) -> dict[str, sp.Expr]:
    solved = query.domain.solved
    names = plain_names(query.domain.bound.union(free_parameters(query) if free is None else free))
    inexact = {name for name in names & solved.keys() if any(map(is_transcendental_number, solved[name].variables))}
    values = {name: coordinate_to_sympy(point, name) for name in names - inexact}
    values |= {name: to_sympy(solved[name], values) for name in inexact} | dict(query.values)
    return {name: values[name] for name in sorted(values, key=name_order)}


def count_directly(query: Query, values: dict[str, sp.Expr]) -> DirectCount:
    """From the original system with these values put in, sharing no formula with a classification."""
    fixed = query.at(values)

    def compute() -> DirectCount:
        zeros = zeros_at_values(fixed)
        assert zeros is not None, "a sample fixes every parameter"
        return DirectCount(len(zeros.cycles), zeros.left_out, zeros.analysis.deciding_order, bool(zeros.silences))

    return query.workspace.remember(("direct count", fixed), compute)
