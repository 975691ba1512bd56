"""The figure of `plot response`."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from zhdsl.render.latex.formulas import symbol_latex
from zhdsl.render.plots.style import PALETTE, label_axes, plot_title
from zhdsl.results.artifacts import ResponsePlot

STYLES: dict[str, dict[str, Any]] = {
    "stable": {"color": PALETTE[0], "linestyle": "-"},
    "saddle": {"color": PALETTE[1], "linestyle": "--"},
    "repelling": {"color": PALETTE[3], "linestyle": (0, (2, 1.2))},
    "undecided": {"color": "grey", "linestyle": "-."},
}


def draw_response(figure: Figure, plot: ResponsePlot) -> None:
    axes = figure.add_subplot()
    for stroke in plot.strokes:
        axes.plot(*zip(*stroke.points, strict=True), linewidth=1.8, **STYLES[stroke.stability])
    present = {stroke.stability for stroke in plot.strokes}
    handles = [Line2D([], [], label=name, **style) for name, style in STYLES.items() if name in present]
    if plot.folds:
        handles += axes.plot(*zip(*plot.folds, strict=True), "ko", markersize=5, label="fold")
    if not plot.strokes:
        figure.text(0.5, 0.55, "no cycle in this range", ha="center", fontsize=12)
    label_axes(axes, [plot.parameter, plot.amplitude_of])
    if not plot.is_signed:
        axes.set_ylabel(rf"$\max\,|{symbol_latex(plot.amplitude_of)}|$")
    if all(height >= 0 for stroke in plot.strokes for _, height in stroke.points):
        axes.set_ylim(bottom=-0.02 * axes.get_ylim()[1])
    axes.set_xlim(plot.range)
    axes.set_title(plot_title(plot.question), fontsize=10)
    if handles:
        figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
