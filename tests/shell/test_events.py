"""The one stream of events, and the worker behind it."""

import _thread
import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import closing

import pytest
from support import JERK, cli, session

import zhdsl
from zhdsl.errors import Source
from zhdsl.interpreter import interpreter
from zhdsl.render.output import FileOutput
from zhdsl.results import Note, Value
from zhdsl.runtime import progress
from zhdsl.shell.advice import if_too_slow
from zhdsl.shell.connection import Connection, best_keeping
from zhdsl.shell.events import Activity, Answered, Finished, Keeping, Offered, Request, Stage, Stopped, Style
from zhdsl.shell.execution import Execution
from zhdsl.shell.remote import RemoteSession
from zhdsl.syntax import ir
from zhdsl.syntax.parser import parse

ENDLESS = JERK + "forget; average to order 30; kept = 6; 77; f[30]"
KEEPINGS = sorted({best_keeping(), Keeping.SNAPSHOTS}, key=str)


def request(script):
    return Request(Source("<script>", script), Style())


def printed(connection, script):
    *events, ending = connection.events(request(script))
    assert isinstance(ending, Finished) and ending.error is None
    return [event.content for event in events if isinstance(event, Answered)]


@pytest.fixture
def remote():
    with closing(RemoteSession(lambda _: None)) as started:
        yield started


def test_a_summary_that_is_offered_outlasts_the_results_of_its_statement(monkeypatch):
    def many_results(context, node):
        progress.offer(Note(message="nothing so far"))
        progress.offer(Value(content=0))
        yield Value(content=1)
        progress.offer(Note(message="one so far"))
        yield Value(content=2)
        yield Note(message="two in all")

    def emit(event):
        activity.follow(event)
        if isinstance(event, Answered | Offered):
            kept.append(activity.partial_results)

    monkeypatch.setitem(interpreter._HANDLERS, ir.Help, many_results)
    activity, kept = Activity(), []
    Execution(interpreter.Interpreter(FileOutput()), emit, str).run(Source("<script>", "help"))
    assert kept == [["nothing so far"], ["0", "nothing so far"], ["nothing so far"], ["one so far"], ["one so far"], []]


@pytest.mark.long
@pytest.mark.parametrize("keeping", KEEPINGS)
@pytest.mark.parametrize("way", ["stopped", "abandoned", "killed"])
def test_the_session_outlives_a_statement_that_does_not_end(keeping, way):
    with closing(Connection(keeping)) as connection:
        events = connection.events(request(ENDLESS))
        next(event for event in events if isinstance(event, Answered) and event.content == "77")
        next(event for event in events if isinstance(event, Stage) and "order" in event.name)
        if way == "stopped":
            connection.stop()
        elif way == "killed":
            os.kill(connection.start().pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        if way != "abandoned":
            assert isinstance(list(events)[-1], Stopped)
        assert printed(connection, "kept*7") == ["42"]
        assert (connection.overview.system, connection.overview.order) == ("jerk", 30)


@pytest.mark.long
def test_an_unfinished_stream_keeps_its_answers_and_its_later_statements_to_itself(remote):
    for ours in (zhdsl.Session(), remote):
        stream = ours.stream("k = 1; 10; k = 2; 20; 30")
        assert next(stream).value == 10
        assert [result.value for result in ours.run("k + 100")] == [101]
    with pytest.raises(zhdsl.ZhError, match="has run another script"):
        next(stream)
    assert next(remote.stream("5; 6")).value == 5
    assert [result.value for result in remote.run("k")] == [1]


@pytest.mark.long
def test_an_interrupt_that_breaks_no_wait_still_stops_the_statement(remote):
    """On Windows, Jupyter interrupts by `interrupt_main`, which only sets a flag for Python's next instruction."""
    # One call into FLINT, which sends no event that could end a wait.
    stream = remote.stream(
        "system g = generic(dimension=5, degree=3, order=2); kept = 6; 77; det(jacobian(f[2], [R, X3, X4, X5]))"
    )
    assert next(result for result in stream if result.kind == "value").value == 77
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    began = time.monotonic()
    threading.Timer(2, _thread.interrupt_main).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            next(stream)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert time.monotonic() - began < 4
    assert remote.run("kept*7")[0].value == 42


@pytest.mark.long
def test_a_time_limit_keeps_the_orders_that_are_settled():
    script = "system g = generic(dimension=3, degree=3, order=6)\nmaximize cycles"
    done = cli("run", "-", "--json", "--timeout", "4", stdin=script)
    partial, error = map(json.loads, done.stdout.splitlines())
    assert (partial["kind"], partial["line"]) == ("maximum", 2) and "time limit" in error["message"]


@pytest.mark.parametrize(
    ("setting", "statement", "advice"),
    [
        ("", "count cycles", "fix some parameters using `with`"),
        ("average to order 2", "count cycles", "fix some parameters using `with`, or lower the order"),
        ("average to order 2", "count cycles with a = 1", "lower the order"),
        ("", "verify cycles with a = 1, eps = 1/10", "try a smaller case"),
        ("assume a = 1", "count cycles", "try a smaller case"),
        ("", "solve f[1] = 0", "fix some parameters first, using `assume`"),
        ("system s { x'' = -x + eps*x' }", "solve f[1] = 0", "try a smaller case"),
    ],
)
def test_the_advice_on_a_slow_statement_can_be_followed(setting, statement, advice):
    state = session(f"system s(a) {{ x' = y; y' = -x + eps*a*y }}\n{setting}")._interpreter.context.state
    assert if_too_slow(parse(Source("<script>", statement))[0], state) == advice


def test_maximize_never_advises_to_fix_parameters_that_are_not_there():
    activity, advice = Activity(), set()

    def follow(event):
        activity.follow(event)
        advice.add(activity.advice)

    script = "system s { x' = y; y' = -x + eps*y*(1 - x^2) }; scale 1; maximize cycles"
    Execution(interpreter.Interpreter(FileOutput()), follow, str).run(Source("<script>", script))
    assert advice == {"try a smaller case"}


@pytest.mark.long
def test_the_garbage_collector_of_a_program_that_uses_zhdsl_is_left_alone():
    program = (
        "import gc; import zhdsl, zhdsl.shell.worker, zhdsl.shell.browser as browser, zhdsl.shell.remote as remote;"
        "zhdsl.run('1'); browser.run_script('1', id); remote.RemoteSession(id).run('1');"
        "print(gc.get_threshold(), gc.isenabled(), gc.get_freeze_count())"
    )
    untouched = "import gc; print(gc.get_threshold(), gc.isenabled(), gc.get_freeze_count())"
    ours, plain = (subprocess.check_output([sys.executable, "-c", text]) for text in (program, untouched))
    assert ours == plain


def test_a_forgotten_stream_does_not_take_back_later_scripts():
    ours = zhdsl.Session()
    stream = ours.stream("k = 1; 10; k = 2")
    next(stream)
    ours.run("k = 3")
    del stream
    assert ours.run("k")[0].value == 3
