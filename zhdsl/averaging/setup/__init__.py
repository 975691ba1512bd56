"""From the user's system to a small perturbation of a rotation.

Start at `frame.py` for the Jordan form, and go on to `scaling.py`.
"""
