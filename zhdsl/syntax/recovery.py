"""Parsing that goes on after a syntax error: the faulty lines are blanked, and the script is parsed again.

Blanking the text, and not skipping tokens, also recovers from faults in pasted notation, which are met before there
are any tokens.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from zhdsl.errors import Source, Span, ZhError
from zhdsl.runtime.files import is_xppaut_model
from zhdsl.syntax import ir
from zhdsl.syntax.parser import parse
from zhdsl.syntax.vocabulary import STATEMENTS

MOST_ERRORS = 20
"""More than these are not read by anyone, and mostly follow from one another."""
_MOST_CHARACTERS = 300_000
"""Each error costs one more parse. Parsing this much text in all takes a few seconds."""
_KEYWORD = re.compile(rf"(?:{'|'.join(STATEMENTS)})[ \t]+[\w(\"]")
_TRAILS = re.compile(r"[-+*/^=<>]\s*\Z")


@dataclass
class Recovered:
    statements: tuple[ir.Statement, ...] = ()
    """The statements that could be parsed. Their spans are in a copy of the source, with the same places."""
    errors: list[ZhError] = field(default_factory=list)
    damaged: list[Span] = field(default_factory=list)
    """The statements that hold the errors."""


def parse_with_recovery(source: Source) -> Recovered:
    if is_xppaut_model(source.name):
        # A model is one statement, and without one of its lines the others would be faulty too.
        try:
            return Recovered(parse(source))
        except ZhError as error:
            return Recovered(errors=[error])
    found, current = Recovered(), source
    lines = source.text.split("\n")
    for attempt in range(MOST_ERRORS):
        try:
            found.statements = parse(current)
            break
        except ZhError as error:
            span = Span(source, error.span.start, error.span.end) if error.span else Span(source, 0, 0)
            first, last = _statement_around(lines, span.line - 1)
            whole = Span(source, source.line_starts[first], source.line_starts[last] + len(lines[last]))
            row = _row_around(lines, span.line - 1, first, last)
            # In a statement that has lost a row already, an error outside the other rows follows from that loss.
            if row or not any(old.start == whole.start for old in found.damaged):
                found.errors.append(ZhError(error.message, error.hint, span))
            found.damaged.append(whole)
            first, last = row or (first, last)
        blank = [" " * len(line) for line in lines[first : last + 1]]
        if blank == lines[first : last + 1] or (attempt + 1) * len(source.text) > _MOST_CHARACTERS:
            break
        lines[first : last + 1] = blank
        current = Source(source.name, "\n".join(lines))
    return found


def _code(line: str) -> str:
    return re.sub(r'"[^"]*"|#.*', "", line)


def _depth(line: str) -> int:
    """Returns how many more brackets the line opens than it closes."""
    code = re.sub(r"\\[][{}]", "", _code(line))
    return len(re.findall(r"[(\[{]|\\begin", code)) - len(re.findall(r"[)\]}]|\\end", code))


def _statement_around(lines: list[str], place: int) -> tuple[int, int]:
    """Returns the first and the last line of the statement. A keyword at the margin ends an unclosed one."""
    first = depth = 0
    for i, line in enumerate(lines):
        is_continued = i > 0 and (_TRAILS.search(_code(lines[i - 1])) or _code(lines[i - 1]).rstrip().endswith(","))
        opens_block = line.lstrip().startswith(("{", "\\begin"))
        is_keyword = _KEYWORD.match(line) and not (depth > 0 and lines[first].lstrip().startswith("for"))
        if i and (is_keyword or not (depth > 0 or is_continued or opens_block)):
            if i > place:
                return first, i - 1
            first, depth = i, 0
        depth += _depth(line)
    return first, len(lines) - 1


def _row_around(lines: list[str], place: int, first: int, last: int) -> tuple[int, int] | None:
    """Returns the lines of one row inside a block, if the block still makes sense without them."""
    if not first < place < last or any("\\" in line for line in lines[first : last + 1]):
        return None
    start = end = place
    while start > first + 1 and (_TRAILS.search(_code(lines[start - 1])) or lines[start].lstrip()[:1] in ("+", "-")):
        start -= 1
    while end < last - 1 and lines[end + 1].lstrip()[:1] in ("+", "-"):
        end += 1
    is_whole = not any(re.search(r"[{}]", _code(line)) for line in lines[start : end + 1])
    return (start, end) if is_whole and sum(map(_depth, lines[first:start])) == 1 else None
