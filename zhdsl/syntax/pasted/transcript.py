"""The text that the grammar reads, as it is being written: with the place of each piece, and the open brackets."""

import re
import sys
from bisect import bisect_right
from dataclasses import dataclass, replace
from enum import Enum, auto

from zhdsl.errors import Source, Span, ZhError
from zhdsl.runtime import limits

UNSEEN = "\\("
"""It opens a group whose parentheses the page does not show, such as a fraction."""
_CONTINUES = re.compile(r"(?:[-+*/^,=<>]|\b(?:and|or|not|with|where))\Z")


def too_deep(span: Span) -> ZhError:
    return ZhError(
        f"this is nested past the limit of {limits.NESTING} levels", "name inner parts with `name = ...`", span
    )


class Role(Enum):
    PLAIN = auto()
    BLOCK = auto()
    """These braces hold statements or assignments, and in them a line end separates."""
    EQUATIONS = auto()
    """The block of a system, or of one of its zones."""
    GROUP = auto()
    """Braces that only group, as in LaTeX."""
    ENVIRONMENT = auto()
    """A LaTeX environment that holds equations."""
    CASES = auto()
    """A LaTeX environment that gives one value by cases."""
    MATRIX = auto()
    SOLVER = auto()
    """The list of equations that is the first argument of a solver, such as Mathematica's NDSolve."""
    PROSE = auto()
    """A formula within the sentence that follows a system's equations."""


@dataclass(frozen=True)
class Bracket:
    span: Span
    closer: str
    """What closes it in the source."""
    closing: str
    """What is written then."""
    role: Role = Role.PLAIN
    next_argument: str | None = None
    """If the command has another argument to come, this is written after that one."""
    first_part: int = 0
    before: str = ""
    """The last few characters that were written before it."""


class Transcript:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.at = 0
        """How much of the source has been read."""
        self.open: list[Bracket] = []
        self.tail = ""
        """The last few characters written, without the blanks after them."""
        self.awaits_equations = False
        """Whether the next block is that of a system or a zone."""
        self.indices = ""
        """The letters that a `\\sum` of the current system runs over."""
        self.notes: list[tuple[int, str]] = []
        """What the user should be told, each with its place in the source."""
        self.taken_by: list[tuple[int, tuple[str, str]]] = []
        """The function and the time of each derivative that names its time, with its place in the source."""
        self._parts: list[str] = []
        self._length = 0
        self._anchors: list[tuple[int, int, int]] = [(0, 0, -1)]
        """A place in the text, its place in the source, and for a replaced piece the source's end."""

    @property
    def text(self) -> str:
        return "".join(self._parts)

    @property
    def is_continued(self) -> bool:
        """Says whether an operator trails."""
        return _CONTINUES.search(self.tail) is not None

    @property
    def innermost(self) -> Role | None:
        return self.open[-1].role if self.open else None

    @property
    def is_in_system(self) -> bool:
        return any(bracket.role in (Role.EQUATIONS, Role.ENVIRONMENT) for bracket in self.open)

    @property
    def starts_row(self) -> bool:
        """Says whether an equation of a system may start here."""
        return self.innermost in (Role.EQUATIONS, Role.ENVIRONMENT) and self.tail.endswith(("{", "}", ";", ",", "\n"))

    @property
    def follows_operand(self) -> bool:
        return re.search(r"[\w)\]']\Z", self.tail) is not None and not self.is_continued

    @property
    def follows_whole_number(self) -> bool:
        """Says whether a number was just written that is no exponent, no index and no decimal."""
        return re.search(r"(?<![\w^.])\d+\Z", self.tail) is not None

    def note(self, message: str) -> None:
        self.notes.append((self.at, message))

    def upto(self, end: int) -> Span:
        return Span(self.source, self.at, end)

    def copy(self, end: int) -> None:
        self.put(self.source.text[self.at : end], end)

    def put(self, piece: str, end: int) -> None:
        """Writes `piece` in place of the source up to `end`."""
        if len(piece) != end - self.at:
            self._anchors += [(self._length, self.at, end), (self._length + len(piece), end, -1)]
        self._parts.append(piece)
        self._length += len(piece)
        self.at = end
        if stripped := piece.rstrip(" \t"):
            self.tail = (self.tail + stripped)[-12:]

    def add_index(self, index: str) -> None:
        """Gives an index to the name that was just written. It belongs before the name's primes."""
        last = max(i for i in range(max(len(self._parts) - 4, 0), len(self._parts)) if self._parts[i].strip())
        written = "".join(self._parts[last:])
        stem = written.rstrip("' ")
        self._parts[last:] = [stem + index + written[len(stem) :]]
        self._length += len(index)
        self._anchors += [(self._length, self.at, -1)]

    def push(self, opening: str, bracket: Bracket) -> None:
        if len(self.open) == limits.NESTING:
            raise too_deep(bracket.span)
        self.open.append(replace(bracket, first_part=len(self._parts), before=self.tail))
        self.put(opening, bracket.span.end)

    def pop(self, closer: str, end: int) -> Bracket:
        if not self.open:
            span = self.upto(end)
            raise ZhError(f"this `{span.text}` closes nothing", "remove it, or add its opening bracket", span)
        if closer != self.open[-1].closer:
            raise self.unclosed()
        bracket = self.open.pop()
        self.put(bracket.closing, end)
        return bracket

    def inside(self) -> str:
        """Returns what has been written since the innermost bracket was opened."""
        return "".join(self._parts[self.open[-1].first_part + 1 :])

    def dissolve(self, closing: str, end: int) -> None:
        """Closes the innermost bracket, a single character, as if it had never been opened."""
        self._parts[self.open.pop().first_part] = " "
        self.put(closing, end)

    def unclosed(self) -> ZhError:
        bracket = self.open[-1]
        return ZhError(f"this `{bracket.span.text.strip()}` is never closed", f"add `{bracket.closer}`", bracket.span)

    def end_line(self, end: int, separator: str) -> None:
        """A line end separates, unless a bracket is open or an operator trails."""
        separates = self.innermost in (None, Role.BLOCK, Role.EQUATIONS, Role.ENVIRONMENT) and not self.is_continued
        self.put(separator if separates else " ", end)

    def span(self, start: int, end: int) -> Span:
        """Returns the part of the source that became text[start:end]."""
        if len(self._anchors) == 1:
            return Span(self.source, start, end)
        mine, theirs, replaced = self._anchor_at(start)
        first = theirs if replaced >= 0 else theirs + start - mine
        mine, theirs, replaced = self._anchor_at(max(end - 1, start))
        return Span(self.source, first, replaced if replaced >= 0 else theirs + end - mine)

    def _anchor_at(self, place: int) -> tuple[int, int, int]:
        return self._anchors[bisect_right(self._anchors, (place, sys.maxsize)) - 1]
