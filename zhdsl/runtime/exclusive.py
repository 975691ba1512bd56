"""One computation at a time in a process, whatever the number of threads.

FLINT keeps its precision and the length of its series in globals, and SymPy and mpmath keep their precision likewise.
Two threads that computed side by side would change them under each other. They gain nothing by it either, since
these libraries hold the interpreter's lock.

>>> list(one_at_a_time(iter("ab")))
['a', 'b']
"""

from collections.abc import Iterator
from threading import RLock
from typing import TypeVar

T = TypeVar("T")

COMPUTING = RLock()


def one_at_a_time(steps: Iterator[T]) -> Iterator[T]:
    """Take each step under the lock. It is free in between, so that a caller who stops early blocks no other."""
    while True:
        with COMPUTING:
            try:
                step = next(steps)
            except StopIteration:
                return
        yield step
