"""An error with its line, a caret and a hint."""

from __future__ import annotations

import json
import unicodedata

from zhdsl.errors import Span, ZhError

# Of a longer line, only this many characters around the fault are shown.
_WINDOW = 100


def _columns(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _visible(text: str) -> str:
    return "".join("    " if c == "\t" else c if c.isprintable() or c == "\n" else " " for c in text)


def error_text(error: ZhError, colour: bool = False) -> str:
    red, blue, plain = ("\x1b[1;31m", "\x1b[1;34m", "\x1b[0m") if colour else ("", "", "")
    lines = [f"{red}error:{plain} {_visible(error.message)}"]
    margin = " " * len(str(error.line))
    if span := error.span:
        line = span.line_text
        at = span.column - 1
        first = max(0, at - _WINDOW // 2) if len(line) > _WINDOW else 0
        before = ("..." if first else "") + _visible(line[first:at])
        after = _visible(line[at : first + _WINDOW]) + ("..." if len(line) > first + _WINDOW else "")
        marked = _visible(line[at : min(at + span.end - span.start, first + _WINDOW)])
        lines += [
            f"{margin}{blue}-->{plain} {_visible(span.source.name)}:{span.line}:{span.column}",
            f"{blue}{span.line} |{plain} {before}{after}".rstrip(),
            f"{margin} {blue}|{plain} {' ' * _columns(before)}{red}{'^' * max(_columns(marked), 1)}{plain}",
        ]
    if error.hint:
        lines.append(f"{blue}hint:{plain} {_visible(error.hint)}")
    return "\n\n".join(["\n".join(lines), *(error_text(other, colour) for other in error.others)])


def cannot_be_shown(fault: Exception, span: Span | None) -> ZhError:
    return ZhError(f"the result cannot be shown ({type(fault).__name__})", "try a smaller case", span)


def error_json(error: ZhError) -> str:
    fields = {"kind": "error", "line": error.line, "column": error.column, "message": error.explanation}
    others = {"others": [json.loads(error_json(other)) for other in error.others]} if error.others else {}
    return json.dumps(fields | {"file": error.span.source.name if error.span else None} | others)
