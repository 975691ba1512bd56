"""Weak foci: their Lyapunov quantities, the proofs of a centre, and the small cycles that they can shed.

Start at `focus.py`, which brings an equilibrium to the form that `recurrence.py` needs. `verdict.py` tells a focus
from a centre, `strata.py` does so throughout a family, and `cyclicity.py` counts the cycles that are born.
"""
