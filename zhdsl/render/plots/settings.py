"""Matplotlib with zhdsl's own settings. The user's may name a backend or a LaTeX that is not there.

A figure is the same whatever those settings are, and the user's own figures in this process still follow them.
"""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import RLock

from zhdsl.errors import ZhError

_STYLE = {
    "font.size": 10,
    "mathtext.fontset": "cm",
    # Journals ask for TrueType fonts, which Matplotlib calls type 42.
    "pdf.fonttype": 42,
    # Without a fixed salt, the names inside an SVG file differ from run to run.
    "svg.hashsalt": "zhdsl",
    "axes.formatter.limits": (-3, 4),
}
# The settings are global, so two threads that draw at once would restore each other's in place of the user's.
_LOCK = RLock()


def import_matplotlib() -> None:
    """Import Matplotlib, even if the variable MPLBACKEND names a backend that it would refuse.

    Jupyter sets that variable for every program that it starts, whether or not that program has the backend.
    """
    if "matplotlib" in sys.modules:
        return
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    except UnicodeDecodeError:
        raise ZhError("Matplotlib cannot read your file `matplotlibrc`", "save that file as UTF-8") from None
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError):
            matplotlib.rcParams["backend"] = backend


@contextmanager
def own_settings() -> Iterator[None]:
    """Use Matplotlib's defaults and zhdsl's style inside the block, and put the user's settings back after it."""
    import matplotlib

    # When Matplotlib's own fonts go into a PDF file, this library complains of their dates.
    logging.getLogger("fontTools.ttLib.tables._h_e_a_d").setLevel(logging.ERROR)
    # The backend only decides which kind of window opens, and Matplotlib would not put it back.
    defaults = {name: value for name, value in matplotlib.rcParamsDefault.items() if not name.startswith("backend")}
    with _LOCK, matplotlib.rc_context(defaults | _STYLE):
        yield
