"""Starting a module of this package as a process of its own."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from contextlib import suppress

# At its usual pace, the collector takes a fifth of the time of importing SymPy. The threshold is raised in
# zhdsl's own processes only, and never in a program that imports zhdsl.
_LAUNCHER = (
    "import gc, runpy, sys; gc.set_threshold(200_000); runpy.run_module(sys.argv.pop(1), None, '__main__', True)"
)


def python_module(name: str, stderr: int | None = None, pipe: int | None = None) -> subprocess.Popen[bytes]:
    """Start the module `name` in a new Python process.

    The process has pipes for input and output, sees the same packages, and does not hear the terminal's Ctrl-C. It
    inherits the file descriptor `pipe`, and gets its number as an argument.
    """
    passed = [] if pipe is None else [pipe]
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    return subprocess.Popen(
        [sys.executable, "-P", "-W", "ignore", "-c", _LAUNCHER, name, *map(str, passed)],
        pass_fds=passed,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env=environment,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


class Child:
    """A module running as a process of its own, which ends when this one does."""

    def __init__(self, module: str) -> None:
        # While this end of a pipe is open, the child's guard sleeps.
        self._lifeline: int | None
        watched, self._lifeline = os.pipe() if hasattr(os, "fork") else (None, None)
        self.process = python_module(module, pipe=watched)
        self.has_ended = False
        if watched is not None:
            os.close(watched)

    def end(self) -> None:
        """End the process, with all that it has started."""
        # Once it is gone, its number may be given to another process.
        if self.has_ended:
            return
        self.has_ended = True
        with suppress(OSError):
            if hasattr(os, "killpg"):
                os.killpg(self.process.pid, signal.SIGKILL)
            else:
                self.process.kill()
        self.process.wait()
        if self.process.stdin:
            with suppress(OSError):
                self.process.stdin.close()
        if self._lifeline is not None:
            os.close(self._lifeline)
            self._lifeline = None


def end_fork(pid: int) -> None:
    """End a process that this one has forked, and wait until it is gone.

    If SIGCHLD is ignored, as a parent or the user's program may have arranged, the system removes a child as soon as
    it ends. There is then nothing to wait for, and its number may already belong to another process.
    """
    with suppress(ChildProcessError, ProcessLookupError):
        is_running = os.waitpid(pid, os.WNOHANG)[0] == 0
        if is_running:
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)


def start_guard(lifeline: int) -> None:
    """Fork a process that ends all of this group once the front end is gone, even if that was killed outright.

    Only the front end holds the other end of the pipe `lifeline`, and it never writes.
    """
    # While SIGCHLD is ignored, some systems make a wait for one child last until all have ended, the guard included.
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    if not os.fork():
        os.close(0)
        os.close(1)
        while os.read(lifeline, 1):
            pass
        os.killpg(0, signal.SIGKILL)
    os.close(lifeline)
