"""What a front end asks for, and the events that it gets back while a script runs.

This module imports no mathematics, so that the command line starts quickly.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from zhdsl.errors import Source, ZhError


class Keeping(Enum):
    """How a session outlives its worker, which has to be ended to stop a computation."""

    NOTHING = auto()
    """The session ends with the worker."""
    COPY = auto()
    """The worker forks a sleeping copy of itself before each statement. The copy remembers all earlier work."""
    SNAPSHOTS = auto()
    """The worker sends its state before each statement, and the next worker starts from it. This needs no `fork`."""


@dataclass(frozen=True)
class Style:
    """How the worker renders results, for a front end that prints them."""

    form: str = "text"
    """One of `text`, `json` and `latex`."""
    unicode: bool = False
    colour: bool = False
    width: int | None = None
    names_expressions: bool = False
    """Whether a single expression is printed as `f[1].R = ...` when the script has several statements."""


@dataclass(frozen=True)
class Request:
    source: Source
    style: Style | None = None
    """Without a style, the results are sent as objects."""
    inputs: bytes | None = None
    """The pickled values, by name, that are bound before the script starts."""
    has_inline_plots: bool = False
    """Whether a plot without a file name is sent as an `Image`."""


@dataclass(frozen=True)
class Event:
    pass


@dataclass(frozen=True)
class Started(Event):
    """A top-level statement starts. It stands between two offsets of the source."""

    start: int
    end: int
    advice: str
    """What to try if the statement takes too long."""


@dataclass(frozen=True)
class Stage(Event):
    """The running statement has reached a new stage of its work."""

    name: str
    advice: str
    """What to try if this stage takes too long. If it is empty, the statement's advice holds."""


@dataclass(frozen=True)
class Answered(Event):
    """The running statement has given a result. It may go on to give more."""

    kind: str
    content: Any
    """The result, in the form that the front end asked for."""


@dataclass(frozen=True)
class Offered(Event):
    """This is as much of a result as is known so far, to be shown if the statement is cut short.

    It holds until a result of the same kind is offered or given, or the next statement starts.
    """

    kind: str
    content: Any


@dataclass(frozen=True)
class Image(Event):
    """A plot is to be shown in place."""

    png: bytes


@dataclass(frozen=True)
class Download(Event):
    """A statement has made a file, where there is no disk to write it to."""

    name: str
    content: bytes


@dataclass(frozen=True)
class Skipped(Event):
    """A statement could not run here, and the script goes on without it."""

    error: ZhError


@dataclass(frozen=True)
class Waiting(Event):
    """Nothing has happened for a moment. The front end may now look at its clock."""


@dataclass(frozen=True)
class Snapshot(Event):
    """This is the pickled state of the session. The connection keeps it, and does not pass it on."""

    state: bytes


@dataclass(frozen=True)
class Overview:
    """What a prompt shows of the session, and the names that it completes."""

    system: str | None = None
    order: int = 1
    assumptions: str = ""
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Ending(Event):
    """Every request ends with exactly one event of this type."""

    overview: Overview | None = None


@dataclass(frozen=True)
class Finished(Ending):
    """The script has run to its end, or to its first error."""

    error: ZhError | None = None


@dataclass(frozen=True)
class Stopped(Ending):
    """The worker was ended in the middle of a statement, on request or by the system."""

    successor: int | None = None
    """The process number of the copy that has taken over, if one has."""


class Activity:
    """What the events of one request say about the statement that is running."""

    def __init__(self) -> None:
        self.statement = Started(0, 0, "")
        self.stage = Stage("", "")
        self._offers: dict[str, Any] = {}

    def follow(self, event: Event) -> None:
        match event:
            case Started():
                self.statement, self.stage = event, Stage("", "")
                self._offers.clear()
            case Stage():
                self.stage = event
            case Offered():
                self._offers[event.kind] = event.content
            case Answered():
                self._offers.pop(event.kind, None)

    @property
    def partial_results(self) -> list[Any]:
        """What to show if the statement is cut short now. An outer computation, which offered first, comes last."""
        return list(reversed(self._offers.values()))

    @property
    def advice(self) -> str:
        return self.stage.advice or self.statement.advice or "try a smaller case"
