"""A front end's hold on the worker: it starts the process, follows its events, stops it, and keeps the session."""

from __future__ import annotations

import os
import pickle
import signal
from collections.abc import Generator
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO

from zhdsl.errors import ZhError
from zhdsl.runtime.processes import Child
from zhdsl.shell import wire
from zhdsl.shell.events import Ending, Event, Keeping, Overview, Request, Snapshot, Stopped, Waiting

# No wait lasts longer than this many seconds, which a person takes for at once. On Windows an interrupt does not
# break a wait, and is noticed only when it ends.
_TICK = 0.1

LOST_WORKER = "undecided, because the computation was ended, most likely for lack of memory"


def best_keeping() -> Keeping:
    return Keeping.COPY if hasattr(os, "fork") else Keeping.SNAPSHOTS


class _Process:
    """One worker, with the copies that take over from it. A thread moves its messages to a queue."""

    def __init__(self) -> None:
        self.child = Child("zhdsl.shell.worker")
        self.pid = self.child.process.pid
        self.is_new = True
        self.is_gone = False
        self.messages: SimpleQueue[bytes | None] = SimpleQueue()
        Thread(target=self._relay, args=(self.child.process.stdout,), daemon=True).start()

    def _relay(self, pipe: IO[bytes]) -> None:
        with pipe:
            for message in wire.messages(pipe):
                self.messages.put(message)
        self.is_gone = True
        self.messages.put(None)

    def send(self, message: bytes) -> None:
        assert self.child.process.stdin
        # If the worker is dead, the end of its events will say so.
        with suppress(OSError):
            wire.send(self.child.process.stdin, message)
        self.is_new = False

    def next_event(self) -> Event:
        try:
            message = self.messages.get(timeout=_TICK)
        except Empty:
            return Waiting()
        event: Event = Stopped() if message is None else pickle.loads(message)
        return event


class Connection:
    def __init__(self, keeping: Keeping) -> None:
        self.keeping = keeping
        self.overview = Overview()
        self._process: _Process | None = None
        self._snapshot: bytes | None = None
        self._running: object | None = None
        """A token of the request whose events have not all been read."""
        self._is_stopping = False

    def start(self) -> _Process:
        """Start the worker, unless it is running. It takes a moment to load, so a front end may do this early."""
        if self._process and self._process.is_gone:
            self.close()
        self._process = self._process or _Process()
        return self._process

    def events(self, request: Request) -> Generator[Event]:
        """Run a script, and yield its events as they come. The last is an `Ending`.

        A request whose events are not read to their end is stopped, as soon as its generator is closed or the next
        request is made.
        """
        self._abandon()
        process = self.start()
        self._running = token = object()
        try:
            self._is_stopping = False
            snapshot = self._snapshot if process.is_new else None
            process.send(pickle.dumps((request, self.keeping, snapshot, _working_folder())))
            while not isinstance(event := self._next_event(process), Ending):
                yield event
                if self._running is not token:
                    raise ZhError(
                        "this stream was ended, because its session has run another script or was closed",
                        "read a stream to its end before you run the next script",
                    )
        finally:
            if self._running is token:
                self._abandon()
        yield event

    def stop(self) -> None:
        """Ask for the running statement to be stopped. What it has already sent still arrives, and then `Stopped`.

        This only sets a flag, so a signal handler or another thread may call it.
        """
        self._is_stopping = True

    def close(self) -> None:
        """End the worker. If snapshots are kept, the next request goes on from the last one."""
        self._running = None
        if self._process:
            self._process.child.end()
            self._process = None

    def _abandon(self) -> None:
        if self._running is None:
            return
        if self._process and self.keeping is Keeping.COPY:
            self.stop()
            while self._running:
                self._next_event(self._process)
        else:
            # The worker may be several statements ahead. The last snapshot that was read takes the session back.
            self.close()

    def _next_event(self, process: _Process) -> Event:
        while True:
            if self._is_stopping:
                self._interrupt(process)
            event = process.next_event()
            if not isinstance(event, Snapshot):
                break
            self._snapshot = event.state
        if isinstance(event, Ending):
            self._end_request(process, event)
        return event

    def _interrupt(self, process: _Process) -> None:
        if self.keeping is Keeping.COPY:
            # The worker ignores the signal while it has no copy, so it is sent again and again.
            with suppress(OSError):
                os.kill(process.pid, signal.SIGINT)
        else:
            process.child.end()

    def _end_request(self, process: _Process, ending: Ending) -> None:
        self._running = None
        self.overview = ending.overview or self.overview
        if isinstance(ending, Stopped) and ending.successor:
            process.pid = ending.successor
            # The first worker is our own child, and must be waited for.
            process.child.process.poll()
        elif isinstance(ending, Stopped) or process.child.has_ended:
            self.close()


def _working_folder() -> str | None:
    try:
        return os.getcwd()
    except OSError:
        return None
