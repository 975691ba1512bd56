"""The front ends: the command line, the REPL, the notebook extension and the playground.

All four follow one stream of events. Read `events.py` first, and then `execution.py`, which turns a script into
events. The playground calls it directly (`browser.py`). The others run it in a process of its own (`worker.py`), which
`connection.py` starts, follows and stops. `driver.py` prints the events on a terminal, and `remote.py` hands them to
a notebook.
"""
