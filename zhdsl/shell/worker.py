"""The process that computes.

A FLINT call cannot be interrupted, so the front end stops work by ending this process. To keep the session, a
sleeping copy is forked before each statement; it wakes and takes over if its parent dies.

Requests and replies are JSON objects, one to a line.
"""

from __future__ import annotations

import gc
import json
import os
import signal
import sys
from dataclasses import replace
from typing import Any

from zhdsl.algebra.arithmetic.notation import listed
from zhdsl.errors import Source, ZhError
from zhdsl.interpreter.interpreter import Interpreter
from zhdsl.interpreter.reporting import describe_problem
from zhdsl.render.errors import cannot_be_shown, error_json, error_text
from zhdsl.render.json_lines import render_json
from zhdsl.render.latex.answers import render_latex
from zhdsl.render.latex.report import render_setting
from zhdsl.render.output import FileOutput, NoOutput
from zhdsl.render.text import TextStyle, render_text, unicode_math
from zhdsl.results import Answer, Result
from zhdsl.runtime import progress
from zhdsl.runtime.processes import end_fork, start_guard
from zhdsl.syntax import ir
from zhdsl.syntax.parser import lark_parser


class _Woken(BaseException):
    """Raised in the copy, to abandon the request that its parent died in."""


class _Standby:
    def __init__(self) -> None:
        self._copy: tuple[int, int] | None = None

    def renew(self) -> None:
        self.dismiss()
        watch, alive = os.pipe()
        if pid := os.fork():
            os.close(watch)
            self._copy = pid, alive
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            return
        os.close(alive)
        os.read(watch, 1)
        os.close(watch)
        raise _Woken

    def dismiss(self) -> None:
        # Without a copy this process must not die; the front end repeats its signal.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        if self._copy:
            pid, alive = self._copy
            self._copy = None
            end_fork(pid)
            os.close(alive)


class Worker:
    def __init__(self) -> None:
        self.interpreter = Interpreter(FileOutput())
        self.standby = _Standby()
        self.replies = os.fdopen(os.dup(1), "w", encoding="ascii")
        os.dup2(2, 1)
        self.typeset: Any = None
        """The problem whose setting the LaTeX output last showed."""

    def send(self, **message: Any) -> None:
        try:
            # The leading line end closes whatever a dead parent left half written.
            self.replies.write(f"\n{json.dumps(message)}\n")
            self.replies.flush()
        except OSError:
            os._exit(1)

    def serve(self) -> None:
        for line in sys.stdin.buffer:
            request = json.loads(line)
            try:
                failure = self.run(request)
            except _Woken:
                self.send(woken=os.getpid(), **self.status(request))
            else:
                self.standby.dismiss()
                self.send(failure=failure, **self.status(request))

    def run(self, request: dict[str, Any]) -> str | None:
        """The rendered error, if there is one."""
        current = None

        def starting(node: ir.Statement) -> None:
            nonlocal current
            current = node.span
            self.send(statement=[current.start, current.end], advice=_advice(node))
            if request["keep"]:
                self.standby.renew()

        def keep(result: Result) -> None:
            shown = self.interpreter.worded(replace(result, line=current.line if current else 0))
            self.send(partial=render_latex(shown) if request["format"] == "latex" else self.render(shown, request))

        if request["keep"]:
            self.standby.renew()
        self.interpreter.context.output = NoOutput() if request["replay"] else FileOutput()
        try:
            with (
                progress.listening(lambda stage, advice: self.send(stage=stage, advice=advice)),
                progress.keeping(keep),
            ):
                for result in self.interpreter.run(Source(request["name"], request["text"]), starting):
                    if not request["replay"]:
                        self.send(output=self.render(result, request), kind=result.kind)
            return None
        except ZhError as fault:
            error = fault
        except Exception as fault:
            error = cannot_be_shown(fault, current)
        return error_json(error) if request["format"] == "json" else error_text(error, request["error_colour"])

    def render(self, result: Result, request: dict[str, Any]) -> str:
        if request["format"] == "json":
            return render_json(result)
        if request["format"] == "text":
            return render_text(result, TextStyle(request["unicode"], request["colour"], request["width"]))
        context = self.interpreter.context
        parts = []
        if isinstance(result, Answer) and context.problem != self.typeset:
            is_new = self.typeset is None or self.typeset.model != context.problem.model
            parts.append(render_setting(describe_problem(context), is_new))
            self.typeset = context.problem
        return "\n".join([*parts, render_latex(result)])

    def status(self, request: dict[str, Any]) -> dict[str, Any]:
        state = self.interpreter.context.state
        summary = ["no system yet"]
        if not request["interactive"]:
            return {"status": {}}
        if problem := state.problem:
            assumed = listed(problem.statements) or "no assumptions"
            summary = [
                problem.model.name,
                f"order {problem.highest}",
                unicode_math(assumed) if request["unicode"] else assumed,
            ]
        names = [*state.scope.names, *state.scope.unknowns]
        return {"status": {"summary": " | ".join(summary), "names": names}}


def _advice(node: ir.Statement) -> str:
    """What to try if the statement takes too long, and its own work has nothing better to suggest."""
    if isinstance(node, ir.Query):
        return "fix some parameters using `with`, or lower the order"
    if isinstance(node, ir.Assume | ir.Solve | ir.Report):
        return "fix some parameters first, using `assume`"
    return "try a smaller case"


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.argv[1:]:
        start_guard(int(sys.argv[1]))
    worker = Worker()
    lark_parser()
    # The modules never die, so the collector need not look at them again.
    gc.freeze()
    gc.set_threshold(20_000, 20, 100)
    worker.serve()
    os._exit(0)
