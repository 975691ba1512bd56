"""Nothing is lost: neither a file that is written over, nor a session that is interrupted."""

import os
import select
import signal
import threading
from pathlib import Path

import pytest
from support import JERK, THREE_CYCLES, cli, last, session

from zhdsl.errors import Source
from zhdsl.shell.driver import Driver, Status
from zhdsl.shell.events import Keeping

WRITERS = {
    "a.tex": 'report to "a.tex"',
    "a.zh": 'save "a.zh"',
    "a.svg": 'plot regions (a2, b2) with beta = 2 to "a.svg"',
}


@pytest.mark.parametrize("name", WRITERS)
def test_only_unedited_output_is_replaced_without_a_backup(name):
    ours, path = session(JERK), Path(name)
    path.write_text("mine")
    path.chmod(0o600)
    note = last(WRITERS[name], ours)
    assert note.backup == f"{name}.bak" and note.backup in note.message
    assert (Path(note.backup).read_text(), Path(note.backup).stat().st_mode & 0o777) == ("mine", 0o600)
    assert last(f"{JERK}assume a2 > 0; {WRITERS[name]}").backup is None
    path.write_bytes(edited := path.read_bytes() + b" ")
    assert Path(last(WRITERS[name], ours).backup).read_bytes() == edited
    assert sorted(p.name for p in Path().iterdir()) == [name, f"{name}.bak", f"{name}.bak2"]


@pytest.mark.long
def test_the_running_script_is_kept():
    Path("a.zh").write_text(script := '# my notes\n1 + 1\nsave "a.zh"\n')
    assert "a.zh.bak" in cli("a.zh").stdout
    assert Path("a.zh.bak").read_text() == script


def test_without_a_record_of_what_was_written_a_backup_is_made(monkeypatch):
    Path("state").touch()
    monkeypatch.setenv("XDG_STATE_HOME", "state")
    assert [last(f'{n}; save "a.zh"').backup for n in (1, 1, 2)] == [None, None, "a.zh.bak"]


@pytest.mark.long
def test_recovery_without_fork_keeps_every_finished_statement_and_writes_nothing_again(capsys):
    driver = Driver(interactive=True)
    driver.connection.keeping = Keeping.SNAPSHOTS
    try:
        first = (
            f'{JERK}plot cycles {THREE_CYCLES}, eps = 1/10; for i in 1..1 {{ save "a.zh" }}; kept = 1; 1/0; kept = 9'
        )
        assert driver.run(Source("<input>", first)) == Status.FAILED
        Path("a.zh").unlink()

        def interrupt():
            while not Path("ready.zh").exists():
                select.select([], [], [], 0.05)
            select.select([], [], [], 0.5)
            os.kill(os.getpid(), signal.SIGINT)

        threading.Thread(target=interrupt, daemon=True).start()
        second = 'kept = kept + 41; forget; average to order 30; save "ready.zh"; f[30]'
        assert driver.run(Source("<input>", second)) == Status.INTERRUPTED
        assert driver.run(Source("<input>", "kept")) == Status.DONE
    finally:
        driver.close()
    assert capsys.readouterr().out.split()[-1] == "42"
    assert sorted(path.name for path in Path().iterdir()) == ["jerk-cycles.png", "ready.zh"]


@pytest.mark.long
def test_the_guard_does_not_depend_on_poll(monkeypatch, tmp_path_factory):
    """On some systems `poll` returns at once, with no event."""
    folder = tmp_path_factory.mktemp("site")
    (folder / "sitecustomize.py").write_text(
        "import select, types\n"
        "select.poll = lambda: types.SimpleNamespace(register=lambda *a: None, poll=lambda *a: [])\n"
    )
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")]))
    assert cli("run", "-", stdin="1 + 1").stdout == "2\n"
