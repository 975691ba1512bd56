"""Figures, with a file for each kind.

Start at `figure.py`. `settings.py` keeps the user's Matplotlib settings out of them.
"""

from zhdsl.render.plots.settings import import_matplotlib

# Python runs this before any file of this folder, and so before their own imports of Matplotlib.
import_matplotlib()
