"""Exact solutions of a perturbed linear system, as series in eps. Piecewise and forced systems are built on these.

Start at `solution.py`. `series_map.py` turns the terms of a return map into its drift.
"""
