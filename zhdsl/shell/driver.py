"""Runs scripts in the worker process and prints what comes back, staying free to show progress and stop the work."""

from __future__ import annotations

import json
import os
import signal
import sys
import time
from contextlib import suppress
from enum import IntEnum
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any, TextIO

from zhdsl.errors import Source, Span, ZhError
from zhdsl.render.errors import error_json, error_text
from zhdsl.runtime.processes import Child

_TICK = 0.1
_QUIET_SECONDS = 1.0


class Status(IntEnum):
    DONE = 0
    FAILED = 1
    INTERRUPTED = 130


def has_colour(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def _width(terminal: TextIO) -> int:
    """One column less than it has, since writing in the last one may wrap."""
    return (os.get_terminal_size(terminal.fileno()).columns or 80) - 1


def show_error(error: ZhError, form: str) -> None:
    _show_failure(error_json(error) if form == "json" else error_text(error, has_colour(sys.stderr)), form)


def _show_failure(rendered: str, form: str) -> None:
    print(rendered, file=sys.stdout if form == "json" else sys.stderr, flush=True)


class _Activity:
    """What the worker is doing, shown on a terminal once it has taken a while."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.span = Span(source, 0, 0)
        self.stage = self.advice = self.general_advice = ""
        self.since = time.monotonic()
        self.visible = False
        self.began: float | None = None
        self.partial: str | None = None
        """As much of the answer as is known."""

    def note(self, message: dict[str, Any]) -> None:
        if not message.keys().isdisjoint(["partial", "statement", "output"]):
            self.partial = message.get("partial")
        if "statement" in message:
            self.span = Span(self.source, *message["statement"])
            self.since = time.monotonic()
            self.began = self.began or self.since
            self.general_advice = message["advice"]
        elif "stage" in message:
            self.stage = message["stage"]
            self.advice = message["advice"]

    def show(self) -> None:
        elapsed = time.monotonic() - self.since
        if elapsed > _QUIET_SECONDS and sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
            line = f"[{elapsed:.0f} s] line {self.span.line}: {self.stage or 'computing'} (Ctrl-C stops)"
            print(f"\r{line[: _width(sys.stderr)]}\x1b[K", end="", file=sys.stderr, flush=True)
            self.visible = True

    def hide(self) -> None:
        if self.visible:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self.visible = False


class Driver:
    def __init__(self, form: str = "text", timeout: float | None = None, interactive: bool = False) -> None:
        self.form = form
        self.timeout = timeout
        self.interactive = interactive
        self.keeps = interactive and hasattr(os, "fork")
        self.status: dict[str, Any] = {"summary": "no system yet", "names": []}
        self._finished: list[Source] = []
        """The statements that ran to their end, from which a lost session can be brought back."""
        self._interrupted = False
        self._last_block = ""
        self._start()

    def _start(self) -> None:
        self._child = Child("zhdsl.shell.worker")
        self._process = self._child.process
        self._pid = self._process.pid
        self._replies: SimpleQueue[dict[str, Any]] = SimpleQueue()
        Thread(target=_relay, args=(self._process.stdout, self._replies), daemon=True).start()

    def close(self) -> None:
        self._child.end()

    def _request(self, source: Source, replay: bool = False) -> None:
        terminal = sys.stdout.isatty()
        request = {
            "name": source.name,
            "text": source.text,
            "format": self.form,
            "keep": self.keeps and not replay,
            "replay": replay,
            "interactive": self.interactive,
            "unicode": self.interactive and terminal and "utf" in (sys.stdout.encoding or "").lower(),
            "colour": has_colour(sys.stdout),
            "error_colour": has_colour(sys.stderr),
            "width": _width(sys.stdout) if terminal else None,
        }
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.write(f"{json.dumps(request)}\n".encode())
            self._process.stdin.flush()

    def run(self, source: Source) -> Status:
        self._interrupted, self._last_block = False, ""
        activity = _Activity(source)
        previous = signal.signal(signal.SIGINT, lambda *_: setattr(self, "_interrupted", True))
        try:
            self._request(source)
            ending = self._follow(activity)
        finally:
            signal.signal(signal.SIGINT, previous)
            activity.hide()
        self.status |= ending.get("status", {})
        if self.interactive:
            is_complete = "failure" in ending and not ending["failure"]
            self._finished.append(source if is_complete else Source(source.name, source.text[: activity.span.start]))
        if "failure" in ending:
            if ending["failure"]:
                _show_failure(ending["failure"], self.form)
            return Status.FAILED if ending["failure"] else Status.DONE
        if activity.partial:
            self._print(activity.partial)
        self._recover(ending)
        if self._interrupted:
            kept = " The session is as it was before that statement." if self.interactive else ""
            print(f"\rInterrupted.{kept}", file=sys.stderr)
            return Status.INTERRUPTED
        show_error(self._stopped(activity), self.form)
        return Status.FAILED

    def _is_late(self, activity: _Activity) -> bool:
        return bool(self.timeout and activity.began and time.monotonic() - activity.began > self.timeout)

    def _follow(self, activity: _Activity) -> dict[str, Any]:
        """Print results until the request ends, and return its last message."""
        while True:
            if self._interrupted or self._is_late(activity):
                if self.keeps:
                    with suppress(OSError):
                        os.kill(self._pid, signal.SIGINT)
                elif self._replies.empty():
                    return {"lost": True}
            try:
                message = self._replies.get(timeout=_TICK)
            except Empty:
                message = {}
            if "status" in message or "lost" in message:
                return message
            activity.note(message)
            if "output" in message:
                activity.hide()
                self._print(message["output"])
            elif "statement" in message:
                activity.hide()
            else:
                activity.show()

    def _print(self, block: str) -> None:
        if self.form == "text" and self._last_block and "\n" in block + self._last_block:
            print()
        print(block, flush=True)
        self._last_block = block

    def _recover(self, ending: dict[str, Any]) -> None:
        if "woken" in ending:
            self._pid = ending["woken"]
            self._process.poll()
        elif self.interactive:
            self._replay()

    def _replay(self) -> None:
        """With no copy to take over, a new worker repeats the finished statements, showing and writing nothing."""
        self.close()
        self._start()
        for source in self._finished:
            self._request(source, replay=True)
            while {"status", "lost"}.isdisjoint(message := self._replies.get()):
                pass
            self.status |= message.get("status", {})
            if message.get("failure") or "lost" in message:
                print("A statement could not be repeated, so the session may lack its effect.", file=sys.stderr)

    def _stopped(self, activity: _Activity) -> ZhError:
        hint = activity.advice or activity.general_advice or "try a smaller case"
        if self._is_late(activity):
            during = f" ({activity.stage})" if activity.stage else ""
            return ZhError(
                f"undecided, because the time limit of {self.timeout:g} s ran out{during}", hint, activity.span
            )
        return ZhError(
            "undecided, because the computation was ended, most likely for lack of memory", hint, activity.span
        )


def _relay(pipe: IO[bytes], replies: SimpleQueue[dict[str, Any]]) -> None:
    for line in pipe:
        with suppress(ValueError):
            replies.put(json.loads(line))
    replies.put({"lost": True})
