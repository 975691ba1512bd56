"""The figure of `plot cycles`."""

from __future__ import annotations

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from zhdsl.render.plots.arrows import draw_direction
from zhdsl.render.plots.style import LINE_STYLES, PALETTE, label_axes, plot_title, widest
from zhdsl.results.artifacts import OrbitPlot


def _shown_axes(plot: OrbitPlot) -> list[int]:
    """Choose all variables, or the three in which the orbits are widest."""
    if len(plot.variables) <= 3 or not plot.curves:
        return list(range(min(len(plot.variables), 3)))
    return widest(np.concatenate([curve.predicted for curve in plot.curves]))


def draw_orbits(figure: Figure, plot: OrbitPlot) -> None:
    shown = _shown_axes(plot)
    axes = figure.add_subplot(projection="3d" if len(shown) == 3 else None)
    handles = []
    noun = "cycle" if plot.question.period is None else "solution"
    for number, (curve, colour) in enumerate(zip(plot.curves, cycle(PALETTE), strict=False), 1):
        axes.plot(*curve.predicted[:, shown].T, color=colour, linewidth=5, alpha=0.22)
        if curve.numerical is None:
            handles.append(Line2D([], [], color=colour, linewidth=5, alpha=0.22, label=f"{noun} {number}: not found"))
        else:
            style = {"color": colour, "linestyle": LINE_STYLES[curve.stability], "linewidth": 1.5}
            handles += axes.plot(*curve.numerical[:, shown].T, label=f"{noun} {number}: {curve.stability}", **style)
            draw_direction(axes, curve.numerical[:, shown], colour)
    if len(handles) > len(PALETTE):
        present = {curve.stability for curve in plot.curves if curve.numerical is not None}
        handles = [
            Line2D([], [], color="k", linestyle=s, label=name) for name, s in LINE_STYLES.items() if name in present
        ]
    if plot.curves:
        handles.append(Line2D([], [], color="grey", linewidth=5, alpha=0.35, label="predicted"))
    else:
        figure.text(0.5, 0.55, f"no {noun} at these values", ha="center", fontsize=12)
    for wall in plot.walls:
        if len(shown) == 3:
            axes.plot_surface(
                *np.moveaxis(wall[:, :, shown], -1, 0), color="grey", alpha=0.15, linewidth=0, shade=False
            )
        else:
            axes.plot(*wall[:, 0].T, color="grey", linewidth=1, zorder=0)
    if plot.walls:
        handles.append(Line2D([], [], color="grey", linewidth=1, label="switching set"))
    for i, segment in enumerate(plot.sticking):
        style = {"color": "k", "linewidth": 3, "solid_capstyle": "butt"}
        drawn = axes.plot(*segment[:, shown].T, label="segment of equilibria", **style)
        handles += [] if i else drawn
    if plot.equilibria:
        handles += axes.plot(*np.array(plot.equilibria)[:, shown].T, "kx", markersize=6, label="equilibrium")
    label_axes(axes, [plot.variables[index] for index in shown])
    projection = " (projection)" if len(plot.variables) > 3 else ""
    axes.set_title(plot_title(plot.question) + projection, fontsize=10)
    if handles:
        figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
