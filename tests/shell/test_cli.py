import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import COMMAND, EXAMPLES, JERK, ROOT, THREE_CYCLES, cases, cli

import zhdsl
from zhdsl.averaging.smooth.engine import Engine

ENDLESS = JERK + "forget; average to order 30; 1 + 1\nf[30]\n"


@pytest.mark.long
def test_json_has_the_promised_fields():
    queries = [
        "f[2]",
        f"count cycles {THREE_CYCLES}",
        "count cycles",
        "samples for 3 cycles",
        "bound cycles",
        f"list cycles {THREE_CYCLES}",
        f"verify cycles {THREE_CYCLES}, eps = 1/100",
        f"expand cycles to order 1 {THREE_CYCLES}",
        "solve f[1] = 0",
        "find zero-hopf points",
        "1 + oops",
    ]
    done = cli("run", "-", "--json", stdin=JERK + "\n".join(queries))
    objects = [json.loads(line) for line in done.stdout.splitlines()]
    assert (done.returncode, done.stderr) == (1, "")
    assert [o["line"] for o in objects] == list(range(6, 18))
    fields = {
        "note": {"message"},
        "value": {"value"},
        "count": {"order", "count", "degenerate", "provided"},
        "classification": {"order", "cases", "border", "provided"},
        "samples": {"order", "count", "samples"},
        "bound": {"order", "bound"},
        "cycles": {"order", "cycles"},
        "verification": {"cycles"},
        "expansion": {"order", "cycles"},
        "branches": {"order", "branches"},
        "points": {"families"},
        "error": {"column", "message"},
    }
    assert [o["kind"] for o in objects] == list(fields)
    assert all(fields[o["kind"]] <= o.keys() for o in objects)
    found = {o["kind"]: o for o in objects}
    assert found["classification"]["cases"][3].keys() == {"count", "condition", "sample"}
    assert found["classification"]["provided"] == ["beta != 0"]
    assert found["cycles"]["cycles"][0]["zero"] == {"R": 2.0, "X3": 0.0}
    assert found["verification"]["cycles"][0]["multipliers"][0] == pytest.approx([0.999764408, 0])
    assert found["error"]["column"] == 5


@pytest.mark.long
def test_exit_statuses():
    Path("good.zh").write_text("1 + 1")
    Path("bad.zh").write_text("1 + 1\n1/0\n3")
    assert (done := cli("good.zh")).stdout == "2\n" and done.returncode == 0
    assert (done := cli("run", "bad.zh")).stdout == "2\n" and done.returncode == 1 and "bad.zh:2:3" in done.stderr
    assert (done := cli("run", "god.zh")).returncode == 1 and "good.zh" in done.stderr
    assert [cli(*words).returncode for words in (["run"], ["--nope"], ["good.zh", "--timeout", "x"])] == [2, 2, 2]
    assert [cli("check", name).returncode for name in ("bad.zh", ".")] == [0, 1]


@pytest.mark.parametrize("arguments", [["check", str(ROOT / "examples/jerk.zh")], ["--help"]])
def test_light_commands_import_no_mathematics(arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert done.returncode == 0 and "zhdsl" in imported
    assert imported.isdisjoint({"sympy", "scipy", "matplotlib", "numpy", "flint"})


@pytest.mark.long
def test_a_timeout_says_which_parameters_to_fix():
    script = "system g = generic(dimension=4, degree=2, order=1)\ncount stable cycles"
    done = cli("run", "-", "--json", "--timeout", "3", stdin=script)
    error = json.loads(done.stdout)
    assert (done.returncode, error["kind"], error["line"]) == (1, "error", 2)
    assert "time limit" in error["message"] and "`with c" in error["message"]


@pytest.mark.long
@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_a_signal_ends_the_run_and_its_worker(stop, status):
    Path("endless.zh").write_text(ENDLESS)
    with subprocess.Popen(
        [*COMMAND, "endless.zh"], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        while process.stdout.readline() != "2\n":
            assert process.poll() is None
        process.send_signal(stop)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == status


@pytest.mark.long
def test_the_repl_through_a_pipe_goes_on_after_an_error():
    done = cli(stdin="n = (1 +\n 2)\n1/0\nn^2\n")
    assert (done.stdout, done.returncode) == ("9\n", 1)
    assert "<stdin>:3:3" in done.stderr and "\x1b" not in done.stderr


@pytest.mark.long
def test_run_can_stay_in_the_repl():
    assert cli("run", "-i", str(ROOT / "examples/jerk.zh"), stdin="_[4] + 39\n").stdout.endswith("\n42\n")


def test_examples_are_listed_and_printed():
    assert {path.stem for path in EXAMPLES} <= set(cli("examples").stdout.split())
    assert cli("examples", "jerk").stdout == (ROOT / "examples/jerk.zh").read_text(encoding="utf-8")
    assert "`jerk`" in cli("examples", "jrek").stderr


def test_nothing_is_computed_twice(monkeypatch):
    built, build = [], Engine.__init__
    monkeypatch.setattr(Engine, "__init__", lambda self, *arguments: built.append(build(self, *arguments)))
    ours = zhdsl.Session()
    queries = f"f[2]; count cycles; conditions for 3 cycles; list cycles {THREE_CYCLES}; samples for 2 cycles"
    ours.run(JERK + queries)
    before = len(built)
    ours.run(f"{queries}; bound cycles; count stable cycles {THREE_CYCLES}")
    assert len(built) == before


SLOW = ["generic_maxima", "generic_bounds", "lorenz_table"]
# The manual's test runs those that the manual prints.
MANUAL = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs" / "manual").glob("*.md"))
QUICK = [path.stem for path in EXAMPLES if path.stem not in SLOW and f"<!-- examples/{path.name}" not in MANUAL]


@pytest.mark.long
@pytest.mark.parametrize("name", cases(QUICK, SLOW))
def test_the_examples_run_and_their_assertions_hold(name):
    results = zhdsl.run(ROOT / "examples" / f"{name}.zh")
    assert results
    assert all(Path(r.path).stat().st_size > 1000 for r in results if r.kind == "note" and r.path)


def test_every_example_asserts_its_result():
    assert [path.name for path in EXAMPLES if "assert" not in path.read_text(encoding="utf-8")] == []
