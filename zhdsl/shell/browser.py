"""Runs a script for the playground. A browser has no processes and no files, so the page stops work by ending the
thread, and a file becomes a download.

>>> messages = []
>>> run_script("1/2 + 1/3", messages.append)
>>> messages[-1]["result"]["lines"][0]["pieces"]
[('math', '\\\\frac{5}{6}')]
"""

from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from zhdsl.errors import MissingLibrary, Source, ZhError
from zhdsl.interpreter.interpreter import Interpreter
from zhdsl.render.errors import cannot_be_shown, error_text
from zhdsl.render.output import FileOutput
from zhdsl.render.web import web_result
from zhdsl.results import Note, Result
from zhdsl.results.artifacts import Plot
from zhdsl.runtime import progress
from zhdsl.runtime.files import source_of
from zhdsl.syntax import ir
from zhdsl.syntax.parser import parse

Send = Callable[[dict[str, Any]], None]


class _Downloads(FileOutput):
    def __init__(self, send: Send) -> None:
        self._send = send

    def write(self, path: str, content: bytes, message: str) -> Note:
        self._send({"file": {"name": PurePath(path).name or "download", "text": content.decode()}})
        return Note(message="")

    def show(self, plot: Plot) -> Note | None:
        raise MissingLibrary("Matplotlib")


def run_script(text: str, send: Send) -> None:
    """In a new session. Each message has one key: `statement`, `stage`, `partial`, `result`, `file`, `skipped` or
    `error`."""
    interpreter = Interpreter(_Downloads(send))

    def offer(result: Result) -> None:
        send({"partial": web_result(interpreter.worded(result))})

    try:
        with progress.listening(lambda stage, _: send({"stage": stage})), progress.keeping(offer):
            lacking: MissingLibrary | None = None
            for node in parse(source_of(text, "script")):
                if lacking and interpreter.context.state.last is None and _reads_last_result(node):
                    message = f"this statement needs the result of line {lacking.line}"
                    send({"skipped": _placed(ZhError(message, lacking.hint, node.span))})
                else:
                    lacking = _run_statement(interpreter, node, send) or lacking
    except ZhError as error:
        send({"error": _placed(error)})


def _reads_last_result(node: ir.Statement) -> bool:
    """And changes nothing, so that the rest can run without it."""
    names = (part.name for part in ir.descendants(node) if isinstance(part, ir.Name))
    return isinstance(node, ir.Assert | ir.Show) and "_" in names


def _run_statement(interpreter: Interpreter, node: ir.Statement, send: Send) -> MissingLibrary | None:
    """Why it was skipped, if it was."""
    send({"statement": node.span.line})
    try:
        for result in interpreter.run_statement(node):
            if not isinstance(result, Note) or result.message:
                send({"result": web_result(result)})
    except MissingLibrary as error:
        # A lone query changes only `_`, so the rest can run without it. A loop may have had more to do.
        if not isinstance(node, ir.Query):
            raise
        interpreter.context.update(last=None)
        send({"skipped": _placed(error)})
        return error
    except ZhError:
        raise
    except Exception as fault:
        raise cannot_be_shown(fault, node.span) from fault
    return None


def _placed(error: ZhError) -> dict[str, Any]:
    fields = {"message": error.message, "hint": error.hint, "line": error.line, "text": error_text(error)}
    if span := error.span:
        fields |= {"from": _offset(span.source, span.start), "to": _offset(span.source, span.end)}
    return fields


def _offset(source: Source, position: int) -> int:
    """JavaScript counts a character such as 𝑥 twice."""
    return len(source.text[:position].encode("utf-16-le", "surrogatepass")) // 2
