"""A second session, in which `analyse` runs the scripts that it writes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, Protocol

from zhdsl.errors import Source, ZhError
from zhdsl.interpreter.restating import declaration_statements, system_statement
from zhdsl.interpreter.state import Context, State
from zhdsl.problem.query import Query
from zhdsl.results import Result


class Runner(Protocol):
    context: Context

    def run(self, source: Source) -> Iterator[Result]: ...


class Scratch:
    """It starts from the user's problem and keeps the statements that it has run."""

    def __init__(self, context: Context, runner: Runner) -> None:
        self._runner, self._renaming = runner, context.state.renaming
        self.context = runner.context
        self.context.workspace = context.workspace
        problem = context.problem
        if not any(self._restates(context, line) for line in _last_system(context.state.script)):
            self.context.state = State()
            self.run(system_statement(problem, context.state.written_scope.time))
        for line in declaration_statements(problem, self.context.problem.parameters):
            self.run(line)
        self._start = self.context.state

    def _restates(self, context: Context, statement: str) -> bool:
        """Runs the user's own words for the system, and returns whether they mean the same with nothing before them."""
        with suppress(ZhError):
            list(self._runner.run(Source("<analyse>", statement)))
            model, wanted = self.context.problem.model, context.problem.model
            is_same = (model.name, model.variables, model.equations) == (
                wanted.name,
                wanted.variables,
                wanted.equations,
            )
            return is_same and self.context.state.renaming == self._renaming
        return False

    def run(self, statement: str) -> Any:
        """Runs a statement, and returns its answer. Both are in the names of the mathematics."""
        list(self._runner.run(Source("<analyse>", self._renaming.in_prose(statement))))
        return self.context.state.last

    def declare(self, lines: Iterable[str]) -> Query:
        """Goes back to the user's problem, runs these declarations, and returns the question about the new problem."""
        self.context.state = self._start
        for line in lines:
            self.run(line)
        return Query(self.context.workspace, self.context.problem)

    def attempt(self, statement: str, is_wanted: Callable[[Any], bool]) -> Any:
        """Runs a query and returns its answer. If that is not wanted, returns None, and the script does not keep it."""
        before = self.context.state
        if is_wanted(answer := self.run(statement)):
            return answer
        self.context.state = before
        return None

    @property
    def script(self) -> str:
        return "\n".join(self.context.state.script)


def _last_system(script: Sequence[str]) -> list[str]:
    return [statement for statement in script if statement.startswith("system")][-1:]
