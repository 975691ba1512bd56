"""Every contestant runs in a process of its own, so that its peak memory is its own and no cache is warm."""

import gc
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
disagreements = []

# A child's peak memory starts at its parent's, so programs are started by a parent that has loaded nothing.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)[2]
open(sys.argv[1], "w").write(f"{time.perf_counter() - start} {usage.ru_maxrss}")
"""


@dataclass
class Run:
    seconds: float
    megabytes: float | None
    answer: Any

    def __str__(self):
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB" if self.megabytes else f"over {self.seconds:.0f} s"


def program(command, text, timeout):
    """A whole process; its answer is its output."""
    with tempfile.TemporaryDirectory() as folder:
        figures = Path(folder, "figures")
        launch = [sys.executable, "-S", "-c", _LAUNCHER, str(figures), *command]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(launch, cwd=folder, text=True, start_new_session=True, **pipes) as process:
            alarm = threading.Timer(timeout, os.killpg, (process.pid, signal.SIGKILL))
            alarm.start()
            output = process.communicate(text)[0]
            alarm.cancel()
        with suppress(FileNotFoundError):
            seconds, peak = map(float, figures.read_text().split())
            return Run(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), output)
    return Run(timeout, None, "")


class Recorder:
    """Lets the wrappers in peers.py run their program through `program`."""

    def __call__(self, command, text, timeout):
        self.run = program(command, text, timeout)
        return self.run.answer


def median(measure, repeats=7, seconds=2.5):
    """Of as many runs as fit into the time."""
    runs = []
    while len(runs) < repeats and sum(run.seconds for run in runs) < seconds:
        runs.append(measure())
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def whole_process(script, command="run"):
    from support import COMMAND

    run = median(lambda: program([*COMMAND, command, "-", "--json"], script, 600), 5, 10)
    verdict(run.megabytes and (command == "check" or run.answer) and '"kind": "error"' not in run.answer)
    return run


def call(function, *arguments, timeout=600, repeats=7):
    """`function` sets up and returns the work to time, in a fresh Python."""

    def measure():
        with tempfile.NamedTemporaryFile() as exchange:
            Path(exchange.name).write_bytes(pickle.dumps((function, arguments)))
            run = program([sys.executable, str(HERE / "measure.py"), exchange.name], "", timeout)
            if run.megabytes:
                run.seconds, run.answer = pickle.loads(Path(exchange.name).read_bytes())
        return run

    return median(measure, repeats)


def statements(setup, timed, checked=""):
    """For `call`: the statements `timed`, after `setup`. The answer is the last result of `checked`."""
    import zhdsl

    session = zhdsl.Session()
    session.run(setup)
    return lambda: session.run(timed), lambda results: (session.run(checked) or results or [None])[-1]


def verdict(agree):
    if not agree:
        disagreements.append(True)
    return "same" if agree else "DIFFERENT"


def ratio(theirs, ours):
    value = theirs.seconds / ours.seconds
    return f"{'' if theirs.megabytes else 'over '}{value:,.0f}" if value >= 10 else f"{value:.2g}"


if __name__ == "__main__":
    sys.path.insert(1, str(HERE.parent))
    exchange = Path(sys.argv[1])
    function, arguments = pickle.loads(exchange.read_bytes())
    work, answer = function(*arguments)
    # As in the worker process, the collector leaves the loaded modules alone.
    gc.freeze()
    start = time.perf_counter()
    outcome = work()
    seconds = time.perf_counter() - start
    exchange.write_bytes(pickle.dumps((seconds, answer(outcome))))
