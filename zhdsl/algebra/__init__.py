"""Exact algebra. It knows nothing of differential equations.

Read upwards: `arithmetic/`, then `solving/`, then `classification/`. Each builds on those before it.
`notation.py` writes their values in the spelling of the language.
"""
