"""Computer-assisted proofs, in ball arithmetic. This folder is the part that a proof rests on.

Start at `integrator.py`, which every proof uses, and at `shooting.py`, which isolates a closed orbit with it. Then read
`closed_orbit.py` for a system with no eps, `fixed_point.py` for one eps, and `small_eps.py` and `further.py` for a
range. The manual's page "Proofs" gives the argument in full.
"""
