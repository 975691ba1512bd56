"""From results to text, LaTeX, JSON and plots.

Start at `document.py`, which words each result once for every format.
"""
