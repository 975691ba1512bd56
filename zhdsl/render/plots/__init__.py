"""Figures, a file for each kind.

Start at `figure.py`.
"""
