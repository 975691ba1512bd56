"""One orbit of the original system: as a series in eps, and in floats.

Start at `search.py`, which goes from `orbit_series.py` to `shooting.py`.
"""
