"""The parameter values at which an averaged function vanishes identically."""

from __future__ import annotations

import sympy as sp

from ..algebra.fraction import Frac
from ..algebra.kernels import PI
from ..algebra.polynomial import ONE, Poly
from ..algebra.signs import Sign
from ..averaging.assumptions import Assumption, describe_branch
from .problem import Problem, Workspace


def vanishing_assumption(workspace: Workspace, problem: Problem, order: int) -> Assumption:
    """`f[order] = 0`, as equations on the parameters together with what the frame needs."""
    averaging = workspace.averaging(problem)
    domain, equations = averaging.domain, dict[Poly, None]()
    for component in averaging.averaged(order):
        for coefficient in component.num.split(averaging.unknowns).values():
            equation = ONE
            for factor in coefficient.factors():
                if factor != Poly.variable(PI) and not domain.evidently_nonzero(factor):
                    equation *= factor
            equations[equation] = None
    relations = (*(Sign(Frac(equation), "=") for equation in equations), *averaging.frame.provisos)
    return Assumption(sp.Eq(sp.Symbol(f"f[{order}]"), 0, evaluate=False), relations if equations else ())


def branches(workspace: Workspace, problem: Problem, assumptions: list[Assumption]) -> list[tuple[sp.Basic, ...]]:
    """What `assumptions` add to the problem, on each irreducible part of the result."""
    known = workspace.domains(problem)[0].branch
    domains = workspace.domains(problem.assuming(*assumptions))
    return [tuple(describe_branch(domain, known)) for domain in domains]
