"""From text to IR. It imports no mathematics, so that checking a script is quick.

Start at `parser.py`, with `grammar/zh.lark` beside it. `vocabulary.py` lists every statement and function.
"""
