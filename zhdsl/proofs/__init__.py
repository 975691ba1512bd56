"""Computer-assisted proofs, in ball arithmetic. This folder is the part that a proof rests on.

Start at `fixed_point.py` for one eps, and at `small_eps.py` for a range. Both use `integrator.py` on the
`standard_form.py` of the true field. The manual's page "Proofs" gives the argument in full.
"""
