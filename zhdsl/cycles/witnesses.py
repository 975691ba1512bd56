"""Parameter values as the user would type them, confirmed by running the whole method again on them."""

from __future__ import annotations

import sympy as sp

from ..algebra.kernels import KERNELS, coordinate_to_sympy, is_transcendental_number, to_sympy
from ..algebra.points import AlgebraicPoint
from ..algebra.polynomial import name_order
from ..results import Count
from .counting import count_at_values
from .query import Inquiry, Query


def free_parameters(inquiry: Inquiry) -> list[str]:
    """Every parameter that a sample must fix."""
    problem = inquiry.query.problem
    return inquiry.domain.parameters(problem.model.parameters(problem.highest) | inquiry.variables())


def as_values(inquiry: Inquiry, point: AlgebraicPoint) -> dict[str, sp.Expr]:
    solved = inquiry.domain.branch.solved
    names = inquiry.domain.branch.bound.union(free_parameters(inquiry)).difference(KERNELS)
    inexact = {name for name in names & solved.keys() if any(map(is_transcendental_number, solved[name].variables))}
    values = {name: coordinate_to_sympy(point, name) for name in names - inexact}
    values |= {name: to_sympy(solved[name], values) for name in inexact} | dict(inquiry.query.values)
    return {name: values[name] for name in sorted(values, key=name_order)}


def recount(query: Query, values: dict[str, sp.Expr]) -> Count:
    count = count_at_values(query.at(values))
    assert count is not None, "a sample fixes every parameter"
    return count
