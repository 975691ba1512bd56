"""What the syntax and the mathematics must both spell.

`sentences.py` helps to write messages, and `family.py` names the coefficients of a generic family.
"""
