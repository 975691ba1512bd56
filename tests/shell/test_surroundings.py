"""zhdsl works the same whatever its parent, or the program that imports it, has set."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest
from support import cli, last

from zhdsl.runtime import parallel

PLOT = "system s { x' = y; y' = -x + eps*y*(1 - x^2) }; scale 1; plot cycles with eps = 1/10 to \"%s\""
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


@pytest.mark.long
def test_a_plot_ignores_the_users_settings_and_leaves_them_alone():
    last(PLOT % "plain.svg")
    settings = {"text.usetex": True, "savefig.bbox": "tight", "axes.grid": True, "font.size": 30.0}
    with matplotlib.rc_context(settings):
        last(PLOT % "styled.svg")
        assert {name: matplotlib.rcParams[name] for name in settings} == settings
    assert Path("styled.svg").read_bytes() == Path("plain.svg").read_bytes()


@pytest.mark.long
def test_a_plot_needs_neither_the_users_backend_nor_latex(monkeypatch):
    Path("matplotlibrc").write_text("text.usetex: True\nbackend: module://absent\n")
    monkeypatch.setenv("MPLBACKEND", "a_backend_that_is_not_installed")
    monkeypatch.setenv("PATH", "")
    done = cli("run", "-", stdin=PLOT % "a.png")
    assert (done.stdout, done.stderr) == ("Wrote a.png.\n", "")


@pytest.mark.long
def test_the_users_backend_still_holds_for_the_users_own_figures(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "svg")
    program = "import os, zhdsl.render.plots, matplotlib; print(os.environ['MPLBACKEND'], matplotlib.get_backend())"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "svg svg\n"


@pytest.mark.long
def test_settings_that_matplotlib_cannot_read_are_named():
    Path("matplotlibrc").write_bytes("# réglages\n".encode("latin-1"))
    assert "save that file as UTF-8" in cli("run", "-", stdin=PLOT % "a.png").stderr


@needs_fork
@pytest.mark.long
def test_the_repl_works_if_its_parent_ignored_sigchld():
    done = cli(stdin="k = 6\nk*7\n", preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN))
    assert (done.stdout, done.stderr, done.returncode) == ("42\n", "", 0)


@pytest.mark.skipif(parallel.cores() < 2, reason="needs two cores")
def test_work_is_shared_in_a_program_that_ignores_sigchld():
    previous = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        results = parallel.parallel_map(lambda n: (n, os.getpid()), range(4), is_slow=True)
        assert signal.getsignal(signal.SIGCHLD) == signal.SIG_IGN
    finally:
        signal.signal(signal.SIGCHLD, previous)
    assert [n for n, _ in results] == [0, 1, 2, 3] and len({pid for _, pid in results}) > 1
