"""XPPAUT's model files, which end in `.ode`. A model is translated to a script, which is then read like any other.

`lines.py` cuts a file into lines, `features.py` refuses what is not an ordinary differential equation,
`declarations.py` sorts the remaining lines, `formulas.py` writes out each right-hand side, and `translation.py` puts
the script together.
"""
