"""From a plot to a figure, and to its file."""

from __future__ import annotations

from collections.abc import Callable
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from zhdsl.render.plots.branches import draw_branches
from zhdsl.render.plots.cycles import draw_orbits
from zhdsl.render.plots.parameter_plane import draw_regions
from zhdsl.render.plots.portrait import draw_portrait
from zhdsl.render.plots.response import draw_response
from zhdsl.render.plots.settings import own_settings
from zhdsl.render.plots.torus import draw_tori
from zhdsl.results.artifacts import BranchPlot, OrbitPlot, Plot, Portrait, RegionPlot, ResponsePlot, TorusPlot

# In inches: about the width of the text in a paper.
SIZE = (6.0, 4.8)


def draw(figure: Figure, plot: Plot) -> None:
    painters: dict[type, Callable[[Figure, Any], None]] = {
        OrbitPlot: draw_orbits,
        Portrait: draw_portrait,
        BranchPlot: draw_branches,
        TorusPlot: draw_tori,
        RegionPlot: draw_regions,
        ResponsePlot: draw_response,
    }
    with np.errstate(all="ignore"):
        painters[type(plot)](figure, plot)


def image(plot: Plot, form: str, dpi: int = 200) -> bytes:
    """Return the figure as a `png`, `svg` or `pdf` file, which is the same on every run."""
    with own_settings():
        figure = Figure(SIZE, layout="constrained")
        buffer = BytesIO()
        draw(figure, plot)
        metadata = {"png": {"Software": None}, "svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}[
            form
        ]
        figure.savefig(buffer, format=form, dpi=dpi, metadata=metadata)
    return buffer.getvalue()
