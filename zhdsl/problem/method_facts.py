"""What an answer says of the way in which it was reached."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from zhdsl.algebra.arithmetic.conversion import to_sympy
from zhdsl.algebra.arithmetic.fraction import Frac
from zhdsl.averaging.model import Model
from zhdsl.averaging.return_map import ReturnMap
from zhdsl.averaging.switching import is_piecewise_polynomial
from zhdsl.cycles.analysis import Analysis
from zhdsl.cycles.reduction import Manifold, equations_of
from zhdsl.problem.problem import Problem
from zhdsl.problem.vanishing import where_it_vanishes
from zhdsl.problem.workspace import Workspace
from zhdsl.results import facts
from zhdsl.words.family import Family


def zero_set(analysis: Analysis, manifold: Manifold) -> facts.ZeroSet:
    equations = equations_of(manifold.branch, manifold.unknowns)
    shown = tuple(to_sympy(analysis.section.unfold(Frac(poly.primitive()))) for poly in equations)
    return facts.ZeroSet(analysis.order, manifold.shape, shown)


def _is_polynomial(model: Model) -> bool:
    if isinstance(model.equations, Family):
        return True
    return all(is_piecewise_polynomial(side, map(sp.Symbol, model.variables)) for side in model.equations)


def method_facts(workspace: Workspace, problem: Problem, analysis: Analysis, has_values: bool) -> Iterator[facts.Fact]:
    model = problem.model
    return_map = analysis.return_map
    if not _is_polynomial(model):
        yield facts.TaylorExpanded()
    yield from return_map.reduction()
    if set(model.scale) not in ({0}, {1}):
        yield facts.Scaled(tuple(map(model.eps_power, model.weights)))
    yield from coordinate_facts(return_map)
    if analysis.highest == analysis.order:
        return
    reduced = [manifold for manifold in analysis.manifolds if manifold.bifurcations]
    for manifold in reduced:
        yield facts.Reduced(zero_set(analysis, manifold), manifold.bifurcations[0].order)
    if not reduced:
        vanishing = None if has_values else where_it_vanishes(workspace, problem, analysis.order)
        yield facts.LowerOrderDecides(analysis.order, analysis.highest, vanishing)


def coordinate_facts(return_map: ReturnMap) -> Iterator[facts.Fact]:
    """Say what the unknowns are wherever a reader could take them for something else."""
    coordinates = return_map.coordinates
    if coordinates.is_recentred:
        yield facts.MovingCentre(coordinates.variables, tuple(map(coordinates.in_users_eps, coordinates.origin)))
    if set(return_map.unknowns) <= set(coordinates.variables):
        meanings = zip(return_map.unknowns, map(coordinates.in_users_eps, coordinates.scaled()), strict=True)
        if changed := tuple((name, meaning) for name, meaning in meanings if meaning != sp.Symbol(name)):
            yield facts.RescaledUnknowns(changed)
