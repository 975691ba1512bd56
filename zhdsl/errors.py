"""The one error type that users see."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True, eq=False)
class Source:
    """A script as the user wrote it, with line ends made `\\n`."""

    name: str
    text: str
    origins: tuple[tuple[int, Span], ...] = ()
    """If the text is a translation, this lists the start of each piece, with the place that it came from."""

    @cached_property
    def line_starts(self) -> list[int]:
        starts = [0]
        for line in self.text.split("\n")[:-1]:
            starts.append(starts[-1] + len(line) + 1)
        return starts


@dataclass(frozen=True, slots=True)
class Span:
    """The characters `start` to `end` of a source. Lines and columns count from 1."""

    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return bisect_right(self.source.line_starts, self.start)

    @property
    def column(self) -> int:
        return self.start - self.source.line_starts[self.line - 1] + 1

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line_text(self) -> str:
        return self.source.text[self.start - self.column + 1 :].partition("\n")[0]

    def to(self, last: Span) -> Span:
        return Span(self.source, self.start, last.end)

    def as_written(self) -> Span:
        """Return this place in the file that the user wrote, of which the source may be a translation."""
        return next((origin for start, origin in reversed(self.source.origins) if start <= self.start), self)


class ZhError(Exception):
    """A fault in a script, or a question that cannot be answered, with its place and a way forward."""

    def __init__(self, message: str, hint: str = "", span: Span | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint
        self.span = span and span.as_written()
        self.others: tuple[ZhError, ...] = ()
        """The later faults in the syntax or the names of the same script."""

    def at(self, span: Span) -> ZhError:
        """Return this error, placed at `span` unless it has a finer place already."""
        self.span = self.span or span.as_written()
        return self

    @property
    def line(self) -> int:
        return self.span.line if self.span else 0

    @property
    def column(self) -> int:
        return self.span.column if self.span else 0

    @property
    def explanation(self) -> str:
        if not self.hint:
            return self.message
        # The lines of a long message are there to be pasted, so the hint stays off them.
        return f"{self.message}\nhint: {self.hint}" if "\n" in self.message else f"{self.message} (hint: {self.hint})"

    def __str__(self) -> str:
        place = f"{self.span.source.name}:{self.line}:{self.column}: " if self.span else ""
        return place + self.explanation


class UnsuitedScale(ZhError):
    """The method does not apply at the scale in use. The hint names no other scale, since none has been tried."""


class MissingLibrary(ZhError):
    """A statement needs a library that is not installed, or that a browser cannot have."""

    def __init__(self, library: str) -> None:
        super().__init__(
            f"this statement needs {library}, which is not available here",
            "install zhdsl on your computer: with Python 3.11 or later, run `pip install .` in a clone",
        )
