"""The same function on many items, on every core. The results are those of a plain loop, in the same order.

A helper is a fork, so it needs nothing sent to it, and whatever it remembers is lost when it ends.

>>> parallel_map(lambda n: n * n, [1, 2, 3])
[1, 4, 9]
"""

import ctypes
import os
import pickle
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from contextvars import ContextVar
from typing import TypeVar

from zhdsl.runtime import progress
from zhdsl.runtime.processes import end_fork
from zhdsl.runtime.transfer import packed

T = TypeVar("T")
R = TypeVar("R")

# In seconds. Shorter work does not repay the cost of a fork and of sending its results back.
_PATIENCE = 0.15
# Each helper may come to need as much memory as its parent, so a large machine is not filled unless ZHDSL_CORES asks.
_MOST_CORES = 8
# This is PR_SET_PDEATHSIG in Linux's prctl(2).
_DIE_WITH_PARENT = 1
_is_shared: ContextVar[bool] = ContextVar("is_shared", default=False)


def cores() -> int:
    if sys.platform != "linux" or _is_shared.get():
        return 1
    allowed = os.environ.get("ZHDSL_CORES", "")
    return min(len(os.sched_getaffinity(0)), int(allowed) if allowed.isdecimal() else _MOST_CORES) or 1


def parallel_map(function: Callable[[T], R], items: Iterable[T], is_slow: bool = False) -> list[R]:
    """Apply `function` to each item. Helpers join once the work has proved slow, or at once if it `is_slow`."""
    pending = list(items)
    results: list[R] = []
    deadline = time.monotonic() + (0 if is_slow else _PATIENCE)
    for i, item in enumerate(pending):
        if time.monotonic() >= deadline and (count := min(cores(), len(pending) - i)) > 1:
            return results + _shared(function, pending[i:], count)
        results.append(function(item))
    return results


def _shared(function: Callable[[T], R], items: list[T], count: int) -> list[R]:
    token = _is_shared.set(True)
    helpers: list[tuple[int, int]] = []
    try:
        with suppress(OSError):
            while len(helpers) < count - 1:
                share = range(len(helpers) + 1, len(items), count)
                helpers.append(_start_helper(function, {i: items[i] for i in share}))
        done = _results(function, {i: items[i] for i in range(0, len(items), count)})
        for _, pipe in helpers:
            with open(pipe, "rb", closefd=False) as stream, suppress(EOFError, pickle.UnpicklingError):
                done |= pickle.load(stream)
    finally:
        for pid, pipe in helpers:
            end_fork(pid)
            os.close(pipe)
        _is_shared.reset(token)
    # What failed, or was lost with its helper, is done again here. So a fault is raised as a plain loop would.
    return [done[i] if i in done else function(item) for i, item in enumerate(items)]


def _results(function: Callable[[T], R], items: Mapping[int, T]) -> dict[int, R]:
    """Return the results by the items' numbers, as far as the first fault."""
    done = {}
    with suppress(Exception):
        for i, item in items.items():
            done[i] = function(item)
    return done


def _start_helper(function: Callable[[T], R], items: Mapping[int, T]) -> tuple[int, int]:
    reading, writing = os.pipe()
    with warnings.catch_warnings():
        # Python warns of a fork beside threads. The helper only computes, and takes none of their locks.
        warnings.simplefilter("ignore", DeprecationWarning)
        pid = os.fork()
    if pid:
        os.close(writing)
        return pid, reading
    try:
        ctypes.CDLL(None).prctl(_DIE_WITH_PARENT, signal.SIGKILL)
        # Others wait for the parent's pipes to close.
        os.closerange(3, writing)
        os.closerange(writing + 1, 1024)
        with progress.listening(lambda *_: None), progress.keeping(lambda _: None), open(writing, "wb") as stream:
            stream.write(packed(_results(function, items)))
    finally:
        os._exit(0)
