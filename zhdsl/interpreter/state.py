"""Everything that a statement can change, as one frozen value: a failed statement is undone by keeping the old one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from zhdsl.problem.problem import Problem
from zhdsl.problem.workspace import Workspace
from zhdsl.results import Note, Result
from zhdsl.results.artifacts import Artifact, Plot
from zhdsl.results.facts import Fact
from zhdsl.syntax.names.places import no_system
from zhdsl.syntax.names.scope import Scope
from zhdsl.words.renaming import Renaming


@dataclass(frozen=True)
class State:
    scope: Scope = field(default_factory=Scope)
    """The names as the mathematics has them, like everything else here. The user's are in `written_scope`."""
    renaming: Renaming = field(default_factory=Renaming)
    problem: Problem | None = None
    bindings: Mapping[str, Any] = field(default_factory=dict)
    last: Result | None = None
    """What `_` stands for."""
    answers: tuple[tuple[Result | Plot, Problem | None], ...] = ()
    """The answers and plots about the current system, for its report, each with the problem as it then stood."""
    script: tuple[str, ...] = ()
    """The successful statements."""
    explained: bool = False
    """Whether an answer has said what a count means."""
    inputs: frozenset[str] = frozenset()
    """The names that were bound from Python."""
    history: tuple[tuple[str, State], ...] = ()
    """For `undo`: the latest statements that changed something, each with the state before it."""

    @property
    def written_scope(self) -> Scope:
        return self.scope.renamed(self.renaming.outward, self.renaming) if self.renaming else self.scope


class Output(Protocol):
    """A front end gives the interpreter these services."""

    def deliver(self, artifact: Artifact, path: str | None) -> Note:
        """Writes or shows a plot or a report."""

    def save(self, script: Sequence[str], path: str) -> Note:
        """Writes the statements as a script."""

    def latex(self, result: Result) -> str: ...

    def sentence(self, fact: Fact) -> str: ...


@dataclass
class Context:
    output: Output
    state: State = field(default_factory=State)
    workspace: Workspace = field(default_factory=Workspace)
    facts: list[Fact] = field(default_factory=list)
    """What the running statement has to say beside its result."""

    def remark(self, fact: Fact) -> None:
        if fact not in self.facts:
            self.facts.append(fact)

    def note(self, fact: Fact) -> Note:
        return Note(message=self.output.sentence(fact), facts=(fact,))

    def update(self, **changes: Any) -> None:
        self.state = replace(self.state, **changes)

    @property
    def problem(self) -> Problem:
        if self.state.problem is None:
            raise no_system()
        return self.state.problem
