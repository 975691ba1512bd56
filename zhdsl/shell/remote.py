"""A session whose statements run in another process, so that an interrupt can stop them at once.

A FLINT call cannot be interrupted, so the process is ended. After each statement it sends its state, from which the
next process goes on; only the remembered computations are lost.
"""

import os
import pickle
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import IO, Any

from zhdsl.api import Session
from zhdsl.errors import Source, ZhError
from zhdsl.interpreter.interpreter import Interpreter
from zhdsl.render.output import FileOutput, what_is_missing
from zhdsl.results import Note, Result
from zhdsl.results.artifacts import Plot
from zhdsl.runtime import progress
from zhdsl.runtime.processes import Child, start_guard
from zhdsl.runtime.transfer import packed


class RemoteSession(Session):
    def __init__(self, show_image: Callable[[bytes], None]) -> None:
        self._symbols = {}
        self._show_image = show_image
        self._child: Child | None = None
        self._state: bytes | None = None
        self.partial: Result | None = None
        """As much as was known of an answer that was cut short."""

    def _execute(self, source: Source, values: Mapping[str, Any]) -> Iterator[Result]:
        state = None
        if self._child is None or self._child.process.poll() is not None:
            self.close()
            self._child = Child(__name__)
            state = self._state
        requests, replies = self._child.process.stdin, self._child.process.stdout
        assert requests and replies
        try:
            _send(requests, (state, os.getcwd(), source, values))
            while (reply := pickle.load(replies))[0] != "end":
                kind, content = reply
                if kind == "state":
                    self._state, self.partial = content, None
                elif kind == "partial":
                    self.partial = content
                elif kind == "image":
                    self._show_image(content)
                else:
                    yield content
        except (EOFError, BrokenPipeError):
            self.close()
            message = "undecided, because the computation was ended, most likely for lack of memory"
            raise ZhError(message, "try a smaller case; the session is as it was before that statement") from None
        except BaseException:
            self.close()
            raise
        if error := reply[1]:
            raise error

    def close(self) -> None:
        if self._child:
            self._child.end()
            self._child = None


def _send(stream: IO[bytes], message: Any) -> None:
    stream.write(packed(message))
    stream.flush()


class _InlineOutput(FileOutput):
    def __init__(self, replies: IO[bytes]) -> None:
        self.replies = replies

    def show(self, plot: Plot) -> Note:
        from zhdsl.render.plots.figure import image

        _send(self.replies, ("image", image(plot, "png", dpi=110)))
        return Note(message=what_is_missing(plot).strip())


def _serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    interpreter = Interpreter(_InlineOutput(replies))

    def send_state(_: object = None) -> None:
        _send(replies, ("state", packed(interpreter.context.state)))

    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        state, folder, source, values = pickle.load(sys.stdin.buffer)
        if state:
            interpreter.context.state = pickle.loads(state)
        os.chdir(folder)
        failure = None
        try:
            interpreter.take(values)
            with progress.keeping(lambda result: _send(replies, ("partial", interpreter.worded(result)))):
                for result in interpreter.run(source, send_state):
                    _send(replies, ("result", result))
        except ZhError as error:
            failure = error
        send_state()
        _send(replies, ("end", failure))


if __name__ == "__main__":
    if sys.argv[1:]:
        start_guard(int(sys.argv[1]))
    _serve()
