"""Everything that a statement can change, as one frozen value: a failed statement is undone by keeping the old one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from ..artifacts import Artifact
from ..cycles.problem import Problem, Workspace
from ..results import Note, Result
from ..syntax.names import no_system
from ..syntax.scope import Scope


@dataclass(frozen=True)
class State:
    scope: Scope = field(default_factory=Scope)
    problem: Problem | None = None
    bindings: Mapping[str, Any] = field(default_factory=dict)
    last: Result | None = None
    """What `_` stands for."""
    answers: tuple[Result, ...] = ()
    """Those about the current problem, for its report."""
    script: tuple[str, ...] = ()
    """The successful statements."""
    explained: bool = False
    """Whether an answer has said what a count means."""


class Output(Protocol):
    """What the interpreter needs of a front end."""

    def deliver(self, artifact: Artifact, path: str | None) -> Note:
        """Write or show a plot or a report."""

    def latex(self, result: Result) -> str: ...


@dataclass
class Context:
    output: Output
    state: State = field(default_factory=State)
    workspace: Workspace = field(default_factory=Workspace)

    def update(self, **changes: Any) -> None:
        self.state = replace(self.state, **changes)

    @property
    def problem(self) -> Problem:
        if self.state.problem is None:
            raise no_system()
        return self.state.problem
