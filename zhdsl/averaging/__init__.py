"""From a differential system to its return map.

Start at `return_map.py`, which is all that the layers above see. `model.py` is the system as its user states it.
Each class of systems has a folder, and `classes.py` chooses among them. `setup/` and `flows/` are what they share.
`zero_hopf.py` searches for the equilibria to start from.
"""
