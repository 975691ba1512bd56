"""The equilibria of a smooth autonomous system, and the values of a parameter at which they shed a cycle.

Start at `exact.py`, which solves for the Hopf points of a `field.py`. `normal_form.py` says what happens at one.
"""
