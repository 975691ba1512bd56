"""The command line, the REPL and the notebook extension.

Start at `cli.py`. `driver.py` hands each script to `worker.py`, the process that computes.
"""
