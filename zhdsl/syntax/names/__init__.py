"""What the names in a statement mean, and whether it may use them.

Start at `reading.py`, which settles products and calls, and go on to `check.py`. `scope.py` holds what is declared.
"""
