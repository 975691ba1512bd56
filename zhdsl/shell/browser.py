"""Runs a script for the playground, and spells its events as plain data for the page.

A browser has no processes and no files, so the page stops work by ending the thread, and a file becomes a download.

>>> messages = []
>>> run_script("1/2 + 1/3", messages.append)
>>> messages[-1]["result"]["lines"][0]["pieces"]
[('math', '\\\\frac{5}{6}')]
"""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from zhdsl.errors import MissingLibrary, Source, Span, ZhError
from zhdsl.interpreter.interpreter import Interpreter
from zhdsl.render.errors import error_text
from zhdsl.render.output import FileOutput
from zhdsl.render.web import web_result
from zhdsl.results import Note
from zhdsl.results.artifacts import Plot
from zhdsl.runtime.files import source_of
from zhdsl.shell.events import Answered, Download, Event, Offered, Skipped, Stage, Started
from zhdsl.shell.execution import Execution


class _Downloads(FileOutput):
    def __init__(self, emit: Callable[[Event], None]) -> None:
        self._emit = emit

    def write(self, path: str, content: bytes, message: str) -> Note:
        self._emit(Download(PurePath(path).name or "download", content))
        return Note(message="")

    def show(self, plot: Plot) -> Note | None:
        raise MissingLibrary("Matplotlib")


def run_script(text: str, send: Callable[[dict[str, Any]], None]) -> None:
    """Run the script in a new session, and send a message for each event.

    A message has one key: `statement`, `stage`, `partial`, `result`, `file`, `skipped` or `error`.
    """

    def emit(event: Event) -> None:
        if message := _message(event, source):
            send(message)

    try:
        source = source_of(text, "script")
        Execution(Interpreter(_Downloads(emit)), emit, web_result, skips_missing_libraries=True).run(source)
    except ZhError as error:
        send({"error": _placed(error)})


def _message(event: Event, source: Source) -> dict[str, Any] | None:
    match event:
        case Started():
            return {"statement": Span(source, event.start, event.end).line}
        case Stage():
            return {"stage": event.name}
        case Offered():
            return {"partial": event.content}
        # The note on a download is empty, since the page shows the file itself.
        case Answered() if event.kind != Note.kind or event.content["text"]:
            return {"result": event.content}
        case Download():
            return {"file": {"name": event.name, "text": event.content.decode()}}
        case Skipped():
            return {"skipped": _placed(event.error)}
    return None


def _placed(error: ZhError) -> dict[str, Any]:
    fields = {"message": error.message, "hint": error.hint, "line": error.line, "text": error_text(error)}
    if span := error.span:
        fields |= {"from": _offset(span.source, span.start), "to": _offset(span.source, span.end)}
    return fields


def _offset(source: Source, position: int) -> int:
    """Return the position as JavaScript counts it, for which a character such as 𝑥 is two."""
    return len(source.text[:position].encode("utf-16-le", "surrogatepass")) // 2
