"""Results in LaTeX.

Start at `answers.py` for one result, and at `report.py` for a whole document.
"""
