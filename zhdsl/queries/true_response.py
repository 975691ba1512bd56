"""`plot response` for the original system: the branches of `continue cycles`, and those that averaging predicts."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby

import numpy as np
import sympy as sp

from zhdsl.algebra.arithmetic.series import EPS
from zhdsl.cycles.stability import KINDS, SADDLE, STABLE
from zhdsl.errors import ZhError
from zhdsl.finite.diagram import Diagram
from zhdsl.finite.events import HOPF
from zhdsl.finite.trajectories import quietly
from zhdsl.problem.plain_values import averaging_applies, plain_question, plain_values
from zhdsl.problem.query import Query
from zhdsl.queries.continue_cycles import diagram_of, stretches_of
from zhdsl.queries.regions import Range
from zhdsl.queries.response import predicted_strokes, range_with_folds, response_plot
from zhdsl.results.artifacts import BranchPlot, ResponsePlot, Stroke


def any_response(query: Query, eps: sp.Expr | None, parameter: str, given: Range | None) -> ResponsePlot:
    """Return the true branches if every other parameter has a value, and otherwise the prediction alone."""
    model = query.problem.model
    has_eps = any(side.has(sp.Symbol(EPS)) for side in model.field())
    if parameter != EPS and (query.where_stated is not None or (has_eps and not eps)):
        return response_plot(query, parameter, given)
    if query.where_stated is not None:
        raise ZhError("`where` selects among the zeros of averaging, and not among true branches", "leave it out")
    applies = averaging_applies(query)
    try:
        plain_values(query, eps, parameter)
    except ZhError:
        if applies and parameter != EPS:
            return response_plot(query, parameter, given)
        raise
    if given is None and (not applies or parameter == EPS):
        raise ZhError("the range is missing", f"the form is `plot response ({parameter} in A..B)`")
    limits = given or range_with_folds(query.keeping_free([parameter]), parameter)
    diagram = diagram_of(query, eps, parameter, limits)
    predicted: tuple[Stroke, ...] = ()
    with suppress(ZhError):
        predicted = predicted_strokes(query, eps, parameter, limits) if applies and has_eps else ()
    with quietly():
        strokes = tuple(s for s in _strokes(diagram) if not query.kind or s.stability in KINDS[query.kind])
        return BranchPlot(
            plain_question(query, eps, diagram.system.phase.period),
            parameter,
            limits,
            model.variables[0],
            is_signed=True,
            strokes=strokes,
            folds=(),
            predicted=predicted,
            marks=tuple((event.type, event.value, float(event.loop.bounds[1][0])) for event in diagram.events),
            equilibria=tuple(_equilibria(diagram)) if any(event.type == HOPF for event in diagram.events) else (),
        )


def _strokes(diagram: Diagram) -> Iterator[Stroke]:
    for branch in diagram.branches:
        for stability, part in stretches_of(branch):
            yield Stroke(stability, [(station.loop.value, float(station.loop.bounds[1][0])) for station in part])


def _equilibria(diagram: Diagram) -> Iterator[Stroke]:
    for curve in diagram.rest_curves:
        before: list[tuple[float, float]] = []
        attracts = [bool(np.max(curve.rates(point).real) < 0) for point in curve.points]
        for is_stable, run in groupby(zip(attracts, curve.points, strict=True), key=lambda pair: pair[0]):
            points = [*before, *((float(point[-1]), float(point[0])) for _, point in run)]
            before = points[-1:]
            yield Stroke(STABLE if is_stable else SADDLE, points)
