"""Runs a script and tells what happens as events. Every front end's work goes through here.

>>> from zhdsl.render.output import FileOutput
>>> events = []
>>> Execution(Interpreter(FileOutput()), events.append, str).run(Source("<script>", "1/2 + 1/3"))
>>> [event.content for event in events if isinstance(event, Answered)]
['5/6']
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from zhdsl.errors import MissingLibrary, Source, ZhError
from zhdsl.interpreter.interpreter import Interpreter
from zhdsl.render.errors import cannot_be_shown
from zhdsl.results import Result
from zhdsl.runtime import progress
from zhdsl.shell.advice import if_too_slow
from zhdsl.shell.events import Answered, Event, Offered, Skipped, Stage, Started
from zhdsl.syntax import ir


@dataclass
class Execution:
    interpreter: Interpreter
    emit: Callable[[Event], None]
    present: Callable[[Result], Any]
    """Gives a result the form that the front end wants."""
    present_partial: Callable[[Result], Any] | None = None
    """Does the same for a result that may never be shown, if `present` remembers what it has been given."""
    before_statement: Callable[[], None] = lambda: None
    skips_missing_libraries: bool = False
    """Whether the script goes on past a query whose library is not installed."""
    statement_count: int = field(default=0, init=False)
    _skipped: MissingLibrary | None = field(default=None, init=False)

    def run(self, source: Source) -> None:
        """Run every statement, or raise ZhError at the first that fails."""
        statements = self.interpreter.parse(source)
        self.statement_count = len(statements)
        for i, node in enumerate(statements):
            self.before_statement()
            self.emit(Started(node.span.start, node.span.end, if_too_slow(node, self.interpreter.context.state)))
            if self._skipped and self.interpreter.context.state.last is None and _only_reads_last_result(node):
                message = f"this statement needs the result of line {self._skipped.line}"
                self.emit(Skipped(ZhError(message, self._skipped.hint, node.span)))
                continue
            try:
                self._run_statement(node)
            except ZhError as error:
                raise self.interpreter.with_later_errors(error, statements[i:]) from error.__cause__

    def _run_statement(self, node: ir.Statement) -> None:
        def offer(result: Result) -> None:
            worded = self.interpreter.worded(replace(result, line=node.span.line))
            self.emit(Offered(result.kind, (self.present_partial or self.present)(worded)))

        try:
            with progress.listening(lambda name, advice: self.emit(Stage(name, advice))), progress.keeping(offer):
                for result in self.interpreter.run_statement(node):
                    self.emit(Answered(result.kind, self.present(result)))
        except MissingLibrary as error:
            # A lone query changes only `_`, so the rest can run without it. A loop may have had more to do.
            if not (self.skips_missing_libraries and isinstance(node, ir.Query)):
                raise
            self.interpreter.context.update(last=None)
            self._skipped = error
            self.emit(Skipped(error))
        except ZhError:
            raise
        except Exception as fault:
            raise cannot_be_shown(fault, node.span) from fault


def _only_reads_last_result(node: ir.Statement) -> bool:
    """Whether the statement reads `_` and changes nothing, so that the rest can run without it."""
    names = (part.name for part in ir.descendants(node) if isinstance(part, ir.Name))
    return isinstance(node, ir.Assert | ir.Show) and "_" in names
