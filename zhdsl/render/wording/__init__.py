"""The sentences of every answer, written once for all formats.

Start at `document.py`, which turns a result into the lines of `parts.py`. `remarks.py` words the facts.
"""
