"""From text to IR. It imports no mathematics, so that checking a script is quick.

Start at `parser.py`, with `grammar/zh.lark` beside it. `vocabulary.py` lists every statement and function.
`faults.py` gives all of a script's errors, and `expected.py` what may be typed next.
"""
