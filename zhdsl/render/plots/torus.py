"""The figure of `plot tori`: each torus with the cycle inside it, and the section beside them."""

from __future__ import annotations

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from zhdsl.render.latex.formulas import symbol_latex
from zhdsl.render.plots.arrows import draw_direction
from zhdsl.render.plots.style import LINE_STYLES, PALETTE, label_axes, plot_title, widest
from zhdsl.results.artifacts import TorusPlot

# In inches. Two panels stand side by side, so the figure is half as wide again as the others.
_SIZE = (9.0, 4.6)


def draw_tori(figure: Figure, plot: TorusPlot) -> None:
    figure.set_size_inches(_SIZE)
    figure.suptitle(plot_title(plot.question), fontsize=10)
    if not plot.tori:
        figure.text(0.5, 0.5, "no torus at these values", ha="center", fontsize=12)
        return
    shown = widest(np.concatenate([torus.surface.reshape(-1, len(plot.variables)) for torus in plot.tori]))
    plane = sorted(np.argsort(-np.ptp(np.concatenate([torus.section for torus in plot.tori]), axis=0))[:2])
    grid = figure.add_gridspec(1, 2, width_ratios=(3, 2))
    space, section = figure.add_subplot(grid[0], projection="3d"), figure.add_subplot(grid[1])
    handles = []
    for torus, colour in zip(plot.tori, cycle(PALETTE), strict=False):
        # The curve is closed by repeating its first point.
        surface = np.concatenate([torus.surface, torus.surface[:, :1]], axis=1)[:, :, shown]
        sides = np.moveaxis(surface, -1, 0)
        space.plot_surface(*sides, color=colour, alpha=0.16, linewidth=0, rstride=1, cstride=1)
        space.plot_wireframe(*sides, color=colour, alpha=0.45, linewidth=0.4, rcount=24, ccount=10)
        style = {"color": "k", "linestyle": LINE_STYLES[torus.cycle.stability], "linewidth": 1.4}
        assert torus.cycle.numerical is not None
        inside = space.plot(*torus.cycle.numerical[:, shown].T, label=f"{torus.cycle.stability} cycle", **style)
        draw_direction(space, torus.cycle.numerical[:, shown], "k")
        curve = np.concatenate([torus.section, torus.section[:1]])[:, plane]
        handles += section.plot(*curve.T, color=colour, linewidth=2, label=f"{torus.stability} torus") + inside
        section.plot(*np.array(torus.centre)[plane], "ko", markersize=4)
    label_axes(space, [plot.variables[index] for index in shown])
    label_axes(section, [plot.unknowns[index] for index in plane])
    space.set_title("projection" if len(plot.variables) > 3 else "", fontsize=10)
    clock = plot.question.angle if plot.question.period is None else plot.question.time
    section.set_title(f"the section ${symbol_latex(clock)} = 0$", fontsize=10)
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
