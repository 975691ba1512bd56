"""Autonomous systems around one rotating pair, whose field is smooth in each of several sectors.

Start at `piecewise_map.py`. `walls.py` finds where the field switches, `zones.py` what holds in between, and `legs.py`
follows an orbit from one wall to the next.
"""
