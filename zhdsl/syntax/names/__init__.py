"""What a statement means once the names are known, and whether each name may stand where it does.

Start at `reading.py`, which spells a statement out, and `check.py`, which gives the scope after it. A system is read
in the steps that `systems.py` lists.
"""
