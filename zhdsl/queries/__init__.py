"""The answers to statements, a file for each.

Start at `count.py`, and follow it to `classify.py`. What they share is in `zhdsl.problem`.
"""
