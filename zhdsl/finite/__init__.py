"""Cycles of finite size: a numerical search for them in the user's own variables, and their branches in a parameter.

Start at `search.py` and `diagram.py`. Both rest on `newton.py`, which closes the curves of `loop.py`.
"""
