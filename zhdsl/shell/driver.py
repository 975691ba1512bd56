"""Prints the events of a script for the command line and the REPL, with a line of progress and a time limit."""

from __future__ import annotations

import os
import signal
import sys
import time
from contextlib import closing
from enum import IntEnum
from typing import TextIO

from zhdsl.errors import Source, Span, ZhError
from zhdsl.render.errors import error_json, error_text
from zhdsl.shell.connection import LOST_WORKER, Connection, best_keeping
from zhdsl.shell.events import Activity, Answered, Ending, Finished, Keeping, Request, Started, Style

# A statement that ends sooner than this shows no progress, which would only flicker.
_QUIET_SECONDS = 1.0


class Status(IntEnum):
    DONE = 0
    FAILED = 1
    INTERRUPTED = 130


def has_colour(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def _width(terminal: TextIO) -> int:
    """Return one column less than the terminal has, since writing in the last one may wrap."""
    return (os.get_terminal_size(terminal.fileno()).columns or 80) - 1


def show_error(error: ZhError, form: str) -> None:
    if form == "json":
        print(error_json(error), flush=True)
    else:
        print(error_text(error, has_colour(sys.stderr)), file=sys.stderr, flush=True)


class _ProgressLine:
    """What the worker is doing, shown on a terminal once it has taken a while."""

    def __init__(self) -> None:
        self._since = time.monotonic()
        self._is_visible = False

    def restart(self) -> None:
        self.hide()
        self._since = time.monotonic()

    def show(self, line_number: int, stage: str) -> None:
        elapsed = time.monotonic() - self._since
        if elapsed > _QUIET_SECONDS and sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
            line = f"[{elapsed:.0f} s] line {line_number}: {stage or 'computing'} (Ctrl-C stops)"
            print(f"\r{line[: _width(sys.stderr)]}\x1b[K", end="", file=sys.stderr, flush=True)
            self._is_visible = True

    def hide(self) -> None:
        if self._is_visible:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self._is_visible = False


class Driver:
    def __init__(self, form: str = "text", timeout: float | None = None, interactive: bool = False) -> None:
        self.form = form
        self.timeout = timeout
        self.interactive = interactive
        self.connection = Connection(best_keeping() if interactive else Keeping.NOTHING)
        self.connection.start()
        self._is_interrupted = self._is_late = False
        self._last_block = ""

    def close(self) -> None:
        self.connection.close()

    def run(self, source: Source) -> Status:
        self._is_interrupted = self._is_late = False
        self._last_block = ""
        activity = Activity()
        previous = signal.signal(signal.SIGINT, lambda *_: setattr(self, "_is_interrupted", True))
        try:
            ending = self._follow(source, activity)
        finally:
            signal.signal(signal.SIGINT, previous)
        if isinstance(ending, Finished):
            if ending.error:
                show_error(ending.error, self.form)
            return Status.FAILED if ending.error else Status.DONE
        for block in activity.partial_results:
            self._print(block)
        if self._is_interrupted:
            kept = " The session is as it was before that statement." if self.interactive else ""
            print(f"\rInterrupted.{kept}", file=sys.stderr)
            return Status.INTERRUPTED
        show_error(ZhError(self._why_stopped(activity), activity.advice, _place(source, activity)), self.form)
        return Status.FAILED

    def _style(self) -> Style:
        terminal = sys.stdout.isatty()
        return Style(
            self.form,
            unicode=self.interactive and terminal and "utf" in (sys.stdout.encoding or "").lower(),
            colour=has_colour(sys.stdout),
            width=_width(sys.stdout) if terminal else None,
            names_expressions=terminal,
        )

    def _follow(self, source: Source, activity: Activity) -> Ending:
        """Print results until the request ends, and return its last event."""
        progress = _ProgressLine()
        deadline: float | None = None
        with closing(self.connection.events(Request(source, self._style()))) as events:
            while not isinstance(event := next(events), Ending):
                activity.follow(event)
                if isinstance(event, Started):
                    progress.restart()
                    # The time that the worker takes to load does not count.
                    if self.timeout and deadline is None:
                        deadline = time.monotonic() + self.timeout
                elif isinstance(event, Answered):
                    progress.hide()
                    self._print(event.content)
                else:
                    progress.show(_place(source, activity).line, activity.stage.name)
                self._is_late = deadline is not None and time.monotonic() > deadline
                if self._is_interrupted or self._is_late:
                    self.connection.stop()
        progress.hide()
        return event

    def _print(self, block: str) -> None:
        if self.form == "text" and self._last_block and "\n" in block + self._last_block:
            print()
        print(block, flush=True)
        self._last_block = block

    def _why_stopped(self, activity: Activity) -> str:
        if not self._is_late:
            return LOST_WORKER
        during = f" ({activity.stage.name})" if activity.stage.name else ""
        return f"undecided, because the time limit of {self.timeout:g} s ran out{during}"


def _place(source: Source, activity: Activity) -> Span:
    return Span(source, activity.statement.start, activity.statement.end)
