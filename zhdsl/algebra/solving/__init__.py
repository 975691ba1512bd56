"""The solutions of polynomial systems.

Start at `real_solutions.py` for systems with numbers as coefficients, and at `decomposition.py` for those with
parameters. `points.py` holds the solutions, and decides signs at them.
"""
