"""Polynomials, fractions, series, matrices and constants.

Start at `polynomial.py` and `fraction.py`: `Poly` and `Frac` are what everything else computes with.
`auxiliary.py` says how a radical or pi becomes a variable, and `triangular.py` how to compute modulo its equation.
"""
