"""Starting a module of this package as a process of its own."""

from __future__ import annotations

import os
import subprocess
import sys


def python_module(name: str, stderr: int | None = None, pipe: int | None = None) -> subprocess.Popen[bytes]:
    """It has pipes for input and output, sees the same packages, and does not hear the terminal's Ctrl-C.

    It inherits the file descriptor `pipe`, and gets its number as an argument.
    """
    passed = [] if pipe is None else [pipe]
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    return subprocess.Popen(
        [sys.executable, "-P", "-W", "ignore", "-m", name, *map(str, passed)],
        pass_fds=passed,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env=environment,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
