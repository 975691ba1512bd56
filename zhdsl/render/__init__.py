"""From results to text, LaTeX, JSON and plots.

Start at `wording/document.py`, which words each result once for every format.
"""
