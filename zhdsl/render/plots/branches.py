"""The figure of `plot response` for the original system: its branches, over those that averaging predicts."""

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from zhdsl.render.latex.formulas import symbol_latex
from zhdsl.render.plots.response import STYLES
from zhdsl.render.plots.style import label_axes, plot_title
from zhdsl.render.wording.finite import EVENT_NAMES
from zhdsl.results.artifacts import BranchPlot

_MARKERS = {
    "hopf": "s",
    "fold": "o",
    "period doubling": "D",
    "torus": "^",
    "branch point": "P",
    "homoclinic": "*",
    "lost": "x",
}
_PREDICTED = {"linewidth": 6, "alpha": 0.2, "solid_capstyle": "butt"}


def draw_branches(figure: Figure, plot: BranchPlot) -> None:
    axes = figure.add_subplot()
    for stroke in plot.predicted:
        axes.plot(*zip(*stroke.points, strict=True), color=STYLES[stroke.stability]["color"], **_PREDICTED)
    for stroke in plot.strokes:
        axes.plot(*zip(*stroke.points, strict=True), linewidth=1.8, **STYLES[stroke.stability])
    present = {stroke.stability for stroke in plot.strokes}
    handles = [Line2D([], [], label=name, **style) for name, style in STYLES.items() if name in present]
    if plot.predicted:
        handles.append(Line2D([], [], color="grey", label="predicted by averaging", **_PREDICTED))
    for kind, marker in _MARKERS.items():
        if points := [(value, height) for name, value, height in plot.marks if name == kind]:
            size = 9 if marker == "*" else 5
            handles += axes.plot(*zip(*points, strict=True), f"k{marker}", markersize=size, label=EVENT_NAMES[kind])
    if not plot.strokes:
        figure.text(0.5, 0.55, "no cycle was found in this range", ha="center", fontsize=12)
    # The equilibria may run far off, so the cycles alone decide how much is shown.
    axes.set(xlim=plot.range, ylim=axes.get_ylim())
    for stroke in plot.equilibria:
        style = "-" if stroke.stability == "stable" else (0, (4, 3))
        axes.plot(*zip(*stroke.points, strict=True), color="dimgrey", linewidth=0.8, linestyle=style, zorder=0)
    if plot.equilibria:
        handles.append(Line2D([], [], color="dimgrey", linewidth=0.8, label="equilibrium"))
    label_axes(axes, [plot.parameter, plot.amplitude_of])
    axes.set_ylabel(rf"$\max\,{symbol_latex(plot.amplitude_of)}$")
    axes.set_title(plot_title(plot.question), fontsize=10)
    if handles:
        figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
