"""Systems with periodic forcing: x' = A x + g(t) + eps F(t, x, eps).

Start at `forced_map.py`. `forcing.py` reads the frequencies, `resonance.py` splits the linear part, and
`switching_times.py` cuts the period where the forcing jumps.
"""
