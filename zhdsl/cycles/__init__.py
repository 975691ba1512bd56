"""The zeros of a return map: which order decides them, and how stable they are.

Start at `analysis.py`. It makes the `equations.py` whose simple zeros are cycles; `stability.py` judges them.
"""
