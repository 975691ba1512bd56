"""The real REPL, on a pseudo-terminal whose screen is emulated."""

import os
import time
from pathlib import Path

import pexpect
import pyte
import pytest
from support import COMMAND, JERK, THREE_CYCLES, cli

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


class Terminal:
    def __init__(self, columns=100, **environment):
        self.screen = pyte.Screen(columns, 60)
        self.stream = pyte.Stream(self.screen)
        environment = {**os.environ, "TERM": "xterm-256color", "PYTHONUTF8": "1", **environment}
        self.process = pexpect.spawn(
            COMMAND[0], COMMAND[1:], env=environment, dimensions=(60, columns), encoding="utf-8"
        )
        self.screen.write_process_input = self.process.send
        self.ready()

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display)

    def until(self, condition):
        deadline = time.monotonic() + 90
        while not condition():
            assert time.monotonic() < deadline, self.text
            try:
                self.stream.feed(self.process.read_nonblocking(65536, 0.05))
            except pexpect.TIMEOUT:
                continue

    def shows(self, wanted):
        self.until(lambda: wanted in self.text)

    def ready(self):
        self.until(
            lambda: self.screen.display[self.screen.cursor.y].rstrip() == "zh>" and self.screen.display[-1].strip()
        )

    def type(self, keys, then):
        self.process.send(keys)
        self.shows(then)

    def run(self, line, then):
        self.type(f"{line}\r", then)
        self.ready()

    def paste(self, script, then):
        self.run(f"\x1b[200~{script}\x1b[201~", then)

    def colours(self):
        return {character.fg for row in self.screen.buffer.values() for character in row.values()}

    def leave(self):
        self.process.sendcontrol("d")
        self.process.expect(pexpect.EOF, timeout=30)
        self.process.close()
        return self.process.exitstatus


@pytest.fixture
def terminal():
    started = Terminal()
    yield started
    started.process.close(force=True)


@pytest.mark.long
def test_a_session(terminal):
    terminal.type("system vdp {\r", "...")
    terminal.run("x' = y\ry' = -x + eps*y*(1 - x^2) }", "vdp | order 1 | no assumptions")
    assert "blue" in terminal.colours()
    terminal.run("count cycles with oops = 1", "unknown name")
    terminal.run("scale 1; f[1]", "−π·R·(R − 2)·(R + 2)/4")
    terminal.run("_[1] with R = 4", "−12·π")
    terminal.run("count?", "Example: count")
    terminal.run('save "again.zh"', "Wrote 4 statements")
    assert terminal.leave() == 0
    assert cli("again.zh").stdout.split()[-1] == "-12*pi"


@pytest.mark.long
def test_completion(terminal):
    terminal.paste(JERK, "jerk | order 2 | β ≠ 0, f[1] = 0")
    Path("unique_name.zh").touch()
    for keys, line in [
        ("condi\t", "conditions for"),
        ("count cyc\t", "count cycles"),
        ("count \t\t", "count cycles"),
        ("1 + eigenv\t", "1 + eigenvalues("),
        ("2*bet\t", "2*beta"),
        ("3*\\lam\t", "3*λ"),
        ('load "uni\t', 'load "unique_name.zh'),
    ]:
        terminal.type(keys, f"zh> {line}")
        terminal.process.sendcontrol("c")
        terminal.ready()


@pytest.mark.long
def test_history_is_kept_and_searchable(terminal):
    terminal.run("1234*2", "2468")
    terminal.run("5 + 6", "11")
    terminal.leave()
    again = Terminal()
    again.type("\x12123", "zh> 1234*2")
    again.type("\r\r", "2468")
    again.ready()
    assert again.leave() == 0


@pytest.mark.long
def test_interrupting_keeps_the_session(terminal):
    terminal.paste(JERK + "kept = 6; forget; average to order 30", "order 30")
    for interruptions in (1, 2):
        terminal.type("kept = kept + 1; f[30]\r", "averaging, order")
        terminal.process.sendcontrol("c")
        terminal.until(lambda n=interruptions: terminal.text.count("Interrupted") == n)
        terminal.ready()
    terminal.run("kept*1000", "8000")
    terminal.run(f"count cycles {THREE_CYCLES}, a1 = 0, b1 = 0", "3 limit cycles")
    assert terminal.leave() == 0


@pytest.mark.long
def test_a_narrow_terminal_without_colour():
    narrow = Terminal(columns=50, NO_COLOR="1")
    narrow.paste(JERK + "count cycles; 1/0", "division by zero")
    assert narrow.colours() == {"default"}
    theorem = narrow.text[narrow.text.index("Theorem") : narrow.text.index("error:")]
    assert "β² − 3" in theorem and max(map(len, theorem.splitlines())) < 50
    assert narrow.leave() == 0
