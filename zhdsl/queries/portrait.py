"""`plot cycles` where averaging does not apply: a phase portrait of what the numerical search finds."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import sympy as sp

from zhdsl.finite.rest_points import eigenvalues_at
from zhdsl.finite.search import Search
from zhdsl.finite.trajectories import Follower, quietly
from zhdsl.orbits.field import Array
from zhdsl.problem.plain_values import plain_question
from zhdsl.problem.query import Query
from zhdsl.queries.find_cycles import search_cycles
from zhdsl.queries.verify import stability_by_multipliers
from zhdsl.results.artifacts import Curve, Portrait

# The picture reaches this share of its content's width beyond it.
_MARGIN = 0.2
# Other solutions start on a grid with this many points to a side, and each is drawn for a few turns.
_GRID, _STEPS, _TURNS = 4, 500, 1.5
_WALL_GRID = 200


def portrait(query: Query, eps: sp.Expr | None) -> Portrait:
    found = search_cycles(query, eps)
    search, variables = found.search, query.problem.model.variables
    with quietly():
        paths = [cycle.loop.path for cycle in found.cycles]
        if len(variables) == 1 and (extra := found.phase.extra_axes):
            variables = (*extra, *variables)
            paths = [np.column_stack([c.loop.path_shares * c.period, c.loop.path]) for c in found.cycles]
        stabilities = [stability_by_multipliers(cycle.multipliers) for cycle in found.cycles]
        window = _window(paths, search.equilibria, len(variables))
        field = search.system.field(search.value)
        is_plane = len(variables) == search.system.dimension == 2
        longest = _TURNS * max((cycle.period for cycle in found.cycles), default=np.inf)
        return Portrait(
            plain_question(query, eps, found.phase.period),
            variables,
            tuple(Curve(stability, path, path) for stability, path in zip(stabilities, paths, strict=True)),
            tuple(search.equilibria),
            attracts=tuple(bool(eigenvalues_at(field, point)[0].real.max() < 0) for point in search.equilibria),
            window=window,
            solutions=() if field.holds_time else tuple(_solutions(search, window, longest)),
            levels=_levels(search, window) if is_plane else None,
        )


def _window(paths: list[Array], equilibria: list[Array], dimension: int) -> Array:
    """Return the corners of a box around the cycles, and around the equilibria that are near them."""
    points = np.vstack(paths or equilibria or [np.zeros(dimension)])
    middle, width = (points.max(axis=0) + points.min(axis=0)) / 2, np.ptp(points, axis=0)
    points = np.vstack([points, *(x for x in equilibria if (np.abs(x - middle) < 1.5 * width.max()).all())])
    width = np.ptp(points, axis=0)
    is_flat = width <= 1e-9 * np.abs(points).max()
    margin = np.where(is_flat, width.max() / 2 or 2.0, width * (_MARGIN if paths else 0.5))
    return np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])


def _solutions(search: Search, window: Array, longest: float) -> Iterator[Array]:
    """Yield other solutions, which show the flow around the cycles."""
    if search.system.dimension > 2:
        # In space, more than the end of one long solution would hide the cycles.
        for trajectory in sorted(search.trajectories, key=lambda found: -len(found.times))[: int(search.wanders)]:
            yield trajectory.points[-6 * _STEPS :]
    elif search.system.dimension == 2:
        size = float(np.ptp(window, axis=0).max())
        shares = (np.indices((_GRID, _GRID)).reshape(2, -1).T + np.array([0.45, 0.55])) / _GRID
        for start in window[0] + shares * (window[1] - window[0]):
            yield Follower(search.system, search.value, start, size, longest, tolerance=1e-9).run(_STEPS).points


def _levels(search: Search, window: Array) -> Array:
    grid = np.meshgrid(*np.linspace(window[0], window[1], _WALL_GRID).T)
    return search.system.levels(np.stack(grid, axis=-1), search.value)
