"""Arrowheads that show the direction of the flow along an orbit, in the plane or in space."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.patches import FancyArrowPatch
from mpl_toolkits.mplot3d.proj3d import proj_transform

# As fractions of the orbit's length. There are three, so that one is in plain view where orbits overlap. None is at the
# start or halfway, where an orbit tends to cross a switching set.
_PLACES = (1 / 8, 11 / 24, 19 / 24)
_HEAD = {"arrowstyle": "-|>", "mutation_scale": 14, "linewidth": 0, "shrinkA": 0, "shrinkB": 0}
# An orbit that is smaller than this, relative to its coordinates, is a constant solution and has no direction.
_AT_REST = 1e-9


class _ArrowInSpace(FancyArrowPatch):
    """Matplotlib's arrow is flat, so its two ends are projected whenever the view changes."""

    def __init__(self, tail: Any, tip: Any, **style: Any) -> None:
        super().__init__((0, 0), (0, 0), **style)
        self.ends = np.array([tail, tip])

    def do_3d_projection(self) -> float:
        x, y, depth = proj_transform(*self.ends.T, self.axes.M)
        self.set_positions((x[0], y[0]), (x[1], y[1]))
        return float(min(depth))


def arrow_ends(path: Any) -> list[tuple[Any, Any]]:
    """Return the tail and the tip of each arrow, for a path whose rows are its points in the order of time."""
    extent = np.ptp(path, axis=0)
    moves = extent > _AT_REST * max(np.abs(path).max(), _AT_REST)
    if not moves.any():
        return []
    # Lengths are measured as they are drawn, with each axis stretched to fit the orbit.
    lengths = np.cumsum(np.linalg.norm(np.diff(path[:, moves], axis=0) / extent[moves], axis=1))
    return [(path[i], path[i + 1]) for i in np.searchsorted(lengths, lengths[-1] * np.array(_PLACES))]


def draw_direction(axes: Any, path: Any, colour: str) -> None:
    for tail, tip in arrow_ends(path):
        arrow = _ArrowInSpace if len(tail) == 3 else FancyArrowPatch
        axes.add_artist(arrow(tail, tip, color=colour, zorder=3, **_HEAD))
