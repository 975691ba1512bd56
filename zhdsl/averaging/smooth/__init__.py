"""Smooth autonomous systems around one rotating pair.

Start at `smooth_map.py`. The averaged functions come from `engine.py`, and the orbits from `standard_form.py`.
"""
