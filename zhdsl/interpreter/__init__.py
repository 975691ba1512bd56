"""From IR to results.

Start at `interpreter.py`, whose last table names the handler of each statement. `state.py` is all that they change.
"""
