"""The process that computes. It reads requests from its input, and writes events to its output.

A call into FLINT cannot be interrupted, so the front end stops a computation by ending this process. `Keeping` lists
the ways in which the session survives that.
"""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
from collections.abc import Callable
from contextlib import suppress

from zhdsl.algebra.notation import listed
from zhdsl.errors import ZhError
from zhdsl.interpreter.interpreter import Interpreter
from zhdsl.render.errors import cannot_be_shown
from zhdsl.render.output import FileOutput, what_is_missing
from zhdsl.render.text import unicode_math
from zhdsl.results import Note
from zhdsl.results.artifacts import Plot
from zhdsl.runtime.processes import end_fork, start_guard
from zhdsl.runtime.transfer import packed
from zhdsl.shell import wire
from zhdsl.shell.events import Event, Finished, Image, Keeping, Overview, Request, Snapshot, Stopped
from zhdsl.shell.execution import Execution
from zhdsl.shell.printer import Printer
from zhdsl.syntax.parser import lark_parser

# A plot of this resolution fills the width of a notebook's cell.
_INLINE_DOTS_PER_INCH = 110
# The algebra makes millions of short-lived objects and few cycles, so Python's default of 700 collects too often.
_COLLECTOR_THRESHOLDS = 20_000, 20, 100


class _Woken(BaseException):
    """The copy raises this to abandon the request in which its parent died."""


class _Standby:
    """A sleeping copy of this process, which wakes and takes over when this process dies."""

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


class _InlineOutput(FileOutput):
    def __init__(self, emit: Callable[[Event], None]) -> None:
        self._emit = emit

    def show(self, plot: Plot) -> Note:
        from zhdsl.render.plots.figure import image

        self._emit(Image(image(plot, "png", dpi=_INLINE_DOTS_PER_INCH)))
        return Note(message=what_is_missing(plot).strip())


class Worker:
    def __init__(self) -> None:
        self.interpreter = Interpreter(FileOutput())
        self.printer = Printer(self.interpreter.context)
        self.standby = _Standby()
        self.keeping = Keeping.NOTHING
        # Whatever a library prints goes to standard error, and cannot be taken for an event.
        self.pipe = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)

    def emit(self, event: Event) -> None:
        message = packed(event)
        try:
            wire.send(self.pipe, message)
        except OSError:
            os._exit(1)

    def serve(self) -> None:
        for message in wire.messages(sys.stdin.buffer):
            request, self.keeping, snapshot, folder = pickle.loads(message)
            if snapshot:
                self.interpreter.context.state = pickle.loads(snapshot)
            if folder:
                with suppress(OSError):
                    os.chdir(folder)
            try:
                error = self.run(request)
            except _Woken:
                self.emit(Stopped(self.overview(request), successor=os.getpid()))
            else:
                self.standby.dismiss()
                self.emit(Finished(self.overview(request), error))

    def run(self, request: Request) -> ZhError | None:
        """Run the script, and return the error that ended it, if one did."""
        self.interpreter.write_to(_InlineOutput(self.emit) if request.has_inline_plots else FileOutput())
        execution = Execution(self.interpreter, self.emit, lambda result: result, before_statement=self.keep_session)
        if style := request.style:
            execution.present = lambda result: self.printer.render(result, style, execution.statement_count)
            execution.present_partial = lambda result: self.printer.render_alone(result, style)
        if self.keeping is Keeping.COPY:
            # Parsing a long script takes a while, and may be interrupted too.
            self.standby.renew()
        try:
            try:
                if request.inputs:
                    self.interpreter.take(pickle.loads(request.inputs))
                execution.run(request.source)
            finally:
                if self.keeping is Keeping.SNAPSHOTS:
                    self.keep_session()
        except ZhError as error:
            return error
        except Exception as fault:
            return cannot_be_shown(fault, None)
        return None

    def keep_session(self) -> None:
        if self.keeping is Keeping.COPY:
            self.standby.renew()
        elif self.keeping is Keeping.SNAPSHOTS:
            self.emit(Snapshot(packed(self.interpreter.context.state)))

    def overview(self, request: Request) -> Overview | None:
        if self.keeping is Keeping.NOTHING:
            return None
        state = self.interpreter.context.state
        names = (*state.written_scope.names, *state.written_scope.unknowns)
        if state.problem is None:
            return Overview(names=names)
        assumptions = listed(state.problem.statements)
        if request.style and request.style.unicode:
            assumptions = unicode_math(assumptions)
        return Overview(state.problem.model.name, state.problem.highest, assumptions, names)


def main() -> None:
    """This process is zhdsl's own, so it may tune the garbage collector, as a library must not."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.argv[1:]:
        start_guard(int(sys.argv[1]))
    worker = Worker()
    lark_parser()
    # The modules never die, so the collector need not look at them again.
    gc.freeze()
    gc.set_threshold(*_COLLECTOR_THRESHOLDS)
    worker.serve()
    os._exit(0)


if __name__ == "__main__":
    main()
