"""How the number of real solutions depends on the parameters.

Start at `classifier.py`, whose opening gives the steps. `domain.py` is the set over which the parameters range.
"""
