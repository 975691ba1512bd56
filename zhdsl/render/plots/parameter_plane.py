"""The figure of `plot regions`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from zhdsl.render.plots.style import axis_label, plot_title
from zhdsl.results.artifacts import RegionPlot
from zhdsl.words.sentences import counted

_FILLS = ["#E8E8E8", "#56B4E9", "#E69F00", "#009E73", "#F0E442", "#CC79A7", "#0072B2", "#D55E00"]
_GRID = 600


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


def draw_regions(figure: Figure, plot: RegionPlot) -> None:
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
    noun = " ".join(
        filter(None, [theorem.question.stability, "cycle" if theorem.question.period is None else "solution"])
    )
    handles = [Patch(fc=f, ec="k", lw=0.4, label=counted(n, noun)) for n, f in zip(counts, fills, strict=True)]
    if np.isnan(cases).mean() > 0.002:
        handles.append(Patch(fc="white", ec="k", lw=0.4, label="outside the assumptions"))
    handles.append(Line2D([], [], color="k", lw=0.9, label="border"))
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    axes.set_xlabel(axis_label(plot.axes[0]), fontsize=13)
    axes.set_ylabel(axis_label(plot.axes[1]), fontsize=13)
    axes.set_title(plot_title(theorem.question), fontsize=10)
