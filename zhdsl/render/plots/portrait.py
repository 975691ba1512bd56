"""The figure of `plot cycles` for a numerical search: a phase portrait."""

from __future__ import annotations

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from zhdsl.render.plots.arrows import draw_direction
from zhdsl.render.plots.style import LINE_STYLES, PALETTE, label_axes, plot_title, widest
from zhdsl.results.artifacts import Portrait

_FAINT = "#c4c4c4"


def draw_portrait(figure: Figure, plot: Portrait) -> None:
    shown = widest(plot.window)
    axes = figure.add_subplot(projection="3d" if len(shown) == 3 else None)
    noun = "cycle" if plot.question.period is None else "solution"
    handles = _draw_cycles(axes, plot, shown, noun)
    if len(shown) == 2:
        axes.set(xlim=plot.window[:, 0], ylim=plot.window[:, 1])
    for solution in plot.solutions:
        axes.plot(*solution[:, shown].T, color=_FAINT, linewidth=0.6, zorder=0)
        if len(shown) == 2 and len(solution) > 2:
            _draw_start(axes, solution, plot.window)
    if plot.solutions:
        handles.append(Line2D([], [], color=_FAINT, linewidth=0.8, label="other solutions"))
    if plot.levels is not None and plot.levels.size:
        across = np.linspace(*plot.window, len(plot.levels)).T
        for level in np.moveaxis(plot.levels, -1, 0):
            if np.nanmin(level) < 0 < np.nanmax(level):
                axes.contour(*across, level, [0], colors="dimgrey", linewidths=1, zorder=1)
        handles.append(Line2D([], [], color="dimgrey", linewidth=1, label="switching set"))
    for attracts, face, label in ((True, "k", "stable equilibrium"), (False, "w", "other equilibrium")):
        points = [x for x, is_stable in zip(plot.equilibria, plot.attracts, strict=True) if is_stable == attracts]
        points = [x for x in points if ((plot.window[0] <= x) & (x <= plot.window[1])).all()]
        if points and len(shown) > 1:
            handles += axes.plot(*np.array(points)[:, shown].T, "ko", markerfacecolor=face, markersize=5, label=label)
    label_axes(axes, [plot.variables[index] for index in shown])
    remark = " (projection)" if len(plot.variables) > 3 else "" if plot.curves else f" (no {noun} was found)"
    axes.set_title(plot_title(plot.question) + remark, fontsize=10)
    if handles:
        figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)


def _draw_cycles(axes: Any, plot: Portrait, shown: list[int], noun: str) -> list[Any]:
    handles = []
    for number, (curve, colour) in enumerate(zip(plot.curves, cycle(PALETTE), strict=False), 1):
        path = np.asarray(curve.numerical)[:, shown]
        # A forced solution may stand still, and would not show as a line.
        marker = "o" if (np.ptp(path, axis=0) < 1e-3 * np.ptp(plot.window, axis=0)[shown]).all() else ""
        style = {"color": colour, "linestyle": LINE_STYLES[curve.stability], "linewidth": 1.7, "marker": marker}
        handles += axes.plot(*path.T, label=f"{noun} {number}: {curve.stability}", **style)
        if not marker:
            draw_direction(axes, path, colour)
    if len(handles) <= len(PALETTE):
        return handles
    present = {curve.stability for curve in plot.curves}
    return [Line2D([], [], color="k", linestyle=s, label=name) for name, s in LINE_STYLES.items() if name in present]


def _draw_start(axes: Any, solution: Any, window: Any) -> None:
    """Put an arrowhead a little way along the solution."""
    away = np.abs((solution - solution[0]) / np.ptp(window, axis=0)).max(axis=1) > 0.03
    if i := int(away.argmax()):
        head = {"arrowstyle": "-|>", "color": "#a8a8a8", "linewidth": 0, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", solution[i], solution[i - 1], arrowprops=head, zorder=0)
