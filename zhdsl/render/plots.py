"""Figures of orbits and of parameter planes, in Okabe and Ito's colour-blind safe palette."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from io import BytesIO
from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
import sympy as sp
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from zhdsl.algebra.arithmetic.notation import text
from zhdsl.artifacts import OrbitPlot, RegionPlot
from zhdsl.render.latex_math import symbol_latex
from zhdsl.render.text import unicode_math
from zhdsl.results import Question
from zhdsl.wording import counted

_PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
_FILLS = ["#E8E8E8", "#56B4E9", "#E69F00", "#009E73", "#F0E442", "#CC79A7", "#0072B2", "#D55E00"]
_LINE_STYLES = {"stable": "-", "saddle": "--", "repelling": ":", "undecided": "-."}
_GRID = 600
_TITLE_WIDTH = 70
STYLE = {
    "font.size": 10,
    "mathtext.fontset": "cm",
    "pdf.fonttype": 42,
    "svg.hashsalt": "zhdsl",
    "axes.formatter.limits": (-3, 4),
}
SIZE = (6.0, 4.8)


def _label(name: str) -> str:
    return f"${symbol_latex(name)}$"


def _title(question: Question) -> str:
    lines, length = [question.title], len(question.title)
    values = {name: unicode_math(text(value)) for name, value in question.values.items()}
    if not 0 < sum(len(name) + len(value) + 5 for name, value in values.items()) < 200:
        return question.title
    for i, (name, value) in enumerate(values.items()):
        lines[-1] += "," if i else ":"
        if (length := length + len(name) + len(value) + 5) > _TITLE_WIDTH:
            lines.append("")
            length = len(name) + len(value) + 5
        lines[-1] += f" {_label(name)} = {value}"
    return "\n".join(lines)


def _shown_axes(plot: OrbitPlot) -> list[int]:
    """All variables, or the three in which the orbits are widest."""
    if len(plot.variables) <= 3 or not plot.curves:
        return list(range(min(len(plot.variables), 3)))
    return sorted(np.argsort(-np.ptp(np.concatenate([curve.predicted for curve in plot.curves]), axis=0))[:3])


def _draw_orbits(figure: Figure, plot: OrbitPlot) -> None:
    shown = _shown_axes(plot)
    axes = figure.add_subplot(projection="3d" if len(shown) == 3 else None)
    handles = []
    for number, (curve, colour) in enumerate(zip(plot.curves, cycle(_PALETTE), strict=False), 1):
        axes.plot(*curve.predicted[:, shown].T, color=colour, linewidth=5, alpha=0.22)
        if curve.numerical is None:
            handles.append(Line2D([], [], color=colour, linewidth=5, alpha=0.22, label=f"cycle {number}: not found"))
        else:
            style = {"color": colour, "linestyle": _LINE_STYLES[curve.stability], "linewidth": 1.5}
            handles += axes.plot(*curve.numerical[:, shown].T, label=f"cycle {number}: {curve.stability}", **style)
    if len(handles) > len(_PALETTE):
        present = {curve.stability for curve in plot.curves if curve.numerical is not None}
        handles = [
            Line2D([], [], color="k", linestyle=s, label=name) for name, s in _LINE_STYLES.items() if name in present
        ]
    if plot.curves:
        handles.append(Line2D([], [], color="grey", linewidth=5, alpha=0.35, label="predicted"))
    else:
        figure.text(0.5, 0.55, "no cycle at these values", ha="center", fontsize=12)
    if plot.equilibria:
        handles += axes.plot(*np.array(plot.equilibria)[:, shown].T, "kx", markersize=6, label="equilibrium")
    for letter, index in zip("xyz", shown, strict=False):
        axis = getattr(axes, f"{letter}axis")
        axis.set_label_text(_label(plot.variables[index]), fontsize=13)
        axis.set_major_locator(MaxNLocator(4 if len(shown) == 3 else 6))
    if len(shown) == 3:
        axes.set_box_aspect(None, zoom=0.88)
        axes.tick_params(labelsize=8)
    projection = " (projection)" if len(plot.variables) > 3 else ""
    axes.set_title(_title(plot.question) + projection, fontsize=10)
    if handles:
        figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)


def _on_grid(expression: sp.Expr, values: Mapping[sp.Symbol, Any]) -> Any:
    # The user's names are replaced before any code is generated.
    safe = {symbol: sp.Dummy("p") for symbol in values}
    function = sp.lambdify(list(safe.values()), expression.xreplace(safe).evalf(17), "numpy", docstring_limit=0)
    return function(*values.values()) + np.zeros((_GRID, _GRID))


def _holds(relations: Sequence[Any], values: Mapping[sp.Symbol, Any]) -> Any:
    tests = {">": np.greater, "<": np.less, ">=": np.greater_equal, "<=": np.less_equal, "!=": np.not_equal}
    found = np.all([np.isfinite(value) for value in values.values()], axis=0)
    for relation in relations:
        found &= tests[relation.rel_op](_on_grid(relation.lhs, values), 0)
    return found


def _real_choices(
    relations: Sequence[tuple[sp.Symbol, sp.Expr]], values: dict[sp.Symbol, Any]
) -> Iterator[dict[sp.Symbol, Any]]:
    """The grid, with each real choice of the parameters that nonlinear assumptions tie to it."""
    if not relations:
        yield values
        return
    symbol, relation = relations[0]
    leading, *rest = (_on_grid(c, values) for c in sp.Poly(relation, symbol).all_coeffs())
    companion = np.zeros((_GRID, _GRID, len(rest), len(rest))) + np.eye(len(rest), k=-1)
    companion[:, :, 0, :] = np.nan_to_num(np.stack([-c / leading for c in rest], axis=-1), posinf=0, neginf=0)
    for root in np.moveaxis(np.sort(np.linalg.eigvals(companion)), -1, 0):
        yield from _real_choices(relations[1:], values | {symbol: np.where(root.imag == 0, root.real, np.nan)})


def _draw_regions(figure: Figure, plot: RegionPlot) -> None:
    theorem = plot.classification
    axes = figure.add_subplot()
    grid = np.meshgrid(*(np.linspace(low, high, _GRID) for low, high in plot.ranges))
    # Off the lattice of simple fractions, so that no row of points lies on a border line.
    nudged = [
        axis + (high - low) * shift for axis, (low, high), shift in zip(grid, plot.ranges, (1e-7, 2.7e-7), strict=True)
    ]
    cases = np.full(grid[0].shape, np.nan)
    border = [np.full(grid[0].shape, np.nan) for _ in theorem.border]
    for values in _real_choices(plot.relations, dict(zip(map(sp.Symbol, plot.axes), nudged, strict=True))):
        allowed = _holds(plot.conditions, values) & np.isnan(cases)
        for i, case in enumerate(theorem.cases):
            cases[allowed & np.any([_holds(clause, values) for clause in case.condition], axis=0)] = i
        for level, poly in zip(border, theorem.border, strict=True):
            if poly.free_symbols <= values.keys():
                level[allowed] = _on_grid(poly, values)[allowed]
    counts = [case.count for case in theorem.cases]
    fills = [_FILLS[(count if max(counts) < len(_FILLS) else i) % len(_FILLS)] for i, count in enumerate(counts)]
    extent = [end for ends in plot.ranges for end in ends]
    style = {"cmap": ListedColormap(fills), "vmin": -0.5, "vmax": len(fills) - 0.5, "interpolation": "nearest"}
    axes.imshow(cases, origin="lower", extent=extent, aspect="auto", **style)
    for level in border:
        if (level < 0).any() and (level > 0).any():
            axes.contour(*grid, level, [0], colors="black", linewidths=0.9)
    noun = " ".join(filter(None, [theorem.question.stability, "cycle"]))
    handles = [Patch(fc=f, ec="k", lw=0.4, label=counted(n, noun)) for n, f in zip(counts, fills, strict=True)]
    if np.isnan(cases).mean() > 0.002:
        handles.append(Patch(fc="white", ec="k", lw=0.4, label="outside the assumptions"))
    handles.append(Line2D([], [], color="k", lw=0.9, label="border"))
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    axes.set_xlabel(_label(plot.axes[0]), fontsize=13)
    axes.set_ylabel(_label(plot.axes[1]), fontsize=13)
    axes.set_title(_title(theorem.question), fontsize=10)


def draw(figure: Figure, plot: OrbitPlot | RegionPlot) -> None:
    with np.errstate(all="ignore"):
        if isinstance(plot, OrbitPlot):
            _draw_orbits(figure, plot)
        else:
            _draw_regions(figure, plot)


def image(plot: OrbitPlot | RegionPlot, form: str, dpi: int = 200) -> bytes:
    """The figure as `png`, `svg` or `pdf`, the same on every run."""
    with mpl.rc_context(STYLE):
        figure = Figure(SIZE, layout="constrained")
        buffer = BytesIO()
        draw(figure, plot)
        metadata = {"png": {"Software": None}, "svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}[
            form
        ]
        figure.savefig(buffer, format=form, dpi=dpi, metadata=metadata)
    return buffer.getvalue()
