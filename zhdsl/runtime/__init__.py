"""What the program needs of the machine: files, processes, cores, and the limits on input.

Nothing here knows any mathematics. `progress.py` is how a computation tells a front end what it is doing.
"""
