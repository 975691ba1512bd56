"""What all figures share: titles, labels, and Okabe and Ito's colour-blind safe palette."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from zhdsl.algebra.notation import text
from zhdsl.render.latex.formulas import symbol_latex
from zhdsl.render.text import unicode_math
from zhdsl.results import Question

PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
LINE_STYLES = {"stable": "-", "saddle": "--", "repelling": ":", "undecided": "-."}
# This many characters of a title fit the width of the figure.
_TITLE_WIDTH = 70


def axis_label(name: str) -> str:
    return f"${symbol_latex(name)}$"


def plot_title(question: Question) -> str:
    lines, length = [question.title], len(question.title)
    values = {name: unicode_math(text(value)) for name, value in question.values.items()}
    if not 0 < sum(len(name) + len(value) + 5 for name, value in values.items()) < 200:
        return question.title
    for i, (name, value) in enumerate(values.items()):
        lines[-1] += "," if i else ":"
        if (length := length + len(name) + len(value) + 5) > _TITLE_WIDTH:
            lines.append("")
            length = len(name) + len(value) + 5
        lines[-1] += f" {axis_label(name)} = {value}"
    return "\n".join(lines)


def widest(points: Any) -> list[int]:
    """Choose all coordinates, or the three in which the points spread most."""
    return sorted(np.argsort(-np.ptp(points, axis=0))[:3])


def label_axes(axes: Any, names: Sequence[str]) -> None:
    for letter, name in zip("xyz", names, strict=False):
        axis = getattr(axes, f"{letter}axis")
        axis.set_label_text(axis_label(name), fontsize=13)
        axis.set_major_locator(MaxNLocator(4 if len(names) == 3 else 6))
    if len(names) == 3:
        axes.set_box_aspect(None, zoom=0.88)
        axes.tick_params(labelsize=8)
